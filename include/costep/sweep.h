// Many runs from one plan, each in a process of its own. docs/sweep.md gives the rules.
//
// These functions fork. The children keep none of the caller's open files but standard error, and
// end with the call or with the caller's process. They allocate, so a caller with other threads
// needs an allocator that is safe across a fork, as glibc's is.
#ifndef COSTEP_SWEEP_H
#define COSTEP_SWEEP_H

#include <costep/toolkit.h>

// Which finished runs are repeated although nothing about them has changed.
typedef enum costep_redo {
  COSTEP_REDO_NONE = 0,
  COSTEP_REDO_FAILED = 1,  // All that did not pass.
  COSTEP_REDO_ALL = 2,
} costep_redo;

typedef struct costep_sweep_options {
  unsigned jobs;     // Processes at once on this machine. 0 means one for each processor.
  double timeout_s;  // For each run whose row gives none. 0 means no limit.
  costep_redo redo;
  costep_strings folders;  // They hold libraries of CDL or CXF classes, for every run.
  const char *scheduler;  // The address or the file of a Dask scheduler, whose workers do the runs.
  const char *python;     // The one that talks to it. NULL looks for one that has the package.
  // Hears each fault of a plan, and each run that does not pass, as an error.
  const costep_observer *observer;
  COSTEP_RESERVED(16);
} costep_sweep_options;

// The four counts in the middle add up to the first.
typedef struct costep_sweep_totals {
  size_t runs;
  size_t passed;
  size_t failed;      // The result differs, or the model failed, crashed or took too long.
  size_t errors;      // A file could not be read or written, or the run was killed.
  size_t unfinished;  // It has no outcome yet.
  size_t kept;        // Of all runs, those that an earlier call had finished.
  COSTEP_RESERVED(10);
} costep_sweep_totals;

// Does the runs that `folder` lacks, and writes summary.csv and junit.xml there. A run that does
// not pass is no failure of the call. A bad plan gives COSTEP_USAGE, and leaves the folder alone.
// `*totals` is that of the summary, also after COSTEP_INTERRUPTED, or zero if none was written.
// `options` may be NULL.
COSTEP_API costep_status costep_sweep(const char *plan_path, const char *folder,
                                      const costep_sweep_options *options,
                                      costep_sweep_totals *totals, costep_error *err);

// Checks a plan, and gives it as CSV with one row for each run. The caller frees `*text` with
// costep_text_free.
COSTEP_API costep_status costep_sweep_list(const char *plan_path,
                                           const costep_sweep_options *options, char **text,
                                           costep_error *err);

// For a worker of a cluster: does one run that costep_sweep handed out, and leaves its outcome in
// the sweep's folder. Both must be of one version. A job may be done twice, even at the same time.
COSTEP_API costep_status costep_sweep_perform(costep_bytes job, const costep_observer *observer,
                                              costep_error *err);

#endif
