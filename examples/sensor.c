// An ideal object sensor. It reports each moving object whose centre is within its range and its
// horizontal field of view, in its own frame: x ahead, y to the left, z up.
#include "osi.h"
#include "pose.h"

#include <costep/kit.h>

typedef struct sensor {
  costep_bytes view, data, request, configuration;
  double range_m, field_of_view_rad;
  int32_t detections;
  double nearest_m;
  osi tools;
  bool has_warned;
} sensor;

enum {
  CONFIG_VERSION,
  CONFIG_SENSOR,
  CONFIG_MOUNT,
  CONFIG_FIELD_OF_VIEW,
  CONFIG_RANGE,
  VIEW_TIME,
  VIEW_SENSOR,
  VIEW_MOUNT,
  VIEW_TRUTH,
  VIEW_HOST,
  TRUTH_TIME,
  TRUTH_HOST,
  TRUTH_OBJECTS,
  MOUNT_POSITION,
  MOUNT_ORIENTATION,
  OBJECT_ID,
  OBJECT_BASE,
  OBJECT_TYPE,
  OBJECT_CLASS,
  REAR_AXLE,
  DIMENSION,
  POSITION,
  ORIENTATION,
  VELOCITY,
  YAW_RATE,
  DATA_VERSION,
  DATA_TIME,
  DATA_SENSOR,
  DATA_MOUNT,
  DATA_OBJECT,
  TRACKING_ID,
  TRUE_ID,
  EXISTENCE,
  DETECTED_BASE,
  CANDIDATE,
  PROBABILITY,
  TYPE,
  CLASS,
  HEAD_POSE,
  BODY_POSE,
  FIELD_COUNT,
};

static const osi_field fields[FIELD_COUNT] = {
    [CONFIG_VERSION] = {"SensorViewConfiguration", "version"},
    [CONFIG_SENSOR] = {"SensorViewConfiguration", "sensor_id.value"},
    [CONFIG_MOUNT] = {"SensorViewConfiguration", "mounting_position"},
    [CONFIG_FIELD_OF_VIEW] = {"SensorViewConfiguration", "field_of_view_horizontal"},
    [CONFIG_RANGE] = {"SensorViewConfiguration", "range"},

    [VIEW_TIME] = {"SensorView", "timestamp"},
    [VIEW_SENSOR] = {"SensorView", "sensor_id.value"},
    [VIEW_MOUNT] = {"SensorView", "mounting_position"},
    [VIEW_TRUTH] = {"SensorView", "global_ground_truth"},
    [VIEW_HOST] = {"SensorView", "host_vehicle_id.value"},
    [TRUTH_TIME] = {"GroundTruth", "timestamp"},
    [TRUTH_HOST] = {"GroundTruth", "host_vehicle_id.value"},
    [TRUTH_OBJECTS] = {"GroundTruth", "moving_object"},
    [MOUNT_POSITION] = {"MountingPosition", "position"},
    [MOUNT_ORIENTATION] = {"MountingPosition", "orientation"},
    [OBJECT_ID] = {"MovingObject", "id.value"},
    [OBJECT_BASE] = {"MovingObject", "base"},
    [OBJECT_TYPE] = {"MovingObject", "type"},
    [OBJECT_CLASS] = {"MovingObject", "vehicle_classification"},
    [REAR_AXLE] = {"MovingObject", "vehicle_attributes.bbcenter_to_rear"},
    [DIMENSION] = {"BaseMoving", "dimension"},
    [POSITION] = {"BaseMoving", "position"},
    [ORIENTATION] = {"BaseMoving", "orientation"},
    [VELOCITY] = {"BaseMoving", "velocity"},
    [YAW_RATE] = {"BaseMoving", "orientation_rate.yaw"},

    [DATA_VERSION] = {"SensorData", "version"},
    [DATA_TIME] = {"SensorData", "timestamp"},
    [DATA_SENSOR] = {"SensorData", "sensor_id.value"},
    [DATA_MOUNT] = {"SensorData", "mounting_position"},
    [DATA_OBJECT] = {"SensorData", "moving_object"},
    [TRACKING_ID] = {"DetectedMovingObject", "header.tracking_id.value"},
    [TRUE_ID] = {"DetectedMovingObject", "header.ground_truth_id.value"},
    [EXISTENCE] = {"DetectedMovingObject", "header.existence_probability"},
    [DETECTED_BASE] = {"DetectedMovingObject", "base"},
    [CANDIDATE] = {"DetectedMovingObject", "candidate"},
    [PROBABILITY] = {"osi3.DetectedMovingObject.CandidateMovingObject", "probability"},
    [TYPE] = {"osi3.DetectedMovingObject.CandidateMovingObject", "type"},
    [CLASS] = {"osi3.DetectedMovingObject.CandidateMovingObject", "vehicle_classification"},
    [HEAD_POSE] = {"osi3.DetectedMovingObject.CandidateMovingObject", "head_pose"},
    [BODY_POSE] = {"osi3.DetectedMovingObject.CandidateMovingObject", "upper_body_pose"},
};

