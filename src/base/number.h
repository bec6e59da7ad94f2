// Numbers to text and back, whatever the locale.
#ifndef COSTEP_BASE_NUMBER_H
#define COSTEP_BASE_NUMBER_H

#include "base/buffer.h"

// The room that each print function needs. It may scribble on all of it.
enum { NUMBER_ROOM = 48 };

// Each returns the end of what it wrote, and adds no zero byte. Reals get the fewest digits that
// read back to the same bits, laid out like %.17g: 0.1, 100, 1e-07, inf, nan.
char *number_print_unsigned(char *to, uint64_t value);
char *number_print_signed(char *to, int64_t value);
char *number_print_double(char *to, double value);
char *number_print_float(char *to, float value);

void buffer_add_unsigned(buffer *out, uint64_t value);
void buffer_add_signed(buffer *out, int64_t value);
void buffer_add_double(buffer *out, double value);
void buffer_add_float(buffer *out, float value);

// For messages: `costep_fail(err, status, "at %s s", number_text(time_s).text)`.
typedef struct printed_number {
  char text[NUMBER_ROOM];
} printed_number;

printed_number number_text(double value);

// Each returns false unless all of the text is one decimal number that the type can hold. Spaces
// around it are not allowed. Reals are correctly rounded, and may be inf, infinity or nan.
bool number_parse_unsigned(const char *text, size_t length, uint64_t *value);
bool number_parse_signed(const char *text, size_t length, int64_t *value);
bool number_parse_double(const char *text, size_t length, double *value);

#endif
