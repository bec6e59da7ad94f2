// Protobuf's wire format, read and written without a descriptor.
//
//   wire_reader reader = wire_open(message);
//   for (wire_field field; wire_next(&reader, &field);) { ... }
//   if (!wire_is_done(&reader)) { the bytes at reader.at are not a field }
#ifndef COSTEP_PROTO_WIRE_H
#define COSTEP_PROTO_WIRE_H

#include "base/buffer.h"

enum {
  WIRE_MOST_DEPTH = 100,  // Of messages and groups inside each other, as in Google's libraries.
  WIRE_MOST_NUMBER = (1 << 29) - 1,
  WIRE_VARINT_ROOM = 10,
};

typedef enum wire_type {
  WIRE_VARINT = 0,
  WIRE_FIXED64 = 1,
  WIRE_LENGTH = 2,
  WIRE_GROUP = 3,
  WIRE_END_GROUP = 4,
  WIRE_FIXED32 = 5,
} wire_type;

typedef struct wire_field {
  uint32_t number;
  wire_type type;
  uint64_t value;      // Of a varint or a fixed field.
  costep_bytes bytes;  // The content of a length-delimited field or a group.
} wire_field;

typedef struct wire_reader {
  const uint8_t *at;
  const uint8_t *end;
} wire_reader;

static inline wire_reader wire_open(costep_bytes message) {
  return (wire_reader){message.data, message.size ? message.data + message.size : message.data};
}

static inline bool wire_is_done(const wire_reader *reader) {
  return reader->at == reader->end;
}

// Returns the end of the varint, or NULL if it is cut or longer than ten bytes.
static inline const uint8_t *wire_read_varint(const uint8_t *at, const uint8_t *end,
                                              uint64_t *value) {
  if (__builtin_expect(at != end && *at < 0x80, 1)) {
    *value = *at;
    return at + 1;
  }
  uint64_t sum = 0;
  for (int shift = 0; shift < 64 && at != end; shift += 7) {
    sum |= (uint64_t)(*at & 0x7F) << shift;
    if (*at++ < 0x80) {
      *value = sum;
      return at;
    }
  }
  return NULL;
}

// Given the start of a group's content, returns the content. Its data is NULL if it has no end.
costep_bytes wire_read_group(const uint8_t *at, const uint8_t *end, uint32_t number);

// Reads the value of a field whose number and type are set. Returns its end, or NULL.
__attribute__((always_inline)) static inline const uint8_t *
wire_read_value(const uint8_t *at, const uint8_t *end, wire_field *field) {
  field->value = 0;
  field->bytes = (costep_bytes){NULL, 0};
  if (field->type == WIRE_LENGTH) {
    uint64_t size = 0;
    at = wire_read_varint(at, end, &size);
    if (!at || size > (size_t)(end - at)) {
      return NULL;
    }
    field->bytes = (costep_bytes){at, size};
    return at + size;
  }
  if (field->type == WIRE_FIXED64 && end - at >= 8) {
    field->value = load_u64(at);
    return at + 8;
  }
  if (field->type == WIRE_VARINT) {
    return wire_read_varint(at, end, &field->value);
  }
  if (field->type == WIRE_FIXED32 && end - at >= 4) {
    field->value = load_u32(at);
    return at + 4;
  }
  if (field->type == WIRE_GROUP) {
    field->bytes = wire_read_group(at, end, field->number);
    uint64_t end_tag = 0;
    return field->bytes.data ? wire_read_varint(at + field->bytes.size, end, &end_tag) : NULL;
  }
  return NULL;
}

// Reads one field. Returns false, and stays where it is, at the end or at bytes that are no field.
__attribute__((always_inline)) static inline bool wire_next(wire_reader *reader,
                                                            wire_field *field) {
  if (wire_is_done(reader)) {
    return false;
  }
  uint64_t tag = 0;
  const uint8_t *at = wire_read_varint(reader->at, reader->end, &tag);
  if (!at || tag - 8 > UINT32_MAX - 8) {
    return false;
  }
  field->number = (uint32_t)(tag >> 3);
  field->type = (wire_type)(tag & 7);
  at = wire_read_value(at, reader->end, field);
  reader->at = at ? at : reader->at;
  return at != NULL;
}

// Says, for a message, why wire_next stopped short of the end: "field 3 declares 90 bytes, but..."
costep_status wire_fail(const wire_reader *reader, costep_error *err);

// Finds the last field with this number and type before the end or any damage. Without one, it
// returns false and zeroes `found`.
bool wire_find(costep_bytes message, uint32_t number, wire_type type, wire_field *found);

static inline double wire_to_double(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static inline float wire_to_float(uint64_t bits) {
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static inline uint64_t wire_of_double(double value) {
  return load_u64((const uint8_t *)&value);
}

static inline uint64_t wire_of_float(float value) {
  return load_u32((const uint8_t *)&value);
}

// Needs WIRE_VARINT_ROOM bytes. Returns the end of what it wrote.
static inline uint8_t *wire_write_varint(uint8_t *to, uint64_t value) {
  for (; value >= 0x80; value >>= 7) {
    *to++ = (uint8_t)(value | 0x80);
  }
  *to = (uint8_t)value;
  return to + 1;
}

// Appends a varint or a fixed value without a tag, as in a packed field.
static inline void wire_add_value(buffer *out, wire_type type, uint64_t value) {
  uint8_t *room = buffer_room(out, WIRE_VARINT_ROOM);
  if (room && type == WIRE_VARINT) {
    out->size += (size_t)(wire_write_varint(room, value) - room);
  } else if (room) {
    memcpy(room, &value, sizeof value);
    out->size += type == WIRE_FIXED64 ? 8 : 4;
  }
}

static inline void wire_add_tag(buffer *out, uint32_t number, wire_type type) {
  wire_add_value(out, WIRE_VARINT, (uint64_t)number << 3 | type);
}

// `type` is WIRE_VARINT, WIRE_FIXED64 or WIRE_FIXED32.
static inline void wire_add_scalar(buffer *out, uint32_t number, wire_type type, uint64_t value) {
  wire_add_tag(out, number, type);
  wire_add_value(out, type, value);
}

static inline void wire_add_varint(buffer *out, uint32_t number, uint64_t value) {
  wire_add_scalar(out, number, WIRE_VARINT, value);
}

static inline void wire_add_double(buffer *out, uint32_t number, double value) {
  wire_add_scalar(out, number, WIRE_FIXED64, wire_of_double(value));
}

static inline void wire_add_bytes(buffer *out, uint32_t number, costep_bytes content) {
  wire_add_tag(out, number, WIRE_LENGTH);
  wire_add_value(out, WIRE_VARINT, content.size);
  buffer_add(out, content.data, content.size);
}

// Starts a length-delimited field whose size is not yet known. The result is for wire_end.
static inline size_t wire_begin(buffer *out, uint32_t number) {
  wire_add_tag(out, number, WIRE_LENGTH);
  buffer_add_char(out, 0);
  return out->size;
}

// Fills in the length. Content of 128 bytes or more moves up, to make room for it.
void wire_end(buffer *out, size_t start);

#endif
