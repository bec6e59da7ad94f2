// A JSON document, taken a token or a value at a time and paid for from the budget. A tree needs
// ten times the room of its text, so a large document is best never parsed whole.
#ifndef COSTEP_CXF_JSON_TEXT_H
#define COSTEP_CXF_JSON_TEXT_H

#include "base/json.h"
#include "cdl/library.h"

typedef struct json_text {
  cdl_library *library;
  const char *path;
  const char *start, *end;  // Valid UTF-8, with a zero byte at `end`.
  const char *at;
} json_text;

typedef struct json_piece {
  json_t *value;  // NULL after a report.
  size_t bytes;
} json_piece;

// Each of these steps over white space first.
bool json_text_takes(json_text *in, const char *token);
bool json_text_sees_tree(json_text *in);
bool json_text_has_ended(json_text *in);

// Parses the next tree, or with `is_last` all that is left.
json_piece json_text_take(json_text *in, bool is_last);
void json_piece_free(json_text *in, json_piece piece);

#endif
