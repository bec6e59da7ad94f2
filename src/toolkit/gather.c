// Collects one numeric field of a whole trace into arrays.
#include <costep/cat.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/thread.h"
#include "osi/decoding.h"
#include "osi/stretch.h"
#include "proto/value.h"

enum { MOST_THREADS = 8 };
enum { VALUES, IS_SET, FRAMES, TIMES, ARRAY_COUNT };

// What one thread has gathered.
typedef struct harvest {
  proto_column column;
  costep_decoder *decoder;
  uint64_t frame;
  int64_t time_ns;
  buffer arrays[ARRAY_COUNT];
} harvest;

static void take_row(void *context, const proto_columns *row) {
  harvest *self = context;
  const proto_column *cell = row->items;
  const proto_field *field = proto_path_leaf(cell->path);
  uint64_t bits = field->family == COSTEP_FIELD_REAL
                      ? wire_of_double(proto_to_real(field, cell->stored.value))
                      : (uint64_t)proto_to_integer(field->kind, cell->stored.value);
  buffer_add(&self->arrays[VALUES], &bits, sizeof bits);
  buffer_add(&self->arrays[IS_SET], &cell->is_set, sizeof cell->is_set);
  buffer_add(&self->arrays[FRAMES], &self->frame, sizeof self->frame);
  buffer_add(&self->arrays[TIMES], &self->time_ns, sizeof self->time_ns);
}

static costep_status harvest_status(const harvest *self, costep_error *err) {
  for (size_t i = 0; i < ARRAY_COUNT; i++) {
    TRY(buffer_status(&self->arrays[i], err));
  }
  return COSTEP_OK;
}

static costep_status take_frame(harvest *self, const costep_frame *frame, costep_error *err) {
  self->time_ns = frame->has_time ? frame->time_ns : INT64_MIN;
  proto_columns only = {.items = &self->column, .count = 1};
  proto_columns_read(&only, self->decoder, frame->data, take_row, self);
  TRY(costep_decoder_finish(self->decoder, err));
  return harvest_status(self, err);
}

// ---- Threads that work ahead of the trace

typedef struct scout {
  _Alignas(64) harvest found;  // Threads that write to one cache line would slow each other.
  osi_stretch stretch;
  pthread_t thread;
  bool is_running;
  bool has_failed;
  atomic_bool is_called_off;
} scout;

static void *run_scout(void *context) {
  scout *self = context;
  osi_stretch_start(&self->stretch);
  for (costep_frame frame; !self->has_failed && !self->is_called_off;) {
    self->found.frame = self->stretch.frame;
    if (!osi_stretch_peek(&self->stretch, &frame)) {
      break;
    }
    self->has_failed = take_frame(&self->found, &frame, NULL) != COSTEP_OK;
    osi_stretch_pass(&self->stretch, &frame);
  }
  return NULL;
}

static void wait_for(scout *ahead) {
  if (ahead->is_running) {
    pthread_join(ahead->thread, NULL);
    ahead->is_running = false;
  }
}

static void dismiss(scout *ahead) {
  ahead->is_called_off = true;
  wait_for(ahead);
  costep_decoder_free(ahead->found.decoder);
  ahead->found.decoder = NULL;
  buffer_free(&ahead->stretch.block);
  for (size_t i = 0; i < ARRAY_COUNT; i++) {
    buffer_free(&ahead->found.arrays[i]);
  }
}

// ---- The job

typedef struct gathering {
  scout scouts[MOST_THREADS - 1];
  uint64_t meeting_offsets[MOST_THREADS - 1];
  size_t scout_count;
  osi_decoding source;
  size_t channel;
  harvest found;
} gathering;

