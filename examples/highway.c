#include "highway.h"

#include <math.h>

enum {
  SENSOR_ID = 1,
  HOST_ID = 2,
  FIRST_LANE_ID = 100,
  FIRST_LINE_ID = 200,
  FIRST_VEHICLE_ID = 1000
};

static const double lane_width_m = 3.5;
static const double gap_m = 70;            // between the vehicles of one lane
static const double point_spacing_m = 50;  // of lanes and lines
static const double wheel_radius_m = 0.32;

enum {
  VIEW_VERSION,
  VIEW_TIME,
  VIEW_SENSOR,
  VIEW_MOUNT,
  VIEW_TRUTH,
  VIEW_HOST,
  MOUNT_POSITION,
  MOUNT_ORIENTATION,
  TRUTH_VERSION,
  TRUTH_TIME,
  TRUTH_HOST,
  TRUTH_OBJECT,
  TRUTH_LINE,
  TRUTH_LANE,
  OBJECT_ID,
  OBJECT_BASE,
  OBJECT_TYPE,
  OBJECT_AXLES,
  OBJECT_CLASS,
  OBJECT_LANE,
  LENGTH,
  WIDTH,
  HEIGHT,
  POSITION,
  ORIENTATION,
  VELOCITY,
  ACCELERATION,
  WHEEL_RADIUS,
  WHEELS,
  REAR_AXLE,
  FRONT_AXLE,
  LINE_ID,
  LINE_POINT,
  LINE_TYPE,
  LINE_COLOUR,
  POINT_POSITION,
  POINT_WIDTH,
  LANE_ID,
  LANE_CLASS,
  LANE_TYPE,
  HAS_HOST,
  CENTRE,
  IS_FORWARD,
  LEFT_LANE,
  RIGHT_LANE,
  RIGHT_LINE,
  LEFT_LINE,
  FIELD_COUNT,
};

static const osi_field fields[FIELD_COUNT] = {
    [VIEW_VERSION] = {"SensorView", "version"},
    [VIEW_TIME] = {"SensorView", "timestamp"},
    [VIEW_SENSOR] = {"SensorView", "sensor_id.value"},
    [VIEW_MOUNT] = {"SensorView", "mounting_position"},
    [VIEW_TRUTH] = {"SensorView", "global_ground_truth"},
    [VIEW_HOST] = {"SensorView", "host_vehicle_id.value"},
    [MOUNT_POSITION] = {"MountingPosition", "position"},
    [MOUNT_ORIENTATION] = {"MountingPosition", "orientation"},

    [TRUTH_VERSION] = {"GroundTruth", "version"},
    [TRUTH_TIME] = {"GroundTruth", "timestamp"},
    [TRUTH_HOST] = {"GroundTruth", "host_vehicle_id.value"},
    [TRUTH_OBJECT] = {"GroundTruth", "moving_object"},
    [TRUTH_LINE] = {"GroundTruth", "lane_boundary"},
    [TRUTH_LANE] = {"GroundTruth", "lane"},

    [OBJECT_ID] = {"MovingObject", "id.value"},
    [OBJECT_BASE] = {"MovingObject", "base"},
    [OBJECT_TYPE] = {"MovingObject", "type"},
    [OBJECT_AXLES] = {"MovingObject", "vehicle_attributes"},
    [OBJECT_CLASS] = {"MovingObject", "vehicle_classification.type"},
    [OBJECT_LANE] = {"MovingObject", "moving_object_classification.assigned_lane_id.value"},
    [LENGTH] = {"BaseMoving", "dimension.length"},
    [WIDTH] = {"BaseMoving", "dimension.width"},
    [HEIGHT] = {"BaseMoving", "dimension.height"},
    [POSITION] = {"BaseMoving", "position"},
    [ORIENTATION] = {"BaseMoving", "orientation"},
    [VELOCITY] = {"BaseMoving", "velocity"},
    [ACCELERATION] = {"BaseMoving", "acceleration"},
    [WHEEL_RADIUS] = {"osi3.MovingObject.VehicleAttributes", "radius_wheel"},
    [WHEELS] = {"osi3.MovingObject.VehicleAttributes", "number_wheels"},
    [REAR_AXLE] = {"osi3.MovingObject.VehicleAttributes", "bbcenter_to_rear"},
    [FRONT_AXLE] = {"osi3.MovingObject.VehicleAttributes", "bbcenter_to_front"},

    [LINE_ID] = {"LaneBoundary", "id.value"},
    [LINE_POINT] = {"LaneBoundary", "boundary_line"},
    [LINE_TYPE] = {"LaneBoundary", "classification.type"},
    [LINE_COLOUR] = {"LaneBoundary", "classification.color"},
    [POINT_POSITION] = {"osi3.LaneBoundary.BoundaryPoint", "position"},
    [POINT_WIDTH] = {"osi3.LaneBoundary.BoundaryPoint", "width"},

    [LANE_ID] = {"Lane", "id.value"},
    [LANE_CLASS] = {"Lane", "classification"},
    [LANE_TYPE] = {"osi3.Lane.Classification", "type"},
    [HAS_HOST] = {"osi3.Lane.Classification", "is_host_vehicle_lane"},
    [CENTRE] = {"osi3.Lane.Classification", "centerline"},
    [IS_FORWARD] = {"osi3.Lane.Classification", "centerline_is_driving_direction"},
    [LEFT_LANE] = {"osi3.Lane.Classification", "left_adjacent_lane_id.value"},
    [RIGHT_LANE] = {"osi3.Lane.Classification", "right_adjacent_lane_id.value"},
    [RIGHT_LINE] = {"osi3.Lane.Classification", "right_lane_boundary_id.value"},
    [LEFT_LINE] = {"osi3.Lane.Classification", "left_lane_boundary_id.value"},
};