enum { TYPE_VEHICLE = 2, TYPE_PEDESTRIAN = 3 };

// Where the sensor is in the world, and how its vehicle moves.
typedef struct viewpoint {
  vector origin;
  axes axes;
  vector host_centre, host_velocity;
  double host_yaw_rate;
} viewpoint;

// A field that OSI has in two places. Real traces often fill only one.
typedef struct source {
  costep_bytes message;
  const costep_path *path;
} source;

static source either(osi *tools, costep_bytes first, int field, costep_bytes second,
                     int other_field) {
  source preferred = {first, tools->path[field]};
  return costep_decoder_has(tools->in, first, preferred.path)
             ? preferred
             : (source){second, tools->path[other_field]};
}

// ---- Detecting

// Returns the host's place among the objects. The first stands in for one that cannot be found.
static size_t find_host(sensor *self, const costep_kit_run *run, costep_bytes truth,
                        costep_fields objects) {
  osi *tools = &self->tools;
  source host = either(tools, self->view, VIEW_HOST, truth, TRUTH_HOST);
  bool is_named = costep_decoder_has(tools->in, host.message, host.path);
  uint64_t id = costep_decoder_get_uint(tools->in, host.message, host.path);
  for (size_t i = 0; is_named && i < objects.count; i++) {
    if (costep_decoder_get_uint(tools->in, objects.items[i].bytes, tools->path[OBJECT_ID]) == id) {
      return i;
    }
  }
  if (!self->has_warned) {
    costep_kit_log(run, COSTEP_WARNING, "no object is the host vehicle, so the first stands in");
    self->has_warned = true;
  }
  return 0;
}

// OSI gives a vehicle's position at its centre, and a mounting position from its rear axle.
static viewpoint locate(osi *tools, costep_bytes host, costep_bytes mount) {
  costep_bytes base = osi_get_message(tools, host, OBJECT_BASE);
  vector centre = osi_get_vector(tools, base, POSITION);
  axes vehicle = axes_from_angles(osi_get_angles(tools, base, ORIENTATION));
  vector offset =
      plus(osi_get_vector(tools, host, REAR_AXLE), osi_get_vector(tools, mount, MOUNT_POSITION));
  return (viewpoint){
      .origin = plus(centre, to_parent(vehicle, offset)),
      .axes = axes_to_parent(vehicle,
                             axes_from_angles(osi_get_angles(tools, mount, MOUNT_ORIENTATION))),
      .host_centre = centre,
      .host_velocity = osi_get_vector(tools, base, VELOCITY),
      .host_yaw_rate = costep_decoder_get_double(tools->in, base, tools->path[YAW_RATE]),
  };
}

