// Parameter sets, mappings, and the bindings that hand their values to variables by name.
#include "ssp/reader.h"

// Parameter sets

static costep_status read_items(ssp_reader *in, const ssp_node *node, ssp_parameter *parameter) {
  const ssp_type *type = &parameter->type;
  const char *text = ssp_attribute(node, "value");
  if (text && ssp_child(node, "Value")) {
    ssp_faults_add(in->faults, SSP_ATTRIBUTE_CONFLICT, node,
                   "<%s> has a value, so the <Value> inside it is not used", node->name);
  }
  if (text && !value_has_bytes(type->shape.type) && !type->is_enumeration) {
    return ssp_split_list(in->memory, text, &parameter->items, &parameter->item_count, in->err);
  }
  if (text && !ARENA_APPEND(in->memory, parameter->items, parameter->item_count, text)) {
    return costep_fail_memory(in->err);
  }
  SSP_EACH(child, text ? NULL : node, "Value") {
    const char *item = ssp_require(in->faults, child, "value");
    if (item && !ARENA_APPEND(in->memory, parameter->items, parameter->item_count, item)) {
      return costep_fail_memory(in->err);
    }
  }
  return COSTEP_OK;
}

// It is the variable's size that counts.
static void check_dimensions(ssp_reader *in, const ssp_parameter *parameter) {
  size_t declared = ssp_declared_count(parameter->node);
  if (declared == SSP_WHOLE) {
    ssp_faults_add(in->faults, SSP_ATTRIBUTE_EXPECTED, parameter->node,
                   "parameter '%s': a <Dimension> lacks its size", parameter->name);
  } else if (declared != parameter->item_count) {
    ssp_faults_add(in->faults, SSP_PARAMETER_TYPE, parameter->node,
                   "parameter '%s' has %zu values, but its dimensions give %zu", parameter->name,
                   parameter->item_count, declared);
  }
}

// Whether the value is one of the type that the parameter itself declares.
static costep_status check_items(ssp_reader *in, const ssp_parameter *parameter, bool *is_sound) {
  value_shape shape = parameter->type.shape;
  costep_error reason = {0};
  TRY(ssp_reader_spend(in, EFFORT_OF_COMPARISON * parameter->item_count * shape.literal_count));
  *is_sound = parameter->type.name && (parameter->item_count == 1 || shape.is_array);
  if (!*is_sound) {
    error_append(&reason, "it has %zu values but no <Dimension>", parameter->item_count);
  }
  shape.is_array = false;
  bool takes_any_name = parameter->type.is_enumeration && shape.literal_count == 0;
  for (size_t i = 0; *is_sound && !takes_any_name && i < parameter->item_count; i++) {
    costep_bytes item = bytes_of_string(parameter->items[i]);
    uint8_t *storage =
        value_has_bytes(shape.type) ? ARENA_NEW(in->memory, uint8_t, item.size + 1) : (uint8_t *)"";
    if (!storage) {
      return costep_fail_memory(in->err);
    }
    *is_sound = ssp_find_item(&shape, parameter->items[i]) ||
                values_parse(&shape, item, &(value){0}, storage, &reason) == COSTEP_OK;
  }
  if (!*is_sound) {
    ssp_faults_add(in->faults, SSP_PARAMETER_VALUE, parameter->node, "parameter '%s': %s",
                   parameter->name, parameter->item_count ? reason.message : "it has no value");
  } else {
    check_dimensions(in, parameter);
  }
  return COSTEP_OK;
}

