// Numbers, bools and enum values as protobuf's text format spells them.
#ifndef COSTEP_PROTO_SCALAR_H
#define COSTEP_PROTO_SCALAR_H

#include "base/number.h"
#include "proto/value.h"

// The room that each print function needs. The longest thing is the name of an enum value.
enum { PROTO_SCALAR_ROOM = PROTO_LONGEST_NAME + NUMBER_ROOM };

// Copies in whole pieces, each of which compiles to a few moves.
static inline char *proto_print_name(char *to, const char *name, size_t length) {
  size_t at = 0;
  do {
    memcpy(to + at, name + at, PROTO_NAME_PIECE);
    at += PROTO_NAME_PIECE;
  } while (__builtin_expect(at < length, 0));
  return to + length;
}

char *proto_print_rare_real(char *to, proto_kind kind, uint64_t stored);

// The fewest digits that read back to the same bits, laid out as Python does: 0.1, 100.0, 1e+16.
static inline char *proto_print_real(char *to, proto_kind kind, uint64_t stored) {
  if (kind == PROTO_DOUBLE && stored == 0) {
    memcpy(to, "0.0", 4);
    return to + 3;
  }
  double value = wire_to_double(stored);
  if (kind != PROTO_DOUBLE || !(__builtin_fabs(value) < 1e16) || value == 0) {
    return proto_print_rare_real(to, kind, stored);
  }
  if (value != (double)(int64_t)value) {
    return number_print_double(to, value);
  }
  to = number_print_signed(to, (int64_t)value);
  memcpy(to, ".0", 3);
  return to + 2;
}

// Of any field that holds neither bytes nor a message. An enum value without a name is a number.
static inline char *proto_print_scalar(char *to, const proto_field *field, uint64_t stored) {
  if (field->family == COSTEP_FIELD_REAL) {
    return proto_print_real(to, field->kind, stored);
  }
  int64_t integer = proto_to_integer(field->kind, stored);
  if (field->family == COSTEP_FIELD_UNSIGNED) {
    return number_print_unsigned(to, (uint64_t)integer);
  }
  if (field->family == COSTEP_FIELD_BOOL) {
    memcpy(to, integer ? "true " : "false", 6);
    return to + 5 - integer;
  }
  const proto_enum_value *named =
      field->enumeration ? proto_enum_numbered(field->enumeration, (int32_t)integer) : NULL;
  return named ? proto_print_name(to, named->name, named->name_length)
               : number_print_signed(to, integer);
}

void proto_add_scalar(buffer *out, const proto_field *field, uint64_t stored);

#endif
