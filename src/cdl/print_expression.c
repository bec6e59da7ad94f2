#include "base/number.h"
#include "cdl/parser.h"

void cdl_print_string(const char *text, buffer *out) {
  buffer_add_char(out, '"');
  while (*text && cdl_text_has_room(out)) {
    size_t length = strcspn(text, "\"\\\r");
    buffer_add(out, text, length);
    text += length;
    if (*text) {  // A reader would take a carriage return for the end of a line.
      buffer_add(out, (char[]){'\\', (char)(*text == '\r' ? 'r' : *text)}, 2);
      text++;
    }
  }
  buffer_add_char(out, '"');
}

static void print_real(double real, buffer *out) {
  printed_number number = number_text(real);
  buffer_add_string(out, number.text);
  buffer_add_string(out, strpbrk(number.text, ".en") ? "" : ".0");
}

static void print_operand(const cdl_expression *operand, precedence loosest, buffer *out) {
  bool is_bracketed = cdl_precedence(operand->form) < loosest;
  buffer_add_string(out, is_bracketed ? "(" : "");
  cdl_expression_print(operand, out);
  buffer_add_string(out, is_bracketed ? ")" : "");
}

// The operands from `first` on, after the first of the three marks, with the second between them.
static void print_list(const cdl_expression *node, size_t first, const char *opener,
                       const char *separator, const char *closer, buffer *out) {
  buffer_add_string(out, opener);
  for (size_t i = first; i < node->count && !out->failed; i++) {
    buffer_add_string(out, i > first ? separator : "");
    print_operand(node->operands[i], node->form == CDL_RANGE ? BINDS_AS_OR : BINDS_AS_IF, out);
  }
  buffer_add_string(out, closer);
}

static void print_if(const cdl_expression *node, buffer *out) {
  for (size_t i = 0; i < node->count; i++) {
    const char *word = i % 2 == 1 ? " then " : i + 1 < node->count ? " elseif " : " else ";
    buffer_add_string(out, i == 0 ? "if " : word);
    print_operand(node->operands[i], i + 1 < node->count ? BINDS_AS_RANGE : BINDS_AS_IF, out);
  }
}

static void print_operation(const cdl_expression *node, buffer *out) {
  precedence binds = cdl_precedence(node->form);
  const char *symbol = cdl_operator_symbol(node->form);
  bool is_tight = node->form == CDL_NEGATE || (binds > BINDS_AS_SUM && *symbol != '.');
  if (node->count == 2) {
    bool chains = binds != BINDS_AS_RELATION && binds != BINDS_AS_POWER;
    print_operand(node->operands[0], chains ? binds : binds + 1, out);
    buffer_add_string(out, is_tight ? "" : " ");
  }
  buffer_add_string(out, symbol);
  buffer_add_string(out, is_tight ? "" : " ");
  print_operand(node->operands[node->count - 1], binds + 1, out);
}

void cdl_expression_print(const cdl_expression *expression, buffer *out) {
  if (!cdl_text_has_room(out)) {
    return;
  }
  switch (expression->form) {
  case CDL_INTEGER_LITERAL:
    buffer_add_signed(out, expression->integer);
    break;
  case CDL_REAL_LITERAL:
    print_real(expression->real, out);
    break;
  case CDL_BOOLEAN_LITERAL:
    buffer_add_string(out, expression->integer ? "true" : "false");
    break;
  case CDL_STRING_LITERAL:
    cdl_print_string(expression->text, out);
    break;
  case CDL_REFERENCE:
    print_list(expression, 0, expression->integer ? "." : "", ".", "", out);
    break;
  case CDL_PART:
    buffer_add_string(out, expression->text);
    if (expression->count > 0) {
      print_list(expression, 0, "[", ",", "]", out);
    }
    break;
  case CDL_COLON:
    buffer_add_string(out, ":");
    break;
  case CDL_END:
    buffer_add_string(out, "end");
    break;
  case CDL_CALL:
    buffer_add_string(out, expression->text);
    print_list(expression, 0, "(", ", ", ")", out);
    break;
  case CDL_NAMED:
    buffer_add_string(out, expression->text);
    print_list(expression, 0, "=", "", "", out);
    break;
  case CDL_FOR:
    cdl_expression_print(expression->operands[0], out);
    print_list(expression, 1, " for ", ", ", "", out);
    break;
  case CDL_ITERATOR:
    buffer_add_string(out, expression->text);
    print_list(expression, 0, expression->count > 0 ? " in " : "", "", "", out);
    break;
  case CDL_ARRAY:
    print_list(expression, 0, "{", ", ", "}", out);
    break;
  case CDL_MATRIX:
    print_list(expression, 0, "[", "; ", "]", out);
    break;
  case CDL_ROW:
    print_list(expression, 0, "", ", ", "", out);
    break;
  case CDL_INDEX:
    buffer_add_char(out, '(');
    cdl_expression_print(expression->operands[0], out);
    print_list(expression, 1, ")[", ",", "]", out);
    break;
  case CDL_IF:
    print_if(expression, out);
    break;
  case CDL_RANGE:
    print_list(expression, 0, "", ":", "", out);
    break;
  case CDL_TUPLE:
    print_list(expression, 0, "(", ", ", ")", out);
    break;
  default:
    print_operation(expression, out);
  }
}
