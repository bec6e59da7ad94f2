// A sweep from end to end: read the plan, check it, do what the folder lacks, and sum up.
#include <costep/sweep.h>

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#include "base/thread.h"
#include "sweep/cluster.h"
#include "sweep/perform.h"
#include "sweep/summary.h"

enum { MOST_FAILURES_TOLD = 20 };

typedef struct sweep {
  costep_sweep_options options;
  plan plan;
  sweep_folder folder;
  cluster cluster;
  run_outcome *outcomes;  // One for each run.
  size_t *chosen;         // The runs that are being checked or done.
  size_t chosen_count;
  size_t failures;       // That were told.
  costep_error trouble;  // Of this machine, and not of the plan, during the checks.
} sweep;

static pool pool_for_chosen(sweep *self) {
  return (pool){.task_count = self->chosen_count,
                .width = self->options.jobs > 0 ? self->options.jobs : processor_count(),
                .context = self,
                .observer = self->options.observer};
}

// A run that crashes or hangs this early will do so again, and get its outcome then.
static costep_status check_run(keeper *own, void *context, size_t index, costep_error *err) {
  const sweep *self = context;
  const sweep_run *run = &self->plan.runs[self->chosen[index]].run;
  run_report report;
  errand task = {rehearse, &(performance){run, self->plan.base, NULL}, &report, sizeof report,
                 .log = -1};
  run_number(run, KEY_TIMEOUT, &task.timeout_s);
  ending end;
  TRY(keeper_send(own, &task, &end, err));
  return end.has_returned && report.reason.status != COSTEP_OK
             ? costep_fail(err, COSTEP_USAGE, "%s", report.reason.message)
             : COSTEP_OK;
}

// A heading that is mistyped is taken for a parameter, which the model then lacks.
static void suggest_heading(plan *given, costep_error *fault) {
  for (const plan_column *each = given->columns; each < given->columns + given->column_count;
       each++) {
    if (*each->heading && each->subject == each->heading &&
        strstr(fault->message, plan_printf(given, "'%s'", each->heading))) {
      suggestion guess = {.typed = each->heading};
      for (plan_key key = 0; key < KEY_COUNT && !strstr(fault->message, "did you mean"); key++) {
        suggestion_consider(&guess, key_rules[key].word);
      }
      error_add_place(fault, COSTEP_USAGE, "unknown column");
      suggestion_append(&guess, fault);
      return;
    }
  }
}

static void hear_check(void *context, size_t index, const costep_error *reason) {
  sweep *self = context;
  if (reason->status != COSTEP_OK && reason->status != COSTEP_USAGE) {
    self->trouble = *reason;
  } else if (reason->status != COSTEP_OK) {
    costep_error fault = *reason;
    suggest_heading(&self->plan, &fault);
    plan_complain(&self->plan, self->plan.runs[self->chosen[index]].line, "%s", fault.message);
  }
}

static costep_status read_plan(sweep *self, const char *path, const costep_sweep_options *options,
                               costep_error *err) {
  self->options = options ? *options : (costep_sweep_options){0};
  if (!(self->options.timeout_s >= 0) || isinf(self->options.timeout_s)) {
    return costep_fail(err, COSTEP_USAGE, "the timeout must be a positive number");
  }
  if (self->options.scheduler && !*self->options.scheduler) {
    return costep_fail(err, COSTEP_USAGE, "the scheduler's address is empty");
  }
  TRY(plan_read(&self->plan, path, &self->options, err));
  self->outcomes = ARENA_NEW(&self->plan.memory, run_outcome, self->plan.run_count);
  self->chosen = ARENA_NEW(&self->plan.memory, size_t, self->plan.run_count);
  return self->outcomes && self->chosen ? COSTEP_OK : costep_fail_memory(err);
}

static void choose_unfinished(sweep *self, bool is_for_check) {
  self->chosen_count = 0;
  for (size_t i = 0; i < self->plan.run_count; i++) {
    self->chosen[self->chosen_count] = i;
    self->chosen_count += self->outcomes[i].status == STATUS_UNFINISHED &&
                          (!is_for_check || self->plan.runs[i].needs_check);
  }
}

static costep_status check_plan(sweep *self, costep_error *err) {
  choose_unfinished(self, true);
  pool checks = pool_for_chosen(self);
  checks.work = check_run;
  checks.hear = hear_check;
  TRY(pool_run(&checks, err));
  if (self->trouble.status != COSTEP_OK) {
    return costep_fail(err, self->trouble.status, "%s", self->trouble.message);
  }
  return plan_verdict(&self->plan, self->options.observer, err);
}

