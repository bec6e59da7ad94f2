#include "proto/scalar.h"

#include <math.h>

// Protobuf reads a float as a double and rounds again. For a very few values that goes wrong after
// the shortest digits, and those get the double's digits instead.
static char *print_float(char *to, float value) {
  char *end = number_print_float(to, value);
  double read_back = 0;
  number_parse_double(to, (size_t)(end - to), &read_back);
  return (float)read_back == value ? end : number_print_double(to, value);
}

// Seventeen digits without a point become "d.ddde+16".
static char *to_exponent_form(char *digits, char *end) {
  while (end[-1] == '0') {
    end--;
  }
  if (end > digits + 1) {
    memmove(digits + 2, digits + 1, (size_t)(end++ - digits - 1));
    digits[1] = '.';
  }
  return stpcpy(end, "e+16");
}

char *proto_print_rare_real(char *to, proto_kind kind, uint64_t stored) {
  double value = kind == PROTO_DOUBLE ? wire_to_double(stored) : wire_to_float(stored);
  if (isnan(value)) {
    return stpcpy(to, signbit(value) ? "-nan" : "nan");
  }
  char *end = kind == PROTO_DOUBLE ? number_print_double(to, value) : print_float(to, (float)value);
  *end = '\0';
  char *digits = to + (*to == '-');
  if (digits[strspn(digits, "0123456789")] != '\0') {
    return end;
  }
  return end - digits > 16 ? to_exponent_form(digits, end) : stpcpy(end, ".0");
}

void proto_add_scalar(buffer *out, const proto_field *field, uint64_t stored) {
  char *room = (char *)buffer_room(out, PROTO_SCALAR_ROOM);
  if (room) {
    out->size += (size_t)(proto_print_scalar(room, field, stored) - room);
  }
}
