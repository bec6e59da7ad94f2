#include "report/json.h"

#include <libdeflate.h>
#include <math.h>

#include "base/number.h"
#include "base/text.h"

enum { BLOB_PIECE = 1 << 20, DEFLATE_LEVEL = 2, LONGEST_TEXT = 4000 };

static void put_key(buffer *out, const char *key) {
  uint8_t last = out->size > 0 ? out->data[out->size - 1] : '[';
  buffer_add(out, ",", last != '[' && last != '{');
  if (key) {
    buffer_printf(out, "\"%s\":", key);
  }
}

static void put_nothing(buffer *out, const char *key) {
  if (!key) {
    put_key(out, NULL);
    buffer_add_string(out, "null");
  }
}

void put_open(buffer *out, const char *key, char bracket) {
  put_key(out, key);
  buffer_add_char(out, bracket);
}

void put_close(buffer *out, char bracket) {
  buffer_add_char(out, bracket);
}

void put_text(buffer *out, const char *key, const char *text) {
  put_text_up_to(out, key, text, LONGEST_TEXT);
}

void put_text_up_to(buffer *out, const char *key, const char *text, size_t longest) {
  if (!text) {
    put_nothing(out, key);
    return;
  }
  buffer quoted = {0};
  size_t length = strnlen(text, longest);
  while (length > 0 && length + LONGEST_CHARACTER > longest && (text[length] & 0xC0) == 0x80) {
    length--;
  }
  buffer_add_json_string(&quoted, (costep_bytes){(const uint8_t *)text, length});
  if (text[length] && !quoted.failed) {
    quoted.size--;
    buffer_add_string(&quoted, "...\"");
  }
  put_key(out, key);
  for (const char *rest = buffer_string(&quoted); *rest;) {
    size_t plain = strcspn(rest, "<");
    buffer_add(out, rest, plain);
    buffer_add_string(out, rest[plain] ? "\\u003c" : "");
    rest += plain + (rest[plain] != '\0');
  }
  out->failed |= quoted.failed;
  buffer_free(&quoted);
}

void put_number(buffer *out, const char *key, double number) {
  if (isfinite(number)) {
    put_key(out, key);
    buffer_add_double(out, number);
  } else {
    put_nothing(out, key);
  }
}

void put_flag(buffer *out, const char *key, bool flag) {
  if (flag) {
    put_key(out, key);
    buffer_add_string(out, "true");
  } else {
    put_nothing(out, key);
  }
}

void put_list(buffer *out, const char *key, const buffer *elements) {
  put_open(out, key, '[');
  buffer_add(out, elements->data, elements->size);
  put_close(out, ']');
  out->failed |= elements->failed;
}

blob blob_open(buffer *out, const char *key) {
  put_open(out, key, '[');
  return (blob){.out = out, .compressor = libdeflate_alloc_compressor(DEFLATE_LEVEL)};
}

static void put_piece(blob *bulk) {
  size_t most = libdeflate_zlib_compress_bound(NULL, bulk->plain.size);
  uint8_t *room = buffer_room(&bulk->packed, most);
  if (room && bulk->compressor && !bulk->plain.failed) {
    size_t size =
        libdeflate_zlib_compress(bulk->compressor, bulk->plain.data, bulk->plain.size, room, most);
    put_open(bulk->out, NULL, '"');
    buffer_add_base64(bulk->out, (costep_bytes){room, size});
    put_close(bulk->out, '"');
  } else {
    bulk->out->failed = true;
  }
  buffer_clear(&bulk->plain);
}

void blob_add(blob *bulk, const void *data, size_t size) {
  buffer_add(&bulk->plain, data, size);
  if (bulk->plain.size >= BLOB_PIECE) {
    put_piece(bulk);
  }
}

void blob_close(blob *bulk) {
  if (bulk->plain.size > 0 || bulk->plain.failed) {
    put_piece(bulk);
  }
  put_close(bulk->out, ']');
  libdeflate_free_compressor(bulk->compressor);
  buffer_free(&bulk->plain);
  buffer_free(&bulk->packed);
}
