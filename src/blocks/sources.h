// The blocks that make signals from time, and the one through which a real input enters.
#ifndef COSTEP_BLOCKS_SOURCES_H
#define COSTEP_BLOCKS_SOURCES_H

#include "integers.h"

// A real input follows a line, so that events inside a step can be located. The block's one input
// is the first cell of that line.
static inline void source_input(block *b) {
  const block_line *self = (const block_line *)&b->cells[b->inputs[0]];
  b->y->real =
      along_line(self->from_s.real, self->from.real, self->to_s.real, self->to.real, b->time_s);
}

static inline void source_time(block *b) {
  b->y->real = b->time_s;
}

struct ramp_source {
  cell height, duration_s, offset, start_s;
  cell has_begun, has_ended;
};

static inline void source_ramp(block *b) {
  struct ramp_source *self = b->self;
  if (!is_flowing(b)) {
    self->has_begun.integer = is_due(b, self->start_s.real);
    self->has_ended.integer = is_due(b, self->start_s.real + self->duration_s.real);
  }
  double elapsed_s = clipped(b->time_s - self->start_s.real, 0, self->duration_s.real);
  double rise = self->has_ended.integer ? self->height.real
                                        : elapsed_s * self->height.real / self->duration_s.real;
  b->y->real = self->offset.real + (self->has_begun.integer ? rise : 0);
}

struct sine_source {
  cell amplitude, frequency_hz, phase, offset, start_s;
  cell has_begun;
};

static inline void source_sine(block *b) {
  struct sine_source *self = b->self;
  if (!is_flowing(b)) {
    self->has_begun.integer = is_due(b, self->start_s.real);
    if (self->has_begun.integer && self->frequency_hz.real != 0) {
      b->pace_s = smaller(b->pace_s, 1 / (16 * fabs(self->frequency_hz.real)));
    }
  }
  double angle = 2 * BLOCK_PI * self->frequency_hz.real * (b->time_s - self->start_s.real);
  double wave = self->has_begun.integer ? self->amplitude.real * sin(angle + self->phase.real) : 0;
  b->y->real = self->offset.real + wave;
}

struct pulse {
  cell period_s, shift_s, width, amplitude, offset;
  block_clock clock;
  cell is_on;
};

static inline bool pulse_is_on(block *b, struct pulse *self) {
  double period_s = self->period_s.real;
  if (is_starting(b)) {
    self->clock.origin_s.real = period_origin(b, period_s, self->shift_s.real);
  }
  if (is_starting(b) || is_due(b, self->clock.next_s.real)) {
    double origin_s = self->clock.origin_s.real;
    double number = period_number(b, origin_s, period_s);
    double fall_s = origin_s + self->width.real * period_s + number * period_s;
    // A pulse too narrow for time to resolve still lasts for a round.
    bool has_just_risen = !is_starting(b) && !b->is_scanned && !self->is_on.integer;
    self->is_on.integer = fall_s > b->reach_s || has_just_risen;
    self->clock.next_s.real = self->is_on.integer ? fall_s : origin_s + (number + 1) * period_s;
    wake_at(b, self->clock.next_s.real);
  }
  return self->is_on.integer;
}

static inline void source_logical_pulse(block *b) {
  b->y->integer = pulse_is_on(b, b->self);
}

static inline void source_integer_pulse(block *b) {
  struct pulse *self = b->self;
  int64_t height = pulse_is_on(b, self) ? self->amplitude.integer : 0;
  b->y->integer = wrapped(self->offset.integer + height);
}

static inline void source_real_pulse(block *b) {
  struct pulse *self = b->self;
  b->y->real = self->offset.real + (pulse_is_on(b, self) ? self->amplitude.real : 0);
}

static inline void source_sample_trigger(block *b) {
  struct pulse *self = b->self;
  b->y->integer = ticks(b, &self->clock, self->period_s.real, self->shift_s.real);
}

#endif
