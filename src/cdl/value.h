// The values of parameters.
#ifndef COSTEP_CDL_VALUE_H
#define COSTEP_CDL_VALUE_H

#include "cdl/class.h"

enum { CDL_MOST_DIMENSIONS = 4 };

typedef enum cdl_type {
  CDL_UNKNOWN,  // As a value: it depends on a parameter that has none, or on a reported fault.
  CDL_REAL,
  CDL_INTEGER,
  CDL_BOOLEAN,
  CDL_STRING,
  CDL_ENUMERATED,
} cdl_type;

typedef struct cdl_shape {
  uint32_t rank;
  uint32_t count;  // The product of the sizes: 1 for a scalar.
  uint32_t sizes[CDL_MOST_DIMENSIONS];
} cdl_shape;

typedef struct cdl_value {
  cdl_type type;
  const cdl_class *enumeration;
  cdl_shape shape;
  const cdl_scalar *items;  // Flat and row-major.
} cdl_value;

// "Real", "Integer", "Boolean", "String" or "enumeration".
const char *cdl_type_name(cdl_type type);

// The type with the name "Real", "Integer", "Boolean" or "String", and otherwise CDL_UNKNOWN.
cdl_type cdl_predefined_type(const char *name);

// A literal, an array of them, or fill(...) for an empty array. Enumerations get their full names.
// NULL for an unknown value.
const cdl_expression *cdl_value_expression(cdl_library *library, const cdl_value *from,
                                           cdl_place place);

// Appends the subscripts of the element at a flat index, such as "[2,1]". Nothing for a scalar.
void cdl_print_subscripts(const cdl_shape *shape, size_t element, buffer *out);

// For messages: "Real", "Integer[2,3]", "Types.SimpleController".
typedef struct cdl_phrase {
  char text[200];
} cdl_phrase;

cdl_phrase cdl_describe(cdl_type type, const cdl_class *enumeration, const cdl_shape *shape);

// Takes the first dimension off, and yields where the part at that index of it, from 0, starts.
size_t cdl_shape_narrow(cdl_shape *shape, size_t index);

bool cdl_shapes_are_equal(const cdl_shape *a, const cdl_shape *b);

// A Real or an Integer element as a double.
static inline double cdl_number(const cdl_value *from, size_t element) {
  const cdl_scalar *item = &from->items[element];
  return from->type == CDL_REAL ? item->real : (double)item->integer;
}

#endif