typedef struct body {
  const char *class_name;
  double length_m, width_m, height_m;
} body;

static const body bodies[] = {
    {"TYPE_MEDIUM_CAR", 4.6, 1.8, 1.5},
    {"TYPE_DELIVERY_VAN", 5.9, 2.0, 2.6},
    {"TYPE_COMPACT_CAR", 4.1, 1.7, 1.4},
    {"TYPE_HEAVY_TRUCK", 12.0, 2.5, 3.8},
};

typedef struct vehicle {
  int64_t id;
  int lane;
  const body *body;
  vector position, velocity, acceleration;
  angles orientation;
} vehicle;

// ---- The scene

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
      .position = {road->speed * time_s, (host_lane(road) + 0.5) * lane_width_m,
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
  const body *shape = &bodies[(number + row) % 4];
  return (vehicle){
      .id = FIRST_VEHICLE_ID + number + road->vehicles * llround(fabs(laps - first_lap)),
      .lane = lane,
      .body = shape,
      .position = {road->speed * time_s + slot_m - laps * stretch_m(road) + ahead_m * sin(phase),
                   (lane + 0.5) * lane_width_m + aside_m * cos(phase), shape->height_m / 2},
      .velocity = {.x = road->speed + drift + ahead_m * rate * cos(phase),
                   .y = -aside_m * rate * sin(phase)},
      .acceleration = {.x = -ahead_m * rate * rate * sin(phase),
                       .y = -aside_m * rate * rate * cos(phase)},
  };
}

// The points of a lane or a line, at fixed places on the road, that cover the stretch.
typedef struct points {
  double first_m, spacing_m;
  int count;
} points;

static points place_points(const highway *road, double time_s) {
  double reach_m = stretch_m(road) / 2 + gap_m;
  double spacing_m = fmax(point_spacing_m, reach_m / 100);
  double first = floor((road->speed * time_s - reach_m) / spacing_m);
  return (points){first * spacing_m, spacing_m, (int)ceil(2 * reach_m / spacing_m) + 2};
}

// ---- The scene in OSI

static void add_vehicle(osi *tools, vehicle car) {
  costep_builder *out = tools->out;
  const costep_path **path = tools->path;
  vector axle = {0.3 * car.body->length_m, 0, wheel_radius_m - car.body->height_m / 2};
  costep_builder_begin(out, path[TRUTH_OBJECT]);
  costep_builder_set_int(out, path[OBJECT_ID], car.id);

  costep_builder_begin(out, path[OBJECT_BASE]);
  costep_builder_set_double(out, path[LENGTH], car.body->length_m);
  costep_builder_set_double(out, path[WIDTH], car.body->width_m);
  costep_builder_set_double(out, path[HEIGHT], car.body->height_m);
  osi_set_vector(tools, POSITION, car.position);
  osi_set_angles(tools, ORIENTATION, car.orientation);
  osi_set_vector(tools, VELOCITY, car.velocity);
  osi_set_vector(tools, ACCELERATION, car.acceleration);
  costep_builder_end(out);

  costep_builder_set_text(out, path[OBJECT_TYPE], "TYPE_VEHICLE");
  costep_builder_begin(out, path[OBJECT_AXLES]);
  costep_builder_set_double(out, path[WHEEL_RADIUS], wheel_radius_m);
  costep_builder_set_int(out, path[WHEELS], 4);
  osi_set_vector(tools, REAR_AXLE, (vector){-axle.x, 0, axle.z});
  osi_set_vector(tools, FRONT_AXLE, axle);
  costep_builder_end(out);

  costep_builder_set_text(out, path[OBJECT_CLASS], car.body->class_name);
  costep_builder_set_int(out, path[OBJECT_LANE], FIRST_LANE_ID + car.lane);
  costep_builder_end(out);
}

