#include "ssp/units.h"

#include <math.h>

#include "fmi/xml.h"
#include "ssp/attributes.h"

// The radian is left out: it counts as 1 when dimensions are compared.
enum { KILOGRAM, METRE, SECOND, AMPERE, KELVIN };
static const char *const base_names[SSP_BASE_UNIT_COUNT] = {"kg", "m", "s", "A", "K", "mol", "cd"};

// For logic and tables, whose units are only names.
#define UNIT(name, factor, offset, ...)                                                            \
  { name, true, {__VA_ARGS__}, factor, offset }
static const ssp_unit common_units[] = {
    UNIT("1", 1, 0, 0),
    UNIT("%", 0.01, 0, 0),
    UNIT("rad", 1, 0, 0),
    UNIT("deg", M_PI / 180, 0, 0),
    UNIT("K", 1, 0, [KELVIN] = 1),
    UNIT("degC", 1, 273.15, [KELVIN] = 1),
    UNIT("degF", 5.0 / 9, 459.67 * 5 / 9, [KELVIN] = 1),
    UNIT("s", 1, 0, [SECOND] = 1),
    UNIT("min", 60, 0, [SECOND] = 1),
    UNIT("h", 3600, 0, [SECOND] = 1),
    UNIT("kg", 1, 0, [KILOGRAM] = 1),
    UNIT("m", 1, 0, [METRE] = 1),
    UNIT("m/s", 1, 0, [METRE] = 1, [SECOND] = -1),
    UNIT("km/h", 1 / 3.6, 0, [METRE] = 1, [SECOND] = -1),
    UNIT("m3/s", 1, 0, [METRE] = 3, [SECOND] = -1),
    UNIT("m3/h", 1.0 / 3600, 0, [METRE] = 3, [SECOND] = -1),
    UNIT("kg/s", 1, 0, [KILOGRAM] = 1, [SECOND] = -1),
    UNIT("Pa", 1, 0, [KILOGRAM] = 1, [METRE] = -1, [SECOND] = -2),
    UNIT("kPa", 1e3, 0, [KILOGRAM] = 1, [METRE] = -1, [SECOND] = -2),
    UNIT("bar", 1e5, 0, [KILOGRAM] = 1, [METRE] = -1, [SECOND] = -2),
    UNIT("W", 1, 0, [KILOGRAM] = 1, [METRE] = 2, [SECOND] = -3),
    UNIT("kW", 1e3, 0, [KILOGRAM] = 1, [METRE] = 2, [SECOND] = -3),
};

// Without `faults`, a bad number only leaves the unit undefined.
static void read_base_unit(ssp_unit *unit, const ssp_node *node, ssp_faults *faults) {
  unit->factor = 1;
  bool is_sound = ssp_read_real(faults, node, "factor", &unit->factor) &&
                  ssp_read_real(faults, node, "offset", &unit->offset);
  for (size_t i = 0; i < SSP_BASE_UNIT_COUNT; i++) {
    is_sound &= ssp_read_real(faults, node, base_names[i], &unit->exponents[i]);
  }
  if (unit->factor == 0) {
    ssp_refuse_attribute(faults, node, "factor", "a number other than 0");
  }
  unit->is_defined = is_sound && unit->factor != 0;
}

static costep_status add_unit(ssp_units *units, const char *name, arena *memory,
                              costep_error *err) {
  ssp_unit added = {.name = arena_string(memory, name)};
  return added.name && ARENA_APPEND(memory, units->items, units->count, added) &&
                 name_index_put(&units->index, memory, added.name, units->count - 1)
             ? ssp_check_memory(memory, err)
             : costep_fail_memory(err);
}

costep_status ssp_units_read(ssp_units *units, const ssp_node *owner, ssp_faults *faults,
                             arena *memory, costep_error *err) {
  SSP_EACH(node, ssp_child(owner, "Units"), "Unit") {
    const char *name = ssp_require(faults, node, "name");
    if (!name) {
      continue;
    }
    if (name_index_get(&units->index, name) != NAME_NOT_FOUND) {
      ssp_faults_add(faults, SSP_NAME_REPEATED, node, "the unit '%s' is defined twice", name);
    }
    TRY(add_unit(units, name, memory, err));
    if (ssp_child(node, "BaseUnit")) {
      read_base_unit(&units->items[units->count - 1], ssp_child(node, "BaseUnit"), faults);
    }
  }
  return COSTEP_OK;
}

