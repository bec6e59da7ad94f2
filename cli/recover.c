#include <costep/toolkit.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "console.h"
#include "trace_options.h"

static int report(FILE *to, const costep_recovery *recovery) {
  const costep_loss *loss = &recovery->loss;
  fprintf(to, "recovered %" PRIu64 " message%s; ", recovery->messages,
          recovery->messages == 1 ? "" : "s");
  if (loss->is_exact && loss->messages == 0 && loss->bytes == 0) {
    fputs("nothing was lost\n", to);
    return EXIT_DONE;
  }
  if (loss->is_exact || loss->messages > 0) {
    fprintf(to, "lost %s%" PRIu64, loss->is_exact ? "" : "at least ", loss->messages);
  } else {
    fputs("lost an unknown number", to);
  }
  fprintf(to, " (%" PRIu64 " bytes unreadable, in %" PRIu64 " place%s)\n", loss->bytes,
          loss->places, loss->places == 1 ? "" : "s");
  return EXIT_LOST;
}

static int run_recover(const arguments *given) {
  costep_convert_options options = {.type = given_text(given, "type"),
                                    .selection = given_selection(given),
                                    .output = given_output(given),
                                    .observer = console_observer()};
  const char **files = given_operands(given).words;
  costep_recovery recovery;
  costep_error err;
  int status = console_finish(costep_recover(files[0], files[1], &options, &recovery, &err), &err);
  return status == EXIT_DONE ? report(strcmp(files[1], "-") == 0 ? stderr : stdout, &recovery)
                             : status;
}

const verb recover_verb = {
    .name = "recover",
    .summary = "save every whole message of a cut or damaged trace",
    .operands = "IN OUT",
    .fewest_operands = 2,
    .most_operands = 2,
    .options = (const option[]){TYPE_OPTION, SELECTION_OPTIONS, OUTPUT_OPTIONS, {0}},
    .examples = "costep recover result.mcap.partial result.mcap\n"
                "costep recover cut.osi whole.osi\n",
    .run = run_recover,
};
