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

typedef union cdl_scalar {
  double real;
  int64_t integer;  // Also Booleans, and enumerations from 1. A parameter's fits in 32 bits.
  const char *string;
} cdl_scalar;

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

// A literal, an array of them, or fill(...) for an empty array. Enumerations get their full names.
// NULL for an unknown value.
const cdl_expression *cdl_value_expression(cdl_library *library, const cdl_value *from,
                                           cdl_place place);

// Appends the subscripts of the element at a flat index, such as "[2,1]". Nothing for a scalar.
void cdl_print_subscripts(const cdl_shape *shape, size_t element, buffer *out);

#endif
