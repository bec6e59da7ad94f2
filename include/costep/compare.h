// Comparing a result with a reference: two tables of signals, or two OSI traces.
#ifndef COSTEP_COMPARE_H
#define COSTEP_COMPARE_H

#include <costep/trace.h>

// A number may be off by the larger of `atol` and `rtol` times the size of the reference's number,
// and a time by `time_s`.
typedef struct costep_tolerances {
  double atol;
  double rtol;
  double time_s;
  COSTEP_RESERVED(5);
} costep_tolerances;

typedef struct costep_compare_options {
  // A tolerance counts only with its flag. The others are 0, with one exception: for signals they
  // are 0.001, as in BuildingsPy, unless `has_atol` or `has_rtol` is set.
  costep_tolerances tolerances;
  bool has_atol;
  bool has_rtol;
  bool has_time_tolerance;
  // Signals or field paths to leave out. `*` stands for anything.
  const char *const *ignored;
  size_t ignored_count;

  // For tables.
  bool hold;           // The reference keeps each value until its next one.
  bool nan_is_gap;     // NaN is like an empty cell, and no difference.
  bool is_si;          // A column that names no unit is in SI units, and is converted.
  const char *origin;  // The date that is time 0. By default the first one in the reference.

  // For traces.
  const char *type;  // As for costep_trace_open.
  costep_selection selection;

  const costep_observer *observer;
  COSTEP_RESERVED(16);
} costep_compare_options;

// Later versions may add verdicts. All but the first are differences.
typedef enum costep_verdict {
  COSTEP_AGREES = 0,
  COSTEP_DIFFERS = 1,       // A value is out of tolerance.
  COSTEP_MISSING = 2,       // The result lacks this signal or channel.
  COSTEP_SURPLUS = 3,       // The reference lacks this channel.
  COSTEP_NOT_A_NUMBER = 4,  // A signal is NaN.
  COSTEP_UNCOVERED = 5,     // The time spans or the numbers of frames do not fit.
} costep_verdict;

typedef struct costep_difference {
  double time_s;
  const char *result;  // Both values as text. NULL where there is none, or no difference.
  const char *reference;
  double excess;  // How far the result is beyond what is allowed. 0 unless both are numbers.
  double lower;   // Of a signal: the funnel at this time.
  double upper;
  uint64_t frame;     // Of a channel: counted from 0.
  const char *field;  // Of a channel: a path such as "moving_object[2].base.position.x".
  COSTEP_RESERVED(4);
} costep_difference;

// A signal or a channel.
typedef struct costep_compared {
  const char *name;
  costep_verdict verdict;
  const char *message;  // What differs. Empty if nothing does.
  uint64_t compared;    // Points or frames.
  uint64_t differing;   // Those of them that differ. Unless it is 0, the next two are set.
  costep_difference first;
  costep_difference largest;
  COSTEP_RESERVED(8);
} costep_compared;

typedef struct costep_comparison {
  bool agrees;
  bool is_of_traces;
  costep_tolerances tolerances;  // Those that were used.
  const costep_compared *items;
  size_t item_count;
  COSTEP_RESERVED(8);
} costep_comparison;

// Reads both files as streams. A difference is no failure. `options` may be NULL. On success
// `*comparison` is the caller's, with all that it points to, until costep_comparison_free.
COSTEP_API costep_status costep_compare(const char *result, const char *reference,
                                        const costep_compare_options *options,
                                        costep_comparison **comparison, costep_error *err);

// As text to read, or as JSON. The text lasts until the next call on `comparison`.
COSTEP_API costep_status costep_comparison_print(costep_comparison *comparison, bool as_json,
                                                 const char **text, costep_error *err);

COSTEP_API void costep_comparison_free(costep_comparison *comparison);

#endif
