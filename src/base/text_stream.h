// A text file of any length and any usual encoding, read piece by piece as UTF-8.
#ifndef COSTEP_BASE_TEXT_STREAM_H
#define COSTEP_BASE_TEXT_STREAM_H

#include "base/text.h"

// A zeroed stream is closed.
typedef struct text_stream {
  const char *path;  // Borrowed.
  int fd;
  bool has_ended;
  text_decoder decoder;
  buffer saved;  // Read, but not yet decoded.
} text_stream;

costep_status text_stream_open(text_stream *stream, const char *path, costep_error *err);

// Appends the next piece to `out`. Returns COSTEP_END once nothing is left.
costep_status text_stream_read(text_stream *stream, buffer *out, costep_error *err);

void text_stream_close(text_stream *stream);

#endif
