// Stepping a wired system from its start to its end, and recording it.
#ifndef COSTEP_SYSTEM_MASTER_H
#define COSTEP_SYSTEM_MASTER_H

#include "base/observer.h"
#include "system/clock.h"
#include "system/recorder.h"
#include "system/workload.h"

typedef struct master {
  system_parts *parts;
  recorder_list recorders;
  schedule members;
  step_clock clock;
  workload load;
  progress_ticker ticker;

  instant now;  // The last stop.
  const model *ended_by;
  bool has_event;
  bool has_begun;
  bool has_interim_rows;  // See interim.h.
  bool is_cut_short;      // A model ended the run, and the present step came to nothing.

  int64_t began_ns;  // On the wall clock.
  int64_t worst_lag_ns;
} master;

// Plans the run. That may put helpers in front of inputs, so recorders are opened after it.
costep_status master_plan(master *self, system_parts *parts, costep_error *err);

costep_status master_start(master *self, recorder_list recorders, costep_error *err);

// Takes up to `count` steps. Returns COSTEP_END if the run is over before that.
costep_status master_step(master *self, uint64_t count, costep_error *err);

// Between two steps, a source that belongs to no model has got new values.
costep_status master_pass_on(master *self, const port *written, costep_error *err);

// finish.c: ends every model that started, and keeps the recordings if `status` allows it. Returns
// the first failure, which may be `status`.
costep_status master_finish(master *self, costep_status status, costep_run_summary *summary,
                            costep_error *err);

// The first failure is the one that is returned. Later ones are told to the observer.
costep_status master_keep_first(master *self, costep_status first, costep_status later,
                                const costep_error *reason, costep_error *err);

void master_sum_up(const master *self, costep_run_summary *summary);

// Puts the model's name and the time in front of the message of its failure.
costep_status master_blame(const model *culprit, double time_s, costep_status status,
                           costep_error *err);

// Whether a run that ends so has its outputs committed.
static inline bool master_has_results(costep_status status) {
  return status == COSTEP_OK || status == COSTEP_MODEL_FAILED || status == COSTEP_INTERRUPTED;
}

#endif
