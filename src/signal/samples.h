// A table read as scalar signals of real numbers, whatever the types that were recorded.
//
// A column whose cells hold several numbers gives the signals name[1], name[2] and so on. Text is
// replaced by a number that stands for it.
#ifndef COSTEP_SIGNAL_SAMPLES_H
#define COSTEP_SIGNAL_SAMPLES_H

#include "signal/table.h"

typedef struct sampled_signal {
  const char *name;
  size_t column;
  bool is_wanted;  // The caller sets it. Cells that nobody wants are not read.
  bool is_text;
  bool is_in_words;  // Text, or true and false: it has nothing between its values.
  bool has_had_number;
  bool is_present;  // In the current row. Otherwise `value` stays as it was.
  bool has_ended;   // It is known to have no further value.
  size_t row;       // Of `value`, and its time.
  double time_s;
  double value;
  const char *text;  // If `is_text`. It lasts until the next row.
} sampled_signal;

// A zeroed one is closed.
typedef struct samples {
  table table;
  sampled_signal *signals;
  size_t signal_count;
  bool nan_is_gap;  // The caller may set it.
  // If the caller sets this, the value after a long gap comes early, in a row within the gap, and
  // not again. A pipe gives it in its own row all the same.
  bool skips_long_gaps;

  bool is_row_waiting;
  value *elements;
} samples;

// It must be closed even if this fails.
costep_status samples_open(samples *source, const char *path, costep_error *err);

// Moves to the next row. Returns COSTEP_END after the last.
costep_status samples_next(samples *source, costep_error *err);

void samples_close(samples *source);

#endif
