#include "base/uri.h"

#include "base/ascii.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

bool uri_has_scheme(const char *uri, const char *scheme) {
  return ascii_starts_with(uri, scheme) && uri[strlen(scheme)] == ':';
}

// scheme = ALPHA *(ALPHA / DIGIT / "+" / "-" / ".")
static bool has_any_scheme(const char *uri) {
  return strspn(uri, LETTERS) > 0 && uri[strspn(uri, LETTERS "0123456789+-.")] == ':';
}

static int hex_value(char digit) {
  int lower = digit | 0x20;
  return digit >= '0' && digit <= '9'   ? digit - '0'
         : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10
                                        : -1;
}

static char *decode(char *text) {
  char *to = text;
  for (const char *at = text; *at; at++) {
    bool is_escape = *at == '%' && hex_value(at[1]) >= 0 && hex_value(at[2]) >= 0;
    int byte = is_escape ? 16 * hex_value(at[1]) + hex_value(at[2]) : 0;
    *to++ = (char)(byte ? byte : *at);
    at += byte ? 2 : 0;
  }
  *to = '\0';
  return text;
}

// local = ["file:"] ["//" ["localhost"]] path
static char *local_path(char *uri) {
  bool is_file = uri_has_scheme(uri, "file");
  char *path = is_file ? uri + strlen("file:") : uri;
  if (!string_starts_with(path, "//")) {
    return is_file || !has_any_scheme(uri) ? path : NULL;
  }
  path += strlen("//");
  path += ascii_starts_with(path, "localhost") ? strlen("localhost") : 0;
  return *path == '/' ? path : NULL;
}

// Escapes are decoded last, since one may stand for a delimiter.
bool uri_split(arena *memory, const char *uri, uri_parts *parts) {
  char *copy = arena_string(memory, uri);
  if (!copy) {
    return false;
  }
  for (char *slash = copy; (slash = strchr(slash, '\\')) != NULL;) {
    *slash = '/';
  }
  char *mark = strchr(copy, '#');
  if (mark) {
    *mark = '\0';
  }
  char *path = local_path(copy);
  *parts = (uri_parts){.path = decode(path ? path : copy),
                       .fragment = mark && mark[1] ? decode(mark + 1) : NULL,
                       .is_local = path != NULL};
  return true;
}