// Unfinished, unless the folder has it for the run as the plan has it now.
static run_outcome stored_outcome(sweep *self, size_t index) {
  const sweep_run *run = &self->plan.runs[index].run;
  const char *place = sweep_folder_of_run(&self->folder, run->name, &self->plan.memory);
  run_outcome found = {0};
  self->plan.lacks_memory |= !place || !outcome_read(place, &self->plan.memory, &found);
  bool is_current =
      found.status != STATUS_UNFINISHED && strcmp(found.fingerprint, run->fingerprint) == 0;
  return is_current ? found : (run_outcome){0};
}

static bool is_worth_keeping(const run_outcome *found, const sweep_run *run, costep_redo redo) {
  double timeout_s = INFINITY;
  run_number(run, KEY_TIMEOUT, &timeout_s);
  switch (found->status) {
  case STATUS_UNFINISHED:
  case STATUS_ERROR:
    return false;
  case STATUS_PASSED:
    return redo != COSTEP_REDO_ALL;
  default:
    return redo == COSTEP_REDO_NONE &&
           (found->status != STATUS_TIMEOUT || timeout_s <= found->timeout_s);
  }
}

static void tell_failure(sweep *self, size_t index) {
  const run_outcome *ended = &self->outcomes[index];
  const costep_observer *observer = self->options.observer;
  if (ended->status == STATUS_PASSED || ++self->failures > MOST_FAILURES_TOLD + 1) {
    return;
  }
  if (self->failures > MOST_FAILURES_TOLD) {
    observer_log(observer, COSTEP_NOTE, "More runs did not pass; the summary has them all.");
    return;
  }
  buffer text = {0};
  buffer_add_printable(&text, self->plan.runs[index].run.name);
  buffer_add_string(&text, ": ");
  buffer_add_printable(&text, ended->cause);
  self->plan.lacks_memory |= text.failed;
  observer_log(observer, COSTEP_ERROR, "%s", buffer_string(&text));
  buffer_free(&text);
}

static costep_status take_up_folder(sweep *self, const char *folder, costep_error *err) {
  TRY(sweep_folder_open(&self->folder, folder, self->options.observer, err));
  plan_take_fingerprints(&self->plan);
  for (size_t i = 0; i < self->plan.run_count && !self->folder.is_new; i++) {
    run_outcome found = stored_outcome(self, i);
    if (is_worth_keeping(&found, &self->plan.runs[i].run, self->options.redo)) {
      self->outcomes[i] = found;
    }
  }
  return self->plan.lacks_memory ? costep_fail_memory(err) : COSTEP_OK;
}

// A folder that is a sweep's comes first, since what it holds needs no check. A new one is made
// only for a good plan.
static costep_status prepare(sweep *self, const char *folder, costep_error *err) {
  bool looks_good = self->plan.fault_count == 0;
  bool resumes =
      looks_good && access(plan_printf(&self->plan, "%s/" FOLDER_MARKER, folder), F_OK) == 0;
  TRY(resumes ? take_up_folder(self, folder, err) : COSTEP_OK);
  TRY(looks_good && self->options.scheduler ? cluster_open(&self->cluster, &self->options, err)
                                            : COSTEP_OK);
  TRY(check_plan(self, err));
  TRY(resumes ? COSTEP_OK : take_up_folder(self, folder, err));
  choose_unfinished(self, false);
  for (size_t i = 0; i < self->plan.run_count; i++) {
    if (self->outcomes[i].status != STATUS_UNFINISHED) {
      tell_failure(self, i);
    }
  }
  return COSTEP_OK;
}

static sweep_job job_for(const sweep *self, size_t index) {
  return (sweep_job){&self->folder, self->plan.base, &self->plan.runs[self->chosen[index]].run};
}

static costep_status do_run(keeper *own, void *context, size_t index, costep_error *err) {
  sweep_job job = job_for(context, index);
  return job_do(own, &job, err);
}

// Returns whether this call has given the run an outcome.
static bool collect(sweep *self, size_t index) {
  if (self->options.scheduler) {  // Opening a folder makes NFS look for what is new in it.
    const char *runs = sweep_folder_of_run(&self->folder, ".", &self->plan.memory);
    int fd = runs ? open(runs, O_RDONLY | O_CLOEXEC) : -1;
    (void)(fd >= 0 && close(fd));
  }
  run_outcome found = stored_outcome(self, index);
  bool is_new = found.status != STATUS_UNFINISHED && strcmp(found.call, self->folder.call) == 0;
  self->outcomes[index] = is_new ? found : self->outcomes[index];
  return is_new;
}

