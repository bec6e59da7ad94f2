// Reading a trace for what its messages say: each channel's type, and its fields as columns.
#ifndef COSTEP_OSI_DECODING_H
#define COSTEP_OSI_DECODING_H

#include "osi/trace.h"
#include "proto/columns.h"

typedef struct osi_decoded_channel {
  const proto_type *type;  // NULL unless the channel is selected, and is protobuf with a schema.
  proto_columns columns;   // None unless the channel has all the fields that were asked for.
  size_t first_alike;      // The first with this schema record, whose type and columns these are.
  costep_schema *schema;   // Set for that one.
} osi_decoded_channel;

typedef struct osi_decoding {
  costep_trace *trace;
  osi_decoded_channel *channels;
  size_t table_count;  // Of channels with columns.
  size_t schema_bytes;
  costep_decoder *decoder;
  arena memory;
} osi_decoding;

// osi_decoding_close must follow, even after a failure.
costep_status osi_decoding_open(osi_decoding *self, costep_trace *trace, costep_error *err);
void osi_decoding_close(osi_decoding *self);

// Gives columns to the channels that have all these fields, and fails if none has.
costep_status osi_decoding_choose(osi_decoding *self, const char *const *fields, size_t count,
                                  costep_error *err);

// Like costep_trace_next, and reports progress.
costep_status osi_decoding_next(osi_decoding *self, costep_frame *frame, costep_error *err);

// Yields the status. If it stands for damage, the message gains the file and the frame.
costep_status osi_decoding_explain(const osi_decoding *self, const costep_frame *frame,
                                   costep_status status, costep_error *err);

#endif
