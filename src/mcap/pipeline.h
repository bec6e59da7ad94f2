// Threads that turn batches of messages into chunks, and write them in the order they were given.
#ifndef COSTEP_MCAP_PIPELINE_H
#define COSTEP_MCAP_PIPELINE_H

#include "mcap/chunk.h"

// A chunk that is ready for the file, but for where it will lie.
typedef struct mcap_packed_chunk {
  mcap_chunk chunk;
  uint32_t packed_crc;   // Of `chunk.records`.
  buffer indexes;        // The Message Index records.
  buffer index_offsets;  // Map<uint16, uint64> from the start of `indexes`.
} mcap_packed_chunk;

// Called on the pipeline's threads, one call at a time.
typedef costep_status mcap_chunk_sink(void *context, mcap_packed_chunk *packed, costep_error *err);

typedef struct mcap_pipeline mcap_pipeline;

// mcap_pipeline_free must follow, even after a failure.
costep_status mcap_pipeline_new(costep_compression compression, mcap_chunk_sink *sink,
                                void *context, mcap_pipeline **pipeline, costep_error *err);

// Takes the records and leaves an empty buffer in their place. Waits while too much is under way.
// This and mcap_pipeline_wait also report the failure of any earlier chunk.
costep_status mcap_pipeline_submit(mcap_pipeline *pipeline, buffer *records, costep_error *err);

// Returns once the sink has had every chunk.
costep_status mcap_pipeline_wait(mcap_pipeline *pipeline, costep_error *err);

void mcap_pipeline_free(mcap_pipeline *pipeline);

#endif
