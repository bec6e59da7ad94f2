// The folder of a sweep. docs/sweep.md gives its layout, which every later release must open.
//
// A run is made in a folder of its own under work/CALL, and one rename puts that under runs/. So a
// run's folder is whole or absent. Each call clears work/, after which no straggler of an earlier
// call has anything to rename.
#ifndef COSTEP_SWEEP_FOLDER_H
#define COSTEP_SWEEP_FOLDER_H

#include "base/arena.h"

#define FOLDER_MARKER "costep-sweep.json"

// A zeroed folder is closed.
typedef struct sweep_folder {
  const char *path;  // Absolute.
  const char *call;  // A random name for this call.
  int lock;
  bool is_locked;
  bool is_new;  // This call made it a sweep's, so it has no runs.
  arena memory;
} sweep_folder;

// Makes the folder, or takes one that is empty or a sweep's, and keeps other sweeps out of it.
// It must be closed even if this fails.
costep_status sweep_folder_open(sweep_folder *self, const char *path,
                                const costep_observer *observer, costep_error *err);
void sweep_folder_close(sweep_folder *self);

// The rest needs only `path` and `call`, so that it works on another machine.

// NULL when memory runs out.
const char *sweep_folder_of_run(const sweep_folder *self, const char *name, arena *memory);

// Makes an empty folder for one attempt at a run.
costep_status sweep_folder_begin(const sweep_folder *self, arena *memory, const char **attempt,
                                 costep_error *err);

// Puts the attempt in the place of whatever the run had. The caller then removes `attempt`.
costep_status sweep_folder_commit(const char *attempt, const char *place, arena *memory,
                                  costep_error *err);

#endif
