// The two binary single-channel formats: .osi, where a length goes before each message, and the
// legacy one, where a separator follows it.
#ifndef COSTEP_OSI_BINARY_H
#define COSTEP_OSI_BINARY_H

#include "osi/stream.h"

// After a failure the input has not moved. Stepping over moves it to the next message, or the end.
costep_status osi_binary_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err);
costep_status osi_binary_step_over(osi_stream *stream, costep_error *err);

costep_status osi_legacy_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err);
costep_status osi_legacy_step_over(osi_stream *stream, costep_error *err);

typedef enum osi_walk_end {
  OSI_WALK_DONE,
  OSI_WALK_CUT,  // More bytes could complete the field or the separator.
  OSI_WALK_SEPARATOR,
  OSI_WALK_DAMAGED,
} osi_walk_end;

// Walks over whole fields, and tells how far it came and what stopped it.
osi_walk_end osi_walk_fields(costep_bytes bytes, size_t *walked);

#endif
