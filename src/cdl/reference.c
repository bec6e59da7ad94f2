// What the names in an expression stand for.
#include "cdl/class_checks.h"
#include "cdl/evaluate.h"
#include "cdl/shelves.h"

// Where a reference leaves the world of classes: at a value, or at a member of an instance.
typedef struct origin {
  cdl_value value;
  cdl_instance *instance;
  cdl_member *member;
  size_t part;
} origin;

static cdl_instance *instance_for_constants(cdl_netlist *netlist, const cdl_class *package) {
  struct cdl_workshop *workshop = netlist->workshop;
  size_t index = name_index_get(&workshop->packages, package->full_name);
  if (index != NAME_NOT_FOUND) {
    return workshop->package_instances[index];
  }
  cdl_instance *instance =
      instance_new_alone(netlist, cdl_outline_of(netlist->library, package), NULL);
  if (WORKSHOP_APPEND(netlist, workshop->package_instances, workshop->package_count, instance)) {
    cdl_index_in(netlist->library, &netlist->memory, &workshop->packages, package->full_name,
                 workshop->package_count - 1);
  }
  return instance;
}

static void report_unknown(const context *in, const cdl_expression *part, const cdl_class *inside,
                           const cdl_layout *layout) {
  cdl_library *library = in->netlist->library;
  if ((layout && layout->is_incomplete) || in->netlist->workshop->is_quiet ||
      is_over(in->netlist)) {
    return;
  }
  suggestion guess = guess_field(library, layout, part->text, true);
  for (size_t i = 0; inside && i < inside->literal_count &&
                     cdl_suggest(library, &guess, inside->literals[i].name);) {
    i++;
  }
  costep_error message;
  if (inside) {
    error_set(&message, COSTEP_MALFORMED, "'%s' has no '%s'", inside->full_name, part->text);
  } else {
    error_set(&message, COSTEP_MALFORMED, "there is no parameter or constant '%s'", part->text);
  }
  suggestion_append(&guess, &message);
  (void)fault(in, "cdl.name.unknown", part, "%s", message.message);
}

static cdl_value literal_of(const context *in, const cdl_class *enumeration,
                            const cdl_expression *part) {
  size_t index = cdl_class_member(in->netlist->library, enumeration, part->text);
  if (index == NAME_NOT_FOUND) {
    report_unknown(in, part, enumeration, NULL);
    return UNKNOWN_VALUE;
  }
  cdl_value found = scalar_new(in, CDL_ENUMERATED, (cdl_scalar){.integer = (int64_t)index + 1});
  found.enumeration = enumeration;
  return found;
}

// The class that all parts but the last name. It may be one that only the library's finder knows.
static const cdl_class *class_before_last(const context *in, const cdl_expression *reference) {
  cdl_library *library = in->netlist->library;
  const char *name = reference->integer ? "." : "";
  for (size_t i = 0; i + 1 < reference->count; i++) {
    name = cdl_join(library, name, i > 0 ? "." : "", reference->operands[i]->text);
  }
  return in->netlist->workshop->is_quiet
             ? cdl_library_find(library, in->owner, name)
             : cdl_library_require(library, in->owner, name, reference->place);
}

static origin origin_in_classes(const context *in, const cdl_expression *reference) {
  cdl_library *library = in->netlist->library;
  const cdl_expression *const *parts = reference->operands;
  size_t last = reference->count - 1;
  cdl_meaning found =
      cdl_lookup_outwards(library, reference->integer ? NULL : in->owner, parts[0]->text);
  size_t at = 0;
  for (; !found.component && at < last; at++) {
    if (!found.definition) {
      found.definition = class_before_last(in, reference);
      at = last - 1;
    }
    const cdl_class *inside = found.definition ? cdl_class_behind(library, found.definition) : NULL;
    if (!inside || inside->is_damaged) {
      return (origin){0};
    }
    if (inside->kind == CDL_ENUMERATION && at + 1 == last) {
      return (origin){.value = literal_of(in, inside, parts[last]), .part = last};
    }
    found = cdl_lookup_inside(library, inside, parts[at + 1]->text);
    if (!found.definition && at + 1 == last) {
      report_unknown(in, parts[last], inside, cdl_outline_of(library, inside));
      return (origin){0};
    }
  }
  if (found.definition && found.component) {
    cdl_instance *holder = instance_for_constants(in->netlist, found.definition);
    cdl_member *member = holder ? cdl_instance_member(holder, found.component) : NULL;
    if (member && found.definition->kind != CDL_PACKAGE &&
        member->field->declaration->variability != CDL_CONSTANT) {
      return (origin){.value = fault(in, "cdl.name.unknown", parts[at],
                                     "'%s' is not a constant, so only '%s' itself can use it",
                                     found.component, found.definition->name)};
    }
    return (origin){.instance = holder, .member = member, .part = at};
  }
  if (found.definition && last > 0) {
    (void)fault(in, "cdl.type", reference, "'%s' is a class, and has no value", parts[last]->text);
  } else {
    report_unknown(in, parts[0], NULL, in->scope ? in->scope->layout : NULL);
  }
  return (origin){0};
}

static origin origin_of(const context *in, const cdl_expression *reference) {
  const char *name = reference->operands[0]->text;
  workshop_spend(in->netlist, strlen(name) / 4);
  for (const iterator *bound = in->iterators; bound && reference->count == 1;
       bound = bound->outer) {
    if (strcmp(bound->name, name) == 0) {
      return (origin){.value = bound->value};
    }
  }
  cdl_member *member =
      in->scope && !reference->integer ? cdl_instance_member(in->scope, name) : NULL;
  return member ? (origin){.instance = in->scope, .member = member}
                : origin_in_classes(in, reference);
}

