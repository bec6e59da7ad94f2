// costep sweep
#include <costep/sweep.h>

#include <stdio.h>

#include "console.h"
#include "logic_options.h"

enum { MOST_JOBS = 4096 };

static const option options[] = {
    {.name = "output", .value = "FOLDER", .help = "for results and the summary", .letter = 'o'},
    {"jobs", "N", "runs at once (default: one for each processor)", 'j', .is_number = true},
    {.name = "list", .help = "check the plan and print its runs, but do none"},
    {"timeout", "T", "end a run that takes longer, unless its row says otherwise",
     .is_number = true},
    {.name = "redo", .value = "failed|all", .help = "repeat these, although they are finished"},
    {.name = "scheduler", .value = "ADDRESS", .help = "do the runs on this Dask cluster"},
    LIBRARY_OPTION,
    {0},
};

static int list_runs(const char *plan, const costep_sweep_options *chosen) {
  costep_error err;
  char *text = NULL;
  int exit_status = console_finish(costep_sweep_list(plan, chosen, &text, &err), &err);
  fputs(text ? text : "", stdout);
  costep_text_free(text);
  return exit_status;
}

static void print_if_any(const char *format, size_t count) {
  if (count > 0) {
    fprintf(stderr, format, count);
  }
}

static void print_totals(const costep_sweep_totals *totals, const char *folder) {
  fprintf(stderr, "%zu run%s: %zu passed", totals->runs, totals->runs == 1 ? "" : "s",
          totals->passed);
  print_if_any(", %zu failed", totals->failed);
  print_if_any(", %zu had an error", totals->errors);
  print_if_any(", %zu unfinished", totals->unfinished);
  print_if_any(" (%zu kept from before)", totals->kept);
  fprintf(stderr, "\n  summary.csv and junit.xml are in %s\n", folder);
  fputs(totals->unfinished ? "  the same command does the rest\n" : "", stderr);
}

static int run_sweep(const arguments *given) {
  costep_sweep_options chosen = {
      .redo = (costep_redo)(given_flag(given, "redo") + given_choice(given, "redo")),
      .folders = given_strings(given, "library"),
      .scheduler = given_text(given, "scheduler"),
      .observer = console_observer()};
  double jobs = 0;
  if (given_number(given, "jobs", &jobs) &&
      !(jobs >= 1 && jobs <= MOST_JOBS && jobs == (unsigned)jobs)) {
    return console_usage("--jobs must be a whole number from 1 to %d", MOST_JOBS);
  }
  chosen.jobs = (unsigned)jobs;
  if (given_number(given, "timeout", &chosen.timeout_s) && chosen.timeout_s <= 0) {
    return console_usage("--timeout must be greater than 0");
  }
  const char *plan = given_operands(given).words[0];
  const char *folder = given_text(given, "output");
  if (given_flag(given, "list")) {
    return list_runs(plan, &chosen);
  }
  if (!folder) {
    return console_usage("sweep needs -o FOLDER, or --list");
  }

  costep_error err;
  costep_sweep_totals totals;
  costep_status status = costep_sweep(plan, folder, &chosen, &totals, &err);
  int exit_status = console_finish(status, &err);
  if (totals.runs > 0) {
    print_totals(&totals, folder);
  }
  return status != COSTEP_OK                 ? exit_status
         : totals.errors + totals.unfinished ? EXIT_BAD_INPUT
         : totals.failed                     ? EXIT_NO
                                             : EXIT_DONE;
}

const verb sweep_verb = {
    .name = "sweep",
    .summary = "do the runs of a table or a grid, in parallel or on a cluster",
    .operands = "PLAN",
    .fewest_operands = 1,
    .most_operands = 1,
    .options = options,
    .examples = "printf 'model,input,range\\nsensor.fmu,traces/*.osi,50|80\\n' > plan.csv\n"
                "costep sweep plan.csv --list\n"
                "costep sweep plan.csv -o results -j 4 --timeout 600\n"
                "costep sweep plan.csv -o /shared/results --scheduler tcp://head:8786\n",
    .run = run_sweep,
};
