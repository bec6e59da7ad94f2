// strict.fmi2 (triples), strict.fmi3 (Binary) and strict_triples.fmi3: OSMPSensorViewIn to
// OSMPSensorViewOut, the same bytes, under every check of skeleton.h. Default step 0.02, no stop.
//
// Its configuration request holds a version, sensor_id 7 and the parameter `range`. At the end of
// initialisation OSMPSensorViewInConfig must hold just those fields, in any order. That is also
// when it reads OSMPGroundTruthInit, which may stay empty. MIME types leave the version to the
// default. The scalar outputs tell what it saw; a sum is that of the bytes, modulo 2^31.
#include "skeleton.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
  VIEW_IN,
  VIEW_OUT,
  REQUEST,
  CONFIG,
  GROUND_TRUTH,
  RANGE,
  STEPS,
  EMPTY_STEPS,
  INPUT_SIZE,
  INPUT_SUM,
  TRUTH_SIZE,
  TRUTH_SUM,
  CONFIGURED_RANGE,
  START,
  STOP,
  REACHED,
  PROCESS,
};

static const variable variables[] = {
    [VIEW_IN] = {"OSMPSensorViewIn", BINARY, INPUT, OSI("SensorView")},
    [VIEW_OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView")},
    [REQUEST] = {"OSMPSensorViewInConfigRequest", BINARY, CALCULATED,
                 OSI("SensorViewConfiguration")},
    [CONFIG] = {"OSMPSensorViewInConfig", BINARY, PARAMETER, OSI("SensorViewConfiguration")},
    [GROUND_TRUTH] = {"OSMPGroundTruthInit", BINARY, PARAMETER, OSI("GroundTruth")},
    [RANGE] = {"range", FLOAT64, PARAMETER, .start = "100"},
    [STEPS] = {"steps", INT32, .role = OUTPUT},
    [EMPTY_STEPS] = {"empty_steps", INT32, .role = OUTPUT},
    [INPUT_SIZE] = {"input_size", INT32, .role = OUTPUT},
    [INPUT_SUM] = {"input_sum", INT32, .role = OUTPUT},
    [TRUTH_SIZE] = {"ground_truth_size", INT32, .role = OUTPUT},
    [TRUTH_SUM] = {"ground_truth_sum", INT32, .role = OUTPUT},
    [CONFIGURED_RANGE] = {"configured_range", FLOAT64, .role = OUTPUT},
    [START] = {"start_time", FLOAT64, .role = OUTPUT},
    [STOP] = {"stop_time", FLOAT64, .role = OUTPUT},  // -1 if the importer gave none
    [REACHED] = {"reached_time", FLOAT64, .role = OUTPUT},
    [PROCESS] = {"process_id", INT32, .role = OUTPUT},
};

// The encoded fields of the request, and where each begins.
enum { SENSOR_ID_AT = 8, RANGE_AT = 12, WISH_SIZE = 21 };

typedef struct wish {
  uint8_t data[WISH_SIZE];
} wish;

static wish make_wish(const fmu *self) {
  wish made = {{0x0a, 6, 0x08, 3, 0x10, 8, 0x18, 0, 0x12, 2, 0x08, 7, 0x39}};
  double range = (double)self->values[RANGE].number;
  memcpy(made.data + RANGE_AT + 1, &range, sizeof range);
  return made;
}

static void calculate(fmu *self) {
  if (self->mode == INITIALISING) {
    wish wanted = make_wish(self);
    bytes config = content_of(self, CONFIG);
    set_content(self, REQUEST, config.size > 0 ? config : (bytes){wanted.data, WISH_SIZE});
  }
  self->values[START].number = self->start_time;
  self->values[STOP].number = isinf(self->stop_time) ? -1 : self->stop_time;
  self->values[REACHED].number = self->time;
  self->values[PROCESS].number = getpid();
}

static void measure(fmu *self, bytes content, size_t size_index, size_t sum_index) {
  uint32_t sum = 0;
  for (size_t i = 0; i < content.size; i++) {
    sum += content.data[i];
  }
  self->values[size_index].number = content.size;
  self->values[sum_index].number = sum & INT32_MAX;
}

static outcome initialise(fmu *self) {
  static const size_t starts[] = {0, SENSOR_ID_AT, RANGE_AT, WISH_SIZE};
  wish wanted = make_wish(self);
  bytes config = content_of(self, CONFIG);
  for (size_t i = 0; i < 3; i++) {
    if (config.size != WISH_SIZE ||
        !memmem(config.data, config.size, wanted.data + starts[i], starts[i + 1] - starts[i])) {
      return violation(self, "the configuration (%zu bytes) does not answer the request",
                       config.size);
    }
  }
  self->values[CONFIGURED_RANGE].number = self->values[RANGE].number;
  measure(self, content_of(self, GROUND_TRUTH), TRUTH_SIZE, TRUTH_SUM);
  return OK;
}

static outcome step(fmu *self) {
  bytes view = content_of(self, VIEW_IN);
  set_content(self, VIEW_OUT, view);
  measure(self, view, INPUT_SIZE, INPUT_SUM);
  self->values[STEPS].number++;
  self->values[EMPTY_STEPS].number += view.size == 0;
  return OK;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
#ifdef TRIPLES
    .uses_triples = true,
#endif
    .step_size = 0.02,
    .calculate = calculate,
    .initialise = initialise,
    .step = step,
};
