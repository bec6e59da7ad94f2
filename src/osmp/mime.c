#include "osmp/mime.h"

#include <strings.h>

// Without spaces or quotes around it.
static costep_bytes bare(const char *start, const char *end) {
  while (start < end && strchr(" \t\"", *start)) {
    start++;
  }
  while (end > start && strchr(" \t\"", end[-1])) {
    end--;
  }
  return (costep_bytes){(const uint8_t *)start, (size_t)(end - start)};
}

static bool same_word(costep_bytes a, costep_bytes b) {
  return a.size == b.size && strncasecmp((const char *)a.data, (const char *)b.data, a.size) == 0;
}

static const char *end_of_part(const char *at) {
  for (bool in_quotes = false; *at && (in_quotes || *at != ';'); at++) {
    in_quotes ^= *at == '"';
  }
  return at;
}

// mime = essence (";" name "=" (token | quoted))*
mime_type mime_parse(const char *text) {
  const char *end = end_of_part(text);
  mime_type parsed = {.essence = bare(text, end)};
  parsed.is_osi =
      same_word(parsed.essence, bytes_of_string("application/x-open-simulation-interface"));
  while (*end) {
    const char *start = end + 1;
    end = end_of_part(start);
    const char *equals = memchr(start, '=', (size_t)(end - start));
    if (equals && same_word(bare(start, equals), bytes_of_string("type"))) {
      parsed.type = bare(equals + 1, end);
    } else if (equals && same_word(bare(start, equals), bytes_of_string("version"))) {
      parsed.version = bare(equals + 1, end);
    }
  }
  return parsed;
}

bool mime_same_essence(const char *a, const char *b) {
  return same_word(mime_parse(a).essence, mime_parse(b).essence);
}
