// Handing jobs to a Dask cluster, through a Python process that runs python/costep/cluster.py.
//
// The two talk in lines. It says "ready" once it has reached the scheduler. It is sent each job in
// hexadecimal, and then an empty line. It answers "done INDEX" or "lost INDEX REASON" for each. At
// any time it may say "note TEXT", or "failed REASON" and end. It ends when its input does.
#ifndef COSTEP_SWEEP_CLUSTER_H
#define COSTEP_SWEEP_CLUSTER_H

#include <costep/sweep.h>
#include <sys/types.h>

#include "base/observer.h"
#include "sweep/job.h"

// A zeroed cluster is closed.
typedef struct cluster {
  pid_t python;
  int channel;
  buffer received;
  size_t taken;  // The bytes of the line that was read last.
  progress_ticker ticker;
  double fraction;
} cluster;

// It must be closed even if this fails.
costep_status cluster_open(cluster *self, const costep_sweep_options *options, costep_error *err);

costep_status cluster_add(cluster *self, const sweep_job *job, costep_error *err);

// Has the jobs done that were added. It takes `task_count`, `hear` and `context` from `tasks`.
costep_status cluster_run(cluster *self, const pool *tasks, costep_error *err);

void cluster_close(cluster *self);

#endif
