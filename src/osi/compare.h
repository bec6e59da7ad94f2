// Comparing two traces: channel with channel, and frame with frame in their order.
#ifndef COSTEP_OSI_COMPARE_H
#define COSTEP_OSI_COMPARE_H

#include <costep/compare.h>

#include "base/arena.h"

// Fills in the outcome's tolerances and items, which live in `memory`.
costep_status osi_compare(const char *result, const char *reference,
                          const costep_compare_options *options, arena *memory,
                          costep_comparison *outcome, costep_error *err);

#endif
