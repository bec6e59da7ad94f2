// One run of a plan, through the public interface. These are for a child process: they change its
// working directory, print to its standard error, and leave their memory to its end.
#ifndef COSTEP_SWEEP_PERFORM_H
#define COSTEP_SWEEP_PERFORM_H

#include "sweep/columns.h"

typedef struct performance {
  const sweep_run *run;
  const char *base;    // The plan's folder.
  const char *folder;  // For the results.
} performance;

typedef struct run_report {
  costep_error reason;  // Its message also tells how a result differs.
  bool has_recorded;
  bool is_compared;
  bool agrees;
  uint64_t steps;
  double start_s;
  double end_s;
} run_report;

// Both are the `act` of an errand, from a performance to a run_report. The first finds what is
// wrong with the run's names, values and files, and starts no model.
void rehearse(const void *context, const char *temporary, void *answer);
void perform(const void *context, const char *temporary, void *answer);

#endif
