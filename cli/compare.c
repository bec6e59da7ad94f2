#include <costep/compare.h>
#include <stdio.h>

#include "compare_options.h"
#include "console.h"

static int run_compare(const arguments *given) {
  costep_compare_options options = given_comparison(given);
  options.observer = console_observer();

  const char **files = given_operands(given).words;
  costep_error err;
  costep_comparison *comparison = NULL;
  const char *text = "";
  costep_status status = costep_compare(files[0], files[1], &options, &comparison, &err);
  if (status == COSTEP_OK) {
    status = costep_comparison_print(comparison, given_flag(given, "json"), &text, &err);
  }
  int exit_status = console_finish(status, &err);
  fputs(text, stdout);
  exit_status = status == COSTEP_OK && !comparison->agrees ? EXIT_NO : exit_status;
  costep_comparison_free(comparison);
  return exit_status;
}

static const option options[] = {
    COMPARISON_OPTIONS, {.name = "json", .help = "print JSON"}, TYPE_OPTION, SELECTION_OPTIONS, {0},
};

const verb compare_verb = {
    .name = "compare",
    .summary = "say where a result departs from a reference",
    .operands = "RESULT REFERENCE",
    .fewest_operands = 2,
    .most_operands = 2,
    .options = options,
    .examples = "costep compare result.csv reference.txt\n"
                "costep compare result.csv trend.csv --atol 0.5 --time-tol 120\n"
                "costep compare new.mcap old.osi --atol 1e-9 --ignore version\n",
    .run = run_compare,
};
