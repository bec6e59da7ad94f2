// Fields are named by number here: no release of OSI has renumbered one.
#include "osmp/messages.h"

#include <math.h>
#include <stdlib.h>

#include "osi/top_level.h"
#include "proto/wire.h"

enum { TIME_SECONDS = 1, TIME_NANOS = 2 };
enum { CONFIGURATION_UPDATE_CYCLE_TIME = 8 };
enum {
  TRUTH_VERSION = 1,
  TRUTH_TIME = 2,
  TRUTH_HOST_ID = 3,
  TRUTH_MOVING = 5,
  TRUTH_OCCUPANT = 11
};
enum {
  VIEW_VERSION = 1,
  VIEW_TIME = 2,
  VIEW_SENSOR_ID = 3,
  VIEW_MOUNTING = 4,
  VIEW_TRUTH = 7,
  VIEW_HOST_ID = 8,
};

// name = "OSMP" message ("In" | "Out") ["[" ...]
const char *osmp_type_in_name(const char *name) {
  const char *message = string_starts_with(name, "OSMP") ? name + strlen("OSMP") : "";
  for (const osi_top_level *type = osi_top_levels; type < osi_top_levels + OSI_TOP_LEVEL_COUNT;
       type++) {
    const char *rest = string_starts_with(message, type->name) ? message + strlen(type->name) : "";
    costep_bytes direction = {(const uint8_t *)rest, strcspn(rest, "[")};
    if (bytes_equal(direction, bytes_of_string("In")) ||
        bytes_equal(direction, bytes_of_string("Out"))) {
      return type->name;
    }
  }
  return NULL;
}

double osmp_update_cycle_s(costep_bytes configuration) {
  wire_field cycle;
  wire_field seconds;
  wire_field nanos;
  wire_find(configuration, CONFIGURATION_UPDATE_CYCLE_TIME, WIRE_LENGTH, &cycle);
  wire_find(cycle.bytes, TIME_SECONDS, WIRE_VARINT, &seconds);
  wire_find(cycle.bytes, TIME_NANOS, WIRE_VARINT, &nanos);
  double cycle_s = (double)(int64_t)seconds.value + (uint32_t)nanos.value / 1e9;
  return cycle_s > 0 ? cycle_s : NAN;
}

static void add_version(buffer *out, const char *version) {
  size_t start = wire_begin(out, VIEW_VERSION);
  for (uint32_t number = 1; number <= 3; number++) {
    char *end = NULL;
    wire_add_varint(out, number, (uint32_t)strtoul(version, &end, 10));
    version = end + (*end == '.');
  }
  wire_end(out, start);
}

static void add_sensor_at_origin(buffer *out) {
  size_t id = wire_begin(out, VIEW_SENSOR_ID);
  wire_add_varint(out, 1, 0);
  wire_end(out, id);
  size_t mounting = wire_begin(out, VIEW_MOUNTING);
  for (uint32_t position_then_orientation = 1; position_then_orientation <= 2;
       position_then_orientation++) {
    size_t triple = wire_begin(out, position_then_orientation);
    for (uint32_t axis = 1; axis <= 3; axis++) {
      wire_add_double(out, axis, 0);
    }
    wire_end(out, triple);
  }
  wire_end(out, mounting);
}

void osmp_wrap_ground_truth(buffer *out, costep_bytes ground_truth, const char *version) {
  wire_field shared[TRUTH_HOST_ID + 1] = {0};
  wire_reader reader = wire_open(ground_truth);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number <= TRUTH_HOST_ID && field.type == WIRE_LENGTH) {
      shared[field.number] = field;
    }
  }
  if (shared[TRUTH_VERSION].number) {
    wire_add_bytes(out, VIEW_VERSION, shared[TRUTH_VERSION].bytes);
  } else if (version) {
    add_version(out, version);
  }
  if (shared[TRUTH_TIME].number) {
    wire_add_bytes(out, VIEW_TIME, shared[TRUTH_TIME].bytes);
  }
  add_sensor_at_origin(out);
  wire_add_bytes(out, VIEW_TRUTH, ground_truth);
  if (shared[TRUTH_HOST_ID].number) {
    wire_add_bytes(out, VIEW_HOST_ID, shared[TRUTH_HOST_ID].bytes);
  }
}

costep_bytes osmp_ground_truth_of(costep_bytes sensor_view) {
  wire_field truth;
  wire_find(sensor_view, VIEW_TRUTH, WIRE_LENGTH, &truth);
  return truth.bytes;
}

void osmp_add_static_ground_truth(buffer *out, costep_bytes ground_truth) {
  wire_reader reader = wire_open(ground_truth);
  const uint8_t *start = reader.at;
  for (wire_field field; wire_next(&reader, &field); start = reader.at) {
    if (field.number != TRUTH_MOVING && field.number != TRUTH_OCCUPANT) {
      buffer_add(out, start, (size_t)(reader.at - start));
    }
  }
}