static void hear_run(void *context, size_t index, const costep_error *reason) {
  sweep *self = context;
  size_t run = self->chosen[index];
  if (!collect(self, run)) {
    self->outcomes[run].cause = reason->status == COSTEP_OK
                                    ? "the run ended, but its outcome is not in the folder"
                                    : plan_printf(&self->plan, "%s", reason->message);
  }
  tell_failure(self, run);
}

// A run may have finished although word of it never came.
static void collect_unheard(sweep *self, bool expected_all) {
  costep_error lost = {COSTEP_IO, "the process that was to watch over it has ended"};
  for (size_t i = 0; i < self->chosen_count; i++) {
    if (!self->outcomes[self->chosen[i]].cause && !collect(self, self->chosen[i]) && expected_all) {
      hear_run(self, i, &lost);
    }
  }
}

static costep_status do_chosen(sweep *self, costep_error *err) {
  pool runs = pool_for_chosen(self);
  runs.work = do_run;
  runs.hear = hear_run;
  if (!self->options.scheduler) {
    return pool_run(&runs, err);
  }
  for (size_t i = 0; i < self->chosen_count; i++) {
    sweep_job job = job_for(self, i);
    TRY(cluster_add(&self->cluster, &job, err));
  }
  return cluster_run(&self->cluster, &runs, err);
}

static costep_status write_file(sweep *self, const char *name,
                                costep_status (*write)(const standing *, output *, costep_error *),
                                costep_error *err) {
  const char *path = arena_printf(&self->plan.memory, "%s/%s", self->folder.path, name);
  output out = {0};
  costep_status status = path ? output_open(&out, path, err) : costep_fail_memory(err);
  standing all = {&self->plan, self->outcomes, &self->folder};
  status = status == COSTEP_OK ? write(&all, &out, err) : status;
  status = status == COSTEP_OK ? output_commit(&out, err) : status;
  output_close(&out);
  return status;
}

static costep_status sum_up(sweep *self, costep_sweep_totals *totals, costep_error *err) {
  TRY(self->plan.lacks_memory ? costep_fail_memory(err) : COSTEP_OK);
  TRY(write_file(self, "summary.csv", summary_write, err));
  TRY(write_file(self, "junit.xml", junit_write, err));
  size_t count = self->plan.run_count;
  *totals = (costep_sweep_totals){.runs = count, .kept = count - self->chosen_count};
  for (size_t i = 0; i < count; i++) {
    run_status status = self->outcomes[i].status;
    ++*(status == STATUS_PASSED       ? &totals->passed
        : status == STATUS_ERROR      ? &totals->errors
        : status == STATUS_UNFINISHED ? &totals->unfinished
                                      : &totals->failed);
  }
  return COSTEP_OK;
}

// The summary is also written first, so that one of an earlier plan does not outlast a kill.
static costep_status carry_out(sweep *self, const char *folder, costep_sweep_totals *totals,
                               costep_error *err) {
  TRY(prepare(self, folder, err));
  TRY(sum_up(self, totals, err));
  if (self->chosen_count == 0) {
    return COSTEP_OK;
  }
  costep_status status = do_chosen(self, err);
  cluster_close(&self->cluster);
  collect_unheard(self, status == COSTEP_OK);
  TRY(sum_up(self, totals, err));
  return status;
}

costep_status costep_sweep(const char *plan_path, const char *folder,
                           const costep_sweep_options *options, costep_sweep_totals *totals,
                           costep_error *err) {
  sweep self = {0};
  *totals = (costep_sweep_totals){0};
  costep_status status = read_plan(&self, plan_path, options, err);
  status = status == COSTEP_OK ? carry_out(&self, folder, totals, err) : status;
  cluster_close(&self.cluster);
  sweep_folder_close(&self.folder);
  arena_free(&self.plan.memory);
  return status;
}

costep_status costep_sweep_list(const char *plan_path, const costep_sweep_options *options,
                                char **text, costep_error *err) {
  sweep self = {0};
  buffer listing = {0};
  costep_status status = read_plan(&self, plan_path, options, err);
  status = status == COSTEP_OK ? check_plan(&self, err) : status;
  if (status == COSTEP_OK) {
    plan_print(&self.plan, &listing);
    buffer_add_char(&listing, '\0');
    status = buffer_status(&listing, err);
  }
  if (status != COSTEP_OK) {
    buffer_free(&listing);
  }
  *text = (char *)listing.data;
  arena_free(&self.plan.memory);
  return status;
}
