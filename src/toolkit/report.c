// Hands each file of a report to the part of the page that shows its kind.
#include <costep/report.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/observer.h"
#include "report/page.h"
#include "signal/compare.h"
#include "signal/table.h"
#include "system/identify.h"
#include "toolkit/logic.h"

enum { LARGEST_CHEAP_FILE = 100000000, NAMES_IN_TITLE = 3 };

typedef struct reporter {
  report_page page;
  const costep_observer *caller;
  costep_observer observer;  // Also writes warnings on the page.
  costep_observer quiet;     // For reading a file again, which would repeat them.
  costep_report_options options;
  costep_compare_options comparison;
  file_kind reference_kind;
  bool is_reference_table;  // An MCAP with signals is both that and a trace.
  bool has_compared;
  bool *has_topic;
  arena memory;
} reporter;

typedef struct subject {
  const char *path;
  file_kind kind;
  bool is_stream;  // It can be read only once.
  bool is_large;
} subject;

static void pass_on_log(void *context, costep_severity severity, const char *text) {
  reporter *self = context;
  page_add_warning(&self->page, text);
  observer_log(self->caller, severity, "%s", text);
}

static bool pass_on_progress(void *context, double fraction) {
  const costep_observer *caller = ((reporter *)context)->caller;
  return !caller || !caller->progress || caller->progress(caller->context, fraction);
}

static costep_status look_at(reporter *self, const char *path, subject *file, costep_error *err) {
  struct stat facts;
  const char *plain = arena_copy(&self->memory, path, table_path_length(path));
  TRY(plain ? COSTEP_OK : costep_fail_memory(err));
  bool exists = stat(plain, &facts) == 0;
  *file = (subject){.path = path,
                    .is_stream = strcmp(path, "-") == 0 ||
                                 (exists && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode)),
                    .is_large = exists && facts.st_size > LARGEST_CHEAP_FILE};
  TRY(identify_file(plain, &file->kind, err));
  // The trace reader says what a file of no known kind seems to be.
  file->kind = file->kind == KIND_UNKNOWN ? KIND_TRACE : file->kind;
  return COSTEP_OK;
}

// What is wrong with an MCAP is said where it is read as a trace.
static costep_status can_be_table(const subject *file, bool *is_table, costep_error *err) {
  *is_table = file->kind == KIND_TABLE;
  if (file->kind != KIND_TRACE || !table_is_mcap(file->path)) {
    return COSTEP_OK;
  }
  table signals;
  costep_status status = table_open(&signals, file->path, NULL);
  table_close(&signals);
  *is_table = status == COSTEP_OK;
  return status == COSTEP_NO_MEMORY ? costep_fail_memory(err) : COSTEP_OK;
}

static costep_status start(reporter *self, const costep_report_options *given, costep_error *err) {
  self->options = given ? *given : self->options;
  self->caller = self->options.observer;
  self->quiet = (costep_observer){.progress = pass_on_progress, .context = self};
  self->observer = self->quiet;
  self->observer.log = pass_on_log;
  self->comparison = self->options.comparison ? *self->options.comparison : self->comparison;
  self->comparison.observer = &self->quiet;
  self->options.observer = &self->observer;
  self->options.comparison = &self->comparison;
  self->page.options = &self->options;
  self->has_topic = ARENA_NEW(&self->memory, bool, self->options.selection.topic_count);
  TRY(self->has_topic ? COSTEP_OK : costep_fail_memory(err));
  TRY(tolerances_check(&self->comparison, err));
  subject reference = {0};
  TRY(self->options.reference ? look_at(self, self->options.reference, &reference, err)
                              : COSTEP_OK);
  self->reference_kind = reference.kind;
  TRY(can_be_table(&reference, &self->is_reference_table, err));
  return reference.is_stream ? costep_fail(err, COSTEP_USAGE, "the reference must be a file")
                             : COSTEP_OK;
}

// ---- One file

static costep_status compare(reporter *self, const subject *file, costep_error *err) {
  bool is_of_tables = self->is_reference_table && file->kind == KIND_TABLE;
  TRY(self->reference_kind == KIND_TABLE ? can_be_table(file, &is_of_tables, err) : COSTEP_OK);
  if (!is_of_tables && file->kind != self->reference_kind) {
    return COSTEP_OK;
  }
  if (file->is_stream) {
    return costep_fail(err, COSTEP_USAGE, "%s: must be a file to be compared", file->path);
  }
  self->has_compared = true;
  if (is_of_tables) {
    return page_add_funnels(&self->page, file->path, err);
  }
  costep_comparison *outcome = NULL;
  TRY(costep_compare(file->path, self->options.reference, &self->comparison, &outcome, err));
  page_add_comparison(&self->page, file->path, outcome, NULL);
  costep_comparison_free(outcome);
  return COSTEP_OK;
}

static costep_status check(reporter *self, const subject *file, costep_error *err) {
  costep_check_options options = {.type = file->kind == KIND_TRACE ? self->options.type : NULL,
                                  .logic = self->options.logic,
                                  .observer = &self->quiet};
  costep_findings *findings = NULL;
  TRY(costep_findings_new(&findings, err));
  costep_status status = costep_check(file->path, &options, findings, err);
  for (size_t i = 0; i < costep_findings_count(findings); i++) {
    page_add_finding(&self->page, costep_findings_get(findings, i));
  }
  costep_findings_free(findings);
  return status;
}

