#include "sweep/job.h"

#include <costep/sweep.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "base/number.h"
#include "sweep/outcome.h"
#include "sweep/perform.h"

// Gives the status, and makes the report's message its cause.
static run_status judge(const ending *end, double timeout_s, run_report *report) {
  costep_error *cause = &report->reason;
  cause->message[sizeof cause->message - 1] = '\0';
  if (end->has_returned) {
    return cause->status == COSTEP_MODEL_FAILED     ? STATUS_FAILED
           : cause->status != COSTEP_OK             ? STATUS_ERROR
           : report->is_compared && !report->agrees ? STATUS_DIFFERS
                                                    : STATUS_PASSED;
  }
  if (end->is_late) {
    error_set(cause, COSTEP_OK, "took longer than %s s", number_text(timeout_s).text);
    return STATUS_TIMEOUT;
  }
  if (!end->signal) {
    error_set(cause, COSTEP_OK, "a model made the process exit with status %d", end->exit_status);
    return STATUS_CRASHED;
  }
  const char *name = sigabbrev_np(end->signal);
  bool is_from_outside = end->signal == SIGKILL || end->signal == SIGTERM ||
                         end->signal == SIGINT || end->signal == SIGHUP || end->signal == SIGXFSZ;
  error_set(cause, COSTEP_OK, "the process %s SIG%s",
            is_from_outside ? "was killed by" : "crashed with", name ? name : "RT");
  return is_from_outside ? STATUS_ERROR : STATUS_CRASHED;
}

static costep_status attempt(keeper *own, const sweep_job *job, const char *folder, arena *memory,
                             costep_error *err) {
  const char *log_path = arena_printf(memory, "%s/" LOG_NAME, folder);
  TRY(log_path ? COSTEP_OK : costep_fail_memory(err));
  run_report report = {0};
  errand task = {perform, &(performance){job->run, job->base, folder}, &report, sizeof report,
                 .log = open(log_path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)};
  TRY(task.log >= 0 ? COSTEP_OK : costep_fail_errno(err, "%s: cannot create", log_path));
  run_number(job->run, KEY_TIMEOUT, &task.timeout_s);
  ending end;
  costep_status status = keeper_send(own, &task, &end, err);
  run_status verdict = judge(&end, task.timeout_s, &report);
  if (verdict != STATUS_PASSED && verdict != STATUS_DIFFERS) {
    dprintf(task.log, "error: %s\n", report.reason.message);
  }
  close(task.log);
  TRY(status);

  run_outcome made = {.status = verdict,
                      .cause = verdict == STATUS_PASSED ? "" : report.reason.message,
                      .fingerprint = job->run->fingerprint,
                      .call = job->folder->call,
                      .is_compared = report.is_compared,
                      .has_recorded = report.has_recorded,
                      .steps = (double)report.steps,
                      .start_s = report.start_s,
                      .end_s = report.end_s,
                      .wall_s = round(end.wall_s * 1e4) / 1e4,
                      .cpu_s = round(end.cpu_s * 1e4) / 1e4,
                      .timeout_s = task.timeout_s};
  TRY(outcome_take_finals(&made, folder, memory, err));
  return outcome_write(&made, folder, memory, err);
}

// A cluster repeats the job of a worker that it has lost, which may yet be alive. The first to
// finish wins.
static bool is_done(const sweep_job *job, const char *place, arena *memory) {
  run_outcome found;
  return outcome_read(place, memory, &found) && found.status != STATUS_UNFINISHED &&
         strcmp(found.call, job->folder->call) == 0;
}

static costep_status see_through(keeper *own, const sweep_job *job, arena *memory,
                                 costep_error *err) {
  const char *place = sweep_folder_of_run(job->folder, job->run->name, memory);
  TRY(place ? COSTEP_OK : costep_fail_memory(err));
  if (is_done(job, place, memory)) {
    return COSTEP_OK;
  }
  const char *folder = NULL;
  TRY(sweep_folder_begin(job->folder, memory, &folder, err));
  costep_status status = attempt(own, job, folder, memory, err);
  if (status == COSTEP_OK && !is_done(job, place, memory)) {
    status = sweep_folder_commit(folder, place, memory, err);
  }
  folder_remove(folder);
  return status;
}

