// Chooses the rules for each frame, and puts what it breaks into words.
#include "osi/field_check.h"

#include <inttypes.h>
#include <stdlib.h>

#include "osi/field_walk.h"
#include "proto/normal.h"
#include "proto/path.h"
#include "proto/scalar.h"

struct osi_field_check {
  costep_findings *findings;
  const costep_schema *schema;
  osi_rules rules;
  osi_type_plan *plans[OSI_NEWEST_RULES + 1];  // By minor version, made when first needed.
  const proto_type *moving_object;
  osi_walk walk;
  proto_normalizer normalizer;
  buffer where;
  buffer words;
};

void osi_field_check_free(osi_field_check *check) {
  if (check) {
    osi_walk_free(&check->walk);
    proto_normalizer_free(&check->normalizer);
    buffer_free(&check->where);
    buffer_free(&check->words);
    arena_free(&check->rules.memory);
    free(check);
  }
}

static costep_status load_rules(osi_field_check *check, const char *path,
                                const costep_observer *observer, costep_error *err) {
  TRY(costep_schema_type(check->schema, "osi3.MovingObject", &check->moving_object, err));
  osi_rules *rules = &check->rules;
  rules->schema = check->schema;
  TRY(path ? osi_rules_add_file(rules, path, observer, err) : osi_rules_add_built_in(rules, err));
  check->walk.rules = rules;
  check->walk.tallies = ARENA_NEW(&rules->memory, osi_tally, rules->count);
  return check->walk.tallies ? COSTEP_OK : costep_fail_memory(err);
}

costep_status osi_field_check_new(const costep_schema *schema, const char *rules_path,
                                  const costep_observer *observer, costep_findings *findings,
                                  osi_field_check **check, costep_error *err) {
  *check = calloc(1, sizeof **check);
  if (!*check) {
    return costep_fail_memory(err);
  }
  (*check)->findings = findings;
  (*check)->schema = schema;
  costep_status status = load_rules(*check, rules_path, observer, err);
  if (status != COSTEP_OK) {
    osi_field_check_free(*check);
    *check = NULL;
  }
  return status;
}

// ---- Choosing rules

// Releases before 3.2.0 state no rules, and are held to the first that were stated.
static uint32_t release_of(osi_version version) {
  if (!osi_version_is_known(version) || version.major > 3 ||
      (version.major == 3 && version.minor > OSI_NEWEST_RULES)) {
    return OSI_NEWEST_RULES;
  }
  return version.major == 3 && version.minor > OSI_OLDEST_RULES ? version.minor : OSI_OLDEST_RULES;
}

static osi_type_plan *make_plans(osi_field_check *check, uint32_t release) {
  const costep_schema *schema = check->schema;
  arena *memory = &check->rules.memory;
  osi_type_plan *plans = ARENA_NEW(memory, osi_type_plan, schema->type_count);
  for (size_t i = 0; plans && i < schema->type_count; i++) {
    const proto_type *type = schema->types[i];
    const proto_field *id = proto_field_named(type, "id", 2);
    bool is_thing = id && osi_is_identifier(id) && id - type->fields < OSI_MOST_SLOTS;
    plans[i].id = is_thing ? id : NULL;
    plans[i].is_ground_truth = strcmp(type->name, "osi3.GroundTruth") == 0;
  }
  for (size_t i = 0; plans && i < check->rules.count; i++) {
    const osi_rule *rule = &check->rules.items[i];
    osi_type_plan *plan = &plans[rule->type->index];
    if (rule->since <= release && release <= rule->until &&
        !findings_ignore_rule(check->findings, rule->name)) {
      const osi_rule **slot = ARENA_PUSH(memory, plan->rules, plan->rule_count);
      if (!slot) {
        return NULL;
      }
      *slot = rule;
    }
  }
  return plans;
}

static costep_status prepare(osi_field_check *check, osi_checked_channel *channel,
                             costep_error *err) {
  if (!channel->message_type) {
    TRY(costep_schema_type(check->schema, channel->type->full_name, &channel->message_type, err));
    channel->is_described = ARENA_NEW(&check->rules.memory, bool, check->rules.count);
  }
  uint32_t release = release_of(channel->version);
  if (!check->plans[release]) {
    check->plans[release] = make_plans(check, release);
  }
  check->walk.plans = check->plans[release];
  return check->walk.plans && channel->is_described ? COSTEP_OK : costep_fail_memory(err);
}

// ---- Words

