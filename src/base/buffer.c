#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { SMALLEST_CAPACITY = 64, USUAL_LINE = 128 };

uint8_t *buffer_grow(buffer *out, size_t more) {
  if (more > SIZE_MAX / 4 - out->size) {
    out->failed = true;
    return NULL;
  }
  size_t needed = out->size + more + SMALLEST_CAPACITY;
  size_t capacity = out->capacity + out->capacity / 2;
  capacity = capacity > needed ? capacity : needed;
  uint8_t *data = realloc(out->data, capacity);
  if (!data) {
    out->failed = true;
    return NULL;
  }
  out->data = data;
  out->capacity = capacity;
  return data + out->size;
}

void buffer_printf(buffer *out, const char *format, ...) {
  for (size_t room = USUAL_LINE; buffer_room(out, room);) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf((char *)out->data + out->size, room, format, arguments);
    va_end(arguments);
    if (length < 0) {
      out->failed = true;
      return;
    }
    if ((size_t)length < room) {
      out->size += (size_t)length;
      return;
    }
    room = (size_t)length + 1;
  }
}

const char *buffer_string(buffer *in) {
  uint8_t *end = buffer_room(in, 1);
  if (!end || in->failed) {
    return "";
  }
  *end = 0;
  return (const char *)in->data;
}

void buffer_free(buffer *out) {
  free(out->data);
  *out = (buffer){0};
}
