// Bytes that grow at the end. A zeroed buffer is ready to use.
//
// Running out of memory is sticky: the write is dropped and `failed` is set, so a writer makes
// many calls and checks once, with buffer_status.
#ifndef COSTEP_BASE_BUFFER_H
#define COSTEP_BASE_BUFFER_H

#include "base/bytes.h"
#include "base/error.h"

typedef struct buffer {
  uint8_t *data;
  size_t size;
  size_t capacity;
  bool failed;
} buffer;

uint8_t *buffer_grow(buffer *out, size_t more);

// Returns room for `more` bytes at the end, or NULL. The caller adds what it used to `size`.
static inline uint8_t *buffer_room(buffer *out, size_t more) {
  return out->capacity - out->size > more ? out->data + out->size : buffer_grow(out, more);
}

static inline void buffer_add(buffer *out, const void *data, size_t size) {
  uint8_t *room = buffer_room(out, size);
  if (room && size > 0) {
    memcpy(room, data, size);
    out->size += size;
  }
}

static inline void buffer_add_char(buffer *out, char character) {
  buffer_add(out, &character, 1);
}

static inline void buffer_add_string(buffer *out, const char *text) {
  buffer_add(out, text, strlen(text));
}

PRINTF_LIKE(2) void buffer_printf(buffer *out, const char *format, ...);

static inline costep_bytes buffer_bytes(const buffer *in) {
  return (costep_bytes){in->data, in->size};
}

// The content as a C string, until the next write. Empty after a failure.
const char *buffer_string(buffer *in);

static inline costep_status buffer_status(const buffer *in, costep_error *err) {
  return in->failed ? costep_fail_memory(err) : COSTEP_OK;
}

// Empties the buffer and keeps its memory.
static inline void buffer_clear(buffer *out) {
  out->size = 0;
  out->failed = false;
}

void buffer_free(buffer *out);

#endif
