#include <stdlib.h>

#include "base/observer.h"
#include "mcap/checker.h"
#include "mcap/crc.h"

static const char *name_of(const mcap_record *record) {
  return mcap_layout_of(record->opcode)->name;
}

static costep_status check_message(mcap_checker *checker, const mcap_record *record,
                                   costep_error *err) {
  const mcap_message *message = &record->message;
  mcap_statistics *totals = &checker->totals;
  if (totals->message_count++ == 0 || message->log_time < totals->message_start_time) {
    totals->message_start_time = message->log_time;
  }
  if (message->log_time > totals->message_end_time) {
    totals->message_end_time = message->log_time;
  }
  mcap_listed_channel *channel = mcap_catalog_channel(&checker->seen, message->channel_id);
  if (channel) {
    channel->message_count++;
  } else if (!checker->has_lost_chunk) {
    mcap_report(checker, "mcap.definition.missing", record->offset,
                "a message comes before its channel %" PRIu64 " is defined", message->channel_id);
  }
  const mcap_check_options *options = checker->options;
  return options->visit ? options->visit(options->context, message, err) : COSTEP_OK;
}

// Its strings and maps are copied, since the record that they came from will be gone.
static costep_status note_due(mcap_checker *checker, mcap_record index, costep_error *err) {
  TRY(mcap_catalog_keep(&checker->seen, &index, err));
  return ARENA_APPEND(&checker->seen.memory, checker->due, checker->due_count,
                      (mcap_due_index){.record = index})
             ? COSTEP_OK
             : costep_fail_memory(err);
}

static costep_status check_chunk_records(mcap_checker *checker, costep_bytes records,
                                         uint64_t offset, costep_error *err) {
  costep_error fault;
  for (mcap_record record; records.size > 0;) {
    costep_status status = mcap_take_record(&records, offset, &record, &fault);
    if (status != COSTEP_OK) {
      checker->has_lost_chunk = true;
      return findings_add_damage(checker->findings, "mcap.record", status, &fault, err);
    }
    if (record.opcode == MCAP_MESSAGE) {
      TRY(check_message(checker, &record, err));
    } else if (record.opcode == MCAP_SCHEMA || record.opcode == MCAP_CHANNEL) {
      TRY(mcap_check_content(checker, &record, err));
    } else if (record.opcode < MCAP_KNOWN_OPCODES) {
      mcap_report(checker, "mcap.placement", offset, "a chunk holds a %s record", name_of(&record));
    }
  }
  return COSTEP_OK;
}

static void check_chunk_times(mcap_checker *checker, const mcap_record *chunk) {
  uint64_t start = checker->places.count > 0 ? UINT64_MAX : 0;
  uint64_t end = 0;
  for (size_t i = 0; i < checker->places.count; i++) {
    uint64_t time = checker->places.items[i].log_time;
    start = time < start ? time : start;
    end = time > end ? time : end;
  }
  if (start != chunk->chunk.message_start_time || end != chunk->chunk.message_end_time) {
    mcap_report(checker, "mcap.chunk.times", chunk->offset,
                "the chunk states the times %" PRIu64 " to %" PRIu64 ", but holds %" PRIu64
                " to %" PRIu64,
                chunk->chunk.message_start_time, chunk->chunk.message_end_time, start, end);
  }
}

// Leaves the places of the messages in the checker. `*is_sound` tells whether they are known.
static costep_status check_chunk_content(mcap_checker *checker, const mcap_record *chunk,
                                         bool *is_sound, costep_error *err) {
  costep_error fault;
  costep_bytes records;
  costep_status status = mcap_unpack(&checker->codec, chunk, checker->seen.limit,
                                     &checker->unpacked, &records, &fault);
  if (status == COSTEP_OK) {
    status = mcap_find_messages(records, chunk->offset, MCAP_BY_CHANNEL_AND_TIME, &checker->places,
                                &fault);
  }
  *is_sound = status == COSTEP_OK;
  if (!*is_sound) {
    checker->has_lost_chunk = true;
    const char *rule = status == COSTEP_UNSUPPORTED   ? "mcap.chunk.compression"
                       : strstr(fault.message, "CRC") ? "mcap.crc.chunk"
                                                      : "mcap.chunk.content";
    return findings_add_damage(checker->findings, rule, status, &fault, err);
  }
  check_chunk_times(checker, chunk);
  return check_chunk_records(checker, records, chunk->offset, err);
}

// Each entry must name a message, and none the same as another. `found` has a mark for each.
static bool matches_messages(mcap_checker *checker, const mcap_message_index *index,
                             buffer *found) {
  for (size_t at = 0; at < index->records.size; at += MCAP_PAIR_SIZE) {
    const uint8_t *pair = index->records.data + at;
    mcap_place wanted = {load_u64(pair), load_u64(pair + MCAP_U64), index->channel_id};
    const mcap_places *places = &checker->places;
    const mcap_place *place = places->count ? bsearch(&wanted, places->items, places->count,
                                                      sizeof wanted, mcap_compare_by_channel)
                                            : NULL;
    if (!place || found->data[place - places->items]++ > 0) {
      return false;
    }
  }
  return true;
}

