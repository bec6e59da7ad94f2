// Modelica 3.6, appendix A.2.7.
#include <math.h>

#include "base/number.h"
#include "cdl/parser.h"

enum { TALLEST_EXPRESSION = 500 };

static void push(scanner *in, const cdl_expression *operand) {
  buffer_add(&in->operands, (const void *)&operand, sizeof(void *));
}

// Makes a node of the operands that were pushed since the stack had the size `mark`.
static cdl_expression *reduce(scanner *in, cdl_form form, cdl_place place, size_t mark) {
  size_t count = (in->operands.size - mark) / sizeof(void *);
  const void *operands = count > 0 ? in->operands.data + mark : NULL;
  cdl_expression *node = in->has_failed || in->operands.failed
                             ? NULL
                             : cdl_expression_new(in->library, form, place, operands, count);
  in->operands.size = mark;
  if (!node) {
    scanner_fail(in, "out of memory");
  } else if (node->height > TALLEST_EXPRESSION) {
    scanner_fail(in, "this expression chains more than %d operations", TALLEST_EXPRESSION);
  }
  return in->has_failed ? NULL : node;
}

static cdl_expression *leaf(scanner *in, cdl_form form) {
  return reduce(in, form, in->token.place, in->operands.size);
}

static const cdl_expression *with_text(cdl_expression *node, const char *text) {
  if (node) {
    node->text = text;
  }
  return node;
}

// subscripts: "[" (":" | expression) { "," (":" | expression) } "]"
static void push_subscripts(scanner *in) {
  if (scanner_takes(in, "[")) {
    do {
      bool is_colon = scanner_sees(in, ":");
      push(in, is_colon ? leaf(in, CDL_COLON) : parse_expression(in));
      if (is_colon) {
        scanner_next(in);
      }
    } while (scanner_takes(in, ","));
    scanner_expect(in, "]");
  }
}

void parse_dimensions(scanner *in, const cdl_expression ***dimensions, size_t *rank) {
  if (scanner_sees(in, "[")) {
    size_t mark = in->operands.size;
    push_subscripts(in);
    const cdl_expression *list = reduce(in, CDL_ROW, in->token.place, mark);
    for (size_t i = 0; list && i < list->count; i++) {
      CDL_APPEND(in->library, *dimensions, *rank, list->operands[i]);
    }
  }
}

// reference: [ "." ] IDENT [ subscripts ] { "." IDENT [ subscripts ] }
const cdl_expression *parse_reference(scanner *in) {
  size_t mark = in->operands.size;
  cdl_place place = in->token.place;
  bool is_global = scanner_takes(in, ".");
  unsigned depth = in->depth;
  do {
    size_t part_mark = in->operands.size;
    cdl_place part_place = in->token.place;
    const char *name = scanner_take_name(in);
    push_subscripts(in);
    push(in, with_text(reduce(in, CDL_PART, part_place, part_mark), name));
  } while (scanner_takes(in, ".") && scanner_descend(in));
  in->depth = depth;
  cdl_expression *reference = reduce(in, CDL_REFERENCE, place, mark);
  if (reference) {
    reference->integer = is_global;
  }
  return reference;
}

// name: [ "." ] IDENT { "." IDENT }
const char *parse_dotted_name(scanner *in) {
  size_t mark = in->operands.size;
  buffer_add_string(&in->operands, scanner_takes(in, ".") ? "." : "");
  unsigned depth = in->depth;
  for (bool goes_on = true; goes_on && scanner_descend(in);) {
    if (in->token.kind != TOKEN_NAME) {
      scanner_fail_wanting(in, "a name");
    }
    buffer_add(&in->operands, in->token.text, in->token.length);
    scanner_next(in);
    goes_on = scanner_takes(in, ".");
    buffer_add_string(&in->operands, goes_on ? "." : "");
    goes_on = goes_on && !scanner_sees(in, "{") && !scanner_sees(in, "*");  // As in an import.
  }
  in->depth = depth;
  size_t length = in->operands.size - mark;
  in->operands.size = mark;
  return length > 0 ? cdl_keep(in->library, in->operands.data + mark, length) : "";
}

// iterator: IDENT [ "in" expression ]
const cdl_expression *parse_iterator(scanner *in) {
  size_t mark = in->operands.size;
  cdl_place place = in->token.place;
  const char *name = scanner_take_name(in);
  if (scanner_takes(in, "in")) {
    push(in, parse_expression(in));
  }
  return with_text(reduce(in, CDL_ITERATOR, place, mark), name);
}

static bool is_plain_name(const cdl_expression *node) {
  return node && node->form == CDL_REFERENCE && node->count == 1 && !node->integer &&
         node->operands[0]->count == 0;
}

