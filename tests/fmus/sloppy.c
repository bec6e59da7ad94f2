// sloppy.fmi2 and sloppy.fmi3: OSMPSensorViewIn to OSMPSensorViewOut, with a handshake that takes
// any configuration. It breaks the rule that the environment variable COSTEP_TEST_HABIT names:
//   one_buffer    every output is in the same memory
//   borrows       the output is the input's memory
//   garbage       the output is no protobuf message
//   other_type    the output is a message, whose first field is a number
//   needs_input   it crashes on an empty input
//   needs_start   it crashes on an empty input in the first step
//   trusts_size   it crashes on a size with the address 0
//   no_echo       the request stays as it was
//   no_wish       the request is empty
//   hangs, fails  in its first step
//   prints        on standard output, which breaks no rule
#include "skeleton.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { VIEW_IN, VIEW_OUT, REQUEST, CONFIG };

static const variable variables[] = {
    [VIEW_IN] = {"OSMPSensorViewIn", BINARY, INPUT, OSI("SensorView")},
    [VIEW_OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView")},
    [REQUEST] = {"OSMPSensorViewInConfigRequest", BINARY, CALCULATED,
                 OSI("SensorViewConfiguration")},
    [CONFIG] = {"OSMPSensorViewInConfig", BINARY, PARAMETER, OSI("SensorViewConfiguration")},
};

static bool has(const char *habit) {
  const char *chosen = getenv("COSTEP_TEST_HABIT");
  return chosen && strcmp(chosen, habit) == 0;
}

static void calculate(fmu *self) {
  uint8_t sensor_7[] = {0x12, 2, 0x08, 7};
  if (self->mode == INITIALISING && !has("no_wish")) {
    bytes config = content_of(self, CONFIG);
    set_content(self, REQUEST,
                config.size > 0 && !has("no_echo") ? config : (bytes){sensor_7, sizeof sensor_7});
  }
}

static bool trips(const fmu *self, bytes view) {
  bool is_first = self->time <= self->step_size;
  bool has_size = self->values[VIEW_IN].legs[LEGS - 1] > 0;
  return view.size == 0 && (has("needs_input") || (has("needs_start") && is_first) ||
                            (has("trusts_size") && has_size));
}

static outcome step(fmu *self) {
  static uint8_t only_buffer[4096];
  bytes view = content_of(self, VIEW_IN);
  if (trips(self, view)) {
    raise(SIGSEGV);
  }
  while (has("hangs")) {
    pause();
  }
  if (has("prints")) {
    puts("a step");
  }
  set_content(self, VIEW_OUT,
              has("garbage")      ? (bytes){(uint8_t[]){0x0a, 9}, 2}
              : has("other_type") ? (bytes){(uint8_t[]){0x08, 1}, 2}
                                  : view);
  if ((has("one_buffer") || has("borrows")) && view.size > 0 && view.size <= sizeof only_buffer) {
    const void *place = has("borrows") ? view.data : memcpy(only_buffer, view.data, view.size);
    forge_output(self, VIEW_OUT, (uintptr_t)place, (int32_t)view.size);
  }
  return has("fails") ? ERROR : OK;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .step_size = 0.02,
    .calculate = calculate,
    .step = step,
};
