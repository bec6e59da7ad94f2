#include "highway.h"

#include <math.h>

static const double gap_m = 70;            // between the vehicles of one lane
static const double point_spacing_m = 50;  // of lanes and lines

static int host_lane(const highway *road) {
  return (road->lanes - 1) / 2;
}

// The length of the stretch around the host that holds all vehicles.
static double stretch_m(const highway *road) {
  return gap_m * (ceil((double)road->vehicles / road->lanes) + 1);
}

static vehicle place_host(const highway *road, double time_s) {
  return (vehicle){
      .id = HOST_ID,
      .lane = host_lane(road),
      .body = &bodies[0],
      .position = {road->speed * time_s, (host_lane(road) + 0.5) * LANE_WIDTH_M,
                   bodies[0].height_m / 2},
      .velocity = {.x = road->speed},
  };
}

// Turns a vehicle the way it goes, and lets it rock on its springs.
static vehicle settle(vehicle car, double time_s) {
  const double rate = 7;
  double phase = rate * time_s + (double)car.id;
  double bounce_m = car.velocity.x / 4000;
  car.position.z += bounce_m * sin(phase);
  car.velocity.z = bounce_m * rate * cos(phase);
  car.acceleration.z = -bounce_m * rate * rate * sin(phase);
  car.orientation = (angles){.roll = 0.01 * car.acceleration.y,
                             .pitch = -0.005 * car.acceleration.x,
                             .yaw = atan2(car.velocity.y, car.velocity.x)};
  return car;
}

// Each vehicle sways about a slot that moves at its lane's speed, so none collide. A slot that
// leaves one end of the stretch comes back at the other, with a new vehicle in it.
static vehicle place_other(const highway *road, int number, double time_s) {
  int lane = number % road->lanes;
  int row = number / road->lanes;
  int lanes_left_of_host = lane - host_lane(road);
  double drift = road->speed * 0.15 * lanes_left_of_host / fmax(1, host_lane(road));
  double slot_m = gap_m * (row + 1 + 0.4 * lanes_left_of_host) + drift * time_s;
  double laps = floor(slot_m / stretch_m(road) + 0.5);
  double first_lap = floor((slot_m - drift * time_s) / stretch_m(road) + 0.5);

  double rate = 0.2 + 0.03 * (number % 11);
  double phase = rate * time_s + number;
  double ahead_m = road->speed / 8;
  double aside_m = road->speed / 100;
  const body *shape = &bodies[(number + row) % BODY_COUNT];
  return (vehicle){
      .id = FIRST_VEHICLE_ID + number + road->vehicles * llround(fabs(laps - first_lap)),
      .lane = lane,
      .body = shape,
      .position = {road->speed * time_s + slot_m - laps * stretch_m(road) + ahead_m * sin(phase),
                   (lane + 0.5) * LANE_WIDTH_M + aside_m * cos(phase), shape->height_m / 2},
      .velocity = {.x = road->speed + drift + ahead_m * rate * cos(phase),
                   .y = -aside_m * rate * sin(phase)},
      .acceleration = {.x = -ahead_m * rate * rate * sin(phase),
                       .y = -aside_m * rate * rate * cos(phase)},
  };
}

// The points lie at fixed places on the road, and cover the stretch.
static points place_points(const highway *road, double time_s) {
  double reach_m = stretch_m(road) / 2 + gap_m;
  double spacing_m = fmax(point_spacing_m, reach_m / 100);
  double first = floor((road->speed * time_s - reach_m) / spacing_m);
  return (points){first * spacing_m, spacing_m, (int)ceil(2 * reach_m / spacing_m) + 2};
}

static vehicle place(const void *road, int number, double time_s) {
  return settle(place_other(road, number, time_s), time_s);
}

static scene scene_at(const highway *road, double time_s) {
  return (scene){.time_s = time_s,
                 .lanes = road->lanes,
                 .along = place_points(road, time_s),
                 .host = place_host(road, time_s),
                 .vehicles = road->vehicles,
                 .place = place,
                 .context = road};
}

costep_status highway_ground_truth(highway *road, double time_s, costep_bytes *message,
                                   costep_error *err) {
  scene shown = scene_at(road, time_s);
  return scene_ground_truth(&road->tools, &shown, message, err);
}

costep_status highway_sensor_view(highway *road, double time_s, costep_bytes *message,
                                  costep_error *err) {
  scene shown = scene_at(road, time_s);
  return scene_sensor_view(&road->tools, &shown, message, err);
}

costep_status highway_open(highway *road, costep_error *err) {
  return scene_open_tools(&road->tools, err);
}

void highway_close(highway *road) {
  osi_close(&road->tools);
}
