#include "osmp/variables.h"

#include "base/observer.h"
#include "osmp/mime.h"

#define NO_LEG SIZE_MAX

const char *const osmp_leg_roles[LEG_COUNT] = {"base.lo", "base.hi", "size"};

typedef struct search {
  fmi_package *package;
  const costep_observer *observer;
  osmp_variables *found;
  name_index by_name;
} search;

static const char *copy_unless_empty(arena *memory, costep_bytes text, bool *failed) {
  const char *copy = text.size > 0 ? arena_copy(memory, text.data, text.size) : NULL;
  *failed |= text.size > 0 && !copy;
  return copy;
}

static costep_status add_variable(search *state, const char *name, const char *mime_text,
                                  osmp_variable **added, costep_error *err) {
  arena *memory = &state->package->memory;
  if (state->found->count == FMI_MOST_MESSAGE_VARIABLES) {
    return costep_fail(err, COSTEP_LIMIT, "has more of OSMP's variables than the limit of %d",
                       FMI_MOST_MESSAGE_VARIABLES);
  }
  *added = ARENA_PUSH(memory, state->found->items, state->found->count);
  if (!*added || !name_index_put(&state->by_name, memory, name, state->found->count - 1)) {
    return costep_fail_memory(err);
  }
  **added = (osmp_variable){.name = name, .mime_type = mime_text, .legs = {NO_LEG, NO_LEG, NO_LEG}};
  mime_type mime = mime_parse(mime_text);
  if (!mime.is_osi) {
    return COSTEP_OK;
  }
  const char *fallback = state->package->description.osi_version;
  bool failed = false;
  (*added)->osi_type = copy_unless_empty(memory, mime.type, &failed);
  (*added)->osi_version = copy_unless_empty(
      memory, mime.version.size > 0 || !fallback ? mime.version : bytes_of_string(fallback),
      &failed);
  if (!failed && (mime.type.size == 0 || !(*added)->osi_version)) {
    observer_warn(state->observer, "%s: %s does not say its OSI %s", state->package->path, name,
                  mime.type.size == 0 ? "message type" : "version");
  }
  return failed ? costep_fail_memory(err) : COSTEP_OK;
}

size_t osmp_leg_of(const char *role) {
  size_t leg = 0;
  while (leg < LEG_COUNT && (!role || strcmp(role, osmp_leg_roles[leg]) != 0)) {
    leg++;
  }
  return leg;
}

const char *osmp_mime_of(const fmi_variable *variable) {
  if (variable->binary && variable->binary->mime_type) {
    return variable->binary->mime_type;
  }
  return variable->mime_type ? variable->mime_type : "application/octet-stream";
}

static costep_status add_leg(search *state, size_t position, costep_error *err) {
  const fmi_variable *variables = state->package->description.variables;
  const fmi_variable *variable = &variables[position];
  const fmi_binary_annotation *binary = variable->binary;
  size_t leg = osmp_leg_of(binary->role);
  if (!binary->name || leg == LEG_COUNT || variable->shape.type != VALUE_INT32 ||
      variable->shape.is_array) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "'%s' is annotated as part of a binary variable, so it must be an integer "
                       "with a name and the role base.lo, base.hi or size",
                       variable->name);
  }
  size_t index = name_index_get(&state->by_name, binary->name);
  osmp_variable *triple = index == NAME_NOT_FOUND ? NULL : &state->found->items[index];
  if (!triple) {
    TRY(add_variable(state, binary->name, osmp_mime_of(variable), &triple, err));
    triple->is_triple = true;
  } else if (!triple->is_triple || triple->legs[leg] != NO_LEG) {
    return costep_fail(err, COSTEP_MALFORMED, "'%s' is a second %s of the binary variable %s",
                       variable->name, binary->role, binary->name);
  } else if (strcmp(triple->mime_type, osmp_mime_of(variable)) != 0) {
    observer_warn(state->observer, "%s: the parts of %s differ in MIME type; taking '%s'",
                  state->package->path, triple->name, triple->mime_type);
  }
  triple->legs[leg] = position;
  return COSTEP_OK;
}

static costep_status consider(search *state, size_t position, costep_error *err) {
  const fmi_variable *variable = &state->package->description.variables[position];
  if (variable->shape.type != VALUE_BINARY) {
    return variable->binary ? add_leg(state, position, err) : COSTEP_OK;
  }
  if (variable->shape.is_array ||
      (!variable->binary && !mime_parse(osmp_mime_of(variable)).is_osi)) {
    return COSTEP_OK;
  }
  osmp_variable *added = NULL;
  TRY(add_variable(state, variable->name, osmp_mime_of(variable), &added, err));
  added->legs[0] = position;
  return COSTEP_OK;
}

static costep_status check_triple(const fmi_package *package, const osmp_variable *triple,
                                  costep_error *err) {
  const fmi_variable *variables = package->description.variables;
  for (size_t leg = 0; leg < LEG_COUNT; leg++) {
    if (triple->legs[leg] == NO_LEG) {
      return costep_fail(err, COSTEP_MALFORMED,
                         "%s: modelDescription.xml: the binary variable %s has no %s",
                         package->path, triple->name, osmp_leg_roles[leg]);
    }
    const fmi_variable *variable = &variables[triple->legs[leg]];
    if (variable->role != variables[triple->legs[0]].role) {
      return costep_fail(err, COSTEP_MALFORMED,
                         "%s: modelDescription.xml:%zu: the parts of %s differ in causality",
                         package->path, variable->line, triple->name);
    }
  }
  return COSTEP_OK;
}

costep_status osmp_find_variables(fmi_package *package, const costep_observer *observer,
                                  osmp_variables *found, costep_error *err) {
  *found = (osmp_variables){0};
  search state = {package, observer, found, {0}};
  for (size_t i = 0; i < package->description.variable_count; i++) {
    costep_status status = consider(&state, i, err);
    TRY(costep_fail_within(err, status, "%s: modelDescription.xml:%zu", package->path,
                           package->description.variables[i].line));
  }
  for (size_t i = 0; i < found->count; i++) {
    TRY(found->items[i].is_triple ? check_triple(package, &found->items[i], err) : COSTEP_OK);
  }
  return COSTEP_OK;
}
