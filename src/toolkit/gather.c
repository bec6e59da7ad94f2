// Collects numeric fields of a whole trace into arrays.
#include <costep/cat.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/thread.h"
#include "osi/decoding.h"
#include "osi/stretch.h"
#include "proto/value.h"

enum { MOST_THREADS = 8 };
// The arrays of a harvest: two for the frames, and then two for each column.
enum { FRAME_ROWS, TIMES, VALUES, IS_SET, ARRAYS_PER_COLUMN = 2 };

// What one thread has gathered.
typedef struct harvest {
  proto_columns columns;
  costep_decoder *decoder;
  buffer *arrays;
  size_t array_count;
  arena memory;
} harvest;

static costep_status harvest_open(harvest *self, const proto_columns *columns, costep_error *err) {
  for (size_t i = 0; i < columns->count; i++) {
    TRY(proto_columns_add(&self->columns, &self->memory, columns->items[i].path, err));
  }
  size_t array_count = VALUES + ARRAYS_PER_COLUMN * columns->count;
  self->arrays = ARENA_NEW(&self->memory, buffer, array_count);
  TRY(self->arrays ? COSTEP_OK : costep_fail_memory(err));
  self->array_count = array_count;
  return costep_decoder_new(&self->decoder, err);
}

static void harvest_close(harvest *self) {
  for (size_t i = 0; i < self->array_count; i++) {
    buffer_free(&self->arrays[i]);
  }
  costep_decoder_free(self->decoder);
  arena_free(&self->memory);
  *self = (harvest){0};
}

static costep_status harvest_status(const harvest *self, costep_error *err) {
  for (size_t i = 0; i < self->array_count; i++) {
    TRY(buffer_status(&self->arrays[i], err));
  }
  return COSTEP_OK;
}

static size_t count_rows(const harvest *self) {
  return self->arrays[IS_SET].size / sizeof(bool);
}

static size_t count_frames(const harvest *self) {
  return self->arrays[TIMES].size / sizeof(int64_t);
}

static void take_row(void *context, const proto_columns *row) {
  buffer *arrays = context;
  for (size_t i = 0; i < row->count; i++, arrays += ARRAYS_PER_COLUMN) {
    const proto_column *cell = &row->items[i];
    const proto_field *field = cell->leaf;
    uint64_t bits = field->family == COSTEP_FIELD_REAL
                        ? wire_of_double(proto_to_real(field, cell->stored.value))
                        : (uint64_t)proto_to_integer(field->kind, cell->stored.value);
    buffer_add(&arrays[VALUES], &bits, sizeof bits);
    buffer_add(&arrays[IS_SET], &cell->is_set, sizeof cell->is_set);
  }
}

static costep_status take_frame(harvest *self, const costep_frame *frame, costep_error *err) {
  size_t rows_before = count_rows(self);
  proto_columns_read(&self->columns, self->decoder, frame->data, take_row, self->arrays);
  uint32_t rows = (uint32_t)(count_rows(self) - rows_before);  // Fewer than the frame has bytes.
  int64_t time_ns = frame->has_time ? frame->time_ns : INT64_MIN;
  buffer_add(&self->arrays[FRAME_ROWS], &rows, sizeof rows);
  buffer_add(&self->arrays[TIMES], &time_ns, sizeof time_ns);
  TRY(costep_decoder_finish(self->decoder, err));
  return harvest_status(self, err);
}

static void *take_array(buffer *array) {
  void *data = array->data;
  *array = (buffer){0};
  return data;
}

