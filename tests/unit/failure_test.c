// Each allocation and each write of the main jobs fails in turn. The job then says so and leaves an
// earlier output alone, or it does without and gives the same result. The sanitizers watch for
// leaks.
#include "support.h"

#include <costep/costep.h>
#include <dirent.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"

#define EXAMPLE(name) BUILD_FOLDER "/examples/" name
#define LOGIC "examples/logic/RoomHeating"

// The report has thousands of turns. Those after the first few hundred are only sampled, unless the
// environment has COSTEP_EVERY_FAILURE.
enum { EVERY_TURN_UP_TO = 400, STRIDE = 37 };

// The linker sends our code's calls here. The one that takes a countdown to zero fails.
enum { ALLOCATIONS, WRITES, KINDS };
static atomic_long countdowns[KINDS];

static bool is_its_turn(int kind) {
  bool fails = atomic_fetch_sub(&countdowns[kind], 1) == 1;
  errno = !fails ? errno : kind == ALLOCATIONS ? ENOMEM : ENOSPC;
  return fails;
}

#define FAILING(kind, type, name, failure, parameters, arguments)                                  \
  type __real_##name parameters;                                                                   \
  type __wrap_##name parameters;                                                                   \
  type __wrap_##name parameters {                                                                  \
    return is_its_turn(kind) ? (failure) : __real_##name arguments;                                \
  }

// clang-format off
FAILING(ALLOCATIONS, void *, malloc, NULL, (size_t size), (size))
FAILING(ALLOCATIONS, void *, calloc, NULL, (size_t count, size_t size), (count, size))
FAILING(ALLOCATIONS, void *, realloc, NULL, (void *old, size_t size), (old, size))
FAILING(WRITES, ssize_t, write, -1, (int fd, const void *data, size_t size), (fd, data, size))
FAILING(WRITES, int, rename, -1, (const char *from, const char *to), (from, to))
// clang-format on

typedef struct job {
  const char *name;
  costep_status (*run)(const struct job *self, const char *output, costep_error *err);
  const char *input;  // A name without a slash is in the folder of inputs.
  const char *output;
  const char *other;  // A model, or a reference.
} job;

static scratch *inputs;

static const char *locate(const char *name) {
  return strchr(name, '/') ? name : scratch_path(inputs, name);
}

static costep_status run(const job *self, const char *output, costep_error *err) {
  costep_run *made = NULL;
  costep_run_options options = {
      .has_stop = !self->input, .stop_s = 0.1, .temporary_folder = inputs->folder};
  costep_status status = costep_run_new(&options, &made, err);
  status = status ? status : costep_run_add_model(made, self->other, err);
  status = status || !self->input ? status : costep_run_add_input(made, NULL, self->input, err);
  status = status ? status : costep_run_add_output(made, NULL, output, err);
  status = status ? status : costep_run_execute(made, err);
  costep_run_free(made);
  return status;
}

static costep_status convert(const job *self, const char *output, costep_error *err) {
  return costep_convert(&self->input, 1, output, NULL, NULL, err);
}

static costep_status recover(const job *self, const char *output, costep_error *err) {
  return costep_recover(self->input, output, NULL, &(costep_recovery){0}, err);
}

static costep_status report(const job *self, const char *output, costep_error *err) {
  return costep_report(&self->input, 1, output,
                       &(costep_report_options){.checks = COSTEP_CHECK_NONE}, err);
}

// A job that gives text has it saved, with no failure to come, so that it is compared like the
// rest.
static costep_status keep(costep_status status, const char *text, const char *output) {
  long left[] = {atomic_exchange(&countdowns[0], 0), atomic_exchange(&countdowns[1], 0)};
  FILE *file = status == COSTEP_OK ? fopen(output, "w") : NULL;
  if (file) {
    fputs(text, file);
    fclose(file);
  }
  countdowns[0] = left[0];
  countdowns[1] = left[1];
  return status;
}

static costep_status info(const job *self, const char *output, costep_error *err) {
  char *text = NULL;
  costep_status status = costep_info(self->input, NULL, &text, err);
  keep(status, text, output);
  costep_text_free(text);
  return status;
}

static costep_status check(const job *self, const char *output, costep_error *err) {
  costep_findings *findings = NULL;
  const char *text = NULL;
  costep_status status = costep_findings_new(&findings, err);
  status = status ? status : costep_check(self->input, NULL, findings, err);
  status = status ? status : costep_findings_print(findings, false, &text, err);
  keep(status, text, output);
  costep_findings_free(findings);
  return status;
}

