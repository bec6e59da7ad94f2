// A report in the making. Files are added one by one, and the page is written at the end: fixed
// HTML with its scripts, from the folder `page`, followed by the data as JSON.
#ifndef COSTEP_REPORT_PAGE_H
#define COSTEP_REPORT_PAGE_H

#include <costep/report.h>

#include "cdl/netlist.h"
#include "report/plots.h"
#include "report/scene.h"

// Start with only `options` set. Each buffer holds the elements of a list.
typedef struct report_page {
  const costep_report_options *options;
  scene scene;
  plots plots;
  buffer files;
  buffer findings;
  buffer comparisons;
  buffer diagrams;
  buffer warnings;
  size_t finding_count;
  size_t warning_count;
  size_t instance_count;
} report_page;

// `name` is what the page calls the file. `info` may be NULL.
void page_add_file(report_page *page, const char *name, const char *info, bool is_checked);
void page_add_finding(report_page *page, const costep_finding *finding);
void page_add_warning(report_page *page, const char *text);

// Yields COSTEP_END if the file is not what `check --json` writes.
costep_status page_add_saved_findings(report_page *page, const char *path, costep_error *err);

// Sets the flag of each of the options' topics that the trace has.
costep_status page_add_trace(report_page *page, const char *path, const char *name, bool *has_topic,
                             costep_error *err);

costep_status page_add_table(report_page *page, const char *path, costep_error *err);

// Compares the table with the options' reference.
costep_status page_add_funnels(report_page *page, const char *path, costep_error *err);

// `funnels` has the series of each item, or NULL for one that has none. It may be NULL itself.
void page_add_comparison(report_page *page, const char *name, const costep_comparison *outcome,
                         series *const *funnels);

// `netlist` may be NULL.
void page_add_diagram(report_page *page, const char *name, cdl_netlist *netlist);

costep_status page_write(report_page *page, const char *title, const char *path, costep_error *err);

void page_free(report_page *page);

#endif