// Reads the Message Index records that follow a chunk, and completes its Chunk Index from them.
static costep_status check_message_indexes(mcap_checker *checker, mcap_chunk_index *due,
                                           bool is_sound, buffer *found, costep_error *err) {
  uint64_t start = due->chunk_start_offset + due->chunk_length;
  size_t count = 0;
  bool matches = true;
  buffer_clear(&checker->scratch);
  for (mcap_record record;; due->message_index_length += record.size) {
    uint64_t at = start + due->message_index_length;
    if (mcap_read_prefix(checker->in, at, &record, NULL) != COSTEP_OK ||
        record.opcode != MCAP_MESSAGE_INDEX ||
        mcap_read_record(checker->in, at, &record, NULL) != COSTEP_OK) {
      break;  // The main loop comes to whatever is there.
    }
    if (checker->scratch.size == (size_t)MCAP_MAP_LIMIT * MCAP_ID_ENTRY_SIZE) {
      break;  // There are no more channels.
    }
    mcap_add_id_entry(&checker->scratch, record.message_index.channel_id, at);
    count += record.message_index.records.size / MCAP_PAIR_SIZE;
    matches = matches && is_sound && matches_messages(checker, &record.message_index, found);
  }
  due->message_index_offsets = buffer_bytes(&checker->scratch);
  if (mcap_repeated_key(checker, MCAP_ID_MAP, due->message_index_offsets).data) {
    mcap_report(checker, "mcap.message_index", start,
                "one channel has two Message Index records after a chunk");
  } else if (is_sound && due->message_index_length > 0 &&
             (!matches || count != checker->places.count)) {
    mcap_report(checker, "mcap.message_index", start,
                "the Message Index records do not match the messages of the chunk before them");
  }
  return buffer_status(&checker->scratch, err);
}

// Makes the record's size take in the Message Index records after it.
static costep_status check_chunk(mcap_checker *checker, mcap_record *record, costep_error *err) {
  const mcap_chunk *chunk = &record->chunk;
  mcap_record due = {MCAP_CHUNK_INDEX, .offset = record->offset,
                     .chunk_index = {.message_start_time = chunk->message_start_time,
                                     .message_end_time = chunk->message_end_time,
                                     .chunk_start_offset = record->offset,
                                     .chunk_length = record->size,
                                     .compression = chunk->compression,
                                     .compressed_size = chunk->records.size,
                                     .uncompressed_size = chunk->uncompressed_size}};
  bool is_sound = false;
  checker->totals.chunk_count++;
  TRY(mcap_catalog_keep(&checker->seen, &due, err));
  TRY(check_chunk_content(checker, record, &is_sound, err));
  buffer *found = &checker->unpacked;  // Its records are done with.
  buffer_clear(found);
  uint8_t *marks = buffer_room(found, checker->places.count);
  TRY(buffer_status(found, err));
  memset(marks, 0, checker->places.count);
  TRY(check_message_indexes(checker, &due.chunk_index, is_sound, found, err));
  record->size += due.chunk_index.message_index_length;
  return note_due(checker, due, err);
}

static costep_status check_attachment(mcap_checker *checker, const mcap_record *record,
                                      costep_error *err) {
  const mcap_attachment *attachment = &record->attachment;
  costep_error fault;
  TRY(findings_add_damage(checker->findings, "mcap.crc.attachment",
                          mcap_crc_check_attachment(record, &fault), &fault, err));
  checker->totals.attachment_count++;
  mcap_attachment_index index = {.offset = record->offset,
                                 .length = record->size,
                                 .log_time = attachment->log_time,
                                 .create_time = attachment->create_time,
                                 .data_size = attachment->data.size,
                                 .name = attachment->name,
                                 .media_type = attachment->media_type};
  return note_due(checker,
                  (mcap_record){MCAP_ATTACHMENT_INDEX, record->offset, .attachment_index = index},
                  err);
}

static costep_status check_data_end(mcap_checker *checker, const mcap_record *record,
                                    costep_error *err) {
  costep_error fault;
  checker->seen.data_end_offset = record->offset;
  checker->totals.schema_count = checker->seen.schema_count;
  checker->totals.channel_count = checker->seen.channel_count;
  costep_status status =
      mcap_crc_check_range(checker->in, 0, record->offset, record->data_end.data_section_crc,
                           "the data section", &fault);
  return findings_add_damage(checker->findings, "mcap.crc.data", status, &fault, err);
}

