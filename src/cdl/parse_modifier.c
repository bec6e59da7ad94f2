// Modifications, descriptions and annotations. Modelica 3.6, appendices A.2.5 and A.2.7.
#include "cdl/parser.h"

enum { MOST_NOTES = 100 };

// description: [ STRING { "+" STRING } ]
const char *parse_description(scanner *in) {
  if (in->token.kind != TOKEN_STRING) {
    return NULL;
  }
  const char *first = scanner_take_string(in);
  if (!scanner_sees(in, "+")) {
    return first;
  }
  buffer whole = {0};
  for (buffer_add_string(&whole, first); scanner_takes(in, "+");) {
    buffer_add_string(&whole, scanner_take_string(in));
  }
  const char *kept = cdl_keep_buffer(in->library, &whole);
  buffer_free(&whole);
  return kept;
}

static void parse_redeclaration(scanner *in, cdl_modifier *argument) {
  cdl_class holder = {0};
  parse_element(in, &holder, false, true);
  if (holder.component_count > 0) {
    argument->redeclared = holder.components;
    argument->name = holder.components->name;
    argument->place = holder.components->place;
  } else if (holder.class_count > 0) {
    argument->redeclared_class = holder.classes[0];
    argument->name = holder.classes[0]->name;
  }
}

// named: IDENT ( "." named | [ modification ] description )
static void parse_named(scanner *in, cdl_modifier *argument, bool is_final) {
  argument->place = in->token.place;
  argument->name = scanner_take_name(in);
  if (scanner_descend(in) && scanner_takes(in, ".")) {
    cdl_modifier *inner = CDL_PUSH(in->library, argument->children, argument->child_count);
    if (inner) {
      parse_named(in, inner, is_final);
    }
  } else {
    argument->is_final = is_final;
    parse_modification(in, argument);
    argument->description = parse_description(in);
  }
  in->depth--;
}

// argument: [ "redeclare" ] [ "each" ] [ "final" ] ( named | element )
static void parse_argument(scanner *in, cdl_modifier *argument) {
  *argument = (cdl_modifier){.name = "", .place = in->token.place};
  if (scanner_takes(in, "break")) {
    argument->is_break = true;
    while (in->token.kind != TOKEN_END && !scanner_sees(in, ",") && !scanner_sees(in, ")")) {
      scanner_skip_argument(in);
    }
    return;
  }
  bool is_redeclared = scanner_takes(in, "redeclare");
  argument->is_each = scanner_takes(in, "each");
  bool is_final = scanner_takes(in, "final");
  argument->is_each |= scanner_takes(in, "each");
  if (is_redeclared || scanner_sees(in, "replaceable")) {
    argument->is_final = is_final;
    parse_redeclaration(in, argument);
  } else {
    parse_named(in, argument, is_final);
  }
}

// modification: [ "(" [ argument { "," argument } ] ")" ] [ ( "=" | ":=" ) expression ]
void parse_modification(scanner *in, cdl_modifier *modifier) {
  if (scanner_takes(in, "(") && !scanner_takes(in, ")")) {
    do {
      cdl_modifier argument;
      parse_argument(in, &argument);
      CDL_APPEND(in->library, modifier->children, modifier->child_count, argument);
    } while (scanner_takes(in, ","));
    if (!scanner_takes(in, ")")) {
      scanner_fail_wanting(in, "',' or ')'");
    }
  }
  if (scanner_takes(in, "=") || scanner_takes(in, ":=")) {
    modifier->is_break = scanner_takes(in, "break");
    modifier->value = modifier->is_break ? NULL : parse_expression(in);
  }
}

static const cdl_modifier *parse_note_tree(scanner *in) {
  cdl_modifier *tree = CDL_NEW(in->library, cdl_modifier, 1);
  if (tree) {
    parse_argument(in, tree);
  }
  return tree;
}

static cdl_note *parse_note(scanner *in) {
  token name = in->token;
  cdl_note *note = CDL_NEW(in->library, cdl_note, 1);
  if (!note || (name.kind != TOKEN_NAME && name.kind != TOKEN_KEYWORD)) {
    scanner_fail_wanting(in, "the name of an annotation");
    return NULL;
  }
  note->name = cdl_keep(in->library, name.text, name.length);
  note->place = name.place;
  if (scanner_sees(in, "__cdl") || scanner_sees(in, "experiment")) {
    note->parsed = parse_note_tree(in);
  } else {
    scanner_skip_argument(in);
  }
  note->text = (costep_bytes){(const uint8_t *)name.text, (size_t)(in->taken - name.text)};
  return in->has_failed ? NULL : note;
}

static void parse_notes(scanner *in, cdl_note **notes) {
  size_t count = 0;
  do {
    for (; *notes; notes = &(*notes)->next) {
      count++;
    }
    if (count >= MOST_NOTES) {
      scanner_fail(in, "this has more than the limit of %d annotations", MOST_NOTES);
    }
    *notes = parse_note(in);
  } while (scanner_takes(in, ","));
}

// comment: description [ "annotation" "(" [ note { "," note } ] ")" ]
void parse_comment(scanner *in, const char **description, cdl_note **notes) {
  const char *text = parse_description(in);
  *description = text ? text : *description;
  if (scanner_takes(in, "annotation")) {
    scanner_expect(in, "(");
    if (!scanner_sees(in, ")")) {
      parse_notes(in, notes);
    }
    scanner_expect(in, ")");
  }
}

bool cdl_notes_add(cdl_library *library, cdl_note **notes, const char *text, cdl_place place) {
  scanner in;
  cdl_note *added = NULL;
  scanner_start(&in, library, bytes_of_string(cdl_keep(library, text, strlen(text))), place, false);
  parse_notes(&in, &added);
  scanner_finish(&in);
  if (in.has_failed || in.token.kind != TOKEN_END) {
    return false;
  }
  while (*notes) {
    notes = &(*notes)->next;
  }
  *notes = added;
  return true;
}

const cdl_modifier *cdl_note_parse(cdl_library *library, const cdl_note *note) {
  if (note->parsed) {
    return note->parsed;
  }
  scanner in;
  scanner_start(&in, library, note->text, note->place, false);
  const cdl_modifier *tree = parse_note_tree(&in);
  scanner_finish(&in);
  return in.has_failed || in.token.kind != TOKEN_END ? NULL : tree;
}
