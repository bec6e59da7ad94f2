// The values of parameters and constants.
#include <math.h>
#include <stdio.h>

#include "cdl/evaluate.h"

static context context_of(cdl_netlist *netlist, const cdl_binding *binding, demand why) {
  return (context){
      .netlist = netlist, .scope = binding->scope, .owner = binding->owner, .demand = why};
}

// All elements of an array pick from one value, which is worked out once.
static cdl_value shared_value(const context *in, const cdl_expression *expression) {
  struct cdl_workshop *workshop = in->netlist->workshop;
  cdl_library *library = in->netlist->library;
  arena *memory = &in->netlist->memory;
  char key[64];
  snprintf(key, sizeof key, "%p %p %d %d", (const void *)expression, (void *)in->scope,
           (int)in->demand, workshop->is_quiet);
  workshop_spend(in->netlist, 40);
  size_t index = name_index_get(&workshop->shared_index, key);
  if (index != NAME_NOT_FOUND) {
    return workshop->shared[index];
  }
  cdl_value whole = evaluate(in, expression);
  if (WORKSHOP_APPEND(in->netlist, workshop->shared, workshop->shared_count, whole)) {
    cdl_index_in(library, memory, &workshop->shared_index,
                 cdl_keep_in(library, memory, key, strlen(key)), workshop->shared_count - 1);
  }
  return whole;
}

static cdl_value take_element(const context *in, const cdl_binding *binding, cdl_value whole,
                              size_t first) {
  for (size_t i = first; i < binding->subscript_count; i++) {
    cdl_shape *shape = &whole.shape;
    if (shape->sizes[0] != binding->sizes[i]) {
      return binding->sizes[i] == 0
                 ? UNKNOWN_VALUE
                 : fault(in, "cdl.size", binding->expression,
                         "this is %s, but an array of %u blocks needs a value for each, or 'each'",
                         describe(&whole).text, binding->sizes[i]);
    }
    whole.items += cdl_shape_narrow(shape, binding->subscripts[i]);
  }
  return whole;
}

static bool is_plain_name(const cdl_expression *expression) {
  return expression->form == CDL_REFERENCE && expression->count == 1 &&
         expression->operands[0]->count == 0;
}

// A value with too few dimensions is taken to be for each element, as if it had said so.
cdl_value binding_value(cdl_netlist *netlist, const cdl_binding *binding, size_t rank, demand why) {
  context in = context_of(netlist, binding, why);
  const cdl_expression *expression = binding->expression;
  if (!expression) {
    return UNKNOWN_VALUE;
  }
  bool is_shared =
      rank + binding->subscript_count > 0 && expression->count > 0 && !is_plain_name(expression);
  cdl_value whole = is_shared ? shared_value(&in, expression) : evaluate(&in, expression);
  size_t spare = whole.shape.rank > rank ? whole.shape.rank - rank : 0;
  size_t first = spare < binding->subscript_count ? binding->subscript_count - spare : 0;
  if (whole.type != CDL_UNKNOWN && first > 0 && expression->place.file) {
    complain(netlist,
             (complaint){CDL_DEPARTURE, "cdl.modifier.each", expression->place, NULL, NULL},
             "one value for every element of an array of blocks needs 'each'");
  }
  return take_element(&in, binding, whole, first);
}

cdl_value cdl_evaluate(cdl_netlist *netlist, const cdl_binding *binding) {
  return binding_value(netlist, binding, binding->rank, DEMAND_NONE);
}

cdl_value cdl_member_value(const cdl_member *member) {
  const cdl_field *field = member->field;
  if (!member->has_value) {
    return UNKNOWN_VALUE;
  }
  return (cdl_value){field->type, field->definition, *member->shape,
                     member->shape->rank > 0 ? member->items : &member->scalar};
}

// The top's parameters, its records, and whatever is around it are for its user to give.
static bool is_given_from_outside(const cdl_netlist *netlist, const cdl_instance *instance) {
  while (instance->parent && member_holding(instance)->field->role == CDL_ROLE_RECORD) {
    instance = instance->parent;
  }
  for (const cdl_instance *around = instance->parent; around; around = around->parent) {
    if (around == netlist->top) {
      return false;
    }
  }
  return instance->layout->definition->kind != CDL_PACKAGE;
}

