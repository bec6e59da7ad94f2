// A passthrough that takes a chosen time over each step, as a real model would.
#include <costep/kit.h>

#include <time.h>

typedef struct busy {
  costep_bytes in, out;
  double work_us;
} busy;

static double now_us(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  busy *self = state;
  double end_us = now_us() + self->work_us;
  while (now_us() < end_us) {
  }
  self->out = self->in;
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(busy, in, "OSMPSensorViewIn")},
    {COSTEP_KIT_OUTPUT(busy, out, "OSMPSensorViewOut")},
    {COSTEP_KIT_PARAMETER(busy, work_us, "work_us"), .unit = "us", .start = 100, COSTEP_KIT_MIN(0),
     .description = "How long each step spins"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "busy",
    .description = "Spins for a while, then hands on the SensorView",
    .default_step_s = 0.02,
    COSTEP_KIT_STATE(busy, variables),
    .step = step,
};
