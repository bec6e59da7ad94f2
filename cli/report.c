#include <costep/report.h>
#include <string.h>
#include <strings.h>

#include "compare_options.h"
#include "console.h"
#include "logic_options.h"
#include "trace_options.h"

static bool names_a_page(const char *path) {
  const char *dot = strrchr(path, '.');
  return !dot || strchr(dot, '/') || strcasecmp(dot, ".html") == 0 || strcasecmp(dot, ".htm") == 0;
}

static int run_report(const arguments *given) {
  const char *output = given_text(given, "output");
  if (!output || !names_a_page(output)) {
    return console_usage("name the page to write with -o OUT.html");
  }
  if (given_flag(given, "check") && given_flag(given, "no-check")) {
    return console_usage("--check and --no-check exclude each other");
  }
  costep_compare_options comparison = given_comparison(given);
  costep_report_options options = {.title = given_text(given, "title"),
                                   .type = given_text(given, "type"),
                                   .selection = given_selection(given),
                                   .logic = given_logic(given),
                                   .checks = given_flag(given, "check")      ? COSTEP_CHECK_ALL
                                             : given_flag(given, "no-check") ? COSTEP_CHECK_NONE
                                                                             : COSTEP_CHECK_SMALL,
                                   .reference = given_text(given, "reference"),
                                   .comparison = &comparison,
                                   .observer = console_observer()};
  word_list files = given_operands(given);
  costep_error err;
  return console_finish(costep_report(files.words, files.count, output, &options, &err), &err);
}

static const option options[] = {
    {"output", "OUT.html", "the page to write", .letter = 'o'},
    {.name = "title", .value = "TEXT", .help = "its heading; by default the files' names"},
    {.name = "check", .help = "check even files of more than 100 MB"},
    {.name = "no-check", .help = "check no file"},
    TYPE_OPTION,
    SELECTION_OPTIONS,
    LOGIC_OPTIONS,
    {.name = "reference", .value = "FILE", .help = "compare each table or trace with this one"},
    COMPARISON_OPTIONS,
    {0},
};

const verb report_verb = {
    .name = "report",
    .summary = "make one HTML page that shows traces, signals, logic and findings",
    .operands = "FILE...",
    .fewest_operands = 1,
    .options = options,
    .examples = "costep report drive.osi result.mcap -o drive.html\n"
                "costep report long.mcap --from 600 --to 660 -o minute.html\n"
                "costep report result.csv --reference trend.csv --atol 0.5 -o trend.html\n"
                "costep report Controller.mo -L libraries -o controller.html\n",
    .run = run_report,
};
