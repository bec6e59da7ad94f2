// Calling the members of a stage: timing them now and then, and sharing them out among threads
// where that pays. Nothing that a run records depends on what is decided here.
#ifndef COSTEP_SYSTEM_WORKLOAD_H
#define COSTEP_SYSTEM_WORKLOAD_H

#include "base/crew.h"
#include "system/schedule.h"

typedef struct workload {
  size_t threads;
  crew *crew;             // NULL until a stage is shared.
  costep_error *reasons;  // For each member of the largest stage.
  const stage *shared;    // The one that the crew is at.

  bool is_timed;  // The present step is.
  int countdown;  // Steps until one is.
  int stride;     // How many steps went untimed before it.
} workload;

static inline costep_status member_step(member *each, costep_error *err) {
  each->result = (outcome){.reached_s = each->step->to.s};
  return each->status = each->model->methods->step(each->model, each->step, &each->result, err);
}

// Steps the members that are due. On failure, `err` is that of the first whose status is not OK.
costep_status workload_step_stage(workload *self, const stage *due, costep_error *err);

// Ends a timed step.
costep_status workload_review(workload *self, schedule *plan, arena *memory, costep_error *err);

#endif
