// Only messages go into chunks. Schemas and channels stand outside, so that the loss of a chunk
// never takes with it the meaning of the others.
//
// The pipeline's threads own the file while chunks are under way. Whatever else is written first
// waits for them, and so lands in front of the chunk that is being filled.
#include "mcap/writer.h"

#include <stdlib.h>

#include "mcap/crc.h"
#include "mcap/pipeline.h"

enum { CHUNK_SIZE = 1 << 20 };

// In the order of the summary, where channels must come before the statistics.
static const uint8_t summary_groups[] = {MCAP_SCHEMA,           MCAP_CHANNEL,
                                         MCAP_STATISTICS,       MCAP_CHUNK_INDEX,
                                         MCAP_ATTACHMENT_INDEX, MCAP_METADATA_INDEX};

struct mcap_writer {
  mcap_pipeline *pipeline;
  buffer records;         // Of the chunk that is being filled.
  bool has_new_chunk;     // One was ended since the last save.
  buffer message_counts;  // A uint64_t for each channel.
  mcap_statistics statistics;

  output *out;
  uint32_t crc;  // Of the section so far.
  buffer scratch;
  buffer summary[MCAP_KNOWN_OPCODES];
};

static costep_status put_bytes(mcap_writer *writer, costep_bytes bytes, costep_error *err) {
  writer->crc = mcap_crc(writer->crc, bytes);
  return output_write(writer->out, bytes.data, bytes.size, err);
}

static costep_status put_scratch(mcap_writer *writer, costep_error *err) {
  TRY(buffer_status(&writer->scratch, err));
  costep_bytes bytes = buffer_bytes(&writer->scratch);
  buffer_clear(&writer->scratch);
  return put_bytes(writer, bytes, err);
}

static costep_status put_record(mcap_writer *writer, const mcap_record *record, costep_error *err) {
  mcap_add_record(&writer->scratch, record);
  return put_scratch(writer, err);
}

static costep_status add_to_summary(mcap_writer *writer, const mcap_record *record,
                                    costep_error *err) {
  mcap_add_record(&writer->summary[record->opcode], record);
  return buffer_status(&writer->summary[record->opcode], err);
}

static void shift_offsets(buffer *map, uint64_t distance) {
  for (size_t at = MCAP_U16; at < map->size; at += MCAP_ID_ENTRY_SIZE) {
    uint64_t offset = load_u64(map->data + at) + distance;
    memcpy(map->data + at, &offset, sizeof offset);
  }
}

static costep_status put_chunk(void *context, mcap_packed_chunk *packed, costep_error *err) {
  mcap_writer *writer = context;
  const mcap_chunk *chunk = &packed->chunk;
  uint64_t start = output_position(writer->out);
  mcap_record head = {MCAP_CHUNK, .chunk = *chunk};
  head.chunk.records.data = NULL;
  TRY(put_record(writer, &head, err));
  TRY(output_write(writer->out, chunk->records.data, chunk->records.size, err));
  writer->crc = mcap_crc_join(writer->crc, packed->packed_crc, chunk->records.size);
  uint64_t end = output_position(writer->out);
  TRY(put_bytes(writer, buffer_bytes(&packed->indexes), err));
  TRY(output_flush(writer->out, err));
  shift_offsets(&packed->index_offsets, end);
  mcap_chunk_index index = {.message_start_time = chunk->message_start_time,
                            .message_end_time = chunk->message_end_time,
                            .chunk_start_offset = start,
                            .chunk_length = end - start,
                            .message_index_offsets = buffer_bytes(&packed->index_offsets),
                            .message_index_length = packed->indexes.size,
                            .compression = chunk->compression,
                            .compressed_size = chunk->records.size,
                            .uncompressed_size = chunk->uncompressed_size};
  return add_to_summary(writer, &(mcap_record){MCAP_CHUNK_INDEX, .chunk_index = index}, err);
}

