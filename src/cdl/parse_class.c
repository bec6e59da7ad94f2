// Files, classes and their elements. Modelica 3.6, appendices A.2.1 to A.2.4.
#include "cdl/parser.h"

enum { MOST_SYNTAX_ERRORS = 10 };

typedef struct prefixes {
  bool is_final, is_protected, is_replaceable, is_redeclared, is_inner, is_outer;
} prefixes;

void parse_mark_foreign(cdl_class *owner, const char *what, cdl_place place) {
  if (!owner->foreign) {
    owner->foreign = what;
    owner->foreign_place = place;
  }
}

static void report_failure(scanner *in) {
  if (in->has_failed && in->complaint[0]) {
    cdl_report_add(&in->library->report, CDL_BROKEN, "cdl.syntax", in->culprit.place, "%s",
                   in->complaint);
    in->complaint[0] = 0;
    in->is_hopeless |= ++in->error_count == MOST_SYNTAX_ERRORS || in->culprit.kind == TOKEN_END;
  }
}

void parse_item_end(scanner *in) {
  bool is_whole = !in->has_failed;
  if (scanner_takes(in, ";")) {
    return;
  }
  // A semicolon that is missing at the end of a line is reported there, and nothing is skipped.
  bool is_forgotten = is_whole && in->token.place.line > in->taken_place.line;
  scanner_fail_wanting(in, "';'");
  cdl_place culprit_place = in->culprit.place;
  in->culprit.place = is_forgotten ? in->taken_place : culprit_place;
  report_failure(in);
  in->culprit.place = culprit_place;
  if (!in->is_hopeless) {
    scanner_resume(in);
    while (!is_forgotten && in->token.kind != TOKEN_END && !scanner_takes(in, ";")) {
      scanner_next(in);
    }
  }
}

// base: name [ modification ]
static cdl_base parse_base(scanner *in) {
  cdl_base base = {.place = in->token.place};
  base.name = parse_dotted_name(in);
  base.modifier.place = base.place;
  parse_modification(in, &base.modifier);
  return base;
}

// import: "import" ( IDENT "=" name | name [ ".*" | "." "{" IDENT { "," IDENT } "}" ] )
static void parse_import(scanner *in, cdl_class *owner) {
  cdl_library *library = in->library;
  cdl_import import = {.place = in->token.place};
  import.name = parse_dotted_name(in);
  if (scanner_takes(in, "{")) {
    const char *package = import.name;
    do {
      import.alias = scanner_take_name(in);
      import.name = cdl_join(library, package, "", import.alias);
      CDL_APPEND(library, owner->imports, owner->import_count, import);
    } while (scanner_takes(in, ","));
    scanner_expect(in, "}");
    return;
  }
  if (scanner_takes(in, "=")) {
    import.alias = import.name;
    import.name = parse_dotted_name(in);
  } else if (*import.name && scanner_takes(in, "*")) {
    import.name = cdl_keep(library, import.name, strlen(import.name) - 1);
  } else if (!scanner_takes(in, ".*")) {
    import.alias = cdl_last_name(import.name);
  }
  CDL_APPEND(library, owner->imports, owner->import_count, import);
}

static cdl_causality parse_causality(scanner *in) {
  if (scanner_takes(in, "input")) {
    return CDL_INPUT;
  }
  return scanner_takes(in, "output") ? CDL_OUTPUT : CDL_ACAUSAL;
}

// constraint: "constrainedby" base comment
static const cdl_base *parse_constraint(scanner *in, const char **description, cdl_note **notes) {
  cdl_base *base = scanner_takes(in, "constrainedby") ? CDL_NEW(in->library, cdl_base, 1) : NULL;
  if (base) {
    *base = parse_base(in);
    parse_comment(in, description, &base->notes);
    while (*notes) {
      notes = &(*notes)->next;
    }
    *notes = base->notes;
  }
  return base;
}

// declaration: IDENT [ subscripts ] [ modification ] [ "if" expression ] comment [ constraint ]
static void parse_declaration(scanner *in, cdl_class *owner, const cdl_component *clause) {
  cdl_component component = *clause;
  component.place = component.modifier.place = in->token.place;
  component.name = scanner_take_name(in);
  component.dimensions = NULL;
  component.rank = 0;
  parse_dimensions(in, &component.dimensions, &component.rank);
  for (size_t i = 0; i < clause->rank; i++) {
    CDL_APPEND(in->library, component.dimensions, component.rank, clause->dimensions[i]);
  }
  parse_modification(in, &component.modifier);
  component.condition = scanner_takes(in, "if") ? parse_expression(in) : NULL;
  parse_comment(in, &component.description, &component.notes);
  component.constraint = parse_constraint(in, &component.description, &component.notes);
  CDL_APPEND(in->library, owner->components, owner->component_count, component);
}