// argument: [ IDENT "=" ] [ "function" ] expression
static const cdl_expression *parse_argument(scanner *in) {
  size_t mark = in->operands.size;
  scanner_takes(in, "function");
  const cdl_expression *first = parse_expression(in);
  if (!is_plain_name(first) || !scanner_takes(in, "=")) {
    return first;
  }
  scanner_takes(in, "function");
  push(in, parse_expression(in));
  return with_text(reduce(in, CDL_NAMED, first->place, mark), first->operands[0]->text);
}

// arguments: [ argument ( "for" iterator { "," iterator } | { "," argument } ) ] closer
static void push_arguments(scanner *in, const char *closer) {
  if (scanner_takes(in, closer)) {
    return;
  }
  size_t mark = in->operands.size;
  cdl_place place = in->token.place;
  push(in, parse_argument(in));
  if (scanner_takes(in, "for")) {
    do {
      push(in, parse_iterator(in));
    } while (scanner_takes(in, ","));
    push(in, reduce(in, CDL_FOR, place, mark));
  }
  while (scanner_takes(in, ",")) {
    push(in, parse_argument(in));
  }
  scanner_expect(in, closer);
}

static const cdl_expression *parse_call(scanner *in, const char *name, cdl_place place) {
  size_t mark = in->operands.size;
  scanner_expect(in, "(");
  push_arguments(in, ")");
  return with_text(reduce(in, CDL_CALL, place, mark), name);
}

static const cdl_expression *parse_reference_or_call(scanner *in) {
  const cdl_expression *reference = parse_reference(in);
  if (!reference || !scanner_sees(in, "(")) {
    return reference;
  }
  buffer name = {0};
  cdl_expression_print(reference, &name);
  const char *kept = cdl_keep_buffer(in->library, &name);
  buffer_free(&name);
  return parse_call(in, kept, reference->place);
}

// An integer too large for Modelica's Integer is a Real.
static const cdl_expression *parse_number(scanner *in) {
  cdl_expression *node = leaf(in, CDL_INTEGER_LITERAL);
  const token *number = &in->token;
  if (node && (!number_parse_signed(number->text, number->length, &node->integer) ||
               node->integer > -(int64_t)INT32_MIN)) {
    node->form = CDL_REAL_LITERAL;
    if (!number_parse_double(number->text, number->length, &node->real) || isinf(node->real)) {
      scanner_fail(in, "this number is too large");
    }
  }
  scanner_next(in);
  return in->has_failed ? NULL : node;
}

// matrix: "[" expression { "," expression } { ";" expression { "," expression } } "]"
static const cdl_expression *parse_matrix(scanner *in, cdl_place place) {
  size_t mark = in->operands.size;
  do {
    size_t row_mark = in->operands.size;
    cdl_place row_place = in->token.place;
    do {
      push(in, parse_expression(in));
    } while (scanner_takes(in, ","));
    push(in, reduce(in, CDL_ROW, row_place, row_mark));
  } while (scanner_takes(in, ";"));
  scanner_expect(in, "]");
  return reduce(in, CDL_MATRIX, place, mark);
}

// bracketed: "(" expression { "," expression } ")" [ subscripts ]
static const cdl_expression *parse_bracketed(scanner *in, cdl_place place) {
  size_t mark = in->operands.size;
  const cdl_expression *inside = parse_expression(in);
  if (scanner_sees(in, ",")) {
    for (push(in, inside); scanner_takes(in, ",");) {
      push(in, parse_expression(in));
    }
    inside = reduce(in, CDL_TUPLE, place, mark);
  }
  scanner_expect(in, ")");
  if (scanner_sees(in, "[")) {
    push(in, inside);
    push_subscripts(in);
    inside = reduce(in, CDL_INDEX, place, mark);
  }
  return in->has_failed ? NULL : inside;
}

static const cdl_expression *parse_keyword_primary(scanner *in) {
  token keyword = in->token;
  if (scanner_sees(in, "true") || scanner_sees(in, "false") || scanner_sees(in, "end")) {
    cdl_expression *node = leaf(in, scanner_sees(in, "end") ? CDL_END : CDL_BOOLEAN_LITERAL);
    if (node) {
      node->integer = scanner_sees(in, "true");
    }
    scanner_next(in);
    return node;
  }
  if (scanner_takes(in, "der") || scanner_takes(in, "initial") || scanner_takes(in, "pure")) {
    return parse_call(in, cdl_keep(in->library, keyword.text, keyword.length), keyword.place);
  }
  scanner_fail_wanting(in, "an expression");
  return NULL;
}

