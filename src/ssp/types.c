// Types, enumerations and transformations: what SSD, SSV and SSM files have in common.
#include "ssp/reader.h"

static costep_status read_enumeration(ssp_reader *in, const ssp_node *node, value_shape *shape) {
  enum_literal *literals = NULL;
  SSP_EACH(item, node, "Item") {
    enum_literal literal = {.name = ssp_require(in->faults, item, "name")};
    if (literal.name && ssp_require(in->faults, item, "value") &&
        ssp_read_integer(in->faults, item, "value", &literal.number) &&
        !ARENA_APPEND(in->memory, literals, shape->literal_count, literal)) {
      return costep_fail_memory(in->err);
    }
  }
  shape->literals = literals;
  return COSTEP_OK;
}

const enum_literal *ssp_find_item(const value_shape *shape, const char *name) {
  for (size_t i = 0; i < shape->literal_count; i++) {
    if (strcmp(shape->literals[i].name, name) == 0) {
      return &shape->literals[i];
    }
  }
  return NULL;
}

costep_status ssp_read_definitions(ssp_reader *in, const ssp_node *owner,
                                   ssp_definitions *definitions) {
  *definitions = (ssp_definitions){0};
  SSP_EACH(node, ssp_child(owner, "Enumerations"), "Enumeration") {
    const char *name = ssp_require(in->faults, node, "name");
    if (!name) {
      continue;
    }
    if (name_index_get(&definitions->enumeration_index, name) != NAME_NOT_FOUND) {
      ssp_faults_add(in->faults, SSP_NAME_REPEATED, node, "the enumeration '%s' is defined twice",
                     name);
    }
    value_shape *shape =
        ARENA_PUSH(in->memory, definitions->enumerations, definitions->enumeration_count);
    if (!shape || !name_index_put(&definitions->enumeration_index, in->memory, name,
                                  definitions->enumeration_count - 1)) {
      return costep_fail_memory(in->err);
    }
    TRY(read_enumeration(in, node, shape));
    TRY(ssp_check_memory(in->memory, in->err));
  }
  return ssp_units_read(&definitions->units, owner, in->faults, in->memory, in->err);
}

size_t ssp_declared_count(const ssp_node *owner) {
  size_t count = 1;
  SSP_EACH(dimension, owner, "Dimension") {
    int64_t size = -1;
    ssp_read_integer(NULL, dimension, "size", &size);
    if (size < 0) {
      return SSP_WHOLE;
    }
    count = size > 0 && count > INT32_MAX / (size_t)size ? INT32_MAX : count * (size_t)size;
  }
  return count;
}

// A <Clock> with a name is no type: it says which clock the connector belongs to.
static bool names_type(const ssp_node *node, value_type *type) {
  if (ssp_node_is(node, "Real")) {
    *type = VALUE_FLOAT64;
    return true;
  }
  if (ssp_node_is(node, "Integer") || ssp_node_is(node, "Enumeration")) {
    *type = VALUE_INT32;
    return true;
  }
  for (value_type each = 0; each < VALUE_TYPE_COUNT; each++) {
    if (ssp_node_is(node, value_type_name(each))) {
      *type = each;
      return each != VALUE_CLOCK || !ssp_attribute(node, "name");
    }
  }
  return false;
}

static void read_unit(ssp_reader *in, const ssp_node *node, const ssp_units *units,
                      ssp_unit *unit) {
  const char *name = ssp_attribute(node, "unit");
  if (!name || !*name) {
    return;
  }
  unit->name = name;
  ssp_unit_define(unit, units);
  if (name_index_get(&units->index, name) == NAME_NOT_FOUND) {
    ssp_faults_add(in->faults, SSP_UNIT_UNDEFINED, node, "the unit '%s' is not among the <Units>",
                   name);
  }
}

static void read_literals(ssp_reader *in, const ssp_node *node, const ssp_definitions *definitions,
                          value_shape *shape) {
  const char *name = ssp_attribute(node, "name");
  size_t index = name ? name_index_get(&definitions->enumeration_index, name) : NAME_NOT_FOUND;
  if (index != NAME_NOT_FOUND) {
    shape->literals = definitions->enumerations[index].literals;
    shape->literal_count = definitions->enumerations[index].literal_count;
  } else if (name) {
    ssp_faults_add(in->faults, SSP_ENUMERATION_UNDEFINED, node,
                   "the enumeration '%s' is not among the <Enumerations>", name);
  }
}