static costep_status choose_field(gathering *self, const char *text, costep_error *err) {
  const costep_trace *trace = self->source.trace;
  TRY(osi_decoding_choose(&self->source, &text, 1, err));
  for (size_t i = 0; i < trace->channel_count; i++) {
    const proto_columns *columns = &self->source.channels[i].columns;
    if (columns->count == 0) {
      continue;
    }
    if (self->found.decoder) {
      return costep_fail(err, COSTEP_USAGE, "%s: both '%s' and '%s' have %s; select one topic",
                         trace->in.path, trace->channels[self->channel].topic,
                         trace->channels[i].topic, text);
    }
    self->channel = i;
    self->found = (harvest){.column = *columns->items, .decoder = self->source.decoder};
    const proto_field *field = proto_path_leaf(columns->items->path);
    if (field->family >= COSTEP_FIELD_STRING) {
      return costep_fail(err, COSTEP_USAGE, "%s is of type %s, and not a number", text,
                         proto_kinds[field->kind].name);
    }
  }
  return COSTEP_OK;
}

static costep_status send_scouts(gathering *self, costep_error *err) {
  osi_stretch stretches[MOST_THREADS - 1];
  size_t threads = processor_count() < MOST_THREADS ? processor_count() : MOST_THREADS;
  self->scout_count = osi_divide(self->source.trace, threads, stretches);
  for (size_t i = 0; i < self->scout_count; i++) {
    scout *ahead = &self->scouts[i];
    ahead->stretch = stretches[i];
    ahead->found.column = self->found.column;
    self->meeting_offsets[i] = stretches[i].from;
    TRY(costep_decoder_new(&ahead->found.decoder, err));
    TRY(thread_start(&ahead->thread, run_scout, ahead, err));
    ahead->is_running = true;
  }
  return COSTEP_OK;
}

// What a scout has failed at is done again, this time with a word on what is wrong.
static costep_status take_over(gathering *self, scout *ahead, costep_error *err) {
  costep_trace *trace = self->source.trace;
  wait_for(ahead);
  if (ahead->has_failed || ahead->stretch.from != input_position(&trace->in)) {
    return COSTEP_OK;
  }
  for (size_t i = 0; i < ARRAY_COUNT; i++) {
    const buffer *more = &ahead->found.arrays[i];
    buffer_add(&self->found.arrays[i], more->data, more->size);
  }
  TRY(osi_stretch_hand_over(&ahead->stretch, trace, ahead->stretch.frame - self->found.frame, err));
  self->found.frame = ahead->stretch.frame;
  dismiss(ahead);
  return harvest_status(&self->found, err);
}

// Returns COSTEP_END if the trace ends before the offset.
static costep_status read_until(gathering *self, uint64_t offset, costep_error *err) {
  for (; input_position(&self->source.trace->in) < offset; self->found.frame++) {
    costep_frame frame;
    TRY(osi_decoding_next(&self->source, &frame, err));
    if (frame.channel == self->channel) {
      TRY(osi_decoding_explain(&self->source, &frame, take_frame(&self->found, &frame, err), err));
    }
  }
  return COSTEP_OK;
}

// Returns COSTEP_END if all went well.
static costep_status gather(gathering *self, costep_trace *trace, const char *field,
                            costep_error *err) {
  TRY(osi_decoding_open(&self->source, trace, err));
  TRY(choose_field(self, field, err));
  TRY(send_scouts(self, err));
  for (size_t i = 0; i < self->scout_count; i++) {
    TRY(read_until(self, self->meeting_offsets[i], err));
    TRY(take_over(self, &self->scouts[i], err));
  }
  return read_until(self, UINT64_MAX, err);
}

costep_status costep_gather(costep_trace *trace, const char *field, costep_gathered *gathered,
                            costep_error *err) {
  gathering self = {0};
  costep_status status = gather(&self, trace, field, err);
  for (size_t i = 0; i < self.scout_count; i++) {
    dismiss(&self.scouts[i]);
  }
  const buffer *arrays = self.found.arrays;
  *gathered = (costep_gathered){.count = arrays[IS_SET].size / sizeof(bool),
                                .values = arrays[VALUES].data,
                                .is_set = (bool *)arrays[IS_SET].data,
                                .frames = (uint64_t *)arrays[FRAMES].data,
                                .times_ns = (int64_t *)arrays[TIMES].data};
  if (status == COSTEP_END) {
    gathered->kind = proto_path_leaf(self.found.column.path)->family;
  } else {
    costep_gathered_free(gathered);
  }
  osi_decoding_close(&self.source);
  return status == COSTEP_END ? COSTEP_OK : status;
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
