// Units, limits and defaults.
#include <math.h>

#include "base/number.h"
#include "cdl/evaluate.h"

bool member_has_attributes(cdl_instance *instance, const cdl_member *member) {
  layer_cursor cursor = {.instance = instance, .field = member->field};
  while (layer_next(&cursor)) {
    if (cursor.found.modifier->child_count > 0) {
      return true;
    }
  }
  return false;
}

// An attribute of an array is one value for all elements, or an array of the same size.
static cdl_value attribute_value(cdl_netlist *netlist, const cdl_instance *instance,
                                 const cdl_member *member, const char *name, cdl_type type) {
  cdl_binding binding = binding_written(instance, member->field, name);
  if (!binding.expression) {
    return UNKNOWN_VALUE;
  }
  cdl_value found = binding_value(netlist, &binding, member->field->rank, DEMAND_NONE);
  bool has_type = found.type == type || (type == CDL_REAL && found.type == CDL_INTEGER) ||
                  found.type == member->field->type;
  bool has_shape =
      found.shape.rank == 0 || !member->shape || cdl_shapes_are_equal(&found.shape, member->shape);
  has_type = has_type && (type == CDL_STRING) == (found.type == CDL_STRING);
  if (found.shape.count > 0 && !(has_type && has_shape)) {
    complain(netlist,
             (complaint){CDL_DEPARTURE, has_type ? "cdl.size" : "cdl.type",
                         binding.expression->place, instance, name},
             "the %s of '%s' must be %s, but this is %s", name, member->field->name,
             cdl_describe(type, NULL, has_type ? member->shape : NULL).text, describe(&found).text);
  }
  return has_type && has_shape && found.shape.count > 0 ? found : UNKNOWN_VALUE;
}

static const char *text_at(const cdl_value *from, size_t element) {
  return from->type ? from->items[element % from->shape.count].string : "";
}

static double number_at(const cdl_value *from, size_t element, double otherwise) {
  return from->type ? cdl_number(from, element % from->shape.count) : otherwise;
}

attribute_values attribute_values_of(cdl_netlist *netlist, const cdl_instance *instance,
                                     const cdl_member *member) {
  workshop_spend(netlist, 20 + 2 * steps_of_layers(instance->layers));
  return (attribute_values){
      .unit = attribute_value(netlist, instance, member, "unit", CDL_STRING),
      .quantity = attribute_value(netlist, instance, member, "quantity", CDL_STRING),
      .display_unit = attribute_value(netlist, instance, member, "displayUnit", CDL_STRING),
      .min = attribute_value(netlist, instance, member, "min", CDL_REAL),
      .max = attribute_value(netlist, instance, member, "max", CDL_REAL),
      .nominal = attribute_value(netlist, instance, member, "nominal", CDL_REAL)};
}

cdl_attributes attributes_at(const attribute_values *all, size_t element) {
  return (cdl_attributes){.unit = text_at(&all->unit, element),
                          .quantity = text_at(&all->quantity, element),
                          .display_unit = text_at(&all->display_unit, element),
                          .min = number_at(&all->min, element, -INFINITY),
                          .max = number_at(&all->max, element, INFINITY),
                          .nominal = number_at(&all->nominal, element, NAN)};
}

// What is wrong with them was said when the netlist was made, or concerns a removed member.
cdl_attributes cdl_attributes_of(cdl_netlist *netlist, const cdl_instance *instance,
                                 const cdl_member *member, size_t element) {
  bool was_quiet = netlist->workshop->is_quiet;
  netlist->workshop->is_quiet = true;
  attribute_values all = attribute_values_of(netlist, instance, member);
  netlist->workshop->is_quiet = was_quiet;
  return attributes_at(&all, element);
}

