// A model whose step costs next to nothing, so that a benchmark sees the importer alone.
#include <costep/kit.h>

// With `rate` first, GCC loads across two earlier stores, and that stall raises the floor.
typedef struct trivial {
  double level, area, rate;
} trivial;

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)err;
  trivial *self = state;
  self->area += self->level * run->step_s;
  self->level -= self->level * (self->rate * run->step_s);
  return COSTEP_OK;
}

// bare_loop.c expects the outputs first. The decay is slow, so that both change in every step of
// a long run and neither becomes subnormal.
static const costep_kit_variable variables[] = {
    {COSTEP_KIT_OUTPUT(trivial, level, "level"), .start = 1},
    {COSTEP_KIT_OUTPUT(trivial, area, "area"), .description = "The integral of level"},
    {COSTEP_KIT_PARAMETER(trivial, rate, "rate"), .unit = "1/s", .start = 0.001},
};

const costep_kit_model costep_kit_fmu = {
    .name = "trivial",
    .description = "A decaying level and its integral, by Euler's method",
    .default_stop_s = 1000,
    .default_step_s = 0.001,
    COSTEP_KIT_STATE(trivial, variables),
    .step = step,
};
