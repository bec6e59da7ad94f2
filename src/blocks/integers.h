// CDL.Integers. They have 32 bits, and wrap around.
#ifndef COSTEP_BLOCKS_INTEGERS_H
#define COSTEP_BLOCKS_INTEGERS_H

#include "block.h"

static inline int32_t wrapped(int64_t value) {
  return (int32_t)(uint32_t)value;
}

static inline void integer_add(block *b) {
  b->y->integer = wrapped((int64_t)integer_input(b, 0) + integer_input(b, 1));
}

static inline void integer_subtract(block *b) {
  b->y->integer = wrapped((int64_t)integer_input(b, 0) - integer_input(b, 1));
}

static inline void integer_multiply(block *b) {
  b->y->integer = wrapped((int64_t)integer_input(b, 0) * integer_input(b, 1));
}

static inline void integer_add_parameter(block *b) {
  b->y->integer = wrapped((int64_t)integer_input(b, 0) + integer_parameter(b, 0));
}

static inline void integer_abs(block *b) {
  b->y->integer =
      integer_input(b, 0) < 0 ? wrapped(-(int64_t)integer_input(b, 0)) : integer_input(b, 0);
}

static inline void integer_max(block *b) {
  b->y->integer = integer_input(b, integer_input(b, 0) > integer_input(b, 1) ? 0 : 1);
}

static inline void integer_min(block *b) {
  b->y->integer = integer_input(b, integer_input(b, 0) < integer_input(b, 1) ? 0 : 1);
}

static inline void integer_switch(block *b) {
  b->y->integer = boolean_input(b, 1) ? integer_input(b, 0) : integer_input(b, 2);
}

static inline void integer_equal(block *b) {
  b->y->integer = integer_input(b, 0) == integer_input(b, 1);
}

static inline void integer_greater(block *b) {
  b->y->integer = integer_input(b, 0) > integer_input(b, 1);
}

static inline void integer_greater_threshold(block *b) {
  b->y->integer = integer_input(b, 0) > integer_parameter(b, 0);
}

static inline void integer_greater_equal(block *b) {
  b->y->integer = integer_input(b, 0) >= integer_input(b, 1);
}

static inline void integer_greater_equal_threshold(block *b) {
  b->y->integer = integer_input(b, 0) >= integer_parameter(b, 0);
}

static inline void integer_less(block *b) {
  b->y->integer = integer_input(b, 0) < integer_input(b, 1);
}

static inline void integer_less_threshold(block *b) {
  b->y->integer = integer_input(b, 0) < integer_parameter(b, 0);
}

static inline void integer_less_equal(block *b) {
  b->y->integer = integer_input(b, 0) <= integer_input(b, 1);
}

static inline void integer_less_equal_threshold(block *b) {
  b->y->integer = integer_input(b, 0) <= integer_parameter(b, 0);
}

static inline void integer_multi_sum(block *b) {
  int32_t sum = 0;
  for (uint32_t i = 0; i < b->input_count; i++) {
    sum = wrapped(sum + (int64_t)integer_parameter(b, i) * integer_input(b, i));
  }
  b->y->integer = sum;
}

struct counter {
  cell start;
  cell trigger, reset;
};

static inline void integer_on_counter(block *b) {
  struct counter *self = b->self;
  bool is_counted = rises(b, &self->trigger, boolean_input(b, 0));
  bool is_reset = rises(b, &self->reset, boolean_input(b, 1));
  if (is_starting(b) || is_reset || (is_counted && boolean_input(b, 1))) {
    b->y->integer = self->start.integer;
  } else if (is_counted) {
    b->y->integer = wrapped((int64_t)b->y->integer + 1);
  }
}

struct stage {
  cell count, hold_s, band, start;
  cell release_s, upper, lower, is_over_upper, is_over_lower, wants_change, margin;
};

static inline double stage_threshold(const struct stage *self, int32_t stage) {
  return (double)(stage - 1) / self->count.integer;
}

// Returns the margin.
static inline double stage_compare(const block *b, cell *is_over, double threshold, double band) {
  double u = real_input(b, 0);
  double level = is_over->integer ? threshold - band : threshold + band;
  cell margin = {0};
  decide(b, is_over, &margin, is_over->integer ? u >= level : u > level, u - level);
  return margin.real;
}

static inline void stage_select(block *b, struct stage *self) {
  double u = real_input(b, 0);
  int32_t count = self->count.integer;
  int32_t stage = integer_of(clipped(floor(u * count), 0, count - 1));
  stage -= stage > 0 && u < stage_threshold(self, stage);
  while (stage < count && u >= stage_threshold(self, stage + 1)) {
    stage++;
  }
  b->y->integer = stage;
  b->is_unsettled = true;
  self->release_s.real = b->time_s + self->hold_s.real;
  self->upper.real = stage_threshold(self, stage == count ? count : stage + 1);
  self->lower.real = stage == 0 ? self->lower.real : stage_threshold(self, stage);
}

static inline void integer_stage(block *b) {
  struct stage *self = b->self;
  block_require(b, self->count.integer > 0, "n must be at least 1");
  if (is_starting(b)) {
    b->y->integer = self->start.integer;
    self->release_s.real = b->time_s + self->hold_s.real;
    self->upper.real = self->lower.real = 0;
    self->is_over_upper.integer = false;
    self->is_over_lower.integer = true;
  }
  double upper_margin = stage_compare(b, &self->is_over_upper, self->upper.real, self->band.real);
  double lower_margin = stage_compare(b, &self->is_over_lower, self->lower.real, self->band.real);
  if (is_flowing(b)) {
    self->margin.real = smaller(upper_margin, lower_margin);
    return;
  }
  bool is_outside = self->is_over_upper.integer || !self->is_over_lower.integer;
  if (rises(b, &self->wants_change, is_outside && is_due(b, self->release_s.real))) {
    stage_select(b, self);
  }
}

#endif
