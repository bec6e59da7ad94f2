// How modifiers find their way down the hierarchy. Modelica 3.6, section 7.2.
#include <stdlib.h>

#include "cdl/class_checks.h"
#include "cdl/workshop.h"

enum { FEW_CHILDREN = 16, MOST_LAYERS = 10000 };

static bool is_named(const cdl_modifier *modifier, const char *name) {
  return *modifier->name == *name && strcmp(modifier->name, name) == 0;
}

layer layer_of_child(const layer *parent, const cdl_modifier *child) {
  return (layer){.modifier = child->redeclared ? &child->redeclared->modifier : child,
                 .scope = parent->scope,
                 .owner = parent->owner,
                 .pick = child->is_each ? NULL : parent->pick,
                 .is_final = parent->is_final || child->is_final,
                 .is_of_type = parent->is_of_type};
}

// Children of one name keep the order of the text.
static int compare_children(const void *first, const void *second) {
  const cdl_modifier *a = *(const cdl_modifier *const *)first;
  const cdl_modifier *b = *(const cdl_modifier *const *)second;
  int order = strcmp(a->name, b->name);
  return order != 0 ? order : (a > b) - (a < b);
}

static const cdl_modifier **sort_children(cdl_netlist *netlist, const cdl_modifier *parent) {
  size_t count = parent->child_count;
  const cdl_modifier **sorted = count > FEW_CHILDREN && workshop_spend(netlist, 20 * count)
                                    ? WORKSHOP_NEW(netlist, const cdl_modifier *, count)
                                    : NULL;
  for (size_t i = 0; sorted && i < count; i++) {
    sorted[i] = &parent->children[i];
  }
  if (sorted) {
    qsort((void *)sorted, count, sizeof *sorted, compare_children);
  }
  return sorted;
}

// The layer's next child of that name, or NULL. `*next` starts as 0.
static const cdl_modifier *next_child(const layer *in, const char *name, size_t *next) {
  size_t count = in->modifier->child_count;
  for (size_t end = in->sorted && *next == 0 ? count : 0; *next < end;) {
    size_t middle = (*next + end) / 2;
    if (strcmp(in->sorted[middle]->name, name) < 0) {
      *next = middle + 1;
    } else {
      end = middle;
    }
  }
  if (in->sorted) {
    return *next < count && is_named(in->sorted[*next], name) ? in->sorted[(*next)++] : NULL;
  }
  while (*next < count) {
    const cdl_modifier *child = &in->modifier->children[(*next)++];
    if (is_named(child, name)) {
      return child;
    }
  }
  return NULL;
}

uint64_t steps_of_layers(const layer *layers) {
  uint64_t steps = 0;
  for (; layers; layers = layers->next) {
    steps += 4 + (layers->sorted ? 2 * FEW_CHILDREN : layers->modifier->child_count);
  }
  return steps;
}

// Of several redeclarations only the strongest counts.
static bool next_outer(layer_cursor *cursor) {
  for (; cursor->outer; cursor->outer = cursor->outer->next, cursor->next_child = 0) {
    for (const cdl_modifier *child;
         (child = next_child(cursor->outer, cursor->field->name, &cursor->next_child));) {
      if (!(child->redeclared && cursor->is_redeclared)) {
        cursor->is_redeclared |= child->redeclared != NULL;
        cursor->found = layer_of_child(cursor->outer, child);
        return true;
      }
    }
  }
  return false;
}

// A short definition can use the parameters of the class that it stands in.
static bool is_local(const cdl_instance *instance, const cdl_class *alias) {
  for (size_t i = 0; i < instance->layout->lineage_count; i++) {
    if (instance->layout->lineage[i] == alias->parent) {
      return true;
    }
  }
  return false;
}

bool layer_next(layer_cursor *cursor) {
  const cdl_field *field = cursor->field;
  if (!cursor->has_started) {
    cursor->has_started = true;
    cursor->outer = cursor->instance->layers;
  }
  cursor->is_outer = next_outer(cursor);
  if (cursor->is_outer || cursor->next_own == field->modifier_count) {
    return cursor->is_outer;
  }
  bool is_of_type = cursor->next_own >= field->first_of_type;
  const cdl_written *own = &field->modifiers[cursor->next_own++];
  const cdl_component *declaration = field->declaration;
  cursor->found = (layer){
      .modifier = own->modifier,
      .scope = !is_of_type || is_local(cursor->instance, own->owner) ? cursor->instance : NULL,
      .owner = own->owner,
      .is_final = own->modifier->is_final ||
                  (declaration->is_final && own->modifier == &declaration->modifier),
      .is_of_type = is_of_type};
  return true;
}

static const pick *pick_element(cdl_netlist *netlist, const pick *outer, const cdl_shape *shape,
                                size_t element) {
  pick *inner = WORKSHOP_NEW(netlist, pick, 1);
  if (inner && outer) {
    *inner = *outer;
  }
  size_t stride = shape->count;
  for (uint32_t i = 0; inner && i < shape->rank && inner->count < CDL_MOST_DIMENSIONS; i++) {
    stride /= shape->sizes[i];
    inner->sizes[inner->count] = shape->sizes[i];
    inner->subscripts[inner->count++] = (uint32_t)(element / stride % shape->sizes[i]);
  }
  return inner;
}

