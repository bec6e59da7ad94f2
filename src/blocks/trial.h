// A trial: what an island's cells would be at a later time, if no event came before it.
#ifndef COSTEP_BLOCKS_TRIAL_H
#define COSTEP_BLOCKS_TRIAL_H

#include "engine.h"

// What is known of a margin while a step is planned.
typedef struct margin_track {
  double start;   // At the start of the step.
  double inside;  // At TRIAL_INSIDE of the last trial.
  double before;  // At the latest time known to lie before the first crossing.
  double after;   // At the earliest time known to lie after it.
} margin_track;

// The island's share of the engine's work, and what else a trial needs.
typedef struct trial {
  engine *owner;
  const program_island *island;
  island_state *state;
  struct state_track *states;
  margin_track *margins;
  double *bends;  // At the start of the step. The angles follow.
} trial;

// The share of a step at which its first stage lies.
#define TRIAL_INSIDE (2 * 0.43586652150845899942)

ENGINE_API trial trial_of(engine *owner, uint32_t island);

// Makes the island's present the start of the trials that follow.
ENGINE_API void trial_depart(const trial *self);

// Takes one step from the start to `time_s`. Returns its error over the tolerance, or HUGE_VAL if a
// loop was not solved. The result depends on no earlier trial.
ENGINE_API double trial_run(const trial *self, double time_s);

static inline cell *trial_cell(const trial *self, program_range range, uint32_t index) {
  return &self->owner->cells[self->owner->code->places[range.first + index]];
}

#endif
