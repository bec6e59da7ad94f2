// The class tree as CDL text.
#include "cdl/class.h"

enum { INDENT = 2, WIDEST_MODIFIERS = 60, DEEPEST_INDENT = 20 };

static void print_component(const cdl_component *component, int indent, buffer *out);
static void print_definition(const cdl_class *definition, int indent, buffer *out);

static void start_line(int indent, buffer *out) {
  buffer_printf(out, "\n%*s", indent, "");
}

static void print_if(bool condition, const char *text, buffer *out) {
  buffer_add_string(out, condition ? text : "");
}

static void print_dimensions(const cdl_expression *const *dimensions, size_t rank, buffer *out) {
  for (size_t i = 0; i < rank; i++) {
    buffer_add_string(out, i == 0 ? "[" : ", ");
    cdl_expression_print(dimensions[i], out);
  }
  print_if(rank > 0, "]", out);
}

static void print_description(const char *description, buffer *out) {
  if (description && *description) {
    buffer_add_char(out, ' ');
    cdl_print_string(description, out);
  }
}

static void print_notes(const cdl_note *notes, int indent, buffer *out) {
  for (const cdl_note *note = notes; note && cdl_text_has_room(out); note = note->next) {
    print_if(note != notes, ",", out);
    start_line(note == notes ? indent : indent + INDENT, out);
    print_if(note == notes, "annotation (", out);
    buffer_add(out, note->text.data, note->text.size);
  }
  print_if(notes, ")", out);
}

static void print_modification(const cdl_modifier *modifier, int indent, buffer *out);

static void print_argument(const cdl_modifier *argument, int indent, buffer *out) {
  print_if(argument->redeclared || argument->redeclared_class, "redeclare ", out);
  print_if(argument->is_each, "each ", out);
  print_if(argument->is_final, "final ", out);
  if (argument->redeclared) {
    print_component(argument->redeclared, indent, out);
  } else if (argument->redeclared_class) {
    print_definition(argument->redeclared_class, indent, out);
  } else {
    buffer_add_string(out, argument->name);
    print_modification(argument, indent, out);
    print_description(argument->description, out);
  }
}

// With a negative indent they stay on one line.
static void print_arguments(const cdl_modifier *modifier, int indent, buffer *out) {
  for (size_t i = 0; i < modifier->child_count; i++) {
    buffer_add_string(out, i == 0 ? "(" : indent < 0 ? ", " : ",");
    if (indent >= 0) {
      start_line(indent + INDENT, out);
    }
    print_argument(&modifier->children[i], indent < 0 ? indent : indent + INDENT, out);
  }
  print_if(modifier->child_count > 0, ")", out);
}

static void print_modification(const cdl_modifier *modifier, int indent, buffer *out) {
  size_t start = out->size;
  print_arguments(modifier, -1, out);
  if (indent >= 0 && indent < DEEPEST_INDENT && out->size - start > WIDEST_MODIFIERS) {
    out->size = start;
    print_arguments(modifier, indent, out);
  }
  if (modifier->value) {
    buffer_add_string(out, modifier->name ? "=" : " = ");
    cdl_expression_print(modifier->value, out);
  }
}

static void print_causality(cdl_causality causality, buffer *out) {
  print_if(causality == CDL_INPUT, "input ", out);
  print_if(causality == CDL_OUTPUT, "output ", out);
}

static void print_component(const cdl_component *component, int indent, buffer *out) {
  print_if(component->is_final, "final ", out);
  print_if(component->is_inner, "inner ", out);
  print_if(component->is_outer, "outer ", out);
  print_if(component->is_replaceable, "replaceable ", out);
  print_if(component->variability == CDL_PARAMETER, "parameter ", out);
  print_if(component->variability == CDL_CONSTANT, "constant ", out);
  print_causality(component->causality, out);
  buffer_printf(out, "%s %s", component->class_name, component->name);
  print_dimensions(component->dimensions, component->rank, out);
  print_modification(&component->modifier, indent, out);
  if (component->condition) {
    buffer_add_string(out, " if ");
    cdl_expression_print(component->condition, out);
  }
  if (component->constraint) {
    buffer_printf(out, " constrainedby %s", component->constraint->name);
    print_modification(&component->constraint->modifier, indent, out);
  }
  print_description(component->description, out);
  print_notes(component->notes, indent + INDENT, out);
}

static void print_connection(const cdl_connection *connection, int indent, buffer *out) {
  for (size_t i = 0; i < connection->control_count; i++) {
    bool is_loop = connection->controls[i]->form == CDL_ITERATOR;
    buffer_add_string(out, is_loop ? "for " : "if ");
    cdl_expression_print(connection->controls[i], out);
    buffer_add_string(out, is_loop ? " loop " : " then ");
  }
  buffer_add_string(out, "connect(");
  cdl_expression_print(connection->ends[0], out);
  buffer_add_string(out, ", ");
  cdl_expression_print(connection->ends[1], out);
  buffer_add_char(out, ')');
  print_description(connection->description, out);
  print_notes(connection->notes, indent + INDENT, out);
  for (size_t i = connection->control_count; i-- > 0;) {
    buffer_add_string(out,
                      connection->controls[i]->form == CDL_ITERATOR ? "; end for" : "; end if");
  }
}

