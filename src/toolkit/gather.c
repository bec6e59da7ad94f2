// Collects one numeric field of a whole trace into arrays.
#include <costep/cat.h>
#include <stdlib.h>

#include "osi/decoding.h"
#include "proto/value.h"

typedef struct gathering {
  osi_decoding source;
  const proto_field *field;
  uint64_t frame;
  int64_t time_ns;
  buffer values;
  buffer is_set;
  buffer frames;
  buffer times;
} gathering;

static void take_row(void *context, const proto_columns *row) {
  gathering *self = context;
  const proto_column *cell = row->items;
  uint64_t bits = self->field->family == COSTEP_FIELD_REAL
                      ? wire_of_double(proto_to_real(self->field, cell->stored.value))
                      : (uint64_t)proto_to_integer(self->field->kind, cell->stored.value);
  buffer_add(&self->values, &bits, sizeof bits);
  buffer_add(&self->is_set, &cell->is_set, sizeof cell->is_set);
  buffer_add(&self->frames, &self->frame, sizeof self->frame);
  buffer_add(&self->times, &self->time_ns, sizeof self->time_ns);
}

static costep_status choose_field(gathering *self, const char *text, costep_error *err) {
  const costep_trace *trace = self->source.trace;
  TRY(osi_decoding_choose(&self->source, &text, 1, err));
  const char *topic = NULL;
  for (size_t i = 0; i < trace->channel_count; i++) {
    const proto_columns *columns = &self->source.channels[i].columns;
    if (columns->count == 0) {
      continue;
    }
    if (topic) {
      return costep_fail(err, COSTEP_USAGE, "%s: both '%s' and '%s' have %s; select one topic",
                         trace->in.path, topic, trace->channels[i].topic, text);
    }
    topic = trace->channels[i].topic;
    self->field = proto_path_leaf(columns->items->path);
    if (self->field->family >= COSTEP_FIELD_STRING) {
      return costep_fail(err, COSTEP_USAGE, "%s is of type %s, and not a number", text,
                         proto_kinds[self->field->kind].name);
    }
  }
  return COSTEP_OK;
}

// Returns COSTEP_END if all went well.
static costep_status gather(gathering *self, costep_trace *trace, const char *field,
                            costep_error *err) {
  TRY(osi_decoding_open(&self->source, trace, err));
  TRY(choose_field(self, field, err));
  for (costep_frame frame;; self->frame++) {
    TRY(osi_decoding_next(&self->source, &frame, err));
    self->time_ns = frame.has_time ? frame.time_ns : INT64_MIN;
    costep_status status = osi_decoding_rows(&self->source, &frame, take_row, self, err);
    TRY(osi_decoding_explain(&self->source, &frame, status, err));
    if (self->values.failed || self->is_set.failed || self->frames.failed || self->times.failed) {
      return costep_fail_memory(err);
    }
  }
}

costep_status costep_gather(costep_trace *trace, const char *field, costep_gathered *gathered,
                            costep_error *err) {
  gathering self = {0};
  costep_status status = gather(&self, trace, field, err);
  *gathered = (costep_gathered){.count = self.is_set.size / sizeof(bool),
                                .kind = self.field ? self.field->family : COSTEP_FIELD_REAL,
                                .values = self.values.data,
                                .is_set = (bool *)self.is_set.data,
                                .frames = (uint64_t *)self.frames.data,
                                .times_ns = (int64_t *)self.times.data};
  osi_decoding_close(&self.source);
  if (status != COSTEP_END) {
    costep_gathered_free(gathered);
    return status;
  }
  return COSTEP_OK;
}

void costep_gathered_free(costep_gathered *gathered) {
  if (gathered) {
    free(gathered->values);
    free(gathered->is_set);
    free(gathered->frames);
    free(gathered->times_ns);
    *gathered = (costep_gathered){0};
  }
}
