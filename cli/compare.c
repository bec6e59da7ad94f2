#include "console.h"
#include "verb.h"

static int run_compare(const arguments *given) {
  (void)given;
  return console_usage("compare is not available yet");
}

const verb compare_verb = {.name = "compare",
                           .summary = "say where a result departs from a reference",
                           .operands = "RESULT REFERENCE",
                           .options = (const option[]){{0}},
                           .examples = "",
                           .run = run_compare};
