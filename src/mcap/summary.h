// Filling a catalog from the summary and the indexes.
#ifndef COSTEP_MCAP_SUMMARY_H
#define COSTEP_MCAP_SUMMARY_H

#include "mcap/catalog.h"

// Whether the file ends in the magic, as one that is cut does not.
costep_status mcap_has_end(input *in, bool *has_end, costep_error *err);

// Reads the footer and the summary. On success, sets where the data section ends.
costep_status mcap_read_summary(mcap_catalog *catalog, input *in, uint64_t *data_size,
                                costep_error *err);

// Adds what lies between the indexed chunks, and tells whether the index leaves out no message and
// no definition.
costep_status mcap_complete_from_summary(mcap_catalog *catalog, input *in, uint64_t data_size,
                                         bool *is_complete, costep_error *err);

// Reads the Message Index that an entry of a block's `index_offsets` points at.
costep_status mcap_read_message_index(input *in, const uint8_t *entry, costep_bytes *pairs,
                                      costep_error *err);

// Makes the count and the times of every channel valid, without reading a chunk. Returns COSTEP_END
// if the file does not allow that.
costep_status mcap_measure(mcap_catalog *catalog, input *in, costep_error *err);

#endif
