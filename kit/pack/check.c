// Checks a model's declarations, so that a mistake stops the build instead of reaching an importer.
#include "pack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LETTERS "_ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

typedef struct osmp_kind {
  const char *prefix;
  const char *message;
  costep_kit_role role;
  const char *needs;  // The prefix of a variable that must exist with the same index.
} osmp_kind;

static const osmp_kind kinds[] = {
    {"OSMPSensorViewIn", "SensorView", COSTEP_KIT_IS_INPUT, NULL},
    {"OSMPSensorViewOut", "SensorView", COSTEP_KIT_IS_OUTPUT, NULL},
    {"OSMPSensorDataIn", "SensorData", COSTEP_KIT_IS_INPUT, NULL},
    {"OSMPSensorDataOut", "SensorData", COSTEP_KIT_IS_OUTPUT, NULL},
    {"OSMPTrafficCommandIn", "TrafficCommand", COSTEP_KIT_IS_INPUT, NULL},
    {"OSMPTrafficUpdateOut", "TrafficUpdate", COSTEP_KIT_IS_OUTPUT, NULL},
    {"OSMPTrafficCommandUpdateOut", "TrafficCommandUpdate", COSTEP_KIT_IS_OUTPUT, NULL},
    {"OSMPStreamingUpdateIn", "StreamingUpdate", COSTEP_KIT_IS_INPUT, NULL},
    {"OSMPGroundTruthInit", "GroundTruth", COSTEP_KIT_IS_PARAMETER, NULL},
    {"OSMPSensorViewInConfig", "SensorViewConfiguration", COSTEP_KIT_IS_PARAMETER,
     "OSMPSensorViewIn"},
    {"OSMPSensorViewInConfigRequest", "SensorViewConfiguration", COSTEP_KIT_IS_CALCULATED,
     "OSMPSensorViewInConfig"},
};

static const osmp_kind *find_kind(const char *name) {
  size_t length = strcspn(name, "[");
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
    if (strlen(kinds[i].prefix) == length && memcmp(kinds[i].prefix, name, length) == 0) {
      return &kinds[i];
    }
  }
  return NULL;
}

const char *kit_implied_message(const char *name) {
  const osmp_kind *kind = find_kind(name);
  return kind ? kind->message : NULL;
}

static bool declares(const costep_kit_model *model, const char *prefix, const char *suffix) {
  size_t length = strlen(prefix);
  for (size_t i = 0; i < model->variable_count; i++) {
    const char *name = model->variables[i].name;
    if (strncmp(name, prefix, length) == 0 && strcmp(name + length, suffix) == 0) {
      return true;
    }
  }
  return false;
}

// part = (letter {letter | digit} | "'" character {character} "'") ["[" number {"," number} "]"]
// Returns what follows the part, or NULL if there is none.
static const char *skip_name_part(const char *at) {
  if (*at == '\'') {
    size_t length = strcspn(at + 1, "'\"`\\");
    if (length == 0 || at[1 + length] != '\'') {
      return NULL;
    }
    at += length + 2;
  } else if (strspn(at, LETTERS) > 0) {
    at += strspn(at, LETTERS DIGITS);
  } else {
    return NULL;
  }
  if (*at != '[') {
    return at;
  }
  do {
    size_t digits = strspn(at + 1, DIGITS);
    if (digits == 0) {
      return NULL;
    }
    at += 1 + digits;
  } while (*at == ',');
  return *at == ']' ? at + 1 : NULL;
}

// name = part {"." part}
static bool is_structured_name(const char *name) {
  const char *at = skip_name_part(name);
  while (at && *at == '.') {
    at = skip_name_part(at + 1);
  }
  return at && !*at;
}

// XML cannot hold most control characters, even escaped.
static bool fits_xml(const char *text) {
  for (; text && *text; text++) {
    if ((unsigned char)*text < ' ' && !strchr("\t\n\r", *text)) {
      return false;
    }
  }
  return true;
}

static bool is_int32(double value) {
  return value >= INT32_MIN && value <= INT32_MAX && value == (int32_t)value;
}

// Each of these returns what is wrong with a variable, or NULL.

static const char *name_fault(const costep_kit_model *model, const costep_kit_variable *variable) {
  if (!is_structured_name(variable->name)) {
    return "is not a structured name, such as gain or wheel[2].radius";
  }
  if (strcmp(variable->name, "time") == 0) {
    return "is the name of the independent variable";
  }
  for (const costep_kit_variable *other = model->variables; other < variable; other++) {
    if (strcmp(other->name, variable->name) == 0) {
      return "is declared twice";
    }
  }
  if (variable->type == COSTEP_KIT_BINARY &&
      (declares(model, variable->name, ".base.lo") || declares(model, variable->name, ".base.hi") ||
       declares(model, variable->name, ".size"))) {
    return "needs the names that end in .base.lo, .base.hi and .size for itself";
  }
  return NULL;
}

