#include "cdl/evaluate.h"

#include <math.h>
#include <stdlib.h>

enum { STEPS_OF_NODE = 4, STEPS_OF_TURN = 8 };

// The depth keeps the stack under a megabyte. Following a name takes more of it than an operation.
enum { DEEPEST_EVALUATION = 1000, DEPTH_OF_NAME = 4 };

// For what decides sizes and conditions.
static cdl_value evaluate_structural(const context *in, const cdl_expression *expression) {
  context inner = *in;
  inner.demand = DEMAND_STRUCTURAL;
  return evaluate(&inner, expression);
}

static bool is_scalar_of(const context *in, const cdl_expression *at, const cdl_value *found,
                         cdl_type type, const char *purpose) {
  if (found->type != CDL_UNKNOWN && (found->type != type || found->shape.rank > 0)) {
    (void)fault(in, "cdl.type", at, "%s must be %s, but this is %s", purpose, cdl_type_name(type),
                describe(found).text);
    return false;
  }
  return found->type == type;
}

bool evaluate_size(const context *in, const cdl_expression *expression, uint32_t *size) {
  cdl_value found = evaluate_structural(in, expression);
  if (!is_scalar_of(in, expression, &found, CDL_INTEGER, "a size")) {
    return false;
  }
  if (found.items->integer < 0) {
    (void)fault(in, "cdl.size", expression, "a size cannot be negative, but this is %lld",
                (long long)found.items->integer);
    return false;
  }
  *size = (uint32_t)found.items->integer;
  return true;
}

bool evaluate_condition(const context *in, const cdl_expression *expression, bool *is_true) {
  cdl_value found = evaluate(in, expression);
  bool is_known = is_scalar_of(in, expression, &found, CDL_BOOLEAN, "a condition");
  *is_true = is_known && found.items->integer;
  return is_known;
}

bool evaluate_loop(const context *in, const cdl_expression *iterator_node, loop_body *body,
                   void *state) {
  cdl_value range = iterator_node->count > 0
                        ? evaluate(in, iterator_node->operands[0])
                        : fault(in, "cdl.subset.expression", iterator_node,
                                "'%s' needs 'in' and a range", iterator_node->text);
  if (range.type != CDL_UNKNOWN && range.shape.rank != 1) {
    range = fault(in, "cdl.size", iterator_node, "'%s' must run over a vector, but this is %s",
                  iterator_node->text, describe(&range).text);
  }
  if (!workshop_spend(in->netlist, (uint64_t)range.shape.count * STEPS_OF_TURN)) {
    return false;
  }
  iterator bound = {iterator_node->text, range, in->iterators};
  context inner = *in;
  inner.iterators = &bound;
  bound.value.shape = SCALAR_SHAPE;
  for (size_t i = 0; i < range.shape.count; i++) {
    bound.value.items = &range.items[i];
    if (!body(&inner, state)) {
      return false;
    }
  }
  return range.type != CDL_UNKNOWN;
}

static cdl_value stack_buffer(const context *in, const cdl_expression *at, buffer *elements) {
  cdl_shape outer = SCALAR_SHAPE;
  cdl_value result = UNKNOWN_VALUE;
  if (cdl_expect_buffer(in->netlist->library, elements) &&
      shape_extend(in, at, &outer, elements->size / sizeof(cdl_value))) {
    result = array_stack(in, at, (const void *)elements->data, &outer);
  }
  return result;
}

enum { HELD_FOR_ELEMENT = sizeof(cdl_value) * 3 / 2 };

typedef struct comprehension {
  const cdl_expression *node;
  size_t open;  // How many of its iterators are not yet bound.
  buffer elements;
} comprehension;

static cdl_value comprehend(const context *in, const cdl_expression *node, size_t open);

static bool collect_element(const context *in, void *state) {
  comprehension *making = state;
  cdl_value element = comprehend(in, making->node, making->open);
  buffer_add(&making->elements, &element, sizeof element);
  return cdl_expect_memory(in->netlist->library, !making->elements.failed) &&
         cdl_hold(in->netlist->library, HELD_FOR_ELEMENT) && element.type != CDL_UNKNOWN;
}

