// One deck of a car park, as SensorViews. Cars crawl along its aisle, thickest in the middle of the
// rush hour. The host stands at the entrance and carries the sensor.
#include "scene.h"

#include <costep/kit.h>
#include <math.h>

static const double aisle_m = 120;
static const double entrance_m = 8;
static const double speed = 1.5;  // m/s

typedef struct deck {
  int32_t cars;
  double rush_s;
  costep_bytes view;
  osi tools;
} deck;

// Arrivals follow half a sine wave. The cars take the two lanes in turns.
static vehicle place_car(const void *context, int number, double time_s) {
  const deck *self = context;
  double arrival_s = self->rush_s * acos(1 - (2 * number + 1.0) / self->cars) / acos(-1);
  double x_m = entrance_m + speed * (time_s - arrival_s);
  const body *shape = &bodies[number % 3];
  int lane = number % 2;
  return (vehicle){.id = FIRST_VEHICLE_ID + number,
                   .lane = lane,
                   .body = x_m >= entrance_m && x_m <= aisle_m ? shape : NULL,
                   .position = {x_m, (lane + 0.5) * LANE_WIDTH_M, shape->height_m / 2},
                   .velocity = {.x = speed}};
}

static costep_status init(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run;
  return scene_open_tools(&((deck *)state)->tools, err);
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  deck *self = state;
  scene shown = {.time_s = run->time_s + run->step_s,
                 .lanes = 2,
                 .along = {-entrance_m, aisle_m + entrance_m, 2},
                 .host = {.id = HOST_ID,
                          .body = &bodies[0],
                          .position = {0, LANE_WIDTH_M / 2, bodies[0].height_m / 2}},
                 .vehicles = self->cars,
                 .place = place_car,
                 .context = self};
  return scene_sensor_view(&self->tools, &shown, &self->view, err);
}

static costep_status finish(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  osi_close(&((deck *)state)->tools);
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_OUTPUT(deck, view, "OSMPSensorViewOut")},
    {COSTEP_KIT_PARAMETER(deck, cars, "cars"), .start = 240, COSTEP_KIT_MIN(0),
     COSTEP_KIT_MAX(100000), .description = "How many come in the rush hour"},
    {COSTEP_KIT_PARAMETER(deck, rush_s, "rush"), .unit = "s", .start = 2400, COSTEP_KIT_MIN(1),
     .description = "How long that lasts"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "deck",
    .description = "Cars that crawl through a car park",
    .default_stop_s = 3600,
    .default_step_s = 1,
    COSTEP_KIT_STATE(deck, variables),
    .init = init,
    .step = step,
    .finish = finish,
};
