// The rules that a class keeps or breaks whatever its parameters are.
#include "cdl/class_checks.h"
#include "cdl/shelves.h"

#define EXTENSION_ADVICE "a block that needs more is marked with __cdl(extensionBlock=true)"

suggestion guess_field(cdl_library *library, const cdl_layout *layout, const char *name,
                       bool wants_parameter) {
  suggestion guess = {.typed = name};
  for (size_t i = 0; layout && i < layout->field_count; i++) {
    const cdl_field *field = &layout->fields[i];
    bool is_wanted = wants_parameter == (field->declaration->variability != CDL_VARIABLE);
    if (is_wanted ? !cdl_suggest(library, &guess, field->name) : !cdl_spend(library, 1)) {
      break;
    }
  }
  return guess;
}

void report_unknown_member(cdl_library *library, const cdl_layout *layout, const char *kind,
                           const char *name, cdl_place place) {
  if (layout->is_incomplete || cdl_report_is_full(&library->report)) {
    return;
  }
  bool wants_connector = strcmp(kind, "connector") == 0;
  const cdl_class *definition = layout->definition;
  suggestion guess = guess_field(library, layout, name, !wants_connector);
  costep_error message;
  const char *successor = built_in_member_successor(definition, name);
  error_set(&message, COSTEP_MALFORMED, "'%s' has no %s '%s'",
            definition->elementary ? definition->elementary : definition->name, kind, name);
  if (successor) {
    error_append(&message, "; it is now called '%s'", successor);
  } else {
    suggestion_append(&guess, &message);
  }
  cdl_report_add(&library->report, CDL_BROKEN,
                 wants_connector ? "cdl.connector.unknown" : "cdl.parameter.unknown", place, "%s",
                 message.message);
}

static void explain_missing_role(cdl_library *library, const cdl_field *field) {
  const cdl_class *definition = field->definition;
  const cdl_component *declaration = field->declaration;
  cdl_report *report = &library->report;
  if (field->type != CDL_UNKNOWN) {
    cdl_report_add(report, CDL_BROKEN, "cdl.subset.variable", declaration->place,
                   "'%s' is a variable, but CDL has only parameters, constants, blocks and the "
                   "connectors of CDL.Interfaces",
                   field->name);
  } else if (definition && definition->is_short && !lookup_base(library, definition, 0)) {
    lookup_require_base(library, definition, 0);
  } else if (definition && definition->is_short) {
    cdl_report_add(report, CDL_BROKEN, "cdl.class.circular", definition->place,
                   "'%s' is defined by itself", definition->full_name);
  } else if (definition && !definition->is_damaged) {
    cdl_report_add(report, CDL_BROKEN, "cdl.class.kind", declaration->class_place,
                   "'%s' is a %s that cannot be the class of a %s in CDL", declaration->class_name,
                   cdl_kind_name(definition->kind),
                   declaration->variability == CDL_VARIABLE ? "block or a connector" : "parameter");
  }
}

static void check_connector(cdl_library *library, const cdl_field *field) {
  const cdl_component *declaration = field->declaration;
  cdl_report *report = &library->report;
  if (field->is_protected) {
    cdl_report_add(report, CDL_DEPARTURE, "cdl.connector.protected", declaration->place,
                   "the connector '%s' must be public", field->name);
  }
  if (declaration->causality != CDL_ACAUSAL) {
    cdl_report_add(report, CDL_DEPARTURE, "cdl.connector.class", declaration->place,
                   "'%s' must be declared as CDL.Interfaces.%s%s", field->name,
                   cdl_type_name(field->type), field->role == CDL_ROLE_INPUT ? "Input" : "Output");
  }
  const cdl_expression *fallback = cdl_note_value(declaration->notes, "__cdl", "default");
  if (fallback && field->role == CDL_ROLE_OUTPUT) {
    cdl_report_add(report, CDL_DEPARTURE, "cdl.annotation.default", fallback->place,
                   "'%s' is an output, and only inputs have a default", field->name);
  }
}

static void check_enumeration(cdl_library *library, const cdl_class *definition) {
  cdl_layout *layout = cdl_outline_of(library, definition);
  if (!layout || layout->is_checked) {
    return;
  }
  layout->is_checked = true;
  for (size_t i = 0; i < definition->literal_count; i++) {
    const char *name = definition->literals[i].name;
    if (cdl_class_member(library, definition, name) != i) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.name.duplicate", definition->place,
                     "'%s' has the literal '%s' twice", definition->name, name);
    }
  }
}

void field_check(cdl_library *library, const cdl_field *field) {
  const cdl_component *declaration = field->declaration;
  cdl_report *report = &library->report;
  cdl_field_resolve(library, field);
  if (cdl_report_is_full(report)) {
    return;
  }
  if (cdl_predefined_type(declaration->class_name) == CDL_UNKNOWN) {
    cdl_library_require(library, field->owner, declaration->class_name, declaration->class_place);
  }
  if (declaration->constraint &&
      cdl_predefined_type(declaration->constraint->name) == CDL_UNKNOWN) {
    cdl_library_require(library, field->owner, declaration->constraint->name,
                        declaration->constraint->place);
  }
  if (declaration->is_inner || declaration->is_outer) {
    cdl_report_add(report, declaration->is_outer ? CDL_BROKEN : CDL_DEPARTURE,
                   "cdl.subset.inner_outer", declaration->place, "'%s' is not part of CDL",
                   declaration->is_outer ? "outer" : "inner");
  }
  if (field->rank > 2) {
    cdl_report_add(report, CDL_DEPARTURE, "cdl.subset.dimensions", declaration->place,
                   "'%s' has %zu dimensions, and CDL allows two", field->name, field->rank);
  }
  if (field->role == CDL_ROLE_NONE) {
    explain_missing_role(library, field);
  } else if (cdl_is_connector(field)) {
    check_connector(library, field);
  } else if (field->role == CDL_ROLE_RECORD) {
    cdl_report_add(report, CDL_DEPARTURE, "cdl.subset.record", declaration->class_place,
                   "'%s' is a record, and records are not part of CDL", field->name);
  } else if (field->type == CDL_ENUMERATED) {
    check_enumeration(library, field->definition);
  }
}

