// What the keys, types and ids of a JSON-LD document stand for.
#ifndef COSTEP_CXF_IRI_H
#define COSTEP_CXF_IRI_H

#include "base/buffer.h"
#include "base/json.h"

// One local context, and those around it. NULL is the empty one.
typedef struct cxf_context {
  json_t *definitions;
  const struct cxf_context *outer;
  size_t count;  // With those.
} cxf_context;

// What the nearest context that has the term makes of it, or NULL.
const char *cxf_definition_of(const cxf_context *scope, const char *name, size_t length);

// Appends the text, expanded. A word, which is a key or a type, is also looked up among the terms
// and in @vocab. An id is not.
void cxf_add_iri(buffer *out, const cxf_context *scope, const char *text, bool is_word);

// Only ASCII is decoded, so the text stays valid UTF-8.
void cxf_decode_percents(buffer *text);

// What follows the last '#', or else the last '/' or ':'. Those in a quoted name do not count, nor
// the colons of subscripts.
const char *cxf_local_name(const char *iri);

#endif
