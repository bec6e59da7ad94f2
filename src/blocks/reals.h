// CDL.Reals and CDL.Conversions: the blocks that are plain functions of their inputs.
#ifndef COSTEP_BLOCKS_REALS_H
#define COSTEP_BLOCKS_REALS_H

#include "block.h"

static inline void real_add(block *b) {
  b->y->real = real_input(b, 0) + real_input(b, 1);
}

static inline void real_subtract(block *b) {
  b->y->real = real_input(b, 0) - real_input(b, 1);
}

static inline void real_multiply(block *b) {
  b->y->real = real_input(b, 0) * real_input(b, 1);
}

static inline void real_divide(block *b) {
  b->y->real = real_input(b, 0) / real_input(b, 1);
}

static inline void real_average(block *b) {
  b->y->real = 0.5 * (real_input(b, 0) + real_input(b, 1));
}

static inline void real_add_parameter(block *b) {
  b->y->real = real_input(b, 0) + real_parameter(b, 0);
}

static inline void real_multiply_by_parameter(block *b) {
  b->y->real = real_parameter(b, 0) * real_input(b, 0);
}

static inline void real_max(block *b) {
  b->y->real = larger(real_input(b, 0), real_input(b, 1));
}

static inline void real_min(block *b) {
  b->y->real = smaller(real_input(b, 0), real_input(b, 1));
}

static inline void real_switch(block *b) {
  b->y->real = boolean_input(b, 1) ? real_input(b, 0) : real_input(b, 2);
}

static inline void real_abs(block *b) {
  b->y->real = fabs(real_input(b, 0));
}

static inline void real_sqrt(block *b) {
  b->y->real = sqrt(real_input(b, 0));
}

static inline void real_exp(block *b) {
  b->y->real = exp(real_input(b, 0));
}

static inline void real_log(block *b) {
  b->y->real = log(real_input(b, 0));
}

static inline void real_log10(block *b) {
  b->y->real = log10(real_input(b, 0));
}

static inline void real_sin(block *b) {
  b->y->real = sin(real_input(b, 0));
}

static inline void real_cos(block *b) {
  b->y->real = cos(real_input(b, 0));
}

static inline void real_tan(block *b) {
  b->y->real = tan(real_input(b, 0));
}

static inline void real_asin(block *b) {
  b->y->real = asin(real_input(b, 0));
}

static inline void real_acos(block *b) {
  b->y->real = acos(real_input(b, 0));
}

static inline void real_atan(block *b) {
  b->y->real = atan(real_input(b, 0));
}

static inline void real_atan2(block *b) {
  b->y->real = atan2(real_input(b, 0), real_input(b, 1));
}

static inline void real_limiter(block *b) {
  double low = real_parameter(b, 0);
  double high = real_parameter(b, 1);
  block_require(b, low < high, "uMin must be less than uMax");
  b->y->real = clipped(real_input(b, 0), low, high);
}

struct line {
  cell limits_below, limits_above;
  cell alarm;
};

static inline void real_line(block *b) {
  struct line *self = b->self;
  double x1 = real_input(b, 0);
  double x2 = real_input(b, 2);
  double f2 = real_input(b, 3);
  double slope = (f2 - real_input(b, 1)) / (x2 - x1);
  double x = real_input(b, 4);
  x = self->limits_below.integer ? larger(x1, x) : x;
  x = self->limits_above.integer ? smaller(x2, x) : x;
  b->y->real = (f2 - slope * x2) + slope * x;
  self->alarm.integer = !(x2 > x1) && (self->limits_below.integer || self->limits_above.integer);
}

// MatrixGain, and MultiSum as a matrix of one row.
static inline void real_weighted_sums(block *b) {
  for (uint32_t row = 0; row < b->output_count; row++) {
    double sum = 0;
    for (uint32_t i = 0; i < b->input_count; i++) {
      sum += real_parameter(b, row * b->input_count + i) * real_input(b, i);
    }
    b->y[row].real = sum;
  }
}

// Of no input at all, Modelica's max is the least number and its min the greatest.
static inline double extreme(const block *b, bool is_max, uint32_t first, uint32_t count,
                             uint32_t stride) {
  double best = count > 0 ? real_input(b, first) : is_max ? -DBL_MAX : DBL_MAX;
  for (uint32_t i = 1; i < count; i++) {
    double next = real_input(b, first + i * stride);
    best = is_max ? larger(best, next) : smaller(best, next);
  }
  return best;
}

static inline void real_multi_max(block *b) {
  b->y->real = extreme(b, true, 0, b->input_count, 1);
}

static inline void real_multi_min(block *b) {
  b->y->real = extreme(b, false, 0, b->input_count, 1);
}

static inline void matrix_extremes(block *b, bool is_max) {
  bool is_by_row = integer_parameter(b, 0);
  for (uint32_t i = 0; i < b->output_count; i++) {
    uint32_t count = b->input_count / b->output_count;
    b->y[i].real = is_by_row ? extreme(b, is_max, i * count, count, 1)
                             : extreme(b, is_max, i, count, b->output_count);
  }
}

static inline void real_matrix_max(block *b) {
  matrix_extremes(b, true);
}

static inline void real_matrix_min(block *b) {
  matrix_extremes(b, false);
}

// The parameters of these two are the values for false and for true.
static inline void boolean_to_real(block *b) {
  b->y->real = real_parameter(b, boolean_input(b, 0));
}

static inline void boolean_to_integer(block *b) {
  b->y->integer = integer_parameter(b, boolean_input(b, 0));
}

static inline void integer_to_real(block *b) {
  b->y->real = integer_input(b, 0);
}

#endif
