// One HTML page that shows traces, signals, logic and findings, and works offline.
#ifndef COSTEP_REPORT_H
#define COSTEP_REPORT_H

#include <costep/compare.h>
#include <costep/toolkit.h>

typedef enum costep_report_checks {
  COSTEP_CHECK_SMALL = 0,  // Files of up to 100 MB.
  COSTEP_CHECK_ALL = 1,
  COSTEP_CHECK_NONE = 2,
} costep_report_checks;

typedef struct costep_report_options {
  const char *title;           // By default the names of the first files.
  const char *type;            // As for costep_trace_open.
  costep_selection selection;  // A topic needs to be in only one of the traces.
  costep_logic_options logic;
  costep_report_checks checks;
  // Each file of its kind, table or trace, is compared with this one. May be NULL.
  const char *reference;
  const costep_compare_options *comparison;  // May be NULL. Its observer is not used.
  const costep_observer *observer;
  COSTEP_RESERVED(16);
} costep_report_options;

// Writes the page to `output`, or to standard output for "-". A file is a trace, a table, logic, an
// FMU, an SSP system, or findings that were saved as JSON. Traces and tables are read as streams,
// and thinned to fit. Findings and differences are no failure, and neither is damage in a trace:
// the page shows them. `options` may be NULL.
COSTEP_API costep_status costep_report(const char *const *paths, size_t path_count,
                                       const char *output, const costep_report_options *options,
                                       costep_error *err);

// The same for a run. `recording` is its finished MCAP, whose path the page does not show.
// `sources` are its models and inputs; one that cannot be shown costs only a warning.
COSTEP_API costep_status costep_report_run(const char *recording, costep_strings sources,
                                           const char *output, const costep_report_options *options,
                                           costep_error *err);

#endif
