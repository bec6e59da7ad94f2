// Both traces are read in one pass for as long as their channels take turns alike. A channel that
// falls out of step gets a pass of its own, so no frame ever has to be kept.
#include "osi/compare.h"

#include <inttypes.h>

#include "base/names.h"
#include "osi/chapter.h"
#include "osi/compare_message.h"
#include "osi/decoding.h"

typedef struct pair {
  size_t channels[SIDES];
  const proto_type *type;  // NULL unless the messages are protobuf with a schema.
  bool is_out_of_step;
  uint64_t frames[SIDES];
  channel_differences found;
} pair;

typedef struct side {
  costep_trace *trace;
  osi_decoding decoding;
  size_t *next_alike;  // For each channel, while they are being paired.
  pair **pairs;        // For each channel. NULL if it has no partner.
  costep_frame frame;
  pair *next;  // That of `frame`, or NULL at the end.
} side;

typedef struct job {
  const costep_compare_options *options;
  side sides[SIDES];
  pair *pairs;
  size_t pair_count;
  message_comparer comparer;
  arena scratch;
} job;

// ---- Opening

static bool has_topic(const costep_trace *trace, const char *topic) {
  for (size_t i = 0; i < trace->channel_count; i++) {
    if (strcmp(trace->channels[i].topic, topic) == 0) {
      return true;
    }
  }
  return false;
}

// A topic needs to be in only one of the traces, and a trace with one channel needs none.
static costep_status narrow(job *self, costep_trace *trace, const costep_trace *other,
                            costep_error *err) {
  const costep_selection *given = &self->options->selection;
  costep_selection own = *given;
  const char **topics = ARENA_NEW(&self->scratch, const char *, given->topic_count);
  if (!topics) {
    return costep_fail_memory(err);
  }
  own.topics = topics;
  own.topic_count = 0;
  for (size_t i = 0; i < given->topic_count; i++) {
    bool is_unknown =
        !has_topic(other, given->topics[i]) && trace->channel_count >= other->channel_count;
    if (is_unknown || has_topic(trace, given->topics[i])) {
      topics[own.topic_count++] = given->topics[i];
    }
  }
  TRY(costep_trace_narrow(trace, own.topic_count == 0 && trace->channel_count > 1 ? given : &own,
                          err));
  for (size_t i = 0; i < trace->channel_count; i++) {
    trace->is_wanted[i] &= !name_matches_any(self->options->ignored, self->options->ignored_count,
                                             trace->channels[i].topic) ||
                           !trace->reader;
  }
  return COSTEP_OK;
}

// An MCAP states its types, and so can settle a doubt about the other file's.
static costep_status open_traces(job *self, const char *const paths[SIDES], costep_error *err) {
  costep_trace_options options = {.type = self->options->type, .observer = self->options->observer};
  side *sides = self->sides;
  for (int i = 0; i < SIDES; i++) {
    TRY(osi_trace_new(paths[i], &options, &sides[i].trace, err));
  }
  int surer = sides[RESULT].trace->format == COSTEP_TRACE_MCAP ? RESULT : REFERENCE;
  costep_trace *first = sides[surer].trace;
  costep_trace *second = sides[!surer].trace;
  TRY(osi_trace_explain(first, osi_trace_load(first, err), err));
  for (size_t i = first->channel_count; i-- > 0;) {
    second->options.expected_type =
        first->channels[i].is_osi ? first->channels[i].type : second->options.expected_type;
  }
  TRY(osi_trace_explain(second, osi_trace_load(second, err), err));
  // One of the two is enough to show progress.
  sides[RESULT].trace->ticker.observer = NULL;
  for (int i = 0; i < SIDES; i++) {
    TRY(narrow(self, sides[i].trace, sides[!i].trace, err));
    TRY(osi_decoding_open(&sides[i].decoding, sides[i].trace, err));
    sides[i].pairs = ARENA_NEW(&self->scratch, pair *, sides[i].trace->channel_count);
    sides[i].next_alike = ARENA_NEW(&self->scratch, size_t, sides[i].trace->channel_count);
    TRY(sides[i].pairs && sides[i].next_alike ? COSTEP_OK : costep_fail_memory(err));
  }
  return COSTEP_OK;
}

// ---- Pairing channels

static const costep_channel *channel_of(const job *self, const pair *each, int which) {
  return &self->sides[which].trace->channels[each->channels[which]];
}

