// Names against the list of patterns that a repeated option gives.
#ifndef COSTEP_BASE_PATTERNS_H
#define COSTEP_BASE_PATTERNS_H

#include "base/names.h"

static inline bool name_matches_any(const char *const *patterns, size_t count, const char *name) {
  for (size_t i = 0; i < count; i++) {
    if (name_matches(patterns[i], name)) {
      return true;
    }
  }
  return false;
}

#endif