// Modelica lets the `start` attribute stand in for a missing value. For a parameter that may stay
// open it is only a placeholder.
cdl_binding parameter_binding(cdl_netlist *netlist, const cdl_instance *instance,
                              const cdl_member *member) {
  cdl_binding binding = binding_written(instance, member->field, NULL);
  if (netlist->workshop->setting_count > 0) {
    workshop_spend(netlist, netlist->workshop->setting_count);
    settings_bind(netlist, instance, member, &binding);
  }
  if (!binding.expression &&
      !(netlist->workshop->allows_unbound && is_given_from_outside(netlist, instance))) {
    binding = binding_written(instance, member->field, "start");
    binding.is_final = false;
    binding.is_start = binding.expression != NULL;
  }
  binding.rank = member->field->rank;
  return binding;
}

cdl_binding cdl_binding_of(cdl_netlist *netlist, const cdl_instance *instance,
                           const cdl_member *member, const char *attribute) {
  if (attribute || member->field->role != CDL_ROLE_PARAMETER) {
    cdl_binding written = binding_written(instance, member->field, attribute);
    written.rank = member->field->rank;
    return written;
  }
  cdl_binding patch;
  const cdl_expression *part = NULL;
  if (settings_next_patch(netlist, instance, member, &(size_t){0}, &patch, &part)) {
    cdl_value patched = cdl_member_value(member);
    patch.expression = cdl_value_expression(netlist->library, &patched, part->place);
    patch.subscript_count = 0;
    return patch;
  }
  return parameter_binding(netlist, instance, member);
}

static bool are_whole(const cdl_value *reals) {
  bool are = reals->type == CDL_REAL;
  for (size_t i = 0; are && i < reals->shape.count; i++) {
    are = reals->items[i].real == floor(reals->items[i].real);
  }
  return are;
}

// Checks a value against what is to hold it, which is `member` or a part with that shape.
static bool fits(const context *in, const cdl_instance *instance, const cdl_member *member,
                 const cdl_shape *shape, const cdl_expression *at, const cdl_value *given) {
  const cdl_field *field = member->field;
  bool has_type = (given->type == field->type && given->enumeration == field->definition) ||
                  (given->type == CDL_INTEGER && field->type == CDL_REAL) ||
                  given->shape.count == 0;
  bool has_shape =
      cdl_shapes_are_equal(&given->shape, shape) || given->shape.count + shape->count == 0;
  if (given->type == CDL_UNKNOWN || (has_type && has_shape)) {
    return given->type != CDL_UNKNOWN;
  }
  workshop_spend(in->netlist, given->shape.count);
  bool is_clear = has_shape && field->type == CDL_INTEGER && are_whole(given);
  complain(in->netlist,
           (complaint){is_clear ? CDL_DEPARTURE : CDL_BROKEN, has_type ? "cdl.size" : "cdl.type",
                       at->place, instance, field->name},
           "'%s' is %s, but its value is %s", name_of(in->netlist, instance, member).text,
           cdl_describe(field->type, field->definition, shape).text, describe(given).text);
  return is_clear;
}

static bool convert_item(const context *in, const cdl_expression *at, cdl_type type,
                         const cdl_value *from, size_t element, cdl_scalar *to) {
  *to = from->items[element];
  return !is_numeric(type) || number_store(in, at, type, cdl_number(from, element), to);
}

// Applies the settings that name elements.
static bool patch_items(const context *in, const cdl_instance *instance, const cdl_member *member,
                        cdl_scalar *items) {
  cdl_binding patch;
  const cdl_expression *part = NULL;
  bool is_known = true;
  for (size_t next = 0; settings_next_patch(in->netlist, instance, member, &next, &patch, &part);) {
    slice chosen;
    if (!slice_find(in, part, 0, part->text, member->shape, &chosen)) {
      return false;
    }
    cdl_value given = binding_value(in->netlist, &patch, chosen.shape.rank, DEMAND_NONE);
    is_known = is_known && fits(in, instance, member, &chosen.shape, patch.expression, &given);
    for (size_t i = 0; is_known && i < chosen.shape.count; i++) {
      is_known =
          convert_item(in, part, member->field->type, &given, i, &items[slice_index(&chosen, i)]);
    }
  }
  return is_known;
}

