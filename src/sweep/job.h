// One run from its start to its place in the sweep's folder, on this machine or on another.
#ifndef COSTEP_SWEEP_JOB_H
#define COSTEP_SWEEP_JOB_H

#include "base/buffer.h"
#include "sweep/columns.h"
#include "sweep/folder.h"
#include "sweep/pool.h"

typedef struct sweep_job {
  const sweep_folder *folder;
  const char *base;  // The plan's folder.
  const sweep_run *run;
} sweep_job;

// Fails only if the run could not be given an outcome.
costep_status job_do(keeper *own, const sweep_job *job, costep_error *err);

// Appends what costep_sweep_perform takes.
void job_pack(const sweep_job *job, buffer *out);

#endif
