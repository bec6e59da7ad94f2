// Inheritance and redeclaration. Modelica 3.6, chapter 7.
#include "cdl/class_checks.h"
#include "cdl/shelves.h"

enum { LONGEST_LINEAGE = 100 };

// Puts a modifier at `index` of a new list, because an inherited field shares its base's.
static void insert_modifier(cdl_library *library, cdl_field *field, size_t index,
                            const cdl_modifier *modifier, const cdl_class *owner) {
  if (!modifier->value && modifier->child_count == 0 && !modifier->is_final) {
    return;
  }
  cdl_written *list = CDL_NEW(library, cdl_written, field->modifier_count + 1);
  if (list) {
    for (size_t i = 0; i < field->modifier_count; i++) {
      list[i + (i >= index)] = field->modifiers[i];
    }
    list[index] = (cdl_written){modifier, owner};
    field->modifiers = list;
    field->modifier_count++;
  }
}

// Takes back what resolving added, and the modifier `dropped`.
static void unresolve(cdl_library *library, cdl_field *field, const cdl_modifier *dropped) {
  cdl_field before = *field;
  cdl_spend(library, before.modifier_count);
  *field = (cdl_field){.name = before.name,
                       .declaration = before.declaration,
                       .owner = before.owner,
                       .is_protected = before.is_protected,
                       .replaceable_part = before.replaceable_part};
  for (size_t i = 0; i < (before.is_resolved ? before.first_of_type : before.modifier_count); i++) {
    if (before.modifiers[i].modifier != dropped) {
      insert_modifier(library, field, field->modifier_count, before.modifiers[i].modifier,
                      before.modifiers[i].owner);
    }
  }
}

// A type or a connector may also be written with one `extends` and nothing else.
static bool is_alias(const cdl_class *definition) {
  return definition->is_short ||
         ((definition->kind == CDL_TYPE || definition->kind == CDL_CONNECTOR) &&
          definition->base_count == 1 && definition->component_count == 0);
}

const cdl_class *cdl_class_behind(cdl_library *library, const cdl_class *definition) {
  for (int i = 0; i < LONGEST_LINEAGE && is_alias(definition); i++) {
    const cdl_class *base = lookup_base(library, definition, 0);
    if (!base) {
      break;
    }
    definition = base;
  }
  return definition;
}

static void add_dimensions(cdl_library *library, cdl_field *field, const cdl_class *alias) {
  const cdl_expression **all = CDL_NEW(library, const cdl_expression *, field->rank + alias->rank);
  for (size_t i = 0; all && i < field->rank + alias->rank; i++) {
    all[i] = i < field->rank ? field->dimensions[i] : alias->dimensions[i - field->rank];
  }
  if (all) {
    field->dimensions = all;
    field->rank += alias->rank;
    field->sized_by = alias;
  }
}

static cdl_role role_of(const cdl_field *field, cdl_causality causality) {
  bool is_fixed = field->declaration->variability != CDL_VARIABLE;
  const cdl_class *definition = field->definition;
  if (field->type != CDL_UNKNOWN) {
    if (is_fixed || causality == CDL_ACAUSAL || field->type > CDL_BOOLEAN) {
      return is_fixed ? CDL_ROLE_PARAMETER : CDL_ROLE_NONE;
    }
    return causality == CDL_INPUT ? CDL_ROLE_INPUT : CDL_ROLE_OUTPUT;
  }
  if (!definition || definition->is_damaged || is_alias(definition)) {
    return CDL_ROLE_NONE;
  }
  if (definition->kind == CDL_RECORD) {
    return CDL_ROLE_RECORD;
  }
  return definition->kind <= CDL_MODEL && !is_fixed ? CDL_ROLE_BLOCK : CDL_ROLE_NONE;
}

void cdl_field_resolve(cdl_library *library, const cdl_field *unresolved) {
  cdl_field *field = (cdl_field *)unresolved;
  if (field->is_resolved) {
    return;
  }
  const cdl_component *declaration = field->declaration;
  cdl_causality causality = declaration->causality;
  field->is_resolved = true;
  field->first_of_type = field->modifier_count;
  field->dimensions = declaration->dimensions;
  field->rank = declaration->rank;
  field->type = cdl_predefined_type(declaration->class_name);
  const cdl_class *found = field->type == CDL_UNKNOWN
                               ? cdl_library_find(library, field->owner, declaration->class_name)
                               : NULL;
  for (int i = 0; found && is_alias(found) && i < LONGEST_LINEAGE; i++) {
    causality = causality == CDL_ACAUSAL ? found->causality : causality;
    insert_modifier(library, field, field->modifier_count, &found->bases->modifier, found);
    if (found->rank > 0) {
      add_dimensions(library, field, found);
    }
    field->type = cdl_predefined_type(found->bases->name);
    const cdl_class *base = field->type == CDL_UNKNOWN ? lookup_base(library, found, 0) : NULL;
    if (!base && field->type == CDL_UNKNOWN) {
      break;
    }
    found = base;
  }
  field->definition = found;
  field->type = found && found->kind == CDL_ENUMERATION ? CDL_ENUMERATED : field->type;
  field->role = role_of(field, causality);
  field->is_extension = cdl_marks_extension(declaration);
  field->is_delayed = field->owner->is_built_in && cdl_notes_say(declaration->notes, "delayed");
}

