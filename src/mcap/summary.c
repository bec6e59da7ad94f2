#include "mcap/summary.h"

#include <stdlib.h>

#include "mcap/crc.h"

enum { TAIL_SIZE = MCAP_FOOTER_SIZE + MCAP_MAGIC_SIZE, USUAL_SUMMARY = 8 << 20, USUAL_HEAD = 4096 };

costep_status mcap_has_end(input *in, bool *has_end, costep_error *err) {
  costep_bytes tail = {0};
  if (in->size >= MCAP_MAGIC_SIZE + TAIL_SIZE) {
    TRY(input_seek(in, in->size - TAIL_SIZE, err));
    TRY(input_peek(in, TAIL_SIZE, &tail, err));
  }
  *has_end = tail.size == TAIL_SIZE &&
             memcmp(tail.data + MCAP_FOOTER_SIZE, MCAP_MAGIC, MCAP_MAGIC_SIZE) == 0;
  return COSTEP_OK;
}

static costep_status read_footer(input *in, mcap_record *footer, costep_error *err) {
  bool has_end = false;
  TRY(mcap_has_end(in, &has_end, err));
  if (!has_end) {
    return mcap_fail_at(err, COSTEP_TRUNCATED, in->size, "%s",
                        "the file stops without its footer and closing magic");
  }
  uint64_t offset = in->size - TAIL_SIZE;
  TRY(mcap_read_record(in, offset, footer, err));
  uint64_t summary = footer->footer.summary_start;
  uint64_t offsets = footer->footer.summary_offset_start;
  if (footer->opcode != MCAP_FOOTER || summary > offset || offsets > offset) {
    return mcap_fail_at(err, COSTEP_MALFORMED, offset, "%s", "the footer is damaged");
  }
  return COSTEP_OK;
}

static costep_status add_block(mcap_catalog *catalog, const mcap_chunk_index *index,
                               costep_error *err) {
  costep_bytes offsets = index->message_index_offsets;
  offsets.data = arena_copy(&catalog->memory, offsets.data, offsets.size);
  if (!offsets.data) {
    return costep_fail_memory(err);
  }
  mcap_block block = {.offset = index->chunk_start_offset,
                      .size = index->chunk_length,
                      .start_time = index->message_start_time,
                      .end_time = index->message_end_time,
                      .is_chunk = true,
                      .index_size = index->message_index_length,
                      .index_offsets = offsets};
  mcap_catalog_count_chunk(catalog, index->compression, index->compressed_size,
                           index->uncompressed_size);
  return mcap_catalog_add_block(catalog, &block, err);
}

costep_status mcap_read_summary(mcap_catalog *catalog, input *in, uint64_t *data_size,
                                costep_error *err) {
  mcap_record footer;
  TRY(read_footer(in, &footer, err));
  uint64_t start = footer.footer.summary_start;
  start = start > 0 ? start : footer.footer.summary_offset_start;
  start = start > 0 ? start : footer.offset;
  costep_bytes ahead;  // So that the CRC and the records come from one read.
  TRY(input_seek(in, start, err));
  TRY(input_peek(in, USUAL_SUMMARY, &ahead, err));
  TRY(mcap_crc_check_range(in, start, footer.offset + MCAP_FOOTER_SIZE - MCAP_U32,
                           footer.footer.summary_crc, "the summary", err));
  mcap_record record;
  for (uint64_t at = start; at < footer.offset; at += record.size) {
    TRY(mcap_read_record(in, at, &record, err));
    if (record.opcode == MCAP_CHUNK_INDEX) {
      TRY(add_block(catalog, &record.chunk_index, err));
    } else if (record.opcode == MCAP_STATISTICS) {
      TRY(mcap_catalog_keep(catalog, &record, err));
      catalog->statistics = record.statistics;
      catalog->has_statistics = true;
    } else if (record.opcode == MCAP_SCHEMA || record.opcode == MCAP_CHANNEL) {
      TRY(mcap_catalog_add(catalog, &record, err));
    }
  }
  *data_size = start;
  return COSTEP_OK;
}

// Reads as little of the record as the catalog needs.
static costep_status list_loose_record(mcap_catalog *catalog, input *in, mcap_record *record,
                                       costep_error *err) {
  costep_bytes head;
  TRY(input_peek(in, USUAL_HEAD, &head, err));
  bool is_known_schema = record->opcode == MCAP_SCHEMA &&
                         record->size >= MCAP_PREFIX_SIZE + MCAP_U16 &&
                         head.size >= MCAP_PREFIX_SIZE + MCAP_U16 &&
                         mcap_catalog_schema(catalog, load_u16(head.data + MCAP_PREFIX_SIZE));
  if (is_known_schema || record->opcode >= MCAP_KNOWN_OPCODES) {
    return COSTEP_OK;
  }
  if (mcap_parse_start(head, record->offset, record, NULL) != COSTEP_OK) {
    TRY(mcap_read_record(in, record->offset, record, err));
  }
  return mcap_catalog_add(catalog, record, err);
}

// Fails with COSTEP_MALFORMED, and no message, if the gap holds messages or has no clean end.
static costep_status list_gap(mcap_catalog *catalog, input *in, uint64_t at, uint64_t end,
                              costep_error *err) {
  for (mcap_record record; at < end; at += record.size) {
    TRY(mcap_read_prefix(in, at, &record, err));
    if (record.opcode == MCAP_MESSAGE || record.opcode == MCAP_CHUNK) {
      return COSTEP_MALFORMED;
    }
    TRY(list_loose_record(catalog, in, &record, err));
  }
  return at == end ? COSTEP_OK : COSTEP_MALFORMED;
}

