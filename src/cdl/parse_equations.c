// Sections of equations and of statements. Connections are kept, and the rest is stepped over.
// Modelica 3.6, appendix A.2.6.
#include "cdl/parser.h"

// The loops and conditions around an equation, from the innermost out.
typedef struct control {
  const cdl_expression *expression;
  const struct control *outer;
  size_t count;
} control;

static void parse_list(scanner *in, cdl_class *owner, const control *around);

static control nest(const control *outer, const cdl_expression *expression) {
  return (control){expression, outer, outer ? outer->count + 1 : 1};
}

static bool sees_list_end(const scanner *in) {
  static const char *const ends[] = {"end",       "equation", "algorithm", "initial",  "public",
                                     "protected", "external", "else",      "elsewhen", "elseif"};
  for (size_t i = 0; in->token.kind == TOKEN_KEYWORD && i < COUNT_OF(ends); i++) {
    if (scanner_sees(in, ends[i])) {
      return true;
    }
  }
  return in->token.kind == TOKEN_END;
}

// connection: "connect" "(" reference "," reference ")" comment
static void parse_connection(scanner *in, cdl_class *owner, const control *around,
                             cdl_place place) {
  cdl_connection connection = {.place = place};
  scanner_expect(in, "(");
  connection.ends[0] = parse_reference(in);
  scanner_expect(in, ",");
  connection.ends[1] = parse_reference(in);
  scanner_expect(in, ")");
  parse_comment(in, &connection.description, &connection.notes);
  if (around) {
    connection.control_count = around->count;
    connection.controls = CDL_NEW(in->library, const cdl_expression *, around->count);
    for (; connection.controls && around; around = around->outer) {
      connection.controls[around->count - 1] = around->expression;
    }
  }
  CDL_APPEND(in->library, owner->connections, owner->connection_count, connection);
}

// for: "for" iterator { "," iterator } "loop" list "end" "for"
static void parse_for(scanner *in, cdl_class *owner, const control *around) {
  control loop = nest(around, parse_iterator(in));
  if (scanner_descend(in) && scanner_takes(in, ",")) {
    parse_for(in, owner, &loop);
  } else {
    scanner_expect(in, "loop");
    parse_list(in, owner, &loop);
    scanner_expect(in, "end");
    scanner_expect(in, "for");
  }
  in->depth--;
}

// branches: expression "then" list [ "elseif" branches | "else" list ]
static void parse_branches(scanner *in, cdl_class *owner, const control *around) {
  cdl_place place = in->token.place;
  const cdl_expression *condition = parse_expression(in);
  control branch = nest(around, condition);
  scanner_descend(in);
  if (!scanner_takes(in, "loop")) {
    scanner_expect(in, "then");
  }
  parse_list(in, owner, &branch);
  branch.expression = cdl_expression_new(in->library, CDL_NOT, place, &condition, 1);
  if (scanner_takes(in, "elseif") || scanner_takes(in, "elsewhen")) {
    parse_branches(in, owner, &branch);
  } else if (scanner_takes(in, "else")) {
    parse_list(in, owner, &branch);
  }
  in->depth--;
}

static void skip_to_semicolon(scanner *in) {
  for (size_t depth = 0; in->token.kind != TOKEN_END; scanner_next(in)) {
    if (depth == 0 && (scanner_sees(in, ";") || scanner_sees(in, "end"))) {
      return;
    }
    depth += scanner_sees(in, "[");
    depth -= depth > 0 && scanner_sees(in, "]");
  }
}

// assertion: "assert" "(" expression "," expression [ "," expression ] ")"
static void parse_assertion(scanner *in, cdl_class *owner, const control *around) {
  if (owner->assertion_place.line == 0) {
    owner->assertion_place = in->token.place;
  }
  const cdl_expression *call = parse_expression(in);
  if (call && call->form == CDL_CALL && call->count >= 2 && !around) {
    CDL_APPEND(in->library, owner->assertions, owner->assertion_count, call);
  }
}

static void parse_equation(scanner *in, cdl_class *owner, const control *around) {
  token first = in->token;
  if (scanner_takes(in, "connect")) {
    parse_connection(in, owner, around, first.place);
    return;
  }
  if (scanner_sees(in, "annotation")) {
    parse_comment(in, &owner->description, &owner->notes);
    return;
  }
  if (scanner_takes(in, "for")) {
    parse_for(in, owner, around);
  } else if (scanner_takes(in, "if") || scanner_takes(in, "when") || scanner_takes(in, "while")) {
    if (*first.text == 'w') {
      parse_mark_foreign(owner, "a 'when' or a 'while'", first.place);
    }
    parse_branches(in, owner, around);
    scanner_expect(in, "end");
    scanner_expect(in, cdl_keep(in->library, first.text, first.length));
  } else if (scanner_sees(in, "assert")) {
    parse_assertion(in, owner, around);
  } else {
    parse_mark_foreign(owner, "an equation that is no 'connect'", first.place);
    skip_to_semicolon(in);
  }
  cdl_note *notes = NULL;
  parse_comment(in, &(const char *){NULL}, &notes);
}

static void parse_list(scanner *in, cdl_class *owner, const control *around) {
  while (!sees_list_end(in)) {
    if (!scanner_takes(in, ";")) {
      parse_equation(in, owner, around);
      parse_item_end(in);
    }
  }
}

void parse_equations(scanner *in, cdl_class *owner) {
  parse_list(in, owner, NULL);
}
