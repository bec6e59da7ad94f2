// The blocks that make something discrete of a real, and so raise state events.
#ifndef COSTEP_BLOCKS_COMPARISONS_H
#define COSTEP_BLOCKS_COMPARISONS_H

#include "block.h"

struct comparison {
  cell band, start, threshold;
  cell margin;
};

// All of the hysteresis lies on the side where the output is released.
static inline void compare(block *b, double u, double threshold) {
  struct comparison *self = b->self;
  bool was_over = is_starting(b) ? self->start.integer : b->y->integer;
  double level = was_over && self->band.real >= 1e-10 ? threshold - self->band.real : threshold;
  decide(b, b->y, &self->margin, u > level, u - level);
}

static inline void real_greater(block *b) {
  compare(b, real_input(b, 0), real_input(b, 1));
}

static inline void real_less(block *b) {
  compare(b, -real_input(b, 0), -real_input(b, 1));
}

static inline void real_greater_threshold(block *b) {
  const struct comparison *self = b->self;
  compare(b, real_input(b, 0), self->threshold.real);
}

static inline void real_less_threshold(block *b) {
  const struct comparison *self = b->self;
  compare(b, -real_input(b, 0), -self->threshold.real);
}

struct hysteresis {
  cell low, high, start;
  cell margin;
};

static inline void real_hysteresis(block *b) {
  struct hysteresis *self = b->self;
  block_require(b, self->high.real > self->low.real, "uHigh must be greater than uLow");
  double u = real_input(b, 0);
  if (is_starting(b) ? self->start.integer : b->y->integer) {
    decide(b, b->y, &self->margin, u >= self->low.real, u - self->low.real);
  } else {
    decide(b, b->y, &self->margin, u > self->high.real, u - self->high.real);
  }
}

// A whole number that is held between events.
typedef struct held_whole {
  cell value, margin;
} held_whole;

// `whole` is what `exact` gives now. Each whole stands for the range of width 1 from whole +
// `from`.
static inline double hold_whole(const block *b, held_whole *held, double whole, double exact,
                                double from) {
  if (!is_flowing(b)) {
    held->value.real = whole;
    return whole;
  }
  double low = held->value.real + from;
  bool is_current = whole == held->value.real || (isnan(whole) && isnan(held->value.real));
  held->margin.real = margin_of(is_current, smaller(exact - low, low + 1 - exact));
  return held->value.real;
}

struct rounding {
  cell digits;
  cell scale;
  held_whole whole;
};

static inline void real_round(block *b) {
  struct rounding *self = b->self;
  if (is_starting(b)) {
    self->scale.real = pow(10, self->digits.integer);
  }
  double scaled = real_input(b, 0) * self->scale.real;
  b->y->real = hold_whole(b, &self->whole, nearest_whole(scaled), scaled, -0.5) / self->scale.real;
}

static inline void real_to_integer(block *b) {
  double u = real_input(b, 0);
  b->y->integer = integer_of(hold_whole(b, b->self, nearest_whole(u), u, -0.5));
}

static inline void real_modulo(block *b) {
  double ratio = real_input(b, 0) / real_input(b, 1);
  b->y->real = real_input(b, 0) - hold_whole(b, b->self, floor(ratio), ratio, 0) * real_input(b, 1);
}

struct sort {
  cell is_ascending;
  cell margin;
  cell held[];  // The ranks of the last event.
};

// How far the input at rank `later` lies beyond the one at rank `earlier`. Ranks count from 1.
static inline double sort_gap(const block *b, cell earlier, cell later) {
  const struct sort *self = b->self;
  double gap =
      real_input(b, (uint32_t)later.integer - 1) - real_input(b, (uint32_t)earlier.integer - 1);
  return self->is_ascending.integer ? gap : -gap;
}

// Shell's method with halved strides, which orders equal inputs as Modelica's sort does.
static inline void sort_ranks(const block *b, cell *ranks) {
  for (uint32_t i = 0; i < b->input_count; i++) {
    ranks[i].integer = (int32_t)i + 1;
  }
  for (uint32_t stride = b->input_count / 2; stride > 0; stride /= 2) {
    for (uint32_t i = stride; i < b->input_count; i++) {
      cell moved = ranks[i];
      uint32_t to = i;
      for (; to >= stride && sort_gap(b, ranks[to - stride], moved) < 0; to -= stride) {
        ranks[to] = ranks[to - stride];
      }
      ranks[to] = moved;
    }
  }
}

// The ranks always belong to the values, as in the library, where sorting raises no event. Here it
// does, for the sake of the discrete blocks that read the ranks.
static inline void real_sort(block *b) {
  struct sort *self = b->self;
  cell *ranks = b->y + b->input_count;
  bool is_current = true;
  double least_gap = FLT_MAX;
  sort_ranks(b, ranks);
  for (uint32_t i = 0; i < b->input_count; i++) {
    b->y[i].real = real_input(b, (uint32_t)ranks[i].integer - 1);
    self->held[i] = is_flowing(b) ? self->held[i] : ranks[i];
    is_current &= self->held[i].integer == ranks[i].integer;
    if (i > 0) {
      least_gap = smaller(sort_gap(b, self->held[i - 1], self->held[i]), least_gap);
    }
  }
  self->margin.real = margin_of(is_current, least_gap);
}

#endif
