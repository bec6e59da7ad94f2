#include "osi/field_walk.h"

#include "proto/path.h"
#include "proto/value.h"

enum { MOST_IDS = 1 << 21 };  // In a frame, with the references to them.

// What one pass over a message's own fields found. A slot counts only if its bit is set.
typedef struct view {
  const proto_type *type;
  costep_bytes message;
  uint64_t present;
  wire_field last[OSI_MOST_SLOTS];
} view;

static inline bool has(const view *in, size_t slot) {
  return in->present >> slot & 1;
}

static inline void record(view *in, const proto_cursor *cursor) {
  size_t slot = (size_t)(cursor->field - cursor->type->fields);
  if (slot < OSI_MOST_SLOTS) {
    in->present |= (uint64_t)1 << slot;
    in->last[slot].value = cursor->stored.value;
    in->last[slot].bytes = cursor->stored.bytes;
  }
}

static void look_into(view *in, const proto_type *type, costep_bytes message) {
  in->type = type;
  in->message = message;
  in->present = 0;
  for (proto_cursor cursor = proto_open(type, message); proto_next(&cursor);) {
    if (cursor.field) {
      record(in, &cursor);
    }
  }
}

// Moves to the field's next value.
static bool next_of(proto_cursor *cursor, const proto_field *field) {
  while (proto_next(cursor)) {
    if (cursor->field == field) {
      return true;
    }
  }
  return false;
}

static uint64_t length_of(const view *in, const proto_field *field) {
  uint64_t length = 0;
  for (proto_cursor cursor = proto_open(in->type, in->message); next_of(&cursor, field);) {
    length++;
  }
  return length;
}

static inline bool value_passes(const osi_test *test, const wire_field *stored) {
  const proto_field *field = test->field;
  long double value = 0;
  if (field->family == COSTEP_FIELD_REAL) {
    value = proto_to_real(field, stored->value);
  } else if (field->wire == WIRE_LENGTH) {
    value = !bytes_equal(stored->bytes, bytes_of_string(test->operands[0]));  // The bound is 0.
  } else {
    int64_t integer = proto_to_integer(field->kind, stored->value);
    value = field->family == COSTEP_FIELD_UNSIGNED ? (long double)(uint64_t)integer : integer;
  }
  switch (test->verb) {
  case OSI_IS_GREATER_THAN:
    return value > test->bound;
  case OSI_IS_AT_LEAST:
    return value >= test->bound;
  case OSI_IS_LESS_THAN:
    return value < test->bound;
  case OSI_IS_AT_MOST:
    return value <= test->bound;
  case OSI_IS_EQUAL_TO:
    return value == test->bound;
  case OSI_IS_DIFFERENT_TO:
    return value != test->bound;
  default:
    return osi_is_country_code(value);
  }
}

// The first value of a field that fails a test, or the length that does.
typedef struct failure {
  size_t index;
  uint64_t value;
} failure;

static bool list_passes(const view *in, const osi_test *test, failure *failed) {
  proto_cursor cursor = proto_open(in->type, in->message);
  for (size_t index = 0; next_of(&cursor, test->field); index++) {
    if (!value_passes(test, &cursor.stored)) {
      *failed = (failure){index, cursor.stored.value};
      return false;
    }
  }
  return true;
}

// For the verbs that can be conditions. A test of values passes where there are none.
static inline bool passes(const view *in, const osi_test *test, failure *failed) {
  *failed = (failure){PROTO_EVERY_ELEMENT, 0};
  if (test->verb == OSI_IS_SET) {
    return has(in, test->slot);
  }
  if (test->verb > OSI_IS_SET) {
    failed->value = length_of(in, test->field);
    long double length = failed->value;
    return test->verb == OSI_MINIMUM_LENGTH ? length >= test->bound : length <= test->bound;
  }
  if (!has(in, test->slot)) {
    return true;
  }
  failed->value = in->last[test->slot].value;
  return test->field->is_repeated ? list_passes(in, test, failed)
                                  : value_passes(test, &in->last[test->slot]);
}

// Fills `inner` with the message at the end of the test's route, if that is there.
static bool follow_route(const view *in, const osi_test *test, view *inner) {
  wire_field found = {.bytes = in->message};
  for (size_t i = 0; i < test->route_length; i++) {
    if (!wire_find(found.bytes, test->route[i]->number, test->route[i]->wire, &found)) {
      return false;
    }
  }
  look_into(inner, test->route[test->route_length - 1]->message, found.bytes);
  return true;
}

