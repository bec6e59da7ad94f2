// MIME types, as OSMP uses them to say what a binary variable carries.
#ifndef COSTEP_OSMP_MIME_H
#define COSTEP_OSMP_MIME_H

#include "base/bytes.h"

// Views into the text. An absent parameter is empty.
typedef struct mime_type {
  costep_bytes essence;  // type "/" subtype
  bool is_osi;
  costep_bytes type;
  costep_bytes version;
} mime_type;

mime_type mime_parse(const char *text);

// By the grammar of RFC 2045, which mime_parse does not insist on.
bool mime_is_valid(const char *text);

// Whether two types are the same but for their parameters.
bool mime_same_essence(const char *a, const char *b);

#endif