costep_status mcap_writer_new(output *out, costep_compression compression, const char *profile,
                              mcap_writer **writer, costep_error *err) {
  mcap_writer *self = *writer = calloc(1, sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  self->out = out;
  mcap_header header = {bytes_of_string(profile), bytes_of_string("costep " COSTEP_VERSION)};
  TRY(put_bytes(self, bytes_of_string(MCAP_MAGIC), err));
  TRY(put_record(self, &(mcap_record){MCAP_HEADER, .header = header}, err));
  return mcap_pipeline_new(compression, put_chunk, self, &self->pipeline, err);
}

// What could not be read back is not written.
static costep_status check_limits(const mcap_writer *writer, const mcap_record *record,
                                  costep_error *err) {
  costep_status status = mcap_check_limits(record, err);
  return costep_fail_within(err, status, "%s", writer->out->path);
}

// Gives the id after `*count`, and writes the record both here and in the summary.
static costep_status define(mcap_writer *writer, mcap_record *record, uint64_t *count, uint64_t *id,
                            costep_error *err) {
  if (*count == MCAP_ID_COUNT - 1) {
    return costep_fail(err, COSTEP_LIMIT, "%s: an MCAP holds at most %d %s records",
                       writer->out->path, MCAP_ID_COUNT - 1, mcap_layout_of(record->opcode)->name);
  }
  TRY(check_limits(writer, record, err));
  *id = ++*count;
  TRY(mcap_pipeline_wait(writer->pipeline, err));
  TRY(put_record(writer, record, err));
  return add_to_summary(writer, record, err);
}

costep_status mcap_write_schema(mcap_writer *writer, mcap_schema *schema, costep_error *err) {
  mcap_record record = {MCAP_SCHEMA, .schema = *schema};
  TRY(define(writer, &record, &writer->statistics.schema_count, &record.schema.id, err));
  schema->id = record.schema.id;
  return COSTEP_OK;
}

costep_status mcap_write_channel(mcap_writer *writer, mcap_channel *channel, costep_error *err) {
  mcap_record record = {MCAP_CHANNEL, .channel = *channel};
  TRY(define(writer, &record, &writer->statistics.channel_count, &record.channel.id, err));
  channel->id = record.channel.id;
  buffer_add(&writer->message_counts, &(uint64_t){0}, sizeof(uint64_t));
  return buffer_status(&writer->message_counts, err);
}

static uint64_t *message_count_of(const mcap_writer *writer, uint64_t channel_id) {
  return (uint64_t *)writer->message_counts.data + channel_id - 1;
}

costep_status mcap_writer_end_chunk(mcap_writer *writer, costep_error *err) {
  writer->statistics.chunk_count++;
  writer->has_new_chunk = true;
  return mcap_pipeline_submit(writer->pipeline, &writer->records, err);
}

costep_status mcap_write_message(mcap_writer *writer, const mcap_message *message,
                                 costep_error *err) {
  mcap_add_message(&writer->records, message);
  TRY(buffer_status(&writer->records, err));
  mcap_statistics *totals = &writer->statistics;
  if (totals->message_count++ == 0 || message->log_time < totals->message_start_time) {
    totals->message_start_time = message->log_time;
  }
  if (message->log_time > totals->message_end_time) {
    totals->message_end_time = message->log_time;
  }
  ++*message_count_of(writer, message->channel_id);
  return writer->records.size >= CHUNK_SIZE ? mcap_writer_end_chunk(writer, err) : COSTEP_OK;
}

costep_status mcap_write_metadata(mcap_writer *writer, const mcap_metadata *metadata,
                                  costep_error *err) {
  mcap_record record = {MCAP_METADATA, .metadata = *metadata};
  TRY(check_limits(writer, &record, err));
  TRY(mcap_pipeline_wait(writer->pipeline, err));
  mcap_metadata_index index = {.offset = output_position(writer->out), .name = metadata->name};
  TRY(put_record(writer, &record, err));
  index.length = output_position(writer->out) - index.offset;
  writer->statistics.metadata_count++;
  return add_to_summary(writer, &(mcap_record){MCAP_METADATA_INDEX, .metadata_index = index}, err);
}

costep_status mcap_write_attachment(mcap_writer *writer, const mcap_attachment *attachment,
                                    costep_error *err) {
  TRY(mcap_pipeline_wait(writer->pipeline, err));
  buffer *bytes = &writer->scratch;
  mcap_add_record(bytes, &(mcap_record){MCAP_ATTACHMENT, .attachment = *attachment});
  TRY(buffer_status(bytes, err));
  size_t covered = bytes->size - MCAP_PREFIX_SIZE - MCAP_U32;
  uint32_t crc = mcap_crc(0, (costep_bytes){bytes->data + MCAP_PREFIX_SIZE, covered});
  memcpy(bytes->data + MCAP_PREFIX_SIZE + covered, &crc, sizeof crc);
  mcap_attachment_index index = {.offset = output_position(writer->out),
                                 .length = bytes->size,
                                 .log_time = attachment->log_time,
                                 .create_time = attachment->create_time,
                                 .data_size = attachment->data.size,
                                 .name = attachment->name,
                                 .media_type = attachment->media_type};
  TRY(put_scratch(writer, err));
  writer->statistics.attachment_count++;
  mcap_record record = {MCAP_ATTACHMENT_INDEX, .attachment_index = index};
  return add_to_summary(writer, &record, err);
}

// The messages go after the end of the file as they are, where the next chunk will replace them.
// Ending the chunk instead would make the file depend on the clock, and compress badly.
costep_status mcap_writer_save(mcap_writer *writer, costep_error *err) {
  if (writer->has_new_chunk) {
    writer->has_new_chunk = false;
    return COSTEP_OK;
  }
  TRY(mcap_pipeline_wait(writer->pipeline, err));
  return output_set_draft(writer->out, buffer_bytes(&writer->records), err);
}

static costep_status add_statistics(mcap_writer *writer, costep_error *err) {
  buffer counts = {0};
  for (uint64_t id = 1; id <= writer->statistics.channel_count; id++) {
    mcap_add_id_entry(&counts, id, *message_count_of(writer, id));
  }
  mcap_record record = {MCAP_STATISTICS, .statistics = writer->statistics};
  record.statistics.channel_message_counts = buffer_bytes(&counts);
  costep_status status =
      counts.failed ? costep_fail_memory(err) : add_to_summary(writer, &record, err);
  buffer_free(&counts);
  return status;
}

static costep_status put_summary(mcap_writer *writer, costep_error *err) {
  mcap_footer footer = {.summary_start = output_position(writer->out)};
  writer->crc = 0;
  for (size_t i = 0; i < COUNT_OF(summary_groups); i++) {
    costep_bytes group = buffer_bytes(&writer->summary[summary_groups[i]]);
    mcap_summary_offset place = {summary_groups[i], output_position(writer->out), group.size};
    if (group.size > 0) {
      mcap_add_record(&writer->scratch,
                      &(mcap_record){MCAP_SUMMARY_OFFSET, .summary_offset = place});
      TRY(put_bytes(writer, group, err));
    }
  }
  footer.summary_offset_start = output_position(writer->out);
  mcap_add_record(&writer->scratch, &(mcap_record){MCAP_FOOTER, .footer = footer});
  TRY(buffer_status(&writer->scratch, err));
  writer->scratch.size -= MCAP_U32;  // The CRC covers the footer up to itself.
  TRY(put_scratch(writer, err));
  TRY(output_write(writer->out, &writer->crc, MCAP_U32, err));
  return output_write(writer->out, MCAP_MAGIC, MCAP_MAGIC_SIZE, err);
}

costep_status mcap_writer_finish(mcap_writer *writer, costep_error *err) {
  // Even a file without messages gets a chunk, since only a Chunk Index marks it as indexed.
  if (writer->records.size > 0 || writer->statistics.chunk_count == 0) {
    TRY(mcap_writer_end_chunk(writer, err));
  }
  TRY(mcap_pipeline_wait(writer->pipeline, err));
  TRY(put_record(writer, &(mcap_record){MCAP_DATA_END, .data_end = {writer->crc}}, err));
  TRY(add_statistics(writer, err));
  return put_summary(writer, err);
}

void mcap_writer_free(mcap_writer *writer) {
  if (!writer) {
    return;
  }
  mcap_pipeline_free(writer->pipeline);
  buffer_free(&writer->records);
  buffer_free(&writer->message_counts);
  buffer_free(&writer->scratch);
  for (size_t i = 0; i < COUNT_OF(writer->summary); i++) {
    buffer_free(&writer->summary[i]);
  }
  free(writer);
}
