// A JSON-LD document as nodes and statements about them, however it was spelled: with prefixes or
// full IRIs, one value or a list, nodes embedded or described in several places.
#ifndef COSTEP_CXF_GRAPH_H
#define COSTEP_CXF_GRAPH_H

#include "cdl/library.h"
#include "cxf/vocabulary.h"

typedef enum cxf_value_kind { CXF_TEXT, CXF_NUMBER, CXF_BOOLEAN, CXF_LINK } cxf_value_kind;

typedef struct cxf_value {
  cxf_term term;
  cxf_value_kind kind;
  const char *text;       // Of a number or Boolean too. Of a link, the node's local name.
  struct cxf_node *node;  // Of a link.
} cxf_value;

_Static_assert(CXF_TERM_COUNT <= 64, "each term needs a bit");

typedef struct cxf_node {
  const char *id;               // As the document first spelled it, for messages.
  const char *iri;              // Expanded, with percent signs decoded.
  const char *local;            // What follows the namespace.
  size_t number;                // Its place in the graph's list.
  unsigned traits;              // From those of its types that are CXF's own classes.
  const struct cxf_node *type;  // The first of its other types, or NULL.
  bool is_described;            // The document does more than point to it.
  uint64_t terms;               // A bit for each term that it has a value for.
  cxf_value *values;
  uint32_t value_count, value_capacity;
} cxf_node;

typedef struct cxf_graph {
  const char *path;
  cdl_library *library;  // It keeps ids and the text of values, which outlive the graph.
  arena memory;
  arena node_memory;  // Many passes go through all nodes, so they lie side by side.
  cxf_node **nodes;   // In the order in which the document mentions them.
  size_t node_count;
  name_index by_iri;
  const char *remote_context;  // The first that the document names. None is ever fetched.
  bool uses_standard;          // Some property or type is of Standard 231.
} cxf_graph;

// Fills a graph of which the first two members are set from UTF-8 text, or reports why not.
// A zero byte must follow the text. It is in expand.c.
bool cxf_graph_parse(cxf_graph *graph, const char *text, size_t length);
void cxf_graph_free(cxf_graph *graph);

// The node with the first `length` bytes as its IRI, or NULL. Documents mostly come back to nodes
// in the order of their first mention, so the one at `*cursor` and the next are tried before the
// index, which in a large document misses the cache. A cursor starts as 0.
cxf_node *cxf_graph_find(const cxf_graph *graph, const char *iri, size_t length, size_t *cursor);

static inline cdl_place cxf_place_of(const cxf_graph *graph, const cxf_node *node) {
  return (cdl_place){.file = graph->path, .id = node ? node->id : NULL};
}

// The node's first value for `term`, or with `after` the next one. NULL if there is none.
const cxf_value *cxf_next(const cxf_node *node, cxf_term term, const cxf_value *after);

#define CXF_EACH(value, node, term)                                                                \
  for (const cxf_value *(value) = cxf_next(node, term, NULL); (value) != NULL;                     \
       (value) = cxf_next(node, term, value))

static inline bool cxf_has(const cxf_node *node, cxf_term term) {
  return node->terms >> term & 1;
}

// The text of the first value, or NULL.
const char *cxf_text(const cxf_node *node, cxf_term term);

bool cxf_is_true(const cxf_node *node, cxf_term term);

#endif
