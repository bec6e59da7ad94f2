// CDL.Logical: gates, edges and latches.
#ifndef COSTEP_BLOCKS_LOGICAL_H
#define COSTEP_BLOCKS_LOGICAL_H

#include "block.h"

static inline void logical_and(block *b) {
  b->y->integer = integer_input(b, 0) & integer_input(b, 1);
}

static inline void logical_or(block *b) {
  b->y->integer = integer_input(b, 0) | integer_input(b, 1);
}

static inline void logical_nand(block *b) {
  b->y->integer = !(boolean_input(b, 0) && boolean_input(b, 1));
}

static inline void logical_nor(block *b) {
  b->y->integer = !(boolean_input(b, 0) || boolean_input(b, 1));
}

static inline void logical_xor(block *b) {
  b->y->integer = boolean_input(b, 0) != boolean_input(b, 1);
}

static inline void logical_not(block *b) {
  b->y->integer = !boolean_input(b, 0);
}

static inline uint32_t count_true(const block *b) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < b->input_count; i++) {
    count += boolean_input(b, i);
  }
  return count;
}

static inline void logical_multi_and(block *b) {
  b->y->integer = b->input_count > 0 && count_true(b) == b->input_count;
}

static inline void logical_multi_or(block *b) {
  b->y->integer = count_true(b) > 0;
}

struct edge {
  cell start;
  cell before;
};

// 1 if the input has risen since the last round, -1 if it has fallen, and 0 if neither.
static inline int input_trend(block *b) {
  struct edge *self = b->self;
  int32_t now = integer_input(b, 0);
  int32_t before = previous(b, &self->before, self->start.integer, now);
  return (now > before) - (now < before);
}

static inline void logical_edge(block *b) {
  b->y->integer = input_trend(b) > 0;
}

static inline void logical_falling_edge(block *b) {
  b->y->integer = input_trend(b) < 0;
}

static inline void logical_change(block *b) {
  b->y->integer = input_trend(b) != 0;
}

static inline void integer_change(block *b) {
  int trend = input_trend(b);
  b->y[0].integer = trend != 0;
  b->y[1].integer = trend > 0;
  b->y[2].integer = trend < 0;
}

static inline void logical_pre(block *b) {
  const struct edge *self = b->self;
  b->y->integer = is_starting(b) ? self->start.integer : self->before.integer;
}

static inline void logical_pre_update(block *b) {
  (void)input_trend(b);
}

struct latch {
  cell set, clear;
};

static inline void latch_follow(const block *b, struct latch *self, cell *y, bool set, bool clear) {
  bool is_set = rises(b, &self->set, set);
  if (rises(b, &self->clear, clear) || is_set || is_starting(b)) {
    y->integer = set && !clear;
  }
}

static inline void logical_latch(block *b) {
  latch_follow(b, b->self, b->y, boolean_input(b, 0), boolean_input(b, 1));
}

static inline void logical_toggle(block *b) {
  struct latch *self = b->self;
  bool flips = rises(b, &self->set, boolean_input(b, 0));
  bool is_on = is_starting(b) ? boolean_input(b, 0) : flips != (b->y->integer != 0);
  b->y->integer = is_on && !boolean_input(b, 1);
}

struct assertion {
  cell alarm;
};

static inline void utility_assert(block *b) {
  struct assertion *self = b->self;
  self->alarm.integer = !boolean_input(b, 0);
}

#endif
