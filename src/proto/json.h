// Protobuf's JSON mapping, on one line.
#ifndef COSTEP_PROTO_JSON_H
#define COSTEP_PROTO_JSON_H

#include "proto/normal.h"

// Appends the message. JSON has no place for unknown fields: they are left out, and counted in
// `left_out`. Returns COSTEP_LIMIT if the text is longer than `limit`. On failure, which names any
// damaged field, `out` is as it was.
costep_status proto_add_json(buffer *out, proto_normalizer *memory, const proto_type *type,
                             costep_bytes message, size_t limit, uint64_t *left_out,
                             costep_error *err);

#endif
