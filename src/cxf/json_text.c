#include "cxf/json_text.h"

enum { DEEPEST_JSON = 500 };

// About what jansson takes.
enum { BYTES_OF_BYTE = 4, BYTES_OF_TREE = 230, BYTES_OF_ITEM = 90 };
enum { STEPS_OF_BYTE = 1, STEPS_OF_ITEM = 24 };

static char next_character(json_text *in) {
  while (*in->at == ' ' || *in->at == '\n' || *in->at == '\r' || *in->at == '\t') {
    in->at++;
  }
  return *in->at;
}

bool json_text_takes(json_text *in, const char *token) {
  bool is_next = next_character(in) == *token && strncmp(in->at, token, strlen(token)) == 0;
  in->at += is_next ? strlen(token) : 0;
  return is_next;
}

bool json_text_sees_tree(json_text *in) {
  return next_character(in) == '{' || *in->at == '[';
}

bool json_text_has_ended(json_text *in) {
  return !next_character(in) && in->at == in->end;
}

static cdl_place place_of(const json_text *in) {
  cdl_place place = {.file = in->path, .line = 1, .column = 1};
  for (const char *at = in->start; at < in->at; at++) {
    bool ends_line = *at == '\n' || (*at == '\r' && at[1] != '\n');
    place.line += ends_line;
    place.column = ends_line ? 1 : place.column + ((*at & 0xc0) != 0x80);
  }
  return place;
}

static bool can_parse(json_text *in, const json_extent *extent, size_t bytes) {
  bool is_held = cdl_hold(in->library, bytes);
  if (extent->depth > DEEPEST_JSON) {
    cdl_report_add(&in->library->report, CDL_BROKEN, "cdl.limit", place_of(in),
                   "JSON is nested more than %d levels deep", DEEPEST_JSON);
    return false;
  }
  return is_held && cdl_spend(in->library, extent->length * STEPS_OF_BYTE +
                                               (extent->trees + extent->items) * STEPS_OF_ITEM);
}

json_piece json_text_take(json_text *in, bool is_last) {
  next_character(in);
  costep_bytes text = {(const uint8_t *)in->at, (size_t)(in->end - in->at)};
  json_extent extent = json_measure(text);
  text.size = is_last ? text.size : extent.length;
  json_piece piece = {.bytes = extent.length * BYTES_OF_BYTE + extent.trees * BYTES_OF_TREE +
                               extent.items * BYTES_OF_ITEM};
  if (!can_parse(in, &extent, piece.bytes)) {
    return piece;
  }
  json_error_t fault;
  costep_status status =
      json_parse(text, &extent, JSON_REJECT_DUPLICATES, &piece.value, &fault, NULL);
  if (status == COSTEP_OK) {
    in->at += text.size;
  } else if (cdl_expect_memory(in->library, status != COSTEP_NO_MEMORY)) {
    in->at += fault.position > 0 ? fault.position - 1 : 0;
    cdl_report_add(&in->library->report, CDL_BROKEN, "cxf.json", place_of(in), "broken JSON: %s",
                   fault.text);
  }
  return piece;
}

void json_piece_free(json_text *in, json_piece piece) {
  json_decref(piece.value);
  cdl_let_go(in->library, piece.bytes);
}
