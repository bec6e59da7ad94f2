// The functions of the chapter, and those of Modelica that real logic uses besides.
#include <math.h>

#include "base/number.h"
#include "cdl/evaluate.h"

enum { MANY = 255 };

typedef struct function function;

typedef struct call {
  const context *in;
  const cdl_expression *node;
  const function *function;
  const cdl_value *arguments;  // Known, or NULL if the function evaluates them itself.
} call;

struct function {
  const char *name;
  uint8_t fewest, most;
  cdl_value (*apply)(const call *made);
  double (*of_one)(double);
  double (*of_two)(double, double);
  cdl_type result;  // CDL_UNKNOWN for the type of the arguments.
  double start;     // The result of a reduction of nothing, or the filler of an array.
  bool takes_nodes;
  bool takes_booleans;
  bool is_in_chapter;
};

static double sign(double x) {
  return (x > 0) - (x < 0);
}

static double quotient(double x, double y) {
  return trunc(x / y);
}

static double modulus(double x, double y) {
  return x - floor(x / y) * y;
}

static double rest(double x, double y) {
  return x - trunc(x / y) * y;
}

static double plus(double x, double y) {
  return x + y;
}

static double times(double x, double y) {
  return x * y;
}

static double from_celsius(double x) {
  return x + 273.15;
}

static double from_fahrenheit(double x) {
  return (x - 32) * (5.0 / 9) + 273.15;
}

static double from_degrees(double x) {
  return M_PI / 180 * x;
}

static cdl_value refuse(const call *made, const char *rule, size_t argument, const char *wanted) {
  return fault(made->in, rule, made->node->operands[argument], "%s() takes %s, but this is %s",
               made->node->text, wanted, describe(&made->arguments[argument]).text);
}

// Functions of numbers work on arrays element by element.
static cdl_value apply_to_each(const call *made) {
  const function *kind = made->function;
  size_t last = made->node->count - 1;
  const cdl_value *a = &made->arguments[0];
  const cdl_value *b = &made->arguments[last];
  if (!is_numeric(a->type) || !is_numeric(b->type)) {
    return refuse(made, "cdl.type", is_numeric(a->type) ? last : 0, "numbers");
  }
  if (a->shape.rank > 0 && b->shape.rank > 0 && !cdl_shapes_are_equal(&a->shape, &b->shape)) {
    return refuse(made, "cdl.size", last, "arrays of one size");
  }
  cdl_type own_type = a->type == b->type ? a->type : CDL_REAL;
  cdl_value like = {.type = kind->result ? kind->result : own_type,
                    .shape = a->shape.rank > 0 ? a->shape : b->shape};
  workshop_spend(made->in->netlist, 4 * (uint64_t)like.shape.count);
  cdl_scalar *items = NULL;
  cdl_value result = value_new(made->in, &like, &items);
  for (size_t i = 0; items && i < like.shape.count; i++) {
    double x = cdl_number(a, a->shape.rank > 0 ? i : 0);
    double y = cdl_number(b, b->shape.rank > 0 ? i : 0);
    double number = kind->of_one ? kind->of_one(x) : kind->of_two(x, y);
    if (!isfinite(number)) {
      return domain_fault(made->in, made->node, "%s(%s%s%s) is not defined", made->node->text,
                          number_text(x).text, last ? ", " : "", last ? number_text(y).text : "");
    }
    if (!number_store(made->in, made->node, like.type, number, &items[i])) {
      return UNKNOWN_VALUE;
    }
  }
  return result;
}

