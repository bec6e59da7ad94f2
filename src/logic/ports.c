// The ports of logic: one for each element of a connector or a parameter. Those of the top are
// always there. A building has millions more, so the others are made when they are asked for.
#include "logic/flat_name.h"
#include "logic/running.h"

enum { MOST_NEIGHBOURS = 2000, MOST_MISSES = 8 };

typedef struct port_search {
  logic_model *owner;
  const char *pattern;  // NULL takes everything.
  buffer flat_pattern;
  size_t fixed_length;  // Of the flat pattern, before its first wildcard.
  buffer name;          // Of what is being looked at.
  buffer flat_name;
  size_t known_parts;  // How many parts of the pattern, at its start, have named an instance.
  size_t depth;
  size_t most_ports;  // The search stops when the model has this many.
  costep_error *err;
} port_search;

static const char *flat_name(port_search *search) {
  buffer_clear(&search->flat_name);
  buffer_add_flat_name(&search->flat_name, buffer_string(&search->name), search->name.size);
  return buffer_string(&search->flat_name);
}

// Whether a name that starts like the present one might fit.
static bool may_fit(port_search *search) {
  const char *flat = flat_name(search);
  size_t length = search->flat_name.size;
  return !search->pattern ||
         strncmp(flat, buffer_string(&search->flat_pattern),
                 length < search->fixed_length ? length : search->fixed_length) == 0;
}

// The name under which the present one is wanted, or NULL.
static const char *wanted_name(port_search *search, bool is_whole_wanted) {
  const char *name = buffer_string(&search->name);
  if (is_whole_wanted || !search->pattern || name_matches(search->pattern, name)) {
    return name;
  }
  return strcmp(flat_name(search), buffer_string(&search->flat_pattern)) == 0 ? search->pattern
                                                                              : NULL;
}

// Yields NULL in `*added` if there is such a port already.
static costep_status add_port(port_search *search, const char *name, cdl_type type,
                              logic_port **added) {
  static const value_type types[] = {[CDL_REAL] = VALUE_FLOAT64,
                                     [CDL_INTEGER] = VALUE_INT32,
                                     [CDL_BOOLEAN] = VALUE_BOOLEAN,
                                     [CDL_STRING] = VALUE_STRING,
                                     [CDL_ENUMERATED] = VALUE_INT32};
  model *owner = &search->owner->base;
  *added = NULL;
  TRY(buffer_status(&search->name, search->err));
  if (model_find_port(owner, name)) {
    return COSTEP_OK;
  }
  *added = ARENA_NEW(&owner->memory, logic_port, 1);
  name = arena_string(&owner->memory, name);
  if (!*added || !name) {
    return costep_fail_memory(search->err);
  }
  (*added)->base = (port){.name = name, .shape = {.type = types[type], .count = 1}};
  return model_add_port(owner, &(*added)->base, search->err);
}

static void describe_port(const logic_model *self, const cdl_selection *element,
                          logic_port *added) {
  cdl_netlist *netlist = self->netlist;
  const cdl_member *member = element->member;
  const cdl_field *field = member->field;
  const char *unit = cdl_attributes_of(netlist, element->instance, member, element->first).unit;
  added->base.unit = unit && *unit ? unit : NULL;
  if (field->role == CDL_ROLE_PARAMETER) {
    added->base.role = PORT_CALCULATED_PARAMETER;
    added->fixed = value_of_scalar(field->type, cdl_member_value(member).items[element->first]);
    return;
  }
  bool is_top = element->instance == netlist->top;
  added->signal =
      self->compiled.signals[netlist->signal_of_pin[member->first_pin + element->first]];
  added->base.is_continuous = field->type == CDL_REAL;
  if (is_top && field->role == CDL_ROLE_INPUT && !cdl_is_inner_input(field)) {
    added->base.role = PORT_INPUT;
    added->base.takes_start = true;
    added->fixed = value_of_scalar(
        field->type, cdl_input_default(netlist, element->instance, member, element->first));
  } else {
    added->base.role = is_top && !field->is_protected ? PORT_OUTPUT : PORT_LOCAL;
  }
}

