// Values that the user gives to parameters from outside.
#include <stdlib.h>

#include "base/number.h"
#include "cdl/evaluate.h"

static void refuse(cdl_netlist *netlist, const setting *given, const char *why) {
  cdl_report_add(&netlist->library->report, CDL_BROKEN, "cdl.setting", (cdl_place){0},
                 "cannot set '%s': %s", given->name, why);
  netlist->library->report.failure = COSTEP_USAGE;
}

static cdl_place place_of(cdl_library *library, const setting *given) {
  return (cdl_place){.id = cdl_join(library, "--set ", given->name, "")};
}

void settings_read(cdl_netlist *netlist, const cdl_options *options) {
  struct cdl_workshop *workshop = netlist->workshop;
  cdl_library *library = netlist->library;
  workshop->settings = WORKSHOP_NEW(netlist, setting, options->setting_count);
  for (size_t i = 0; workshop->settings && i < options->setting_count; i++) {
    const cdl_setting *from = &options->settings[i];
    setting given = {.name = cdl_keep(library, from->name, strlen(from->name)),
                     .text = cdl_keep(library, from->text, strlen(from->text))};
    given.target = cdl_expression_parse(library, given.name, place_of(library, &given), NULL);
    if (given.target && given.target->form == CDL_REFERENCE) {
      workshop->settings[workshop->setting_count++] = given;
    } else {
      refuse(netlist, &given, "that is not the name of a parameter");
    }
  }
}

static bool is_element(const cdl_expression *part, const cdl_shape *shape, size_t element) {
  if (!shape || part->count != shape->rank) {
    return false;
  }
  for (size_t i = part->count; i-- > 0; element /= shape->sizes[i]) {
    const cdl_expression *subscript = part->operands[i];
    if (subscript->form != CDL_INTEGER_LITERAL ||
        (size_t)subscript->integer != element % shape->sizes[i] + 1) {
      return false;
    }
  }
  return true;
}

// Whether `name` is what flattening makes of the part: `gai_2` of `gai[2]`.
static bool is_flattened_as(const cdl_expression *part, const cdl_instance *holder,
                            const char *name) {
  if (part->count == 0 || !string_starts_with(name, part->text)) {
    return false;
  }
  name += strlen(part->text);
  for (size_t i = 0; i < part->count; i++) {
    char *after = NULL;
    if (*name != '_' || part->operands[i]->form != CDL_INTEGER_LITERAL ||
        strtoll(name + 1, &after, 10) != part->operands[i]->integer) {
      return false;
    }
    name = after;
  }
  return !*name && !cdl_instance_member(holder, part->text);
}

// Whether the first `count` parts lead to the instance. An array of blocks without subscripts
// stands for all its elements, and adds this one's to the binding.
static bool leads_to(const cdl_netlist *netlist, const cdl_expression *target, size_t count,
                     const cdl_instance *instance, cdl_binding *binding) {
  if (count == 0 || instance == netlist->top || !instance->parent) {
    return count == 0 && instance == netlist->top;
  }
  const cdl_expression *part = target->operands[count - 1];
  const cdl_member *member = member_holding(instance);
  bool is_named = strcmp(part->text, member->field->name) == 0
                      ? part->count == 0 || is_element(part, member->shape, instance->element)
                      : is_flattened_as(part, instance->parent, member->field->name);
  if (!is_named || !leads_to(netlist, target, count - 1, instance->parent, binding)) {
    return false;
  }
  size_t stride = member->shape && part->count == 0 ? member->shape->count : 0;
  for (size_t i = 0;
       stride > 0 && i < member->shape->rank && binding->subscript_count < CDL_MOST_DIMENSIONS;
       i++) {
    uint32_t size = binding->sizes[binding->subscript_count] = member->shape->sizes[i];
    stride /= size;
    binding->subscripts[binding->subscript_count++] = (uint32_t)(instance->element / stride % size);
  }
  return true;
}

