// The field rules that the standard states in the comments of its .proto files, from 3.2.0, the
// first release that has any, to 3.8.0.
//
// Left out, because they cannot fail: "at least 0" on unsigned fields, and the road marking's color
// having to be set if it is 1. Left out, because they cannot hold: references to the type
// DetectedObject, which does not exist, or from a field that is no Identifier; that every lane has
// a neighbour on both sides and a free boundary; and that every lane boundary is 0.13 m wide and
// high, which 3.8.0 withdrew.
#include "osi/rules.h"

typedef struct claim {
  osi_verb verb;
  const char *operand;
} claim;

typedef struct fact {
  uint32_t since;  // Minor versions.
  const char *message;
  const char *fields;  // Separated by spaces.
  claim claim;
  const char *most;  // Makes the claim a range: a second rule, with this upper bound.
  const char *when;  // Makes it the condition, on this field, under which `fields` must be set.
  uint32_t until;    // 0 if it still holds.
} fact;

// clang-format off
#define SET .claim = {OSI_IS_SET, NULL}
#define UNIQUE .claim = {OSI_IS_UNIQUE, NULL}
#define REFERS_TO(type) .claim = {OSI_REFERS_TO, #type}
#define AT_LEAST(least) .claim = {OSI_IS_AT_LEAST, #least}
#define IS(value) .claim = {OSI_IS_EQUAL_TO, #value}
#define BETWEEN(least, highest) AT_LEAST(least), .most = #highest
#define PROBABILITY BETWEEN(0, 1)
#define PERCENTAGE BETWEEN(0, 100)

