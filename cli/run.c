// costep run
#include <costep/run.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "console.h"
#include "guard.h"
#include "logic_options.h"

enum { MOST_THREADS = 1024 };

static const option options[] = {
    {"input", "[PORT=]FILE", "play a trace or a CSV table", 'i', .is_list = true},
    {"output", "[PORT=]FILE", "record to .mcap, .osi, .txth, .csv or .html", 'o', .is_list = true},
    {"set", "NAME=VALUE", "give a parameter or a start value", .is_list = true},
    {"record", "NAME|GLOB", "record these variables as signals", .is_list = true},
    {"connect", "INPUT=OUTPUT", "wire two ports yourself", .is_list = true},
    {"start", "T", "start time in seconds", .is_number = true},
    {"stop", "T", "stop time in seconds", .is_number = true},
    {"step", "T", "step in seconds (default: one for each frame, or the model's)",
     .is_number = true},
    {"model-step", "MODEL=T", "give one model a step of its own", .is_list = true},
    {.name = "realtime", .help = "keep pace with the clock"},
    {.name = "hold", .help = "hold real inputs from tables, instead of interpolating"},
    {.name = "scan", .help = "run logic as a controller does: one pass in each step"},
    LIBRARY_OPTION,
    {.name = "allow-download", .help = "fetch the FMUs of ExtensionBlocks from http(s) addresses"},
    {"source", "COMPONENT=FILE", "replace a path in an SSP system", .is_list = true},
    {"threads", "N", "step at most so many models at once", .is_number = true},
    {.name = "interface", .value = "cs|me", .help = "Co-Simulation or Model Exchange"},
    {.name = "solver", .value = "cvode|euler", .help = "for Model Exchange"},
    {"tolerance", "X", "relative tolerance of solvers", .is_number = true},
    {.name = "type", .value = "MESSAGE", .help = "the type of .osi inputs, such as SensorView"},
    {.name = "compression", .value = "zstd|lz4|none", .help = "of MCAP outputs"},
    {.name = "isolate", .value = "auto|always|never", .help = "run FMUs in processes of their own"},
    {"timeout", "T", "fail a model that takes longer over one call", .is_number = true},
    {.name = "verbose", .help = "ask the models to log all that they can", .letter = 'v'},
    {0},
};

typedef costep_status pair_taker(costep_run *run, const char *name, const char *text,
                                 costep_error *err);

// In [PORT=]FILE, an "=" may also be part of the path.
static const char *find_equals(const char *word, bool is_file) {
  const char *equals = strchr(word, '=');
  bool is_path =
      is_file && equals && (memchr(word, '/', (size_t)(equals - word)) || access(word, F_OK) == 0);
  return is_path || equals == word ? NULL : equals;
}

static costep_status pass_pairs(costep_run *run, const arguments *given, const char *name,
                                bool is_file, pair_taker *take, costep_error *err) {
  word_list list = given_list(given, name);
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < list.count && status == COSTEP_OK; i++) {
    const char *word = list.words[i];
    const char *equals = find_equals(word, is_file);
    char *left = equals ? strndup(word, (size_t)(equals - word)) : NULL;
    if (left || (is_file && !equals)) {
      status = take(run, left, equals ? equals + 1 : word, err);
    } else {
      status = err->status = equals ? COSTEP_NO_MEMORY : COSTEP_USAGE;
      snprintf(err->message, sizeof err->message,
               equals ? "out of memory" : "--%s needs a name, '=' and a value, not '%s'", name,
               word);
    }
    free(left);
  }
  return status;
}

static costep_status pass_words(costep_run *run, word_list list,
                                costep_status (*take)(costep_run *, const char *, costep_error *),
                                costep_error *err) {
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < list.count && status == COSTEP_OK; i++) {
    status = take(run, list.words[i], err);
  }
  return status;
}

static costep_status set_step(costep_run *run, const char *name, const char *text,
                              costep_error *err) {
  char *end = NULL;
  double step_s = strtod(text, &end);
  return costep_run_set_step(run, name, *end ? 0 : step_s, err);
}

static costep_status prepare(costep_run *run, const arguments *given, costep_error *err) {
  static const struct {
    const char *option;
    bool is_file;
    pair_taker *take;
  } pairs[] = {{"set", false, costep_run_set},           {"connect", false, costep_run_connect},
               {"source", false, costep_run_set_source}, {"model-step", false, set_step},
               {"input", true, costep_run_add_input},    {"output", true, costep_run_add_output}};
  costep_status status = pass_words(run, given_list(given, "record"), costep_run_record, err);
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs && status == COSTEP_OK; i++) {
    status = pass_pairs(run, given, pairs[i].option, pairs[i].is_file, pairs[i].take, err);
  }
  return status == COSTEP_OK ? pass_words(run, given_operands(given), costep_run_add_model, err)
                             : status;
}

