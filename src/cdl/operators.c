// Modelica 3.6, sections 3.4 to 3.6 and 10.6. An Integer has 32 bits, so a double holds it exactly.
#include <math.h>

#include "cdl/evaluate.h"
#include "cdl/parser.h"

enum { LONGEST_STRING = 1000000 };

bool number_store(const context *in, const cdl_expression *at, cdl_type type, double number,
                  cdl_scalar *to) {
  if (!isfinite(number)) {
    (void)domain_fault(in, at, "the result of this is not a finite number");
    return false;
  }
  if (type != CDL_REAL && (number < INT32_MIN || number > INT32_MAX)) {
    (void)domain_fault(in, at, "the result %.0f is too large for an Integer", number);
    return false;
  }
  *to = type == CDL_REAL ? (cdl_scalar){.real = number} : (cdl_scalar){.integer = (int64_t)number};
  return true;
}

static cdl_value misfit(const context *in, const char *rule, const cdl_expression *node,
                        const cdl_value *operands) {
  return fault(in, rule, node, "'%s' cannot take %s%s%s", cdl_operator_symbol(node->form),
               describe(&operands[0]).text, node->count > 1 ? " and " : "",
               node->count > 1 ? describe(&operands[1]).text : "");
}

static cdl_value compare(const context *in, const cdl_expression *node, const cdl_value *operands) {
  const cdl_value *a = &operands[0];
  const cdl_value *b = &operands[1];
  if (a->shape.rank + b->shape.rank > 0) {
    return misfit(in, "cdl.size", node, operands);
  }
  if (!(is_numeric(a->type) && is_numeric(b->type)) &&
      (a->type != b->type || a->enumeration != b->enumeration)) {
    return misfit(in, "cdl.type", node, operands);
  }
  if (a->type == CDL_ENUMERATED && a->enumeration->is_unordered && node->form < CDL_EQUAL) {
    return domain_fault(in, node, "the order of the literals of '%s' is not known",
                        a->enumeration->name);
  }
  if (a->type == CDL_STRING) {
    workshop_spend(in->netlist, strlen(a->items->string) / 64);
  }
  int order = a->type == CDL_STRING
                  ? strcmp(a->items->string, b->items->string)
                  : (cdl_number(a, 0) > cdl_number(b, 0)) - (cdl_number(a, 0) < cdl_number(b, 0));
  // In the order of the forms.
  const bool results[] = {(order < 0), order <= 0, (order > 0), order >= 0, order == 0, order != 0};
  return boolean_value(results[node->form - CDL_LESS]);
}

static double calculate(cdl_form form, double a, double b) {
  switch (form) {
  case CDL_NOT:
    return a == 0;
  case CDL_NEGATE:
    return 0 - a;
  case CDL_OR:
    return a != 0 || b != 0;
  case CDL_ADD:
  case CDL_ADD_EACH:
    return a + b;
  case CDL_SUBTRACT:
  case CDL_SUBTRACT_EACH:
    return a - b;
  case CDL_DIVIDE:
  case CDL_DIVIDE_EACH:
    return a / b;
  case CDL_POWER:
  case CDL_POWER_EACH:
    return pow(a, b);
  default:
    return a * b;
  }
}

// A vector on the left counts as a row, and one on the right as a column.
static cdl_value multiply_arrays(const context *in, const cdl_expression *node,
                                 const cdl_value *operands, cdl_type type) {
  const cdl_shape *a = &operands[0].shape;
  const cdl_shape *b = &operands[1].shape;
  cdl_value like = {.type = type, .shape = SCALAR_SHAPE};
  size_t inner = b->sizes[0];
  size_t columns = b->rank == 2 ? b->sizes[1] : 1;
  if (a->rank > 2 || b->rank > 2 || a->sizes[a->rank - 1] != inner) {
    return misfit(in, "cdl.size", node, operands);
  }
  if (!workshop_spend(in->netlist, (uint64_t)a->count * columns) ||
      (a->rank == 2 && !shape_extend(in, node, &like.shape, a->sizes[0])) ||
      (b->rank == 2 && !shape_extend(in, node, &like.shape, columns))) {
    return UNKNOWN_VALUE;
  }
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &like, &items);
  for (size_t i = 0; items && columns > 0 && i < like.shape.count; i++) {
    double sum = 0;
    for (size_t k = 0; k < inner; k++) {
      sum += cdl_number(&operands[0], i / columns * inner + k) *
             cdl_number(&operands[1], k * columns + i % columns);
    }
    if (!number_store(in, node, type, sum, &items[i])) {
      return UNKNOWN_VALUE;
    }
  }
  return result;
}