// Starts the line of an element, after `protected` or `public` if that changes.
static void start_element(bool is_protected, bool *was_protected, int indent, buffer *out) {
  if (is_protected != *was_protected) {
    start_line(indent, out);
    buffer_add_string(out, is_protected ? "protected" : "public");
    *was_protected = is_protected;
  }
  start_line(indent + INDENT, out);
}

static void print_elements(const cdl_class *definition, int indent, buffer *out) {
  bool is_protected = false;
  for (size_t i = 0; i < definition->import_count; i++) {
    const cdl_import *import = &definition->imports[i];
    bool is_renamed = import->alias && strcmp(import->alias, cdl_last_name(import->name)) != 0;
    start_line(indent + INDENT, out);
    buffer_printf(out, "import %s%s%s%s;", is_renamed ? import->alias : "", is_renamed ? " = " : "",
                  import->name, import->alias ? "" : ".*");
  }
  for (size_t i = 0; i < definition->base_count; i++) {
    start_element(definition->bases[i].is_protected, &is_protected, indent, out);
    buffer_printf(out, "extends %s", definition->bases[i].name);
    print_modification(&definition->bases[i].modifier, indent + INDENT, out);
    buffer_add_char(out, ';');
  }
  for (size_t i = 0; i < definition->class_count; i++) {
    start_element(definition->classes[i]->is_protected, &is_protected, indent, out);
    print_definition(definition->classes[i], indent + INDENT, out);
    buffer_add_string(out, ";\n");
  }
  for (size_t i = 0; i < definition->component_count && cdl_text_has_room(out); i++) {
    start_element(definition->components[i].is_protected, &is_protected, indent, out);
    print_if(definition->components[i].is_redeclared, "redeclare ", out);
    print_component(&definition->components[i], indent + INDENT, out);
    buffer_add_char(out, ';');
  }
}

static void print_composition(const cdl_class *definition, int indent, buffer *out) {
  print_description(definition->description, out);
  print_elements(definition, indent, out);
  if (definition->connection_count > 0) {
    start_line(indent, out);
    buffer_add_string(out, "equation");
  }
  for (size_t i = 0; i < definition->connection_count; i++) {
    start_line(indent + INDENT, out);
    print_connection(&definition->connections[i], indent + INDENT, out);
    buffer_add_char(out, ';');
  }
  cdl_note mark = {.text = bytes_of_string("__cdl(extensionBlock=true)"),
                   .next = definition->notes};
  bool lacks_mark = definition->is_extension && !cdl_notes_mark_extension(definition->notes);
  print_notes(lacks_mark ? &mark : definition->notes, indent + INDENT, out);
  print_if(lacks_mark || definition->notes, ";", out);
  start_line(indent, out);
  buffer_printf(out, "end %s", definition->name);
}

static void print_definition(const cdl_class *definition, int indent, buffer *out) {
  print_if(definition->is_replaceable, "replaceable ", out);
  print_if(definition->is_encapsulated, "encapsulated ", out);
  print_if(definition->is_partial, "partial ", out);
  buffer_printf(out, "%s %s", cdl_kind_name(definition->kind), definition->name);
  if (definition->kind == CDL_ENUMERATION) {
    buffer_add_string(out, " = enumeration(");
    for (size_t i = 0; i < definition->literal_count; i++) {
      print_if(i > 0, ",", out);
      start_line(indent + INDENT, out);
      buffer_add_string(out, definition->literals[i].name);
      print_description(definition->literals[i].description, out);
    }
    buffer_add_char(out, ')');
  } else if (definition->is_short) {
    buffer_add_string(out, " = ");
    print_causality(definition->causality, out);
    buffer_add_string(out, definition->bases[0].name);
    print_dimensions(definition->dimensions, definition->rank, out);
    print_modification(&definition->bases[0].modifier, indent, out);
  } else {
    print_composition(definition, indent, out);
    return;
  }
  print_description(definition->description, out);
  print_notes(definition->notes, indent + INDENT, out);
}

const char *cdl_kind_name(cdl_kind kind) {
  static const char *const names[] = {
      [CDL_BLOCK] = "block",   [CDL_MODEL] = "model",      [CDL_PACKAGE] = "package",
      [CDL_TYPE] = "type",     [CDL_ENUMERATION] = "type", [CDL_CONNECTOR] = "connector",
      [CDL_RECORD] = "record", [CDL_FUNCTION] = "function"};
  return names[kind];
}

void cdl_class_print(const cdl_class *definition, bool as_file, buffer *out) {
  if (as_file) {
    const char *package = definition->parent ? definition->parent->full_name : "";
    buffer_printf(out, "within%s%s;\n", *package ? " " : "", package);
  }
  print_definition(definition, 0, out);
  buffer_add_string(out, ";\n");
}