static costep_status compare(const job *self, const char *output, costep_error *err) {
  costep_comparison *comparison = NULL;
  const char *text = NULL;
  costep_status status = costep_compare(self->input, self->other, NULL, &comparison, err);
  status = status ? status : costep_comparison_print(comparison, false, &text, err);
  keep(status, text, output);
  costep_comparison_free(comparison);
  return status;
}

// The first four make the inputs of the rest.
static const job jobs[] = {
    {"record", run, NULL, "drive.osi", EXAMPLE("traffic.fmi2.fmu")},
    {"run a sensor", run, "drive.osi", "result.mcap", EXAMPLE("sensor.fmi3.fmu")},
    {"run logic", run, "examples/logic/morning.csv", "result.csv", LOGIC ".mo"},
    {"convert to text", convert, "drive.osi", "drive.txth", NULL},
    {"convert text", convert, "drive.txth", "text.mcap", NULL},
    {"convert CDL", convert, LOGIC ".mo", "logic.jsonld", NULL},
    {"convert CXF", convert, LOGIC ".jsonld", "logic.mo", NULL},
    {"recover", recover, "result.mcap", "saved.mcap", NULL},
    {"describe a trace", info, "result.mcap", "text", NULL},
    {"describe logic", info, LOGIC ".jsonld", "text", NULL},
    {"check a trace", check, "result.mcap", "text", NULL},
    {"check an FMU", check, EXAMPLE("sensor.fmi2.fmu"), "text", NULL},
    {"check a system", check, "tests/fuzz/seeds/ssp/nested.ssd", "text", NULL},
    {"check logic", check, "tests/fuzz/seeds/cdl/Mixed.mo", "text", NULL},
    {"compare traces", compare, "drive.txth", "text", "drive.osi"},
    {"compare tables", compare, "result.csv", "text", "result.csv"},
    {"report", report, "result.mcap", "page.html", NULL},
};

static size_t count_files(const char *path) {
  size_t count = 0;
  DIR *folder = opendir(path);
  while (folder && readdir(folder)) {
    count++;
  }
  assert_int_equal(folder ? closedir(folder) : -1, 0);
  return count;
}

// Returns false once the job needs fewer turns than that.
static bool fail_once(const job *self, int kind, long turn, costep_bytes wanted) {
  const costep_bytes earlier = bytes_of_string("earlier");
  const char *output = scratch_file(inputs, self->output, earlier);
  size_t files = count_files(inputs->folder);
  costep_error err = {0};
  countdowns[kind] = turn;
  costep_status status = self->run(self, output, &err);
  bool has_failed = atomic_exchange(&countdowns[kind], 0) <= 0;

  if (self->run == run && strstr(err.message, "'costep recover'")) {
    assert_int_equal(remove(strrchr(err.message, ' ') + 1), 0);  // A run keeps its partial file.
  }

  buffer found = {0};
  assert_int_equal(file_load(output, 1 << 24, &found, NULL), COSTEP_OK);
  bool is_kept = bytes_equal(buffer_bytes(&found), status == COSTEP_OK ? wanted : earlier);
  buffer_free(&found);
  bool is_explained =
      status == COSTEP_OK || status == (kind == WRITES ? COSTEP_IO : COSTEP_NO_MEMORY);
  if (!is_kept || !is_explained || count_files(inputs->folder) != files) {
    fail_msg("%s, failure %ld of kind %d: status %d, %s; output as promised: %d", self->name, turn,
             kind, status, err.message, is_kept);
  }
  return has_failed;
}

static void a_failure_at_any_point_is_reported_and_harmless(void **state) {
  job self = *(const job *)*state;
  self.input = self.input ? locate(self.input) : NULL;
  self.other = self.other ? locate(self.other) : NULL;
  costep_error err;
  const char *output = locate(self.output);
  assert_ok(self.run(&self, output, &err));
  costep_bytes wanted = scratch_load(inputs, output);
  for (int kind = 0; kind < KINDS; kind++) {
    long turn = 1;
    while (fail_once(&self, kind, turn, wanted)) {
      turn += turn < EVERY_TURN_UP_TO || getenv("COSTEP_EVERY_FAILURE") ? 1 : STRIDE;
    }
    assert_true(turn > 1 || (kind == WRITES && strcmp(self.output, "text") == 0));
  }
}

int main(void) {
  struct CMUnitTest tests[COUNT_OF(jobs)];
  for (size_t i = 0; i < COUNT_OF(jobs); i++) {
    tests[i] = (struct CMUnitTest){.name = jobs[i].name,
                                   .test_func = a_failure_at_any_point_is_reported_and_harmless,
                                   .initial_state = (void *)&jobs[i]};
  }
  void *folder = NULL;
  if (scratch_set_up(&folder) != 0) {
    return EXIT_FAILURE;
  }
  inputs = folder;
  int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return scratch_tear_down(&folder) | failures;
}
