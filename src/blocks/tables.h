// The three TimeTable sources. Each row holds a time, and then a value for each output.
#ifndef COSTEP_BLOCKS_TABLES_H
#define COSTEP_BLOCKS_TABLES_H

#include "block.h"

typedef struct table_view {
  const cell *cells;
  uint32_t width;
  int32_t rows;
  double time_scale;
} table_view;

static inline const cell *table_values(const table_view *table, int32_t row) {
  return table->cells + (uint32_t)row * table->width + 1;
}

static inline double table_time(const table_view *table, int32_t row) {
  return table->time_scale * table_values(table, row)[-1].real;
}

// The last row whose time, counted from `origin_s`, is not after `time_s`. -1 if there is none.
static inline int32_t table_find(const table_view *table, double origin_s, double time_s) {
  int32_t low = -1;
  for (int32_t high = table->rows; high - low > 1;) {
    int32_t middle = low + (high - low) / 2;
    *(origin_s + table_time(table, middle) <= time_s ? &low : &high) = middle;
  }
  return low;
}

static inline void table_check(block *b, const table_view *table) {
  block_require(b, table->rows > 0, "its table is empty");
  block_require(b, table->time_scale > 0, "timeScale must be greater than 0");
  for (int32_t row = 1; is_starting(b) && row < table->rows; row++) {
    block_require(b, table_time(table, row) >= table_time(table, row - 1),
                  "the times in its table must not decrease");
  }
}

struct schedule {
  cell rows, time_scale, period_s;
  cell next_s;
  cell table[];
};

static inline void schedule_check(block *b, const table_view *table, bool is_boolean) {
  table_check(b, table);
  for (int32_t row = 0; row < table->rows; row++) {
    block_require(b, row > 0 || table_time(table, row) == 0, "its table must start at time 0");
    for (uint32_t i = 0; i < b->output_count; i++) {
      double value = table_values(table, row)[i].real;
      block_require(b, value == integer_of(value), "its table must hold whole numbers");
      block_require(b, !is_boolean || value == 0 || value == 1, "its table must hold 0 and 1");
    }
  }
}

// Rows are looked up with a microsecond of slack, as the library does.
static inline void schedule_play(block *b, bool is_boolean) {
  struct schedule *self = b->self;
  table_view table = {self->table, b->output_count + 1, self->rows.integer, self->time_scale.real};
  double period_s = self->period_s.real;
  if (is_starting(b)) {
    (void)period_origin(b, period_s, 0);
    schedule_check(b, &table, is_boolean);
  }
  if (b->refusal || !(is_starting(b) || is_due(b, self->next_s.real))) {
    return;
  }
  double number = period_number(b, 0, period_s);
  int32_t row = table_find(&table, number * period_s, b->reach_s + 1e-6);
  bool is_last = row + 1 == table.rows || table_time(&table, row + 1) >= period_s;
  self->next_s.real =
      is_last ? (number + 1) * period_s : number * period_s + table_time(&table, row + 1);
  wake_at(b, self->next_s.real);
  for (uint32_t i = 0; i < b->output_count; i++) {
    b->y[i].integer = integer_of(table_values(&table, row)[i].real);
  }
}

static inline void source_integer_table(block *b) {
  schedule_play(b, false);
}

static inline void source_logical_table(block *b) {
  schedule_play(b, true);
}

enum { SMOOTHNESS_LINEAR = 1, SMOOTHNESS_CONSTANT };
enum { EXTRAPOLATION_HOLD = 1, EXTRAPOLATION_LINEAR, EXTRAPOLATION_PERIODIC };
enum { BEFORE_TIME_ZERO = -2 };

struct real_table {
  cell rows, time_scale, smoothness, extrapolation;
  cell row, origin_s, next_s;
  cell offsets[];  // One for each output. The table follows.
};

static inline void real_table_seek(block *b, struct real_table *self, const table_view *table) {
  int32_t last = table->rows - 1;
  double first_s = table_time(table, 0);
  double period_s = table_time(table, last) - first_s;
  bool is_periodic = self->extrapolation.integer == EXTRAPOLATION_PERIODIC;
  if (!is_periodic && !is_due(b, 0)) {
    self->row.integer = BEFORE_TIME_ZERO;
    self->next_s.real = 0;
    return;
  }
  bool repeats = is_periodic && period_s > 0;
  double number = repeats ? period_number(b, first_s, period_s) : 0;
  self->origin_s.real = number * period_s;
  int32_t row = table_find(table, self->origin_s.real, b->reach_s);
  row = !repeats ? row : row < 0 ? 0 : row < last ? row : last - 1;
  self->row.integer = row;
  self->next_s.real = repeats && row + 1 == last ? first_s + (number + 1) * period_s
                      : row < last               ? self->origin_s.real + table_time(table, row + 1)
                                                 : HUGE_VAL;
}

static inline double real_table_value(const block *b, const struct real_table *self,
                                      const table_view *table, uint32_t column) {
  int32_t row = self->row.integer;
  int32_t last = table->rows - 1;
  bool is_inside = row >= 0 && row < last;
  if (row == BEFORE_TIME_ZERO) {
    return 0;
  }
  double nearest = table_values(table, row < 0 ? 0 : row)[column].real;
  if (is_inside ? self->smoothness.integer == SMOOTHNESS_CONSTANT
                : self->extrapolation.integer != EXTRAPOLATION_LINEAR || last == 0) {
    return nearest;
  }
  row = row < 0 ? 0 : row < last ? row : last - 1;
  double from_s = self->origin_s.real + table_time(table, row);
  double to_s = self->origin_s.real + table_time(table, row + 1);
  double from = table_values(table, row)[column].real;
  double to = table_values(table, row + 1)[column].real;
  if (is_inside) {
    return along_line(from_s, from, to_s, to, b->time_s);
  }
  return to_s > from_s ? from + (to - from) * (b->time_s - from_s) / (to_s - from_s) : nearest;
}

// Unless it is periodic, it gives only its offsets before time zero.
static inline void source_real_table(block *b) {
  struct real_table *self = b->self;
  table_view table = {self->offsets + b->output_count, b->output_count + 1, self->rows.integer,
                      self->time_scale.real};
  table_check(b, &table);
  if (b->refusal) {
    return;
  }
  if (is_starting(b) || (!is_flowing(b) && is_due(b, self->next_s.real))) {
    real_table_seek(b, self, &table);
    wake_at(b, self->next_s.real);
  }
  for (uint32_t i = 0; i < b->output_count; i++) {
    b->y[i].real = self->offsets[i].real + real_table_value(b, self, &table, i);
  }
}

#endif