static const cdl_expression *parse_primary(scanner *in) {
  cdl_place place = in->token.place;
  if (in->token.kind == TOKEN_NUMBER) {
    return parse_number(in);
  }
  if (in->token.kind == TOKEN_STRING) {
    cdl_expression *node = leaf(in, CDL_STRING_LITERAL);
    return with_text(node, scanner_take_string(in));
  }
  if (in->token.kind == TOKEN_NAME || scanner_sees(in, ".")) {
    return parse_reference_or_call(in);
  }
  if (scanner_takes(in, "{")) {
    size_t mark = in->operands.size;
    push_arguments(in, "}");
    return reduce(in, CDL_ARRAY, place, mark);
  }
  if (scanner_takes(in, "[")) {
    return parse_matrix(in, place);
  }
  return scanner_takes(in, "(") ? parse_bracketed(in, place) : parse_keyword_primary(in);
}

// CDL_TUPLE if the token is no binary operator.
static cdl_form binary_operator(const scanner *in) {
  bool is_possible = in->token.length > 0 && strchr("oa<>=+-.*/^", in->token.text[0]);
  for (cdl_form form = CDL_OR; is_possible && form <= CDL_POWER_EACH; form++) {
    if (scanner_sees(in, cdl_operator_symbol(form))) {
      return form;
    }
  }
  return CDL_TUPLE;
}

static const cdl_expression *parse_operation(scanner *in, precedence loosest);

// Modelica allows a sign only at the start of a sum. Like its tools, this also reads `a * -b`.
static const cdl_expression *parse_unary(scanner *in, precedence loosest) {
  size_t mark = in->operands.size;
  cdl_place place = in->token.place;
  precedence after_sign = loosest > BINDS_AS_PRODUCT ? loosest : BINDS_AS_PRODUCT;
  if (scanner_takes(in, "not")) {
    push(in, parse_operation(in, BINDS_AS_RELATION));
    return reduce(in, CDL_NOT, place, mark);
  }
  if (scanner_takes(in, "-") || scanner_takes(in, ".-")) {
    push(in, parse_operation(in, after_sign));
    return reduce(in, CDL_NEGATE, place, mark);
  }
  return scanner_takes(in, "+") ? parse_operation(in, after_sign) : parse_primary(in);
}

// Operators group from the left. Relations and powers do not chain.
static const cdl_expression *parse_operation(scanner *in, precedence loosest) {
  const cdl_expression *left = scanner_descend(in) ? parse_unary(in, loosest) : NULL;
  for (cdl_form form; (form = binary_operator(in)) != CDL_TUPLE;) {
    precedence binds = cdl_precedence(form);
    if (binds < loosest) {
      break;
    }
    size_t mark = in->operands.size;
    cdl_place place = in->token.place;
    scanner_next(in);
    push(in, left);
    push(in, parse_operation(in, binds + 1));
    left = reduce(in, form, place, mark);
    if ((binds == BINDS_AS_RELATION || binds == BINDS_AS_POWER) &&
        cdl_precedence(binary_operator(in)) == binds) {
      scanner_fail(in, "%s cannot be chained without brackets",
                   binds == BINDS_AS_POWER ? "powers" : "comparisons");
    }
  }
  in->depth--;
  return in->has_failed ? NULL : left;
}

// if: "if" expression "then" expression { "elseif" expression "then" expression } "else" expression
static const cdl_expression *parse_if(scanner *in, cdl_place place) {
  size_t mark = in->operands.size;
  scanner_descend(in);
  do {
    push(in, parse_expression(in));
    scanner_expect(in, "then");
    push(in, parse_expression(in));
  } while (scanner_takes(in, "elseif"));
  scanner_expect(in, "else");
  push(in, parse_expression(in));
  in->depth--;
  return reduce(in, CDL_IF, place, mark);
}

// expression: if | operation [ ":" operation [ ":" operation ] ]
const cdl_expression *parse_expression(scanner *in) {
  cdl_place place = in->token.place;
  if (scanner_takes(in, "if")) {
    return parse_if(in, place);
  }
  const cdl_expression *first = parse_operation(in, BINDS_AS_OR);
  if (!scanner_sees(in, ":")) {
    return first;
  }
  size_t mark = in->operands.size;
  push(in, first);
  for (int i = 0; i < 2 && scanner_takes(in, ":"); i++) {
    push(in, parse_operation(in, BINDS_AS_OR));
  }
  return reduce(in, CDL_RANGE, place, mark);
}

const cdl_expression *cdl_expression_parse(cdl_library *library, const char *text, cdl_place place,
                                           costep_error *why) {
  scanner in;
  scanner_start(&in, library, bytes_of_string(text), place, false);
  const cdl_expression *result = parse_expression(&in);
  if (in.token.kind != TOKEN_END) {
    scanner_fail_wanting(&in, "an operator or the end");
  }
  scanner_finish(&in);
  if (in.has_failed) {
    error_set(why, COSTEP_MALFORMED, "%s", in.complaint);
    return NULL;
  }
  return result;
}
