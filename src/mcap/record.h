// The records of the MCAP format, version 0x30, to and from bytes.
#ifndef COSTEP_MCAP_RECORD_H
#define COSTEP_MCAP_RECORD_H

#include <inttypes.h>

#include "base/input.h"

#define MCAP_MAGIC "\211MCAP0\r\n"

enum {
  MCAP_MAGIC_SIZE = 8,
  MCAP_PREFIX_SIZE = 9,  // Opcode and length.
  MCAP_MESSAGE_HEAD_SIZE = MCAP_PREFIX_SIZE + 22,
  MCAP_FOOTER_SIZE = MCAP_PREFIX_SIZE + 20,
  MCAP_ID_COUNT = 1 << 16,
  MCAP_MESSAGE_LIMIT = 1 << 30,
  MCAP_RECORD_LIMIT = MCAP_MESSAGE_LIMIT + (16 << 20),  // Also for a chunk, packed or unpacked.
  // For the strings of a Schema or Channel, which are printed again with each message.
  MCAP_NAME_LIMIT = 1024,
  MCAP_MAP_LIMIT = MCAP_ID_COUNT,  // Entries.
};

typedef enum mcap_opcode {
  MCAP_HEADER = 0x01,
  MCAP_FOOTER = 0x02,
  MCAP_SCHEMA = 0x03,
  MCAP_CHANNEL = 0x04,
  MCAP_MESSAGE = 0x05,
  MCAP_CHUNK = 0x06,
  MCAP_MESSAGE_INDEX = 0x07,
  MCAP_CHUNK_INDEX = 0x08,
  MCAP_ATTACHMENT = 0x09,
  MCAP_ATTACHMENT_INDEX = 0x0a,
  MCAP_STATISTICS = 0x0b,
  MCAP_METADATA = 0x0c,
  MCAP_METADATA_INDEX = 0x0d,
  MCAP_SUMMARY_OFFSET = 0x0e,
  MCAP_DATA_END = 0x0f,
  MCAP_KNOWN_OPCODES = 0x10,
  MCAP_FIRST_PRIVATE_OPCODE = 0x80,
} mcap_opcode;

// The fields have the specification's names. Integers of every width are held in 64 bits; strings,
// maps and arrays are views of their content.
typedef struct mcap_header {
  costep_bytes profile, library;
} mcap_header;

typedef struct mcap_footer {
  uint64_t summary_start, summary_offset_start, summary_crc;
} mcap_footer;

typedef struct mcap_schema {
  uint64_t id;
  costep_bytes name, encoding, data;
} mcap_schema;

typedef struct mcap_channel {
  uint64_t id, schema_id;
  costep_bytes topic, message_encoding, metadata;
} mcap_channel;

typedef struct mcap_message {
  uint64_t channel_id, sequence, log_time, publish_time;
  costep_bytes data;
} mcap_message;

typedef struct mcap_chunk {
  uint64_t message_start_time, message_end_time, uncompressed_size, uncompressed_crc;
  costep_bytes compression, records;
} mcap_chunk;

typedef struct mcap_message_index {
  uint64_t channel_id;
  costep_bytes records;
} mcap_message_index;

typedef struct mcap_chunk_index {
  uint64_t message_start_time, message_end_time, chunk_start_offset, chunk_length;
  uint64_t message_index_length, compressed_size, uncompressed_size;
  costep_bytes message_index_offsets, compression;
} mcap_chunk_index;

typedef struct mcap_attachment {
  uint64_t log_time, create_time, crc;
  costep_bytes name, media_type, data;
} mcap_attachment;

typedef struct mcap_attachment_index {
  uint64_t offset, length, log_time, create_time, data_size;
  costep_bytes name, media_type;
} mcap_attachment_index;

typedef struct mcap_statistics {
  uint64_t message_count, schema_count, channel_count, attachment_count, metadata_count;
  uint64_t chunk_count, message_start_time, message_end_time;
  costep_bytes channel_message_counts;
} mcap_statistics;

typedef struct mcap_metadata {
  costep_bytes name, metadata;
} mcap_metadata;

typedef struct mcap_metadata_index {
  uint64_t offset, length;
  costep_bytes name;
} mcap_metadata_index;

typedef struct mcap_summary_offset {
  uint64_t group_opcode, group_start, group_length;
} mcap_summary_offset;

typedef struct mcap_data_end {
  uint64_t data_section_crc;
} mcap_data_end;

typedef struct mcap_record {
  uint8_t opcode;
  uint64_t offset;    // In the file. For a record inside a chunk, that of the chunk.
  uint64_t size;      // As declared, with the prefix.
  costep_bytes body;  // What there is of it.
  size_t extra;       // How many bytes follow the known fields.
  union {
    mcap_header header;
    mcap_footer footer;
    mcap_schema schema;
    mcap_channel channel;
    mcap_message message;
    mcap_chunk chunk;
    mcap_message_index message_index;
    mcap_chunk_index chunk_index;
    mcap_attachment attachment;
    mcap_attachment_index attachment_index;
    mcap_statistics statistics;
    mcap_metadata metadata;
    mcap_metadata_index metadata_index;
    mcap_summary_offset summary_offset;
    mcap_data_end data_end;
  };
} mcap_record;