// The velocity in the sensor's frame, which travels and yaws with the host.
static vector relative_velocity(osi *tools, const viewpoint *eye, costep_bytes base) {
  vector arm = minus(osi_get_vector(tools, base, POSITION), eye->host_centre);
  vector sweep = scaled((vector){-arm.y, arm.x, 0}, eye->host_yaw_rate);
  return from_parent(eye->axes,
                     minus(osi_get_vector(tools, base, VELOCITY), plus(eye->host_velocity, sweep)));
}

static void add_candidate(osi *tools, costep_bytes object, angles orientation) {
  const costep_path **path = tools->path;
  int64_t type = costep_decoder_get_int(tools->in, object, path[OBJECT_TYPE]);
  costep_builder_begin(tools->out, path[CANDIDATE]);
  costep_builder_set_double(tools->out, path[PROBABILITY], 1);
  costep_builder_set_int(tools->out, path[TYPE], type);
  if (type == TYPE_VEHICLE) {
    costep_builder_set_bytes(tools->out, path[CLASS], osi_get_message(tools, object, OBJECT_CLASS));
  } else if (type == TYPE_PEDESTRIAN) {
    osi_set_angles(tools, HEAD_POSE, orientation);
    osi_set_angles(tools, BODY_POSE, orientation);
  }
  costep_builder_end(tools->out);
}

static void add_detection(osi *tools, const viewpoint *eye, costep_bytes object, vector position) {
  const costep_path **path = tools->path;
  costep_bytes base = osi_get_message(tools, object, OBJECT_BASE);
  uint64_t id = costep_decoder_get_uint(tools->in, object, path[OBJECT_ID]);
  axes in_world = axes_from_angles(osi_get_angles(tools, base, ORIENTATION));
  angles orientation = angles_from_axes(axes_from_parent(eye->axes, in_world));

  costep_builder_begin(tools->out, path[DATA_OBJECT]);
  costep_builder_set_uint(tools->out, path[TRACKING_ID], id);
  costep_builder_set_uint(tools->out, path[TRUE_ID], id);
  costep_builder_set_double(tools->out, path[EXISTENCE], 1);
  costep_builder_begin(tools->out, path[DETECTED_BASE]);
  costep_builder_set_bytes(tools->out, path[DIMENSION], osi_get_message(tools, base, DIMENSION));
  osi_set_vector(tools, POSITION, position);
  osi_set_angles(tools, ORIENTATION, orientation);
  osi_set_vector(tools, VELOCITY, relative_velocity(tools, eye, base));
  costep_builder_end(tools->out);
  add_candidate(tools, object, orientation);
  costep_builder_end(tools->out);
}

static void look_at(sensor *self, const viewpoint *eye, costep_bytes object) {
  costep_bytes base = osi_get_message(&self->tools, object, OBJECT_BASE);
  vector position =
      from_parent(eye->axes, minus(osi_get_vector(&self->tools, base, POSITION), eye->origin));
  double distance_m = sqrt(dot(position, position));
  if (distance_m <= self->range_m &&
      fabs(atan2(position.y, position.x)) <= self->field_of_view_rad / 2) {
    add_detection(&self->tools, eye, object, position);
    self->detections++;
    self->nearest_m = fmin(self->nearest_m, distance_m);
  }
}

// The data are stamped with the time of what was seen, if that has one.
static void add_header(sensor *self, const costep_kit_run *run, costep_bytes truth,
                       costep_bytes mount) {
  osi *tools = &self->tools;
  source time = either(tools, self->view, VIEW_TIME, truth, TRUTH_TIME);
  source id = either(tools, self->view, VIEW_SENSOR, self->configuration, CONFIG_SENSOR);
  osi_set_version(tools, DATA_VERSION);
  if (costep_decoder_has(tools->in, time.message, time.path)) {
    costep_builder_set_bytes(tools->out, tools->path[DATA_TIME],
                             costep_decoder_get_bytes(tools->in, time.message, time.path));
  } else {
    osi_set_time(tools, DATA_TIME, run->time_s + run->step_s);
  }
  costep_builder_set_uint(tools->out, tools->path[DATA_SENSOR],
                          costep_decoder_get_uint(tools->in, id.message, id.path));
  costep_builder_set_bytes(tools->out, tools->path[DATA_MOUNT], mount);
}

