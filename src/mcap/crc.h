// The CRC-32 that MCAP uses, which is zip's. The CRC of nothing is 0.
#ifndef COSTEP_MCAP_CRC_H
#define COSTEP_MCAP_CRC_H

#include "mcap/record.h"

uint32_t mcap_crc(uint32_t before, costep_bytes bytes);

// The CRC of two pieces in a row, from that of each.
uint32_t mcap_crc_join(uint32_t first, uint32_t second, size_t second_size);

// Fails with COSTEP_MALFORMED unless `stated` is 0, which stands for none, or equals `found`.
costep_status mcap_crc_compare(uint64_t stated, uint32_t found, uint64_t offset, const char *what,
                               costep_error *err);

// The same for the bytes of a plain file from `start` up to `end`.
costep_status mcap_crc_check_range(input *in, uint64_t start, uint64_t end, uint64_t stated,
                                   const char *what, costep_error *err);

costep_status mcap_crc_check_attachment(const mcap_record *attachment, costep_error *err);

#endif
