// A scalar model that computes for a chosen number of rounds in each step.
#include <costep/kit.h>

typedef struct worker {
  double u, y;
  int32_t rounds;
} worker;

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  worker *self = state;
  double y = self->u;
  for (int32_t i = 0; i < self->rounds; i++) {
    y = 0.999 * y + 1;
  }
  self->y = y;
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(worker, u, "u")},
    {COSTEP_KIT_OUTPUT(worker, y, "y")},
    {COSTEP_KIT_PARAMETER(worker, rounds, "rounds")},
};

const costep_kit_model costep_kit_fmu = {
    .name = "worker", COSTEP_KIT_STATE(worker, variables), .step = step};