// components: [ "flow" | "stream" ] [ "discrete" | "parameter" | "constant" ]
//             [ "input" | "output" ] name [ subscripts ] declaration { "," declaration }
static void parse_components(scanner *in, cdl_class *owner, prefixes said, bool is_in_modifier) {
  cdl_component clause = {.is_final = said.is_final,
                          .is_protected = said.is_protected,
                          .is_replaceable = said.is_replaceable,
                          .is_redeclared = said.is_redeclared,
                          .is_inner = said.is_inner,
                          .is_outer = said.is_outer};
  (void)(scanner_takes(in, "flow") || scanner_takes(in, "stream"));
  if (scanner_takes(in, "parameter")) {
    clause.variability = CDL_PARAMETER;
  } else if (scanner_takes(in, "constant")) {
    clause.variability = CDL_CONSTANT;
  } else {
    scanner_takes(in, "discrete");
  }
  clause.causality = parse_causality(in);
  if (scanner_sees(in, "connect")) {
    scanner_fail(in, "'connect' must come after the keyword 'equation'");
  }
  clause.class_place = in->token.place;
  clause.class_name = parse_dotted_name(in);
  parse_dimensions(in, &clause.dimensions, &clause.rank);
  do {
    parse_declaration(in, owner, &clause);
  } while (!is_in_modifier && scanner_takes(in, ","));
}

// enumeration: "enumeration" "(" ( ":" | [ IDENT comment { "," IDENT comment } ] ) ")"
static void parse_enumeration(scanner *in, cdl_class *definition) {
  definition->kind = CDL_ENUMERATION;
  scanner_expect(in, "(");
  if (!scanner_takes(in, ":") && !scanner_sees(in, ")")) {
    do {
      cdl_literal literal = {.name = scanner_take_name(in)};
      cdl_note *notes = NULL;
      parse_comment(in, &literal.description, &notes);
      CDL_APPEND(in->library, definition->literals, definition->literal_count, literal);
    } while (scanner_takes(in, ","));
  }
  scanner_expect(in, ")");
}

// short: "=" ( enumeration | "der" "(" ... ")" | [ "input" | "output" ] name [ subscripts ]
//              [ modification ] ) comment
static void parse_short_class(scanner *in, cdl_class *definition) {
  if (scanner_takes(in, "enumeration")) {
    parse_enumeration(in, definition);
  } else if (scanner_sees(in, "der")) {
    parse_expression(in);
  } else {
    definition->is_short = true;
    definition->causality = parse_causality(in);
    cdl_base base = {.place = in->token.place, .modifier.place = in->token.place};
    base.name = parse_dotted_name(in);
    parse_dimensions(in, &definition->dimensions, &definition->rank);
    parse_modification(in, &base.modifier);
    CDL_APPEND(in->library, definition->bases, definition->base_count, base);
  }
  parse_comment(in, &definition->description, &definition->notes);
}

// item: import comment | "extends" base comment | annotation | element
static void parse_item(scanner *in, cdl_class *owner, bool is_protected) {
  const char *description = NULL;
  cdl_note *notes = NULL;
  if (scanner_takes(in, "import")) {
    parse_import(in, owner);
    parse_comment(in, &description, &notes);
  } else if (scanner_takes(in, "extends")) {
    cdl_base base = parse_base(in);
    base.is_protected = is_protected;
    CDL_APPEND(in->library, owner->bases, owner->base_count, base);
    parse_comment(in, &description, &notes);
  } else if (scanner_sees(in, "annotation")) {
    parse_comment(in, &description, &owner->notes);
  } else if (scanner_sees(in, "external")) {
    parse_mark_foreign(owner, "an external function", in->token.place);
    while (in->token.kind != TOKEN_END && !scanner_sees(in, ";")) {
      scanner_next(in);
    }
  } else {
    parse_element(in, owner, is_protected, false);
  }
}

// composition: { "public" | "protected" | [ "initial" ] ( "equation" | "algorithm" ) list |
//                item ";" }
static void parse_composition(scanner *in, cdl_class *owner) {
  bool is_protected = false;
  while (in->token.kind != TOKEN_END && !scanner_sees(in, "end")) {
    cdl_place place = in->token.place;
    bool is_initial = scanner_takes(in, "initial");
    if (scanner_takes(in, "algorithm")) {
      parse_mark_foreign(owner, "an algorithm section", place);
      parse_equations(in, owner);
    } else if (scanner_takes(in, "equation")) {
      parse_equations(in, owner);
    } else if (is_initial) {
      scanner_fail_wanting(in, "'equation' or 'algorithm'");
    } else if (scanner_sees(in, "public") || scanner_sees(in, "protected")) {
      is_protected = scanner_sees(in, "protected");
      scanner_next(in);
    } else if (!scanner_takes(in, ";")) {
      parse_item(in, owner, is_protected);
      parse_item_end(in);
    }
  }
}

