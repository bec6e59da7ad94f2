#include "proto/value.h"

#include <math.h>

#include "base/number.h"
#include "proto/escape.h"

bool proto_of_whole(const proto_field *field, bool is_negative, uint64_t size, uint64_t *stored) {
  uint64_t most = proto_kinds[field->kind].is_narrow ? UINT32_MAX : UINT64_MAX;
  switch (field->family) {
  case COSTEP_FIELD_REAL:
    *stored = proto_of_real(field->kind, is_negative ? -(double)size : (double)size);
    return true;
  case COSTEP_FIELD_SIGNED:
  case COSTEP_FIELD_ENUM:
    most = most / 2 + is_negative;
    break;
  case COSTEP_FIELD_UNSIGNED:
  case COSTEP_FIELD_BOOL:
    most = is_negative ? 0 : field->kind == PROTO_BOOL ? 1 : most;
    break;
  default:
    return false;
  }
  *stored = proto_of_integer(field->kind, (int64_t)(is_negative ? -size : size));
  return size <= most;
}

// whole = ["-"] (decimal | "0" octal+ | "0x" hex+)
static bool parse_whole(const proto_field *field, const char *at, const char *end,
                        uint64_t *stored) {
  bool is_negative = at < end && *at == '-';
  at += is_negative;
  unsigned base = end - at < 2 || *at != '0' ? 10 : (at[1] | 0x20) == 'x' ? 16 : 8;
  at += base == 16 ? 2 : 0;
  uint64_t size = 0;
  for (const char *next = at; next < end; next++) {
    unsigned digit = proto_digit_value((uint8_t)*next);
    if (digit >= base || __builtin_mul_overflow(size, base, &size) ||
        __builtin_add_overflow(size, digit, &size)) {
      return false;
    }
  }
  bool has_sign = field->family != COSTEP_FIELD_UNSIGNED && field->family != COSTEP_FIELD_BOOL;
  return at < end && (has_sign || !is_negative) && proto_of_whole(field, is_negative, size, stored);
}

static bool take_digits(const char **at, const char *end) {
  const char *start = *at;
  while (*at < end && proto_characters[(uint8_t) * *at] == PROTO_DIGIT) {
    ++*at;
  }
  return *at > start;
}

// decimal = (digits ["." [digits]] | "." digits) [("e" | "E") ["+" | "-"] digits]
static bool is_decimal(const char *at, const char *end) {
  bool is_valid = take_digits(&at, end);
  if (at < end && *at == '.') {
    at++;
    is_valid |= take_digits(&at, end);
  }
  if (at < end && (*at | 0x20) == 'e') {
    at += 1 + (end - at > 1 && (at[1] == '+' || at[1] == '-'));
    is_valid &= take_digits(&at, end);
  }
  return is_valid && at == end;
}

// real = ["-"] (decimal ["f"] | "inf" | "infinity" | "nan")
// A leading zero would make it octal, which a real cannot be. One that is too large is infinite.
static bool parse_real(proto_kind kind, const char *text, size_t length, uint64_t *stored) {
  length -= length > 1 && (text[length - 1] | 0x20) == 'f' && text[length - 2] <= '9';
  const char *end = text + length;
  const char *digits = text + (length > 0 && *text == '-');
  if (end - digits > 1 && (digits[0] == '0') & (proto_digit_value((uint8_t)digits[1]) < 10)) {
    return false;
  }
  double value = 0;
  if (!number_parse_double(text, length, &value)) {
    if (!is_decimal(digits, end)) {
      return false;
    }
    value = digits > text ? -INFINITY : INFINITY;
  }
  *stored = proto_of_real(kind, value);
  return true;
}

static bool parse_bool_word(const char *text, size_t length, uint64_t *stored) {
  static const char *const words[] = {"false", "true", "False", "True", "f", "t"};
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    if (strlen(words[i]) == length && memcmp(words[i], text, length) == 0) {
      *stored = i % 2;
      return true;
    }
  }
  return false;
}

bool proto_parse_scalar(const proto_field *field, const char *text, size_t length,
                        uint64_t *stored) {
  if (field->family == COSTEP_FIELD_REAL) {
    return parse_real(field->kind, text, length, stored);
  }
  if (field->kind == PROTO_BOOL && parse_bool_word(text, length, stored)) {
    return true;
  }
  const proto_enum_value *named =
      field->enumeration ? proto_enum_named(field->enumeration, text, length) : NULL;
  if (named) {
    *stored = (uint64_t)(int64_t)named->number;
    return true;
  }
  return parse_whole(field, text, text + length, stored);
}

void proto_add_stored(buffer *out, const wire_field *stored) {
  if (stored->type == WIRE_LENGTH) {
    wire_add_bytes(out, stored->number, stored->bytes);
  } else if (stored->type == WIRE_GROUP) {
    wire_add_tag(out, stored->number, WIRE_GROUP);
    buffer_add(out, stored->bytes.data, stored->bytes.size);
    wire_add_tag(out, stored->number, WIRE_END_GROUP);
  } else {
    wire_add_scalar(out, stored->number, stored->type, stored->value);
  }
}

costep_status proto_fail(proto_cursor cursor, costep_error *err) {
  if (!wire_is_done(&cursor.run)) {
    return costep_fail(err, COSTEP_MALFORMED, "not a valid %s: the packed values of %s are cut",
                       cursor.type->name, cursor.field->name);
  }
  costep_status status = wire_fail(&cursor.rest, err);
  return costep_fail_within(err, status, "not a valid %s", cursor.type->name);
}