static cdl_value reduce(const call *made) {
  const function *kind = made->function;
  const cdl_value *array = made->arguments;
  if (made->node->count == 2) {
    return apply_to_each(made);
  }
  workshop_spend(made->in->netlist, array->shape.count);
  bool is_extreme = isinf(kind->start);
  bool fits = kind->takes_booleans
                  ? array->type == CDL_BOOLEAN
                  : is_numeric(array->type) || (is_extreme && array->type != CDL_STRING);
  if (array->shape.rank == 0 || (!fits && array->shape.count > 0)) {
    return refuse(made, "cdl.type", 0,
                  kind->takes_booleans ? "an array of Booleans" : "an array of numbers");
  }
  cdl_value like = {kind->result ? kind->result : array->type, array->enumeration, SCALAR_SHAPE,
                    NULL};
  if (is_extreme && array->shape.count == 0 && !is_numeric(array->type)) {
    return domain_fault(made->in, made->node, "%s() of an empty array has no value", kind->name);
  }
  // Modelica gives an empty array the largest value of its type as its least, and the reverse.
  double largest = like.type == CDL_REAL ? 1e60 : INT32_MAX;
  double number = array->shape.count > 0 ? kind->start : fmax(-largest, fmin(kind->start, largest));
  for (size_t i = 0; i < array->shape.count; i++) {
    number = kind->of_two(number, cdl_number(array, i));
  }
  cdl_scalar *item = NULL;
  cdl_value result = value_new(made->in, &like, &item);
  return item && number_store(made->in, made->node, like.type, number, item) ? result
                                                                             : UNKNOWN_VALUE;
}

static cdl_value apply_cat(const call *made) {
  const cdl_value *along = made->arguments;
  if (along->type != CDL_INTEGER || along->shape.rank > 0) {
    return refuse(made, "cdl.type", 0, "the number of a dimension first");
  }
  if (along->items->integer < 1 || along->items->integer > made->arguments[1].shape.rank) {
    return fault(made->in, "cdl.size", made->node, "%s has no dimension %lld",
                 describe(&made->arguments[1]).text, (long long)along->items->integer);
  }
  return array_join(made->in, made->node, made->arguments + 1, made->node->count - 1,
                    (uint32_t)along->items->integer - 1);
}

// Also zeros() and ones(), which have no first argument.
static cdl_value apply_fill(const call *made) {
  const cdl_expression *node = made->node;
  bool has_filler = made->function->is_in_chapter;
  cdl_scalar number = {.integer = (int64_t)made->function->start};
  cdl_value filler = has_filler ? evaluate(made->in, node->operands[0])
                                : (cdl_value){CDL_INTEGER, NULL, SCALAR_SHAPE, &number};
  cdl_value like = {filler.type, filler.enumeration, SCALAR_SHAPE, NULL};
  bool is_known = filler.type != CDL_UNKNOWN;
  for (size_t i = has_filler; i < node->count; i++) {
    uint32_t size = 0;
    is_known = evaluate_size(made->in, node->operands[i], &size) && is_known &&
               shape_extend(made->in, node, &like.shape, size);
  }
  for (size_t i = 0; is_known && i < filler.shape.rank; i++) {
    is_known = shape_extend(made->in, node, &like.shape, filler.shape.sizes[i]);
  }
  cdl_scalar *items = NULL;
  cdl_value result = is_known ? value_new(made->in, &like, &items) : UNKNOWN_VALUE;
  for (size_t i = 0; items && i < like.shape.count; i++) {
    items[i] = filler.items[i % filler.shape.count];
  }
  return result;
}

static cdl_value apply_size(const call *made) {
  const cdl_expression *node = made->node;
  cdl_shape shape;
  uint32_t dimension = 0;
  if (!evaluate_shape(made->in, node->operands[0], &shape) ||
      (node->count == 2 && !evaluate_size(made->in, node->operands[1], &dimension))) {
    return UNKNOWN_VALUE;
  }
  if (node->count == 2 && (dimension < 1 || dimension > shape.rank)) {
    return fault(made->in, "cdl.size", node, "this asks for dimension %u of something that has %u",
                 dimension, shape.rank);
  }
  cdl_value like = {.type = CDL_INTEGER, .shape = {1, shape.rank, {shape.rank}}};
  like.shape = node->count == 2 ? SCALAR_SHAPE : like.shape;
  cdl_scalar *items = NULL;
  cdl_value result = value_new(made->in, &like, &items);
  for (size_t i = 0; items && i < like.shape.count; i++) {
    items[i].integer = shape.sizes[dimension > 0 ? dimension - 1 : i];
  }
  return result;
}

