// Wherever the budget of steps ends, or a buffer cannot grow, a job on logic says so or gives its
// usual result. The end of the budget makes every later allocation fail, so it reaches places that
// a failing malloc, behind an arena, does not.
#include "support.h"

#include <costep/costep.h>
#include <stdlib.h>

#include "base/file.h"
#include "cdl/library.h"

#define VARIED "tests/cdl/Varied.mo"

// Only some steps are tried, unless the environment has COSTEP_EVERY_FAILURE.
enum { STEPS_APART = 211, STEPS_OF_A_PIECE = 4 };

static uint64_t steps_allowed;  // 0 for the usual budget.
static long growths_left;       // The one that takes it to zero fails.

// The linker sends our code's calls here.
void *__real_realloc(void *old, size_t size);
void *__wrap_realloc(void *old, size_t size);
void *__wrap_realloc(void *old, size_t size) {
  return --growths_left == 0 ? NULL : __real_realloc(old, size);
}

__typeof__(cdl_library_new) __real_cdl_library_new, __wrap_cdl_library_new;
costep_status __wrap_cdl_library_new(const cdl_library_options *options, cdl_library **library,
                                     costep_error *err) {
  TRY(__real_cdl_library_new(options, library, err));
  (*library)->report.steps = steps_allowed > 0 ? CDL_MOST_STEPS - steps_allowed : 0;
  steps_allowed = 0;  // A job that starts afresh carries its steps over.
  return COSTEP_OK;
}

typedef struct job {
  const char *name;
  costep_status (*run)(const struct job *self, const char *output, char **text, costep_error *err);
  const char *input;  // A name without a slash is in the scratch folder.
  const char *output;
  costep_convert_options options;
} job;

static scratch *place;

static costep_status convert(const job *self, const char *output, char **text, costep_error *err) {
  (void)text;
  return costep_convert(&self->input, 1, output, &self->options, NULL, err);
}

static costep_status run(const job *self, const char *output, char **text, costep_error *err) {
  (void)text;
  costep_run *made = NULL;
  costep_status status = costep_run_new(&(costep_run_options){.step_s = 1}, &made, err);
  status = status ? status : costep_run_add_model(made, self->input, err);
  status = status ? status : costep_run_add_output(made, NULL, output, err);
  status = status ? status : costep_run_execute(made, err);
  costep_run_free(made);
  return status;
}

static costep_status info(const job *self, const char *output, char **text, costep_error *err) {
  costep_info_options options = {.as_json = path_has_extension(output, ".json")};
  return costep_info(self->input, &options, text, err);
}

static costep_status check(const job *self, const char *output, char **text, costep_error *err) {
  (void)output;
  costep_findings *findings = NULL;
  const char *printed = NULL;
  costep_status status = costep_findings_new(&findings, err);
  status = status ? status : costep_check(self->input, NULL, findings, err);
  status = status ? status : costep_findings_print(findings, false, &printed, err);
  *text = printed ? strdup(printed) : NULL;
  costep_findings_free(findings);
  return status;
}

static const char faulty[] = "block Faulty parameter Real k = q; CDL.Reals.Abs a, b(p=1);\n"
                             "CDL.Logical.Not n; CDL.Reals.Ad c; equation connect(a.y, a.u);\n"
                             "connect(b.y, n.u); end Faulty;";
static const char plant[] =
    "model Plant block C parameter Real k[2]; CDL.Interfaces.RealOutput y;\n"
    "Far far(p=k) annotation(__cdl(extensionBlock=true)); equation connect(far.y, y); end C;\n"
    "block Far parameter Real p[:]; CDL.Interfaces.RealOutput y; equation y = time; end Far;\n"
    "parameter Real p = 2; C c(k={p, 1}) annotation(__cdl(export=true)); Pump pump; end Plant;";

