// The names that FMI and OSMP lay down. The kit holds a model's declarations against them, and
// costep's checks hold any FMU against them.
#ifndef COSTEP_KIT_CONVENTIONS_H
#define COSTEP_KIT_CONVENTIONS_H

#include <stdbool.h>
#include <string.h>

#include "costep/kit.h"

// FMI, "Variable Naming Conventions". Each returns the end of what it matched, or NULL.

static inline const char *fmi_after_digits(const char *at) {
  size_t count = strspn(at, "0123456789");
  return count > 0 ? at + count : NULL;
}

// word = nondigit (digit | nondigit)*
static inline const char *fmi_after_word(const char *at) {
  size_t count = strspn(at, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");
  return count > 0 && !fmi_after_digits(at) ? at + count : NULL;
}

// quoted = "'" (character | escape)+ "'"
static inline const char *fmi_after_quoted(const char *start) {
  const char *at = start + 1;
  for (; *at != '\''; at++) {
    bool is_escape = *at == '\\' && at[1] && strchr("'\"?\\abfnrtv", at[1]);
    if (!is_escape && (*at < ' ' || *at > '~' || strchr("\"\\`", *at))) {
      return NULL;
    }
    at += is_escape;
  }
  return at > start + 1 ? at + 1 : NULL;
}

// part = (word | quoted) ["[" digits ("," digits)* "]"]
static inline const char *fmi_after_part(const char *at) {
  at = *at == '\'' ? fmi_after_quoted(at) : fmi_after_word(at);
  if (!at || *at != '[') {
    return at;
  }
  do {
    at = fmi_after_digits(at + 1);
  } while (at && *at == ',');
  return at && *at == ']' ? at + 1 : NULL;
}

// identifier = part ("." part)*
static inline const char *fmi_after_identifier(const char *at) {
  at = fmi_after_part(at);
  while (at && *at == '.') {
    at = fmi_after_part(at + 1);
  }
  return at;
}

// OSMP 1.6, "Model types": the binary variables that it defines.

#define OSMP_VIEW_INPUT "OSMPSensorViewIn"
#define OSMP_CONFIGURATION "OSMPSensorViewInConfig"
#define OSMP_REQUEST "OSMPSensorViewInConfigRequest"

typedef enum osmp_numbering {
  OSMP_BY_COUNT,  // One has the bare prefix, and several are numbered from 1.
  OSMP_BY_INPUT,  // Like the SensorView input that it configures.
  OSMP_NEVER_NUMBERED,
} osmp_numbering;

typedef struct osmp_prefix {
  const char *name;
  const char *message;
  costep_kit_role role;
  osmp_numbering numbering;
} osmp_prefix;

// The one that is spelled like the first `length` bytes of the name, or NULL.
static inline const osmp_prefix *osmp_find_prefix(const char *name, size_t length) {
  static const osmp_prefix all[] = {
      {OSMP_VIEW_INPUT, "SensorView", COSTEP_KIT_IS_INPUT, OSMP_BY_COUNT},
      {OSMP_CONFIGURATION, "SensorViewConfiguration", COSTEP_KIT_IS_PARAMETER, OSMP_BY_INPUT},
      {OSMP_REQUEST, "SensorViewConfiguration", COSTEP_KIT_IS_CALCULATED, OSMP_BY_INPUT},
      {"OSMPSensorViewOut", "SensorView", COSTEP_KIT_IS_OUTPUT, OSMP_BY_COUNT},
      {"OSMPSensorDataIn", "SensorData", COSTEP_KIT_IS_INPUT, OSMP_BY_COUNT},
      {"OSMPSensorDataOut", "SensorData", COSTEP_KIT_IS_OUTPUT, OSMP_BY_COUNT},
      {"OSMPTrafficCommandIn", "TrafficCommand", COSTEP_KIT_IS_INPUT, OSMP_BY_COUNT},
      {"OSMPTrafficUpdateOut", "TrafficUpdate", COSTEP_KIT_IS_OUTPUT, OSMP_BY_COUNT},
      {"OSMPTrafficCommandUpdateOut", "TrafficCommandUpdate", COSTEP_KIT_IS_OUTPUT, OSMP_BY_COUNT},
      {"OSMPStreamingUpdateIn", "StreamingUpdate", COSTEP_KIT_IS_INPUT, OSMP_BY_COUNT},
      {"OSMPGroundTruthInit", "GroundTruth", COSTEP_KIT_IS_PARAMETER, OSMP_NEVER_NUMBERED},
  };
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
    if (strlen(all[i].name) == length && memcmp(all[i].name, name, length) == 0) {
      return &all[i];
    }
  }
  return NULL;
}

#endif