static bool has_element(const logic_model *self, const cdl_member *member, size_t element) {
  return member->field->role == CDL_ROLE_PARAMETER
             ? member->has_value
             : self->netlist->signal_of_pin[member->first_pin + element] != CDL_NO_SIGNAL;
}

// The name of an array stands for all its elements.
static costep_status add_elements(port_search *search, const cdl_instance *instance,
                                  const cdl_member *member) {
  size_t length = search->name.size;
  bool is_whole_wanted = search->pattern && member->shape->rank > 0 &&
                         name_matches(search->pattern, buffer_string(&search->name));
  for (size_t i = 0; i < member->shape->count; i++) {
    search->name.size = length;
    cdl_print_subscripts(member->shape, i, &search->name);
    const char *name = wanted_name(search, is_whole_wanted);
    logic_port *added = NULL;
    if (name && has_element(search->owner, member, i)) {
      TRY(add_port(search, name, member->field->type, &added));
    }
    if (added) {
      describe_port(search->owner, &(cdl_selection){instance, member, i, 1}, added);
    }
  }
  return COSTEP_OK;
}

static costep_status add_inner_signals(port_search *search, const cdl_instance *instance) {
  const compiled_logic *logic = &search->owner->compiled;
  const char *elementary = instance->layout->definition->elementary;
  const block_kind *kind = elementary ? block_kind_find(elementary) : NULL;
  size_t length = search->name.size;
  for (const inner_signal *inner = kind ? kind->inner_signals : NULL; inner && inner->name;
       inner++) {
    search->name.size = length;
    buffer_add_string(&search->name, inner->name);
    const char *name = wanted_name(search, false);
    logic_port *added = NULL;
    TRY(name ? add_port(search, name, CDL_REAL, &added) : COSTEP_OK);
    if (added) {
      uint32_t pin = cdl_instance_member(instance, "y")->first_pin;
      added->signal = logic->signals[logic->netlist->signal_of_pin[pin]];
      added->signal.cell = slot_cell(&logic->blocks[added->signal.maker], inner->slot);
      added->base.is_continuous = true;
    }
  }
  return COSTEP_OK;
}

static costep_status search_instance(port_search *search, const cdl_instance *instance);

static costep_status search_children(port_search *search, const cdl_member *member) {
  size_t length = search->name.size;
  search->depth++;
  for (size_t i = 0; member->instances && i < member->shape->count; i++) {
    search->name.size = length;
    cdl_print_subscripts(member->shape, i, &search->name);
    buffer_add_char(&search->name, '.');
    TRY(may_fit(search) ? search_instance(search, &member->instances[i]) : COSTEP_OK);
  }
  search->depth--;
  return COSTEP_OK;
}

static bool is_present(const cdl_member *member) {
  return member->presence != CDL_REMOVED && member->shape && member->field->role != CDL_ROLE_NONE;
}

static costep_status search_instance(port_search *search, const cdl_instance *instance) {
  size_t length = search->name.size;
  if (search->owner->base.port_count >= search->most_ports) {
    return COSTEP_OK;
  }
  search->known_parts = search->depth > search->known_parts ? search->depth : search->known_parts;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    cdl_role role = member->field->role;
    search->name.size = length;
    buffer_add_string(&search->name, member->field->name);
    if (is_present(member) && may_fit(search)) {
      TRY(role == CDL_ROLE_BLOCK || role == CDL_ROLE_RECORD
              ? search_children(search, member)
              : add_elements(search, instance, member));
    }
  }
  search->name.size = length;
  return add_inner_signals(search, instance);
}

