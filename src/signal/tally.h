// What has been seen of one signal in a comparison, and the verdict that follows from it.
#ifndef COSTEP_SIGNAL_TALLY_H
#define COSTEP_SIGNAL_TALLY_H

#include "base/arena.h"
#include "signal/funnel.h"

// The values that one file has for the signal.
typedef struct tally_side {
  bool has_values;
  double first_s;
  double last_s;
  bool has_nan;
  double first_nan_s;
  bool is_text;
} tally_side;

typedef struct tally_point {
  curve_point result;
  funnel_section section;
  double excess;
} tally_point;

// A zeroed tally has seen nothing.
typedef struct tally {
  tally_side result;
  tally_side reference;
  uint64_t compared;
  uint64_t differing;
  tally_point first;
  tally_point largest;
} tally;

void tally_note(tally_side *side, curve_point point, bool is_text);
void tally_compare(tally *seen, curve_point result, const funnel_section *section);

// Fills in all of the item but its name. Unless `wants_same_span`, the result may be the longer.
costep_status tally_judge(const tally *seen, double time_tolerance_s, bool wants_same_span,
                          arena *memory, costep_compared *item, costep_error *err);

#endif