// A file too damaged to be described is still worth a page, for its findings.
static costep_status describe(reporter *self, const subject *file, costep_error *err) {
  costep_report_checks checks = self->options.checks;
  bool is_checked = !file->is_stream && (checks == COSTEP_CHECK_ALL ||
                                         (checks == COSTEP_CHECK_SMALL && !file->is_large));
  TRY(is_checked ? check(self, file, err) : COSTEP_OK);
  bool is_shown = file->kind == KIND_TRACE || file->kind == KIND_TABLE;
  costep_info_options options = {.type = file->kind == KIND_TRACE ? self->options.type : NULL,
                                 .logic = self->options.logic,
                                 .observer = &self->quiet};
  char *info = NULL;
  costep_error fault = {0};
  costep_status status =
      file->is_stream ? COSTEP_OK : costep_info(file->path, &options, &info, &fault);
  page_add_file(&self->page, file->path, status == COSTEP_OK ? info : fault.message, is_checked);
  costep_text_free(info);
  return status == COSTEP_OK || (is_damage(status) && (is_checked || is_shown))
             ? COSTEP_OK
             : costep_fail(err, status, "%s", fault.message);
}

// What is wrong with the logic is left to its check: as much as can be drawn is.
static costep_status add_logic(reporter *self, const char *path, costep_error *err) {
  logic_source source = {0};
  costep_status status = logic_source_open(path, &self->options.logic, &source, err);
  if (status == COSTEP_OK) {
    logic_source_elaborate(&source, false);
    for (const logic_unit *unit = source.units; unit < source.units + source.unit_count; unit++) {
      const char *component = unit->options.component;
      page_add_diagram(&self->page, component ? component : unit->definition->full_name,
                       unit->netlist);
    }
    status = cdl_report_status(&source.library->report, err);
  }
  logic_source_close(&source);
  return status;
}

static costep_status add_file(reporter *self, const char *path, costep_error *err) {
  report_page *page = &self->page;
  subject file;
  TRY(look_at(self, path, &file, err));
  if (file.kind == KIND_TRACE) {
    TRY(page_add_trace(page, path, path, self->has_topic, err));
  } else if (file.kind == KIND_TABLE) {
    TRY(page_add_table(page, path, err));
  } else if (file.kind == KIND_LOGIC) {
    costep_status status = page_add_saved_findings(page, path, err);
    if (status != COSTEP_END) {
      page_add_file(page, path, "findings of an earlier check", true);
      return status;
    }
    TRY(add_logic(self, path, err));
  }
  TRY(compare(self, &file, err));
  return describe(self, &file, err);
}

// ---- The whole

static costep_status refuse_to_replace(const reporter *self, costep_strings paths,
                                       const char *output, costep_error *err) {
  for (size_t i = 0; i <= paths.count; i++) {
    const char *input = i < paths.count ? paths.items[i] : self->options.reference;
    if (input && paths_are_one_file(input, output)) {
      return costep_fail(err, COSTEP_USAGE, "%s: is an input, and would be lost", output);
    }
  }
  return COSTEP_OK;
}

static costep_status finish(reporter *self, costep_strings paths, const char *output,
                            costep_error *err) {
  const costep_report_options *options = &self->options;
  for (size_t i = 0; i < options->selection.topic_count; i++) {
    if (!self->has_topic[i]) {
      return costep_fail(err, COSTEP_USAGE, "no trace has the topic '%s'; 'costep info' lists them",
                         options->selection.topics[i]);
    }
  }
  if (options->reference && !self->has_compared) {
    return costep_fail(err, COSTEP_USAGE, "%s: no file is of its kind, so nothing can be compared",
                       options->reference);
  }
  const char *title = paths.count > 0 ? path_name(paths.items[0]) : "results";
  for (size_t i = 1; title && i < paths.count && i <= NAMES_IN_TITLE; i++) {
    title = i < NAMES_IN_TITLE
                ? arena_printf(&self->memory, "%s, %s", title, path_name(paths.items[i]))
                : arena_printf(&self->memory, "%s and %zu more", title, paths.count - i);
  }
  TRY(title ? COSTEP_OK : costep_fail_memory(err));
  return page_write(&self->page, options->title ? options->title : title, output, err);
}

// The results of a run must not be lost over one of its sources.
static costep_status add_source(reporter *self, const char *path, costep_error *err) {
  costep_error fault = {0};
  subject file;
  TRY(look_at(self, path, &file, err));
  costep_status status = file.is_stream ? COSTEP_OK : add_file(self, path, &fault);
  if (status == COSTEP_NO_MEMORY || status == COSTEP_INTERRUPTED) {
    return costep_fail(err, status, "%s", fault.message);
  }
  if (status != COSTEP_OK) {
    observer_warn(&self->observer, "not shown in the report: %s", fault.message);
  }
  return COSTEP_OK;
}

static costep_status make_page(reporter *self, const char *recording, costep_strings paths,
                               const char *output, costep_error *err) {
  TRY(refuse_to_replace(self, paths, output, err));
  TRY(recording ? page_add_trace(&self->page, recording, "results", self->has_topic, err)
                : COSTEP_OK);
  for (size_t i = 0; i < paths.count; i++) {
    TRY((recording ? add_source : add_file)(self, paths.items[i], err));
  }
  return finish(self, paths, output, err);
}

costep_status costep_report_run(const char *recording, costep_strings sources, const char *output,
                                const costep_report_options *options, costep_error *err) {
  reporter self = {0};
  costep_status status = start(&self, options, err);
  status = status == COSTEP_OK ? make_page(&self, recording, sources, output, err) : status;
  page_free(&self.page);
  arena_free(&self.memory);
  return status;
}

costep_status costep_report(const char *const *paths, size_t path_count, const char *output,
                            const costep_report_options *options, costep_error *err) {
  return path_count > 0
             ? costep_report_run(NULL, (costep_strings){paths, path_count}, output, options, err)
             : costep_fail(err, COSTEP_USAGE, "there is nothing to report on");
}
