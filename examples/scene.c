#include "scene.h"

enum { SENSOR_ID = 1, FIRST_LANE_ID = 100, FIRST_LINE_ID = 200 };

static const double wheel_radius_m = 0.32;

const body bodies[BODY_COUNT] = {
    {"TYPE_MEDIUM_CAR", 4.6, 1.8, 1.5},
    {"TYPE_DELIVERY_VAN", 5.9, 2.0, 2.6},
    {"TYPE_COMPACT_CAR", 4.1, 1.7, 1.4},
    {"TYPE_HEAVY_TRUCK", 12.0, 2.5, 3.8},
};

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
static void add_line(osi *tools, const scene *shown, int line) {
  costep_builder *out = tools->out;
  const costep_path **path = tools->path;
  bool is_edge = line == 0 || line == shown->lanes;
  costep_builder_begin(out, path[TRUTH_LINE]);
  costep_builder_set_int(out, path[LINE_ID], FIRST_LINE_ID + line);
  for (int i = 0; i < shown->along.count; i++) {
    costep_builder_begin(out, path[LINE_POINT]);
    osi_set_vector(
        tools, POINT_POSITION,
        (vector){shown->along.first_m + i * shown->along.spacing_m, line * LANE_WIDTH_M, 0});
    costep_builder_set_double(out, path[POINT_WIDTH], is_edge ? 0.3 : 0.15);
    costep_builder_end(out);
  }
  costep_builder_set_text(out, path[LINE_TYPE], is_edge ? "TYPE_SOLID_LINE" : "TYPE_DASHED_LINE");
  costep_builder_set_text(out, path[LINE_COLOUR], "COLOR_WHITE");
  costep_builder_end(out);
}

static void add_lane(osi *tools, const scene *shown, int lane) {
  costep_builder *out = tools->out;
  const costep_path **path = tools->path;
  costep_builder_begin(out, path[TRUTH_LANE]);
  costep_builder_set_int(out, path[LANE_ID], FIRST_LANE_ID + lane);
  costep_builder_begin(out, path[LANE_CLASS]);
  costep_builder_set_text(out, path[LANE_TYPE], "TYPE_DRIVING");
  costep_builder_set_int(out, path[HAS_HOST], lane == shown->host.lane);
  for (int i = 0; i < shown->along.count; i++) {
    osi_set_vector(tools, CENTRE,
                   (vector){shown->along.first_m + i * shown->along.spacing_m,
                            (lane + 0.5) * LANE_WIDTH_M, 0});
  }
  costep_builder_set_int(out, path[IS_FORWARD], true);
  if (lane + 1 < shown->lanes) {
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

static void add_ground_truth(osi *tools, const scene *shown) {
  osi_set_version(tools, TRUTH_VERSION);
  osi_set_time(tools, TRUTH_TIME, shown->time_s);
  costep_builder_set_int(tools->out, tools->path[TRUTH_HOST], HOST_ID);
  add_vehicle(tools, shown->host);
  for (int number = 0; number < shown->vehicles; number++) {
    vehicle other = shown->place(shown->context, number, shown->time_s);
    if (other.body) {
      add_vehicle(tools, other);
    }
  }
  for (int line = 0; line <= shown->lanes; line++) {
    add_line(tools, shown, line);
  }
  for (int lane = 0; lane < shown->lanes; lane++) {
    add_lane(tools, shown, lane);
  }
}

costep_status scene_ground_truth(osi *tools, const scene *shown, costep_bytes *message,
                                 costep_error *err) {
  add_ground_truth(tools, shown);
  return costep_builder_finish(tools->out, message, err);
}

costep_status scene_sensor_view(osi *tools, const scene *shown, costep_bytes *message,
                                costep_error *err) {
  osi_set_version(tools, VIEW_VERSION);
  osi_set_time(tools, VIEW_TIME, shown->time_s);
  costep_builder_set_int(tools->out, tools->path[VIEW_SENSOR], SENSOR_ID);

  costep_builder_begin(tools->out, tools->path[VIEW_MOUNT]);
  osi_set_vector(tools, MOUNT_POSITION,
                 (vector){3.6, 0, 0.2});  // From the rear axle to the grille.
  osi_set_angles(tools, MOUNT_ORIENTATION, (angles){0});
  costep_builder_end(tools->out);

  costep_builder_begin(tools->out, tools->path[VIEW_TRUTH]);
  add_ground_truth(tools, shown);
  costep_builder_end(tools->out);

  costep_builder_set_int(tools->out, tools->path[VIEW_HOST], HOST_ID);
  return costep_builder_finish(tools->out, message, err);
}

costep_status scene_open_tools(osi *tools, costep_error *err) {
  return osi_open(tools, fields, FIELD_COUNT, err);
}
