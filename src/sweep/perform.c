#include "sweep/perform.h"

#include <costep/compare.h>
#include <costep/run.h>
#include <stdio.h>
#include <unistd.h>

#include "base/number.h"
#include "signal/table.h"
#include "sweep/pool.h"
#include "system/identify.h"
#include "toolkit/run.h"

_Static_assert(sizeof(run_report) <= ANSWER_ROOM, "a report must fit what a child can answer");

// In the order of the choices of KEY_RESULT.
enum { RESULT_CSV, RESULT_MCAP, RESULT_OSI, RESULT_TXTH, RESULT_HTML, RESULT_KINDS };
static const char *const result_names[RESULT_KINDS] = {"result.csv", "result.mcap", "result.osi",
                                                       "result.txth", "result.html"};

typedef struct attempt {
  const sweep_run *run;
  const char *results[RESULT_KINDS];  // NULL for those that are not wanted.
  const char *compared;               // One of them, if there is a reference.
  costep_run *made;
  arena memory;
} attempt;

static void print_log(void *context, costep_severity severity, const char *text) {
  (void)context;
  const char *label = severity == COSTEP_ERROR ? "error: " : "warning: ";
  fprintf(stderr, "%s%s\n", severity == COSTEP_NOTE ? "" : label, text);
}

static const costep_observer logger = {.log = print_log};

static costep_status list_of(attempt *self, plan_key key, costep_strings *list, costep_error *err) {
  const char **items = ARENA_NEW(&self->memory, const char *, self->run->entry_count);
  *list = (costep_strings){items, 0};
  for (size_t i = 0; items && i < self->run->entry_count; i++) {
    items[list->count] = self->run->entries[i].text;
    list->count += self->run->entries[i].key == key;
  }
  return items ? COSTEP_OK : costep_fail_memory(err);
}

static costep_status kind_of(attempt *self, const char *request, file_kind *kind,
                             costep_error *err) {
  const char *path = arena_copy(&self->memory, request, table_path_length(request));
  return path ? identify_file(path, kind, err) : costep_fail_memory(err);
}

// The signals are always recorded. By default, messages are if a trace is played.
static costep_status list_results(attempt *self, bool *wanted, costep_error *err) {
  const sweep_run *run = self->run;
  wanted[RESULT_CSV] = true;
  for (const entry *each = run->entries; each < run->entries + run->entry_count; each++) {
    file_kind kind = KIND_UNKNOWN;
    if (each->key == KEY_RESULT && key_choice(KEY_RESULT, each->text) > 0) {
      wanted[key_choice(KEY_RESULT, each->text) - 1] = true;
    } else if (each->key == KEY_INPUT && !run_text(run, KEY_RESULT)) {
      TRY(kind_of(self, each->text, &kind, err));
      wanted[RESULT_MCAP] |= kind == KIND_TRACE;
    }
  }
  return COSTEP_OK;
}

static costep_status choose_results(attempt *self, const char *folder, costep_error *err) {
  bool wanted[RESULT_KINDS] = {0};
  TRY(list_results(self, wanted, err));
  const char *reference = run_text(self->run, KEY_REFERENCE);
  file_kind kind = KIND_TABLE;
  TRY(reference ? kind_of(self, reference, &kind, err) : COSTEP_OK);
  if (kind != KIND_TABLE && kind != KIND_TRACE) {
    return costep_fail(err, COSTEP_USAGE, "reference: '%s' is neither a table nor a trace",
                       reference);
  }
  int compared = kind == KIND_TABLE                           ? RESULT_CSV
                 : wanted[RESULT_OSI] && !wanted[RESULT_MCAP] ? RESULT_OSI
                                                              : RESULT_MCAP;
  wanted[compared] = true;
  for (int i = 0; i < RESULT_KINDS; i++) {
    self->results[i] =
        wanted[i] ? arena_printf(&self->memory, "%s/%s", folder, result_names[i]) : NULL;
    TRY(wanted[i] && !self->results[i] ? costep_fail_memory(err) : COSTEP_OK);
  }
  self->compared = reference ? self->results[compared] : NULL;
  return COSTEP_OK;
}

static costep_status pass_entry(costep_run *run, const entry *given, costep_error *err) {
  double step_s = 0;
  switch (given->key) {
  case KEY_MODEL:
    return costep_run_add_model(run, given->text, err);
  case KEY_INPUT:
    return costep_run_add_input(run, *given->subject ? given->subject : NULL, given->text, err);
  case KEY_SET:
    return costep_run_set(run, given->subject, given->text, err);
  case KEY_SOURCE:
    return costep_run_set_source(run, given->subject, given->text, err);
  case KEY_CONNECT:
    return costep_run_connect(run, given->subject, given->text, err);
  case KEY_MODEL_STEP:
    number_parse_double(given->text, strlen(given->text), &step_s);
    return costep_run_set_step(run, given->subject, step_s, err);
  case KEY_RECORD:
    return costep_run_record(run, given->text, err);
  default:
    return COSTEP_OK;
  }
}

