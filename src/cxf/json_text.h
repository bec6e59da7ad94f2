// A JSON document, parsed in pieces and paid for from the budget. A tree needs ten times the room
// of its text, so the nodes of a graph are left out of the piece around them, and taken one by one.
#ifndef COSTEP_CXF_JSON_TEXT_H
#define COSTEP_CXF_JSON_TEXT_H

#include "base/json.h"
#include "cdl/library.h"

typedef struct json_text {
  cdl_library *library;
  const char *path;
  const char *start;     // Of the document, which is valid UTF-8 and has a zero byte after it.
  const char *at, *end;  // The part that is still to be taken.
} json_text;

// The objects and arrays at the start of an array, if that is the piece itself or its "@graph", may
// be left as text. One item then stands in for them all.
typedef struct json_piece {
  json_t *value;           // NULL after a report.
  const json_t *stand_in;  // NULL if nothing is left out.
  json_text left_out;
  size_t bytes;
} json_piece;

// Either piece must be freed, even without a value.
json_piece json_text_take_document(json_text in);
json_piece json_text_take_next(json_text *left_out);
void json_piece_free(json_piece piece);

static inline bool json_text_has_more(const json_text *left_out) {
  return left_out->at < left_out->end;
}

#endif