static bool have_topics(const job *self) {
  return self->sides[RESULT].trace->reader && self->sides[REFERENCE].trace->reader;
}

static bool is_free(const side *own, size_t channel) {
  return own->trace->is_wanted[channel] && !own->pairs[channel];
}

// The free channels that carry the same, in a chain through `next_alike` on each side.
typedef struct group {
  size_t counts[SIDES];
  size_t firsts[SIDES];
} group;

typedef struct grouping {
  bool by_topic;
  group *groups;
  name_index keys;
  group **of_reference;  // For each of its channels that is free.
} grouping;

static costep_status group_channels(job *self, grouping *all, int which, costep_error *err) {
  side *own = &self->sides[which];
  for (size_t i = own->trace->channel_count; i-- > 0;) {
    const costep_channel *channel = &own->trace->channels[i];
    if (!is_free(own, i) || (!all->by_topic && !*channel->type)) {
      continue;
    }
    const char *key = arena_printf(&self->scratch, "%zu %s%zu %s%s", strlen(channel->type),
                                   channel->type, strlen(channel->encoding), channel->encoding,
                                   all->by_topic ? channel->topic : "");
    size_t number = key ? name_index_get(&all->keys, key) : 0;
    number = number == NAME_NOT_FOUND ? all->keys.count : number;
    if (!key || !name_index_put(&all->keys, &self->scratch, key, number)) {
      return costep_fail_memory(err);
    }
    group *alike = &all->groups[number];
    own->next_alike[i] = alike->firsts[which];
    alike->firsts[which] = i;
    alike->counts[which]++;
    if (which == REFERENCE) {
      all->of_reference[i] = alike;
    }
  }
  return COSTEP_OK;
}

// The built-in schema reads every release of OSI. A file's own is needed where it adds to that.
static costep_status choose_type(job *self, pair *each, costep_error *err) {
  const costep_channel *reference = channel_of(self, each, REFERENCE);
  const costep_schema *built_in = NULL;
  if (reference->is_osi) {
    TRY(osi_trace_built_in(self->sides[REFERENCE].trace, &built_in, err));
    each->type = proto_find_type(built_in, reference->type);
  }
  for (int i = 0; i < SIDES; i++) {
    const proto_type *own = self->sides[i].decoding.channels[each->channels[i]].type;
    each->type = own && (!built_in || osi_schema_extends(own->schema, built_in)) ? own : each->type;
  }
  return COSTEP_OK;
}

static costep_status pair_firsts(job *self, group *alike, costep_error *err) {
  pair *added = &self->pairs[self->pair_count++];
  for (int i = 0; i < SIDES; i++) {
    size_t channel = added->channels[i] = alike->firsts[i];
    self->sides[i].pairs[channel] = added;
    alike->firsts[i] = self->sides[i].next_alike[channel];
    alike->counts[i]--;
  }
  return choose_type(self, added, err);
}

static costep_status pair_by(job *self, bool by_topic, costep_error *err) {
  const costep_trace *traces[] = {self->sides[RESULT].trace, self->sides[REFERENCE].trace};
  size_t count = traces[REFERENCE]->channel_count;
  grouping all = {.by_topic = by_topic,
                  .groups = ARENA_NEW(&self->scratch, group, count + traces[RESULT]->channel_count),
                  .of_reference = ARENA_NEW(&self->scratch, group *, count)};
  TRY(all.groups && all.of_reference ? COSTEP_OK : costep_fail_memory(err));
  TRY(group_channels(self, &all, RESULT, err));
  TRY(group_channels(self, &all, REFERENCE, err));
  for (size_t i = 0; i < count; i++) {
    group *alike = all.of_reference[i];
    size_t choices = alike ? alike->counts[RESULT] * alike->counts[REFERENCE] : 0;
    if (choices == 1 || (choices > 1 && by_topic)) {
      TRY(pair_firsts(self, alike, err));
    } else if (choices > 1 && !have_topics(self)) {
      return costep_fail(err, COSTEP_USAGE,
                         "%s: has several channels of %s; choose one with --topic",
                         traces[alike->counts[RESULT] > 1 ? RESULT : REFERENCE]->in.path,
                         traces[REFERENCE]->channels[i].type);
    }
  }
  return COSTEP_OK;
}

// ---- Reading

