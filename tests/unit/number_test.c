// Numbers to text and back, against the C library.
#include "support.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

enum { SAMPLES = 100000 };

static double random_double(uint64_t *seed) {
  double value = NAN;
  while (!isfinite(value)) {
    uint64_t bits = random_next(seed);
    memcpy(&value, &bits, sizeof value);
  }
  return value;
}

static int significant_digits(const char *text) {
  const char *first = text + strspn(text, "-0.");
  const char *end = text + strcspn(text, "e");
  while (end > first && strchr("0.", end[-1])) {
    end--;
  }
  return (int)(end - first) - (memchr(first, '.', (size_t)(end - first)) != NULL);
}

static void check_shortest(double value) {
  printed_number printed = number_text(value);
  double back = strtod(printed.text, NULL);
  assert_memory_equal(&back, &value, sizeof value);
  int digits = significant_digits(printed.text);
  if (digits > 1) {
    char shorter[400];
    snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
    assert_true(strtod(shorter, NULL) != value);
  }
}

static void doubles_print_with_the_fewest_digits_that_read_back(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int i = 0; i < SAMPLES; i++) {
    check_shortest(random_double(&seed));
    check_shortest((double)(random_next(&seed) >> (i % 64)) / pow(10, i % 23));
  }
  for (int exponent = -1074; exponent <= 1023; exponent++) {
    check_shortest(ldexp(1, exponent));
  }
}

static void floats_read_back(void **state) {
  (void)state;
  for (uint32_t bits = 1; bits < 0x7F800000; bits += 0x2000 - (bits & 1)) {
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    char text[NUMBER_ROOM];
    *number_print_float(text, value) = '\0';
    assert_true(strtof(text, NULL) == value);
    assert_in_range(significant_digits(text), 1, FLT_DECIMAL_DIG);
  }
}

static void doubles_are_laid_out_like_printf(void **state) {
  (void)state;
  const char *texts[] = {"0",     "-0",    "0.1",     "100",     "-12.5",    "0.0001",
                         "1e-05", "1e+17", "1.5e+22", "5e-324",  "inf",      "-inf",
                         "nan",   "1e+23", "0.3",     "1000000", "123456.7", "1e+100"};
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    assert_string_equal(number_text(strtod(texts[i], NULL)).text, texts[i]);
  }
}

static void integers_match_printf_and_read_back(void **state) {
  (void)state;
  uint64_t seed = 2;
  for (int i = 0; i < SAMPLES; i++) {
    int64_t value = i == 0 ? INT64_MIN : (int64_t)random_next(&seed) >> (i % 64);
    char ours[NUMBER_ROOM];
    char theirs[NUMBER_ROOM];
    *number_print_signed(ours, value) = '\0';
    snprintf(theirs, sizeof theirs, "%" PRId64, value);
    assert_string_equal(ours, theirs);
    int64_t back = 0;
    assert_true(number_parse_signed(ours, strlen(ours), &back) && back == value);
  }
}

static void parsing_rounds_like_strtod(void **state) {
  (void)state;
  uint64_t seed = 3;
  for (int i = 0; i < SAMPLES; i++) {
    char text[1500];
    double value = i % 2 ? random_double(&seed) / 2 : (double)(random_next(&seed) >> 40) / 1000;
    snprintf(text, sizeof text, i % 3 ? "%.*e" : "%.*f", i % 100 ? i % 20 : 1100, value);
    double parsed = 0;
    assert_true(number_parse_double(text, strlen(text), &parsed));
    assert_true(parsed == strtod(text, NULL));
  }
}

static void what_is_no_number_is_refused(void **state) {
  (void)state;
  const char *texts[] = {"", "-", ".", "1e", "1e+", "1.2.3", " 1", "1 ", "0x10", "1,5", "1e999"};
  double real = 0;
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    assert_false(number_parse_double(texts[i], strlen(texts[i]), &real));
  }
  int64_t integer = 0;
  uint64_t natural = 0;
  assert_false(number_parse_signed("9223372036854775808", 19, &integer));
  assert_false(number_parse_unsigned("18446744073709551616", 20, &natural));
  assert_false(number_parse_unsigned("-1", 2, &natural));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(doubles_print_with_the_fewest_digits_that_read_back),
      cmocka_unit_test(floats_read_back),
      cmocka_unit_test(doubles_are_laid_out_like_printf),
      cmocka_unit_test(integers_match_printf_and_read_back),
      cmocka_unit_test(parsing_rounds_like_strtod),
      cmocka_unit_test(what_is_no_number_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
