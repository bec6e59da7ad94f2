// Numbers to text. Results and text traces spend most of their time here.
#include "base/number.h"

#include <math.h>

#include "base/shortest.h"

#define EIGHT_ZEROS 0x3030303030303030U
#define TEN_TO_THE_8 100000000U

// The eight digits of a value below 10^8, one in each byte, in the order of memory. The value is
// split into halves, quarters and eighths, each time in all lanes at once.
static inline uint64_t eight_digits(uint64_t value) {
  uint64_t fours = value / 10000 | (value % 10000) << 32;
  uint64_t hundreds = (fours * 10486) >> 20 & 0x0000007F0000007FU;
  uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
  uint64_t tens = (pairs * 103) >> 10 & 0x000F000F000F000FU;
  return tens | (pairs - 10 * tens) << 8;
}

static inline char *print_eight(char *to, uint64_t value) {
  uint64_t text = eight_digits(value) | EIGHT_ZEROS;
  memcpy(to, &text, sizeof text);
  return to + 8;
}

static inline char *print_up_to_eight(char *to, uint64_t value) {
  uint64_t digits = eight_digits(value);
  int zeros = __builtin_ctzll(digits | (uint64_t)1 << 56) / 8;
  uint64_t text = (digits | EIGHT_ZEROS) >> 8 * zeros;
  memcpy(to, &text, sizeof text);
  return to + 8 - zeros;
}

char *number_print_unsigned(char *to, uint64_t value) {
  if (value < TEN_TO_THE_8) {
    return print_up_to_eight(to, value);
  }
  uint64_t upper = value / TEN_TO_THE_8;
  if (upper < TEN_TO_THE_8) {
    to = print_up_to_eight(to, upper);
  } else {
    to = print_eight(print_up_to_eight(to, upper / TEN_TO_THE_8), upper % TEN_TO_THE_8);
  }
  return print_eight(to, value % TEN_TO_THE_8);
}

char *number_print_signed(char *to, int64_t value) {
  *to = '-';
  return number_print_unsigned(to + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value);
}

static inline decimal without_trailing_zeros(decimal number) {
  static const struct {
    uint32_t divisor;
    int zeros;
  } cuts[] = {{TEN_TO_THE_8, 8}, {TEN_TO_THE_8, 8}, {10000, 4}, {100, 2}, {10, 1}};
  if (number.digits % 10 == 0) {
#pragma GCC unroll 5
    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
      if (number.digits % cuts[i].divisor == 0) {
        number = (decimal){number.digits / cuts[i].divisor, number.exponent + cuts[i].zeros};
      }
    }
  }
  return number;
}

static char *print_exponent(char *to, int exponent) {
  *to++ = 'e';
  *to++ = exponent < 0 ? '-' : '+';
  int size = exponent < 0 ? -exponent : exponent;
  *to = '0';
  return print_up_to_eight(to + (size < 10), (uint64_t)size);
}

// Copies have fixed sizes, larger than needed, because those compile to single moves.
static char *print_decimal(char *to, decimal number) {
  enum { MOST_DIGITS = 17, COPY = 24 };
  number = without_trailing_zeros(number);
  char digits[2 * COPY];
  int count = (int)(number_print_unsigned(digits, number.digits) - digits);
  int before_point = count + number.exponent;
  if (before_point < -3 || before_point > MOST_DIGITS) {
    to[0] = digits[0];
    to[1] = '.';
    memcpy(to + 2, digits + 1, COPY);
    return print_exponent(to + count + (count > 1), before_point - 1);
  }
  if (before_point <= 0) {
    memcpy(to, "0.00000", 8);
    memcpy(to + 2 - before_point, digits, COPY);
    return to + 2 - before_point + count;
  }
  memcpy(to, digits, COPY);
  if (number.exponent >= 0) {
    memset(to + count, '0', COPY);
    return to + before_point;
  }
  to[before_point] = '.';
  memcpy(to + before_point + 1, digits + before_point, COPY);
  return to + count + 1;
}

// Zero, infinity or NaN.
static char *print_special(char *to, double value) {
  const char *text = value == 0 ? "-0" : isinf(value) ? "-inf" : "-nan";
  return stpcpy(to, text + (!signbit(value) || isnan(value)));
}

char *number_print_double(char *to, double value) {
  if (value == 0 || !isfinite(value)) {
    return print_special(to, value);
  }
  *to = '-';
  return print_decimal(to + (value < 0), shortest_of_double(value));
}

char *number_print_float(char *to, float value) {
  if (value == 0 || !isfinite(value)) {
    return print_special(to, value);
  }
  *to = '-';
  return print_decimal(to + (value < 0), shortest_of_float(value));
}

#define DEFINE_BUFFER_ADD(kind, type)                                                              \
  void buffer_add_##kind(buffer *out, type value) {                                                \
    char *room = (char *)buffer_room(out, NUMBER_ROOM);                                            \
    if (room) {                                                                                    \
      out->size += (size_t)(number_print_##kind(room, value) - room);                              \
    }                                                                                              \
  }

DEFINE_BUFFER_ADD(unsigned, uint64_t)
DEFINE_BUFFER_ADD(signed, int64_t)
DEFINE_BUFFER_ADD(double, double)
DEFINE_BUFFER_ADD(float, float)

printed_number number_text(double value) {
  printed_number printed;
  *number_print_double(printed.text, value) = '\0';
  return printed;
}