static costep_status compare_frames(job *self, pair *each, costep_error *err) {
  const costep_frame *frames[] = {&self->sides[RESULT].frame, &self->sides[REFERENCE].frame};
  const costep_channel *channel = channel_of(self, each, REFERENCE);
  costep_bytes messages[] = {frames[RESULT]->data, frames[REFERENCE]->data};
  comparer_start_frame(&self->comparer, &each->found, each->frames[REFERENCE],
                       frames[REFERENCE]->time_ns);
  if (!channel->is_osi) {
    comparer_add_log_times(&self->comparer,
                           (int64_t[]){frames[RESULT]->time_ns, frames[REFERENCE]->time_ns});
  }
  if (bytes_equal(messages[RESULT], messages[REFERENCE])) {
    return COSTEP_OK;
  }
  if (each->type) {
    int which = RESULT;
    costep_status status =
        comparer_add_protobuf(&self->comparer, each->type, messages, &which, err);
    TRY(osi_decoding_explain(&self->sides[which].decoding, frames[which], status, err));
  } else {
    comparer_add_other(&self->comparer, strcmp(channel->encoding, "json") == 0, messages);
  }
  return comparer_status(&self->comparer, err);
}

static costep_status advance(side *own, costep_error *err) {
  costep_status status = osi_decoding_next(&own->decoding, &own->frame, err);
  own->next = status == COSTEP_OK ? own->pairs[own->frame.channel] : NULL;
  return status == COSTEP_END ? COSTEP_OK : status;
}

// Starts again, with the channels of one pair, or of all if `only` is NULL.
static costep_status start_pass(side *own, const pair *only, costep_error *err) {
  for (size_t i = 0; i < own->trace->channel_count; i++) {
    own->trace->is_wanted[i] = own->pairs[i] && (!only || own->pairs[i] == only);
  }
  TRY(costep_trace_seek_time(own->trace, INT64_MIN, err));
  return advance(own, err);
}

static costep_status take_turn(job *self, costep_error *err) {
  pair *next[] = {self->sides[RESULT].next, self->sides[REFERENCE].next};
  for (int i = 0; i < SIDES; i++) {
    if (next[i] && (next[i]->is_out_of_step || !next[!i])) {
      next[i]->frames[i]++;
      return advance(&self->sides[i], err);
    }
  }
  if (next[RESULT] != next[REFERENCE]) {
    next[RESULT]->is_out_of_step = next[REFERENCE]->is_out_of_step = true;
    return COSTEP_OK;
  }
  TRY(compare_frames(self, next[RESULT], err));
  for (int i = 0; i < SIDES; i++) {
    next[i]->frames[i]++;
    TRY(advance(&self->sides[i], err));
  }
  return COSTEP_OK;
}

static costep_status read_pass(job *self, const pair *only, costep_error *err) {
  TRY(start_pass(&self->sides[RESULT], only, err));
  TRY(start_pass(&self->sides[REFERENCE], only, err));
  while (self->sides[RESULT].next || self->sides[REFERENCE].next) {
    TRY(take_turn(self, err));
  }
  return COSTEP_OK;
}

static costep_status read_frames(job *self, costep_error *err) {
  TRY(read_pass(self, NULL, err));
  for (pair *each = self->pairs; each < self->pairs + self->pair_count; each++) {
    if (each->is_out_of_step) {
      *each = (pair){.channels = {each->channels[RESULT], each->channels[REFERENCE]},
                     .type = each->type};
      TRY(read_pass(self, each, err));
    }
  }
  return COSTEP_OK;
}

// ---- The outcome

static bool describe(const field_difference *found, arena *memory, costep_difference *to) {
  const char *result = arena_string(memory, found->values[RESULT]);
  const char *reference = arena_string(memory, found->values[REFERENCE]);
  *to = (costep_difference){.time_s = (double)found->time_ns / 1e9,
                            .result = *found->values[RESULT] ? result : NULL,
                            .reference = *found->values[REFERENCE] ? reference : NULL,
                            .excess = found->excess,
                            .frame = found->frame,
                            .field = arena_string(memory, found->field)};
  return result && reference && to->field;
}

