// One function for each parser, which puts any bytes through the jobs that read them.
#ifndef COSTEP_FUZZ_TARGETS_H
#define COSTEP_FUZZ_TARGETS_H

#include <costep/base.h>

typedef struct fuzz_target {
  const char *name;
  const char *file;  // What the input is saved as.
  void (*run)(const char *path, costep_bytes input);
} fuzz_target;

// The last has no name.
extern const fuzz_target fuzz_targets[];

// The current folder must be a copy of the seeds' "beside", which holds what inputs may refer to.
// It aborts where a job breaks a promise.
void fuzz_one(const fuzz_target *target, costep_bytes input);

#endif
