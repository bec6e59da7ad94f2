// CDL.Discrete: sampling, by a clock or by a trigger.
#ifndef COSTEP_BLOCKS_DISCRETE_H
#define COSTEP_BLOCKS_DISCRETE_H

#include "block.h"

struct sampler {
  cell period_s, start;
  block_clock clock;
  cell sample, has_ticked;
};

static inline void discrete_sampler(block *b) {
  struct sampler *self = b->self;
  self->has_ticked.integer = ticks(b, &self->clock, self->period_s.real, 0);
  if (self->has_ticked.integer || is_starting(b)) {
    b->y->real = real_input(b, 0);
  }
}

// It shows its sample one round late.
static inline void discrete_zero_order_hold(block *b) {
  struct sampler *self = b->self;
  self->has_ticked.integer = ticks(b, &self->clock, self->period_s.real, 0);
  b->y->real = is_starting(b) ? 0 : self->sample.real;
}

static inline void discrete_zero_order_hold_update(block *b) {
  struct sampler *self = b->self;
  if (self->has_ticked.integer || is_starting(b)) {
    self->sample.real = real_input(b, 0);
  }
}

static inline void discrete_unit_delay(block *b) {
  struct sampler *self = b->self;
  self->has_ticked.integer = ticks(b, &self->clock, self->period_s.real, 0);
  if (is_starting(b)) {
    b->y->real = self->sample.real = self->start.real;
  } else if (self->has_ticked.integer) {
    b->y->real = self->sample.real;
  }
}

static inline void discrete_unit_delay_update(block *b) {
  struct sampler *self = b->self;
  if (self->has_ticked.integer) {
    self->sample.real = real_input(b, 0);
  }
}

struct first_order_hold {
  cell period_s;
  block_clock clock;
  cell sample, has_ticked, from_s, from, slope;
};

// In each period it draws the line from the sample before the last to the last.
static inline void discrete_first_order_hold(block *b) {
  struct first_order_hold *self = b->self;
  if (!is_flowing(b)) {
    self->has_ticked.integer = ticks(b, &self->clock, self->period_s.real, 0);
    if (self->has_ticked.integer || is_starting(b)) {
      self->from_s.real = b->time_s;
      self->from.real = self->sample.real;
    }
  }
  b->y->real = self->from.real + self->slope.real * (b->time_s - self->from_s.real);
}

static inline void discrete_first_order_hold_update(block *b) {
  struct first_order_hold *self = b->self;
  if (self->has_ticked.integer || is_starting(b)) {
    double period_s = self->period_s.real;
    bool is_first = is_starting(b) || b->time_s <= self->clock.origin_s.real + period_s / 2;
    self->sample.real = real_input(b, 0);
    self->slope.real = is_first ? 0 : (self->sample.real - self->from.real) / period_s;
  }
  if (is_starting(b)) {
    self->from = self->sample;
    start_output(b, self->sample.real);
  }
}

struct triggered {
  cell start;
  cell trigger;
};

static inline void discrete_triggered_sampler(block *b) {
  struct triggered *self = b->self;
  if (is_triggered(b, &self->trigger, boolean_input(b, 1)) || is_starting(b)) {
    b->y->real = is_starting(b) ? self->start.real : real_input(b, 0);
  }
}

static inline void discrete_triggered_max(block *b) {
  struct triggered *self = b->self;
  if (is_triggered(b, &self->trigger, boolean_input(b, 1)) || is_starting(b)) {
    b->y->real = is_starting(b) ? real_input(b, 0) : larger(b->y->real, fabs(real_input(b, 0)));
  }
}

struct moving_mean {
  cell capacity;
  cell trigger, count, next;
  cell samples[];
};

static inline void discrete_triggered_moving_mean(block *b) {
  struct moving_mean *self = b->self;
  block_require(b, self->capacity.integer > 0, "n must be at least 1");
  if (is_starting(b)) {
    self->count.integer = self->next.integer = 0;
  }
  if ((rises(b, &self->trigger, boolean_input(b, 1)) || is_starting(b)) && !b->refusal) {
    self->samples[self->next.integer].real = real_input(b, 0);
    self->next.integer = (self->next.integer + 1) % self->capacity.integer;
    self->count.integer += self->count.integer < self->capacity.integer;
    double sum = 0;
    for (int32_t i = 0; i < self->count.integer; i++) {
      sum += self->samples[i].real;
    }
    b->y->real = sum / self->count.integer;
  }
}

#endif
