#include "mcap/catalog.h"

#include <stdlib.h>

#include "base/observer.h"
#include "mcap/crc.h"
#include "mcap/summary.h"
#include "mcap/survey.h"

costep_status mcap_catalog_check_size(const mcap_catalog *catalog, costep_error *err) {
  return catalog->memory.total > catalog->limit
             ? fail_expanding(err, "its definitions and its index", catalog->limit)
             : COSTEP_OK;
}

costep_status mcap_catalog_keep(mcap_catalog *catalog, mcap_record *record, costep_error *err) {
  TRY(mcap_catalog_check_size(catalog, err));
  for (const mcap_field *field = mcap_layout_of(record->opcode)->fields; field->name; field++) {
    if (field->kind > MCAP_U64 && field->kind != MCAP_LONG_BYTES) {
      costep_bytes *bytes = (costep_bytes *)((uint8_t *)record + field->place);
      bytes->data = arena_copy(&catalog->memory, bytes->data, bytes->size);
      if (!bytes->data) {
        return costep_fail_memory(err);
      }
    }
  }
  return COSTEP_OK;
}

static bool is_wanted(const mcap_catalog *catalog, const mcap_record *record) {
  switch (record->opcode) {
  case MCAP_SCHEMA:
    return record->schema.id != 0 && !mcap_catalog_schema(catalog, record->schema.id);
  case MCAP_CHANNEL:
    return !mcap_catalog_channel(catalog, record->channel.id);
  case MCAP_HEADER:
  case MCAP_METADATA:
  case MCAP_ATTACHMENT:
  case MCAP_DATA_END:
    return true;
  default:
    return false;
  }
}

static bool list_record(mcap_catalog *catalog, mcap_record *record) {
  switch (record->opcode) {
  case MCAP_SCHEMA:
    return ARENA_APPEND(&catalog->memory, catalog->schemas, catalog->schema_count,
                        record->schema) &&
           (catalog->schema_numbers[record->schema.id] = (uint32_t)catalog->schema_count);
  case MCAP_CHANNEL:
    return ARENA_APPEND(&catalog->memory, catalog->channels, catalog->channel_count,
                        (mcap_listed_channel){.record = record->channel}) &&
           (catalog->channel_numbers[record->channel.id] = (uint32_t)catalog->channel_count);
  case MCAP_METADATA:
    return ARENA_APPEND(&catalog->memory, catalog->metadata, catalog->metadata_count,
                        record->metadata);
  case MCAP_ATTACHMENT: {
    costep_bytes *data = &record->attachment.data;
    *data = (costep_bytes){NULL, (size_t)load_u64(data->data - MCAP_U64)};
    return ARENA_APPEND(&catalog->memory, catalog->attachments, catalog->attachment_count,
                        (mcap_listed_attachment){record->offset, record->attachment});
  }
  case MCAP_HEADER:
    catalog->header = record->header;
    return true;
  default:
    catalog->data_end_offset = record->offset;
    catalog->data_crc = record->data_end.data_section_crc;
    return true;
  }
}

costep_status mcap_catalog_add(mcap_catalog *catalog, const mcap_record *record,
                               costep_error *err) {
  if (!is_wanted(catalog, record)) {
    return COSTEP_OK;
  }
  mcap_record kept = *record;
  costep_status status = mcap_check_limits(record, err);
  TRY(costep_fail_within(err, status, "offset %" PRIu64, record->offset));
  TRY(mcap_catalog_keep(catalog, &kept, err));
  return list_record(catalog, &kept) ? COSTEP_OK : costep_fail_memory(err);
}