// Whether the operator works on these element by element.
static bool shapes_fit(cdl_form form, const cdl_shape *a, const cdl_shape *b) {
  switch (form) {
  case CDL_DIVIDE:
    return b->rank == 0;
  case CDL_POWER:
    return a->rank + b->rank == 0;
  case CDL_OR:
  case CDL_AND:
  case CDL_ADD:
  case CDL_SUBTRACT:
    return cdl_shapes_are_equal(a, b);
  default:
    return a->rank == 0 || b->rank == 0 || cdl_shapes_are_equal(a, b);
  }
}

// CDL_UNKNOWN if the operator does not take such operands.
static cdl_type result_type(cdl_form form, cdl_type a, cdl_type b) {
  if (form == CDL_NOT || form == CDL_OR || form == CDL_AND) {
    return a == CDL_BOOLEAN && b == CDL_BOOLEAN ? CDL_BOOLEAN : CDL_UNKNOWN;
  }
  if (!is_numeric(a) || !is_numeric(b)) {
    return CDL_UNKNOWN;
  }
  bool keeps_integers = form <= CDL_MULTIPLY || form == CDL_MULTIPLY_EACH;
  return keeps_integers && a == CDL_INTEGER && b == CDL_INTEGER ? CDL_INTEGER : CDL_REAL;
}

static cdl_value join_strings(const context *in, const cdl_expression *node, const char *a,
                              const char *b) {
  size_t length = strlen(a) + strlen(b);
  if (length > LONGEST_STRING) {
    return fault(in, "cdl.limit", node, "this String is longer than the limit of %d bytes",
                 LONGEST_STRING);
  }
  char *joined = WORKSHOP_NEW(in->netlist, char, length + 1);
  if (!joined) {
    return UNKNOWN_VALUE;
  }
  stpcpy(stpcpy(joined, a), b);
  return scalar_new(in, CDL_STRING, (cdl_scalar){.string = joined});
}

cdl_value operate(const context *in, const cdl_expression *node, const cdl_value *operands) {
  const cdl_value *a = &operands[0];
  const cdl_value *b = &operands[1];
  cdl_form form = node->form;
  if (cdl_precedence(form) == BINDS_AS_RELATION) {
    return compare(in, node, operands);
  }
  if (form == CDL_ADD && a->type == CDL_STRING && b->type == CDL_STRING &&
      a->shape.rank + b->shape.rank == 0) {
    return join_strings(in, node, a->items->string, b->items->string);
  }
  cdl_value like = {.type = result_type(form, a->type, b->type),
                    .shape = a->shape.rank > 0 ? a->shape : b->shape};
  if (like.type == CDL_UNKNOWN) {
    return misfit(in, "cdl.type", node, operands);
  }
  if (form == CDL_MULTIPLY && a->shape.rank > 0 && b->shape.rank > 0) {
    return multiply_arrays(in, node, operands, like.type);
  }
  if (!shapes_fit(form, &a->shape, &b->shape)) {
    return misfit(in, "cdl.size", node, operands);
  }
  if (like.type == CDL_BOOLEAN && like.shape.rank == 0) {
    return boolean_value(calculate(form, cdl_number(a, 0), cdl_number(b, 0)) != 0);
  }
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &like, &items);
  for (size_t i = 0; items && i < like.shape.count; i++) {
    double right = cdl_number(b, b->shape.rank > 0 ? i : 0);
    if (right == 0 && (form == CDL_DIVIDE || form == CDL_DIVIDE_EACH)) {
      return domain_fault(in, node, "this divides by zero");
    }
    double number = calculate(form, cdl_number(a, a->shape.rank > 0 ? i : 0), right);
    if (!number_store(in, node, like.type, number, &items[i])) {
      return UNKNOWN_VALUE;
    }
  }
  return result;
}