const ssp_node *ssp_read_type(ssp_reader *in, const ssp_node *owner,
                              const ssp_definitions *definitions, ssp_type *type) {
  *type = (ssp_type){.shape = {.count = 1, .is_array = ssp_child(owner, "Dimension") != NULL}};
  SSP_EACH(dimension, owner, "Dimension") {
    if (ssp_attribute(dimension, "size") && ssp_attribute(dimension, "sizeConnector")) {
      ssp_faults_add(in->faults, SSP_ATTRIBUTE_CONFLICT, dimension,
                     "<Dimension> has a size, so its sizeConnector is not used");
    }
  }
  const ssp_node *node = owner->first_child;
  while (node && !names_type(node, &type->shape.type)) {
    node = node->next;
  }
  if (node) {
    type->name = node->name;
    type->is_enumeration = ssp_node_is(node, "Enumeration");
    read_unit(in, node, &definitions->units, &type->unit);
  }
  if (type->is_enumeration) {
    read_literals(in, node, definitions, &type->shape);
  }
  return node;
}

static bool read_side(ssp_reader *in, const ssp_node *node, ssp_transformation_kind kind,
                      const char *side, const char **name, int64_t *number) {
  const char *text = ssp_require(in->faults, node, side);
  if (kind == SSP_ENUMERATION_MAP || !text) {
    *name = text;
    return text != NULL;
  }
  if (kind == SSP_INTEGER_MAP) {
    return ssp_read_integer(in->faults, node, side, number);
  }
  bool truth = false;
  bool is_sound = ssp_read_boolean(in->faults, node, side, &truth);
  *number = truth;
  return is_sound;
}

static costep_status note_source(ssp_reader *in, name_index *seen, const ssp_node *node,
                                 const ssp_map_entry *entry) {
  const char *key = entry->source_name ? entry->source_name
                                       : arena_printf(in->memory, "%lld", (long long)entry->source);
  if (key && name_index_get(seen, key) != NAME_NOT_FOUND) {
    ssp_faults_add(in->faults, SSP_TRANSFORMATION, node, "'%s' is mapped twice",
                   ssp_attribute(node, "source"));
  }
  return key && name_index_put(seen, in->memory, key, 0) ? ssp_check_memory(in->memory, in->err)
                                                         : costep_fail_memory(in->err);
}

static costep_status read_map(ssp_reader *in, const ssp_node *map, ssp_transformation *result) {
  enum { MOST_ENTRIES = 10000 };
  name_index seen = {0};
  SSP_EACH(node, map, "MapEntry") {
    ssp_map_entry entry = {0};
    if (!read_side(in, node, result->kind, "source", &entry.source_name, &entry.source) ||
        !read_side(in, node, result->kind, "target", &entry.target_name, &entry.target)) {
      continue;
    }
    if (result->entry_count == MOST_ENTRIES) {
      return costep_fail(in->err, COSTEP_LIMIT, "%s:%zu: has more entries than the limit of %d",
                         SSP_PLACE(map), MOST_ENTRIES);
    }
    TRY(note_source(in, &seen, node, &entry));
    if (!ARENA_APPEND(in->memory, result->entries, result->entry_count, entry)) {
      return costep_fail_memory(in->err);
    }
  }
  return COSTEP_OK;
}

const char *const ssp_transformation_names[SSP_ENUMERATION_MAP + 1] = {
    [SSP_UNCHANGED] = "",
    [SSP_LINEAR] = "LinearTransformation",
    [SSP_BOOLEAN_MAP] = "BooleanMappingTransformation",
    [SSP_INTEGER_MAP] = "IntegerMappingTransformation",
    [SSP_ENUMERATION_MAP] = "EnumerationMappingTransformation"};

costep_status ssp_read_transformation(ssp_reader *in, const ssp_node *owner,
                                      ssp_transformation *result) {
  *result = (ssp_transformation){.node = owner, .factor = 1};
  ssp_read_boolean(in->faults, owner, "suppressUnitConversion", &result->keeps_units);
  for (ssp_transformation_kind kind = SSP_LINEAR; kind <= SSP_ENUMERATION_MAP; kind++) {
    SSP_EACH(node, owner, ssp_transformation_names[kind]) {
      if (result->kind != SSP_UNCHANGED) {
        ssp_faults_add(in->faults, SSP_TRANSFORMATION, node, "<%s> has several transformations",
                       owner->name);
        return COSTEP_OK;
      }
      result->kind = kind;
      ssp_read_real(in->faults, node, "factor", &result->factor);
      ssp_read_real(in->faults, node, "offset", &result->offset);
      TRY(kind == SSP_LINEAR ? COSTEP_OK : read_map(in, node, result));
    }
  }
  return COSTEP_OK;
}
