// The variables that the user of an export sees, and their names in C.
#include "export/exporter.h"
#include "logic/flat_name.h"

static const char *const group_fields[] = {"parameters", "inputs", "outputs", "recorded", "fixed"};
static const cdl_shape scalar_shape = {.count = 1};

// Variables that share a struct.
typedef struct listing {
  exporter *owner;
  variable_list *list;
  const char *prefix;
  name_index taken[GROUP_FIXED + 1];
  name_index *type_names;
} listing;

const named_type *variable_type(const exporter *self, const variable *given) {
  const cdl_field *field = given->part.member->field;
  for (size_t i = 0; field->type == CDL_ENUMERATED && i < self->type_count; i++) {
    if (self->types[i].definition == field->definition) {
      return &self->types[i];
    }
  }
  return NULL;
}

// Its literals are NAME_Type_literal.
static void add_type(listing *self, const cdl_class *definition) {
  exporter *owner = self->owner;
  named_type added = {definition, c_identifier(owner, self->type_names, definition->name),
                      EXPORT_NEW(owner, const char *, definition->literal_count)};
  for (size_t i = 0; added.literals && i < definition->literal_count; i++) {
    const char *wanted =
        text_of(owner, "%s_%s_%s", owner->name, added.name, definition->literals[i].name);
    added.literals[i] = c_identifier(owner, self->type_names, wanted);
  }
  if (added.literals) {
    EXPORT_APPEND(owner, owner->types, owner->type_count, added);
  }
}

static void add_variable(listing *self, variable added) {
  exporter *owner = self->owner;
  const cdl_field *field = added.part.member->field;
  added.field = c_identifier(owner, &self->taken[added.group], added.name);
  added.path = text_of(owner, "%s%s.%s", self->prefix, group_fields[added.group], added.field);
  if (field->type == CDL_ENUMERATED && !variable_type(owner, &added)) {
    add_type(self, field->definition);
  }
  EXPORT_APPEND(owner, self->list->items, self->list->count, added);
}

static void add_members(listing *self, const cdl_instance *instance, bool is_top) {
  exporter *owner = self->owner;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    cdl_role role = member->field->role;
    if (!is_present(member) || member->shape->count == 0 || member->field->is_protected) {
      continue;
    }
    variable added = {.group = role == CDL_ROLE_INPUT ? GROUP_INPUTS : GROUP_OUTPUTS,
                      .part = {instance, member, 0, member->shape->count},
                      .name = member->field->name,
                      .shape = member->shape};
    if (is_top ? is_open_parameter(owner, instance, member)
               : is_parameter(member) && member->has_value) {
      cdl_binding binding = cdl_binding_of(owner->netlist, instance, member, NULL);
      added.group = !is_top || owner->is_settable[i] ? GROUP_PARAMETERS : GROUP_FIXED;
      added.follows = is_top && expression_depends(owner, binding.scope, binding.expression);
    } else if (role != CDL_ROLE_INPUT && role != CDL_ROLE_OUTPUT) {
      continue;
    }
    add_variable(self, added);
  }
}

// Recorded variables

typedef struct recording {
  listing *list;
  const char *pattern;
  const char *flat_pattern;
  name_index names;  // Of what is listed already.
  suggestion guess;
  bool has_match;
} recording;

static const char *flat_name(exporter *self, const char *name) {
  buffer flat = {0};
  buffer_add_flat_name(&flat, name, strlen(name));
  return keep_text(self, &flat);
}

static bool is_wanted(recording *self, const char *name) {
  suggestion_consider(&self->guess, name);
  return name_matches(self->pattern, name) || strcmp(self->flat_pattern, name) == 0;
}

static void record(recording *self, const char *name, cdl_selection part, block_slot inner) {
  exporter *owner = self->list->owner;
  self->has_match = true;
  if (name_index_get(&self->names, name) == NAME_NOT_FOUND) {
    owner->is_out_of_memory |= !name_index_put(&self->names, &owner->memory, name, 0);
    variable added = {.group = GROUP_RECORDED,
                      .part = part,
                      .name = name,
                      .shape = &scalar_shape,
                      .inner = inner};
    add_variable(self->list, added);
  }
}

static bool is_listed(exporter *self, const cdl_instance *instance, const cdl_member *member) {
  return instance == self->netlist->top &&
         (is_parameter(member) ? is_open_parameter(self, instance, member)
                               : !member->field->is_protected);
}

// The name of an array stands for all its elements.
static void record_elements(recording *self, const cdl_instance *instance, const cdl_member *member,
                            const char *name) {
  exporter *owner = self->list->owner;
  bool is_whole_wanted = is_wanted(self, name);
  for (size_t i = 0; i < member->shape->count; i++) {
    const char *element =
        member->shape->rank == 0
            ? name
            : text_of(owner, "%s%s", name, cdl_subscripts(owner, member->shape, i));
    bool exists = is_parameter(member)
                      ? member->has_value
                      : owner->netlist->signal_of_pin[member->first_pin + i] != CDL_NO_SIGNAL;
    if (!exists || !(is_whole_wanted || is_wanted(self, element))) {
      continue;
    }
    if (is_listed(owner, instance, member)) {
      self->has_match = true;
    } else {
      record(self, element, (cdl_selection){instance, member, i, 1}, 0);
    }
  }
}