static bool holds_here(const view *in, const osi_test *condition) {
  failure failed;
  return has(in, condition->slot) && passes(in, condition, &failed);
}

__attribute__((noinline)) static bool holds_further(const view *in, const osi_test *condition) {
  view inner;
  return follow_route(in, condition, &inner) && holds_here(&inner, condition);
}

static bool all_hold(const view *in, osi_tests conditions) {
  for (size_t i = 0; i < conditions.count; i++) {
    const osi_test *condition = &conditions.items[i];
    if (!(condition->route_length ? holds_further(in, condition) : holds_here(in, condition))) {
      return false;
    }
  }
  return true;
}

void osi_walk_note(osi_walk *walk, const osi_site *site) {
  size_t number = (size_t)(site->rule - walk->rules->items);
  osi_tally *tally = &walk->tallies[number];
  if (tally->count++ == 0) {
    tally->first = *site;
    buffer_add(&walk->broken, &number, sizeof number);
  }
}

static bool read_id(const proto_field *field, const wire_field *stored, uint64_t *id) {
  enum { IDENTIFIER_VALUE = 1 };
  wire_field value = {.value = stored->value};
  bool is_there =
      !field->message || wire_find(stored->bytes, IDENTIFIER_VALUE, WIRE_VARINT, &value);
  *id = value.value;
  return is_there;
}

static inline bool has_room_for_id(osi_walk *walk) {
  size_t count = walk->holders.size / sizeof(osi_holder) + walk->references.size / sizeof(osi_site);
  walk->has_too_many_ids |= count >= MOST_IDS;
  return !walk->has_too_many_ids;
}

static void add_holder(osi_walk *walk, uint64_t id, const proto_type *type, size_t claim) {
  osi_holder holder = {.id = id,
                       .type = type,
                       .scope = walk->scope,
                       .order = (uint32_t)(walk->holders.size / sizeof holder),
                       .claim = claim};
  buffer_add(&walk->holders, &holder, sizeof holder);
}

static void defer_one(osi_walk *walk, osi_site *site, const wire_field *stored) {
  if (!has_room_for_id(walk)) {
    return;
  }
  site->lacks_value = !read_id(site->test->field, stored, &site->value);
  if (site->test->verb == OSI_REFERS_TO) {
    buffer_add(&walk->references, site, sizeof *site);
    return;
  }
  size_t claim = walk->claims.size / sizeof *site;
  buffer_add(&walk->claims, site, sizeof *site);
  bool is_own_id =
      site->type == site->rule->type && site->test->field == walk->plans[site->type->index].id;
  add_holder(walk, site->value, is_own_id ? site->type : NULL, claim);
}

// Ids can only be judged once the whole frame is known.
static void defer(osi_walk *walk, const view *in, const osi_rule *rule, const osi_test *test) {
  osi_site site = {.rule = rule, .test = test, .type = in->type, .message = in->message};
  if (!test->field->is_repeated) {
    defer_one(walk, &site, &in->last[test->slot]);
    return;
  }
  proto_cursor cursor = proto_open(in->type, in->message);
  for (; next_of(&cursor, test->field); site.index++) {
    defer_one(walk, &site, &cursor.stored);
  }
}

static void apply(osi_walk *walk, const view *in, const osi_rule *rule, osi_tests tests);

__attribute__((noinline)) static void apply_to_element(osi_walk *walk, const view *in,
                                                       const osi_rule *rule, const osi_test *test) {
  costep_bytes element = in->last[test->slot].bytes;
  proto_cursor cursor = proto_open(in->type, in->message);
  if (test->verb == OSI_FIRST_ELEMENT && next_of(&cursor, test->field)) {
    element = cursor.stored.bytes;
  }
  view inner;
  look_into(&inner, test->field->message, element);
  apply(walk, &inner, rule, test->checks);
}

static inline void apply_here(osi_walk *walk, const view *in, const osi_rule *rule,
                              const osi_test *test) {
  failure failed;
  if (test->verb < OSI_IS_UNIQUE) {
    if (!passes(in, test, &failed)) {
      osi_walk_note(walk, &(osi_site){rule, test, in->type, in->message, failed.index, failed.value,
                                      false, NULL});
    }
  } else if (test->verb == OSI_CHECK_IF) {
    if (all_hold(in, test->conditions)) {
      apply(walk, in, rule, test->checks);
    }
  } else if (has(in, test->slot)) {
    (test->verb <= OSI_REFERS_TO ? defer : apply_to_element)(walk, in, rule, test);
  }
}

