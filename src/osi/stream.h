// Reading the messages of a single-channel trace, in any of its three formats.
#ifndef COSTEP_OSI_STREAM_H
#define COSTEP_OSI_STREAM_H

#include <costep/trace.h>
#include <inttypes.h>

#include "base/input.h"
#include "base/text.h"
#include "osi/top_level.h"
#include "proto/schema.h"

// The same as in an MCAP, so that every trace can be converted.
enum { OSI_MESSAGE_LIMIT = 1 << 30 };

typedef struct osi_text_state {
  bool has_started;
  bool has_ended;  // All of the input is in `decoded`.
  bool is_multi_line;
  bool has_bad_bytes;  // Salvage has warned of them.
  text_decoder decoder;
  buffer decoded;
  size_t taken;
  uint64_t lines_taken;
  size_t refused_size;  // Of the text that could not be read.
  buffer messages[2];   // One is lent while the other is filled.
  size_t turn;
} osi_text_state;

typedef struct osi_stream {
  input *in;
  costep_trace_format format;
  const osi_top_level *type;
  const proto_type *descriptor;  // NULL while the type of a binary trace is being told.
  const costep_observer *observer;
  bool salvage;
  bool skips_bad_bytes;  // Of text. Unlike `salvage`, it holds while the type is told.
  uint64_t frame_count;  // Read so far.
  uint64_t empty_count;  // Of those at their end.
  uint64_t false_steps;  // The work that salvage has put into what then was no frame.
  costep_loss loss;
  osi_text_state text;
} osi_stream;

// The message lasts until the next call. Errors name the place, but not the file.
costep_status osi_stream_next(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err);

// Makes the message that was read last stay until another has been lent.
static inline void osi_stream_lend(osi_stream *stream) {
  input_lend(stream->in);
  stream->text.turn ^= 1;
}

costep_status osi_stream_rewind(osi_stream *stream, costep_error *err);
void osi_stream_free(osi_stream *stream);

// Whether the message's own fields, and those of a SensorView's GroundTruth, are well formed.
// Looking deeper costs more than copying the message, and is done only if there is a `descriptor`.
bool osi_looks_whole(const osi_top_level *type, const proto_type *descriptor, costep_bytes message,
                     const osi_stamp *stamp);

// How many bytes of the message belong to no field of the type, at any depth. A sub-message that is
// not well formed counts in full, and sets `*is_damaged`.
size_t osi_count_unknown(const proto_type *type, costep_bytes message, bool *is_damaged);

#endif
