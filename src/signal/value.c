#include "signal/value.h"

#include <float.h>
#include <math.h>

#include "base/ascii.h"
#include "base/number.h"

static const struct type_facts {
  const char *name;
  const char *wanted;
  int64_t lowest;
  int64_t highest;
} types[VALUE_TYPE_COUNT] = {
    [VALUE_FLOAT64] = {"Float64", "a number", 0, 0},
    [VALUE_FLOAT32] = {"Float32", "a number that fits 32 bits", 0, 0},
    [VALUE_INT8] = {"Int8", "an integer from -128 to 127", INT8_MIN, INT8_MAX},
    [VALUE_UINT8] = {"UInt8", "an integer from 0 to 255", 0, UINT8_MAX},
    [VALUE_INT16] = {"Int16", "an integer from -32768 to 32767", INT16_MIN, INT16_MAX},
    [VALUE_UINT16] = {"UInt16", "an integer from 0 to 65535", 0, UINT16_MAX},
    [VALUE_INT32] = {"Int32", "an integer that fits 32 bits", INT32_MIN, INT32_MAX},
    [VALUE_UINT32] = {"UInt32", "an integer from 0 to 4294967295", 0, UINT32_MAX},
    [VALUE_INT64] = {"Int64", "an integer that fits 64 bits", INT64_MIN, INT64_MAX},
    [VALUE_UINT64] = {"UInt64", "an integer from 0 to 18446744073709551615", 0, INT64_MAX},
    [VALUE_BOOLEAN] = {"Boolean", "true, false, 1 or 0", 0, 1},
    [VALUE_CLOCK] = {"Clock", "true, false, 1 or 0", 0, 1},
    [VALUE_STRING] = {"String", "text", 0, 0},
    [VALUE_BINARY] = {"Binary", "pairs of hexadecimal digits", 0, 0},
};

static const enum_literal truth_words[] = {{"false", 0},    {"true", 1},  {"off", 0},
                                           {"on", 1},       {"no", 0},    {"yes", 1},
                                           {"inactive", 0}, {"active", 1}};

const char *value_type_name(value_type type) {
  return types[type].name;
}

static bool parse_literal(const enum_literal *literals, size_t count, const char *word,
                          size_t length, int64_t *number) {
  for (size_t i = 0; i < count; i++) {
    if (strlen(literals[i].name) == length && ascii_alike_up_to(literals[i].name, word, length)) {
      *number = literals[i].number;
      return true;
    }
  }
  return false;
}

// Spreadsheets and data frames write integers as 3.0.
static bool parse_whole_number(const char *word, size_t length, int64_t *number) {
  double real = 0;
  if (number_parse_signed(word, length, number)) {
    return true;
  }
  if (!number_parse_double(word, length, &real) || real != floor(real) || fabs(real) > 0x1p53) {
    return false;
  }
  *number = (int64_t)real;
  return true;
}

static bool is_in_range(const value_shape *shape, int64_t number) {
  for (size_t i = 0; i < shape->literal_count; i++) {
    if (shape->literals[i].number == number) {
      return true;
    }
  }
  return shape->literal_count == 0 && number >= types[shape->type].lowest &&
         number <= types[shape->type].highest;
}

static bool parse_integer(const value_shape *shape, const char *word, size_t length,
                          int64_t *number) {
  uint64_t natural = 0;
  if (shape->type == VALUE_UINT64 && number_parse_unsigned(word, length, &natural)) {
    *number = (int64_t)natural;
    return true;
  }
  if (parse_whole_number(word, length, number)) {
    return is_in_range(shape, *number);
  }
  return shape->type >= VALUE_BOOLEAN
             ? parse_literal(truth_words, COUNT_OF(truth_words), word, length, number)
             : parse_literal(shape->literals, shape->literal_count, word, length, number);
}

static bool parse_real(value_type type, const char *word, size_t length, double *real) {
  int64_t truth = 0;
  if (!number_parse_double(word, length, real)) {
    bool is_truth = parse_literal(truth_words, COUNT_OF(truth_words), word, length, &truth);
    *real = (double)truth;
    return is_truth;
  }
  if (type == VALUE_FLOAT32 && isfinite(*real)) {
    *real = (float)*real;
    return isfinite(*real);
  }
  return true;
}

static const char hex_digits[] = "0123456789abcdef";

