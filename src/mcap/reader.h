// Reads the messages that a catalog lists, touching only the blocks that hold wanted ones.
#ifndef COSTEP_MCAP_READER_H
#define COSTEP_MCAP_READER_H

#include "mcap/catalog.h"

typedef struct mcap_query {
  const bool *channels;  // For each channel of the catalog, whether it is wanted. NULL is all.
  uint64_t start_time;   // Log times. Both are included.
  uint64_t end_time;
  bool in_file_order;  // Otherwise by log time, and for equal times in file order.
} mcap_query;

typedef struct mcap_reader mcap_reader;

// Borrows all three. mcap_reader_start must come before the first message is read.
costep_status mcap_reader_new(const mcap_catalog *catalog, input *in,
                              const costep_observer *observer, mcap_reader **reader,
                              costep_error *err);
void mcap_reader_free(mcap_reader *reader);

// Starts again. `query->channels` is borrowed. A channel may be switched off in it later, and then
// only the blocks that are open give more of its messages.
void mcap_reader_start(mcap_reader *reader, const mcap_query *query);

// The message's data outlasts one more call. `*channel` is its index in the catalog.
costep_status mcap_reader_next(mcap_reader *reader, mcap_message *message, size_t *channel,
                               costep_error *err);

// Passes over messages, and over whole chunks by their indexes alone where it can.
costep_status mcap_reader_skip(mcap_reader *reader, uint64_t count, costep_error *err);

double mcap_reader_progress(const mcap_reader *reader);

#endif