static const fact facts[] = {
    // Top-level messages, and what is common to all.
    {7, "GroundTruth", "version timestamp host_vehicle_id", SET},
    {2, "GroundTruth", "host_vehicle_id", REFERS_TO(MovingObject)},
    {2, "GroundTruth", "country_code", .claim = {OSI_IS_COUNTRY_CODE, NULL}},
    {7, "SensorView", "version timestamp sensor_id mounting_position host_vehicle_id", SET},
    {2, "SensorView", "host_vehicle_id", REFERS_TO(MovingObject)},
    {2, "SensorView", "sensor_id", UNIQUE, .until = 6},
    {7, "SensorData", "version timestamp sensor_id mounting_position", SET},
    {7, "SensorViewConfiguration", "version sensor_id", SET},
    {2, "SensorViewConfiguration", "range", AT_LEAST(0)},
    {7, "TrafficCommand", "version timestamp traffic_participant_id", SET},
    {7, "TrafficCommandUpdate", "version timestamp traffic_participant_id", SET},
    {7, "TrafficUpdate", "version timestamp", SET},
    {7, "MotionRequest", "version timestamp", SET},
    {7, "StreamingUpdate", "version timestamp", SET},
    {7, "TrafficAction.ActionHeader", "action_id", SET},
    {2, "Timestamp", "seconds", AT_LEAST(0)},
    {2, "Timestamp", "nanos", .claim = {OSI_IS_AT_MOST, "999999999"}},
    {2, "Dimension3d", "length width height", AT_LEAST(0)},
    {2, "Spherical3d", "distance", AT_LEAST(0)},
    {7, "ExternalReference", "type", SET},

    // The environment.
    {2, "EnvironmentalConditions", "atmospheric_pressure", BETWEEN(80000, 120000)},
    {2, "EnvironmentalConditions", "temperature", BETWEEN(170, 340)},
    {2, "EnvironmentalConditions", "relative_humidity", PERCENTAGE},
    {2, "EnvironmentalConditions.TimeOfDay", "seconds_since_midnight", .claim = {OSI_IS_LESS_THAN, "86400"}},
    {5, "EnvironmentalConditions.Wind", "speed", AT_LEAST(0)},
    {5, "EnvironmentalConditions.Sun", "intensity", AT_LEAST(0)},

    // Objects.
    {2, "StationaryObject", "id", UNIQUE},
    {7, "StationaryObject", "id", SET},
    {2, "MovingObject", "id", UNIQUE},
    {7, "MovingObject", "id", SET},
    {2, "MovingObject", "vehicle_attributes vehicle_classification", .when = "type", IS(2)},
    {6, "MovingObject", "pedestrian_attributes", .when = "type", IS(3)},
    {2, "MovingObject.VehicleAttributes", "radius_wheel", AT_LEAST(0)},
    {2, "MovingObject.VehicleAttributes", "number_wheels", AT_LEAST(1)},
    {2, "MovingObject.VehicleClassification", "trailer_id", .when = "has_trailer", IS(true)},
    {2, "Occupant", "id", UNIQUE},

    // Lanes.
    {2, "Lane", "id", UNIQUE},
    {7, "Lane", "id", SET},
    {2, "Lane.Classification", "left_lane_boundary_id right_lane_boundary_id", .when = "type", .claim = {OSI_IS_DIFFERENT_TO, "4"}},
    {2, "Lane.Classification.RoadCondition", "surface_temperature surface_water_film "
        "surface_freezing_point surface_ice surface_roughness", AT_LEAST(0)},
    {2, "Lane.Classification.LanePairing", "antecessor_lane_id successor_lane_id", REFERS_TO(Lane)},
    {2, "LaneBoundary", "id", UNIQUE},
    {2, "LaneBoundary.Classification", "limiting_structure_id", REFERS_TO(StationaryObject)},
    {5, "ReferenceLine", "id", UNIQUE},
    {7, "ReferenceLine", "id", SET},
    {5, "LogicalLaneBoundary", "id", UNIQUE},
    {7, "LogicalLaneBoundary", "id", SET},
    {5, "LogicalLaneBoundary", "reference_line_id", REFERS_TO(ReferenceLine)},
    {5, "LogicalLaneBoundary", "physical_boundary_id", REFERS_TO(LaneBoundary)},
    {5, "LogicalLane", "id", UNIQUE},
    {5, "LogicalLane", "reference_line_id", REFERS_TO(ReferenceLine)},
    {5, "LogicalLane", "right_boundary_id left_boundary_id", REFERS_TO(LogicalLaneBoundary)},
    {5, "LogicalLane.PhysicalLaneReference", "physical_lane_id", REFERS_TO(Lane)},
    {5, "LogicalLane.LaneConnection", "other_lane_id", REFERS_TO(LogicalLane)},
    {5, "LogicalLane.LaneRelation", "other_lane_id", REFERS_TO(LogicalLane)},
    {5, "LogicalLaneAssignment", "assigned_lane_id", REFERS_TO(LogicalLane)},
    {7, "Route", "route_id", SET},
    {7, "Route.LogicalLaneSegment", "logical_lane_id", REFERS_TO(LogicalLane)},

    // Markings, lights and signs.
    {7, "RoadMarking", "id", SET},
    {2, "RoadMarking.Classification", "traffic_main_sign_type", .when = "type", BETWEEN(2, 4)},
    {4, "RoadMarking.Classification", "country country_revision code sub_code", .when = "type", BETWEEN(2, 4)},
    {2, "RoadMarking.Classification", "monochrome_color", .when = "type", IS(2)},
    {2, "RoadMarking.Classification", "assigned_lane_id", REFERS_TO(Lane)},
    {2, "TrafficLight", "id", UNIQUE},
    {7, "TrafficLight", "id", SET},
    {2, "TrafficLight.Classification", "counter", AT_LEAST(0)},
    {2, "TrafficLight.Classification", "assigned_lane_id", REFERS_TO(Lane)},
    {2, "TrafficSign", "id", UNIQUE},
    {7, "TrafficSign", "id", SET},
    {2, "TrafficSign.MainSign.Classification", "assigned_lane_id", REFERS_TO(Lane)},
    {2, "TrafficSign.SupplementarySign.Classification", "assigned_lane_id", REFERS_TO(Lane)},
    {2, "TrafficSign.SupplementarySign.Classification.Arrow", "lane_id", REFERS_TO(Lane)},

    // Detected things.
    {7, "DetectedItemHeader", "tracking_id", SET},
    {2, "DetectedItemHeader", "existence_probability", PROBABILITY},
    {2, "DetectedStationaryObject.CandidateStationaryObject", "probability", PROBABILITY},
    {2, "DetectedMovingObject", "percentage_side_lane_left percentage_side_lane_right", PERCENTAGE},
    {2, "DetectedMovingObject.CandidateMovingObject", "probability", PROBABILITY},
    {7, "DetectedMovingObject.CandidateMovingObject", "vehicle_classification", .when = "type", IS(2)},
    {7, "DetectedMovingObject.CandidateMovingObject", "head_pose upper_body_pose", .when = "type", IS(3)},
    {2, "DetectedOccupant.CandidateOccupant", "probability", PROBABILITY},
    {2, "DetectedLane.CandidateLane", "probability", PROBABILITY},
    {2, "DetectedLaneBoundary", "boundary_line_confidences", PROBABILITY},
    {2, "DetectedLaneBoundary.CandidateLaneBoundary", "probability", PROBABILITY},
    {2, "DetectedRoadMarking.CandidateRoadMarking", "probability", PROBABILITY},
    {2, "DetectedTrafficLight.CandidateTrafficLight", "probability", PROBABILITY},
    {2, "DetectedTrafficSign.DetectedMainSign.CandidateMainSign", "probability", PROBABILITY},
    {2, "DetectedTrafficSign.DetectedSupplementarySign.CandidateSupplementarySign", "probability", PROBABILITY},
    {2, "UltrasonicSpecificObjectData", "maximum_measurement_distance_sensor", AT_LEAST(0)},
    {2, "UltrasonicSpecificObjectData", "probability", PROBABILITY},

    // Detections.
    {7, "SensorDetectionHeader", "mounting_position sensor_id", SET},
    {2, "RadarDetection", "existence_probability point_target_probability", PROBABILITY},
    {2, "RadarDetection", "radial_velocity_rmse", AT_LEAST(0)},
    {2, "LidarDetection", "existence_probability free_space_probability", PROBABILITY},
    {2, "LidarDetection", "height height_rmse", AT_LEAST(0)},
    {2, "LidarDetection", "intensity", PERCENTAGE},
    {4, "LidarDetection", "echo_pulse_width", AT_LEAST(0)},
    {2, "UltrasonicDetection", "existence_probability", PROBABILITY},
    {2, "UltrasonicDetection", "distance", AT_LEAST(0)},
    {2, "UltrasonicIndirectDetection", "existence_probability", PROBABILITY},
    {2, "CameraDetection", "existence_probability shape_classification_probability color_probability", PROBABILITY},
    {2, "CameraPoint", "existence_probability", PROBABILITY},
    {7, "LogicalDetectionData", "version", SET},
    {3, "LogicalDetection", "existence_probability point_target_probability", PROBABILITY},
    {3, "LogicalDetection", "intensity", PERCENTAGE},
    {6, "LogicalDetection", "echo_pulse_width", AT_LEAST(0)},

    // Sensor configurations.
    {2, "RadarSensorViewConfiguration", "number_of_rays_horizontal number_of_rays_vertical "
        "max_number_of_interactions", AT_LEAST(1)},
    {2, "RadarSensorViewConfiguration", "emitter_frequency", AT_LEAST(0)},
    {2, "LidarSensorViewConfiguration", "number_of_rays_horizontal number_of_rays_vertical "
        "max_number_of_interactions num_of_pixels", AT_LEAST(1)},
    {2, "LidarSensorViewConfiguration", "emitter_frequency", AT_LEAST(0)},
    {2, "CameraSensorViewConfiguration", "number_of_pixels_horizontal number_of_pixels_vertical "
        "channel_format", AT_LEAST(1)},
    {3, "CameraSensorViewConfiguration", "samples_per_pixel max_number_of_interactions", AT_LEAST(1)},
};
// clang-format on

