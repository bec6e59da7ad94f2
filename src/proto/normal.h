// One spelling for each message, so that whoever prints, compares or checks it can take its fields
// as they come.
//
// In normal form, known fields are in order of number and unknown ones follow as they were. A
// single field occurs once, with its parts merged; a oneof has one member; a field without presence
// is left out if it is zero; lists of numbers are packed; map entries are complete, sorted and
// distinct.
#ifndef COSTEP_PROTO_NORMAL_H
#define COSTEP_PROTO_NORMAL_H

#include "proto/schema.h"

// Memory that is kept from one message to the next. A zeroed one is ready to use.
typedef struct proto_normalizer {
  buffer out;
  buffer entries;
} proto_normalizer;

// Reads all of the message, and fails with the path of any damage. The result lasts until the next
// call.
costep_status proto_normalize(proto_normalizer *memory, const proto_type *type,
                              costep_bytes message, costep_bytes *normal, costep_error *err);

void proto_normalizer_free(proto_normalizer *memory);

static inline bool proto_is_map(const proto_field *field) {
  return field->is_repeated && field->message && field->message->is_map_entry;
}

#endif
