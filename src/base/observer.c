#include "base/observer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { REPORT_INTERVAL_NS = 50 * 1000 * 1000, LONGEST_STRIDE = 63 };

void observer_log(const costep_observer *observer, costep_severity severity, const char *format,
                  ...) {
  if (!observer || !observer->log) {
    return;
  }
  char *text = NULL;
  va_list arguments;
  va_start(arguments, format);
  int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  observer->log(observer->context, severity, length < 0 ? "no memory for a message" : text);
  if (length >= 0) {
    free(text);
  }
}

static int64_t read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

int64_t monotonic_ns(void) {
  return read_clock(CLOCK_MONOTONIC);
}

// The coarse clock is cheap, and moves every few milliseconds. While it stands still, turns are
// quick and more of them can pass between two looks.
bool progress_look_at_clock(progress_ticker *ticker) {
  int64_t now_ns = read_clock(CLOCK_MONOTONIC_COARSE);
  ticker->stride = now_ns == ticker->last_look_ns ? (2 * ticker->stride + 1) & LONGEST_STRIDE : 0;
  ticker->countdown = ticker->stride;
  ticker->last_look_ns = now_ns;
  if (now_ns < ticker->next_report_ns) {
    return false;
  }
  ticker->next_report_ns = now_ns + REPORT_INTERVAL_NS;
  return true;
}

costep_status progress_report(progress_ticker *ticker, double fraction, costep_error *err) {
  const costep_observer *observer = ticker->observer;
  if (observer && observer->progress && !observer->progress(observer->context, fraction)) {
    return costep_fail(err, COSTEP_INTERRUPTED, "interrupted");
  }
  return COSTEP_OK;
}