static costep_status hand_out(harvest *self, costep_gathered *gathered, costep_error *err) {
  costep_gathered_column *columns = calloc(self->columns.count, sizeof *columns);
  if (!columns) {
    return costep_fail_memory(err);
  }
  *gathered = (costep_gathered){.row_count = count_rows(self),
                                .columns = columns,
                                .column_count = self->columns.count,
                                .frame_count = count_frames(self)};
  buffer *arrays = self->arrays;
  gathered->frame_rows = take_array(&arrays[FRAME_ROWS]);
  gathered->times_ns = take_array(&arrays[TIMES]);
  for (size_t i = 0; i < self->columns.count; i++, arrays += ARRAYS_PER_COLUMN) {
    columns[i].kind = self->columns.items[i].leaf->family;
    columns[i].values = take_array(&arrays[VALUES]);
    columns[i].is_set = take_array(&arrays[IS_SET]);
  }
  return COSTEP_OK;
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
  for (costep_frame frame; !self->has_failed && !self->is_called_off;) {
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
  harvest_close(&ahead->found);
  buffer_free(&ahead->stretch.block);
}

// ---- The job

typedef struct gathering {
  scout scouts[MOST_THREADS - 1];
  size_t scout_count;
  osi_decoding source;
  size_t channel;
  harvest found;
} gathering;

static costep_status check_numbers(const proto_columns *columns, costep_strings fields,
                                   costep_error *err) {
  for (size_t i = 0; i < fields.count; i++) {
    const proto_field *field = columns->items[i].leaf;
    if (field->family >= COSTEP_FIELD_STRING) {
      return costep_fail(err, COSTEP_USAGE, "%s is of type %s, and not a number", fields.items[i],
                         proto_kinds[field->kind].name);
    }
  }
  return COSTEP_OK;
}

static costep_status choose_channel(gathering *self, costep_strings fields, costep_error *err) {
  const costep_trace *trace = self->source.trace;
  TRY(fields.count > 0 ? COSTEP_OK : costep_fail(err, COSTEP_USAGE, "no field is named"));
  TRY(osi_decoding_choose(&self->source, fields.items, fields.count, err));
  for (size_t i = 0; i < trace->channel_count; i++) {
    const proto_columns *columns = &self->source.channels[i].columns;
    if (columns->count == 0) {
      continue;
    }
    if (self->found.arrays) {
      return costep_fail(err, COSTEP_USAGE, "%s: both '%s' and '%s' have %s; select one topic",
                         trace->in.path, trace->channels[self->channel].topic,
                         trace->channels[i].topic, fields.items[0]);
    }
    self->channel = i;
    TRY(check_numbers(columns, fields, err));
    TRY(harvest_open(&self->found, columns, err));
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
    TRY(harvest_open(&ahead->found, &self->found.columns, err));
    TRY(thread_start(&ahead->thread, run_scout, ahead, err));
    ahead->is_running = true;
  }
  return COSTEP_OK;
}

// What a scout has failed at is done again, this time with a word on what is wrong.
static costep_status take_over(gathering *self, scout *ahead, costep_error *err) {
  costep_trace *trace = self->source.trace;
  ahead->is_called_off = ahead->stretch.from != input_position(&trace->in);
  wait_for(ahead);
  if (ahead->has_failed || ahead->is_called_off) {
    return COSTEP_OK;
  }
  for (size_t i = 0; i < self->found.array_count; i++) {
    const buffer *more = &ahead->found.arrays[i];
    buffer_add(&self->found.arrays[i], more->data, more->size);
  }
  TRY(osi_stretch_hand_over(&ahead->stretch, trace, count_frames(&ahead->found), err));
  dismiss(ahead);
  return harvest_status(&self->found, err);
}

// Returns COSTEP_END if the trace ends before the offset.
static costep_status read_until(gathering *self, uint64_t offset, costep_error *err) {
  while (input_position(&self->source.trace->in) < offset) {
    costep_frame frame;
    TRY(osi_decoding_next(&self->source, &frame, err));
    if (frame.channel == self->channel) {
      TRY(osi_decoding_explain(&self->source, &frame, take_frame(&self->found, &frame, err), err));
    }
  }
  return COSTEP_OK;
}

// Returns COSTEP_END if all went well.
static costep_status gather(gathering *self, costep_trace *trace, costep_strings fields,
                            costep_error *err) {
  TRY(osi_decoding_open(&self->source, trace, err));
  TRY(choose_channel(self, fields, err));
  TRY(send_scouts(self, err));
  for (size_t i = 0; i < self->scout_count; i++) {
    TRY(read_until(self, self->scouts[i].stretch.from, err));
    TRY(take_over(self, &self->scouts[i], err));
  }
  return read_until(self, UINT64_MAX, err);
}

costep_status costep_gather(costep_trace *trace, costep_strings fields, costep_gathered *gathered,
                            costep_error *err) {
  gathering self = {0};
  costep_status status = gather(&self, trace, fields, err);
  for (size_t i = 0; i < self.scout_count; i++) {
    dismiss(&self.scouts[i]);
  }
  *gathered = (costep_gathered){0};
  status = status == COSTEP_END ? hand_out(&self.found, gathered, err) : status;
  harvest_close(&self.found);
  osi_decoding_close(&self.source);
  return status;
}

void costep_gathered_free(costep_gathered *gathered) {
  if (gathered) {
    for (size_t i = 0; i < gathered->column_count; i++) {
      free(gathered->columns[i].values);
      free(gathered->columns[i].is_set);
    }
    free(gathered->columns);
    free(gathered->frame_rows);
    free(gathered->times_ns);
    *gathered = (costep_gathered){0};
  }
}