costep_status mcap_catalog_add_block(mcap_catalog *catalog, const mcap_block *block,
                                     costep_error *err) {
  TRY(mcap_catalog_check_size(catalog, err));
  return ARENA_APPEND(&catalog->memory, catalog->blocks, catalog->block_count, *block)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

void mcap_catalog_count_chunk(mcap_catalog *catalog, costep_bytes compression, uint64_t packed_size,
                              uint64_t unpacked_size) {
  costep_compression known = COSTEP_UNCOMPRESSED;
  if (unpacked_size > 0 && mcap_compression_named(compression, &known)) {
    catalog->uses_compression[known] = true;
  }
  catalog->chunk_count++;
  catalog->packed_size += packed_size;
  catalog->unpacked_size += unpacked_size;
}

costep_status mcap_catalog_start(mcap_catalog *catalog, const input *in, costep_error *err) {
  *catalog = (mcap_catalog){.header = {bytes_of_string(""), bytes_of_string("")},
                            .limit = input_limit(in),
                            .schema_numbers = calloc(MCAP_ID_COUNT, sizeof(uint32_t)),
                            .channel_numbers = calloc(MCAP_ID_COUNT, sizeof(uint32_t))};
  return catalog->schema_numbers && catalog->channel_numbers ? COSTEP_OK : costep_fail_memory(err);
}

void mcap_catalog_free(mcap_catalog *catalog) {
  free(catalog->schema_numbers);
  free(catalog->channel_numbers);
  arena_free(&catalog->memory);
  *catalog = (mcap_catalog){0};
}

costep_status mcap_catalog_verify(const mcap_catalog *catalog, input *in, costep_error *err) {
  return mcap_crc_check_range(in, 0, catalog->data_end_offset, catalog->data_crc,
                              "the data section", err);
}

// Settles the loss with what only the whole file can tell: the statistics and the last CRC.
static costep_status settle_loss(mcap_catalog *catalog, input *in, const costep_observer *observer,
                                 const costep_error *summary_fault, costep_error *err) {
  costep_loss *loss = &catalog->loss;
  costep_error fault = {0};
  costep_status status = loss->places == 0 ? mcap_catalog_verify(catalog, in, &fault) : COSTEP_OK;
  if (status != COSTEP_OK && !is_damage(status)) {
    return costep_fail(err, status, "%s", fault.message);
  }
  loss->is_exact = loss->places == 0 && status == COSTEP_OK;
  const costep_error *unreported = status != COSTEP_OK ? &fault : summary_fault;
  if (loss->places == 0 && unreported->status != COSTEP_OK) {
    observer_warn(observer, "%s: %s", in->path, unreported->message);
    loss->places++;
  }
  uint64_t found = 0;
  for (size_t i = 0; i < catalog->channel_count; i++) {
    found += catalog->channels[i].message_count;
  }
  if (loss->places > 0 && catalog->has_statistics && catalog->statistics.message_count >= found) {
    loss->messages = catalog->statistics.message_count - found;
    // If only the last CRC tells of the damage, something that was kept may be altered.
    loss->is_exact = status == COSTEP_OK || loss->messages > 0;
  }
  return COSTEP_OK;
}

costep_status mcap_catalog_load(mcap_catalog *catalog, input *in,
                                const mcap_catalog_options *options, costep_error *err) {
  costep_error fault = {0};
  uint64_t data_size = in->size;
  TRY(mcap_catalog_start(catalog, in, err));
  costep_status status = mcap_read_summary(catalog, in, &data_size, &fault);
  if (status == COSTEP_OK && !options->salvage) {
    bool is_complete = false;
    TRY(mcap_complete_from_summary(catalog, in, data_size, &is_complete, err));
    if (is_complete) {
      return COSTEP_OK;
    }
  } else if (is_damage(status)) {
    mcap_catalog_free(catalog);
    TRY(mcap_catalog_start(catalog, in, err));
  } else if (status != COSTEP_OK) {
    return costep_fail(err, status, "%s", fault.message);
  }
  // Even when the end is missing, the survey goes first: it can tell where the file was cut.
  TRY(mcap_survey(catalog, in, data_size, options, err));
  if (options->salvage) {
    return settle_loss(catalog, in, options->observer, &fault, err);
  }
  return status == COSTEP_OK ? COSTEP_OK : costep_fail(err, status, "%s", fault.message);
}