static int compare_offsets(const void *left, const void *right) {
  const mcap_block *a = left;
  const mcap_block *b = right;
  return (a->offset > b->offset) - (a->offset < b->offset);
}

static costep_status list_gaps(mcap_catalog *catalog, input *in, uint64_t data_size,
                               costep_error *err) {
  qsort(catalog->blocks, catalog->block_count, sizeof(mcap_block), compare_offsets);
  uint64_t at = MCAP_MAGIC_SIZE;
  for (size_t i = 0; i < catalog->block_count; i++) {
    const mcap_block *block = &catalog->blocks[i];
    if (block->offset > data_size || block->size > data_size || block->index_size > data_size) {
      return COSTEP_MALFORMED;
    }
    TRY(list_gap(catalog, in, at, block->offset, err));
    at = block->offset + block->size + block->index_size;
  }
  return list_gap(catalog, in, at, data_size, err);
}

static bool knows_channels_of(const mcap_catalog *catalog, costep_bytes id_map) {
  for (size_t at = 0; at < id_map.size; at += MCAP_ID_ENTRY_SIZE) {
    if (!mcap_catalog_channel(catalog, load_u16(id_map.data + at))) {
      return false;
    }
  }
  return true;
}

// Definitions that the summary does not repeat may be hidden in chunks.
static bool knows_all_definitions(const mcap_catalog *catalog) {
  bool knows = catalog->channel_count > 0 &&
               knows_channels_of(catalog, catalog->statistics.channel_message_counts);
  for (size_t i = 0; i < catalog->block_count; i++) {
    knows = knows && knows_channels_of(catalog, catalog->blocks[i].index_offsets);
  }
  for (size_t i = 0; i < catalog->channel_count; i++) {
    uint64_t schema_id = catalog->channels[i].record.schema_id;
    knows = knows && (schema_id == 0 || mcap_catalog_schema(catalog, schema_id));
  }
  return knows;
}

costep_status mcap_complete_from_summary(mcap_catalog *catalog, input *in, uint64_t data_size,
                                         bool *is_complete, costep_error *err) {
  costep_status status =
      catalog->block_count > 0 ? list_gaps(catalog, in, data_size, err) : COSTEP_MALFORMED;
  *is_complete = status == COSTEP_OK && knows_all_definitions(catalog);
  costep_bytes counts = catalog->statistics.channel_message_counts;
  catalog->has_counts = *is_complete && counts.size > 0;
  for (size_t at = 0; catalog->has_counts && at < counts.size; at += MCAP_ID_ENTRY_SIZE) {
    mcap_catalog_channel(catalog, load_u16(counts.data + at))->message_count =
        load_u64(counts.data + at + MCAP_U16);
  }
  return is_damage(status) ? COSTEP_OK : status;
}

costep_status mcap_read_message_index(input *in, const uint8_t *entry, costep_bytes *pairs,
                                      costep_error *err) {
  uint64_t channel_id = load_u16(entry);
  uint64_t offset = load_u64(entry + MCAP_U16);
  mcap_record record;
  TRY(mcap_read_record(in, offset, &record, err));
  if (record.opcode != MCAP_MESSAGE_INDEX || record.message_index.channel_id != channel_id) {
    return mcap_fail_at(err, COSTEP_MALFORMED, offset,
                        "the Message Index of channel %" PRIu64 " is not where the summary says",
                        channel_id);
  }
  *pairs = record.message_index.records;
  return COSTEP_OK;
}

static costep_status widen_by_index(input *in, const uint8_t *entry, mcap_listed_channel *channel,
                                    costep_error *err) {
  costep_bytes pairs;
  TRY(mcap_read_message_index(in, entry, &pairs, err));
  for (size_t at = 0; at < pairs.size; at += MCAP_PAIR_SIZE) {
    uint64_t time = load_u64(pairs.data + at);
    channel->start_time = time < channel->start_time ? time : channel->start_time;
    channel->end_time = time > channel->end_time ? time : channel->end_time;
  }
  return COSTEP_OK;
}

// Reads only the indexes that could move this end: in a file that is in order, one a channel.
static costep_status find_ends(mcap_catalog *catalog, input *in, bool is_start, costep_error *err) {
  for (size_t i = 0; i < catalog->block_count; i++) {
    const mcap_block *block = &catalog->blocks[is_start ? i : catalog->block_count - 1 - i];
    costep_bytes map = block->index_offsets;
    if (map.size == 0) {
      return COSTEP_END;
    }
    for (const uint8_t *entry = map.data; entry < map.data + map.size;
         entry += MCAP_ID_ENTRY_SIZE) {
      mcap_listed_channel *channel = mcap_catalog_channel(catalog, load_u16(entry));
      if (is_start ? block->start_time < channel->start_time
                   : block->end_time > channel->end_time) {
        TRY(widen_by_index(in, entry, channel, err));
      }
    }
  }
  return COSTEP_OK;
}

costep_status mcap_measure(mcap_catalog *catalog, input *in, costep_error *err) {
  if (catalog->is_surveyed || !catalog->has_counts) {
    return catalog->is_surveyed ? COSTEP_OK : COSTEP_END;
  }
  mcap_listed_channel *channels = catalog->channels;
  for (size_t i = 0; i < catalog->channel_count; i++) {
    channels[i].start_time = UINT64_MAX;
  }
  TRY(find_ends(catalog, in, true, err));
  TRY(find_ends(catalog, in, false, err));
  for (size_t i = 0; i < catalog->channel_count; i++) {
    if (channels[i].message_count > 0 && channels[i].start_time > channels[i].end_time) {
      return COSTEP_END;
    }
  }
  return COSTEP_OK;
}
