#include "proto/wire.h"

#include <inttypes.h>

costep_bytes wire_read_group(const uint8_t *at, const uint8_t *end, uint32_t number) {
  const uint8_t *content = at;
  uint32_t open[WIRE_MOST_DEPTH];
  open[0] = number;
  for (size_t depth = 1; at;) {
    uint64_t tag = 0;
    const uint8_t *tag_start = at;
    at = wire_read_varint(at, end, &tag);
    if (!at || tag < 8 || tag > UINT32_MAX) {
      break;
    }
    wire_field field = {.number = (uint32_t)(tag >> 3), .type = (wire_type)(tag & 7)};
    if (field.type == WIRE_GROUP) {
      if (depth == WIRE_MOST_DEPTH) {
        break;
      }
      open[depth++] = field.number;
    } else if (field.type != WIRE_END_GROUP) {
      at = wire_read_value(at, end, &field);
    } else if (open[--depth] != field.number) {
      break;
    } else if (depth == 0) {
      return (costep_bytes){content, (size_t)(tag_start - content)};
    }
  }
  return (costep_bytes){NULL, 0};
}

costep_status wire_fail(const wire_reader *reader, costep_error *err) {
  uint64_t tag = 0;
  const uint8_t *at = wire_read_varint(reader->at, reader->end, &tag);
  if (!at || tag < 8 || tag > UINT32_MAX || (tag & 7) == WIRE_END_GROUP ||
      (tag & 7) > WIRE_FIXED32) {
    return costep_fail(err, COSTEP_MALFORMED, "byte 0x%02x does not start a protobuf field",
                       *reader->at);
  }
  uint32_t number = (uint32_t)(tag >> 3);
  uint64_t size = 0;
  at = wire_read_varint(at, reader->end, &size);
  if ((tag & 7) == WIRE_LENGTH && at) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "field %u declares %" PRIu64 " bytes but only %td remain", number, size,
                       reader->end - at);
  }
  return costep_fail(err, COSTEP_MALFORMED, "field %u has no proper end", number);
}

bool wire_find(costep_bytes message, uint32_t number, wire_type type, wire_field *found) {
  *found = (wire_field){0};
  wire_reader reader = wire_open(message);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number == number && field.type == type) {
      *found = field;
    }
  }
  return found->number != 0;
}

void wire_end(buffer *out, size_t start) {
  if (out->failed) {
    return;
  }
  size_t size = out->size - start;
  if (size < 0x80) {
    out->data[start - 1] = (uint8_t)size;
  } else if (buffer_room(out, WIRE_VARINT_ROOM)) {
    uint8_t length[WIRE_VARINT_ROOM];
    size_t extra = (size_t)(wire_write_varint(length, size) - length) - 1;
    memmove(out->data + start + extra, out->data + start, size);
    memcpy(out->data + start - 1, length, extra + 1);
    out->size += extra;
  }
}
