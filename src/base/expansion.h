// How much memory a file may claim for one thing that is unpacked or spelled out from it.
//
// Limits on size have to be generous, and a few kilobytes of packed zeros can reach any of them.
// This one grows with the bytes that are really there.
#ifndef COSTEP_BASE_EXPANSION_H
#define COSTEP_BASE_EXPANSION_H

#include "base/error.h"

static inline size_t expansion_limit(uint64_t stored_size) {
  enum { ALWAYS_ALLOWED = 128 << 20, GREATEST_RATIO = 100 };
  if (stored_size > SIZE_MAX / 4 / GREATEST_RATIO) {
    return SIZE_MAX / 4;
  }
  size_t limit = (size_t)stored_size * GREATEST_RATIO;
  return limit > ALWAYS_ALLOWED ? limit : ALWAYS_ALLOWED;
}

#define EXPANSION_VARIABLE "COSTEP_UNPACK_MIB"

#define fail_expanding(err, what, limit)                                                           \
  costep_fail(err, COSTEP_LIMIT,                                                                   \
              "%s would take more than %zu MiB, the limit for this file; " EXPANSION_VARIABLE      \
              " raises it",                                                                        \
              what, (size_t)(limit) >> 20)

#endif
