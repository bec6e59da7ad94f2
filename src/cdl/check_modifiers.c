// Whether each modifier names something that is there, and that it may change.
#include "cdl/class_checks.h"
#include "cdl/workshop.h"

static const char *const attribute_names[] = {"quantity",  "start",      "fixed",       "min",
                                              "max",       "unit",       "displayUnit", "nominal",
                                              "unbounded", "stateSelect"};

// How many of those, from the first, a type has.
static const size_t attribute_counts[] = {[CDL_REAL] = COUNT_OF(attribute_names),
                                          [CDL_INTEGER] = 5,
                                          [CDL_BOOLEAN] = 3,
                                          [CDL_STRING] = 3,
                                          [CDL_ENUMERATED] = 5};

static complaint at_modifier(cdl_grade grade, const char *rule, const cdl_modifier *modifier) {
  return (complaint){.grade = grade, .rule = rule, .place = modifier->place};
}

static void check_children(cdl_netlist *netlist, const cdl_layout *layout,
                           const cdl_modifier *parent) {
  for (size_t i = 0; i < parent->child_count && workshop_spend(netlist, 20); i++) {
    const cdl_modifier *child = &parent->children[i];
    const cdl_field *field = cdl_layout_field(layout, child->name);
    if (child->is_break) {
      complain(netlist, at_modifier(CDL_BROKEN, "cdl.subset.break", child),
               "'break' is not part of CDL");
    } else if (child->redeclared_class) {
      complain(netlist, at_modifier(CDL_BROKEN, "cdl.redeclare", child),
               "CDL can redeclare instances, but not the class '%s'", child->name);
    } else if (!field) {
      report_unknown_member(netlist->library, layout, "parameter", child->name, child->place);
    } else if (field->is_protected && !parent->is_copy) {
      complain(netlist, at_modifier(CDL_DEPARTURE, "cdl.protected", child),
               "'%s' is protected in '%s'", child->name, layout->definition->name);
    }
  }
}

void check_instance_modifiers(cdl_netlist *netlist, const cdl_instance *instance) {
  for (const layer *each = instance->layers; each; each = each->next) {
    if (!each->modifier->is_copy) {
      check_children(netlist, instance->layout, each->modifier);
    }
  }
}

// What the modifiers of a member have set so far. The last is the value.
typedef struct claims {
  const cdl_modifier *modifier[COUNT_OF(attribute_names) + 1];
  const cdl_modifier *list[COUNT_OF(attribute_names) + 1];  // The one in whose brackets it stands.
} claims;

static void claim(cdl_netlist *netlist, const layer_cursor *cursor, claims *made, size_t what,
                  const layer *by, const cdl_modifier *list) {
  const cdl_modifier *stronger = made->modifier[what];
  bool is_attribute = what < COUNT_OF(attribute_names);
  if (!stronger) {
    made->modifier[what] = by->modifier;
    made->list[what] = list;
  } else if (list && made->list[what] == list) {
    complain(netlist, at_modifier(CDL_DEPARTURE, "cdl.modifier.duplicate", by->modifier),
             "'%s' is given a value twice", by->modifier->name);
  } else if (by->is_final && !(made->list[what] && made->list[what]->is_copy)) {
    complain(netlist, at_modifier(CDL_DEPARTURE, "cdl.final", stronger),
             "%s%s%s'%s' is final, so it cannot be changed", is_attribute ? "the " : "",
             is_attribute ? attribute_names[what] : "", is_attribute ? " of " : "",
             cursor->field->name);
  }
}

static void check_attribute(cdl_netlist *netlist, const layer_cursor *cursor, claims *made,
                            const cdl_modifier *child) {
  const cdl_field *field = cursor->field;
  for (size_t i = 0; i < attribute_counts[field->type]; i++) {
    if (*child->name == *attribute_names[i] && strcmp(child->name, attribute_names[i]) == 0) {
      layer by = layer_of_child(&cursor->found, child);
      claim(netlist, cursor, made, i, &by, cursor->found.modifier);
      return;
    }
  }
  workshop_spend(netlist, 20 * strlen(child->name));
  const char *meant =
      costep_nearest_name(child->name, attribute_names, attribute_counts[field->type]);
  complain(netlist, at_modifier(CDL_DEPARTURE, "cdl.attribute.unknown", child),
           "%s has no attribute '%s'%s%s%s", cdl_type_name(field->type), child->name,
           meant ? "; did you mean '" : "", meant ? meant : "", meant ? "'?" : "");
}

static void check_value(cdl_netlist *netlist, const layer_cursor *cursor, claims *made) {
  const cdl_field *field = cursor->field;
  const cdl_modifier *modifier = cursor->found.modifier;
  if (field->role == CDL_ROLE_PARAMETER) {
    claim(netlist, cursor, made, COUNT_OF(attribute_names), &cursor->found,
          cursor->is_outer ? cursor->outer->modifier : NULL);
  } else if (field->role == CDL_ROLE_BLOCK) {
    complain(netlist, at_modifier(CDL_BROKEN, "cdl.type", modifier),
             "'%s' is a block, so it cannot be given a value", field->name);
  } else if (cdl_is_connector(field) &&
             (cursor->is_outer || !cdl_instance_is_leaf(cursor->instance))) {
    complain(netlist, at_modifier(CDL_BROKEN, "cdl.connector.binding", modifier),
             "the connector '%s' gets its signal from 'connect', and cannot be given a value",
             field->name);
  }
}

void check_member_modifiers(cdl_netlist *netlist, cdl_instance *instance,
                            const cdl_member *member) {
  const cdl_field *field = member->field;
  bool is_removed_block = field->role == CDL_ROLE_BLOCK && member->presence == CDL_REMOVED;
  layer_cursor cursor = {.instance = instance, .field = field};
  if (field->role == CDL_ROLE_NONE || !layer_next(&cursor) ||
      (!cursor.is_outer && field->owner->is_built_in)) {
    return;
  }
  claims made = {0};
  do {
    const cdl_modifier *modifier = cursor.found.modifier;
    if (cursor.is_outer && field->declaration->is_final && field->role == CDL_ROLE_BLOCK) {
      complain(netlist, at_modifier(CDL_DEPARTURE, "cdl.final", modifier),
               "'%s' is final, so it cannot be changed", field->name);
    }
    if (modifier->value) {
      check_value(netlist, &cursor, &made);
    }
    for (size_t i = 0;
         field->type != CDL_UNKNOWN && i < modifier->child_count && workshop_spend(netlist, 20);
         i++) {
      check_attribute(netlist, &cursor, &made, &modifier->children[i]);
    }
    const cdl_layout *layout =
        is_removed_block ? cdl_outline_of(netlist->library, field->definition) : NULL;
    if (layout) {
      check_children(netlist, layout, modifier);
    }
  } while (workshop_spend(netlist, 4) && layer_next(&cursor));
}