// `a = b` for records gives each field of `a` the value of that of `b`, and `a = R(k=1)` gives `k`.
static const cdl_modifier *spread_record(cdl_library *library, const cdl_class *record,
                                         const cdl_expression *whole) {
  const cdl_layout *layout = cdl_outline_of(library, record);
  cdl_modifier *spread = CDL_NEW(library, cdl_modifier, 1);
  const cdl_expression **parts = CDL_NEW(library, const cdl_expression *, whole->count + 1);
  if (!layout || !spread || !parts) {
    return NULL;
  }
  for (size_t i = 0; i < whole->count; i++) {
    const cdl_expression *part = parts[i] = whole->operands[i];
    if (whole->form == CDL_CALL && part->form == CDL_NAMED) {
      cdl_modifier_add(library, spread, part->text, part->operands[0], part->place);
    } else if (whole->form != CDL_REFERENCE) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.subset.record", whole->place,
                     "a record can only be given another record, or values by name");
    }
  }
  for (size_t i = 0; whole->form == CDL_REFERENCE && i < layout->field_count; i++) {
    const cdl_expression *name = cdl_reference_new(library, layout->fields[i].name, whole->place);
    parts[whole->count] = name ? name->operands[0] : NULL;
    cdl_modifier_add(
        library, spread, layout->fields[i].name,
        cdl_expression_new(library, CDL_REFERENCE, whole->place, parts, whole->count + 1),
        whole->place);
  }
  spread->is_copy = true;
  return spread;
}

static const layer **append(cdl_netlist *netlist, const layer **end, layer from,
                            const cdl_modifier *modifier) {
  layer *added = modifier && modifier->child_count > 0 ? WORKSHOP_NEW(netlist, layer, 1) : NULL;
  if (!added) {
    return end;
  }
  *added = from;
  added->modifier = modifier;
  added->sorted = sort_children(netlist, modifier);
  *end = added;
  return &added->next;
}

const layer *layers_for_element(cdl_netlist *netlist, cdl_instance *parent,
                                const cdl_member *member, size_t element) {
  static const pick from_unknown_size = {.count = 1};
  const layer *first = NULL;
  const layer **end = &first;
  size_t count = 0;
  for (layer_cursor cursor = {.instance = parent, .field = member->field};
       workshop_spend(netlist, 4) && layer_next(&cursor);) {
    layer found = cursor.found;
    if (++count > MOST_LAYERS) {
      complain_of_limit(netlist, found.modifier->place, parent,
                        "'%s' is modified in more than %d places", member->field->name,
                        MOST_LAYERS);
    }
    if (!member->shape) {
      found.pick = found.is_of_type ? NULL : &from_unknown_size;
    } else if (member->shape->rank > 0 && !found.is_of_type) {
      found.pick = pick_element(netlist, found.pick, member->shape, element);
    }
    found.is_of_type = false;
    const cdl_expression *whole = found.modifier->value;
    if (whole && member->field->role == CDL_ROLE_RECORD) {
      end = append(netlist, end, found,
                   spread_record(netlist->library, member->field->definition, whole));
    }
    end = append(netlist, end, found, found.modifier);
  }
  return first;
}

static cdl_binding binding_from(const layer *from) {
  cdl_binding binding = {.expression = from->modifier->value,
                         .scope = from->scope,
                         .owner = from->owner,
                         .is_final = from->is_final};
  if (from->pick) {
    binding.subscript_count = from->pick->count;
    memcpy(binding.subscripts, from->pick->subscripts, sizeof binding.subscripts);
    memcpy(binding.sizes, from->pick->sizes, sizeof binding.sizes);
  }
  return binding;
}

cdl_binding binding_written(const cdl_instance *instance, const cdl_field *field,
                            const char *attribute) {
  layer_cursor cursor = {.instance = (cdl_instance *)instance, .field = field};
  while (layer_next(&cursor)) {
    const cdl_modifier *modifier = cursor.found.modifier;
    if (!attribute && modifier->value) {
      cursor.found.is_final |= field->declaration->is_final;
      return binding_from(&cursor.found);
    }
    for (size_t i = 0; attribute && i < modifier->child_count; i++) {
      if (is_named(&modifier->children[i], attribute) && modifier->children[i].value) {
        layer child = layer_of_child(&cursor.found, &modifier->children[i]);
        return binding_from(&child);
      }
    }
  }
  return (cdl_binding){0};
}

const cdl_field *field_redeclared(cdl_netlist *netlist, const layer *layers,
                                  const cdl_field *field) {
  if (!layers) {
    return field;
  }
  field = field_redeclared(netlist, layers->next, field);
  size_t next = 0;
  for (const cdl_modifier *child; (child = next_child(layers, field->name, &next));) {
    cdl_field *changed = child->redeclared ? WORKSHOP_NEW(netlist, cdl_field, 1) : NULL;
    if (changed) {
      *changed = *field;
      field_redeclare(netlist->library, changed, child->redeclared, layers->owner);
      field_check(netlist->library, changed);
      field = changed;
    }
  }
  return field;
}