// Takes the words before a class's name. Yields false if there are none.
static bool parse_class_prefixes(scanner *in, cdl_class *definition) {
  static const struct {
    const char *word;
    cdl_kind kind;
  } kinds[] = {
      {"operator", CDL_PACKAGE},     {"block", CDL_BLOCK},         {"model", CDL_MODEL},
      {"class", CDL_MODEL},          {"package", CDL_PACKAGE},     {"type", CDL_TYPE},
      {"expandable", CDL_CONNECTOR}, {"connector", CDL_CONNECTOR}, {"record", CDL_RECORD},
      {"pure", CDL_FUNCTION},        {"impure", CDL_FUNCTION},     {"function", CDL_FUNCTION}};
  definition->is_encapsulated = scanner_takes(in, "encapsulated");
  definition->is_partial = scanner_takes(in, "partial");
  bool is_class = false;
  for (size_t i = 0; in->token.kind == TOKEN_KEYWORD && i < COUNT_OF(kinds); i++) {
    if (scanner_takes(in, kinds[i].word)) {
      definition->kind = kinds[i].kind;
      is_class = true;
    }
  }
  return is_class;
}

static void parse_body(scanner *in, cdl_class *definition) {
  definition->description = parse_description(in);
  parse_composition(in, definition);
}

static void skim_body(scanner *in, cdl_class *definition, size_t column) {
  const char *start = in->taken;
  scanner_skip_to_end(in, column);
  definition->unread = (costep_bytes){(const uint8_t *)start, (size_t)(in->token.text - start)};
}

void parse_unread(cdl_library *library, cdl_class *definition) {
  scanner in;
  scanner_start(&in, library, definition->unread, definition->place, true);
  in.skims = true;
  definition->unread = (costep_bytes){0};
  parse_body(&in, definition);
  scanner_finish(&in);
}

// class: IDENT short | [ "extends" ] IDENT [ modification ] description composition "end" IDENT
static void parse_class(scanner *in, cdl_class *owner, cdl_class start) {
  cdl_class *definition = CDL_NEW(in->library, cdl_class, 1);
  if (!definition) {
    scanner_fail(in, "out of memory");
    return;
  }
  *definition = start;
  bool extends_namesake = scanner_takes(in, "extends");
  definition->place = in->token.place;
  definition->name = scanner_take_name(in);
  if (extends_namesake) {
    parse_mark_foreign(definition, "'extends' before its name", definition->place);
    parse_modification(in, &(cdl_modifier){0});
  }
  if (scanner_takes(in, "=")) {
    parse_short_class(in, definition);
  } else {
    if (in->skims) {
      skim_body(in, definition, start.place.column);
    } else {
      parse_body(in, definition);
    }
    scanner_expect(in, "end");
    if (!scanner_takes(in, definition->name)) {
      scanner_fail_wanting(in, cdl_join(in->library, "'end ", definition->name, "'"));
    }
  }
  definition->is_extension = cdl_notes_mark_extension(definition->notes);
  CDL_APPEND(in->library, owner->classes, owner->class_count, definition);
  parse_constraint(in, &definition->description, &definition->notes);
}

// element: [ "redeclare" ] [ "final" ] [ "inner" ] [ "outer" ] [ "replaceable" ]
//          ( class | components )
void parse_element(scanner *in, cdl_class *owner, bool is_protected, bool is_in_modifier) {
  prefixes said = {.is_protected = is_protected};
  said.is_redeclared = scanner_takes(in, "redeclare") || is_in_modifier;
  said.is_final = scanner_takes(in, "final");
  said.is_inner = scanner_takes(in, "inner");
  said.is_outer = scanner_takes(in, "outer");
  said.is_replaceable = scanner_takes(in, "replaceable");
  cdl_class start = {.place = in->token.place,
                     .is_replaceable = said.is_replaceable,
                     .is_protected = is_protected};
  if (scanner_descend(in) && parse_class_prefixes(in, &start)) {
    parse_class(in, owner, start);
  } else {
    parse_components(in, owner, said, is_in_modifier);
  }
  in->depth--;
}

// file: [ "within" [ name ] ";" ] { [ "final" ] class ";" }
cdl_class parse_file(cdl_library *library, const char *path, costep_bytes text) {
  cdl_class file = {0};
  scanner in;
  scanner_start(&in, library, text, (cdl_place){.file = path, .line = 1}, true);
  file.place = in.token.place;
  if (scanner_takes(&in, "within")) {
    file.name = scanner_sees(&in, ";") ? "" : parse_dotted_name(&in);
    parse_item_end(&in);
  }
  do {
    cdl_class start = {0};
    scanner_takes(&in, "final");
    if (parse_class_prefixes(&in, &start)) {
      parse_class(&in, &file, start);
    } else if (in.error_count == 0) {
      scanner_fail_wanting(&in, "'block', 'model', 'package' or 'type'");
    } else {
      break;
    }
    scanner_expect(&in, ";");
  } while (in.token.kind != TOKEN_END);
  report_failure(&in);
  scanner_finish(&in);
  file.is_damaged = in.error_count > 0 || library->report.is_out_of_memory;
  return file;
}
