// CDL.Logical: the blocks that count time.
#ifndef COSTEP_BLOCKS_TIMERS_H
#define COSTEP_BLOCKS_TIMERS_H

#include "logical.h"

typedef struct on_delay {
  cell was_on, release_s;
} on_delay;

// True once `u` has been true for the delay. What is true at the start waits for `first_delay_s`.
static inline bool delayed(block *b, on_delay *self, bool u, double delay_s, double first_delay_s) {
  if (rises(b, &self->was_on, u) || is_starting(b)) {
    self->release_s.real = b->time_s + (is_starting(b) ? first_delay_s : delay_s);
  }
  return u && is_due(b, self->release_s.real);
}

struct true_delay {
  cell delay_s, delays_at_start;
  on_delay delay;
};

static inline void logical_true_delay(block *b) {
  struct true_delay *self = b->self;
  double delay_s = self->delay_s.real;
  b->y->integer = delayed(b, &self->delay, boolean_input(b, 0), delay_s,
                          self->delays_at_start.integer ? delay_s : 0);
}

// Lets `y` follow `u`, but keeps each level for its time.
static inline void hold_level(block *b, cell *y, cell *release_s, bool u, double true_s,
                              double false_s) {
  if (is_starting(b) || (u != (y->integer != 0) && is_due(b, release_s->real))) {
    y->integer = u;
    release_s->real = b->time_s + (u ? true_s : false_s);
  }
}

struct level_hold {
  cell true_s, false_s;
  cell release_s;
};

static inline void logical_true_false_hold(block *b) {
  struct level_hold *self = b->self;
  hold_level(b, b->y, &self->release_s, boolean_input(b, 0), self->true_s.real, self->false_s.real);
}

struct timer {
  cell threshold_s;
  cell was_on, entry_s, earlier_s, reset;
};

enum { TIMER_ELAPSED, TIMER_PASSED };

static inline void timer_restart(block *b, struct timer *self, double earlier_s) {
  self->entry_s.real = b->time_s;
  self->earlier_s.real = earlier_s;
  b->y[TIMER_PASSED].integer = self->threshold_s.real <= earlier_s;
}

static inline void timer_show(block *b, const struct timer *self) {
  double earlier_s = self->earlier_s.real;
  bool is_on = self->was_on.integer;
  if (is_on && !is_flowing(b) &&
      is_due(b, self->threshold_s.real + self->entry_s.real - earlier_s)) {
    b->y[TIMER_PASSED].integer = true;
  }
  b->y[TIMER_ELAPSED].real = is_on ? earlier_s + (b->time_s - self->entry_s.real) : earlier_s;
}

static inline void logical_timer(block *b) {
  struct timer *self = b->self;
  bool u = boolean_input(b, 0);
  if (!is_flowing(b)) {
    b->y[TIMER_PASSED].integer &= u || !self->was_on.integer;
    if (rises(b, &self->was_on, u) || is_starting(b)) {
      timer_restart(b, self, 0);
    }
  }
  timer_show(b, self);
}

static inline void logical_timer_accumulating(block *b) {
  struct timer *self = b->self;
  bool u = boolean_input(b, 0);
  if (!is_flowing(b)) {
    bool has_fallen = self->was_on.integer && !u;
    bool has_risen = rises(b, &self->was_on, u);
    if (rises(b, &self->reset, boolean_input(b, 1)) || is_starting(b)) {
      timer_restart(b, self, 0);
    } else if (has_risen) {
      timer_restart(b, self, self->earlier_s.real);
    } else if (has_fallen) {
      self->earlier_s.real += b->time_s - self->entry_s.real;
    }
  }
  timer_show(b, self);
}

struct proof {
  cell debounce_s, feedback_s;
  on_delay measured_on, measured_off, unsteady, wanted_on, wanted_off;
  cell agreed, alarm;
  struct latch locked_false, locked_true;
};

// The measurement is checked once it is steady, or has had its time to follow the command. If it
// does not become steady in that time, both outputs are raised. Steady agreement clears them.
static inline void logical_proof(block *b) {
  struct proof *self = b->self;
  bool wanted = boolean_input(b, 0);
  bool measured = boolean_input(b, 1);
  double wait_s = self->feedback_s.real + self->debounce_s.real;
  self->alarm.integer = self->feedback_s.real < self->debounce_s.real;
  bool is_on = delayed(b, &self->measured_on, measured, self->debounce_s.real, 0);
  bool is_off = delayed(b, &self->measured_off, !measured, self->debounce_s.real, 0);
  bool is_steady = is_on || is_off;
  bool is_unsteady = delayed(b, &self->unsteady, !is_steady, wait_s, wait_s);
  bool waited_for_on = delayed(b, &self->wanted_on, wanted, wait_s, 0);
  bool waited_for_off = delayed(b, &self->wanted_off, !wanted, wait_s, 0);
  bool agrees = wanted ? is_on : is_off;
  bool disagrees = !agrees && (is_steady || waited_for_on || waited_for_off);
  bool clears = !previous(b, &self->agreed, false, agrees) && agrees;
  latch_follow(b, &self->locked_false, &b->y[0], is_unsteady || (disagrees && wanted), clears);
  latch_follow(b, &self->locked_true, &b->y[1], is_unsteady || (disagrees && !wanted), clears);
}

struct variable_pulse {
  cell period_s, restart_change, shortest_s;
  cell sampled_width, has_moved, had_moved, origin_s, cycle_s, is_on, release_s, margin, alarm;
};

// The cycle starts anew when the width has moved far enough from the one that was last sampled.
static inline void logical_variable_pulse(block *b) {
  struct variable_pulse *self = b->self;
  double width = real_input(b, 0);
  double shortest_s = self->shortest_s.real;
  double period_s = larger(self->period_s.real, 2.02 * shortest_s);
  block_require(b, period_s > 100 * time_resolution(b->time_s), "its period is too short");
  self->alarm.integer = self->period_s.real < 2 * shortest_s;
  bool had_moved = self->has_moved.integer && !is_starting(b);
  if (!is_flowing(b) && rises(b, &self->had_moved, had_moved)) {
    self->sampled_width.real = width;
  }
  double excess = fabs(self->sampled_width.real - width) - self->restart_change.real;
  decide(b, &self->has_moved, &self->margin, excess > 0, excess);
  if (is_flowing(b)) {
    double end_s = self->cycle_s.real + width * period_s;
    double margin = margin_of((b->reach_s < end_s) == self->is_on.integer, end_s - b->reach_s);
    self->margin.real = smaller(self->margin.real, margin);
    return;
  }
  b->is_unsettled |= self->has_moved.integer != had_moved && !is_starting(b);
  if (is_starting(b) || (self->has_moved.integer && !had_moved)) {
    self->origin_s.real = b->time_s;
  }
  double number = period_number(b, self->origin_s.real, period_s);
  self->cycle_s.real = self->origin_s.real + number * period_s;
  (void)is_due(b, self->origin_s.real + (number + 1) * period_s);
  self->is_on.integer = !is_due(b, self->cycle_s.real + width * period_s);
  hold_level(b, b->y, &self->release_s, self->is_on.integer, shortest_s, shortest_s);
}

#endif
