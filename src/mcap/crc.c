// libdeflate's CRC uses carry-less multiplication, and is several times as fast as zlib's.
#include "mcap/crc.h"

#include <libdeflate.h>
#include <zlib.h>

uint32_t mcap_crc(uint32_t before, costep_bytes bytes) {
  return bytes.size > 0 ? libdeflate_crc32(before, bytes.data, bytes.size) : before;
}

uint32_t mcap_crc_join(uint32_t first, uint32_t second, size_t second_size) {
  return (uint32_t)crc32_combine(first, second, (z_off_t)second_size);
}

costep_status mcap_crc_compare(uint64_t stated, uint32_t found, uint64_t offset, const char *what,
                               costep_error *err) {
  if (stated == 0 || stated == found) {
    return COSTEP_OK;
  }
  return mcap_fail_at(err, COSTEP_MALFORMED, offset,
                      "%s is damaged: its CRC is %08" PRIx32 " but should be %08" PRIx64, what,
                      found, stated);
}

costep_status mcap_crc_check_range(input *in, uint64_t start, uint64_t end, uint64_t stated,
                                   const char *what, costep_error *err) {
  uint32_t crc = 0;
  TRY(input_seek(in, start, err));
  for (costep_bytes piece = {.size = 1}; stated != 0 && piece.size > 0;) {
    TRY(input_peek(in, 1, &piece, err));
    uint64_t left = end - input_position(in);
    piece.size = piece.size < left ? piece.size : (size_t)left;
    crc = mcap_crc(crc, piece);
    input_skip(in, piece.size);
  }
  return mcap_crc_compare(stated, crc, start, what, err);
}

costep_status mcap_crc_check_attachment(const mcap_record *attachment, costep_error *err) {
  costep_bytes covered = attachment->body;
  covered.size -= attachment->extra + MCAP_U32;
  return mcap_crc_compare(attachment->attachment.crc, mcap_crc(0, covered), attachment->offset,
                          "the attachment", err);
}
