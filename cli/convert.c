#include <costep/toolkit.h>
#include <stdio.h>
#include <string.h>

#include "console.h"
#include "logic_options.h"
#include "trace_options.h"

static int run_convert(const arguments *given) {
  costep_convert_options options = {.type = given_text(given, "type"),
                                    .selection = given_selection(given),
                                    .carry_road = given_flag(given, "carry-road"),
                                    .output = given_output(given),
                                    .channel_description = given_text(given, "channel-description"),
                                    .flatten_arrays = given_flag(given, "flatten-arrays"),
                                    .evaluate = given_flag(given, "evaluate"),
                                    .dialect = (costep_dialect)given_choice(given, "dialect"),
                                    .logic = given_logic(given),
                                    .observer = console_observer()};
  options.output.zero_time = given_text(given, "zero-time");
  options.output.creation_time = given_text(given, "creation-time");
  options.output.description = given_text(given, "description");
  options.output.authors = given_text(given, "authors");
  options.output.data_sources = given_text(given, "data-sources");

  word_list files = given_operands(given);
  const char *output = files.words[files.count - 1];
  char *written = NULL;
  costep_error err;
  int status = console_finish(
      costep_convert(files.words, files.count - 1, output, &options, &written, &err), &err);
  if (written && strcmp(written, output) != 0) {
    puts(written);
  }
  costep_text_free(written);
  return status;
}

static const option options[] = {
    TYPE_OPTION,
    SELECTION_OPTIONS,
    {.name = "carry-road", .help = "if --from drops the only frame with the road, keep the road"},
    OUTPUT_OPTIONS,
    {.name = "zero-time", .value = "TIME", .help = "the date of time 0, like 2026-03-01T12:00:00Z"},
    {.name = "creation-time", .value = "TIME", .help = "when the recording started"},
    {.name = "description", .value = "TEXT", .help = "what the trace shows"},
    {.name = "authors", .value = "LIST", .help = "who made it, separated by commas"},
    {.name = "data-sources", .value = "LIST", .help = "what it was made from, separated by commas"},
    {.name = "channel-description", .value = "TEXT", .help = "for each OSI channel"},
    LOGIC_OPTIONS,
    {.name = "flatten-arrays", .help = "write the elements of arrays one by one, A[1] as A_1"},
    {.name = "evaluate", .help = "replace expressions by their values"},
    {.name = "dialect", .value = "spec|modelica-json", .help = "of the CXF that is written"},
    {0},
};

const verb convert_verb = {
    .name = "convert",
    .summary = "convert, merge, cut or repair traces, or translate logic",
    .operands = "IN... OUT",
    .fewest_operands = 2,
    .options = options,
    .examples = "costep convert drive.osi drive.mcap\n"
                "costep convert view.osi data.osi both.mcap --description 'Cut-in at 80 km/h'\n"
                "costep convert both.mcap part.osi --topic SensorView --from 10 --to 12\n"
                "costep convert drive.osi archive/\n"
                "costep convert Controller.mo Controller.jsonld -L libraries\n",
    .run = run_convert,
};