static bool judge(const job *self, const pair *each, arena *memory, costep_compared *item) {
  const uint64_t *frames = each->frames;
  bool has_own_topic = self->sides[REFERENCE].trace->reader;
  *item = (costep_compared){
      .name =
          arena_string(memory, channel_of(self, each, has_own_topic ? REFERENCE : RESULT)->topic),
      .message = "",
      .compared = frames[RESULT] < frames[REFERENCE] ? frames[RESULT] : frames[REFERENCE],
      .differing = each->found.frames};
  if (frames[RESULT] != frames[REFERENCE]) {
    item->verdict = COSTEP_UNCOVERED;
    item->message = arena_printf(memory, "has %" PRIu64 " frame%s, but the reference has %" PRIu64,
                                 frames[RESULT], frames[RESULT] == 1 ? "" : "s", frames[REFERENCE]);
  } else if (item->differing > 0) {
    item->verdict = COSTEP_DIFFERS;
    item->message = arena_printf(memory, "differs in %" PRIu64 " of %" PRIu64 " frames",
                                 item->differing, item->compared);
  }
  return item->name && item->message &&
         (item->differing == 0 || (describe(&each->found.first, memory, &item->first) &&
                                   describe(&each->found.largest, memory, &item->largest)));
}

// Beside a file that can hold only one channel, the other channels of an MCAP are no difference.
static costep_status list_unpaired(const job *self, int which, arena *memory,
                                   costep_compared *items, size_t *count, costep_error *err) {
  const side *own = &self->sides[which];
  for (size_t i = 0; i < own->trace->channel_count; i++) {
    const costep_channel *channel = &own->trace->channels[i];
    if (is_free(own, i) && self->pair_count > 0 && !self->sides[!which].trace->reader) {
      observer_log(self->options->observer, COSTEP_NOTE, "%s: '%s' is not compared",
                   own->trace->in.path, channel->topic);
    } else if (is_free(own, i)) {
      costep_compared *item = &items[(*count)++];
      item->name = arena_string(memory, channel->topic);
      item->verdict = which == REFERENCE ? COSTEP_MISSING : COSTEP_SURPLUS;
      item->message = arena_printf(memory, "(%s) is not in the %s",
                                   *channel->type ? channel->type : channel->encoding,
                                   which == REFERENCE ? "result" : "reference");
      TRY(item->name && item->message ? COSTEP_OK : costep_fail_memory(err));
    }
  }
  return COSTEP_OK;
}

static costep_status run(job *self, const char *const paths[SIDES], arena *memory,
                         costep_comparison *outcome, costep_error *err) {
  TRY(open_traces(self, paths, err));
  size_t most =
      self->sides[RESULT].trace->channel_count + self->sides[REFERENCE].trace->channel_count;
  costep_compared *items = ARENA_NEW(memory, costep_compared, most);
  self->pairs = ARENA_NEW(&self->scratch, pair, most);
  TRY(items && self->pairs ? COSTEP_OK : costep_fail_memory(err));
  TRY(have_topics(self) ? pair_by(self, true, err) : COSTEP_OK);
  TRY(pair_by(self, false, err));
  outcome->items = items;
  outcome->item_count = self->pair_count;
  TRY(list_unpaired(self, REFERENCE, memory, items, &outcome->item_count, err));
  TRY(list_unpaired(self, RESULT, memory, items, &outcome->item_count, err));
  TRY(self->pair_count > 0 ? read_frames(self, err) : COSTEP_OK);
  bool has_frames = outcome->item_count > self->pair_count;
  for (size_t i = 0; i < self->pair_count; i++) {
    TRY(judge(self, &self->pairs[i], memory, &items[i]) ? COSTEP_OK : costep_fail_memory(err));
    has_frames |= self->pairs[i].frames[RESULT] + self->pairs[i].frames[REFERENCE] > 0;
  }
  if (!has_frames) {
    observer_warn(self->options->observer, "there are no frames to compare");
  }
  return COSTEP_OK;
}

costep_status osi_compare(const char *result, const char *reference,
                          const costep_compare_options *options, arena *memory,
                          costep_comparison *outcome, costep_error *err) {
  outcome->tolerances =
      (costep_tolerances){.atol = options->has_atol ? options->tolerances.atol : 0,
                          .rtol = options->has_rtol ? options->tolerances.rtol : 0,
                          .time_s = options->has_time_tolerance ? options->tolerances.time_s : 0};
  job self = {.options = options,
              .comparer = {.options = options, .tolerances = outcome->tolerances}};
  costep_status status = run(&self, (const char *const[]){result, reference}, memory, outcome, err);
  for (int i = 0; i < SIDES; i++) {
    osi_decoding_close(&self.sides[i].decoding);
    costep_trace_close(self.sides[i].trace);
  }
  comparer_free(&self.comparer);
  arena_free(&self.scratch);
  return status;
}
