// The values of fields: what their stored bits mean, and a cursor that visits each one.
#ifndef COSTEP_PROTO_VALUE_H
#define COSTEP_PROTO_VALUE_H

#include "proto/schema.h"

// -1, 0 or 1, for sorting numbers of any type.
#define PROTO_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

// Of an integer, bool or enum. An unsigned 64-bit value keeps its bits.
static inline int64_t proto_to_integer(proto_kind kind, uint64_t stored) {
  switch (kind) {
  case PROTO_INT32:
  case PROTO_SFIXED32:
  case PROTO_ENUM:
    return (int32_t)stored;
  case PROTO_UINT32:
    return (uint32_t)stored;
  case PROTO_SINT32:
    return (int32_t)((uint32_t)stored >> 1 ^ -(stored & 1));
  case PROTO_SINT64:
    return (int64_t)(stored >> 1 ^ -(stored & 1));
  case PROTO_BOOL:
    return stored != 0;
  default:
    return (int64_t)stored;
  }
}

// Of any number.
static inline double proto_to_real(const proto_field *field, uint64_t stored) {
  if (field->family == COSTEP_FIELD_REAL) {
    return field->kind == PROTO_DOUBLE ? wire_to_double(stored) : wire_to_float(stored);
  }
  int64_t integer = proto_to_integer(field->kind, stored);
  return field->family == COSTEP_FIELD_UNSIGNED ? (double)(uint64_t)integer : (double)integer;
}

// The reverse of proto_to_integer.
static inline uint64_t proto_of_integer(proto_kind kind, int64_t value) {
  bool is_zigzag = kind == PROTO_SINT32 || kind == PROTO_SINT64;
  return is_zigzag ? (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0) : (uint64_t)value;
}

static inline uint64_t proto_of_real(proto_kind kind, double value) {
  return kind == PROTO_DOUBLE ? wire_of_double(value) : wire_of_float((float)value);
}

// How a field of any numeric kind stores this whole number. False if it cannot hold it.
bool proto_of_whole(const proto_field *field, bool is_negative, uint64_t size, uint64_t *stored);

// The same for a number, bool or enum name as the text format spells it.
bool proto_parse_scalar(const proto_field *field, const char *text, size_t length,
                        uint64_t *stored);

// Appends one value with its tag, whatever its wire type.
void proto_add_stored(buffer *out, const wire_field *stored);

// Visits the values of a message as they are stored, and those of a packed run one by one.
//
//   proto_cursor cursor = proto_open(type, message);
//   while (proto_next(&cursor)) { ... }
//   if (!proto_is_done(&cursor)) { return proto_fail(cursor, err); }
typedef struct proto_cursor {
  const proto_field *field;  // NULL if unknown.
  wire_field stored;
  const proto_type *type;
  wire_reader rest;
  wire_reader run;
} proto_cursor;

static inline proto_cursor proto_open(const proto_type *type, costep_bytes message) {
  return (proto_cursor){.type = type, .rest = wire_open(message)};
}

__attribute__((always_inline)) static inline bool proto_next(proto_cursor *cursor) {
  while (__builtin_expect(wire_is_done(&cursor->run), 1)) {
    if (!wire_next(&cursor->rest, &cursor->stored)) {
      return false;
    }
    cursor->field = proto_field_numbered(cursor->type, cursor->stored.number);
    if (__builtin_expect(!cursor->field || cursor->field->wire == cursor->stored.type, 1)) {
      return true;
    }
    if (!proto_is_packed_run(cursor->field, cursor->stored.type)) {
      cursor->field = NULL;
      return true;
    }
    cursor->run = wire_open(cursor->stored.bytes);
    cursor->stored.type = cursor->field->wire;
  }
  const uint8_t *next = wire_read_value(cursor->run.at, cursor->run.end, &cursor->stored);
  cursor->run.at = next ? next : cursor->run.at;
  return next != NULL;
}

static inline bool proto_is_done(const proto_cursor *cursor) {
  return wire_is_done(&cursor->rest) && wire_is_done(&cursor->run);
}

// Says why proto_next stopped short of the end. The cursor is copied so that a loop's own can stay
// in registers.
costep_status proto_fail(proto_cursor cursor, costep_error *err);

#define proto_fail_too_deep(err)                                                                   \
  costep_fail(err, COSTEP_LIMIT, "messages nest deeper than the limit of %d", WIRE_MOST_DEPTH)

#endif