costep_status job_do(keeper *own, const sweep_job *job, costep_error *err) {
  arena memory = {0};
  costep_status status = see_through(own, job, &memory, err);
  arena_free(&memory);
  return status;
}

// job = version folder call base name fingerprint (key subject text)*, each with a zero byte after
enum {
  FIELD_VERSION,
  FIELD_FOLDER,
  FIELD_CALL,
  FIELD_BASE,
  FIELD_NAME,
  FIELD_PRINT,
  FIELD_ENTRIES
};

static void pack_all(const char *const *fields, size_t count, buffer *out) {
  for (size_t i = 0; i < count; i++) {
    buffer_add(out, fields[i], strlen(fields[i]) + 1);
  }
}

void job_pack(const sweep_job *job, buffer *out) {
  const sweep_run *run = job->run;
  pack_all((const char *[]){costep_version(), job->folder->path, job->folder->call, job->base,
                            run->name, run->fingerprint},
           FIELD_ENTRIES, out);
  for (const entry *each = run->entries; each < run->entries + run->entry_count; each++) {
    pack_all((const char *[]){key_rules[each->key].word, each->subject, each->text}, 3, out);
  }
}

typedef struct unpacked_job {
  const char **fields;
  size_t field_count;
  sweep_run run;
  costep_error reason;
  arena memory;
} unpacked_job;

static costep_status unpack(unpacked_job *self, costep_bytes packed, costep_error *err) {
  const char *text = packed.size > 0 ? arena_copy(&self->memory, packed.data, packed.size) : "";
  TRY(text ? COSTEP_OK : costep_fail_memory(err));
  for (const char *at = text; at < text + packed.size; at += strlen(at) + 1) {
    TRY(ARENA_APPEND(&self->memory, self->fields, self->field_count, at) ? COSTEP_OK
                                                                         : costep_fail_memory(err));
  }
  if (self->field_count < FIELD_ENTRIES || (self->field_count - FIELD_ENTRIES) % 3 != 0) {
    return costep_fail(err, COSTEP_MALFORMED, "this is not a job of a sweep");
  }
  if (strcmp(self->fields[FIELD_VERSION], costep_version()) != 0) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "the sweep is of costep %s, but a worker has %s",
                       self->fields[FIELD_VERSION], costep_version());
  }
  self->run = (sweep_run){self->fields[FIELD_NAME], self->fields[FIELD_PRINT], .entries = NULL};
  for (size_t i = FIELD_ENTRIES; i < self->field_count; i += 3) {
    entry found = {0, self->fields[i + 1], self->fields[i + 2]};
    while (found.key < KEY_COUNT && strcmp(key_rules[found.key].word, self->fields[i]) != 0) {
      found.key++;
    }
    if (found.key == KEY_COUNT) {
      return costep_fail(err, COSTEP_UNSUPPORTED, "a worker knows no column '%s'", self->fields[i]);
    }
    TRY(ARENA_APPEND(&self->memory, self->run.entries, self->run.entry_count, found)
            ? COSTEP_OK
            : costep_fail_memory(err));
  }
  return COSTEP_OK;
}

static costep_status do_unpacked(keeper *own, void *context, size_t index, costep_error *err) {
  (void)index;
  const unpacked_job *self = context;
  sweep_folder folder = {.path = self->fields[FIELD_FOLDER], .call = self->fields[FIELD_CALL]};
  return job_do(own, &(sweep_job){&folder, self->fields[FIELD_BASE], &self->run}, err);
}

static void keep_reason(void *context, size_t index, const costep_error *reason) {
  (void)index;
  ((unpacked_job *)context)->reason = *reason;
}

costep_status costep_sweep_perform(costep_bytes job, const costep_observer *observer,
                                   costep_error *err) {
  unpacked_job self = {.reason = {COSTEP_IO, "the process that watched over the run was ended"}};
  costep_status status = unpack(&self, job, err);
  if (status == COSTEP_OK) {
    status = pool_run(&(pool){1, 1, do_unpacked, keep_reason, &self, observer}, err);
  }
  if (status == COSTEP_OK && self.reason.status != COSTEP_OK) {
    status = costep_fail(err, self.reason.status, "%s", self.reason.message);
  }
  arena_free(&self.memory);
  return status;
}
