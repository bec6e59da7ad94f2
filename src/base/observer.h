// Telling the caller's observer about warnings and progress. `observer` may always be NULL.
#ifndef COSTEP_BASE_OBSERVER_H
#define COSTEP_BASE_OBSERVER_H

#include "base/error.h"

PRINTF_LIKE(3)
void observer_log(const costep_observer *observer, costep_severity severity, const char *format,
                  ...);

#define observer_warn(observer, ...) observer_log(observer, COSTEP_WARNING, __VA_ARGS__)

// Paces progress reports from a loop whose turns may take nanoseconds or seconds.
//
//   if (progress_due(&ticker)) { TRY(progress_report(&ticker, done / total, err)); }
typedef struct progress_ticker {
  const costep_observer *observer;
  int countdown;  // Turns until the clock is read again.
  int stride;
  int64_t last_look_ns;
  int64_t next_report_ns;
} progress_ticker;

bool progress_look_at_clock(progress_ticker *ticker);

static inline bool progress_due(progress_ticker *ticker) {
  return --ticker->countdown < 0 && progress_look_at_clock(ticker);
}

// Returns COSTEP_INTERRUPTED if the observer wants the work to stop.
costep_status progress_report(progress_ticker *ticker, double fraction, costep_error *err);

// Nanoseconds on a clock that never jumps.
int64_t monotonic_ns(void);

#endif