static costep_status check_data_record(mcap_checker *checker, mcap_record *record,
                                       costep_error *err) {
  if (record->opcode == MCAP_MESSAGE) {
    mcap_facts *facts = checker->facts;
    facts->first_loose_offset =
        facts->loose_messages++ ? facts->first_loose_offset : record->offset;
    return check_message(checker, record, err);
  }
  TRY(mcap_check_content(checker, record, err));
  switch (record->opcode) {
  case MCAP_CHUNK:
    return check_chunk(checker, record, err);
  case MCAP_ATTACHMENT:
    return check_attachment(checker, record, err);
  case MCAP_METADATA: {
    mcap_metadata_index index = {record->offset, record->size, record->metadata.name};
    checker->totals.metadata_count++;
    return note_due(
        checker, (mcap_record){MCAP_METADATA_INDEX, record->offset, .metadata_index = index}, err);
  }
  case MCAP_DATA_END:
    return check_data_end(checker, record, err);
  case MCAP_MESSAGE_INDEX:
    mcap_report(checker, "mcap.placement", record->offset,
                "a MessageIndex record follows no chunk");
    return COSTEP_OK;
  case MCAP_HEADER:
    if (record->offset != MCAP_MAGIC_SIZE) {
      mcap_report(checker, "mcap.placement", record->offset, "a Header record is not the first");
    }
    return COSTEP_OK;
  default:
    return COSTEP_OK;
  }
}

static bool belongs_after_data(uint8_t opcode) {
  return opcode == MCAP_FOOTER || opcode == MCAP_CHUNK_INDEX || opcode == MCAP_ATTACHMENT_INDEX ||
         opcode == MCAP_STATISTICS || opcode == MCAP_METADATA_INDEX ||
         opcode == MCAP_SUMMARY_OFFSET;
}

static costep_status check_magic(mcap_checker *checker, uint64_t offset, costep_error *err) {
  TRY(input_read_at(checker->in, offset, MCAP_MAGIC_SIZE + (offset > 0), &checker->scratch, err));
  costep_bytes found = buffer_bytes(&checker->scratch);
  if (!bytes_equal(found, bytes_of_string(MCAP_MAGIC))) {
    mcap_report(checker, found.size < MCAP_MAGIC_SIZE ? "mcap.truncated" : "mcap.magic", offset,
                "the file does not %s with MCAP's magic; " RECOVERY_ADVICE,
                offset > 0 ? "end" : "start");
  }
  return COSTEP_OK;
}

static costep_status check_records(mcap_checker *checker, costep_error *err) {
  progress_ticker ticker = {.observer = checker->options->observer};
  bool is_in_data = true;
  mcap_record record = {0};
  uint64_t at = MCAP_MAGIC_SIZE;
  for (; record.opcode != MCAP_FOOTER; at += record.size) {
    costep_error fault;
    costep_status status = mcap_read_record(checker->in, at, &record, &fault);
    if (status != COSTEP_OK) {
      const char *rule = status == COSTEP_TRUNCATED ? "mcap.truncated" : "mcap.record";
      return findings_add_damage(checker->findings, rule, status, &fault, err);
    }
    if (at == MCAP_MAGIC_SIZE && record.opcode != MCAP_HEADER) {
      mcap_report(checker, "mcap.header", at, "the first record is not a Header");
    }
    if (is_in_data && belongs_after_data(record.opcode)) {
      mcap_report(checker, "mcap.data_end", at, "no DataEnd record comes before this %s record",
                  name_of(&record));
      is_in_data = false;
    }
    TRY(is_in_data ? check_data_record(checker, &record, err)
                   : mcap_check_summary_record(checker, &record, err));
    is_in_data = is_in_data && record.opcode != MCAP_DATA_END;
    if (progress_due(&ticker)) {
      TRY(progress_report(&ticker, (double)at / (double)checker->in->size, err));
    }
  }
  checker->facts->is_whole = true;
  return check_magic(checker, at, err);
}

costep_status mcap_check(input *in, const mcap_check_options *options, costep_findings *findings,
                         mcap_facts *facts, costep_error *err) {
  mcap_checker checker = {.in = in, .options = options, .findings = findings, .facts = facts};
  costep_status status = mcap_catalog_start(&checker.seen, in, err);
  status = status == COSTEP_OK ? check_magic(&checker, 0, err) : status;
  status =
      status == COSTEP_OK && in->size >= MCAP_MAGIC_SIZE ? check_records(&checker, err) : status;
  for (size_t i = 0; i < COUNT_OF(checker.sorted); i++) {
    status = status == COSTEP_OK ? buffer_status(&checker.sorted[i], err) : status;
    buffer_free(&checker.sorted[i]);
  }
  mcap_catalog_free(&checker.seen);
  mcap_codec_free(&checker.codec);
  buffer_free(&checker.places.memory);
  buffer_free(&checker.unpacked);
  buffer_free(&checker.scratch);
  return status;
}
