#include "mcap/survey.h"

#include "base/observer.h"
#include "mcap/crc.h"
#include "mcap/summary.h"

enum { LOOSE_BLOCK_SIZE = 1 << 20, LOOK_AHEAD = 64 << 10 };

// After damage the search goes on inside what was just read, so records that are nested in each
// other could be read without end. This much may be read in vain, and some times the file's size.
enum { ALWAYS_REREAD = 1 << 30, REREADS_PER_BYTE = 16 };

typedef struct survey {
  mcap_catalog *catalog;
  input *in;
  uint64_t end;
  const mcap_catalog_options *options;
  bool has_end;         // The file is not cut.
  bool follows_damage;  // Message Index records here tell of a chunk that was lost.
  uint64_t read_in_vain;
  mcap_codec codec;
  mcap_places places;
  buffer unpacked;
  buffer prefix;
} survey;

static void count_message(mcap_listed_channel *channel, mcap_block *block, bool is_first,
                          uint64_t time) {
  if (channel->message_count++ == 0 || time < channel->start_time) {
    channel->start_time = time;
  }
  channel->end_time = time > channel->end_time ? time : channel->end_time;
  block->start_time = is_first || time < block->start_time ? time : block->start_time;
  block->end_time = time > block->end_time ? time : block->end_time;
}

static costep_status fail_channel(uint64_t offset, uint64_t id, costep_error *err) {
  return mcap_fail_at(err, COSTEP_MALFORMED, offset,
                      "a message is on channel %" PRIu64 ", which is not defined", id);
}

// The definition went with a damaged chunk, but the messages are still worth having.
static costep_status make_up_channel(survey *self, uint64_t id, costep_error *err) {
  const char *topic = arena_printf(&self->catalog->memory, "channel_%" PRIu64, id);
  if (!topic) {
    return costep_fail_memory(err);
  }
  observer_warn(self->options->observer,
                "%s: the definition of a channel is lost; its messages are kept as '%s'",
                self->in->path, topic);
  self->catalog->loss.places++;
  mcap_record record = {MCAP_CHANNEL, .channel = {.id = id, .topic = bytes_of_string(topic)}};
  return mcap_catalog_add(self->catalog, &record, err);
}

static costep_status list_definitions(survey *self, costep_bytes records, uint64_t offset,
                                      costep_error *err) {
  while (records.size > 0) {
    mcap_record record;
    TRY(mcap_take_record(&records, offset, &record, err));
    if (record.opcode == MCAP_SCHEMA || record.opcode == MCAP_CHANNEL) {
      TRY(mcap_catalog_add(self->catalog, &record, err));
    }
  }
  return COSTEP_OK;
}

static costep_status list_chunk(survey *self, const mcap_record *chunk, costep_error *err) {
  mcap_catalog *catalog = self->catalog;
  costep_bytes records;
  TRY(mcap_unpack(&self->codec, chunk, catalog->limit, &self->unpacked, &records, err));
  TRY(mcap_find_messages(records, chunk->offset, MCAP_BY_OFFSET, &self->places, err));
  TRY(list_definitions(self, records, chunk->offset, err));
  mcap_catalog_count_chunk(catalog, chunk->chunk.compression, chunk->chunk.records.size,
                           records.size);
  if (self->places.count == 0) {
    return COSTEP_OK;
  }
  mcap_block added = {
      .offset = chunk->offset, .size = MCAP_PREFIX_SIZE + chunk->body.size, .is_chunk = true};
  TRY(mcap_catalog_add_block(catalog, &added, err));
  mcap_block *block = &catalog->blocks[catalog->block_count - 1];
  for (size_t i = 0; i < self->places.count; i++) {
    uint64_t id = self->places.items[i].channel_id;
    if (!mcap_catalog_channel(catalog, id)) {
      TRY(self->options->salvage ? make_up_channel(self, id, err)
                                 : fail_channel(chunk->offset, id, err));
    }
    count_message(mcap_catalog_channel(catalog, id), block, i == 0, self->places.items[i].log_time);
  }
  return COSTEP_OK;
}

static costep_status list_loose_message(survey *self, const mcap_record *record,
                                        costep_error *err) {
  mcap_catalog *catalog = self->catalog;
  mcap_listed_channel *channel = mcap_catalog_channel(catalog, record->message.channel_id);
  if (!channel) {
    return fail_channel(record->offset, record->message.channel_id, err);
  }
  mcap_block *block = catalog->block_count > 0 ? &catalog->blocks[catalog->block_count - 1] : NULL;
  if (!block || block->is_chunk || block->offset + block->size != record->offset ||
      block->size >= LOOSE_BLOCK_SIZE) {
    TRY(mcap_catalog_add_block(catalog, &(mcap_block){.offset = record->offset}, err));
    block = &catalog->blocks[catalog->block_count - 1];
  }
  count_message(channel, block, block->size == 0, record->message.log_time);
  block->size += record->size;
  return COSTEP_OK;
}

