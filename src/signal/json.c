#include "signal/json.h"

#include <errno.h>

#include "base/file.h"

enum { MOST_VALUES = 2000000, LARGEST_TEXT = 64 << 20 };

// A value follows each of these marks. Those inside strings count too, which errs on the safe side.
static size_t count_values(costep_bytes text) {
  size_t count = 0;
  for (size_t i = 0; i < text.size; i++) {
    count += text.data[i] == ',' || text.data[i] == '[' || text.data[i] == '{';
  }
  return count;
}

typedef struct feed {
  costep_bytes rest;
  bool lacks_memory;
} feed;

// Where jansson finds no memory it blames the text, or drops a byte and goes on. Only errno tells,
// and the next number clears that. So it gets one byte at a time, with a look at errno between.
static size_t feed_byte(void *to, size_t room, void *context) {
  (void)room;
  feed *self = context;
  self->lacks_memory |= errno == ENOMEM;
  if (self->lacks_memory || self->rest.size == 0) {
    return 0;
  }
  *(uint8_t *)to = *self->rest.data++;
  self->rest.size--;
  return 1;
}

costep_status json_parse_bounded(costep_bytes text, json_t **root, json_error_t *fault,
                                 costep_error *err) {
  *root = NULL;
  if (text.size > LARGEST_TEXT || (text.size > MOST_VALUES && count_values(text) > MOST_VALUES)) {
    return costep_fail(err, COSTEP_LIMIT, "the JSON passes the limit of %d values or %d MiB",
                       MOST_VALUES, LARGEST_TEXT >> 20);
  }
  feed source = {.rest = text};
  errno = 0;
  *root = json_load_callback(feed_byte, &source,
                             JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, fault);
  if (source.lacks_memory || errno == ENOMEM) {
    json_decref(*root);
    *root = NULL;
    return costep_fail_memory(err);
  }
  return *root ? COSTEP_OK : costep_fail(err, COSTEP_MALFORMED, "%s", fault->text);
}

costep_status json_load_bounded(const char *path, json_t **root, costep_error *err) {
  *root = NULL;
  buffer text = {0};
  costep_status status = file_load(path, LARGEST_TEXT, &text, err);
  if (status == COSTEP_OK) {
    status = json_parse_bounded(buffer_bytes(&text), root, &(json_error_t){0}, err);
  }
  buffer_free(&text);
  return status;
}