static void apply(osi_walk *walk, const view *in, const osi_rule *rule, osi_tests tests) {
  for (size_t i = 0; i < tests.count; i++) {
    apply_here(walk, in, rule, &tests.items[i]);
  }
}

static void apply_plan(osi_walk *walk, const view *in, const osi_type_plan *plan) {
  size_t holders_before = walk->holders.size;
  for (size_t i = 0; i < plan->rule_count; i++) {
    apply(walk, in, plan->rules[i], plan->rules[i]->tests);
  }
  size_t slot = plan->id ? (size_t)(plan->id - in->type->fields) : 0;
  if (!plan->id || !has(in, slot)) {
    return;
  }
  const osi_holder *holders = (const osi_holder *)walk->holders.data;
  for (size_t i = holders_before / sizeof *holders; i < walk->holders.size / sizeof *holders; i++) {
    if (holders[i].type) {
      return;  // A rule has claimed the id already.
    }
  }
  uint64_t id = 0;
  read_id(plan->id, &in->last[slot], &id);
  if (has_room_for_id(walk)) {
    add_holder(walk, id, in->type, OSI_NO_CLAIM);
  }
}

static bool walk_message(osi_walk *walk, const proto_type *type, costep_bytes message, int depth);

// Visits the sub-messages, and fills the view if there is one.
__attribute__((always_inline)) static inline bool
walk_fields(osi_walk *walk, const proto_type *type, costep_bytes message, int depth, view *in) {
  uint64_t seen = 0;
  proto_cursor cursor = proto_open(type, message);
  while (proto_next(&cursor)) {
    const proto_field *field = cursor.field;
    if (!field) {
      continue;
    }
    if (in) {
      record(in, &cursor);
    }
    if (field->message) {
      if (((seen & field->once_bit) && !walk->is_normal) ||
          !walk_message(walk, field->message, cursor.stored.bytes, depth + 1)) {
        return false;
      }
      seen |= field->once_bit;
    }
  }
  return proto_is_done(&cursor);
}

__attribute__((noinline)) static bool walk_with_plan(osi_walk *walk, const proto_type *type,
                                                     costep_bytes message, int depth) {
  const osi_type_plan *plan = &walk->plans[type->index];
  uint32_t outer_scope = walk->scope;
  walk->scope = plan->is_ground_truth ? ++walk->ground_truth_count : outer_scope;
  view in;
  in.type = type;
  in.message = message;
  in.present = 0;
  if (!walk_fields(walk, type, message, depth, &in)) {
    return false;
  }
  apply_plan(walk, &in, plan);
  walk->scope = outer_scope;
  return true;
}

static bool walk_message(osi_walk *walk, const proto_type *type, costep_bytes message, int depth) {
  const osi_type_plan *plan = &walk->plans[type->index];
  if (depth > WIRE_MOST_DEPTH) {
    return false;
  }
  return plan->rule_count > 0 || plan->id || plan->is_ground_truth
             ? walk_with_plan(walk, type, message, depth)
             : walk_fields(walk, type, message, depth, NULL);
}

bool osi_walk_frame(osi_walk *walk, const proto_type *type, costep_bytes frame, bool is_normal) {
  const size_t *broken = (const size_t *)walk->broken.data;
  for (size_t i = 0; i < walk->broken.size / sizeof *broken; i++) {
    walk->tallies[broken[i]].count = 0;
  }
  walk->broken.size = walk->holders.size = walk->claims.size = walk->references.size = 0;
  walk->ground_truth_count = walk->scope = 0;
  walk->is_normal = is_normal;
  walk->has_too_many_ids = false;
  if (!walk_message(walk, type, frame, 0)) {
    return false;
  }
  if (osi_walk_status(walk, NULL) == COSTEP_OK) {
    osi_settle_ids(walk, walk->ground_truth_count > 0 || strcmp(type->in_file, "SensorView") == 0);
  }
  return true;
}

costep_status osi_walk_status(const osi_walk *walk, costep_error *err) {
  if (walk->has_too_many_ids) {
    return costep_fail(err, COSTEP_LIMIT, "it has more ids and references than the limit of %d",
                       MOST_IDS);
  }
  bool failed =
      walk->broken.failed || walk->holders.failed || walk->claims.failed || walk->references.failed;
  return failed ? costep_fail_memory(err) : COSTEP_OK;
}

void osi_walk_free(osi_walk *walk) {
  buffer_free(&walk->broken);
  buffer_free(&walk->holders);
  buffer_free(&walk->claims);
  buffer_free(&walk->references);
}
