// Tasks in parallel processes, none of which outlives the caller.
//
// The caller forks a keeper for each task that may go on at once. A keeper takes task after task,
// and does their dangerous part in a child. It runs no model itself, so it is there to end that
// child and tidy up, even when the caller is killed.
#ifndef COSTEP_SWEEP_POOL_H
#define COSTEP_SWEEP_POOL_H

#include "base/error.h"

typedef struct keeper keeper;

typedef struct pool {
  size_t task_count;
  size_t width;
  // Called in a keeper. COSTEP_INTERRUPTED ends that keeper.
  costep_status (*work)(keeper *own, void *context, size_t index, costep_error *err);
  // Called in the caller's process, with what `work` gave. `reason->status` may be COSTEP_OK.
  void (*hear)(void *context, size_t index, const costep_error *reason);
  void *context;
  const costep_observer *observer;
} pool;

// A task whose keeper was killed is not heard of.
costep_status pool_run(const pool *tasks, costep_error *err);

enum { ANSWER_ROOM = 4096 };

typedef struct errand {
  // Called in the child. `temporary` is a folder that is removed after it.
  void (*act)(const void *context, const char *temporary, void *answer);
  const void *context;
  void *answer;  // Gets what the child has put into its own, which starts as zeros.
  size_t answer_size;
  int log;           // Becomes its standard output and error. -1 for none.
  double timeout_s;  // 0 means none.
} errand;

typedef struct ending {
  bool has_returned;  // From `act`. If not, one of the next three tells why.
  bool is_late;
  int signal;
  int exit_status;
  double wall_s;
  double cpu_s;
} ending;

// Does an errand in a child, and then ends the child's process group. What has left that group,
// such as a server that later runs can use too, ends with the keeper.
costep_status keeper_send(keeper *self, const errand *task, ending *end, costep_error *err);

#endif