// Whatever is public in the constraining class must be in the new one, and be the same kind of
// thing.
static void check_constraint(cdl_library *library, const cdl_class *constraining,
                             const cdl_field *field) {
  const cdl_layout *wanted = cdl_outline_of(library, cdl_class_behind(library, constraining));
  const cdl_layout *given = cdl_outline_of(library, field->definition);
  for (size_t i = 0; wanted && given && !given->is_incomplete && i < wanted->field_count; i++) {
    const cdl_field *needed = &wanted->fields[i];
    if (!cdl_spend(library, 10)) {
      return;
    }
    const cdl_field *match = cdl_layout_field(given, needed->name);
    if (needed->is_protected) {
      continue;
    }
    cdl_field_resolve(library, needed);
    if (match) {
      cdl_field_resolve(library, match);
    }
    if (!match || match->is_protected || match->role != needed->role ||
        match->type != needed->type) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.redeclare",
                     field->declaration->class_place,
                     "'%s' cannot stand in for '%s', because it %s '%s'", field->definition->name,
                     constraining->name, match ? "has another kind of" : "has no", needed->name);
    }
  }
}

// The declaration that is kept has the condition and, unless it names its own, the dimensions and
// the constraint of the old one.
void field_redeclare(cdl_library *library, cdl_field *field, const cdl_component *declaration,
                     const cdl_class *owner) {
  const cdl_component *old = field->declaration;
  if (!old->is_replaceable) {
    cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.redeclare", declaration->place,
                   "'%s' is not replaceable", field->name);
  }
  const cdl_class *constraining = cdl_library_find(
      library, field->owner, old->constraint ? old->constraint->name : old->class_name);
  cdl_component *merged = CDL_NEW(library, cdl_component, 1);
  cdl_base *constraint = CDL_NEW(library, cdl_base, 1);
  if (!merged || !constraint) {
    return;
  }
  *merged = *declaration;
  merged->condition = old->condition;
  merged->is_protected = old->is_protected;
  merged->variability = merged->variability ? merged->variability : old->variability;
  merged->dimensions = merged->rank > 0 ? merged->dimensions : old->dimensions;
  merged->rank = merged->rank > 0 ? merged->rank : old->rank;
  merged->description = merged->description ? merged->description : old->description;
  merged->notes = merged->notes ? merged->notes : old->notes;
  // CDL, "Semantic Information": the constraining clause's may hold on, but never the instance's.
  constraint->notes = old->constraint ? old->constraint->notes : NULL;
  merged->semantics = cdl_note_argument(declaration->notes, "__cdl", "semantic")
                          ? declaration->notes
                          : constraint->notes;
  if (constraining && !merged->constraint) {
    constraint->name = cdl_join(library, ".", constraining->full_name, "");
    merged->constraint = constraint;
  }
  unresolve(library, field, field->replaceable_part);
  field->declaration = merged;
  field->owner = owner;
  field->replaceable_part = &declaration->modifier;
  cdl_field probe = *field;
  cdl_field_resolve(library, &probe);
  if (constraining && probe.definition && probe.role != CDL_ROLE_NONE) {
    check_constraint(library, constraining, &probe);
  }
}

const cdl_field *cdl_layout_field(const cdl_layout *layout, const char *name) {
  size_t index = layout ? name_index_get(&layout->index, name) : NAME_NOT_FOUND;
  return index == NAME_NOT_FOUND ? NULL : &layout->fields[index];
}

static cdl_field *field_named(cdl_layout *layout, const char *name) {
  return (cdl_field *)cdl_layout_field(layout, name);
}

static cdl_field *add_field(cdl_library *library, cdl_layout *layout, const cdl_field *field) {
  if (!cdl_index(library, &layout->index, field->name, layout->field_count)) {
    return NULL;
  }
  layout->fields[layout->field_count] = *field;
  return &layout->fields[layout->field_count++];
}

