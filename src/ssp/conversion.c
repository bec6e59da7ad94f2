#include "ssp/conversion.h"

#include "base/number.h"

ssp_family ssp_family_of(value_type type) {
  switch (type) {
  case VALUE_BOOLEAN:
    return FAMILY_BOOLEAN;
  case VALUE_CLOCK:
    return FAMILY_CLOCK;
  case VALUE_STRING:
    return FAMILY_STRING;
  case VALUE_BINARY:
    return FAMILY_BINARY;
  default:
    return value_is_real(type) ? FAMILY_REAL : FAMILY_INTEGER;
  }
}

ssp_station ssp_station_of(const char *name, ssp_element *owner, const ssp_connector *connector,
                           const port *found) {
  ssp_station station = {name, connector ? connector->type : (ssp_type){0}, owner, found};
  ssp_type *type = &station.type;
  if (!found) {
    return station;
  }
  value_shape declared = type->shape;
  type->shape = found->shape;
  if (found->shape.literal_count == 0 && ssp_family_of(found->shape.type) == FAMILY_INTEGER) {
    type->shape.literals = declared.literals;
    type->shape.literal_count = declared.literal_count;
  }
  type->is_enumeration = type->shape.literal_count > 0;
  type->name = type->is_enumeration ? "Enumeration" : value_type_name(found->shape.type);
  if (!type->unit.name && found->unit && *found->unit) {
    type->unit.name = found->unit;
  }
  return station;
}

ssp_journey ssp_journey_begin(ssp_system *system, ssp_station from, ssp_station end) {
  return (ssp_journey){
      .system = system, .start = from, .at = from, .end = end, .conversion.factor = 1};
}

static void scale(ssp_conversion *conversion, double factor, double offset) {
  conversion->factor *= factor;
  conversion->offset = conversion->offset * factor + offset;
}

// Units

static costep_status find_fmu_units(ssp_system *system, const ssp_station *station,
                                    const ssp_units **units, costep_error *err) {
  static const ssp_units none = {0};
  const char *path = station->owner ? station->owner->description_path : NULL;
  *units = &none;
  return path ? ssp_units_of_fmu(&system->fmu_units, path, &system->memory, units, err) : COSTEP_OK;
}

// FMI, "Physical Units": a difference of 10 degC is 10 K.
static costep_status drop_offset_if_relative(ssp_system *system, const ssp_station *station,
                                             double *offset, costep_error *err) {
  const ssp_units *units = NULL;
  if (*offset != 0 && station->port) {
    TRY(find_fmu_units(system, station, &units, err));
    *offset =
        name_index_get(&units->relatives, station->port->name) == NAME_NOT_FOUND ? *offset : 0;
  }
  return COSTEP_OK;
}

static costep_status define_unit(ssp_system *system, ssp_station *station, costep_error *err) {
  ssp_unit *unit = &station->type.unit;
  const ssp_units *of_fmu = NULL;
  if (!unit->is_defined) {
    TRY(find_fmu_units(system, station, &of_fmu, err));
    ssp_unit_define(unit, of_fmu);
  }
  ssp_unit_define(unit, &system->units);
  ssp_unit_define_common(unit);
  return COSTEP_OK;
}

static costep_status convert_unit(ssp_journey *journey, const ssp_node *node, ssp_station *to,
                                  costep_error *err) {
  ssp_station *from = &journey->at;
  const ssp_unit *old = &from->type.unit;
  const ssp_unit *new = &to->type.unit;
  if (!old->name || !new->name ||
      (strcmp(old->name, new->name) == 0 && !(old->is_defined && new->is_defined))) {
    return COSTEP_OK;
  }
  TRY(define_unit(journey->system, from, err));
  TRY(define_unit(journey->system, to, err));
  double factor = 1;
  double offset = 0;
  if (!old->is_defined || !new->is_defined) {
    ssp_faults_add(&journey->system->faults, SSP_UNIT_UNKNOWN, node,
                   "%s is in %s and %s in %s, but '%s' is not defined, so nothing is converted",
                   from->name, old->name, to->name, new->name,
                   old->is_defined ? new->name : old->name);
  } else if (!ssp_unit_convert(old, new, &factor, &offset)) {
    ssp_faults_add(&journey->system->faults, SSP_UNIT_MISMATCH, node,
                   "%s is in %s, which cannot be converted to the %s of %s; "
                   "suppressUnitConversion=\"true\" passes the number as it is",
                   from->name, old->name, new->name, to->name);
  }
  TRY(drop_offset_if_relative(journey->system, &journey->start, &offset, err));
  TRY(drop_offset_if_relative(journey->system, &journey->end, &offset, err));
  scale(&journey->conversion, factor, offset);
  return COSTEP_OK;
}

// Maps

