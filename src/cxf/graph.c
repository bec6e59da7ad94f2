#include "cxf/graph.h"

cxf_node *cxf_graph_find(const cxf_graph *graph, const char *iri, size_t length, size_t *cursor) {
  for (size_t i = *cursor; i <= *cursor + 1 && i < graph->node_count; i++) {
    const char *known = graph->nodes[i]->iri;
    if (strncmp(known, iri, length) == 0 && !known[length]) {
      *cursor = i;
      return graph->nodes[i];
    }
  }
  size_t number = name_index_get_sized(&graph->by_iri, iri, length);
  if (number == NAME_NOT_FOUND) {
    return NULL;
  }
  *cursor = number;
  return graph->nodes[number];
}

void cxf_graph_free(cxf_graph *graph) {
  cdl_release(graph->library, &graph->memory);
  cdl_release(graph->library, &graph->node_memory);
}

const cxf_value *cxf_next(const cxf_node *node, cxf_term term, const cxf_value *after) {
  size_t count = cxf_has(node, term) ? node->value_count : 0;
  for (size_t i = after ? (size_t)(after - node->values) + 1 : 0; i < count; i++) {
    if (node->values[i].term == term) {
      return &node->values[i];
    }
  }
  return NULL;
}

const char *cxf_text(const cxf_node *node, cxf_term term) {
  const cxf_value *value = cxf_next(node, term, NULL);
  return value ? value->text : NULL;
}

bool cxf_is_true(const cxf_node *node, cxf_term term) {
  const char *text = cxf_text(node, term);
  return text && strcmp(text, "true") == 0;
}
