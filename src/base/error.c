#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// A message that does not fit ends in an ellipsis, placed so that it splits no character.
static void append_list(costep_error *err, const char *format, va_list arguments) {
  size_t used = strlen(err->message);
  size_t room = sizeof err->message - used;
  int wanted = vsnprintf(err->message + used, room, format, arguments);
  if (wanted >= 0 && (size_t)wanted >= room) {
    size_t end = sizeof err->message - sizeof "...";
    while (end > 0 && ((uint8_t)err->message[end] & 0xC0) == 0x80) {
      end--;
    }
    memcpy(err->message + end, "...", sizeof "...");
  }
}

static void set_list(costep_error *err, costep_status status, const char *format,
                     va_list arguments) {
  costep_error fresh = {.status = status};  // The arguments may point into `err`.
  append_list(&fresh, format, arguments);
  *err = fresh;
}

void error_set(costep_error *err, costep_status status, const char *format, ...) {
  if (err) {
    va_list arguments;
    va_start(arguments, format);
    set_list(err, status, format, arguments);
    va_end(arguments);
  }
}

void error_set_errno(costep_error *err, const char *format, ...) {
  if (err) {
    char storage[128];
    const char *reason = strerror_r(errno, storage, sizeof storage);
    va_list arguments;
    va_start(arguments, format);
    set_list(err, COSTEP_IO, format, arguments);
    va_end(arguments);
    error_append(err, ": %s", reason);
  }
}

void error_add_place(costep_error *err, costep_status status, const char *format, ...) {
  if (err && is_failure(status)) {
    costep_error inner = *err;
    va_list arguments;
    va_start(arguments, format);
    set_list(err, status, format, arguments);
    va_end(arguments);
    error_append(err, ": %s", inner.message);
  }
}

void error_append(costep_error *err, const char *format, ...) {
  if (err) {
    va_list arguments;
    va_start(arguments, format);
    append_list(err, format, arguments);
    va_end(arguments);
  }
}