// The walk keeps no paths. That of a site is found again from where its bytes lie.
static void add_path(buffer *out, const proto_type *type, costep_bytes message,
                     const proto_place *outer, const osi_site *site) {
  proto_cursor cursor = proto_open(type, message);
  while (message.data != site->message.data && proto_next(&cursor)) {
    costep_bytes inner = cursor.stored.bytes;
    if (cursor.field && cursor.field->message && inner.data <= site->message.data &&
        site->message.data <= inner.data + inner.size) {
      proto_place place = {outer, {cursor.field, 0}};
      proto_cursor earlier = proto_open(type, message);
      while (proto_next(&earlier) && earlier.stored.bytes.data != inner.data) {
        place.step.index += earlier.field == cursor.field;
      }
      add_path(out, cursor.field->message, inner, &place, site);
      return;
    }
  }
  proto_add_place(out, &(proto_place){outer, {site->test->field, site->index}});
}

static void add_demand(buffer *out, const osi_test *test) {
  buffer_add_string(out, osi_verbs[test->verb].demand);
  for (size_t i = 0; i < test->operand_count; i++) {
    buffer_printf(out, "%s %s", i > 0 ? " or" : "", test->operands[i]);
  }
  const proto_enum *names = test->verb <= OSI_IS_DIFFERENT_TO ? test->field->enumeration : NULL;
  for (size_t i = 0; names && i < names->value_count; i++) {
    if (names->values[i].number == test->bound &&
        strcmp(names->values[i].name, *test->operands) != 0) {
      buffer_printf(out, " (%s)", names->values[i].name);
      break;
    }
  }
}

static void add_found(buffer *out, const osi_site *site) {
  const osi_test *test = site->test;
  if (test->verb == OSI_IS_SET) {
    buffer_add_string(out, test->field->is_repeated ? "is empty" : "is not set");
  } else if (test->verb == OSI_MINIMUM_LENGTH || test->verb == OSI_MAXIMUM_LENGTH) {
    buffer_printf(out, "is a list of %" PRIu64, site->value);
  } else if (test->verb == OSI_IS_UNIQUE) {
    buffer_printf(out, "is %" PRIu64 ", as is an id in a %s", site->value, site->other->in_file);
  } else if (site->lacks_value) {
    buffer_add_string(out, "has no value");
  } else if (test->verb == OSI_REFERS_TO) {
    buffer_printf(out, "is %" PRIu64 ", the id of %s%s", site->value, site->other ? "a " : "",
                  site->other ? site->other->in_file : "nothing in this frame");
  } else if (test->field->wire == WIRE_LENGTH) {
    buffer_add_string(out, "has other text");
  } else {
    buffer_add_string(out, "is ");
    proto_add_scalar(out, test->field, site->value);
  }
}

// "MovingObject.vehicle_attributes is not set, but must be set if type is equal to 2"
static void add_complaint(buffer *out, const osi_site *site) {
  buffer_printf(out, "%s.%s ", site->type->in_file, site->test->field->name);
  add_found(out, site);
  buffer_add_string(out,
                    site->rule->severity == COSTEP_ERROR ? ", but must be " : ", but should be ");
  add_demand(out, site->test);
  if (site->test->verb == OSI_IS_UNIQUE) {
    buffer_add_string(out, " among all the ids of its frame, whatever they name");
  }
  osi_tests conditions = site->rule->tests.items->conditions;
  for (size_t i = 0; site->rule->tests.count == 1 && i < conditions.count; i++) {
    buffer_printf(out, " %s %s is ", i == 0 ? "if" : "and", conditions.items[i].subject);
    add_demand(out, &conditions.items[i]);
  }
}

void osi_add_frame_place(buffer *out, const osi_checked_channel *channel) {
  if (channel->names_topic) {
    buffer_printf(out, "channel '%.200s', ", channel->topic);
  }
  buffer_add_string(out, "frame ");
  buffer_add_unsigned(out, channel->frame);
}

static void start_finding(osi_field_check *check, const osi_checked_channel *channel) {
  check->where.size = check->words.size = 0;
  osi_add_frame_place(&check->where, channel);
}

static void add_finding(osi_field_check *check, const osi_checked_channel *channel,
                        costep_severity severity, const char *rule, uint64_t count) {
  finding_site site = {severity, rule, buffer_string(&check->where), channel->topic, count};
  findings_add(check->findings, &site, "%s", buffer_string(&check->words));
}

