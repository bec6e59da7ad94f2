// The main jobs through the public interface, for tests that repeat them all under some hardship.
#ifndef COSTEP_TESTS_JOBS_H
#define COSTEP_TESTS_JOBS_H

#include "support.h"

typedef struct job {
  const char *name;
  // Leaves its result at `output`. A job that gives text saves it without allocating or `write`.
  costep_status (*run)(const struct job *self, const char *output, costep_error *err);
  const char *input;
  const char *output;  // The name of a file, or without an extension of a folder.
  const char *other;   // A model, a reference, or rules.
  const char *folder;  // For temporary files.
} job;

// Calls `test` with each job as its state, once the job has given its usual result at `output`.
// Returns the number of failures.
int jobs_test_each(CMUnitTestFunction test);

// Appends a file's content, or the names and contents of a folder's files. An absent one adds
// nothing.
void add_snapshot(buffer *snapshot, const char *path);

void assert_same_result(const char *path, const char *usual_path);

#endif
