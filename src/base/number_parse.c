// Text to numbers.
#include "base/number.h"

#include <math.h>
#include <stdlib.h>

#include "base/ascii.h"

// No double needs more than 768 digits to be rounded correctly. Those beyond count only as "some".
enum { MOST_DIGITS = 780, LARGEST_EXPONENT = 1000000000 };

// digits × 10^exponent, without leading zeros.
typedef struct scanned {
  char digits[MOST_DIGITS + 2 + NUMBER_ROOM];
  size_t count;
  int64_t exponent;
} scanned;

static bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

// Steps over a sign, and returns whether it was a minus.
static bool take_sign(const char **at, const char *end) {
  bool has_sign = *at < end && (**at == '-' || **at == '+');
  *at += has_sign;
  return has_sign && (*at)[-1] == '-';
}

static bool parse_digits(const char *at, const char *end, uint64_t *value) {
  uint64_t sum = 0;
  for (const char *digit = at; digit < end; digit++) {
    if (!is_digit(*digit) || __builtin_mul_overflow(sum, 10, &sum) ||
        __builtin_add_overflow(sum, *digit - '0', &sum)) {
      return false;
    }
  }
  *value = sum;
  return at < end;
}

bool number_parse_unsigned(const char *text, size_t length, uint64_t *value) {
  const char *end = text + length;
  return !take_sign(&text, end) && parse_digits(text, end, value);
}

bool number_parse_signed(const char *text, size_t length, int64_t *value) {
  const char *end = text + length;
  bool negative = take_sign(&text, end);
  uint64_t size = 0;
  if (!parse_digits(text, end, &size) || size > (uint64_t)INT64_MAX + negative) {
    return false;
  }
  *value = (int64_t)(negative ? -size : size);
  return true;
}

// mantissa = digit+ ["." digit*] | "." digit+
static bool scan_mantissa(const char **at, const char *end, scanned *number) {
  bool after_point = false;
  bool any_digit = false;
  for (; *at < end && (is_digit(**at) || (**at == '.' && !after_point)); ++*at) {
    if (**at == '.') {
      after_point = true;
      continue;
    }
    any_digit = true;
    number->exponent -= after_point;
    if (number->count == MOST_DIGITS) {
      number->exponent++;
      number->digits[MOST_DIGITS - 1] |= **at != '0';
    } else if (number->count > 0 || **at != '0') {
      number->digits[number->count++] = **at;
    }
  }
  return any_digit;
}

// exponent = [("e" | "E") [sign] digit+], up to the end of the text
static bool scan_exponent(const char *at, const char *end, scanned *number) {
  if (at == end) {
    return true;
  }
  if ((*at++ | 0x20) != 'e') {
    return false;
  }
  bool negative = take_sign(&at, end);
  const char *first = at;
  int64_t size = 0;
  for (; at < end && is_digit(*at); at++) {
    size = size < LARGEST_EXPONENT ? 10 * size + (*at - '0') : size;
  }
  number->exponent += negative ? -size : size;
  return at > first && at == end;
}

// When the digits and the power of ten are both exact doubles, one operation rounds correctly.
// Otherwise strtod does the work, on a spelling without the decimal point that locales change.
static double to_double(scanned *number) {
  static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (number->count == 0) {
    return 0;
  }
  char *end = number->digits + number->count;
  uint64_t digits = 0;
  size_t power = (size_t)llabs(number->exponent);
  if (power < COUNT_OF(exact) && parse_digits(number->digits, end, &digits) && digits >> 53 == 0) {
    return number->exponent < 0 ? (double)digits / exact[power] : (double)digits * exact[power];
  }
  *end = 'e';
  *number_print_signed(end + 1, number->exponent) = '\0';
  return strtod(number->digits, NULL);
}

static bool is_word(const char *at, const char *end, const char *word) {
  return (size_t)(end - at) == strlen(word) && ascii_alike_up_to(at, word, strlen(word));
}

bool number_parse_double(const char *text, size_t length, double *value) {
  const char *end = text + length;
  bool negative = take_sign(&text, end);
  const char *at = text;
  scanned number;
  number.count = 0;
  number.exponent = 0;
  double size = 0;
  if (scan_mantissa(&at, end, &number)) {
    if (!scan_exponent(at, end, &number)) {
      return false;
    }
    size = to_double(&number);
    if (isinf(size)) {
      return false;
    }
  } else if (is_word(text, end, "inf") || is_word(text, end, "infinity")) {
    size = INFINITY;
  } else if (is_word(text, end, "nan")) {
    size = NAN;
  } else {
    return false;
  }
  *value = negative ? -size : size;
  return true;
}