// The last iterator is the first dimension.
static cdl_value comprehend(const context *in, const cdl_expression *node, size_t open) {
  if (open == 0) {
    return evaluate(in, node->operands[0]);
  }
  if (node->count - open > CDL_MOST_DIMENSIONS) {
    return fault(in, "cdl.limit", node, "this has more than %d iterators", CDL_MOST_DIMENSIONS);
  }
  comprehension making = {node, open - 1, {0}};
  cdl_value result = evaluate_loop(in, node->operands[open], collect_element, &making)
                         ? stack_buffer(in, node, &making.elements)
                         : UNKNOWN_VALUE;
  cdl_let_go(in->netlist->library, making.elements.size / sizeof(cdl_value) * HELD_FOR_ELEMENT);
  buffer_free(&making.elements);
  return result;
}

cdl_value evaluate_comprehension(const context *in, const cdl_expression *node) {
  return comprehend(in, node, node->count - 1);
}

// In a matrix a scalar counts as 1 by 1, and a vector as a column.
static cdl_value as_matrix(cdl_value part) {
  for (; part.shape.rank < 2; part.shape.rank++) {
    part.shape.sizes[part.shape.rank] = 1;
  }
  return part;
}

// An array, a matrix or one of its rows.
static cdl_value evaluate_list(const context *in, const cdl_expression *node) {
  if (node->count == 1 && node->operands[0]->form == CDL_FOR) {
    return evaluate_comprehension(in, node->operands[0]);
  }
  buffer elements = {0};
  bool is_known = true;
  for (size_t i = 0; i < node->count && cdl_expect_buffer(in->netlist->library, &elements); i++) {
    cdl_value element = evaluate(in, node->operands[i]);
    element = node->form == CDL_ARRAY ? element : as_matrix(element);
    is_known = is_known && element.type != CDL_UNKNOWN;
    buffer_add(&elements, &element, sizeof element);
  }
  cdl_value result = UNKNOWN_VALUE;
  if (is_known && cdl_expect_buffer(in->netlist->library, &elements)) {
    result = node->form == CDL_ARRAY ? stack_buffer(in, node, &elements)
                                     : array_join(in, node, (const void *)elements.data,
                                                  node->count, node->form == CDL_ROW);
  }
  buffer_free(&elements);
  return result;
}

static cdl_value evaluate_range(const context *in, const cdl_expression *node) {
  double numbers[] = {0, 1, 0};  // The first, the step and the last.
  cdl_value like = {.type = CDL_INTEGER, .shape = SCALAR_SHAPE};
  bool is_known = true;
  for (size_t i = 0; i < node->count; i++) {
    cdl_value bound = evaluate_structural(in, node->operands[i]);
    like.type = bound.type == CDL_REAL ? CDL_REAL : like.type;
    if (is_scalar_of(in, node->operands[i], &bound,
                     is_numeric(bound.type) ? bound.type : CDL_INTEGER, "a bound of a range")) {
      numbers[i + 1 == node->count ? 2 : i] = cdl_number(&bound, 0);
    } else {
      is_known = false;
    }
  }
  if (!is_known || numbers[1] == 0) {
    return is_known ? domain_fault(in, node, "the step of a range cannot be 0") : UNKNOWN_VALUE;
  }
  // The slack lets 0:0.1:0.3 reach its end.
  double steps = floor((numbers[2] - numbers[0]) / numbers[1] * (1 + 1e-15));
  if (!shape_extend(in, node, &like.shape, steps < 0 ? 0 : (uint64_t)fmin(steps, 1e18) + 1)) {
    return UNKNOWN_VALUE;
  }
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &like, &items);
  for (size_t i = 0; items && i < like.shape.count; i++) {
    number_store(in, node, like.type, numbers[0] + (double)i * numbers[1], &items[i]);
  }
  return result;
}