static void report_rules(osi_field_check *check, osi_checked_channel *channel, costep_bytes frame) {
  const size_t *broken = (const size_t *)check->walk.broken.data;
  for (size_t i = 0; i < check->walk.broken.size / sizeof *broken; i++) {
    const osi_tally *tally = &check->walk.tallies[broken[i]];
    if (!channel->is_described[broken[i]]) {
      channel->is_described[broken[i]] = true;
      start_finding(check, channel);
      buffer_add_string(&check->where, ", ");
      add_path(&check->where, channel->message_type, frame, NULL, &tally->first);
      add_complaint(&check->words, &tally->first);
    }
    add_finding(check, channel, tally->first.rule->severity, tally->first.rule->name, tally->count);
  }
}

// ---- What leaves a viewer blank

static bool find_host(costep_bytes message, uint32_t number, uint64_t *id) {
  wire_field found;
  bool is_set = wire_find(message, number, WIRE_LENGTH, &found) &&
                wire_find(found.bytes, 1, WIRE_VARINT, &found);
  *id = found.value;
  return is_set;
}

// Viewers draw the world around the host vehicle. A SensorView's may stand in for its world's.
static void check_for_viewer(osi_field_check *check, const osi_checked_channel *channel,
                             costep_bytes frame) {
  enum { GROUND_TRUTH_HOST = 3, SENSOR_VIEW_HOST = 8 };
  bool is_view = channel->type == &osi_top_levels[OSI_SENSOR_VIEW];
  if (!is_view && channel->type != &osi_top_levels[OSI_GROUND_TRUTH]) {
    return;
  }
  wire_field world = {.bytes = frame};
  bool has_world =
      !is_view || wire_find(frame, channel->type->ground_truth_field, WIRE_LENGTH, &world);
  uint64_t host = 0;
  bool has_host = find_host(world.bytes, GROUND_TRUTH_HOST, &host) ||
                  (is_view && find_host(frame, SENSOR_VIEW_HOST, &host));
  if (has_host && osi_frame_holds(&check->walk, check->moving_object, host)) {
    return;
  }
  start_finding(check, channel);
  buffer_add_string(&check->where, has_world ? ", host_vehicle_id" : ", global_ground_truth");
  if (!has_world) {
    buffer_add_string(&check->words, "there is no GroundTruth");
  } else if (has_host) {
    buffer_printf(&check->words, "no moving object has the host vehicle's id, %" PRIu64, host);
  } else {
    buffer_add_string(&check->words, "no host vehicle is named");
  }
  buffer_add_string(&check->words, ", so a viewer such as Lichtblick may show nothing");
  add_finding(check, channel, COSTEP_WARNING,
              has_world ? "osi.viewer.host_vehicle" : "osi.viewer.ground_truth", 1);
}

// Only since 3.7.0 is there a rule for this.
static void check_version(osi_field_check *check, const osi_checked_channel *channel,
                          const osi_stamp *stamp) {
  if (osi_version_is_known(stamp->version) && !stamp->has_inner_version) {
    return;
  }
  for (size_t i = 0; i < check->rules.count; i++) {
    const osi_rule *rule = &check->rules.items[i];
    const osi_test *test = rule->tests.items;
    if (rule->type == channel->message_type && test->verb == OSI_IS_SET &&
        test->field->number == channel->type->version_field &&
        rule->since <= release_of(channel->version)) {
      return;
    }
  }
  start_finding(check, channel);
  buffer_add_string(&check->where, ", version");
  buffer_printf(&check->words, "the %s states no OSI version%s", channel->type->name,
                stamp->has_inner_version ? "; that of its GroundTruth is taken" : "");
  add_finding(check, channel, COSTEP_WARNING, "osi.version.missing", 1);
}

costep_status osi_field_check_message(osi_field_check *check, osi_checked_channel *channel,
                                      costep_bytes message, const osi_stamp *stamp,
                                      costep_error *err) {
  channel->version = osi_version_is_known(stamp->version) ? stamp->version : channel->version;
  TRY(prepare(check, channel, err));
  if (!osi_walk_frame(&check->walk, channel->message_type, message, false)) {
    TRY(proto_normalize(&check->normalizer, channel->message_type, message, &message, err));
    osi_walk_frame(&check->walk, channel->message_type, message, true);
  }
  TRY(osi_walk_status(&check->walk, err));
  report_rules(check, channel, message);
  check_version(check, channel, stamp);
  check_for_viewer(check, channel, message);
  TRY(buffer_status(&check->where, err));
  return buffer_status(&check->words, err);
}
