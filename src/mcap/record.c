#include "mcap/record.h"

#define FIELD(record, name, kind)                                                                  \
  { #name, MCAP_##kind, offsetof(mcap_record, record) + offsetof(mcap_##record, name) }

static const mcap_layout layouts[MCAP_KNOWN_OPCODES] = {
    {.name = "unknown"},
    [MCAP_HEADER] = {"Header", {FIELD(header, profile, STRING), FIELD(header, library, STRING)}},
    [MCAP_FOOTER] = {"Footer",
                     {FIELD(footer, summary_start, U64), FIELD(footer, summary_offset_start, U64),
                      FIELD(footer, summary_crc, U32)}},
    [MCAP_SCHEMA] = {"Schema",
                     {FIELD(schema, id, U16), FIELD(schema, name, STRING),
                      FIELD(schema, encoding, STRING), FIELD(schema, data, BYTES)}},
    [MCAP_CHANNEL] = {"Channel",
                      {FIELD(channel, id, U16), FIELD(channel, schema_id, U16),
                       FIELD(channel, topic, STRING), FIELD(channel, message_encoding, STRING),
                       FIELD(channel, metadata, STRING_MAP)}},
    [MCAP_MESSAGE] = {"Message",
                      {FIELD(message, channel_id, U16), FIELD(message, sequence, U32),
                       FIELD(message, log_time, U64), FIELD(message, publish_time, U64),
                       FIELD(message, data, REST)}},
    [MCAP_CHUNK] = {"Chunk",
                    {FIELD(chunk, message_start_time, U64), FIELD(chunk, message_end_time, U64),
                     FIELD(chunk, uncompressed_size, U64), FIELD(chunk, uncompressed_crc, U32),
                     FIELD(chunk, compression, STRING), FIELD(chunk, records, LONG_BYTES)}},
    [MCAP_MESSAGE_INDEX] = {"MessageIndex",
                            {FIELD(message_index, channel_id, U16),
                             FIELD(message_index, records, PAIR_ARRAY)}},
    [MCAP_CHUNK_INDEX] =
        {"ChunkIndex",
         {FIELD(chunk_index, message_start_time, U64), FIELD(chunk_index, message_end_time, U64),
          FIELD(chunk_index, chunk_start_offset, U64), FIELD(chunk_index, chunk_length, U64),
          FIELD(chunk_index, message_index_offsets, ID_MAP),
          FIELD(chunk_index, message_index_length, U64), FIELD(chunk_index, compression, STRING),
          FIELD(chunk_index, compressed_size, U64), FIELD(chunk_index, uncompressed_size, U64)}},
    [MCAP_ATTACHMENT] = {"Attachment",
                         {FIELD(attachment, log_time, U64), FIELD(attachment, create_time, U64),
                          FIELD(attachment, name, STRING), FIELD(attachment, media_type, STRING),
                          FIELD(attachment, data, LONG_BYTES), FIELD(attachment, crc, U32)}},
    [MCAP_ATTACHMENT_INDEX] =
        {"AttachmentIndex",
         {FIELD(attachment_index, offset, U64), FIELD(attachment_index, length, U64),
          FIELD(attachment_index, log_time, U64), FIELD(attachment_index, create_time, U64),
          FIELD(attachment_index, data_size, U64), FIELD(attachment_index, name, STRING),
          FIELD(attachment_index, media_type, STRING)}},
    [MCAP_STATISTICS] =
        {"Statistics",
         {FIELD(statistics, message_count, U64), FIELD(statistics, schema_count, U16),
          FIELD(statistics, channel_count, U32), FIELD(statistics, attachment_count, U32),
          FIELD(statistics, metadata_count, U32), FIELD(statistics, chunk_count, U32),
          FIELD(statistics, message_start_time, U64), FIELD(statistics, message_end_time, U64),
          FIELD(statistics, channel_message_counts, ID_MAP)}},
    [MCAP_METADATA] = {"Metadata",
                       {FIELD(metadata, name, STRING), FIELD(metadata, metadata, STRING_MAP)}},
    [MCAP_METADATA_INDEX] = {"MetadataIndex",
                             {FIELD(metadata_index, offset, U64),
                              FIELD(metadata_index, length, U64),
                              FIELD(metadata_index, name, STRING)}},
    [MCAP_SUMMARY_OFFSET] = {"SummaryOffset",
                             {FIELD(summary_offset, group_opcode, U8),
                              FIELD(summary_offset, group_start, U64),
                              FIELD(summary_offset, group_length, U64)}},
    [MCAP_DATA_END] = {"DataEnd", {FIELD(data_end, data_section_crc, U32)}},
};

const mcap_layout *mcap_layout_of(uint8_t opcode) {
  return &layouts[opcode < MCAP_KNOWN_OPCODES ? opcode : 0];
}

// The width of an integer, or of the length in front of anything else.
static size_t width_of(mcap_field_kind kind) {
  if (kind <= MCAP_U64) {
    return kind;
  }
  return kind == MCAP_REST ? 0 : kind == MCAP_LONG_BYTES ? MCAP_U64 : MCAP_U32;
}

static bool take_bytes(costep_bytes *from, uint64_t size, costep_bytes *bytes) {
  if (size > from->size) {
    return false;
  }
  *bytes = (costep_bytes){from->data, (size_t)size};
  *from = (costep_bytes){from->data + size, from->size - (size_t)size};
  return true;
}

static bool take_number(costep_bytes *from, size_t width, uint64_t *number) {
  costep_bytes bytes;
  *number = 0;
  return take_bytes(from, width, &bytes) && memcpy(number, bytes.data, width);
}

bool mcap_take_entry(costep_bytes *map, costep_bytes *key, costep_bytes *value) {
  costep_bytes rest = *map;
  uint64_t size = 0;
  bool is_whole = take_number(&rest, MCAP_U32, &size) && take_bytes(&rest, size, key) &&
                  take_number(&rest, MCAP_U32, &size) && take_bytes(&rest, size, value);
  *map = is_whole ? rest : *map;
  return is_whole;
}

size_t mcap_count_entries(mcap_field_kind kind, costep_bytes map) {
  size_t count = kind == MCAP_ID_MAP ? map.size / MCAP_ID_ENTRY_SIZE : 0;
  for (costep_bytes key, value; kind == MCAP_STRING_MAP && mcap_take_entry(&map, &key, &value);) {
    count++;
  }
  return count;
}

costep_status mcap_check_limits(const mcap_record *record, costep_error *err) {
  const mcap_layout *layout = mcap_layout_of(record->opcode);
  bool is_definition = record->opcode == MCAP_SCHEMA || record->opcode == MCAP_CHANNEL;
  for (const mcap_field *field = layout->fields; field->name; field++) {
    costep_bytes bytes =
        field->kind > MCAP_U64 ? mcap_field_bytes(record, field) : (costep_bytes){0};
    if (is_definition && field->kind == MCAP_STRING && bytes.size > MCAP_NAME_LIMIT) {
      return costep_fail(err, COSTEP_LIMIT, "the %s of a %s is longer than the limit of %d bytes",
                         field->name, layout->name, MCAP_NAME_LIMIT);
    }
    if (mcap_count_entries(field->kind, bytes) > MCAP_MAP_LIMIT) {
      return costep_fail(err, COSTEP_LIMIT, "a %s record has more entries than the limit of %d",
                         layout->name, MCAP_MAP_LIMIT);
    }
  }
  return COSTEP_OK;
}

static bool holds_whole_entries(mcap_field_kind kind, costep_bytes content) {
  if (kind == MCAP_STRING_MAP) {
    for (costep_bytes key, value; mcap_take_entry(&content, &key, &value);) {
    }
    return content.size == 0;
  }
  size_t step = kind == MCAP_ID_MAP       ? MCAP_ID_ENTRY_SIZE
                : kind == MCAP_PAIR_ARRAY ? MCAP_PAIR_SIZE
                                          : 1;
  return content.size % step == 0;
}

static costep_status fail_cut(const mcap_record *record, uint64_t left, costep_error *err) {
  return mcap_fail_at(err, COSTEP_TRUNCATED, record->offset,
                      "the %s record declares %" PRIu64 " bytes but only %" PRIu64 " remain",
                      mcap_layout_of(record->opcode)->name, record->size, left);
}

static costep_status fail_field(const mcap_record *record, const mcap_field *field,
                                costep_error *err) {
  if (!mcap_is_whole(record)) {
    return fail_cut(record, record->body.size + MCAP_PREFIX_SIZE, err);
  }
  return mcap_fail_at(err, COSTEP_MALFORMED, record->offset,
                      "the field '%s' does not fit its %s record", field->name,
                      mcap_layout_of(record->opcode)->name);
}

static costep_status parse_fields(mcap_record *record, costep_error *err) {
  costep_bytes rest = record->body;
  uint64_t missing = record->size - MCAP_PREFIX_SIZE - rest.size;
  for (const mcap_field *field = mcap_layout_of(record->opcode)->fields; field->name; field++) {
    void *place = (uint8_t *)record + field->place;
    uint64_t number = rest.size;
    if (field->kind != MCAP_REST && !take_number(&rest, width_of(field->kind), &number)) {
      return fail_field(record, field, err);
    }
    if (field->kind <= MCAP_U64) {
      *(uint64_t *)place = number;
    } else if (field->kind == MCAP_LONG_BYTES && missing > 0 && number <= rest.size + missing) {
      record->extra = (size_t)(rest.size + missing - number);
      take_bytes(&rest, number < rest.size ? number : rest.size, place);
      return COSTEP_OK;
    } else if (!take_bytes(&rest, number, place) ||
               !holds_whole_entries(field->kind, *(costep_bytes *)place)) {
      return fail_field(record, field, err);
    }
  }
  record->extra = rest.size;
  return missing > 0 ? fail_cut(record, record->size - missing, err) : COSTEP_OK;
}

static costep_status parse_prefix(costep_bytes bytes, uint64_t offset, mcap_record *record,
                                  costep_error *err) {
  *record = (mcap_record){.offset = offset};
  if (bytes.size < MCAP_PREFIX_SIZE) {
    return mcap_fail_at(err, COSTEP_TRUNCATED, offset, "the data stops %s",
                        bytes.size > 0 ? "inside the start of a record" : "without a footer");
  }
  uint64_t length = load_u64(bytes.data + 1);
  record->opcode = bytes.data[0];
  record->size = length < INT64_MAX ? length + MCAP_PREFIX_SIZE : INT64_MAX;
  if (record->opcode == 0) {
    return mcap_fail_at(err, COSTEP_MALFORMED, offset, "%s", "0 is not the opcode of a record");
  }
  return COSTEP_OK;
}

costep_status mcap_parse_start(costep_bytes bytes, uint64_t offset, mcap_record *record,
                               costep_error *err) {
  TRY(parse_prefix(bytes, offset, record, err));
  size_t present = record->size < bytes.size ? (size_t)record->size : bytes.size;
  record->body = (costep_bytes){bytes.data + MCAP_PREFIX_SIZE, present - MCAP_PREFIX_SIZE};
  return parse_fields(record, err);
}

costep_status mcap_take_record(costep_bytes *bytes, uint64_t offset, mcap_record *record,
                               costep_error *err) {
  if (bytes->size == 0) {
    return COSTEP_END;
  }
  TRY(mcap_parse_start(*bytes, offset, record, err));
  costep_bytes whole;
  return take_bytes(bytes, record->size, &whole) ? COSTEP_OK : fail_cut(record, bytes->size, err);
}

costep_status mcap_read_prefix(input *in, uint64_t offset, mcap_record *record, costep_error *err) {
  costep_bytes bytes;
  *record = (mcap_record){.offset = offset};
  TRY(input_seek(in, offset, err));
  TRY(input_peek(in, MCAP_PREFIX_SIZE, &bytes, err));
  TRY(parse_prefix(bytes, offset, record, err));
  return record->size > in->size - offset ? fail_cut(record, in->size - offset, err) : COSTEP_OK;
}

costep_status mcap_read_record(input *in, uint64_t offset, mcap_record *record, costep_error *err) {
  TRY(mcap_read_prefix(in, offset, record, err));
  if (record->size > MCAP_RECORD_LIMIT) {
    return mcap_fail_at(err, COSTEP_LIMIT, offset,
                        "a record of %" PRIu64 " bytes is larger than the limit of %d",
                        record->size, MCAP_RECORD_LIMIT);
  }
  costep_bytes bytes;
  TRY(input_peek(in, (size_t)record->size, &bytes, err));
  return bytes.size > 0 ? mcap_take_record(&bytes, offset, record, err) : fail_cut(record, 0, err);
}

static void add_number(buffer *out, size_t width, uint64_t number) {
  buffer_add(out, &number, width);
}

void mcap_add_record(buffer *out, const mcap_record *record) {
  const mcap_field *fields = mcap_layout_of(record->opcode)->fields;
  uint64_t length = 0;
  for (const mcap_field *field = fields; field->name; field++) {
    length += width_of(field->kind);
    length += field->kind > MCAP_U64 ? mcap_field_bytes(record, field).size : 0;
  }
  add_number(out, MCAP_U8, record->opcode);
  add_number(out, MCAP_U64, length);
  for (const mcap_field *field = fields; field->name; field++) {
    if (field->kind <= MCAP_U64) {
      add_number(out, field->kind, mcap_field_number(record, field));
      continue;
    }
    costep_bytes bytes = mcap_field_bytes(record, field);
    add_number(out, width_of(field->kind), bytes.size);
    buffer_add(out, bytes.data, bytes.data ? bytes.size : 0);
  }
}

void mcap_add_entry(buffer *map, const char *key, const char *value) {
  add_number(map, MCAP_U32, strlen(key));
  buffer_add_string(map, key);
  add_number(map, MCAP_U32, strlen(value));
  buffer_add_string(map, value);
}

void mcap_add_id_entry(buffer *map, uint64_t id, uint64_t value) {
  add_number(map, MCAP_U16, id);
  add_number(map, MCAP_U64, value);
}
