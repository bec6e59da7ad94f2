// A source of SensorViews: a drive along the highway of highway.h.
#include "highway.h"

#include <costep/kit.h>

typedef struct traffic {
  highway road;
  costep_bytes view;
} traffic;

static costep_status init(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run;
  traffic *self = state;
  return highway_open(&self->road, err);
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  traffic *self = state;
  return highway_sensor_view(&self->road, run->time_s + run->step_s, &self->view, err);
}

static costep_status finish(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  traffic *self = state;
  highway_close(&self->road);
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_OUTPUT(traffic, view, "OSMPSensorViewOut")},
    {COSTEP_KIT_PARAMETER(traffic, road.lanes, "lanes"), .start = 3, COSTEP_KIT_MIN(1),
     COSTEP_KIT_MAX(8)},
    {COSTEP_KIT_PARAMETER(traffic, road.vehicles, "vehicles"), .start = 9, COSTEP_KIT_MIN(0),
     COSTEP_KIT_MAX(1000000), .description = "How many there are besides the host"},
    {COSTEP_KIT_PARAMETER(traffic, road.speed, "speed"), .unit = "m/s", .start = 28,
     COSTEP_KIT_MIN(0), COSTEP_KIT_MAX(50), .description = "Of the host"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "traffic",
    .description = "A drive along a highway, among other vehicles",
    .default_stop_s = 10,
    .default_step_s = 0.02,
    COSTEP_KIT_STATE(traffic, variables),
    .init = init,
    .step = step,
    .finish = finish,
};