static costep_status add_rule(osi_rules *rules, const fact *row, const char *field, claim stated,
                              costep_error *err) {
  enum { OUTER, CLAIM, CHECK, TEST_COUNT };
  osi_test *tests = ARENA_NEW(&rules->memory, osi_test, TEST_COUNT);
  const char **operand = arena_copy(&rules->memory, &stated.operand, sizeof stated.operand);
  if (!tests || !operand) {
    return costep_fail_memory(err);
  }
  tests[CLAIM] = (osi_test){.verb = stated.verb,
                            .subject = row->when,
                            .operands = operand,
                            .operand_count = stated.operand != NULL};
  osi_rule rule = {.tests = {&tests[row->when ? OUTER : CLAIM], 1},
                   .severity = COSTEP_ERROR,
                   .since = row->since,
                   .until = row->until ? row->until : OSI_NEWEST_RULES};
  if (row->when) {
    tests[CHECK].verb = OSI_IS_SET;
    tests[OUTER] = (osi_test){
        .verb = OSI_CHECK_IF, .conditions = {&tests[CLAIM], 1}, .checks = {&tests[CHECK], 1}};
  }
  // A build may have been given the schema of an older release, which lacks some fields.
  costep_status status = osi_rules_add(rules, row->message, field, rule, err);
  return status == COSTEP_USAGE ? COSTEP_OK : status;
}

