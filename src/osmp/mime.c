#include "osmp/mime.h"

#include "base/ascii.h"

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
  return a.size == b.size && ascii_alike_up_to((const char *)a.data, (const char *)b.data, a.size);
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

// Each of these returns the end of what it matched. It gives NULL for no match, and for NULL.

static const char *after_token(const char *start) {
  const char *at = start;
  while (at && *at > ' ' && *at <= '~' && !strchr("()<>@,;:\\\"/[]?=", *at)) {
    at++;
  }
  return at == start ? NULL : at;
}

static const char *after_sign(const char *at, char sign) {
  at = at ? at + strspn(at, " \t") : NULL;
  return at && *at == sign ? at + 1 + strspn(at + 1, " \t") : NULL;
}

static const char *after_value(const char *at) {
  if (!at || *at != '"') {
    return after_token(at);
  }
  for (at++; *at && *at != '"'; at++) {
    at += *at == '\\' && at[1];
  }
  return *at ? at + 1 : NULL;
}

// mime = token "/" token (";" token "=" (token | quoted))*
bool mime_is_valid(const char *text) {
  const char *at = after_token(after_sign(after_token(text), '/'));
  while (at && at[strspn(at, " \t")]) {
    at = after_value(after_sign(after_token(after_sign(at, ';')), '='));
  }
  return at != NULL;
}

bool mime_same_essence(const char *a, const char *b) {
  return same_word(mime_parse(a).essence, mime_parse(b).essence);
}
