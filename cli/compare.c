#include <costep/compare.h>
#include <stdio.h>

#include "console.h"
#include "trace_options.h"

static int run_compare(const arguments *given) {
  word_list ignored = given_list(given, "ignore");
  costep_compare_options options = {.ignored = ignored.words,
                                    .ignored_count = ignored.count,
                                    .hold = given_flag(given, "hold"),
                                    .nan_is_gap = given_flag(given, "nan-is-gap"),
                                    .is_si = given_flag(given, "si"),
                                    .origin = given_text(given, "origin"),
                                    .type = given_text(given, "type"),
                                    .selection = given_selection(given),
                                    .observer = console_observer()};
  options.has_atol = given_number(given, "atol", &options.tolerances.atol);
  options.has_rtol = given_number(given, "rtol", &options.tolerances.rtol);
  options.has_time_tolerance = given_number(given, "time-tol", &options.tolerances.time_s);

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
    {.name = "atol", .value = "X", .help = "how far a number may be off", .is_number = true},
    {.name = "rtol",
     .value = "X",
     .help = "the same as a share of the reference; the larger counts",
     .is_number = true},
    {.name = "time-tol",
     .value = "T",
     .help = "how far a time may be off, in seconds",
     .is_number = true},
    {.name = "ignore",
     .value = "NAME",
     .help = "leave out a signal or a field; * stands for anything",
     .is_list = true},
    {.name = "json", .help = "print JSON"},
    {.name = "hold", .help = "the reference table keeps each value until its next one"},
    {.name = "nan-is-gap", .help = "take NaN in a table for an empty cell"},
    {.name = "si", .help = "a column without a unit is in SI units; convert it to its partner's"},
    {.name = "origin", .value = "DATE", .help = "the date that is time 0 in tables with dates"},
    TYPE_OPTION,
    SELECTION_OPTIONS,
    {0},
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