int64_t ssp_map_integer(const ssp_transformation *map, int64_t number) {
  for (size_t i = 0; i < map->entry_count; i++) {
    if (map->entries[i].source == number) {
      return map->entries[i].target;
    }
  }
  return number;
}

static void number_item(ssp_journey *journey, const ssp_node *node, const ssp_station *station,
                        const char *name, int64_t *number) {
  const value_shape *shape = &station->type.shape;
  const enum_literal *item = ssp_find_item(shape, name);
  if (item) {
    *number = item->number;
  } else if (station->type.name && (shape->literal_count > 0 || !station->type.is_enumeration ||
                                    (station->owner && station->owner->model))) {
    ssp_faults_add(&journey->system->faults, SSP_TRANSFORMATION, node, "%s has no item '%s'",
                   station->name, name);
  }
}

static void check_target(ssp_journey *journey, const ssp_node *node, const ssp_station *to,
                         int64_t number) {
  printed_number text;
  costep_bytes digits = {(const uint8_t *)text.text,
                         (size_t)(number_print_signed(text.text, number) - text.text)};
  value_shape shape = to->type.shape;
  shape.is_array = false;
  costep_error reason;
  if (to->type.name && ssp_family_of(shape.type) == FAMILY_INTEGER &&
      values_parse(&shape, digits, &(value){0}, NULL, &reason) != COSTEP_OK) {
    ssp_faults_add(&journey->system->faults, SSP_TRANSFORMATION, node, "the map to %s: %s",
                   to->name, reason.message);
  }
}

static costep_status add_map(ssp_journey *journey, ssp_transformation map, const ssp_station *to,
                             costep_error *err) {
  arena *memory = &journey->system->memory;
  ssp_conversion *conversion = &journey->conversion;
  to = to->type.name ? to : &journey->end;
  if (map.entry_count == 0) {
    return COSTEP_OK;
  }
  size_t item_count = journey->at.type.shape.literal_count + to->type.shape.literal_count;
  TRY(ssp_spend(&journey->system->budget,
                map.node->effort + map.entry_count * item_count * EFFORT_OF_COMPARISON, err));
  map.entries = arena_copy(memory, map.entries, map.entry_count * sizeof *map.entries);
  if (!map.entries || !ARENA_APPEND(memory, conversion->maps, conversion->map_count, map)) {
    return costep_fail_memory(err);
  }
  for (ssp_map_entry *each = map.entries; each < map.entries + map.entry_count; each++) {
    if (map.kind == SSP_INTEGER_MAP) {
      check_target(journey, map.node, to, each->target);
    } else if (map.kind == SSP_ENUMERATION_MAP && !journey->goes_by_name) {
      number_item(journey, map.node, &journey->at, each->source_name, &each->source);
      number_item(journey, map.node, to, each->target_name, &each->target);
    }
  }
  journey->at.type.shape.literals = to->type.shape.literals;
  journey->at.type.shape.literal_count = to->type.shape.literal_count;
  return ssp_check_memory(memory, err);
}

static bool suits(ssp_journey *journey, const ssp_transformation *change, const ssp_station *to) {
  static const ssp_family families[] = {[SSP_LINEAR] = FAMILY_REAL,
                                        [SSP_BOOLEAN_MAP] = FAMILY_BOOLEAN,
                                        [SSP_INTEGER_MAP] = FAMILY_INTEGER,
                                        [SSP_ENUMERATION_MAP] = FAMILY_INTEGER};
  const ssp_station *typed = to->type.name            ? to
                             : journey->end.type.name ? &journey->end
                                                      : &journey->at;
  if (typed->type.name && ssp_family_of(typed->type.shape.type) != families[change->kind]) {
    ssp_faults_add(&journey->system->faults, SSP_TRANSFORMATION, change->node,
                   "a <%s> does not suit %s, which is of type %s",
                   ssp_transformation_names[change->kind], typed->name, typed->type.name);
    return false;
  }
  return true;
}

// A station that names no type or no unit leaves the value's as it is.
costep_status ssp_journey_go(ssp_journey *journey, const ssp_transformation *change, ssp_station to,
                             costep_error *err) {
  TRY(change->keeps_units ? COSTEP_OK : convert_unit(journey, change->node, &to, err));
  if (change->kind == SSP_LINEAR && suits(journey, change, &to)) {
    scale(&journey->conversion, change->factor, change->offset);
  } else if (change->kind > SSP_LINEAR && suits(journey, change, &to)) {
    TRY(add_map(journey, *change, &to, err));
  }
  ssp_station *at = &journey->at;
  if (to.type.unit.name || change->keeps_units) {
    *at = (ssp_station){to.name, at->type, to.owner, to.port};
    at->type.unit = to.type.unit;
  }
  if (to.type.name && (to.type.shape.literal_count > 0 || !at->type.is_enumeration)) {
    to.type.unit = at->type.unit;
    at->type = to.type;
  }
  return COSTEP_OK;
}
