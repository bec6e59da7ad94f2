#include <costep/export.h>

#include "console.h"
#include "logic_options.h"

static int run_export(const arguments *given) {
  const char *output = given_text(given, "output");
  if (!output) {
    return console_usage("export needs -o OUT.fmu or -o FOLDER");
  }
  double points = 0;
  if (given_number(given, "history", &points) &&
      !(points >= 16 && points <= 1e6 && points == (double)(size_t)points)) {
    return console_usage("--history must be a whole number from 16 to 1000000");
  }
  costep_export_options options = {
      .logic = given_logic(given),
      .scan = given_flag(given, "scan"),
      .recorded = given_strings(given, "record"),
      .name = given_text(given, "name"),
      .history_points = (size_t)points,
      .fmi_version = given_text(given, "fmi") ? 2 + given_choice(given, "fmi") : 0,
      .observer = console_observer()};
  costep_error err;
  return console_finish(costep_export(given_operands(given).words[0], output, &options, &err),
                        &err);
}

static const option options[] = {
    {.name = "output", .value = "OUT", .help = "an .fmu, or a folder for C", .letter = 'o'},
    {.name = "fmi", .value = "2|3", .help = "the version of the FMU; the default is 2"},
    LOGIC_OPTIONS,
    {.name = "scan", .help = "make one pass in each step, as a controller does"},
    {.name = "record",
     .value = "NAME|GLOB",
     .help = "also show an inner signal or parameter",
     .is_list = true},
    {.name = "name",
     .value = "NAME",
     .help = "for the files and functions, instead of the class's"},
    {.name = "history",
     .value = "POINTS",
     .help = "the memory of each MovingAverage; the default is 1024",
     .is_number = true},
    {0},
};

const verb export_verb = {
    .name = "export",
    .summary = "turn logic into C for a controller, or into an FMU",
    .operands = "LOGIC -o OUT",
    .fewest_operands = 1,
    .most_operands = 1,
    .options = options,
    .examples = "costep export Controller.jsonld -o controller --scan\n"
                "costep export Controller.mo -o Controller.fmu --fmi 3 --set nZon=4\n",
    .run = run_export,
};