static void record_inner_signals(recording *self, const cdl_instance *instance, const char *path) {
  const char *elementary = instance->layout->definition->elementary;
  const block_kind *kind = elementary ? block_kind_find(elementary) : NULL;
  for (const inner_signal *at = kind ? kind->inner_signals : NULL; at && at->name; at++) {
    const char *name = text_of(self->list->owner, "%s%s", path, at->name);
    if (is_wanted(self, name)) {
      record(self, name, (cdl_selection){instance, cdl_instance_member(instance, "y"), 0, 1},
             at->slot);
    }
  }
}

// `path` is empty, or ends in a dot.
static void record_instance(recording *self, const cdl_instance *instance, const char *path) {
  exporter *owner = self->list->owner;
  size_t fixed = strcspn(self->flat_pattern, "*?");
  const char *flat = flat_name(owner, path);
  if (strncmp(flat, self->flat_pattern, strlen(flat) < fixed ? strlen(flat) : fixed) != 0) {
    return;
  }
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    cdl_role role = member->field->role;
    if (!is_present(member) || role == CDL_ROLE_NONE) {
      continue;
    }
    const char *name = text_of(owner, "%s%s", path, member->field->name);
    if (role != CDL_ROLE_BLOCK && role != CDL_ROLE_RECORD) {
      record_elements(self, instance, member, name);
      continue;
    }
    for (size_t j = 0; member->instances && j < member->shape->count; j++) {
      const char *inside = text_of(owner, "%s%s.", name, cdl_subscripts(owner, member->shape, j));
      record_instance(self, &member->instances[j], inside);
    }
  }
  record_inner_signals(self, instance, path);
}

static costep_status add_recorded(listing *top, costep_error *err) {
  exporter *owner = top->owner;
  recording search = {.list = top};
  for (size_t i = 0; i < owner->options.recorded.count; i++) {
    search.pattern = owner->options.recorded.items[i];
    search.flat_pattern = flat_name(owner, search.pattern);
    search.guess = (suggestion){.typed = search.pattern};
    search.has_match = false;
    record_instance(&search, owner->netlist->top, "");
    if (!search.has_match && !owner->is_out_of_memory) {
      error_set(err, COSTEP_USAGE, "nothing to record is called '%s'", search.pattern);
      suggestion_append(&search.guess, err);
      return COSTEP_USAGE;
    }
  }
  return COSTEP_OK;
}

costep_status list_variables(exporter *self, costep_error *err) {
  name_index type_names = {0};
  name_index supplied_names = {0};
  self->variables = (variable_list){0};
  self->supplied = NULL;
  self->types = NULL;
  self->supplied_count = self->type_count = 0;
  listing top = {.owner = self, .list = &self->variables, .prefix = "", .type_names = &type_names};
  add_members(&top, self->netlist->top, true);
  for (uint32_t i = 0; i < self->netlist->block_count; i++) {
    if (!self->logic.blocks[i].kind) {
      const cdl_instance *instance = self->netlist->blocks[i].instance;
      supplied_block added = {
          .block = i, .field = c_identifier(self, &supplied_names, instance_name(self, instance))};
      listing inside = {.owner = self,
                        .list = &added.variables,
                        .prefix = text_of(self, "extensions.%s.", added.field),
                        .type_names = &type_names};
      add_members(&inside, instance, false);
      EXPORT_APPEND(self, self->supplied, self->supplied_count, added);
    }
  }
  return add_recorded(&top, err);
}

// What is known of a variable

cdl_scalar variable_default(exporter *self, const variable *given, size_t element) {
  const cdl_selection *part = &given->part;
  return is_parameter(part->member) ? cdl_member_value(part->member).items[part->first + element]
                                    : cdl_input_default(self->netlist, part->instance, part->member,
                                                        part->first + element);
}

static bool attribute_depends(exporter *self, const cdl_selection *part, const char *attribute) {
  cdl_binding binding = cdl_binding_of(self->netlist, part->instance, part->member, attribute);
  return expression_depends(self, binding.scope, binding.expression);
}

cdl_attributes variable_attributes(exporter *self, const variable *given, size_t element) {
  const cdl_selection *part = &given->part;
  if (given->inner) {
    return (cdl_attributes){"", "", "", -HUGE_VAL, HUGE_VAL, NAN};
  }
  cdl_attributes found =
      cdl_attributes_of(self->netlist, part->instance, part->member, part->first + element);
  found.min = attribute_depends(self, part, "min") ? -HUGE_VAL : found.min;
  found.max = attribute_depends(self, part, "max") ? HUGE_VAL : found.max;
  return found;
}

const char *variable_description(const variable *given) {
  const char *text = given->inner ? NULL : given->part.member->field->declaration->description;
  return text ? text : "";
}

placed_signal variable_signal(const exporter *self, const variable *connector, size_t element) {
  size_t pin = connector->part.member->first_pin + connector->part.first + element;
  placed_signal signal = self->logic.signals[self->netlist->signal_of_pin[pin]];
  if (connector->inner) {
    signal.cell = slot_cell(&self->logic.blocks[signal.maker], connector->inner);
  }
  return signal;
}

const char *variable_code(exporter *self, const variable *given, size_t element) {
  return text_of(self, "self->%s%s", given->path, c_subscripts(self, given->shape, element));
}