static bool store_value(const context *in, const cdl_instance *instance, cdl_member *member,
                        const cdl_expression *at, const cdl_value *given) {
  cdl_type type = member->field->type;
  cdl_scalar *items = &member->scalar;
  bool has_settings = in->netlist->workshop->setting_count > 0;
  if (member->shape->rank > 0) {
    bool can_share = given->type == type && !has_settings;
    member->items = can_share ? given->items : value_new(in, given, &items).items;
    if (can_share || !items) {
      return can_share;
    }
  }
  for (size_t i = 0; i < member->shape->count; i++) {
    if (!convert_item(in, at, type, given, i, &items[i])) {
      return false;
    }
  }
  return !has_settings || patch_items(in, instance, member, items);
}

static void settle_value(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member) {
  static const cdl_scalar nothing;
  cdl_binding binding = parameter_binding(netlist, instance, member);
  if (!binding.expression && member->shape && member->shape->count == 0) {
    member->items = &nothing;
    member->has_value = true;
    return;
  }
  context in = context_of(netlist, &binding, DEMAND_NONE);
  cdl_value given = binding_value(netlist, &binding, binding.rank, DEMAND_NONE);
  if (binding.is_start) {
    complain(netlist,
             (complaint){CDL_ADVICE, "cdl.parameter.start", member->field->declaration->place,
                         instance, member->field->name},
             "'%s' has no value, so its start attribute is used",
             name_of(netlist, instance, member).text);
  }
  if (member->shape && binding.expression && workshop_spend(netlist, given.shape.count / 8)) {
    member->has_value = fits(&in, instance, member, member->shape, binding.expression, &given) &&
                        store_value(&in, instance, member, binding.expression, &given);
  }
}

static void blame_unbound(cdl_netlist *netlist, const cdl_instance *instance,
                          const cdl_member *member, demand why) {
  struct cdl_workshop *workshop = netlist->workshop;
  const cdl_field *field = member->field;
  bool is_outside = is_given_from_outside(netlist, instance);
  cdl_phrase name = name_of(netlist, instance, member);
  complaint about = {CDL_UNRUNNABLE, "cdl.parameter.unbound", field->declaration->place, instance,
                     field->name};
  bool was_quiet = workshop->is_quiet;
  workshop->is_quiet = false;
  if (is_outside && workshop->allows_unbound) {
    about.grade = CDL_ADVICE;
    if (why == DEMAND_STRUCTURAL) {
      complain(netlist, about,
               "'%s' has no value, so the parts that it decides on are not fully checked",
               name.text);
    }
  } else if (is_outside) {
    complain(netlist, about, "'%s' has no value; give it one with --set %s=VALUE", name.text,
             name.text);
  } else {
    about.place =
        instance->parent ? member_holding(instance)->field->declaration->place : about.place;
    complain(netlist, about, "'%s' has no value", name.text);
  }
  workshop->is_quiet = was_quiet;
}

// Evaluating again is how a demand reaches just the parameters that the value was made of.
static void pass_demand(cdl_netlist *netlist, cdl_instance *instance, const cdl_member *member,
                        demand why) {
  cdl_binding binding = parameter_binding(netlist, instance, member);
  bool was_quiet = netlist->workshop->is_quiet;
  if (binding.expression && binding.expression->count > 0) {
    netlist->workshop->is_quiet = true;
    binding_value(netlist, &binding, binding.rank, why);
    netlist->workshop->is_quiet = was_quiet;
  } else if (!binding.expression && !member->has_value) {
    blame_unbound(netlist, instance, member, why);
  }
}

cdl_value parameter_value(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member,
                          demand why) {
  if (!(member->progress & CONTENT_DONE)) {
    member_shape(netlist, instance, member);
    if (!(member->progress & SHAPE_DONE) ||
        !member_begin(netlist, instance, member, CONTENT_BEGUN)) {
      return UNKNOWN_VALUE;
    }
    settle_value(netlist, instance, member);
    member->progress |= CONTENT_DONE;
  }
  if (why == DEMAND_STRUCTURAL && !member->is_structural) {
    member->is_structural = true;
    pass_demand(netlist, instance, member, why);
  } else if (why == DEMAND_NEEDED && !member->has_value && !(member->progress & WAS_BLAMED) &&
             !member->is_structural) {
    member->progress |= WAS_BLAMED;
    pass_demand(netlist, instance, member, why);
  }
  return cdl_member_value(member);
}
