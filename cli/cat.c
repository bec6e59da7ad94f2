#include <costep/cat.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "console.h"
#include "trace_options.h"

// Whoever closes the pipe, as `head` does, has all that they wanted.
static void on_closed_pipe(int number) {
  (void)number;
  _exit(EXIT_DONE);
}

// Progress would get between the lines on a terminal or in a pager. Without it nothing passes
// Ctrl-C on, and there is nothing to tidy up, so that may end the process at once.
static costep_observer choose_observer(void) {
  costep_observer observer = *console_observer();
  struct stat output;
  if (fstat(STDOUT_FILENO, &output) != 0 || !S_ISREG(output.st_mode)) {
    observer.progress = NULL;
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
  }
  return observer;
}

static costep_status print_all(costep_trace *trace, const arguments *given, costep_error *err) {
  word_list fields = given_list(given, "field");
  costep_cat_options options = {.as_json = given_flag(given, "json"),
                                .with_labels = given_flag(given, "labels"),
                                .fields = fields.words,
                                .field_count = fields.count,
                                .type = given_text(given, "type")};
  costep_cat *cat = NULL;
  costep_status status = costep_cat_open(trace, &options, &cat, err);
  for (costep_bytes lines; status == COSTEP_OK && !ferror(stdout);) {
    status = costep_cat_next(cat, &lines, err);
    if (status == COSTEP_OK) {
      fwrite(lines.data, 1, lines.size, stdout);
    }
  }
  fflush(stdout);
  costep_cat_close(cat);
  return status;
}

static int run_cat(const arguments *given) {
  signal(SIGPIPE, on_closed_pipe);
  costep_observer observer = choose_observer();
  costep_trace_options reading = {.type = given_text(given, "type"), .observer = &observer};
  costep_selection selection = given_selection(given);
  costep_trace *trace = NULL;
  costep_error err;
  costep_status status = costep_trace_open(given_operands(given).words[0], &reading, &trace, &err);
  if (status == COSTEP_OK) {
    status = costep_trace_narrow(trace, &selection, &err);
  }
  if (status == COSTEP_OK) {
    status = print_all(trace, given, &err);
  }
  costep_trace_close(trace);
  return console_finish(status, &err);
}

static const option options[] = {
    {.name = "json", .help = "print JSON Lines"},
    {.name = "labels", .help = "print JSON Lines that give each message's topic, type and time"},
    {.name = "field", .value = "PATH", .help = "print CSV with this column", .is_list = true},
    SELECTION_OPTIONS,
    TYPE_OPTION,
    {0},
};

const verb cat_verb = {
    .name = "cat",
    .summary = "print a trace's messages as text or JSON, or their fields as CSV",
    .operands = "TRACE",
    .fewest_operands = 1,
    .most_operands = 1,
    .options = options,
    .examples = "costep cat drive.osi --from 10 --to 10.1\n"
                "costep cat result.mcap --topic sensor.OSMPSensorDataOut --json\n"
                "costep cat drive.osi --field 'moving_object[*].base.position.x'\n",
    .run = run_cat,
};
