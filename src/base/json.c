#include "base/json.h"

#include <errno.h>

#include "base/file.h"

enum { MOST_VALUES = 2000000, LARGEST_TEXT = 64 << 20 };

// Of the quote that closes a string, or of the text's last byte.
static size_t end_of_string(costep_bytes text, size_t at) {
  for (at++; at < text.size && text.data[at] != '"'; at++) {
    at += text.data[at] == '\\';
  }
  return at < text.size ? at : text.size - 1;
}

json_extent json_measure(costep_bytes text) {
  json_extent found = {0};
  size_t depth = 0;
  size_t token_start = 0;
  for (size_t at = 0; at < text.size && (depth > 0 || found.trees == 0); at++) {
    uint8_t byte = text.data[at];
    at = byte == '"' ? end_of_string(text, at) : at;
    found.length = at + 1;
    if (found.length - token_start > found.longest_token) {
      found.longest_token = found.length - token_start;
    }
    if (byte == '{' || byte == '[') {
      found.trees++;
      found.depth = ++depth > found.depth ? depth : found.depth;
    } else if (byte == '}' || byte == ']') {
      depth -= depth > 0;
    } else if (byte == ',' || byte == ':') {
      found.items++;
    } else if (byte > ' ') {
      continue;
    }
    token_start = found.length;
  }
  return found;
}

// jansson does not check that its buffer for a token has grown. If it has not, a byte is dropped
// from a name, or the end of a string is overrun. So the text is given to it as ["xxxx",text],
// where the first string makes the buffer large enough, and is closed only if errno shows that it
// could.
typedef struct feed {
  size_t filler;  // What is left of the first string.
  costep_bytes parts[4];
  size_t part;
} feed;

static size_t feed_piece(void *to, size_t room, void *context) {
  feed *self = context;
  if (self->part == 1 && self->filler > 0) {
    size_t size = self->filler < room ? self->filler : room;
    memset(to, 'x', size);
    self->filler -= size;
    return size;
  }
  if (self->part == COUNT_OF(self->parts) || (self->part == 1 && errno == ENOMEM)) {
    return 0;
  }
  costep_bytes *rest = &self->parts[self->part];
  size_t size = rest->size < room ? rest->size : room;
  memcpy(to, rest->data, size);
  *rest = (costep_bytes){rest->data + size, rest->size - size};
  self->part += rest->size == 0;
  return size;
}

static json_t *parse_after_filler(costep_bytes text, size_t longest_token, size_t flags) {
  // The buffer doubles at each power of two, which the closing quote must not be the one to reach.
  feed source = {
      16, {bytes_of_string("[\""), bytes_of_string("\","), text, bytes_of_string("]")}, 0};
  while (2 * source.filler <= longest_token + 2) {
    source.filler *= 2;
  }
  json_t *pair = json_load_callback(feed_piece, &source, flags, NULL);
  json_t *root = json_array_size(pair) == 2 ? json_incref(json_array_get(pair, 1)) : NULL;
  json_decref(pair);
  return root;
}

// More values would fit into the filler's array.
static bool is_all_measured(costep_bytes text, const json_extent *extent) {
  size_t at = extent->length;
  while (at < text.size && text.data[at] <= ' ') {
    at++;
  }
  return text.size > 0 && at == text.size;
}

costep_status json_parse(costep_bytes text, const json_extent *extent, size_t flags, json_t **root,
                         json_error_t *fault, costep_error *err) {
  flags |= JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL;
  errno = 0;
  *root =
      is_all_measured(text, extent) ? parse_after_filler(text, extent->longest_token, flags) : NULL;
  if (!*root && errno != ENOMEM) {  // Only the text by itself tells the place and the reason.
    *root = json_loadb(text.size > 0 ? (const char *)text.data : "", text.size, flags, fault);
  }
  return *root             ? COSTEP_OK
         : errno == ENOMEM ? costep_fail_memory(err)
                           : costep_fail(err, COSTEP_MALFORMED, "%s", fault->text);
}

costep_status json_parse_bounded(costep_bytes text, json_t **root, json_error_t *fault,
                                 costep_error *err) {
  *root = NULL;
  json_extent extent = json_measure(text);
  if (text.size > LARGEST_TEXT || extent.trees + extent.items > MOST_VALUES) {
    return costep_fail(err, COSTEP_LIMIT, "the JSON passes the limit of %d values or %d MiB",
                       MOST_VALUES, LARGEST_TEXT >> 20);
  }
  return json_parse(text, &extent, JSON_ALLOW_NUL, root, fault, err);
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
