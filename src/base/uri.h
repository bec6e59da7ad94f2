// References to files, as URIs (RFC 3986) and file URIs (RFC 8089).
#ifndef COSTEP_BASE_URI_H
#define COSTEP_BASE_URI_H

#include "base/arena.h"

typedef struct uri_parts {
  const char *path;      // It may be relative or empty.
  const char *fragment;  // What follows "#", or NULL if nothing does.
  bool is_local;         // Not so with another scheme or host, or on a Windows drive.
} uri_parts;

// `scheme` is in lower case, without its colon.
bool uri_has_scheme(const char *uri, const char *scheme);

// Takes a reference apart and decodes it. Returns false when memory runs out.
//
// As Windows tools write them, a backslash is a slash. A "%" that starts no escape stands for
// itself, and so does "%00", which no name can hold. Files have no queries, so "?" is a letter.
bool uri_split(arena *memory, const char *uri, uri_parts *parts);

#endif