static bool is_there(const context *in, const cdl_expression *part, const origin *from) {
  if (member_presence(in->netlist, from->instance, from->member) == CDL_REMOVED) {
    (void)fault(in, "cdl.name.removed", part, "'%s' is used here, but its condition removes it",
                part->text);
    return false;
  }
  if (from->member->field->role == CDL_ROLE_NONE && !from->instance->layout->is_checked) {
    field_check(in->netlist->library, from->member->field);
  }
  return from->member->field->role != CDL_ROLE_NONE;
}

// The instances that a part of a reference selects, if another part follows it.
static bool select_instances(const context *in, const cdl_expression *part, const origin *from,
                             slice *chosen) {
  if (from->member->field->role < CDL_ROLE_BLOCK) {
    (void)fault(in, "cdl.name.unknown", part, "'%s' is no block, so it has no members", part->text);
    return false;
  }
  return member_instances(in->netlist, from->instance, from->member) && from->member->shape &&
         slice_find(in, part, 0, part->text, from->member->shape, chosen);
}

static bool step_into(const context *in, const cdl_expression *reference, origin *from,
                      size_t element) {
  const cdl_expression *part = reference->operands[++from->part];
  from->instance = &from->member->instances[element];
  from->member = cdl_instance_member(from->instance, part->text);
  if (!from->member) {
    report_unknown(in, part, from->instance->layout->definition, from->instance->layout);
  }
  return from->member != NULL;
}

static cdl_value read_member(const context *in, const cdl_expression *reference, origin from) {
  const cdl_expression *part = reference->operands[from.part];
  if (!is_there(in, part, &from)) {
    return UNKNOWN_VALUE;
  }
  if (from.part + 1 == reference->count) {
    if (from.member->field->role != CDL_ROLE_PARAMETER) {
      return fault(in, "cdl.variability", part,
                   "'%s' is a %s, but this must be made of parameters and constants", part->text,
                   cdl_is_connector(from.member->field) ? "connector" : "block");
    }
    cdl_value whole = parameter_value(in->netlist, from.instance, from.member, in->demand);
    return part->count > 0 ? array_subscript(in, part, 0, part->text, &whole) : whole;
  }
  slice chosen;
  if (!select_instances(in, part, &from, &chosen)) {
    return UNKNOWN_VALUE;
  }
  buffer elements = {0};
  cdl_value element = boolean_value(true);
  for (size_t i = 0; element.type != CDL_UNKNOWN && i < chosen.shape.count; i++) {
    origin inner = from;
    element =
        workshop_spend(in->netlist, 10) && step_into(in, reference, &inner, slice_index(&chosen, i))
            ? read_member(in, reference, inner)
            : UNKNOWN_VALUE;
    buffer_add(&elements, &element, chosen.shape.rank > 0 ? sizeof element : 0);
  }
  if (element.type != CDL_UNKNOWN && chosen.shape.rank > 0) {
    element = cdl_expect_buffer(in->netlist->library, &elements)
                  ? array_stack(in, part, (const void *)elements.data, &chosen.shape)
                  : UNKNOWN_VALUE;
  }
  buffer_free(&elements);
  return element;
}

cdl_value evaluate_reference(const context *in, const cdl_expression *reference) {
  origin from = origin_of(in, reference);
  if (from.member) {
    return read_member(in, reference, from);
  }
  const cdl_expression *part = reference->operands[from.part];
  return array_subscript(in, part, 0, part->text, &from.value);
}

// The first element of an array of blocks stands for them all.
static bool shape_of_member(const context *in, const cdl_expression *reference, origin from,
                            cdl_shape *shape) {
  for (*shape = SCALAR_SHAPE;;) {
    const cdl_expression *part = reference->operands[from.part];
    bool is_last = from.part + 1 == reference->count;
    slice chosen;
    if (!is_there(in, part, &from) || !member_shape(in->netlist, from.instance, from.member) ||
        !(is_last ? slice_find(in, part, 0, part->text, from.member->shape, &chosen)
                  : select_instances(in, part, &from, &chosen))) {
      return false;
    }
    for (size_t i = 0; i < chosen.shape.rank; i++) {
      if (!shape_extend(in, part, shape, chosen.shape.sizes[i])) {
        return false;
      }
    }
    if (is_last || chosen.shape.count == 0) {
      return true;
    }
    if (!step_into(in, reference, &from, slice_index(&chosen, 0))) {
      return false;
    }
  }
}

bool evaluate_shape(const context *in, const cdl_expression *expression, cdl_shape *shape) {
  origin from = expression->form == CDL_REFERENCE ? origin_of(in, expression)
                                                  : (origin){.value = evaluate(in, expression)};
  *shape = from.value.shape;
  return from.member ? shape_of_member(in, expression, from, shape)
                     : from.value.type != CDL_UNKNOWN;
}

static void check_names_under(const context *in, const cdl_expression *loop, size_t open) {
  if (open == 0) {
    check_names_in(in, loop->operands[0]);
  } else if (loop->count - open <= CDL_MOST_DIMENSIONS) {
    iterator bound = {.name = loop->operands[open]->text, .outer = in->iterators};
    context inner = *in;
    inner.iterators = &bound;
    check_names_in(in, loop->operands[open]);
    check_names_under(&inner, loop, open - 1);
  }
}

void check_names_in(const context *in, const cdl_expression *expression) {
  if (in->netlist->workshop->is_quiet || !workshop_spend(in->netlist, 6)) {
    return;
  }
  if (expression->form == CDL_FOR) {
    check_names_under(in, expression, expression->count - 1);
    return;
  }
  if (expression->form == CDL_REFERENCE) {
    origin_of(in, expression);
  }
  for (size_t i = 0; i < expression->count; i++) {
    check_names_in(in, expression->operands[i]);
  }
}
