#include "osi/decoding.h"

#include <stdio.h>

static costep_status check_size(const osi_decoding *self, costep_error *err) {
  size_t limit = input_limit(&self->trace->in);
  costep_status status = self->schema_bytes + self->memory.total > limit
                             ? fail_expanding(err, "reading by all its schemas", limit)
                             : COSTEP_OK;
  return osi_trace_explain(self->trace, status, err);
}

static costep_status find_own_type(osi_decoding *self, size_t index, costep_error *err) {
  const costep_channel *channel = &self->trace->channels[index];
  osi_decoded_channel *decoded = &self->channels[index];
  TRY(proto_schema_load(channel->schema, &decoded->schema, err));
  self->schema_bytes += decoded->schema->memory.total;
  return costep_schema_type(decoded->schema, channel->type, &decoded->type, err);
}

static costep_status find_type(osi_decoding *self, size_t index, costep_error *err) {
  costep_trace *trace = self->trace;
  const costep_channel *channel = &trace->channels[index];
  const proto_type **type = &self->channels[index].type;
  costep_error fault;
  costep_status status = channel->schema.size > 0 ? find_own_type(self, index, &fault) : COSTEP_OK;
  if (status == COSTEP_NO_MEMORY) {
    return costep_fail_memory(err);
  }
  if (status != COSTEP_OK) {
    observer_warn(trace->options.observer, "%s: the schema of '%s' cannot be used%s: %s",
                  trace->in.path, channel->topic, channel->is_osi ? ", so the built-in one is" : "",
                  fault.message);
  }
  if (!*type && string_starts_with(channel->type, "osi3.")) {
    const costep_schema *built_in = NULL;
    TRY(osi_trace_built_in(trace, &built_in, err));
    *type = proto_find_type(built_in, channel->type);
  }
  return check_size(self, err);
}

costep_status osi_decoding_open(osi_decoding *self, costep_trace *trace, costep_error *err) {
  *self = (osi_decoding){.trace = trace};
  self->channels = ARENA_NEW(&self->memory, osi_decoded_channel, trace->channel_count);
  // For each schema record, one more than the index of its first channel.
  size_t *users = ARENA_NEW(&self->memory, size_t, trace->catalog.schema_count + 1);
  if (!self->channels || !users) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < trace->channel_count; i++) {
    if (trace->is_wanted[i] && strcmp(trace->channels[i].encoding, "protobuf") == 0) {
      size_t *user = &users[osi_schema_number(trace, i)];
      TRY(*user ? COSTEP_OK : find_type(self, i, err));
      *user = *user ? *user : i + 1;
      self->channels[i].first_alike = *user - 1;
      self->channels[i].type = self->channels[*user - 1].type;
    }
  }
  return costep_decoder_new(&self->decoder, err);
}

void osi_decoding_close(osi_decoding *self) {
  for (size_t i = 0; self->channels && i < self->trace->channel_count; i++) {
    costep_schema_free(self->channels[i].schema);
  }
  costep_decoder_free(self->decoder);
  arena_free(&self->memory);
}

// ---- Columns

static void consider_fields(suggestion *guess, const proto_type *type) {
  for (size_t i = 0; i < type->field_count; i++) {
    suggestion_consider(guess, type->fields[i].name);
  }
}

// Whether the path's first name, mistyped or not, is nearer to a field of `inner` than of `outer`.
static bool starts_inside(const char *text, const proto_type *outer, const proto_type *inner) {
  char name[PROTO_LONGEST_NAME];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(text, ".["), text);
  suggestion guess = {.typed = name};
  consider_fields(&guess, outer);
  const char *outer_best = guess.best;
  consider_fields(&guess, inner);
  return guess.best != outer_best;
}

static costep_status compile(arena *memory, const proto_type *type, const char *text,
                             const costep_path **path, costep_error *err) {
  static const char inside[] = "global_ground_truth";
  const proto_field *world = proto_field_named(type, inside, strlen(inside));
  if (world && world->message && starts_inside(text, type, world->message)) {
    text = arena_printf(memory, "%s.%s", inside, text);
  }
  return text ? proto_path_compile(memory, type, text, path, err) : costep_fail_memory(err);
}

// Takes as many of the fields as it can.
static costep_status add_columns(arena *memory, osi_decoded_channel *channel,
                                 const char *const *fields, size_t count, costep_error *err) {
  for (size_t i = 0; i < count; i++) {
    const costep_path *path = NULL;
    TRY(compile(memory, channel->type, fields[i], &path, err));
    TRY(proto_columns_add(&channel->columns, memory, path, err));
  }
  return COSTEP_OK;
}

// If no channel has the fields, the one that had the most of them says why.
costep_status osi_decoding_choose(osi_decoding *self, const char *const *fields, size_t count,
                                  costep_error *err) {
  costep_error reason = {COSTEP_USAGE, "no selected channel has protobuf messages with a schema"};
  size_t to_beat = 0;
  for (size_t i = 0; i < self->trace->channel_count; i++) {
    osi_decoded_channel *channel = &self->channels[i];
    if (!channel->type) {
      continue;
    }
    if (channel->first_alike < i) {
      channel->columns = self->channels[channel->first_alike].columns;
      self->table_count += channel->columns.count > 0;
      continue;
    }
    TRY(check_size(self, err));
    costep_error fault;
    costep_status status = add_columns(&self->memory, channel, fields, count, &fault);
    if (status == COSTEP_NO_MEMORY) {
      return costep_fail_memory(err);
    }
    if (status != COSTEP_OK && channel->columns.count >= to_beat) {
      to_beat = channel->columns.count + 1;
      reason = fault;
    }
    channel->columns.count = status == COSTEP_OK ? count : 0;
    self->table_count += status == COSTEP_OK;
  }
  return self->table_count > 0
             ? COSTEP_OK
             : costep_fail(err, reason.status, "%s: %s", self->trace->in.path, reason.message);
}

// ---- Frames

costep_status osi_decoding_next(osi_decoding *self, costep_frame *frame, costep_error *err) {
  costep_trace *trace = self->trace;
  if (progress_due(&trace->ticker)) {
    TRY(progress_report(&trace->ticker, costep_trace_progress(trace), err));
  }
  return costep_trace_next(trace, frame, err);
}

costep_status osi_decoding_explain(const osi_decoding *self, const costep_frame *frame,
                                   costep_status status, costep_error *err) {
  const costep_trace *trace = self->trace;
  if (!is_damage(status)) {
    return status;
  }
  if (frame->has_record) {
    error_add_place(err, status, "channel '%s' at %s s", trace->channels[frame->channel].topic,
                    osi_time_text(osi_trace_time_of(trace, frame)).text);
  } else {
    error_add_place(err, status, "frame %" PRIu64, trace->stream.frame_count - 1);
  }
  return osi_trace_explain(trace, status, err);
}
