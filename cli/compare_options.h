// Options that say how a result is compared with its reference.
#ifndef COSTEP_CLI_COMPARE_OPTIONS_H
#define COSTEP_CLI_COMPARE_OPTIONS_H

#include <costep/compare.h>

#include "trace_options.h"

// clang-format off
#define COMPARISON_OPTIONS \
  {"atol", "X", "how far a number may be off", .is_number = true}, \
  {"rtol", "X", "the same as a share of the reference; the larger counts", .is_number = true}, \
  {"time-tol", "T", "how far a time may be off, in seconds", .is_number = true}, \
  {"ignore", "NAME", "leave out a signal or a field; * stands for anything", .is_list = true}, \
  {.name = "hold", .help = "the reference table keeps each value until its next one"}, \
  {.name = "nan-is-gap", .help = "take NaN in a table for an empty cell"}, \
  {.name = "si", .help = "a column without a unit is in SI units; convert it to its partner's"}, \
  {.name = "origin", .value = "DATE", .help = "the date that is time 0 in tables with dates"}
// clang-format on

// The verb must also take TYPE_OPTION and SELECTION_OPTIONS.
static inline costep_compare_options given_comparison(const arguments *given) {
  word_list ignored = given_list(given, "ignore");
  costep_compare_options options = {.ignored = ignored.words,
                                    .ignored_count = ignored.count,
                                    .hold = given_flag(given, "hold"),
                                    .nan_is_gap = given_flag(given, "nan-is-gap"),
                                    .is_si = given_flag(given, "si"),
                                    .origin = given_text(given, "origin"),
                                    .type = given_text(given, "type"),
                                    .selection = given_selection(given)};
  options.has_atol = given_number(given, "atol", &options.tolerances.atol);
  options.has_rtol = given_number(given, "rtol", &options.tolerances.rtol);
  options.has_time_tolerance = given_number(given, "time-tol", &options.tolerances.time_s);
  return options;
}

#endif