static cdl_value apply_transpose(const call *made) {
  const cdl_value *matrix = made->arguments;
  if (matrix->shape.rank != 2) {
    return refuse(made, "cdl.size", 0, "a matrix");
  }
  cdl_value like = *matrix;
  uint32_t columns = like.shape.sizes[0] = matrix->shape.sizes[1];
  uint32_t rows = like.shape.sizes[1] = matrix->shape.sizes[0];
  cdl_scalar *items = NULL;
  cdl_value result = value_new(made->in, &like, &items);
  for (size_t i = 0; items && i < like.shape.count; i++) {
    items[i] = matrix->items[i % rows * columns + i / rows];
  }
  return result;
}

static cdl_value apply_ordinal(const call *made) {
  cdl_value ordinal = *made->arguments;
  if (ordinal.type != CDL_ENUMERATED) {
    return refuse(made, "cdl.type", 0, "an enumeration");
  }
  if (ordinal.enumeration->is_unordered) {
    return domain_fault(made->in, made->node, "the order of the literals of '%s' is not known",
                        ordinal.enumeration->name);
  }
  return (cdl_value){CDL_INTEGER, NULL, ordinal.shape, ordinal.items};
}

// The indices of the true elements.
static cdl_value apply_index(const call *made) {
  const cdl_value *truths = made->arguments;
  if (truths->shape.rank != 1 || (truths->type != CDL_BOOLEAN && truths->shape.count > 0)) {
    return refuse(made, "cdl.type", 0, "a vector of Booleans");
  }
  cdl_scalar *items = NULL;
  cdl_value result =
      value_new(made->in, &(cdl_value){CDL_INTEGER, NULL, truths->shape, NULL}, &items);
  uint32_t count = 0;
  for (size_t i = 0; items && i < truths->shape.count; i++) {
    items[count].integer = (int64_t)i + 1;
    count += truths->items[i].integer != 0;
  }
  result.shape.count = result.shape.sizes[0] = count;
  return result;
}

#define CHAPTER .is_in_chapter = true
#define REAL_OF(name, c_function)                                                                  \
  { name, 1, 1, apply_to_each, c_function, .result = CDL_REAL }
#define OF_BOOLEANS(name, c_function, type, first)                                                 \
  {                                                                                                \
    name, 1, 1, reduce, .of_two = (c_function), .result = (type), .start = (first),                \
                        .takes_booleans = true                                                     \
  }

static const function functions[] = {
    {"abs", 1, 1, apply_to_each, fabs, CHAPTER},
    {"cat", 2, MANY, apply_cat, CHAPTER},
    {"ceil", 1, 1, apply_to_each, ceil, .result = CDL_REAL, CHAPTER},
    {"div", 2, 2, apply_to_each, .of_two = quotient, CHAPTER},
    {"fill", 2, MANY, apply_fill, .takes_nodes = true, CHAPTER},
    {"floor", 1, 1, apply_to_each, floor, .result = CDL_REAL, CHAPTER},
    {"integer", 1, 1, apply_to_each, floor, .result = CDL_INTEGER, CHAPTER},
    {"max", 1, 2, reduce, .of_two = fmax, .start = -INFINITY, CHAPTER},
    {"min", 1, 2, reduce, .of_two = fmin, .start = INFINITY, CHAPTER},
    {"mod", 2, 2, apply_to_each, .of_two = modulus, CHAPTER},
    {"rem", 2, 2, apply_to_each, .of_two = rest, CHAPTER},
    {"sign", 1, 1, apply_to_each, sign, .result = CDL_INTEGER, CHAPTER},
    {"size", 1, 2, apply_size, .takes_nodes = true, CHAPTER},
    {"sqrt", 1, 1, apply_to_each, sqrt, .result = CDL_REAL, CHAPTER},
    {"sum", 1, 1, reduce, .of_two = plus, CHAPTER},

    {"Integer", 1, 1, .apply = apply_ordinal},
    {"atan2", 2, 2, apply_to_each, .of_two = atan2, .result = CDL_REAL},
    {"ones", 1, MANY, apply_fill, .start = 1, .takes_nodes = true},
    {"product", 1, 1, reduce, .of_two = times, .start = 1},
    {"transpose", 1, 1, .apply = apply_transpose},
    {"zeros", 1, MANY, apply_fill, .takes_nodes = true},
    REAL_OF("acos", acos),
    REAL_OF("asin", asin),
    REAL_OF("atan", atan),
    REAL_OF("cos", cos),
    REAL_OF("cosh", cosh),
    REAL_OF("exp", exp),
    REAL_OF("log", log),
    REAL_OF("log10", log10),
    REAL_OF("sin", sin),
    REAL_OF("sinh", sinh),
    REAL_OF("tan", tan),
    REAL_OF("tanh", tanh),
    REAL_OF("Conversions.from_deg", from_degrees),
    REAL_OF("Conversions.from_degC", from_celsius),
    REAL_OF("Conversions.from_degF", from_fahrenheit),
    OF_BOOLEANS("BooleanVectors.andTrue", fmin, CDL_BOOLEAN, 1),
    OF_BOOLEANS("BooleanVectors.anyTrue", fmax, CDL_BOOLEAN, 0),
    OF_BOOLEANS("BooleanVectors.countTrue", plus, CDL_INTEGER, 0),
    {"BooleanVectors.index", 1, 1, .apply = apply_index},
};

