// The units, types and log categories of a description: each is defined once.
#include "fmi/checker.h"

static costep_status define(fmi_checker *self, name_index *defined, const xml_element *element,
                            const char *attribute, costep_error *err) {
  const char *key = xml_attribute(element, attribute);
  size_t first_line = key ? name_index_get(defined, key) : NAME_NOT_FOUND;
  if (first_line != NAME_NOT_FOUND) {
    fmi_warn(self, "fmi.definition.duplicate", element->line,
             "<%s> has %s=\"%.80s\", like the one in line %zu", element->name, attribute, key,
             first_line);
  } else if (key) {
    key = arena_string(&self->memory, key);
    TRY(key && name_index_put(defined, &self->memory, key, element->line)
            ? COSTEP_OK
            : costep_fail_memory(err));
  }
  return COSTEP_OK;
}

costep_status fmi_note_definition(fmi_checker *self, const xml_element *element,
                                  costep_error *err) {
  fmi_definitions *defined = &self->definitions;
  const struct {
    const char *list;
    name_index *names;
  } lists[] = {{"UnitDefinitions", &defined->units},
               {"TypeDefinitions", &defined->types},
               {"LogCategories", &defined->categories}};
  for (size_t i = 0; element->depth == 2 && i < COUNT_OF(lists); i++) {
    if (strcmp(element->parent, lists[i].list) == 0) {
      defined->inner_names = defined->inner_values = (name_index){0};
      return define(self, lists[i].names, element, "name", err);
    }
  }
  if (strcmp(element->name, "Item") == 0 || strcmp(element->name, "DisplayUnit") == 0) {
    TRY(define(self, &defined->inner_names, element, "name", err));
    return define(self, &defined->inner_values, element, "value", err);
  }
  return COSTEP_OK;
}

void fmi_check_definitions(fmi_checker *self) {
  const fmi_definitions *defined = &self->definitions;
  for (size_t i = 0; i < self->description->variable_count; i++) {
    const fmi_variable *variable = &self->description->variables[i];
    const char *unit = variable->unit;
    if (unit && *unit && name_index_get(&defined->units, unit) == NAME_NOT_FOUND) {
      fmi_warn(self, "fmi.variable.unit", variable->line,
               "the unit '%s' of '%s' is not among the unit definitions", unit, variable->name);
    }
    if (variable->lacks_its_type) {
      fmi_error(self, "fmi.variable.type", variable->line,
                "the declaredType of '%s' is not among the type definitions", variable->name);
    }
    if (name_index_get(&defined->types, variable->name) != NAME_NOT_FOUND) {
      fmi_warn(self, "fmi.definition.duplicate", variable->line,
               "'%s' is the name of both a variable and a type", variable->name);
    }
  }
}