// The short ways to write a value: see cdl_setting. NULL if the text is none of them.
static const cdl_expression *read_shorthand(cdl_library *library, const cdl_field *field,
                                            const char *text, cdl_place place) {
  static const char *const truths[] = {"false", "true", "0", "1", "off", "on"};
  cdl_value read = {field->type, field->definition, SCALAR_SHAPE, NULL};
  cdl_scalar item = {.string = text};
  if (field->type == CDL_STRING && *text != '"' && (field->rank == 0 || *text != '{')) {
    read.items = &item;
  }
  for (size_t i = 0; field->type == CDL_BOOLEAN && i < COUNT_OF(truths); i++) {
    if (strcasecmp(text, truths[i]) == 0) {
      item.integer = (int64_t)i % 2;
      read.items = &item;
    }
  }
  uint64_t ordinal = 0;
  number_parse_unsigned(text, strlen(text), &ordinal);
  for (size_t i = 0; field->type == CDL_ENUMERATED && i < field->definition->literal_count; i++) {
    if (strcmp(text, field->definition->literals[i].name) == 0 ||
        (ordinal == i + 1 && !field->definition->is_unordered)) {
      item.integer = (int64_t)i + 1;
      read.items = &item;
    }
  }
  return read.items ? cdl_value_expression(library, &read, place) : NULL;
}

static const cdl_expression *read_value(cdl_netlist *netlist, const setting *given,
                                        const cdl_field *field) {
  cdl_library *library = netlist->library;
  cdl_place place = given->target->place;
  const cdl_expression *read = read_shorthand(library, field, given->text, place);
  if (read) {
    return read;
  }
  costep_error why;
  if (field->type == CDL_ENUMERATED && cdl_is_identifier(given->text) &&
      !cdl_instance_member(netlist->top, given->text)) {
    error_set(&why, COSTEP_USAGE, "'%s' is not one of ", given->text);
    for (size_t i = 0; i < field->definition->literal_count; i++) {
      error_append(&why, "%s%s", i > 0 ? ", " : "", field->definition->literals[i].name);
    }
  } else {
    read = cdl_expression_parse(library, given->text, place, &why);
  }
  if (!read) {
    refuse(netlist, given, why.message);
  }
  return read;
}

// Makes the binding if the setting names the parameter, or with `is_patch` a part of it.
static bool bind_setting(cdl_netlist *netlist, setting *given, const cdl_instance *instance,
                         const cdl_member *member, bool is_patch, cdl_binding *binding) {
  const cdl_field *field = member->field;
  size_t last = given->target->count - 1;
  const cdl_expression *part = given->target->operands[last];
  cdl_binding made = {.scope = netlist->top};
  bool is_named = strcmp(part->text, field->name) == 0
                      ? (part->count > 0) == is_patch
                      : !is_patch && is_flattened_as(part, instance, field->name);
  if (!netlist->top || !is_named || !leads_to(netlist, given->target, last, instance, &made)) {
    return false;
  }
  given->is_used = true;
  cdl_binding written = binding_written(instance, field, NULL);
  if (field->declaration->variability == CDL_CONSTANT) {
    refuse(netlist, given, "it is a constant");
  } else if (written.is_final) {
    buffer why = {0};
    buffer_add_string(&why, "it is final, with the value ");
    cdl_expression_print(written.expression, &why);
    refuse(netlist, given, cdl_text_of(netlist->library, &why));
    buffer_free(&why);
  } else {
    made.owner = netlist->top->layout->definition;
    made.expression = read_value(netlist, given, field);
  }
  *binding = made.expression ? made : *binding;
  return made.expression != NULL;
}

void settings_bind(cdl_netlist *netlist, const cdl_instance *instance, const cdl_member *member,
                   cdl_binding *binding) {
  for (size_t i = 0; i < netlist->workshop->setting_count; i++) {
    bind_setting(netlist, &netlist->workshop->settings[i], instance, member, false, binding);
  }
}

bool settings_next_patch(cdl_netlist *netlist, const cdl_instance *instance,
                         const cdl_member *member, size_t *next, cdl_binding *patch,
                         const cdl_expression **part) {
  *patch = (cdl_binding){0};
  while (*next < netlist->workshop->setting_count) {
    setting *given = &netlist->workshop->settings[(*next)++];
    if (bind_setting(netlist, given, instance, member, true, patch)) {
      *part = given->target->operands[given->target->count - 1];
      return true;
    }
  }
  return false;
}

void settings_check_used(cdl_netlist *netlist) {
  for (size_t i = 0; i < netlist->workshop->setting_count; i++) {
    const setting *given = &netlist->workshop->settings[i];
    cdl_selection found;
    costep_error why;
    if (given->is_used) {
      continue;
    }
    if (cdl_netlist_find(netlist, given->name, &found, &why) != COSTEP_OK) {
      refuse(netlist, given, why.message);
    } else {
      refuse(netlist, given,
             cdl_is_connector(found.member->field) ? "it is a connector, and not a parameter"
                                                   : "the array has no value to change");
    }
  }
}
