// What an MCAP holds and where: enough to read any part of it without reading the rest.
//
// It comes from the summary if that accounts for the whole file, and otherwise from a survey, which
// reads every record once.
#ifndef COSTEP_MCAP_CATALOG_H
#define COSTEP_MCAP_CATALOG_H

#include "base/arena.h"
#include "mcap/chunk.h"

// A stretch of the file that holds messages: a chunk, or a run of messages outside chunks.
typedef struct mcap_block {
  uint64_t offset;
  uint64_t size;
  uint64_t start_time;
  uint64_t end_time;
  bool is_chunk;
  uint64_t index_size;         // Of the Message Index records after it.
  costep_bytes index_offsets;  // Empty if those are not known.
} mcap_block;

typedef struct mcap_listed_channel {
  mcap_channel record;
  uint64_t message_count;  // Valid if the catalog `has_counts`.
  uint64_t start_time;     // These two are valid if it `is_surveyed`, or after mcap_measure.
  uint64_t end_time;
} mcap_listed_channel;

typedef struct mcap_listed_attachment {
  uint64_t offset;
  mcap_attachment record;  // Its data has a size, but is not there.
} mcap_listed_attachment;

// Every string in it is followed by a zero byte. A zeroed catalog is empty.
typedef struct mcap_catalog {
  mcap_header header;
  mcap_schema *schemas;
  size_t schema_count;
  mcap_listed_channel *channels;
  size_t channel_count;
  mcap_metadata *metadata;
  size_t metadata_count;
  mcap_listed_attachment *attachments;
  size_t attachment_count;
  mcap_block *blocks;  // In file order.
  size_t block_count;

  bool has_counts;
  bool is_surveyed;
  bool has_statistics;
  mcap_statistics statistics;
  uint64_t data_end_offset;  // 0 if that record was not found.
  uint64_t data_crc;

  uint64_t chunk_count;
  uint64_t packed_size;  // Of all chunks.
  uint64_t unpacked_size;
  bool uses_compression[COSTEP_UNCOMPRESSED + 1];
  costep_loss loss;

  uint32_t *schema_numbers;  // For each id, one more than its index, or 0.
  uint32_t *channel_numbers;
  size_t limit;  // For `memory`. Definitions can come packed in chunks.
  arena memory;
} mcap_catalog;

typedef struct mcap_catalog_options {
  const costep_observer *observer;
  bool salvage;  // List what is whole, and count the rest in `loss`.
} mcap_catalog_options;

// `in` is a plain file. mcap_catalog_free must follow, even after a failure.
costep_status mcap_catalog_load(mcap_catalog *catalog, input *in,
                                const mcap_catalog_options *options, costep_error *err);
void mcap_catalog_free(mcap_catalog *catalog);

// Both return NULL if there is none.
static inline const mcap_schema *mcap_catalog_schema(const mcap_catalog *catalog, uint64_t id) {
  uint32_t number = catalog->schema_numbers[id];
  return number > 0 ? &catalog->schemas[number - 1] : NULL;
}

static inline mcap_listed_channel *mcap_catalog_channel(const mcap_catalog *catalog, uint64_t id) {
  uint32_t number = catalog->channel_numbers[id];
  return number > 0 ? &catalog->channels[number - 1] : NULL;
}

// Checks the CRC of the data section, which alone covers what lies outside chunks.
costep_status mcap_catalog_verify(const mcap_catalog *catalog, input *in, costep_error *err);

// For those who fill a catalog. It takes a Header, Schema, Channel, Metadata, Attachment or
// DataEnd, and ignores other records. The first definition of an id stands.
costep_status mcap_catalog_start(mcap_catalog *catalog, const input *in, costep_error *err);
costep_status mcap_catalog_add(mcap_catalog *catalog, const mcap_record *record, costep_error *err);
costep_status mcap_catalog_add_block(mcap_catalog *catalog, const mcap_block *block,
                                     costep_error *err);
void mcap_catalog_count_chunk(mcap_catalog *catalog, costep_bytes compression, uint64_t packed_size,
                              uint64_t unpacked_size);

// Makes a record's strings and maps the catalog's own.
costep_status mcap_catalog_keep(mcap_catalog *catalog, mcap_record *record, costep_error *err);

// Fails with COSTEP_LIMIT once nothing more may be added.
costep_status mcap_catalog_check_size(const mcap_catalog *catalog, costep_error *err);

#endif
