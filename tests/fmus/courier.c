// world.fmi2 and .fmi3 take a TrafficUpdate and give a SensorView; participant.fmi2 and .fmi3 do
// the reverse. Each hands on its input with one unknown field more, so a size tells the way of a
// message. Each also prints a line to standard output.
#include "skeleton.h"

#include <stdio.h>
#include <string.h>

enum { IN, OUT, MOST_BYTES = 300 };

static const variable variables[] = {
#ifdef WORLD
    [IN] = {"OSMPTrafficUpdateIn", BINARY, INPUT, OSI("TrafficUpdate")},
    [OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView")},
#else
    [IN] = {"OSMPSensorViewIn", BINARY, INPUT, OSI("SensorView")},
    [OUT] = {"OSMPTrafficUpdateOut", BINARY, OUTPUT, OSI("TrafficUpdate")},
#endif
};

static outcome step(fmu *self) {
  static const uint8_t field[] = {0xf8, 0x7f, 1};
  uint8_t longer[MOST_BYTES + sizeof field];
  bytes given = content_of(self, IN);
  if (given.size > MOST_BYTES) {
    return violation(self, "the input is too long");
  }
  if (given.size > 0) {
    memcpy(longer, given.data, given.size);
  }
  memcpy(longer + given.size, field, sizeof field);
  set_content(self, OUT, (bytes){longer, given.size + sizeof field});
  puts("chatter");
  return OK;
}

const model this_model = {.name = NAME, VARIABLES(variables), .step_size = 0.1, .step = step};
