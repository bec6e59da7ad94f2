// The .txth format: protobuf text, with one message on each line. Other tools spread a message over
// many lines and put nothing between two; that is read too, where the boundaries can be told.
#ifndef COSTEP_OSI_TXTH_H
#define COSTEP_OSI_TXTH_H

#include "osi/stream.h"

// The line of a message without fields. An empty line could be an editor's.
#define OSI_EMPTY_MESSAGE_LINE "# empty message"

costep_status osi_txth_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                            costep_error *err);
costep_status osi_txth_step_over(osi_stream *stream, costep_error *err);

// Counts, for each type, the outermost field names near the start of the text that it lacks.
costep_status osi_txth_count_unknown(osi_stream *stream,
                                     const proto_type *const types[OSI_TOP_LEVEL_COUNT],
                                     size_t counts[OSI_TOP_LEVEL_COUNT], costep_error *err);

#endif
