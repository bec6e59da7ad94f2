// Checks a model's declarations, so that a mistake stops the build instead of reaching an importer.
#include "conventions.h"
#include "pack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const osmp_prefix *find_kind(const char *name) {
  return osmp_find_prefix(name, strcspn(name, "["));
}

const char *kit_implied_message(const char *name) {
  const osmp_prefix *kind = find_kind(name);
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

// XML cannot hold most control characters even if they are escaped, nor surrogates, U+FFFE or
// U+FFFF.
size_t kit_xml_character_length(const char *text) {
  static const uint32_t lowest[] = {0, ' ', 0x80, 0x800, 0x10000};
  const uint8_t *at = (const uint8_t *)text;
  size_t length = *at < 0x80   ? 1
                  : *at < 0xc0 ? 0
                  : *at < 0xe0 ? 2
                  : *at < 0xf0 ? 3
                  : *at < 0xf8 ? 4
                               : 0;
  uint32_t code = length == 1 ? *at : *at & 0x7fU >> length;
  for (size_t i = 1; i < length; i++) {
    if ((at[i] & 0xc0) != 0x80) {
      return 0;
    }
    code = code << 6 | (at[i] & 0x3fU);
  }
  bool is_character = code >= lowest[length] && code <= 0x10ffff &&
                      (code < 0xd800 || code > 0xdfff) && code != 0xfffe && code != 0xffff;
  return is_character || *at == '\t' || *at == '\n' || *at == '\r' ? length : 0;
}

static bool fits_xml(const char *text) {
  for (size_t length = 0; text && *text; text += length) {
    length = kit_xml_character_length(text);
    if (length == 0) {
      return false;
    }
  }
  return true;
}

// version = digits "." digits "." digits
static bool is_version(const char *text) {
  const char *at = fmi_after_digits(text);
  for (int part = 1; part < 3; part++) {
    at = at && *at == '.' ? fmi_after_digits(at + 1) : NULL;
  }
  return at && !*at && at - text < 32;
}

static bool is_int32(double value) {
  return value >= INT32_MIN && value <= INT32_MAX && value == (int32_t)value;
}

// Each of these returns what is wrong with a variable, or NULL.

static const char *name_fault(const costep_kit_model *model, const costep_kit_variable *variable) {
  const char *end = fmi_after_identifier(variable->name);
  if (!end || *end) {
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

static bool shows_start(const costep_kit_variable *variable) {
  return variable->role == COSTEP_KIT_IS_PARAMETER || variable->role == COSTEP_KIT_IS_INPUT;
}

static const char *attribute_fault(const costep_kit_variable *variable) {
  costep_kit_type type = variable->type;
  if (!fits_xml(variable->quantity) || !fits_xml(variable->description) ||
      !fits_xml(variable->unit) || !fits_xml(variable->mime_type) ||
      !fits_xml(variable->start_text)) {
    return "has a control character or invalid UTF-8 in one of its texts";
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
  if (variable->quantity && type != COSTEP_KIT_REAL) {
    return "has a quantity, but is not a real";
  }
  if (variable->is_fixed &&
      (variable->role != COSTEP_KIT_IS_PARAMETER || type == COSTEP_KIT_BINARY)) {
    return "is fixed, but is binary or no parameter";
  }
  return NULL;
}

static const char *number_fault(const costep_kit_variable *variable) {
  if ((variable->has_min || variable->has_max) && variable->type > COSTEP_KIT_INTEGER) {
    return "has a limit, but is not a number";
  }
  if ((!variable->has_min && variable->min != 0) || (!variable->has_max && variable->max != 0)) {
    return "must give its limits with COSTEP_KIT_MIN and COSTEP_KIT_MAX";
  }
  if (variable->type == COSTEP_KIT_INTEGER &&
      !(is_int32(variable->start) && is_int32(variable->min) && is_int32(variable->max))) {
    return "has a start value or a limit that is not a 32-bit integer";
  }
  if (shows_start(variable) && !isfinite(variable->start)) {
    return "has a start value that is not finite, which FMI 2 does not allow";
  }
  double min = variable->has_min ? variable->min : -INFINITY;
  double max = variable->has_max ? variable->max : INFINITY;
  if (!(min <= max) ||
      (shows_start(variable) && (variable->start < min || variable->start > max))) {
    return "starts outside its limits";
  }
  return NULL;
}

static bool has_sound_literals(const costep_kit_enumeration *type) {
  for (size_t i = 0; i < type->count; i++) {
    const char *literal = type->literals[i];
    if (!literal || !*literal || !fits_xml(literal) ||
        !fits_xml(type->literal_descriptions ? type->literal_descriptions[i] : NULL)) {
      return false;
    }
    for (size_t j = 0; j < i; j++) {
      if (strcmp(literal, type->literals[j]) == 0) {
        return false;
      }
    }
  }
  return type->count > 0;
}

static const char *enumeration_fault(const costep_kit_model *model,
                                     const costep_kit_variable *variable) {
  const costep_kit_enumeration *type = variable->enumeration;
  if (!type) {
    return NULL;
  }
  if (variable->type != COSTEP_KIT_INTEGER || !type->name || !type->literals ||
      (shows_start(variable) && (variable->start < 1 || variable->start > (double)type->count))) {
    return "must be an integer that starts at one of the literals of a named enumeration";
  }
  if (!fits_xml(type->name) || !fits_xml(type->description) || !has_sound_literals(type)) {
    return "has an enumeration without literals, with one twice, or with a text that XML cannot "
           "hold";
  }
  bool is_taken = declares(model, type->name, "");
  for (const costep_kit_variable *other = model->variables; other < variable; other++) {
    is_taken |= other->enumeration && other->enumeration != type &&
                strcmp(other->enumeration->name, type->name) == 0;
  }
  return is_taken ? "has an enumeration with the name of another, or of a variable" : NULL;
}

static const char *osmp_fault(const costep_kit_model *model, const costep_kit_variable *variable) {
  const osmp_prefix *kind = find_kind(variable->name);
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
  const char *suffix = variable->name + strlen(kind->name);
  if (kind->numbering == OSMP_BY_INPUT) {
    bool is_request = kind->role == COSTEP_KIT_IS_CALCULATED;
    return declares(model, is_request ? OSMP_CONFIGURATION : OSMP_VIEW_INPUT, suffix)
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
  if (kind->numbering == OSMP_NEVER_NUMBERED || strcmp(own, suffix) != 0 ||
      !declares(model, kind->name, neighbour) || declares(model, kind->name, "")) {
    return "has a wrong index: one port of a kind has none, and several count from [1]";
  }
  return NULL;
}

costep_status kit_check(const costep_kit_model *model, costep_error *err) {
  if (!model->name || !model->step || model->state_size == 0 || model->variable_count == 0) {
    return costep_kit_fail(err, "a model needs a name, a step function, a state and a variable");
  }
  if (!fits_xml(model->name) || !fits_xml(model->description) || !fits_xml(model->author) ||
      !fits_xml(model->version)) {
    return costep_kit_fail(err, "the model has a control character or invalid UTF-8 in a text");
  }
  if (model->osi_version && !is_version(model->osi_version)) {
    return costep_kit_fail(err, "the model's version of OSI is not of the form x.y.z");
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
    fault = fault ? fault : number_fault(variable);
    fault = fault ? fault : enumeration_fault(model, variable);
    fault = fault ? fault : osmp_fault(model, variable);
    if (fault) {
      return costep_kit_fail(err, "\"%s\" %s", variable->name, fault);
    }
  }
  return COSTEP_OK;
}