// The first two make inputs of the rest.
static const job jobs[] = {
    {"translate", convert, VARIED, "a.jsonld", {0}},
    {"in the other dialect",
     convert,
     VARIED,
     "b.jsonld",
     {.dialect = COSTEP_DIALECT_MODELICA_JSON}},
    {"flatten", convert, VARIED, "c.jsonld", {.flatten_arrays = true}},
    {"evaluate", convert, VARIED, "c.jsonld", {.evaluate = true}},
    {"translate back", convert, "a.jsonld", "c.mo", {0}},
    {"draw", convert, "b.jsonld", "c.dot", {0}},
    {"take from a plant", convert, "Plant.mo", "c.jsonld", {0}},
    {"refuse", convert, "Faulty.mo", "c.jsonld", {0}},
    {"run", run, VARIED, "c.csv", {0}},
    {"describe", info, VARIED, "c.txt", {0}},
    {"describe as JSON", info, VARIED, "c.json", {0}},
    {"check", check, "Faulty.mo", "c.txt", {0}},
};

// Gives the output, or the error. Yields whether a buffer was made to fail.
static bool try_job(const job *self, uint64_t steps, long growth, buffer *result) {
  costep_error err;
  char *text = NULL;
  steps_allowed = steps;
  growths_left = growth;
  costep_status status = self->run(self, self->output, &text, &err);
  bool has_failed = growth > 0 && growths_left <= 0;
  growths_left = 0;
  buffer_clear(result);
  if (status != COSTEP_OK || text) {
    buffer_add_string(result, status != COSTEP_OK ? err.message : text);
  } else {
    assert_ok(file_load(self->output, 1 << 20, result, &err));
  }
  free(text);
  return has_failed;
}

static void a_job_that_is_cut_short_says_so(void **state) {
  job self = *(const job *)*state;
  self.input = strchr(self.input, '/') ? self.input : scratch_path(place, self.input);
  self.output = scratch_path(place, self.output);
  buffer usual = {0};
  buffer found = {0};
  try_job(&self, 0, 0, &usual);
  assert_true((strstr(buffer_string(&usual), ".mo:") != NULL) ==
              (strstr(self.input, "Faulty") != NULL));
  for (long growth = 1; try_job(&self, 0, growth, &found); growth++) {
    if (!strstr(buffer_string(&found), "out of memory")) {
      assert_string_equal(buffer_string(&found), buffer_string(&usual));
    }
  }
  uint64_t steps = 1;
  for (bool is_cut = true; is_cut;
       steps += getenv("COSTEP_EVERY_FAILURE") ? STEPS_OF_A_PIECE : STEPS_APART) {
    try_job(&self, steps, 0, &found);
    is_cut = strstr(buffer_string(&found), "million steps");
  }
  assert_string_equal(buffer_string(&found), buffer_string(&usual));
  assert_true(steps > 2 * (uint64_t)STEPS_APART);
  // The last steps are often spent by another part, which must name the limit as well.
  for (uint64_t less = STEPS_APART; less < 2 * (uint64_t)STEPS_APART; less += 31) {
    try_job(&self, steps - less, 0, &found);
    assert_null(strstr(buffer_string(&found), "out of memory"));
  }
  buffer_free(&usual);
  buffer_free(&found);
}

int main(void) {
  struct CMUnitTest tests[COUNT_OF(jobs)];
  for (size_t i = 0; i < COUNT_OF(jobs); i++) {
    tests[i] = (struct CMUnitTest){.name = jobs[i].name,
                                   .test_func = a_job_that_is_cut_short_says_so,
                                   .initial_state = (void *)&jobs[i]};
  }
  void *folder = NULL;
  if (scratch_set_up(&folder) != 0) {
    return EXIT_FAILURE;
  }
  place = folder;
  scratch_file(place, "Faulty.mo", bytes_of_string(faulty));
  scratch_file(place, "Plant.mo", bytes_of_string(plant));
  int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return scratch_tear_down(&folder) | failures;
}
