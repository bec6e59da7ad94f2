// Unpacking the xz format and its forerunner, lzma.
#ifndef COSTEP_BASE_XZ_H
#define COSTEP_BASE_XZ_H

#include "base/buffer.h"

enum { XZ_SIGNATURE_SIZE = 14 };

// "xz", "lzma" or NULL, from the first XZ_SIGNATURE_SIZE bytes of a file.
const char *xz_recognise(costep_bytes start);

typedef struct xz_stream {
  const char *name;
  buffer packed;  // The owner fills this whenever xz_is_hungry. Empty means that no more comes.
  size_t taken;
  uint64_t useful_size;  // Of what is unpacked, this much has proved to be worth reading.
  bool has_ended;
  costep_status damage;   // Why it ended early,
  const char *complaint;  // and the same in words, such as "is damaged".
  void *decoder;
} xz_stream;

// Starts, or starts again, on a stream that is zeroed but for its name.
costep_status xz_start(xz_stream *xz, costep_error *err);
void xz_free(xz_stream *xz);

static inline bool xz_is_hungry(const xz_stream *xz) {
  return xz->taken == xz->packed.size;
}

costep_status xz_unpack(xz_stream *xz, uint8_t *to, size_t size, size_t *got, costep_error *err);

#endif
