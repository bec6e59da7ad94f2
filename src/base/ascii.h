// Letters without regard to case. Those functions of libc follow the locale, and in a Turkish one
// "TIME" is not "time".
#ifndef COSTEP_BASE_ASCII_H
#define COSTEP_BASE_ASCII_H

#include "base/bytes.h"

static inline int ascii_lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

// Looks at no more than `length` bytes, and stops at the end of a string.
static inline bool ascii_alike_up_to(const char *a, const char *b, size_t length) {
  size_t at = 0;
  while (at < length && a[at] && b[at] && ascii_lower(a[at]) == ascii_lower(b[at])) {
    at++;
  }
  return at == length || a[at] == b[at];
}

static inline bool ascii_alike(const char *a, const char *b) {
  return ascii_alike_up_to(a, b, SIZE_MAX);
}

static inline bool ascii_starts_with(const char *text, const char *start) {
  return ascii_alike_up_to(text, start, strlen(start));
}

#endif
