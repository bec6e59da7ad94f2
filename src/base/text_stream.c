#include "base/text_stream.h"

#include <unistd.h>

#include "base/file.h"

enum { PIECE = 64 * 1024 };

costep_status text_stream_open(text_stream *stream, const char *path, costep_error *err) {
  *stream = (text_stream){0};
  TRY(file_open(path, &stream->fd, err));
  stream->path = path;
  return COSTEP_OK;
}

costep_status text_stream_read(text_stream *stream, buffer *out, costep_error *err) {
  if (stream->has_ended) {
    return COSTEP_END;
  }
  uint8_t *room = buffer_room(&stream->saved, PIECE);
  if (!room) {
    return costep_fail_memory(err);
  }
  size_t got = 0;
  TRY(file_read(stream->fd, stream->path, room, PIECE, &got, err));
  stream->has_ended = got < PIECE;

  costep_bytes text = {stream->saved.data, stream->saved.size + got};
  TRY(text_decode_file(&stream->decoder, stream->path, &text, stream->has_ended, out, err));
  memmove(stream->saved.data, text.data, text.size);
  stream->saved.size = text.size;
  return COSTEP_OK;
}

void text_stream_close(text_stream *stream) {
  if (stream->path) {
    close(stream->fd);
  }
  buffer_free(&stream->saved);
  *stream = (text_stream){0};
}