static const char *attribute_fault(const costep_kit_variable *variable) {
  costep_kit_type type = variable->type;
  if (!fits_xml(variable->name) || !fits_xml(variable->description) || !fits_xml(variable->unit) ||
      !fits_xml(variable->mime_type) || !fits_xml(variable->start_text)) {
    return "has a control character in one of its texts";
  }
  if (variable->unit && (type != COSTEP_KIT_REAL || !*variable->unit)) {
    return "has a unit that is empty, or is not a real";
  }
  if (variable->mime_type && (type != COSTEP_KIT_BINARY || !strchr(variable->mime_type, '/'))) {
    return "has a MIME type without a slash, or is not binary";
  }
  if ((variable->start_text && type != COSTEP_KIT_STRING) ||
      (variable->start != 0 && type >= COSTEP_KIT_STRING)) {
    return "has the wrong kind of start value";
  }
  if ((variable->has_min || variable->has_max) && type > COSTEP_KIT_INTEGER) {
    return "has a limit, but is not a number";
  }
  if ((!variable->has_min && variable->min != 0) || (!variable->has_max && variable->max != 0)) {
    return "must give its limits with COSTEP_KIT_MIN and COSTEP_KIT_MAX";
  }
  if (type == COSTEP_KIT_INTEGER &&
      !(is_int32(variable->start) && is_int32(variable->min) && is_int32(variable->max))) {
    return "has a start value or a limit that is not a 32-bit integer";
  }
  if (variable->quantity && (type != COSTEP_KIT_REAL || !fits_xml(variable->quantity))) {
    return "has a quantity with a control character, or is not a real";
  }
  if (variable->is_fixed &&
      (variable->role != COSTEP_KIT_IS_PARAMETER || type == COSTEP_KIT_BINARY)) {
    return "is fixed, but is binary or no parameter";
  }
  bool shows_start =
      variable->role == COSTEP_KIT_IS_PARAMETER || variable->role == COSTEP_KIT_IS_INPUT;
  const costep_kit_enumeration *names = variable->enumeration;
  if (names && (type != COSTEP_KIT_INTEGER || !names->name || !names->literals ||
                (shows_start && (variable->start < 1 || variable->start > (double)names->count)))) {
    return "must be an integer that starts at one of the literals of a named enumeration";
  }
  double min = variable->has_min ? variable->min : -INFINITY;
  double max = variable->has_max ? variable->max : INFINITY;
  if (!(min <= max) || (shows_start && (variable->start < min || variable->start > max))) {
    return "starts outside its limits";
  }
  return NULL;
}

static const char *osmp_fault(const costep_kit_model *model, const costep_kit_variable *variable) {
  const osmp_kind *kind = find_kind(variable->name);
  if (!kind) {
    bool looks_standard =
        variable->type == COSTEP_KIT_BINARY && strncmp(variable->name, "OSMP", 4) == 0;
    return looks_standard && !variable->mime_type
               ? "is none of OSMP's names, so it needs a MIME type"
               : NULL;
  }
  if (variable->type != COSTEP_KIT_BINARY || variable->role != kind->role || variable->mime_type) {
    return "must be a costep_bytes with the role that OSMP gives that name, and no MIME type";
  }
  const char *suffix = variable->name + strlen(kind->prefix);
  if (kind->needs) {
    return declares(model, kind->needs, suffix)
               ? NULL
               : "lacks the input or the configuration that it belongs to";
  }
  if (!*suffix) {
    return NULL;
  }
  char own[32];
  char neighbour[32];
  unsigned long index = strtoul(suffix + 1, NULL, 10);
  snprintf(own, sizeof own, "[%lu]", index);
  snprintf(neighbour, sizeof neighbour, "[%lu]", index == 1 ? 2 : index - 1);
  if (kind->role == COSTEP_KIT_IS_PARAMETER || strcmp(own, suffix) != 0 ||
      !declares(model, kind->prefix, neighbour) || declares(model, kind->prefix, "")) {
    return "has a wrong index: one port of a kind has none, and several count from [1]";
  }
  return NULL;
}

costep_status kit_check(const costep_kit_model *model, costep_error *err) {
  if (!model->name || !model->step || model->state_size == 0 || model->variable_count == 0) {
    return costep_kit_fail(err, "a model needs a name, a step function, a state and a variable");
  }
  if (!fits_xml(model->name) || !fits_xml(model->description) || !fits_xml(model->author) ||
      !fits_xml(model->version) || !fits_xml(model->osi_version)) {
    return costep_kit_fail(err, "the model has a control character in one of its texts");
  }
  for (size_t i = 0; i < model->variable_count; i++) {
    if (!model->variables[i].name) {
      return costep_kit_fail(err, "variable %zu has no name", i + 1);
    }
  }
  for (size_t i = 0; i < model->variable_count; i++) {
    const costep_kit_variable *variable = &model->variables[i];
    const char *fault = name_fault(model, variable);
    fault = fault ? fault : attribute_fault(variable);
    fault = fault ? fault : osmp_fault(model, variable);
    if (fault) {
      return costep_kit_fail(err, "\"%s\" %s", variable->name, fault);
    }
  }
  return COSTEP_OK;
}