static cdl_value evaluate_if(const context *in, const cdl_expression *node) {
  cdl_value result = UNKNOWN_VALUE;
  bool is_open = true;
  for (size_t i = 0; i < node->count; i += 2) {
    bool is_else = i + 1 == node->count;
    bool is_true = is_else;
    if (!is_else && is_open) {
      is_open = evaluate_condition(in, node->operands[i], &is_true);
    } else if (!is_else) {
      check_names_in(in, node->operands[i]);
    }
    if (is_open && is_true) {
      result = evaluate(in, node->operands[i + !is_else]);
      is_open = false;
    } else {
      check_names_in(in, node->operands[i + !is_else]);
    }
  }
  return result;
}

static bool decides(const cdl_expression *node, const cdl_value *side) {
  return (node->form == CDL_AND || node->form == CDL_OR) && side->type == CDL_BOOLEAN &&
         side->shape.rank == 0 && side->items->integer == (node->form == CDL_OR);
}

// One side can decide `and` and `or`. The left guards the right, and the right makes up for a left
// that is unknown.
static cdl_value evaluate_operation(const context *in, const cdl_expression *node) {
  cdl_value operands[2] = {evaluate(in, node->operands[0])};
  if (decides(node, &operands[0])) {
    check_names_in(in, node->operands[1]);
    return operands[0];
  }
  operands[1] = node->count > 1 ? evaluate(in, node->operands[1]) : operands[0];
  if (operands[0].type == CDL_UNKNOWN) {
    return decides(node, &operands[1]) ? operands[1] : UNKNOWN_VALUE;
  }
  return operands[1].type != CDL_UNKNOWN ? operate(in, node, operands) : UNKNOWN_VALUE;
}

static cdl_value literal_value(cdl_type type, const cdl_expression *node) {
  return (cdl_value){.type = type, .shape = SCALAR_SHAPE, .items = &node->scalar};
}

static cdl_value evaluate_form(const context *in, const cdl_expression *node) {
  switch (node->form) {
  case CDL_INTEGER_LITERAL:
    return literal_value(CDL_INTEGER, node);
  case CDL_REAL_LITERAL:
    return literal_value(CDL_REAL, node);
  case CDL_BOOLEAN_LITERAL:
    return literal_value(CDL_BOOLEAN, node);
  case CDL_STRING_LITERAL:
    return literal_value(CDL_STRING, node);
  case CDL_REFERENCE:
    return evaluate_reference(in, node);
  case CDL_END:
    return in->end ? scalar_new(in, CDL_INTEGER, (cdl_scalar){.integer = *in->end})
                   : fault(in, "cdl.syntax", node, "'end' has a value only in a subscript");
  case CDL_CALL:
    return evaluate_call(in, node);
  case CDL_ARRAY:
  case CDL_MATRIX:
  case CDL_ROW:
    return evaluate_list(in, node);
  case CDL_INDEX: {
    cdl_value array = evaluate(in, node->operands[0]);
    return array_subscript(in, node, 1, "the expression", &array);
  }
  case CDL_IF:
    return evaluate_if(in, node);
  case CDL_RANGE:
    return evaluate_range(in, node);
  default:
    return node->form >= CDL_NOT && node->form <= CDL_POWER_EACH
               ? evaluate_operation(in, node)
               : fault(in, "cdl.subset.expression", node, "this expression has no value in CDL");
  }
}

cdl_value evaluate(const context *in, const cdl_expression *expression) {
  struct cdl_workshop *workshop = in->netlist->workshop;
  unsigned step = expression->form == CDL_REFERENCE ? DEPTH_OF_NAME : 1;
  if (workshop->depth + step > DEEPEST_EVALUATION) {
    workshop->is_quiet = false;
    complain_of_limit(in->netlist, expression->place, in->scope,
                      "this value depends on too long a chain of others; the limit is %d names",
                      DEEPEST_EVALUATION / DEPTH_OF_NAME);
  }
  if (!workshop_spend(in->netlist, STEPS_OF_NODE * step)) {
    return UNKNOWN_VALUE;
  }
  workshop->depth += step;
  cdl_value result = evaluate_form(in, expression);
  workshop->depth -= step;
  return result;
}
