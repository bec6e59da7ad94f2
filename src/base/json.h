// Parsing JSON with jansson, within limits and whatever allocation fails. A tree may need a hundred
// times the memory of its text.
#ifndef COSTEP_BASE_JSON_H
#define COSTEP_BASE_JSON_H

#include <jansson.h>

#include "base/bytes.h"
#include "base/error.h"

typedef struct json_extent {
  size_t length;
  size_t trees;  // Objects and arrays.
  size_t items;  // Keys and values after the first of each tree.
  size_t depth;
  size_t longest_token;  // Or more.
} json_extent;

// Goes up to the bracket that closes the first. If the text is broken, parsing stops no later.
json_extent json_measure(costep_bytes text);

// Any value, with every number as a real. `flags` are jansson's. `*root` is the caller's, or NULL.
// `fault` tells where the text is malformed.
costep_status json_parse(costep_bytes text, const json_extent *extent, size_t flags, json_t **root,
                         json_error_t *fault, costep_error *err);

// Measures the text, and parses it if it is within the usual limits.
costep_status json_parse_bounded(costep_bytes text, json_t **root, json_error_t *fault,
                                 costep_error *err);

// The same for a file that costep wrote.
costep_status json_load_bounded(const char *path, json_t **root, costep_error *err);

#endif