// Whether the data ends at `offset`, or something starts there that could be a record.
static costep_status is_boundary(survey *self, uint64_t offset, bool *answer, costep_error *err) {
  TRY(input_read_at(self->in, offset, MCAP_PREFIX_SIZE, &self->prefix, err));
  if (offset >= self->end || self->prefix.size < MCAP_PREFIX_SIZE) {
    *answer = offset <= self->end;
    return COSTEP_OK;
  }
  uint8_t opcode = self->prefix.data[0];
  uint64_t longest = self->has_end ? self->end - offset : MCAP_RECORD_LIMIT;
  *answer = opcode != 0 && (opcode < MCAP_KNOWN_OPCODES || opcode >= MCAP_FIRST_PRIVATE_OPCODE) &&
            load_u64(self->prefix.data + 1) <= longest;
  return COSTEP_OK;
}

// Outside chunks no CRC vouches for a record. Its length is believed if a record follows it.
static costep_status check_plausible(survey *self, const mcap_record *record, costep_error *err) {
  bool is_plausible = true;
  if (record->opcode == MCAP_FOOTER || record->opcode == MCAP_DATA_END) {
    is_plausible = record->extra == 0;
  } else if (record->extra > 0 || record->opcode == MCAP_MESSAGE) {
    TRY(is_boundary(self, record->offset + record->size, &is_plausible, err));
  }
  return is_plausible
             ? COSTEP_OK
             : mcap_fail_at(err, COSTEP_MALFORMED, record->offset, "the %s record here is damaged",
                            mcap_layout_of(record->opcode)->name);
}

static costep_status list_record(survey *self, uint64_t offset, mcap_record *record,
                                 costep_error *err) {
  TRY(mcap_read_record(self->in, offset, record, err));
  if (self->options->salvage) {
    TRY(check_plausible(self, record, err));
  }
  if (record->opcode == MCAP_MESSAGE_INDEX) {
    size_t count = record->message_index.records.size / MCAP_PAIR_SIZE;
    self->catalog->loss.messages += self->follows_damage ? count : 0;
    return COSTEP_OK;
  }
  self->follows_damage = false;
  if (record->opcode == MCAP_CHUNK) {
    return list_chunk(self, record, err);
  }
  if (record->opcode == MCAP_MESSAGE) {
    return list_loose_message(self, record, err);
  }
  if (record->opcode == MCAP_ATTACHMENT) {
    TRY(mcap_crc_check_attachment(record, err));
  }
  return mcap_catalog_add(self->catalog, record, err);
}

// Whether a record that is worth going on from starts `bytes`. Its fields must fill it exactly.
static bool looks_like_record(const survey *self, costep_bytes bytes, bool only_chunks,
                              mcap_record *record) {
  uint8_t opcode = bytes.data[0];
  if (opcode < MCAP_SCHEMA || opcode >= MCAP_KNOWN_OPCODES ||
      (only_chunks && opcode != MCAP_CHUNK) || bytes.size < MCAP_PREFIX_SIZE ||
      load_u64(bytes.data + 1) > MCAP_RECORD_LIMIT) {
    return false;
  }
  costep_status status = mcap_parse_start(bytes, 0, record, NULL);
  costep_compression compression;
  switch (opcode) {
  case MCAP_CHUNK:
    return status == COSTEP_OK && record->extra == 0 &&
           mcap_compression_named(record->chunk.compression, &compression);
  case MCAP_MESSAGE:
    return record->body.size >= MCAP_MESSAGE_HEAD_SIZE - MCAP_PREFIX_SIZE &&
           mcap_catalog_channel(self->catalog, record->message.channel_id);
  case MCAP_SCHEMA:  // It may be longer than what is in view.
    return record->schema.encoding.size > 0 && status != COSTEP_MALFORMED && record->extra == 0;
  case MCAP_ATTACHMENT:
    return status == COSTEP_OK && record->extra <= MCAP_U32;
  case MCAP_CHANNEL:
  case MCAP_METADATA:
  case MCAP_MESSAGE_INDEX:
    return status == COSTEP_OK && record->extra == 0;
  default:
    return false;
  }
}

// Moves `*offset` on to the next record. Before `distrusted_end`, only a chunk will do.
static costep_status find_record(survey *self, uint64_t *offset, uint64_t distrusted_end,
                                 costep_error *err) {
  for (; *offset < self->end; ++*offset) {
    costep_bytes bytes;
    mcap_record record;
    TRY(input_seek(self->in, *offset, err));
    TRY(input_peek(self->in, LOOK_AHEAD, &bytes, err));
    if (bytes.size > 0 && looks_like_record(self, bytes, *offset < distrusted_end, &record)) {
      bool is_found = record.opcode == MCAP_CHUNK;
      if (!is_found) {
        TRY(is_boundary(self, *offset + record.size, &is_found, err));
      }
      if (is_found) {
        break;
      }
    }
  }
  return COSTEP_OK;
}