static void print_model_times(const costep_run *run) {
  enum { MOST_SHOWN = 8 };
  size_t count = costep_run_get_summary(run)->model_count;
  double others_s = 0;
  for (size_t i = 0; i < count; i++) {
    double busy_s = 0;
    const char *name = costep_run_get_model(run, i, &busy_s);
    others_s += i < MOST_SHOWN ? 0 : busy_s;
    if (i < MOST_SHOWN) {
      fprintf(stderr, "%s%s %.2g s", i ? ", " : "  time in ", name, busy_s);
    }
  }
  if (count > MOST_SHOWN) {
    fprintf(stderr, ", %zu others %.2g s", count - MOST_SHOWN, others_s);
  }
  fputc('\n', stderr);
}

static void print_summary(const costep_run *run, word_list outputs) {
  const costep_run_summary *summary = costep_run_get_summary(run);
  fprintf(stderr, "%" PRIu64 " step%s, from %.15g s to %.15g s", summary->steps,
          summary->steps == 1 ? "" : "s", summary->start_s, summary->end_s);
  if (summary->ended_by) {
    fprintf(stderr, ", where %s ended the run", summary->ended_by);
  }
  double speed = (summary->end_s - summary->start_s) / summary->wall_s;
  fprintf(stderr, speed < 100 ? ", at %.2g times real time\n" : ", at %.0f times real time\n",
          speed);
  print_model_times(run);
  fputs(outputs.count == 0 ? "  nothing was recorded: -o names a file, and -o - prints CSV\n" : "",
        stderr);
  for (size_t i = 0; i < outputs.count; i++) {
    const char *equals = find_equals(outputs.words[i], true);
    fprintf(stderr, "%s%s%s", i ? ", " : "  recorded to ", equals ? equals + 1 : outputs.words[i],
            i + 1 == outputs.count ? "\n" : "");
  }
}

// For enumerations in which 0 leaves the choice to the library.
static int given_choice_from_1(const arguments *given, const char *name) {
  return given_flag(given, name) + given_choice(given, name);
}

static int run_models(const arguments *given) {
  costep_run_options chosen = {
      .hold = given_flag(given, "hold"),
      .trace_type = given_text(given, "type"),
      .compression = (costep_compression)given_choice(given, "compression"),
      .isolation = (costep_isolation)given_choice(given, "isolate"),
      .fmi_interface = (costep_interface)given_choice_from_1(given, "interface"),
      .solver = (costep_solver)given_choice_from_1(given, "solver"),
      .scan = given_flag(given, "scan"),
      .folders = given_strings(given, "library"),
      .allow_download = given_flag(given, "allow-download"),
      .realtime = given_flag(given, "realtime"),
      .debug_log = given_flag(given, "verbose"),
      .observer = console_observer()};
  chosen.has_start = given_number(given, "start", &chosen.start_s);
  chosen.has_stop = given_number(given, "stop", &chosen.stop_s);
  if ((given_number(given, "step", &chosen.step_s) && chosen.step_s <= 0) ||
      (given_number(given, "tolerance", &chosen.tolerance) && chosen.tolerance <= 0) ||
      (given_number(given, "timeout", &chosen.timeout_s) && chosen.timeout_s <= 0)) {
    return console_usage("--step, --tolerance and --timeout must be greater than 0");
  }
  double threads = 0;
  if (given_number(given, "threads", &threads) && !(threads >= 1 && threads <= MOST_THREADS)) {
    return console_usage("--threads must be from 1 to %d", MOST_THREADS);
  }
  chosen.threads = (unsigned)threads;
  chosen.temporary_folder = guard_begin();
  stdout = stderr;  // What a model prints must not get into a result, which is written directly.

  costep_run *run = NULL;
  costep_error err;
  costep_status status = costep_run_new(&chosen, &run, &err);
  status = status == COSTEP_OK ? prepare(run, given, &err) : status;
  status = status == COSTEP_OK ? costep_run_execute(run, &err) : status;
  int exit_status = console_finish(status, &err);
  if (run && costep_run_get_summary(run)->has_recorded) {
    print_summary(run, given_list(given, "output"));
  }
  costep_run_free(run);
  guard_end();
  return exit_status;
}

const verb run_verb = {
    .name = "run",
    .summary = "run FMUs, logic or a system, playing inputs and recording outputs",
    .operands = "MODEL...",
    .fewest_operands = 1,
    .options = options,
    .examples =
        "costep run sensor.fmu -i drive.osi -o result.mcap\n"
        "costep run traffic.fmu sensor.fmu --set range=80 --stop 20 -o result.mcap\n"
        "costep run plant.fmu -i weather.csv --step 60 --record 'zone.*' -o result.csv\n"
        "costep run Controller.mo -L libraries -i trend.csv --scan --step 60 -o result.html\n"
        "costep run car.ssp --source sensor=build/sensor.fmu -o result.mcap\n",
    .run = run_models,
};
