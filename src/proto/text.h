// Protobuf's text format, out and in. A message reads back to the bytes it came from, provided that
// each value is stored once and in the form that protobuf's own libraries write.
//
// Unknown fields are spelled by number: `7: 300` is a varint, `7: 0x` and 8 or 16 digits is a fixed
// value, `7: "..."` or `7 { ... }` is length-delimited and `7 < ... >` is a group.
#ifndef COSTEP_PROTO_TEXT_H
#define COSTEP_PROTO_TEXT_H

#include "proto/schema.h"

typedef enum proto_layout {
  PROTO_ONE_LINE,    // With no line break, not even at the end.
  PROTO_MULTI_LINE,  // Indented, and each line ended.
} proto_layout;

// Appends the text, or returns COSTEP_LIMIT if that is longer than `limit`. On failure, which names
// any damaged field, `out` is as it was.
costep_status proto_add_text(buffer *out, const proto_type *type, costep_bytes message,
                             proto_layout layout, size_t limit, costep_error *err);

// Appends the encoding of the one message that all of `text` spells. A failure starts with
// "line L, column C", where the text's first line has the number `first_line`. A single field that
// is given twice is an error, as in protobuf.
//
// Unlike protobuf, it takes numbered fields and strings that are not UTF-8, so that all that is
// printed reads back. It lacks what OSI has no use for: expanded Any, reserved and required fields.
costep_status proto_parse_text(buffer *out, const proto_type *type, costep_bytes text,
                               size_t first_line, costep_error *err);

#endif
