// The values that signals carry, and their spelling in tables and on the command line.
#ifndef COSTEP_SIGNAL_VALUE_H
#define COSTEP_SIGNAL_VALUE_H

#include "base/buffer.h"

typedef enum value_type {
  VALUE_FLOAT64,
  VALUE_FLOAT32,
  VALUE_INT8,
  VALUE_UINT8,
  VALUE_INT16,
  VALUE_UINT16,
  VALUE_INT32,
  VALUE_UINT32,
  VALUE_INT64,
  VALUE_UINT64,
  VALUE_BOOLEAN,
  VALUE_CLOCK,  // True at the instant of a tick.
  VALUE_STRING,
  VALUE_BINARY,
  VALUE_TYPE_COUNT,
} value_type;

// A zeroed value is zero, false or empty.
typedef union value {
  costep_bytes bytes;  // A string that is not empty has a zero byte after it.
  double real;         // Both floats.
  int64_t integer;     // Booleans, clocks and every integer. A UInt64 is stored as its bits.
} value;

typedef struct enum_literal {
  const char *name;
  int64_t number;
} enum_literal;

typedef struct value_shape {
  value_type type;
  bool is_array;
  size_t count;                  // 1 for a scalar. Arrays are flat and row-major.
  const enum_literal *literals;  // For an integer that is an enumeration.
  size_t literal_count;
} value_shape;

// As FMI 3 spells it: "Float64".
const char *value_type_name(value_type type);

static inline bool value_is_real(value_type type) {
  return type <= VALUE_FLOAT32;
}

static inline bool value_has_bytes(value_type type) {
  return type >= VALUE_STRING;
}

// Reads `shape->count` values. Elements are separated by spaces, and binaries are hexadecimal.
// Strings and binaries are kept in `storage`, which needs text.size + 1 bytes.
costep_status values_parse(const value_shape *shape, costep_bytes text, value *values,
                           uint8_t *storage, costep_error *err);

// The reverse. Booleans are 0 and 1.
void values_print(const value_shape *shape, const value *values, buffer *out);

// Copies strings or binaries into the empty `storage`, and points `to` at the copies. If memory
// runs out, `to` is left alone.
costep_status values_keep(const value *from, value *to, size_t count, buffer *storage,
                          costep_error *err);

// Appends the values' bits, so that two sets of values are equal if their records are.
void values_record(const value_shape *shape, const value *values, buffer *out);

#endif