static const function *function_named(const char *name) {
  static const char *const packages[] = {".", "Modelica.", "Math.", "Units.", "SIunits."};
  for (size_t i = 0; i < COUNT_OF(packages); i++) {
    name += string_starts_with(name, packages[i]) ? strlen(packages[i]) : 0;
  }
  for (size_t i = 0; i < COUNT_OF(functions); i++) {
    if (strcmp(functions[i].name, name) == 0) {
      return &functions[i];
    }
  }
  return NULL;
}

static cdl_value refuse_function(const context *in, const cdl_expression *node) {
  suggestion guess = {.typed = node->text};
  for (size_t i = 0; functions[i].is_in_chapter; i++) {
    cdl_suggest(in->netlist->library, &guess, functions[i].name);
  }
  costep_error message;
  error_set(&message, COSTEP_MALFORMED, "CDL has no function '%s'", node->text);
  suggestion_append(&guess, &message);
  return fault(in, "cdl.function.unknown", node, "%s", message.message);
}

static cdl_value apply_to_values(call made) {
  buffer arguments = {0};
  bool is_known = true;
  cdl_library *library = made.in->netlist->library;
  for (size_t i = 0; i < made.node->count && cdl_expect_buffer(library, &arguments); i++) {
    const cdl_expression *operand = made.node->operands[i];
    cdl_value argument = operand->form == CDL_FOR ? evaluate_comprehension(made.in, operand)
                                                  : evaluate(made.in, operand);
    is_known = is_known && argument.type != CDL_UNKNOWN;
    buffer_add(&arguments, &argument, sizeof argument);
  }
  made.arguments = (const void *)arguments.data;
  cdl_value result = is_known && cdl_expect_buffer(library, &arguments)
                         ? made.function->apply(&made)
                         : UNKNOWN_VALUE;
  buffer_free(&arguments);
  return result;
}

cdl_value evaluate_call(const context *in, const cdl_expression *node) {
  const function *kind = function_named(node->text);
  workshop_spend(in->netlist, 30);
  if (!kind) {
    return refuse_function(in, node);
  }
  if (node->count < kind->fewest || (kind->most < MANY && node->count > kind->most)) {
    return fault(in, "cdl.function.arguments", node, "%s() takes %d%s argument%s, not %zu",
                 node->text, kind->fewest,
                 kind->most == kind->fewest ? ""
                 : kind->most == MANY       ? " or more"
                                            : " or 2",
                 kind->most == 1 ? "" : "s", node->count);
  }
  if (!kind->is_in_chapter) {
    complain(in->netlist,
             (complaint){CDL_ADVICE, "cdl.subset.function", node->place, in->scope, NULL},
             "%s() is Modelica, but not one of the functions of CDL", node->text);
  }
  call made = {in, node, kind, NULL};
  return kind->takes_nodes ? kind->apply(&made) : apply_to_values(made);
}