// An expression may convert a unit, but a parameter that is only handed on keeps its own.
static void check_unit_handed_on(cdl_netlist *netlist, const cdl_instance *instance,
                                 const cdl_member *member, const char *unit) {
  cdl_binding binding = parameter_binding(netlist, instance, member);
  const cdl_expression *given = binding.expression;
  bool is_name = given && given->form == CDL_REFERENCE && given->count == 1 && binding.scope;
  const cdl_member *source =
      is_name ? cdl_instance_member(binding.scope, given->operands[0]->text) : NULL;
  if (!source || source->field->role != CDL_ROLE_PARAMETER) {
    return;
  }
  cdl_value units = attribute_value(netlist, binding.scope, source, "unit", CDL_STRING);
  if (units.shape.count == 1 && *text_at(&units, 0) && strcmp(text_at(&units, 0), unit) != 0) {
    complain(netlist, (complaint){CDL_ADVICE, "cdl.parameter.unit", given->place, instance, NULL},
             "the unit of '%s' is \"%s\", but that of its value '%s' is \"%s\"",
             name_of(netlist, instance, member).text, unit, source->field->name,
             text_at(&units, 0));
  }
}

void check_parameter_attributes(cdl_netlist *netlist, cdl_instance *instance,
                                const cdl_member *member) {
  if (!member_has_attributes(instance, member)) {
    return;
  }
  attribute_values all = attribute_values_of(netlist, instance, member);
  if (all.unit.shape.count == 1 && *text_at(&all.unit, 0)) {
    check_unit_handed_on(netlist, instance, member, text_at(&all.unit, 0));
  }
  cdl_value held = cdl_member_value(member);
  bool has_limits = is_numeric(held.type) && (all.min.type || all.max.type) &&
                    workshop_spend(netlist, 4 * (uint64_t)held.shape.count);
  for (size_t i = 0; has_limits && i < held.shape.count; i++) {
    cdl_attributes limits = attributes_at(&all, i);
    double number = cdl_number(&held, i);
    if (number < limits.min || number > limits.max) {
      bool is_low = number < limits.min;
      cdl_place place = parameter_binding(netlist, instance, member).expression->place;
      complain(netlist,
               (complaint){CDL_DEPARTURE, "cdl.range", place, instance, member->field->name},
               "'%s' is %s, which is %s %s", name_from(netlist, NULL, instance, member, i).text,
               number_text(number).text, is_low ? "below its min of" : "above its max of",
               number_text(is_low ? limits.min : limits.max).text);
      return;
    }
  }
}

// Unknown if the input has no such annotation, or one that does not fit.
static cdl_value annotated_default(cdl_netlist *netlist, const cdl_instance *instance,
                                   const cdl_member *member) {
  const cdl_field *field = member->field;
  const cdl_expression *written = cdl_note_value(field->declaration->notes, "__cdl", "default");
  context in = {.netlist = netlist, .scope = (cdl_instance *)instance, .owner = field->owner};
  const cdl_note *own = cdl_note_find(field->declaration->notes, "__cdl");
  workshop_spend(netlist, own && own->parsed ? own->parsed->child_count : 0);
  cdl_value found = written ? evaluate(&in, written) : UNKNOWN_VALUE;
  if (found.type != CDL_UNKNOWN && found.type != field->type &&
      !(found.type == CDL_INTEGER && field->type == CDL_REAL)) {
    complain(netlist,
             (complaint){CDL_DEPARTURE, "cdl.annotation.default", written->place, NULL, NULL},
             "'%s' is %s, but its default is %s", field->name, cdl_type_name(field->type),
             describe(&found).text);
    return UNKNOWN_VALUE;
  }
  return found;
}

void check_input_default(cdl_netlist *netlist, cdl_instance *instance, const cdl_member *member) {
  annotated_default(netlist, instance, member);
}

cdl_scalar cdl_input_default(cdl_netlist *netlist, const cdl_instance *instance,
                             const cdl_member *member, size_t element) {
  cdl_value annotated = annotated_default(netlist, instance, member);
  if (member->field->type != CDL_REAL) {
    return annotated.shape.count > 0 ? annotated.items[element % annotated.shape.count]
                                     : (cdl_scalar){.integer = 0};
  }
  if (annotated.shape.count > 0) {
    return (cdl_scalar){.real = number_at(&annotated, element, 0)};
  }
  cdl_attributes declared = cdl_attributes_of(netlist, instance, member, element);
  if (strcmp(declared.unit, "K") == 0 && strcmp(declared.quantity, "TemperatureDifference") != 0) {
    return (cdl_scalar){.real = 293.15};
  }
  if (strcmp(declared.unit, "Pa") == 0 && strcmp(declared.quantity, "PressureDifference") != 0) {
    return (cdl_scalar){.real = 101325};
  }
  return (cdl_scalar){.real = 0};
}