static void apply_modifier(cdl_library *library, cdl_field *field, const cdl_modifier *modifier,
                           const cdl_class *owner) {
  if (modifier->redeclared) {
    field_redeclare(library, field, modifier->redeclared, owner);
    modifier = &modifier->redeclared->modifier;
  }
  insert_modifier(library, field, 0, modifier, owner);
}

static void inherit(cdl_library *library, cdl_layout *layout, const cdl_layout *from,
                    const cdl_base *base) {
  layout->is_incomplete |= from->is_incomplete;
  for (size_t i = 0; i < from->lineage_count && cdl_spend(library, layout->lineage_count); i++) {
    bool is_new = true;
    for (size_t k = 0; k < layout->lineage_count; k++) {
      is_new = is_new && layout->lineage[k] != from->lineage[i];
    }
    if (is_new) {
      CDL_APPEND(library, layout->lineage, layout->lineage_count, from->lineage[i]);
    }
  }
  for (size_t i = 0; i < from->field_count; i++) {
    cdl_field *field = field_named(layout, from->fields[i].name)
                           ? NULL
                           : add_field(library, layout, &from->fields[i]);
    if (field) {
      unresolve(library, field, NULL);
      field->is_protected |= base->is_protected;
    }
  }
  for (size_t i = base->modifier.child_count; i-- > 0;) {
    cdl_field *field = field_named(layout, base->modifier.children[i].name);
    if (field) {
      apply_modifier(library, field, &base->modifier.children[i], layout->definition);
    }
  }
}

static void declare(cdl_library *library, cdl_layout *layout, const cdl_component *component) {
  const cdl_class *owner = layout->definition;
  cdl_field *field = field_named(layout, component->name);
  if (field && component->is_redeclared) {
    apply_modifier(library, field, &(cdl_modifier){.redeclared = component}, owner);
  } else if (!field) {
    cdl_field fresh = {.name = component->name,
                       .declaration = component,
                       .owner = owner,
                       .is_protected = component->is_protected};
    if (component->constraint) {
      insert_modifier(library, &fresh, 0, &component->constraint->modifier, owner);
      fresh.replaceable_part = &component->modifier;
    }
    insert_modifier(library, &fresh, 0, &component->modifier, owner);
    add_field(library, layout, &fresh);
  }
}

// NULL if the base is missing, or leads back to the class.
static const cdl_layout *base_outline(cdl_library *library, const cdl_class *derived,
                                      size_t index) {
  const cdl_class *base = lookup_base(library, derived, index);
  if (!base || base->is_damaged) {
    return NULL;
  }
  const cdl_layout *layout = NULL;
  cdl_place place = derived->bases[index].place;
  if (base->layout && base->layout->is_busy) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.class.circular", place, "'%s' extends itself",
                   base->full_name);
  } else if (library->shelves->depth >= LONGEST_LINEAGE / 2) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.limit", place,
                   "classes extend each other more than %d levels deep", LONGEST_LINEAGE / 2);
  } else {
    library->shelves->depth++;
    layout = cdl_outline_of(library, base);
    library->shelves->depth--;
  }
  return layout;
}

cdl_layout *cdl_outline_of(cdl_library *library, const cdl_class *definition) {
  if (definition->layout) {
    return library->report.is_out_of_memory ? NULL : definition->layout;
  }
  cdl_layout *layout = CDL_NEW(library, cdl_layout, 1);
  const cdl_layout **bases = CDL_NEW(library, const cdl_layout *, definition->base_count);
  if (!layout || !bases) {
    return NULL;
  }
  *layout = (cdl_layout){.definition = definition, .is_busy = true};
  ((cdl_class *)definition)->layout = layout;
  size_t room = definition->component_count;
  for (size_t i = 0; i < definition->base_count; i++) {
    bases[i] = base_outline(library, definition, i);
    room += bases[i] ? bases[i]->field_count : 0;
    layout->is_incomplete |= !bases[i];
  }
  layout->fields = CDL_NEW(library, cdl_field, room);
  for (size_t i = 0; layout->fields && i < definition->base_count; i++) {
    if (bases[i]) {
      inherit(library, layout, bases[i], &definition->bases[i]);
    }
  }
  for (size_t i = 0; layout->fields && i < definition->component_count; i++) {
    declare(library, layout, &definition->components[i]);
  }
  CDL_APPEND(library, layout->lineage, layout->lineage_count, definition);
  layout->is_busy = false;
  return library->report.is_out_of_memory ? NULL : layout;
}