typedef struct fmu_reading {
  ssp_units *units;
  arena *memory;
  name_index relative_types;
  buffer last_name;  // FMI 2 has the name one element further out than the rest.
  bool is_in_types;
} fmu_reading;

static costep_status note_relative(fmu_reading *reading, const xml_element *element,
                                   costep_error *err) {
  const char *name = xml_attribute(element, "name");
  const char *type = xml_attribute(element, "declaredType");
  bool is_relative = type && name_index_get(&reading->relative_types, type) != NAME_NOT_FOUND;
  ssp_read_boolean(NULL, &(ssp_node){.attributes = element->attributes}, "relativeQuantity",
                   &is_relative);
  if (name) {
    buffer_clear(&reading->last_name);
    buffer_add_string(&reading->last_name, name);
    TRY(buffer_status(&reading->last_name, err));
  }
  if (!is_relative) {
    return COSTEP_OK;
  }
  name_index *list = reading->is_in_types ? &reading->relative_types : &reading->units->relatives;
  const char *kept = arena_string(reading->memory, buffer_string(&reading->last_name));
  return kept && name_index_put(list, reading->memory, kept, 0) ? COSTEP_OK
                                                                : costep_fail_memory(err);
}

static costep_status visit(void *context, const xml_element *element, costep_error *err) {
  fmu_reading *reading = context;
  ssp_units *units = reading->units;
  if (element->depth == 1) {
    reading->is_in_types = strcmp(element->name, "TypeDefinitions") == 0;
  }
  if (strcmp(element->parent, "UnitDefinitions") == 0) {
    const char *name = xml_attribute(element, "name");
    return add_unit(units, name ? name : "", reading->memory, err);
  }
  if (strcmp(element->name, "BaseUnit") == 0 && units->count > 0) {
    ssp_node node = {.name = element->name, .attributes = element->attributes};
    read_base_unit(&units->items[units->count - 1], &node, NULL);
  }
  return note_relative(reading, element, err);
}

costep_status ssp_units_of_fmu(ssp_fmu_units *known, const char *description_path, arena *memory,
                               const ssp_units **units, costep_error *err) {
  size_t index = name_index_get(&known->index, description_path);
  if (index != NAME_NOT_FOUND) {
    *units = known->items[index];
    return COSTEP_OK;
  }
  fmu_reading reading = {.units = ARENA_NEW(memory, ssp_units, 1), .memory = memory};
  if (!reading.units || !ARENA_APPEND(memory, known->items, known->count, reading.units) ||
      !name_index_put(&known->index, memory, description_path, known->count - 1)) {
    return costep_fail_memory(err);
  }
  *units = reading.units;
  costep_status status = xml_read(description_path, description_path, visit, &reading, err);
  buffer_free(&reading.last_name);
  return status;
}

void ssp_unit_define(ssp_unit *unit, const ssp_units *units) {
  size_t index = unit->is_defined ? NAME_NOT_FOUND : name_index_get(&units->index, unit->name);
  if (index != NAME_NOT_FOUND) {
    *unit = units->items[index];
  }
}

void ssp_unit_define_common(ssp_unit *unit) {
  for (size_t i = 0; i < COUNT_OF(common_units) && !unit->is_defined; i++) {
    if (strcmp(common_units[i].name, unit->name) == 0) {
      *unit = common_units[i];
    }
  }
}

bool ssp_unit_convert(const ssp_unit *from, const ssp_unit *to, double *factor, double *offset) {
  for (size_t i = 0; i < SSP_BASE_UNIT_COUNT; i++) {
    if (from->exponents[i] != to->exponents[i]) {
      return false;
    }
  }
  *factor = from->factor / to->factor;
  *offset = (from->offset - to->offset) / to->factor;
  return true;
}