costep_status osi_rules_add_built_in(osi_rules *rules, costep_error *err) {
  for (const fact *row = facts; row < facts + COUNT_OF(facts); row++) {
    char *rest = arena_string(&rules->memory, row->fields);
    if (!rest) {
      return costep_fail_memory(err);
    }
    while (rest) {
      const char *field = strsep(&rest, " ");
      TRY(add_rule(rules, row, field, row->claim, err));
      if (row->most) {
        TRY(add_rule(rules, row, field, (claim){OSI_IS_AT_MOST, row->most}, err));
      }
    }
  }
  return COSTEP_OK;
}

bool osi_is_country_code(long double number) {
  static const uint16_t assigned[] = {
      4,   8,   10,  12,  16,  20,  24,  28,  31,  32,  36,  40,  44,  48,  50,  51,  52,  56,
      60,  64,  68,  70,  72,  74,  76,  84,  86,  90,  92,  96,  100, 104, 108, 112, 116, 120,
      124, 132, 136, 140, 144, 148, 152, 156, 158, 162, 166, 170, 174, 175, 178, 180, 184, 188,
      191, 192, 196, 203, 204, 208, 212, 214, 218, 222, 226, 231, 232, 233, 234, 238, 239, 242,
      246, 248, 250, 254, 258, 260, 262, 266, 268, 270, 275, 276, 288, 292, 296, 300, 304, 308,
      312, 316, 320, 324, 328, 332, 334, 336, 340, 344, 348, 352, 356, 360, 364, 368, 372, 376,
      380, 384, 388, 392, 398, 400, 404, 408, 410, 414, 417, 418, 422, 426, 428, 430, 434, 438,
      440, 442, 446, 450, 454, 458, 462, 466, 470, 474, 478, 480, 484, 492, 496, 498, 499, 500,
      504, 508, 512, 516, 520, 524, 528, 531, 533, 534, 535, 540, 548, 554, 558, 562, 566, 570,
      574, 578, 580, 581, 583, 584, 585, 586, 591, 598, 600, 604, 608, 612, 616, 620, 624, 626,
      630, 634, 638, 642, 643, 646, 652, 654, 659, 660, 662, 663, 666, 670, 674, 678, 682, 686,
      688, 690, 694, 702, 703, 704, 705, 706, 710, 716, 724, 728, 729, 732, 740, 744, 748, 752,
      756, 760, 762, 764, 768, 772, 776, 780, 784, 788, 792, 795, 796, 798, 800, 804, 807, 818,
      826, 831, 832, 833, 834, 840, 850, 854, 858, 860, 862, 876, 882, 887, 894};
  uint16_t code = number > 0 && number < 1000 ? (uint16_t)number : 0;
  for (size_t i = 0; i < COUNT_OF(assigned) && assigned[i] <= code; i++) {
    if (assigned[i] == code) {
      return code == number;
    }
  }
  return false;
}
