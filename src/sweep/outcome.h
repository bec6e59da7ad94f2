// How a run ended, and outcome.json, which keeps that beside its results.
#ifndef COSTEP_SWEEP_OUTCOME_H
#define COSTEP_SWEEP_OUTCOME_H

#include "base/arena.h"

#define LOG_NAME "log.txt"

typedef enum run_status {
  STATUS_UNFINISHED,
  STATUS_PASSED,
  STATUS_DIFFERS,
  STATUS_FAILED,
  STATUS_CRASHED,
  STATUS_TIMEOUT,
  STATUS_ERROR,  // Not the model's doing, so the next call tries again.
  STATUS_COUNT,
} run_status;

extern const char *const status_words[STATUS_COUNT];

typedef struct final_value {
  const char *name;
  const char *text;
} final_value;

// A zeroed outcome is unfinished. Otherwise no string is NULL.
typedef struct run_outcome {
  run_status status;
  const char *cause;
  const char *fingerprint;
  const char *call;  // Tells the call that made it from others.
  bool is_compared;
  bool has_recorded;  // The next three are known.
  double steps;
  double start_s;
  double end_s;
  double wall_s;
  double cpu_s;
  double timeout_s;
  final_value *finals;
  size_t final_count;
} run_outcome;

// Writes it into a run's folder, with a list of the results that are there.
costep_status outcome_write(const run_outcome *self, const char *folder, arena *memory,
                            costep_error *err);

// Finds an unfinished one if the file is absent or damaged, or a result that it lists is. Returns
// false if memory ran out.
bool outcome_read(const char *folder, arena *memory, run_outcome *found);

// finals.c: takes the last row of the folder's result.csv, if there is one.
costep_status outcome_take_finals(run_outcome *self, const char *folder, arena *memory,
                                  costep_error *err);

#endif