static costep_status add_bound(ssp_reader *in, ssp_assignment added) {
  ssp_system *system = in->system;
  TRY(added.name ? ssp_check_name(added.name, in->err) : COSTEP_OK);
  return added.name && ARENA_APPEND(in->memory, system->bound, system->bound_count, added)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

static costep_status read_parameter(ssp_reader *in, const ssp_node *node, const char *prefix,
                                    const ssp_definitions *definitions) {
  ssp_parameter *parameter = ARENA_NEW(in->memory, ssp_parameter, 1);
  if (!parameter) {
    return costep_fail_memory(in->err);
  }
  *parameter = (ssp_parameter){.name = ssp_attribute(node, "name"), .node = node};
  bool is_sound = false;
  TRY(read_items(in, ssp_read_type(in, node, definitions, &parameter->type), parameter));
  TRY(check_items(in, parameter, &is_sound));
  ssp_assignment added = {.name = arena_printf(in->memory, "%s%s", prefix, parameter->name),
                          .parameter = parameter,
                          .mapping.node = node};
  return is_sound ? add_bound(in, added) : COSTEP_OK;
}

static costep_status note_name(ssp_reader *in, name_index *seen, const ssp_node *node,
                               const char *name) {
  size_t line = name_index_get(seen, name);
  if (line != NAME_NOT_FOUND) {
    ssp_faults_add(in->faults, SSP_PARAMETER_REPEATED, node,
                   "'%s' also gets a value at line %zu; the later one counts", name, line);
  }
  return name_index_put(seen, in->memory, name, node->line) ? COSTEP_OK
                                                            : costep_fail_memory(in->err);
}

costep_status ssp_read_parameter_set(ssp_reader *in, const ssp_node *set, const char *prefix) {
  ssp_definitions definitions;
  name_index seen = {0};
  TRY(ssp_read_definitions(in, set, &definitions));
  SSP_EACH(node, ssp_child(set, "Parameters"), "Parameter") {
    const char *name = ssp_require(in->faults, node, "name");
    TRY(name ? note_name(in, &seen, node, name) : COSTEP_OK);
    TRY(name ? read_parameter(in, node, prefix, &definitions) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// Mappings

costep_status ssp_read_mapping(ssp_reader *in, const ssp_node *mapping) {
  name_index seen = {0};
  SSP_EACH(node, mapping, "MappingEntry") {
    ssp_assignment entry = {.name = ssp_require(in->faults, node, "target")};
    if (ssp_require(in->faults, node, "source") && entry.name) {
      TRY(note_name(in, &seen, node, entry.name));
      TRY(ssp_read_transformation(in, node, &entry.mapping));
      TRY(add_bound(in, entry));
    }
  }
  return COSTEP_OK;
}

// Replaces the parameters from `first` on by those that the mapping names.
static costep_status apply_mapping(ssp_reader *in, const ssp_node *mapping, size_t first) {
  ssp_system *system = in->system;
  size_t count = system->bound_count - first;
  name_index positions = {0};
  ssp_parameter **parameters = ARENA_NEW(in->memory, ssp_parameter *, count);
  for (size_t i = 0; i < count; i++) {
    const ssp_assignment *each = &system->bound[first + i];
    if (!parameters || !name_index_put(&positions, in->memory, each->name, i)) {
      return costep_fail_memory(in->err);
    }
    parameters[i] = each->parameter;
  }
  system->bound_count = first;
  TRY(ssp_read_mapping(in, mapping));
  size_t kept = first;
  for (size_t i = first; i < system->bound_count; i++) {
    ssp_assignment entry = system->bound[i];
    size_t position = name_index_get(&positions, ssp_attribute(entry.mapping.node, "source"));
    if (position != NAME_NOT_FOUND) {
      entry.parameter = parameters[position];
      system->bound[kept++] = entry;
    }
  }
  system->bound_count = kept;
  return COSTEP_OK;
}

// Hierarchical names

static bool is_within(const ssp_element *element, const ssp_element *scope) {
  while (element && element != scope) {
    element = element->parent;
  }
  return element != NULL;
}

// Whether a component has the variable shows only when its model is known.
static bool assign(arena *memory, ssp_element *element, ssp_assignment given) {
  if (ssp_is_component(element)) {
    return ARENA_APPEND(memory, element->assignments, element->assignment_count, given);
  }
  ssp_connector *connector = ssp_find_connector(element, given.name);
  if (connector) {
    (connector->entry ? connector->entry : connector)->value = given;
    given.parameter->is_used = true;
  }
  return true;
}

// Any dot may be the one between an element and its variable, and all that fit get the value.
static costep_status distribute(ssp_system *system, ssp_element *scope, ssp_assignment given,
                                costep_error *err) {
  const char *name =
      scope->parent ? arena_printf(&system->memory, "%s.%s", scope->name, given.name) : given.name;
  if (!name || !assign(&system->memory, scope, given)) {
    return costep_fail_memory(err);
  }
  const char *own_part = name + strlen(name) - strlen(given.name);
  for (const char *dot = strchr(own_part, '.'); dot; dot = strchr(dot + 1, '.')) {
    size_t index = name_index_get_sized(&system->element_index, name, (size_t)(dot - name));
    ssp_element *each = index == NAME_NOT_FOUND || dot == name ? NULL : system->elements[index];
    TRY(ssp_spend(&system->budget, (size_t)(dot - name), err));
    for (given.name = dot + 1; each; each = each->namesake) {
      TRY(ssp_spend(&system->budget, EFFORT_OF_ITEM, err));
      TRY(ssp_check_memory(&system->memory, err));
      bool is_meant = is_within(each, scope) && (given.parameter->node || !ssp_is_component(each));
      if (is_meant && !assign(&system->memory, each, given)) {
        return costep_fail_memory(err);
      }
    }
  }
  return COSTEP_OK;
}

static ssp_parameter *new_parameter(arena *memory, const char *name, const char *text) {
  ssp_parameter *made = ARENA_NEW(memory, ssp_parameter, 1);
  if (!made || !ARENA_APPEND(memory, made->items, made->item_count, text)) {
    return NULL;
  }
  made->name = name;
  return made;
}

costep_status ssp_set_connector(ssp_system *system, const char *name, const char *text,
                                bool *is_found, costep_error *err) {
  ssp_assignment given = {.name = name, .parameter = new_parameter(&system->memory, name, text)};
  TRY(given.parameter ? distribute(system, system->root, given, err) : costep_fail_memory(err));
  *is_found = given.parameter->is_used;
  return COSTEP_OK;
}

costep_status ssp_give_default(ssp_reader *in, ssp_connector *connector, const ssp_node *node,
                               const char *text) {
  const char **items = &text;
  size_t count = connector->members ? 0 : 1;
  if (connector->members) {
    items = NULL;
    TRY(ssp_split_list(in->memory, text, &items, &count, in->err));
  }
  for (size_t i = 0; i < count && (!connector->members || i < connector->member_count); i++) {
    const ssp_connector *each = connector->members ? connector->members[i] : connector;
    ssp_assignment given = {.name = ssp_is_component(each->element) ? each->port_name : each->name,
                            .parameter = new_parameter(in->memory, each->name, items[i]),
                            .mapping.node = node};
    if (!given.parameter || !assign(in->memory, each->element, given)) {
      return costep_fail_memory(in->err);
    }
    given.parameter->node = node;
  }
  return COSTEP_OK;
}

// Bindings

static costep_status read_binding(ssp_reader *in, ssp_element *element, const ssp_node *node) {
  ssp_system *system = in->system;
  const ssp_node *mapping_node = ssp_child(node, "ParameterMapping");
  const char *prefix = ssp_attribute(node, "prefix");
  const ssp_node *set = NULL;
  const ssp_node *mapping = NULL;
  size_t first = system->bound_count;
  TRY(ssp_find_content(in, element, node, "application/x-ssp-parameter-set", "ParameterSet", &set));
  TRY(ssp_read_parameter_set(in, set, prefix ? prefix : ""));
  if (mapping_node) {
    TRY(ssp_find_content(in, element, mapping_node, "application/x-ssp-parameter-mapping",
                         "ParameterMapping", &mapping));
    TRY(apply_mapping(in, mapping, first));
  }
  for (size_t i = first; i < system->bound_count; i++) {
    TRY(distribute(system, element, system->bound[i], in->err));
  }
  return COSTEP_OK;
}

costep_status ssp_read_bindings(ssp_reader *in, ssp_element *element, const ssp_node *owner) {
  SSP_EACH(node, ssp_child(owner, "ParameterBindings"), "ParameterBinding") {
    TRY(read_binding(in, element, node));
  }
  return COSTEP_OK;
}