// ---- The model

static void clear_outputs(sensor *self) {
  self->data = (costep_bytes){0};
  self->detections = 0;
  self->nearest_m = self->range_m;
}

// Asks the importer for a view that covers what the sensor can see.
static costep_status calculate(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run;
  sensor *self = state;
  osi *tools = &self->tools;
  if (!tools->out && osi_open(tools, fields, FIELD_COUNT, err) != COSTEP_OK) {
    return err->status;
  }
  clear_outputs(self);
  osi_set_version(tools, CONFIG_VERSION);
  costep_builder_set_uint(tools->out, tools->path[CONFIG_SENSOR], 0);
  costep_builder_set_double(tools->out, tools->path[CONFIG_FIELD_OF_VIEW], self->field_of_view_rad);
  costep_builder_set_double(tools->out, tools->path[CONFIG_RANGE], self->range_m);
  return costep_builder_finish(tools->out, &self->request, err);
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  sensor *self = state;
  osi *tools = &self->tools;
  clear_outputs(self);
  if (self->view.size == 0) {
    return COSTEP_OK;
  }
  costep_bytes truth = osi_get_message(tools, self->view, VIEW_TRUTH);
  source mounting = either(tools, self->view, VIEW_MOUNT, self->configuration, CONFIG_MOUNT);
  costep_bytes mount = costep_decoder_get_bytes(tools->in, mounting.message, mounting.path);
  add_header(self, run, truth, mount);

  costep_fields objects = costep_decoder_list(tools->in, truth, tools->path[TRUTH_OBJECTS]);
  if (objects.count > 0) {
    size_t host = find_host(self, run, truth, objects);
    viewpoint eye = locate(tools, objects.items[host].bytes, mount);
    for (size_t i = 0; i < objects.count; i++) {
      if (i != host) {
        look_at(self, &eye, objects.items[i].bytes);
      }
    }
  }
  costep_status status = costep_decoder_finish(tools->in, err);
  return status == COSTEP_OK ? costep_builder_finish(tools->out, &self->data, err) : status;
}

static costep_status finish(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  sensor *self = state;
  osi_close(&self->tools);
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(sensor, view, "OSMPSensorViewIn")},
    {COSTEP_KIT_OUTPUT(sensor, data, "OSMPSensorDataOut")},
    {COSTEP_KIT_CALCULATED(sensor, request, "OSMPSensorViewInConfigRequest")},
    {COSTEP_KIT_PARAMETER(sensor, configuration, "OSMPSensorViewInConfig")},
    {COSTEP_KIT_PARAMETER(sensor, range_m, "range"), .unit = "m", .start = 150, COSTEP_KIT_MIN(0),
     .description = "How far it sees"},
    {COSTEP_KIT_PARAMETER(sensor, field_of_view_rad, "field_of_view"), .unit = "rad", .start = 2,
     COSTEP_KIT_MIN(0), .description = "The whole horizontal angle that it sees"},
    {COSTEP_KIT_OUTPUT(sensor, detections, "detections"),
     .description = "How many objects it sees"},
    {COSTEP_KIT_OUTPUT(sensor, nearest_m, "nearest_distance"), .unit = "m",
     .description = "To the centre of the nearest object, or the range if it sees none"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "sensor",
    .description = "An ideal object sensor with a range and a field of view",
    .default_step_s = 0.02,
    COSTEP_KIT_STATE(sensor, variables),
    .calculate = calculate,
    .step = step,
    .finish = finish,
};
