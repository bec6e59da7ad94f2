#include <costep/toolkit.h>
#include <stdio.h>

#include "console.h"
#include "logic_options.h"
#include "trace_options.h"

static int run_info(const arguments *given) {
  costep_info_options options = {.as_json = given_flag(given, "json"),
                                 .type = given_text(given, "type"),
                                 .logic = given_logic(given),
                                 .observer = console_observer()};
  costep_error err;
  char *text = NULL;
  int status =
      console_finish(costep_info(given_operands(given).words[0], &options, &text, &err), &err);
  fputs(text ? text : "", stdout);
  costep_text_free(text);
  return status;
}

const verb info_verb = {
    .name = "info",
    .summary = "say what a file holds",
    .operands = "FILE",
    .fewest_operands = 1,
    .most_operands = 1,
    .options =
        (const option[]){{.name = "json", .help = "print JSON"}, TYPE_OPTION, LOGIC_OPTIONS, {0}},
    .examples = "costep info drive.mcap\n"
                "costep info drive.osi.xz --json\n"
                "costep info sensor.fmu\n"
                "costep info -L libraries Buildings.Controls.OBC.CDL.Reals.PID\n",
    .run = run_info,
};