static bool parse_hex(const char *word, size_t length, uint8_t *bytes) {
  for (size_t i = 0; i < length; i++) {
    const char *digit = word[i] >= '0' ? strchr(hex_digits, word[i] | 0x20) : NULL;
    if (!digit) {
      return false;
    }
    bytes[i / 2] = (uint8_t)((i % 2 ? bytes[i / 2] << 4 : 0) | (digit - hex_digits));
  }
  return length % 2 == 0;
}

static costep_status parse_one(const value_shape *shape, const char *word, size_t length,
                               value *result, uint8_t *storage, costep_error *err) {
  bool parsed = true;
  if (shape->type == VALUE_STRING) {
    memcpy(storage, word, length);
    storage[length] = 0;
    result->bytes = (costep_bytes){storage, length};
  } else if (shape->type == VALUE_BINARY) {
    parsed = parse_hex(word, length, storage);
    result->bytes = (costep_bytes){storage, length / 2};
  } else if (value_is_real(shape->type)) {
    parsed = parse_real(shape->type, word, length, &result->real);
  } else {
    parsed = parse_integer(shape, word, length, &result->integer);
  }
  if (parsed) {
    return COSTEP_OK;
  }
  error_set(err, COSTEP_MALFORMED, "found '%.*s' but wanted %s", (int)(length < 80 ? length : 80),
            word, shape->literal_count ? "one of" : types[shape->type].wanted);
  for (size_t i = 0; i < shape->literal_count; i++) {
    error_append(err, "%s %s (%lld)", i ? "," : "", shape->literals[i].name,
                 (long long)shape->literals[i].number);
  }
  return COSTEP_MALFORMED;
}

static bool is_space(char character) {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

costep_status values_parse(const value_shape *shape, costep_bytes text, value *values,
                           uint8_t *storage, costep_error *err) {
  const char *letters = text.size ? (const char *)text.data : "";
  if (!shape->is_array) {
    return parse_one(shape, letters, text.size, values, storage, err);
  }
  size_t found = 0;
  for (size_t at = 0; at < text.size; at++) {
    size_t start = at;
    while (at < text.size && !is_space(letters[at])) {
      at++;
    }
    if (at > start && found++ < shape->count) {
      TRY(parse_one(shape, letters + start, at - start, &values[found - 1], storage + start, err));
    }
  }
  if (found != shape->count) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "found %zu values but wanted %zu, separated by spaces", found, shape->count);
  }
  return COSTEP_OK;
}

static void print_one(value_type type, value item, buffer *out) {
  switch (type) {
  case VALUE_FLOAT64:
    buffer_add_double(out, item.real);
    break;
  case VALUE_FLOAT32:
    buffer_add_float(out, (float)item.real);
    break;
  case VALUE_UINT64:
    buffer_add_unsigned(out, (uint64_t)item.integer);
    break;
  case VALUE_STRING:
    buffer_add(out, item.bytes.data, item.bytes.size);
    break;
  case VALUE_BINARY:
    for (size_t i = 0; i < item.bytes.size; i++) {
      buffer_add_char(out, hex_digits[item.bytes.data[i] >> 4]);
      buffer_add_char(out, hex_digits[item.bytes.data[i] & 15]);
    }
    break;
  default:
    buffer_add_signed(out, item.integer);
  }
}

void values_print(const value_shape *shape, const value *values, buffer *out) {
  for (size_t i = 0; i < shape->count; i++) {
    if (i > 0) {
      buffer_add_char(out, ' ');
    }
    print_one(shape->type, values[i], out);
  }
}

costep_status values_keep(const value *from, value *to, size_t count, buffer *storage,
                          costep_error *err) {
  for (size_t i = 0; i < count; i++) {
    buffer_add(storage, from[i].bytes.data, from[i].bytes.size);
    buffer_add_char(storage, '\0');
  }
  TRY(buffer_status(storage, err));
  const uint8_t *next = storage->data;
  for (size_t i = 0; i < count; i++) {
    to[i].bytes = (costep_bytes){next, from[i].bytes.size};
    next += to[i].bytes.size + 1;
  }
  return COSTEP_OK;
}

void values_record(const value_shape *shape, const value *values, buffer *out) {
  for (size_t i = 0; i < shape->count; i++) {
    if (value_has_bytes(shape->type)) {
      buffer_add(out, &values[i].bytes.size, sizeof values[i].bytes.size);
      buffer_add(out, values[i].bytes.data, values[i].bytes.size);
    } else {
      buffer_add(out, &values[i].integer, sizeof values[i].integer);
    }
  }
}
