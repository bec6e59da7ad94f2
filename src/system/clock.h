// The times of a run's steps: a grid, or one step for each frame of the traces.
#ifndef COSTEP_SYSTEM_CLOCK_H
#define COSTEP_SYSTEM_CLOCK_H

#include "system/system.h"

typedef struct step_clock {
  const system_parts *parts;
  experiment plan;
  span step;       // The present one. Before the first, only its end is set.
  instant coming;  // The end of the next plain step, worked out early since dividing is slow.
  uint64_t steps;
  uint64_t plain_steps;  // So many are on a grid of whole nanoseconds, and need no care.
  uint64_t total_steps;  // UINT64_MAX if the traces decide.
  int64_t step_ns;       // 0 unless the grid is in whole nanoseconds.
  bool has_equal_steps;
  bool is_last_frame;
} step_clock;

// Settles the start and the stop, before anything starts.
costep_status clock_plan(step_clock *self, system_parts *parts, costep_error *err);

// Settles the step, once everything has started and could say what it wants.
costep_status clock_begin(step_clock *self, costep_error *err);

bool clock_next_with_care(step_clock *self);

// Moves `step` on. Returns false at the end of the run.
static inline bool clock_next(step_clock *self) {
  if (self->steps >= self->plain_steps) {
    return clock_next_with_care(self);
  }
  span *step = &self->step;
  instant from = step->to;
  instant to = self->coming;
  self->coming = instant_of_ns(to.ns + self->step_ns);
  *step = (span){from, to, self->has_equal_steps ? self->plan.step_s : to.s - from.s, to.ns};
  self->steps++;
  return true;
}

// From 0 to 1, or negative if it is unknown.
double clock_progress(const step_clock *self);

#endif