static costep_status end_search(port_search *search, costep_status status) {
  status = status ? status : cdl_report_status(&search->owner->library->report, search->err);
  if (status == COSTEP_OK &&
      (search->flat_pattern.failed || search->flat_name.failed || search->name.failed)) {
    status = costep_fail_memory(search->err);
  }
  buffer_free(&search->flat_pattern);
  buffer_free(&search->name);
  buffer_free(&search->flat_name);
  return status;
}

// A table may name an input of flattened logic as u[1]. That must be the very port, not a twin.
static costep_status alias_input(port_search *search, bool *is_input) {
  model *owner = &search->owner->base;
  for (size_t i = 0; i < search->owner->netlist->input_count && !*is_input; i++) {
    const char *name = owner->ports[i]->name;
    if (*name == *search->pattern) {
      buffer_clear(&search->name);
      buffer_add_string(&search->name, name);
      *is_input = strcmp(flat_name(search), buffer_string(&search->flat_pattern)) == 0;
    }
    const char *alias = *is_input ? arena_string(&owner->memory, search->pattern) : NULL;
    if (*is_input && !(alias && name_index_put(&owner->port_index, &owner->memory, alias, i))) {
      return costep_fail_memory(search->err);
    }
  }
  search->name.size = 0;
  return COSTEP_OK;
}

static costep_status find_ports(port_search *search, const char *pattern) {
  search->pattern = pattern;
  buffer_clear(&search->name);
  buffer_clear(&search->flat_pattern);
  buffer_add_flat_name(&search->flat_pattern, pattern, strlen(pattern));
  search->fixed_length = strcspn(buffer_string(&search->flat_pattern), "*?");
  bool is_input = false;
  TRY(strchr(pattern, '.') ? COSTEP_OK : alias_input(search, &is_input));
  return is_input ? COSTEP_OK : search_instance(search, search->owner->netlist->top);
}

// Suggestions for a mistyped name are drawn from the ports, so those around it are made.
static costep_status find_neighbours(port_search *search) {
  model *owner = &search->owner->base;
  const char *end = search->pattern;
  for (size_t i = 0; i < search->known_parts && strchr(end, '.'); i++) {
    end = strchr(end, '.') + 1;
  }
  const char *around =
      arena_printf(&owner->memory, "%.*s*", (int)(end - search->pattern), search->pattern);
  search->most_ports = owner->port_count + MOST_NEIGHBOURS;
  search->owner->misses++;
  return around ? find_ports(search, around) : costep_fail_memory(search->err);
}

costep_status logic_reveal(model *base, const char *pattern, costep_error *err) {
  if (model_find_port(base, pattern)) {
    return COSTEP_OK;
  }
  port_search search = {.owner = (logic_model *)base, .most_ports = SIZE_MAX, .err = err};
  size_t count = base->port_count;
  costep_status status = find_ports(&search, pattern);
  if (status == COSTEP_OK && base->port_count == count && strchr(pattern, '.') &&
      !strpbrk(pattern, "*?") && search.owner->misses < MOST_MISSES) {
    status = find_neighbours(&search);
  }
  return end_search(&search, status);
}

costep_status logic_add_ports(logic_model *self, costep_error *err) {
  static const cdl_role roles[] = {CDL_ROLE_INPUT, CDL_ROLE_OUTPUT, CDL_ROLE_PARAMETER};
  const cdl_instance *top = self->netlist->top;
  port_search search = {.owner = self, .err = err};
  costep_status status = COSTEP_OK;
  for (size_t role = 0; role < sizeof roles / sizeof *roles; role++) {
    for (size_t i = 0; i < top->layout->field_count && status == COSTEP_OK; i++) {
      const cdl_member *member = &top->members[i];
      // A table of many rows is made into ports only on demand.
      if (member->field->role == roles[role] && is_present(member) &&
          !cdl_is_inner_input(member->field) &&
          (roles[role] != CDL_ROLE_PARAMETER || member->shape->rank == 0)) {
        search.name.size = 0;
        buffer_add_string(&search.name, member->field->name);
        status = add_elements(&search, top, member);
      }
    }
  }
  return end_search(&search, status);
}
