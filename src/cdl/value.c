#include "cdl/value.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "cdl/library.h"

const char *cdl_type_name(cdl_type type) {
  static const char *const names[] = {"unknown", "Real",   "Integer",
                                      "Boolean", "String", "enumeration"};
  return names[type];
}

cdl_type cdl_predefined_type(const char *name) {
  for (cdl_type type = CDL_REAL; type <= CDL_STRING; type++) {
    if (*name == *cdl_type_name(type) && strcmp(name, cdl_type_name(type)) == 0) {
      return type;
    }
  }
  return CDL_UNKNOWN;
}

bool cdl_shapes_are_equal(const cdl_shape *a, const cdl_shape *b) {
  return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

size_t cdl_shape_narrow(cdl_shape *shape, size_t index) {
  shape->count /= shape->sizes[0];
  memmove(shape->sizes, shape->sizes + 1, --shape->rank * sizeof *shape->sizes);
  return index * shape->count;
}

cdl_phrase cdl_describe(cdl_type type, const cdl_class *enumeration, const cdl_shape *shape) {
  cdl_phrase phrase;
  char *end = phrase.text + sizeof phrase.text;
  char *at = phrase.text;
  at += snprintf(at, (size_t)(end - at), "%.120s",
                 type == CDL_ENUMERATED && enumeration ? enumeration->name : cdl_type_name(type));
  for (uint32_t i = 0; shape && i < shape->rank; i++) {
    at += snprintf(at, (size_t)(end - at), "%c%u%s", i == 0 ? '[' : ',', shape->sizes[i],
                   i + 1 == shape->rank ? "]" : "");
  }
  return phrase;
}

void cdl_print_subscripts(const cdl_shape *shape, size_t element, buffer *out) {
  size_t stride = shape ? shape->count : 0;
  for (uint32_t i = 0; stride > 0 && i < shape->rank; i++) {
    stride /= shape->sizes[i];
    buffer_add_char(out, i == 0 ? '[' : ',');
    buffer_add_unsigned(out, element / stride % shape->sizes[i] + 1);
    buffer_add_string(out, i + 1 == shape->rank ? "]" : "");
  }
}

static const cdl_expression *literal(cdl_library *library, cdl_form form, cdl_scalar item,
                                     cdl_place place) {
  bool is_negative = form == CDL_REAL_LITERAL ? signbit(item.real) != 0
                                              : form == CDL_INTEGER_LITERAL && item.integer < 0;
  cdl_expression *node = cdl_expression_new(library, form, place, NULL, 0);
  if (node && is_negative) {
    node->scalar = form == CDL_REAL_LITERAL ? (cdl_scalar){.real = -item.real}
                                            : (cdl_scalar){.integer = -item.integer};
    return cdl_expression_new(library, CDL_NEGATE, place, &(const cdl_expression *){node}, 1);
  }
  if (node) {
    node->scalar = item;
  }
  return node;
}

static const cdl_expression *scalar_expression(cdl_library *library, const cdl_value *from,
                                               cdl_scalar item, cdl_place place) {
  static const cdl_form forms[] = {[CDL_REAL] = CDL_REAL_LITERAL,
                                   [CDL_INTEGER] = CDL_INTEGER_LITERAL,
                                   [CDL_BOOLEAN] = CDL_BOOLEAN_LITERAL,
                                   [CDL_STRING] = CDL_STRING_LITERAL};
  if (from->type != CDL_ENUMERATED) {
    return literal(library, forms[from->type], item, place);
  }
  const cdl_class *type = from->enumeration;
  return (size_t)item.integer > type->literal_count || library->report.is_out_of_memory
             ? NULL
             : cdl_reference_new(
                   library,
                   cdl_join(library, type->full_name, ".", type->literals[item.integer - 1].name),
                   place);
}

static const cdl_expression *array_expression(cdl_library *library, const cdl_value *from,
                                              uint32_t dimension, size_t *next, cdl_place place) {
  if (dimension == from->shape.rank) {
    return scalar_expression(library, from, from->items[(*next)++], place);
  }
  size_t size = from->shape.sizes[dimension];
  const cdl_expression **elements = CDL_NEW(library, const cdl_expression *, size);
  for (size_t i = 0; elements && i < size; i++) {
    elements[i] = array_expression(library, from, dimension + 1, next, place);
  }
  return elements ? cdl_expression_new(library, CDL_ARRAY, place, elements, size) : NULL;
}

const cdl_expression *cdl_value_expression(cdl_library *library, const cdl_value *from,
                                           cdl_place place) {
  if (from->type == CDL_UNKNOWN) {
    return NULL;
  }
  if (from->shape.count > 0) {
    return array_expression(library, from, 0, &(size_t){0}, place);
  }
  cdl_scalar filler = from->type == CDL_STRING
                          ? (cdl_scalar){.string = ""}
                          : (cdl_scalar){.integer = from->type == CDL_ENUMERATED};
  const cdl_expression *arguments[1 + CDL_MOST_DIMENSIONS] = {
      scalar_expression(library, from, filler, place)};
  for (uint32_t i = 0; i < from->shape.rank; i++) {
    arguments[1 + i] =
        literal(library, CDL_INTEGER_LITERAL, (cdl_scalar){.integer = from->shape.sizes[i]}, place);
  }
  cdl_expression *call =
      cdl_expression_new(library, CDL_CALL, place, arguments, 1 + from->shape.rank);
  if (call) {
    call->text = "fill";
  }
  return call;
}