static costep_status list_cut_chunk(survey *self, uint64_t offset, costep_error *err) {
  costep_bytes rest;
  mcap_record chunk;
  TRY(input_peek(self->in, (size_t)(self->end - offset), &rest, err));
  costep_status status = mcap_parse_start(rest, offset, &chunk, err);
  status = status == COSTEP_OK ? list_chunk(self, &chunk, err) : status;
  return is_damage(status) ? COSTEP_OK : status;
}

// Moves `*offset` from a record that could not be listed to the next that might be.
static costep_status step_over(survey *self, uint64_t *offset, costep_error *err) {
  uint64_t start = *offset;
  costep_bytes bytes;
  mcap_record record = {0};
  TRY(input_seek(self->in, start, err));
  TRY(input_peek(self->in, LOOK_AHEAD, &bytes, err));
  // What lies inside a sound frame is content, even if it looks like records.
  bool is_framed = bytes.size > 0 && looks_like_record(self, bytes, false, &record);
  uint64_t end = is_framed ? start + record.size : start;
  bool is_past = false;
  if (end > self->end && !self->has_end) {
    TRY(record.opcode == MCAP_CHUNK ? list_cut_chunk(self, start, err) : COSTEP_OK);
    is_past = record.opcode != MCAP_MESSAGE;
    end = is_past ? self->end : start;
  } else if (is_framed && record.opcode != MCAP_MESSAGE) {
    TRY(is_boundary(self, end, &is_past, err));
  } else {
    end = start;
  }
  *offset = is_past ? end : start + 1;
  TRY(is_past ? COSTEP_OK : find_record(self, offset, end, err));
  *offset = *offset < self->end ? *offset : self->end;
  self->follows_damage = is_framed && record.opcode == MCAP_CHUNK;
  self->catalog->loss.bytes += *offset - start;
  return COSTEP_OK;
}

static bool gives_up_at(survey *self, const mcap_record *refused) {
  self->read_in_vain += refused->body.size;
  if (self->read_in_vain <= ALWAYS_REREAD + REREADS_PER_BYTE * self->in->size) {
    return false;
  }
  observer_warn(self->options->observer,
                "%s: offset %" PRIu64 ": the search for whole records has reached its limit of "
                "false starts; the rest is given up",
                self->in->path, refused->offset);
  self->catalog->loss.bytes += self->end - refused->offset;
  return true;
}

static costep_status list_records(survey *self, costep_error *err) {
  enum { MOST_WARNINGS = 20 };
  progress_ticker ticker = {.observer = self->options->observer};
  for (uint64_t at = MCAP_MAGIC_SIZE; at < self->end || !self->has_end;) {
    mcap_record record;
    costep_error fault;
    costep_status status = list_record(self, at, &record, &fault);
    if (status == COSTEP_OK) {
      at += record.size;
      if (record.opcode == MCAP_DATA_END || record.opcode == MCAP_FOOTER) {
        break;
      }
    } else if (self->options->salvage && is_damage(status)) {
      if (self->catalog->loss.places++ < MOST_WARNINGS) {
        observer_warn(ticker.observer, "%s: %s", self->in->path, fault.message);
      }
      TRY(mcap_catalog_check_size(self->catalog, err));
      if (gives_up_at(self, &record)) {
        break;
      }
      TRY(step_over(self, &at, err));
      if (at == self->end) {
        break;
      }
    } else {
      return costep_fail(err, status, "%s", fault.message);
    }
    if (progress_due(&ticker)) {
      TRY(progress_report(&ticker, (double)at / (double)self->in->size, err));
    }
  }
  return COSTEP_OK;
}

costep_status mcap_survey(mcap_catalog *catalog, input *in, uint64_t data_size,
                          const mcap_catalog_options *options, costep_error *err) {
  catalog->blocks = NULL;
  catalog->metadata = NULL;
  catalog->attachments = NULL;
  catalog->block_count = catalog->metadata_count = catalog->attachment_count = 0;
  catalog->chunk_count = catalog->packed_size = catalog->unpacked_size = 0;
  catalog->has_counts = catalog->is_surveyed = true;
  survey self = {.catalog = catalog, .in = in, .end = data_size, .options = options};
  costep_status status = mcap_has_end(in, &self.has_end, err);
  if (status == COSTEP_OK) {
    status = list_records(&self, err);
  }
  mcap_codec_free(&self.codec);
  buffer_free(&self.places.memory);
  buffer_free(&self.unpacked);
  buffer_free(&self.prefix);
  return status;
}
