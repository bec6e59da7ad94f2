// Comparing two tables: each signal of the result must stay in the funnel around the reference's.
#ifndef COSTEP_SIGNAL_COMPARE_H
#define COSTEP_SIGNAL_COMPARE_H

#include "base/arena.h"
#include "signal/funnel.h"

// Is told which signal of the reference each of the outcome's items is for, in their order. Then it
// sees every point that is compared, in order of time. `item` is an index of those items.
typedef struct funnel_watcher {
  void (*add_item)(void *context, size_t signal);
  void (*see)(void *context, size_t item, curve_point result, const funnel_section *section);
  void *context;
} funnel_watcher;

costep_status tolerances_check(const costep_compare_options *options, costep_error *err);

// Fills in the outcome's tolerances and items, which live in `memory`. `watcher` may be NULL.
costep_status signals_compare(const char *result, const char *reference,
                              const costep_compare_options *options, const funnel_watcher *watcher,
                              arena *memory, costep_comparison *outcome, costep_error *err);

#endif