static void check_base_modifiers(cdl_library *library, const cdl_base *base,
                                 const cdl_layout *layout) {
  for (size_t i = 0; layout && i < base->modifier.child_count; i++) {
    const cdl_modifier *child = &base->modifier.children[i];
    if (child->is_break) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.subset.break", child->place,
                     "'break' is not part of CDL");
    } else if (child->redeclared_class) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.redeclare", child->place,
                     "CDL can redeclare instances, but not the class '%s'", child->name);
    } else if (!cdl_layout_field(layout, child->name)) {
      report_unknown_member(library, layout, "parameter", child->name, child->place);
    }
  }
}

// Icons and other classes that declare nothing do not count as a base.
static void check_bases(cdl_library *library, const cdl_class *definition) {
  size_t counted = 0;
  for (size_t i = 0; i < definition->base_count; i++) {
    const cdl_base *base = &definition->bases[i];
    const cdl_class *found = lookup_base(library, definition, i);
    lookup_require_base(library, definition, i);
    if (!found || found->is_damaged) {
      continue;
    }
    const cdl_layout *layout = cdl_outline_of(library, found);
    check_base_modifiers(library, base, layout);
    if ((found->elementary || found->is_extension) && !definition->is_short) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.extends.kind", base->place,
                     "'%s' is an %s block, and only a composite one can be extended", found->name,
                     found->elementary ? "elementary" : "extension");
    } else if (layout && layout->field_count > 0 && ++counted == 2) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.extends.several", base->place,
                     "'%s' extends a second class, and CDL allows one", definition->name);
    }
  }
}

static void check_equations(cdl_library *library, const cdl_class *definition) {
  cdl_report *report = &library->report;
  if (definition->assertion_place.line > 0) {
    cdl_report_add(
        report, CDL_DEPARTURE, "cdl.subset.assert", definition->assertion_place,
        "'assert' is not part of CDL, and is tested only on parameters; CDL has Utilities.Assert");
  }
  for (size_t i = 0; i < definition->connection_count; i++) {
    if (definition->connections[i].control_count > 0) {
      cdl_report_add(report, CDL_DEPARTURE, "cdl.subset.control", definition->connections[i].place,
                     "CDL does not allow 'connect' inside 'for' or 'if'");
    }
  }
}

// A component that did not become a field has the name of another.
static void check_names(cdl_library *library, const cdl_layout *layout) {
  const cdl_class *definition = layout->definition;
  for (size_t i = 0; i < definition->component_count; i++) {
    const cdl_component *component = &definition->components[i];
    const cdl_field *field = cdl_layout_field(layout, component->name);
    if (field && field->declaration != component && !component->is_redeclared) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.name.duplicate", component->place,
                     "'%s' is already declared in '%s'", component->name, field->owner->name);
    }
  }
}

const cdl_layout *cdl_extension_layout_of(cdl_library *library, const cdl_class *definition) {
  const cdl_layout *layout = cdl_outline_of(library, definition);
  for (size_t i = 0; layout && i < layout->field_count && cdl_spend(library, 1); i++) {
    const cdl_field *field = &layout->fields[i];
    bool was_resolved = field->is_resolved;
    cdl_field_resolve(library, field);
    if (!was_resolved && !field->is_protected && field->declaration->variability == CDL_PARAMETER) {
      field_check(library, field);
    }
  }
  return layout;
}

// A class with equations of its own gets one complaint, and not another for each variable.
static bool check_is_foreign(cdl_library *library, const cdl_layout *layout) {
  for (size_t i = 0; i < layout->lineage_count; i++) {
    const cdl_class *ancestor = layout->lineage[i];
    if (ancestor->foreign) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.subset.equation", ancestor->foreign_place,
                     "'%s' is not CDL, because it has %s; " EXTENSION_ADVICE, ancestor->name,
                     ancestor->foreign);
      return true;
    }
  }
  return false;
}

const cdl_layout *cdl_layout_of(cdl_library *library, const cdl_class *definition) {
  cdl_layout *layout = cdl_outline_of(library, definition);
  if (!layout || layout->is_checked) {
    return layout;
  }
  layout->is_checked = true;
  layout->is_foreign = !definition->is_extension && check_is_foreign(library, layout);
  if (definition->is_extension || layout->is_foreign) {
    return cdl_extension_layout_of(library, definition);
  }
  for (size_t i = 0; i < layout->lineage_count && !cdl_report_is_full(&library->report); i++) {
    cdl_spend(library,
              layout->lineage[i]->connection_count + 8 * layout->lineage[i]->component_count);
    const cdl_layout *ancestor = cdl_outline_of(library, layout->lineage[i]);
    check_bases(library, layout->lineage[i]);
    check_equations(library, layout->lineage[i]);
    if (ancestor) {
      check_names(library, ancestor);
    }
  }
  check_notes(library, definition->notes, definition, NULL);
  for (size_t i = 0; i < layout->field_count; i++) {
    const cdl_field *field = &layout->fields[i];
    field_check(library, field);
    check_notes(library, field->declaration->notes, definition, field->definition);
  }
  return library->report.is_out_of_memory ? NULL : layout;
}
