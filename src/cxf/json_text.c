#include "cxf/json_text.h"

#include <stdlib.h>

enum { DEEPEST_JSON = 500, LARGE_NODE = 1 << 20 };

static const char stand_in_text[2] = {'{', '}'};

// About what jansson takes.
enum { BYTES_OF_BYTE = 4, BYTES_OF_TREE = 230, BYTES_OF_ITEM = 90 };
enum { STEPS_OF_BYTE = 1, STEPS_OF_ITEM = 24, BYTES_SKIMMED_IN_A_STEP = 2 };

static char next_character(json_text *in) {
  while (*in->at == ' ' || *in->at == '\n' || *in->at == '\r' || *in->at == '\t') {
    in->at++;
  }
  return *in->at;
}

static bool takes(json_text *in, const char *token) {
  bool is_next = next_character(in) == *token && strncmp(in->at, token, strlen(token)) == 0;
  in->at += is_next ? strlen(token) : 0;
  return is_next;
}

static costep_bytes rest_of(const json_text *in) {
  return (costep_bytes){(const uint8_t *)in->at, (size_t)(in->end - in->at)};
}

static bool skips_tree(json_text *in) {
  bool is_next = next_character(in) == '{' || *in->at == '[';
  in->at += is_next ? json_measure(rest_of(in)).length : 0;
  return is_next;
}

// Steps over a string, or else over one byte.
static void skip_token(json_text *in) {
  bool is_open = *in->at++ == '"';
  while (is_open && *in->at) {
    is_open = *in->at != '"';
    in->at += *in->at == '\\' && in->at[1] ? 2 : 1;
  }
}

// Skimming checks nothing: jansson sees each byte later, in one piece or another.
static bool enters_graph(json_text *in) {
  if (!takes(in, "{")) {
    return takes(in, "[");
  }
  while (next_character(in) && *in->at != '}' && *in->at != ']') {
    if (takes(in, "\"@graph\"")) {
      if (takes(in, ":")) {
        return takes(in, "[");
      }
    } else if (!skips_tree(in)) {
      skip_token(in);
    }
  }
  return false;
}

// nodes = tree {"," tree}
static json_text skim_for_nodes(json_text in) {
  bool goes_on = enters_graph(&in);
  next_character(&in);
  json_text nodes = in;
  nodes.end = nodes.at;
  while (goes_on && skips_tree(&in)) {
    nodes.end = in.at;
    goes_on = takes(&in, ",");
  }
  return nodes;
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

static bool is_shallow(const json_text *in, const json_extent *extent) {
  if (extent->depth > DEEPEST_JSON) {
    cdl_report_add(&in->library->report, CDL_BROKEN, "cdl.limit", place_of(in),
                   "JSON is nested more than %d levels deep", DEEPEST_JSON);
  }
  return extent->depth <= DEEPEST_JSON;
}

static bool is_sound(json_text nodes) {
  bool is_so = true;
  while (is_so && json_text_has_more(&nodes)) {
    json_piece piece = json_text_take_next(&nodes);
    is_so = piece.value && is_sound(piece.left_out);
    json_piece_free(piece);
  }
  return is_so;
}

// The first fault is the one to tell, and it may be in what was left out.
static void report_fault(json_text in, const json_text *left_out, const json_error_t *fault) {
  size_t offset = fault->position > 0 ? (size_t)fault->position - 1 : 0;
  if (json_text_has_more(left_out) && offset >= (size_t)(left_out->at - in.at)) {
    if (!is_sound(*left_out)) {
      return;
    }
    offset = offset + rest_of(left_out).size - sizeof stand_in_text;
  }
  in.at += offset;
  cdl_report_add(&in.library->report, CDL_BROKEN, "cxf.json", place_of(&in), "broken JSON: %s",
                 fault->text);
}

// `text` is that of `in`, but for what the piece leaves out.
static void parse(const json_text *in, costep_bytes text, const json_extent *extent,
                  json_piece *piece) {
  piece->bytes = extent->length * BYTES_OF_BYTE + extent->trees * BYTES_OF_TREE +
                 extent->items * BYTES_OF_ITEM;
  uint64_t steps = extent->length * STEPS_OF_BYTE + (extent->trees + extent->items) * STEPS_OF_ITEM;
  if (!cdl_hold(in->library, piece->bytes) || !cdl_spend(in->library, steps)) {
    return;
  }
  json_error_t fault;
  costep_status status =
      json_parse(text, extent, JSON_REJECT_DUPLICATES, &piece->value, &fault, NULL);
  if (status != COSTEP_OK && cdl_expect_memory(in->library, status != COSTEP_NO_MEMORY)) {
    report_fault(*in, &piece->left_out, &fault);
  }
}

static void measure_and_parse(const json_text *in, costep_bytes text, json_piece *piece) {
  json_extent extent = json_measure(text);
  if (is_shallow(in, &extent)) {
    parse(in, text, &extent, piece);
  }
}

static void parse_around_nodes(const json_text *in, json_piece *piece) {
  size_t before = (size_t)(piece->left_out.at - in->at);
  size_t after = (size_t)(in->end - piece->left_out.end);
  size_t size = before + sizeof stand_in_text + after;
  uint8_t *text = cdl_hold(in->library, size) ? malloc(size) : NULL;
  cdl_expect_memory(in->library, text != NULL);
  if (text) {
    memcpy(text, in->at, before);
    memcpy(text + before, stand_in_text, sizeof stand_in_text);
    memcpy(text + size - after, piece->left_out.end, after);
    measure_and_parse(in, (costep_bytes){text, size}, piece);
  }
  free(text);
  cdl_let_go(in->library, size);
  json_t *graph = json_object_get(piece->value, "@graph");
  piece->stand_in = json_array_get(graph ? graph : piece->value, 0);
}

json_piece json_text_take_document(json_text in) {
  next_character(&in);
  json_piece piece = {.left_out = skim_for_nodes(in)};
  if (json_text_has_more(&piece.left_out)) {
    parse_around_nodes(&in, &piece);
  } else {
    measure_and_parse(&in, rest_of(&in), &piece);
  }
  return piece;
}

// A large node may be a graph in its turn.
json_piece json_text_take_next(json_text *left_out) {
  takes(left_out, ",");
  next_character(left_out);
  json_extent extent = json_measure(rest_of(left_out));
  json_text in = *left_out;
  in.end = left_out->at += extent.length;
  json_piece piece = {.left_out = in};
  piece.left_out.at = in.end;
  if (!is_shallow(&in, &extent)) {
    return piece;
  }
  if (extent.length < LARGE_NODE) {
    parse(&in, rest_of(&in), &extent, &piece);
  } else if (cdl_spend(in.library, extent.length / BYTES_SKIMMED_IN_A_STEP)) {
    piece = json_text_take_document(in);
  }
  return piece;
}

void json_piece_free(json_piece piece) {
  json_decref(piece.value);
  cdl_let_go(piece.left_out.library, piece.bytes);
}