// `options` holds what does not come from the plan.
static costep_status describe(attempt *self, const performance *wanted, costep_run_options options,
                              costep_error *err) {
  const sweep_run *run = self->run = wanted->run;
  if (chdir(wanted->base) != 0) {
    return costep_fail_errno(err, "%s: cannot enter the plan's folder", wanted->base);
  }
  options.has_start = run_number(run, KEY_START, &options.start_s);
  options.has_stop = run_number(run, KEY_STOP, &options.stop_s);
  run_number(run, KEY_STEP, &options.step_s);
  run_number(run, KEY_SOLVER_TOLERANCE, &options.tolerance);
  options.hold = run_flag(run, KEY_HOLD);
  options.scan = run_flag(run, KEY_SCAN);
  options.trace_type = run_text(run, KEY_TYPE);
  options.fmi_interface = (costep_interface)run_choice(run, KEY_INTERFACE);
  options.solver = (costep_solver)run_choice(run, KEY_SOLVER);
  options.threads = 1;  // The other processors have runs of their own.
  TRY(list_of(self, KEY_LIBRARY, &options.folders, err));
  TRY(choose_results(self, wanted->folder ? wanted->folder : options.temporary_folder, err));
  TRY(costep_run_new(&options, &self->made, err));
  for (size_t i = 0; i < run->entry_count; i++) {
    TRY(pass_entry(self->made, &run->entries[i], err));
  }
  return COSTEP_OK;
}

static costep_status add_results(attempt *self, costep_error *err) {
  for (int i = 0; i < RESULT_KINDS; i++) {
    TRY(self->results[i] ? costep_run_add_output(self->made, NULL, self->results[i], err)
                         : COSTEP_OK);
  }
  return COSTEP_OK;
}

// The folder of the results is gone by the time that anyone reads the message.
static void drop_folder_from(char *message, const char *folder) {
  size_t length = strlen(folder);
  for (char *at = strstr(message, folder); at && at[length] == '/'; at = strstr(at, folder)) {
    memmove(at, at + length + 1, strlen(at + length + 1) + 1);
  }
}

void rehearse(const void *context, const char *temporary, void *answer) {
  costep_error *err = &((run_report *)answer)->reason;
  attempt self = {0};
  costep_run_options options = {.temporary_folder = temporary, .isolation = COSTEP_ISOLATE_NEVER};
  costep_status status = describe(&self, context, options, err);
  status = status == COSTEP_OK ? add_results(&self, err) : status;
  err->status = status == COSTEP_OK ? run_rehearse(self.made, err) : status;
  drop_folder_from(err->message, temporary);
  costep_run_free(self.made);
}

static void tell_difference(const costep_comparison *comparison, costep_error *cause) {
  size_t differing = 0;
  for (size_t i = 0; i < comparison->item_count; i++) {
    const costep_compared *item = &comparison->items[i];
    if (item->verdict != COSTEP_AGREES && differing++ == 0) {
      error_set(cause, COSTEP_OK, "%s %s", item->name, item->message);
    }
  }
  if (differing > 1) {
    error_append(cause, ", and %zu more differ%s", differing - 1, differing == 2 ? "s" : "");
  }
}

static costep_status compare(attempt *self, run_report *report, costep_error *err) {
  const sweep_run *run = self->run;
  costep_strings ignored;
  TRY(list_of(self, KEY_IGNORE, &ignored, err));
  costep_compare_options options = {
      .ignored = ignored.items, .ignored_count = ignored.count, .observer = &logger};
  options.has_atol = run_number(run, KEY_ATOL, &options.tolerances.atol);
  options.has_rtol = run_number(run, KEY_RTOL, &options.tolerances.rtol);
  options.has_time_tolerance = run_number(run, KEY_TIME_TOL, &options.tolerances.time_s);

  costep_comparison *comparison = NULL;
  const char *text = "";
  TRY(costep_compare(self->compared, run_text(run, KEY_REFERENCE), &options, &comparison, err));
  costep_status status = costep_comparison_print(comparison, false, &text, err);
  fputs(text, stderr);
  report->is_compared = true;
  report->agrees = comparison->agrees;
  tell_difference(comparison, &report->reason);
  costep_comparison_free(comparison);
  return status;
}

void perform(const void *context, const char *temporary, void *answer) {
  const performance *wanted = context;
  run_report *report = answer;
  costep_error *err = &report->reason;
  int isolation = run_choice(wanted->run, KEY_ISOLATE);
  costep_run_options options = {.isolation = (costep_isolation)(isolation ? isolation - 1 : 0),
                                .temporary_folder = temporary,
                                .observer = &logger};
  attempt self = {0};
  costep_status status = describe(&self, wanted, options, err);
  status = status == COSTEP_OK ? add_results(&self, err) : status;
  status = status == COSTEP_OK ? costep_run_execute(self.made, err) : status;
  if (self.made) {
    const costep_run_summary *summary = costep_run_get_summary(self.made);
    report->has_recorded = summary->has_recorded;
    report->steps = summary->steps;
    report->start_s = summary->start_s;
    report->end_s = summary->end_s;
  }
  costep_run_free(self.made);
  err->status = status == COSTEP_OK && self.compared ? compare(&self, report, err) : status;
  drop_folder_from(err->message, wanted->folder);
}
