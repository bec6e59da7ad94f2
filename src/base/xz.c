#include "base/xz.h"

#include <lzma.h>
#include <stdlib.h>

enum { DECODER_MEMORY_LIMIT = 512 << 20 };  // xz -9 needs 65 MB.

// Zeros pack about 6,800 times, and so nearly do frames that each repeat a large map. So the ratio
// counts only against what has been of no use.
enum { GREATEST_RATIO = 5000, ALWAYS_UNPACKED = 256 << 20 };

// The lzma format has no magic, and its usual first byte is also a likely length in an .osi file.
// So all of its header is tested: a dictionary of 2^n or 3 * 2^n bytes, a sane or unknown size, and
// the zero that a range coder starts with.
static bool is_lzma_header(const uint8_t *start) {
  enum { USUAL_PROPERTIES = 0x5d, SMALLEST_DICTIONARY = 4096, SIZE_BITS = 38 };
  uint32_t dictionary = load_u32(start + 1);
  uint64_t size = load_u64(start + 5);
  return start[0] == USUAL_PROPERTIES && dictionary >= SMALLEST_DICTIONARY &&
         dictionary >> __builtin_ctz(dictionary) <= 3 &&
         (size == UINT64_MAX || size >> SIZE_BITS == 0) && start[13] == 0;
}

const char *xz_recognise(costep_bytes start) {
  if (bytes_start_with(start, "\3757zXZ\0", 6)) {
    return "xz";
  }
  return start.size >= XZ_SIGNATURE_SIZE && is_lzma_header(start.data) ? "lzma" : NULL;
}

costep_status xz_start(xz_stream *xz, costep_error *err) {
  xz->decoder = xz->decoder ? xz->decoder : calloc(1, sizeof(lzma_stream));
  if (!xz->decoder ||
      lzma_auto_decoder(xz->decoder, DECODER_MEMORY_LIMIT, LZMA_CONCATENATED) != LZMA_OK) {
    return costep_fail_memory(err);
  }
  buffer_clear(&xz->packed);
  xz->taken = xz->useful_size = 0;
  xz->has_ended = false;
  xz->damage = COSTEP_OK;
  return COSTEP_OK;
}

void xz_free(xz_stream *xz) {
  if (xz->decoder) {
    lzma_end(xz->decoder);
  }
  free(xz->decoder);
  buffer_free(&xz->packed);
}

static void end_early(xz_stream *xz, costep_status damage, const char *complaint) {
  xz->has_ended = true;
  xz->damage = damage;
  xz->complaint = complaint;
}

costep_status xz_unpack(xz_stream *xz, uint8_t *to, size_t size, size_t *got, costep_error *err) {
  lzma_stream *decoder = xz->decoder;
  decoder->next_in = xz->packed.data + xz->taken;
  decoder->avail_in = xz->packed.size - xz->taken;
  decoder->next_out = to;
  decoder->avail_out = size;
  lzma_ret result = lzma_code(decoder, xz->packed.size == 0 ? LZMA_FINISH : LZMA_RUN);
  xz->taken = xz->packed.size - decoder->avail_in;
  *got = size - decoder->avail_out;
  if (result == LZMA_MEM_ERROR) {
    return costep_fail_memory(err);
  }
  if (result == LZMA_STREAM_END) {
    xz->has_ended = true;
  } else if (result == LZMA_BUF_ERROR) {
    end_early(xz, COSTEP_TRUNCATED, "is cut short");
  } else if (result == LZMA_MEMLIMIT_ERROR) {
    end_early(xz, COSTEP_LIMIT, "needs more memory than the limit of 512 MiB");
  } else if (result != LZMA_OK) {
    end_early(xz, COSTEP_MALFORMED, "is damaged");
  } else if (decoder->total_out - xz->useful_size > ALWAYS_UNPACKED &&
             decoder->total_out / GREATEST_RATIO > decoder->total_in) {
    end_early(xz, COSTEP_LIMIT, "expands by more than the limit of 5000 times; unpack it first");
  }
  return COSTEP_OK;
}
