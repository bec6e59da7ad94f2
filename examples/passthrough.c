// The smallest OSMP model: it hands on each SensorView unchanged.
#include <costep/kit.h>

typedef struct passthrough {
  costep_bytes in;
  costep_bytes out;
} passthrough;

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  passthrough *self = state;
  self->out = self->in;  // The kit keeps the bytes alive for as long as the importer may read them.
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(passthrough, in, "OSMPSensorViewIn")},
    {COSTEP_KIT_OUTPUT(passthrough, out, "OSMPSensorViewOut")},
};

const costep_kit_model costep_kit_fmu = {
    .name = "passthrough",
    .description = "Hands on each SensorView unchanged",
    .default_step_s = 0.02,
    COSTEP_KIT_STATE(passthrough, variables),
    .step = step,
};