// The value of an integer's kind is its width.
typedef enum mcap_field_kind {
  MCAP_U8 = 1,
  MCAP_U16 = 2,
  MCAP_U32 = 4,
  MCAP_U64 = 8,
  MCAP_STRING,
  MCAP_BYTES,
  MCAP_LONG_BYTES,
  MCAP_REST,
  MCAP_STRING_MAP,
  MCAP_ID_MAP,      // Map<uint16, uint64>
  MCAP_PAIR_ARRAY,  // Array<Tuple<Timestamp, uint64>>
} mcap_field_kind;

enum { MCAP_ID_ENTRY_SIZE = 10, MCAP_PAIR_SIZE = 16 };

typedef struct mcap_field {
  const char *name;
  mcap_field_kind kind;
  size_t place;  // In an mcap_record.
} mcap_field;

typedef struct mcap_layout {
  const char *name;
  mcap_field fields[10];  // In file order, up to one without a name.
} mcap_layout;

// An opcode that is not known has a layout without fields.
const mcap_layout *mcap_layout_of(uint8_t opcode);

static inline uint64_t mcap_field_number(const mcap_record *record, const mcap_field *field) {
  return load_u64((const uint8_t *)record + field->place);
}

static inline costep_bytes mcap_field_bytes(const mcap_record *record, const mcap_field *field) {
  return *(const costep_bytes *)((const uint8_t *)record + field->place);
}

// Errors here name the offset, and leave naming the file to the caller.

// Parses the record that `bytes` start with, which they may hold only in part. A chunk or an
// attachment is then still parsed up to its data, of which it gets what is there, with COSTEP_OK.
costep_status mcap_parse_start(costep_bytes bytes, uint64_t offset, mcap_record *record,
                               costep_error *err);

static inline bool mcap_is_whole(const mcap_record *record) {
  return record->body.size + MCAP_PREFIX_SIZE == record->size;
}

// Takes a whole record off the front of `bytes`. Returns COSTEP_END if they are empty.
costep_status mcap_take_record(costep_bytes *bytes, uint64_t offset, mcap_record *record,
                               costep_error *err);

// Reads the whole record at `offset` of a plain file. It lasts until the file is read again.
costep_status mcap_read_record(input *in, uint64_t offset, mcap_record *record, costep_error *err);

// Gives only the opcode and the size, which is known to fit the file.
costep_status mcap_read_prefix(input *in, uint64_t offset, mcap_record *record, costep_error *err);

// Takes an entry off the front of a map of strings. Returns false if there is no whole one.
bool mcap_take_entry(costep_bytes *map, costep_bytes *key, costep_bytes *value);

size_t mcap_count_entries(mcap_field_kind kind, costep_bytes map);

// Fails with COSTEP_LIMIT, and names no place, if a name or a map is beyond its limit.
costep_status mcap_check_limits(const mcap_record *record, costep_error *err);

// Bytes of the last field whose `data` is NULL are counted, and left for the caller to write.
void mcap_add_record(buffer *out, const mcap_record *record);
void mcap_add_entry(buffer *map, const char *key, const char *value);
void mcap_add_id_entry(buffer *map, uint64_t id, uint64_t value);

// `record` is the start of a Message record that is known to be whole.
static inline mcap_message mcap_message_at(const uint8_t *record) {
  size_t size = (size_t)load_u64(record + 1) + MCAP_PREFIX_SIZE - MCAP_MESSAGE_HEAD_SIZE;
  return (mcap_message){.channel_id = load_u16(record + 9),
                        .sequence = load_u32(record + 11),
                        .log_time = load_u64(record + 15),
                        .publish_time = load_u64(record + 23),
                        .data = {record + MCAP_MESSAGE_HEAD_SIZE, size}};
}

static inline void mcap_add_message(buffer *out, const mcap_message *message) {
  uint8_t head[MCAP_MESSAGE_HEAD_SIZE] = {MCAP_MESSAGE};
  uint64_t length = message->data.size + MCAP_MESSAGE_HEAD_SIZE - MCAP_PREFIX_SIZE;
  memcpy(head + 1, &length, MCAP_U64);
  memcpy(head + 9, &message->channel_id, MCAP_U16);
  memcpy(head + 11, &message->sequence, MCAP_U32);
  memcpy(head + 15, &message->log_time, MCAP_U64);
  memcpy(head + 23, &message->publish_time, MCAP_U64);
  buffer_add(out, head, sizeof head);
  buffer_add(out, message->data.data, message->data.size);
}

#define mcap_fail_at(err, status, offset, format, ...)                                             \
  costep_fail(err, status, "offset %" PRIu64 ": " format, (uint64_t)(offset), __VA_ARGS__)

#endif
