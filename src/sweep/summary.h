// What a sweep leaves for people and for CI. Both take one outcome for each run of the plan.
#ifndef COSTEP_SWEEP_SUMMARY_H
#define COSTEP_SWEEP_SUMMARY_H

#include "base/output.h"
#include "sweep/folder.h"
#include "sweep/outcome.h"
#include "sweep/plan.h"

typedef struct standing {
  const plan *plan;
  const run_outcome *outcomes;
  const sweep_folder *folder;
} standing;

costep_status summary_write(const standing *all, output *out, costep_error *err);
costep_status junit_write(const standing *all, output *out, costep_error *err);

#endif
