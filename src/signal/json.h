// Parsing JSON within limits, since its tree may need a hundred times the memory of its text.
#ifndef COSTEP_SIGNAL_JSON_H
#define COSTEP_SIGNAL_JSON_H

#include <jansson.h>

#include "base/error.h"

// Any value, with every number as a real. `*root` is the caller's, or NULL. `fault` tells where
// the text is malformed.
costep_status json_parse_bounded(costep_bytes text, json_t **root, json_error_t *fault,
                                 costep_error *err);

// The same for a file that costep wrote.
costep_status json_load_bounded(const char *path, json_t **root, costep_error *err);

#endif
