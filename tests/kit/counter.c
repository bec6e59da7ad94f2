// A model that counts its steps in a global variable, and does not say so.
#include <costep/kit.h>

typedef struct counter {
  int32_t steps;
} counter;

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  static int32_t steps;
  ((counter *)state)->steps = ++steps;
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {{COSTEP_KIT_OUTPUT(counter, steps, "steps")}};

const costep_kit_model costep_kit_fmu = {
    .name = "counter", COSTEP_KIT_STATE(counter, variables), .step = step};
