// Working out the values of expressions. Modelica 3.6, chapters 3 and 10.
//
// A fault is reported once, where it arises. Its result is an unknown value, and whatever is
// computed from one is unknown too.
#ifndef COSTEP_CDL_EVALUATE_H
#define COSTEP_CDL_EVALUATE_H

#include "cdl/workshop.h"

#define UNKNOWN_VALUE ((cdl_value){0})
#define SCALAR_SHAPE ((cdl_shape){.count = 1})

typedef struct iterator {
  const char *name;
  cdl_value value;
  const struct iterator *outer;
} iterator;

typedef struct context {
  cdl_netlist *netlist;
  cdl_instance *scope;  // May be NULL.
  const cdl_class *owner;
  const iterator *iterators;
  const uint32_t *end;  // The size of the dimension whose subscript this is, or NULL.
  demand demand;
} context;

// evaluate.c

cdl_value evaluate(const context *in, const cdl_expression *expression);

// These yield false if the value is unknown or of the wrong kind.
bool evaluate_size(const context *in, const cdl_expression *expression, uint32_t *size);
bool evaluate_condition(const context *in, const cdl_expression *expression, bool *is_true);

// Calls `body` with the iterator bound to each of its values, until one call yields false.
typedef bool loop_body(const context *in, void *state);
bool evaluate_loop(const context *in, const cdl_expression *iterator_node, loop_body *body,
                   void *state);

// The array that a CDL_FOR makes.
cdl_value evaluate_comprehension(const context *in, const cdl_expression *node);

// Each reports, and yields an unknown value. A domain fault, such as a division by zero, does not
// hinder a translation.
#define fault(in, rule, at, ...)                                                                   \
  (complain((in)->netlist, (complaint){CDL_BROKEN, rule, (at)->place, (in)->scope, NULL},          \
            __VA_ARGS__),                                                                          \
   UNKNOWN_VALUE)
#define domain_fault(in, at, ...)                                                                  \
  (complain((in)->netlist,                                                                         \
            (complaint){CDL_UNRUNNABLE, "cdl.value.undefined", (at)->place, (in)->scope, NULL},    \
            __VA_ARGS__),                                                                          \
   UNKNOWN_VALUE)

static inline cdl_phrase describe(const cdl_value *of) {
  return cdl_describe(of->type, of->enumeration, &of->shape);
}

static inline bool is_numeric(cdl_type type) {
  return type == CDL_REAL || type == CDL_INTEGER;
}

// reference.c

cdl_value evaluate_reference(const context *in, const cdl_expression *reference);

// The shape of an expression. That of a member is known without its value.
bool evaluate_shape(const context *in, const cdl_expression *expression, cdl_shape *shape);

// Reports the unknown names in an expression that is not evaluated.
void check_names_in(const context *in, const cdl_expression *expression);

// arrays.c

// Appends a dimension. Yields false after reporting that the array would pass a limit.
bool shape_extend(const context *in, const cdl_expression *at, cdl_shape *shape, uint64_t size);

// A value whose items the caller fills in. If `*items` is NULL it is unknown.
cdl_value value_new(const context *in, const cdl_value *like, cdl_scalar **items);
cdl_value scalar_new(const context *in, cdl_type type, cdl_scalar item);
cdl_value boolean_value(bool truth);

// The values, of one shape, as the elements of an array with the dimensions of `outer` in front.
cdl_value array_stack(const context *in, const cdl_expression *at, const cdl_value *elements,
                      const cdl_shape *outer);

// Joins arrays along a dimension, counted from 0.
cdl_value array_join(const context *in, const cdl_expression *at, const cdl_value *arrays,
                     size_t count, uint32_t dimension);

// The elements of an array that subscripts select, by their flat indices.
typedef struct slice {
  cdl_shape shape;
  size_t first;
  const cdl_scalar *indices;  // NULL if they are in a row from `first`.
} slice;

static inline size_t slice_index(const slice *of, size_t element) {
  return of->indices ? (size_t)of->indices[element].integer : of->first + element;
}

// The subscripts are the operands of `node` from `first` on. `name` is for messages.
bool slice_find(const context *in, const cdl_expression *node, size_t first, const char *name,
                const cdl_shape *shape, slice *found);
cdl_value array_subscript(const context *in, const cdl_expression *node, size_t first,
                          const char *name, const cdl_value *array);

// operators.c

// For the forms from CDL_NOT to CDL_POWER_EACH. The operands are known.
cdl_value operate(const context *in, const cdl_expression *node, const cdl_value *operands);

// Stores a result, unless it is not finite or, for an Integer, too large.
bool number_store(const context *in, const cdl_expression *at, cdl_type type, double number,
                  cdl_scalar *to);

// functions.c

cdl_value evaluate_call(const context *in, const cdl_expression *node);

#endif