// Line n is on the right of lane n.
static void add_line(highway *road, int line, points along) {
  costep_builder *out = road->tools.out;
  const costep_path **path = road->tools.path;
  bool is_edge = line == 0 || line == road->lanes;
  costep_builder_begin(out, path[TRUTH_LINE]);
  costep_builder_set_int(out, path[LINE_ID], FIRST_LINE_ID + line);
  for (int i = 0; i < along.count; i++) {
    costep_builder_begin(out, path[LINE_POINT]);
    osi_set_vector(&road->tools, POINT_POSITION,
                   (vector){along.first_m + i * along.spacing_m, line * lane_width_m, 0});
    costep_builder_set_double(out, path[POINT_WIDTH], is_edge ? 0.3 : 0.15);
    costep_builder_end(out);
  }
  costep_builder_set_text(out, path[LINE_TYPE], is_edge ? "TYPE_SOLID_LINE" : "TYPE_DASHED_LINE");
  costep_builder_set_text(out, path[LINE_COLOUR], "COLOR_WHITE");
  costep_builder_end(out);
}

static void add_lane(highway *road, int lane, points along) {
  costep_builder *out = road->tools.out;
  const costep_path **path = road->tools.path;
  costep_builder_begin(out, path[TRUTH_LANE]);
  costep_builder_set_int(out, path[LANE_ID], FIRST_LANE_ID + lane);
  costep_builder_begin(out, path[LANE_CLASS]);
  costep_builder_set_text(out, path[LANE_TYPE], "TYPE_DRIVING");
  costep_builder_set_int(out, path[HAS_HOST], lane == host_lane(road));
  for (int i = 0; i < along.count; i++) {
    osi_set_vector(&road->tools, CENTRE,
                   (vector){along.first_m + i * along.spacing_m, (lane + 0.5) * lane_width_m, 0});
  }
  costep_builder_set_int(out, path[IS_FORWARD], true);
  if (lane + 1 < road->lanes) {
    costep_builder_set_int(out, path[LEFT_LANE], FIRST_LANE_ID + lane + 1);
  }
  if (lane > 0) {
    costep_builder_set_int(out, path[RIGHT_LANE], FIRST_LANE_ID + lane - 1);
  }
  costep_builder_set_int(out, path[RIGHT_LINE], FIRST_LINE_ID + lane);
  costep_builder_set_int(out, path[LEFT_LINE], FIRST_LINE_ID + lane + 1);
  costep_builder_end(out);
  costep_builder_end(out);
}

static void add_ground_truth(highway *road, double time_s) {
  osi *tools = &road->tools;
  osi_set_version(tools, TRUTH_VERSION);
  osi_set_time(tools, TRUTH_TIME, time_s);
  costep_builder_set_int(tools->out, tools->path[TRUTH_HOST], HOST_ID);
  add_vehicle(tools, place_host(road, time_s));
  for (int number = 0; number < road->vehicles; number++) {
    add_vehicle(tools, settle(place_other(road, number, time_s), time_s));
  }
  points along = place_points(road, time_s);
  for (int line = 0; line <= road->lanes; line++) {
    add_line(road, line, along);
  }
  for (int lane = 0; lane < road->lanes; lane++) {
    add_lane(road, lane, along);
  }
}

costep_status highway_ground_truth(highway *road, double time_s, costep_bytes *message,
                                   costep_error *err) {
  add_ground_truth(road, time_s);
  return costep_builder_finish(road->tools.out, message, err);
}

costep_status highway_sensor_view(highway *road, double time_s, costep_bytes *message,
                                  costep_error *err) {
  osi *tools = &road->tools;
  osi_set_version(tools, VIEW_VERSION);
  osi_set_time(tools, VIEW_TIME, time_s);
  costep_builder_set_int(tools->out, tools->path[VIEW_SENSOR], SENSOR_ID);

  costep_builder_begin(tools->out, tools->path[VIEW_MOUNT]);
  osi_set_vector(tools, MOUNT_POSITION,
                 (vector){3.6, 0, 0.2});  // From the rear axle to the grille.
  osi_set_angles(tools, MOUNT_ORIENTATION, (angles){0});
  costep_builder_end(tools->out);

  costep_builder_begin(tools->out, tools->path[VIEW_TRUTH]);
  add_ground_truth(road, time_s);
  costep_builder_end(tools->out);

  costep_builder_set_int(tools->out, tools->path[VIEW_HOST], HOST_ID);
  return costep_builder_finish(tools->out, message, err);
}

costep_status highway_open(highway *road, costep_error *err) {
  return osi_open(&road->tools, fields, FIELD_COUNT, err);
}

void highway_close(highway *road) {
  osi_close(&road->tools);
}
