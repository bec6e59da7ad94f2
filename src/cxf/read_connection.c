// From the edges of the graph to connections. An edge may point either way, or be there twice.
#include "cxf/reader.h"

static bool is_inside(const cxf_part *part, const cxf_part *outer) {
  while (part && part->owner != outer) {
    part = part->owner;
  }
  return part != NULL;
}

// The innermost class that holds both ends. But an edge from an output of a block to one of its own
// inputs runs outside it.
static const cxf_part *class_of_edge(const cxf_part *from, const cxf_part *to) {
  const cxf_part *holder = from->owner;
  bool is_feedback = holder && holder == to->owner && from->node->traits & CXF_IS_OUTPUT &&
                     to->node->traits & CXF_IS_INPUT && holder->owner;
  holder = is_feedback ? holder->owner : holder;
  while (holder && !(holder->definition && is_inside(to, holder))) {
    holder = holder->owner;
  }
  return holder;
}

static const cdl_expression *read_end(cxf_reader *reader, const cxf_part *holder,
                                      const cxf_part *end) {
  cdl_library *library = reader->library;
  cxf_site site = cxf_site_of(reader, end->node, holder->definition);
  cxf_path path;
  cxf_find_path(reader, holder, end, false, &path);
  const cdl_expression *parts[CXF_LONGEST_PATH];
  for (size_t i = 0; i < path.count; i++) {
    const cxf_step *step = &path.steps[i];
    const cdl_expression *subscripts =
        step->subscripts ? cxf_read_subscripts(&site, step->subscripts) : NULL;
    if (step->subscripts && !subscripts) {
      return NULL;
    }
    parts[i] = cxf_part_named(library, step->name, subscripts ? subscripts->operands : NULL,
                              subscripts ? subscripts->count : 0, site.place);
  }
  return path.count > 0 ? cdl_expression_new(library, CDL_REFERENCE, site.place, parts, path.count)
                        : NULL;
}

typedef struct cxf_pair {
  const cxf_part *other;
  const cxf_node *details;  // The node that describes their connection, or NULL.
  bool is_read;
  struct cxf_pair *next;
} cxf_pair;

// A pair is kept by the end that has fewer edges, so that the search is short. NULL after a report.
static cxf_pair *pair_of(cxf_reader *reader, cxf_part *a, cxf_part *b) {
  bool is_first = a->edge_count != b->edge_count ? a->edge_count < b->edge_count : a < b;
  cxf_part *keeper = is_first ? a : b;
  const cxf_part *other = is_first ? b : a;
  for (cxf_pair *known = keeper->pairs; known && cdl_spend(reader->library, 2);
       known = known->next) {
    if (known->other == other) {
      return known;
    }
  }
  cxf_pair *added = CDL_NEW_IN(reader->library, &reader->graph.memory, cxf_pair, 1);
  if (added) {
    *added = (cxf_pair){.other = other, .next = keeper->pairs};
    keeper->pairs = added;
  }
  return added;
}

static void read_edge(cxf_reader *reader, cxf_part *from, cxf_part *to) {
  cxf_pair *pair = pair_of(reader, from, to);
  if (!pair || pair->is_read) {
    return;
  }
  pair->is_read = true;
  cdl_place place = cxf_place_of(&reader->graph, from->node);
  const cxf_part *holder = class_of_edge(from, to);
  cdl_spend(reader->library, 50);
  if (!holder) {
    cdl_report_add(&reader->library->report, CDL_BROKEN, "cxf.connection", place,
                   "it is connected to %s, but no block of the document holds both", to->node->id);
    return;
  }
  cdl_connection added = {.ends = {read_end(reader, holder, from), read_end(reader, holder, to)},
                          .place = place};
  if (pair->details && cdl_spend(reader->library, pair->details->value_count)) {
    cxf_site site = {reader, pair->details, holder->definition, place};
    added.description = cxf_text(site.node, CXF_DESCRIPTION);
    cxf_read_notes(&site, &added.notes);
  }
  if (added.ends[0] && added.ends[1]) {
    CDL_APPEND(reader->library, holder->definition->connections,
               holder->definition->connection_count, added);
  }
}

// The insides of classes that the library had already are not read.
static bool is_skipped(const cxf_part *part) {
  while (part->owner) {
    part = part->owner;
  }
  return part->is_class && !part->definition;
}

typedef void edge_visitor(cxf_reader *reader, cxf_part *from, cxf_part *to);

static void visit_edges(cxf_reader *reader, edge_visitor *visit) {
  for (cxf_part *part = reader->parts; part < reader->parts + reader->graph.node_count; part++) {
    const cxf_node *node = part->node;
    bool has_edges = (cxf_has(node, CXF_CONNECTED_TO) || cxf_has(node, CXF_IS_CONNECTED_TO)) &&
                     !is_skipped(part);
    for (size_t i = 0; has_edges && i < node->value_count; i++) {
      const cxf_value *edge = &node->values[i];
      if (edge->node && (edge->term == CXF_CONNECTED_TO || edge->term == CXF_IS_CONNECTED_TO)) {
        visit(reader, part, &reader->parts[edge->node->number]);
      }
    }
  }
}

static void count_edge(cxf_reader *reader, cxf_part *from, cxf_part *to) {
  (void)reader;
  from->edge_count++;
  to->edge_count++;
}

static void find_details(cxf_reader *reader, cxf_part *from) {
  CXF_EACH(details, from->node, CXF_CONNECTION) {
    const cxf_value *to = details->node && cdl_spend(reader->library, details->node->value_count)
                              ? cxf_next(details->node, CXF_CONNECTION_TO, NULL)
                              : NULL;
    cxf_pair *pair =
        to && to->node ? pair_of(reader, from, &reader->parts[to->node->number]) : NULL;
    if (pair) {
      pair->details = details->node;
    }
  }
}

void cxf_read_connections(cxf_reader *reader) {
  visit_edges(reader, count_edge);
  for (size_t i = 0; i < reader->graph.node_count; i++) {
    find_details(reader, &reader->parts[i]);
  }
  visit_edges(reader, read_edge);
}
