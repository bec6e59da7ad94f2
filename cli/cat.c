#include "console.h"
#include "verb.h"

static int run_cat(const arguments *given) {
  (void)given;
  return console_usage("cat is not available yet");
}

const verb cat_verb = {.name = "cat",
                       .summary = "print the messages of a trace",
                       .operands = "TRACE",
                       .options = (const option[]){{0}},
                       .examples = "",
                       .run = run_cat};
