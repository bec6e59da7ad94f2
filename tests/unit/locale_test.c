// A program that embeds us may have set any locale. Turkish has a decimal comma, and a capital of
// "i" that is not "I". Its single-byte form also makes letters of bytes that are parts of UTF-8.
#include <costep/compare.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "jobs.h"

static void a_job_gives_its_usual_result_in_another_locale(void **state) {
  const job *work = *state;
  arena memory = {0};
  const char *folder = NULL;
  assert_int_equal(folder_make_temporary(&memory, work->folder, &folder, NULL), COSTEP_OK);
  const char *output = arena_printf(&memory, "%s/%s", folder, path_name(work->output));

  assert_non_null(setlocale(LC_ALL, "tr_TR"));
  assert_string_equal(localeconv()->decimal_point, ",");
  costep_error err;
  costep_status status = work->run(work, output, &err);
  setlocale(LC_ALL, "C");

  assert_ok(status);
  assert_same_result(output, work->output);
  arena_free(&memory);
}

static void a_capital_i_is_an_i_in_a_table(void **state) {
  const char *saved = scratch_file(
      *state, "a.CSV", bytes_of_string("y,z,TIME (MINUTES)\nACTIVE,INF,0\nINACTIVE,1,1\n"));
  const char *clean = scratch_file(*state, "b.csv", bytes_of_string("time,y,z\n0,1,inf\n60,0,1\n"));
  assert_non_null(setlocale(LC_ALL, "tr_TR"));
  costep_error err;
  costep_comparison *outcome = NULL;
  costep_status status = costep_compare(saved, clean, NULL, &outcome, &err);
  bool is_trace = path_has_extension("DRIVE.OSI", ".osi");
  setlocale(LC_ALL, "C");
  assert_ok(status);
  assert_true(outcome->agrees && is_trace);
  costep_comparison_free(outcome);
}

int main(void) {
  setenv("LOCPATH", BUILD_FOLDER "/tests/unit", 1);
  const struct CMUnitTest tests[] = {scratch_test(a_capital_i_is_an_i_in_a_table)};
  return cmocka_run_group_tests(tests, NULL, NULL) |
         jobs_test_each(a_job_gives_its_usual_result_in_another_locale);
}
