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

static const char *key_of_pair(cxf_reader *reader, const cxf_node *a, const cxf_node *b) {
  const char *key =
      arena_printf(&reader->graph.memory, "%zx %zx", a->number < b->number ? a->number : b->number,
                   a->number < b->number ? b->number : a->number);
  return cxf_check_memory(reader->library, key != NULL) ? key : "";
}

// Each pair of nodes is unknown, or has the number of the node that describes its connection, or:
enum { ALREADY_READ = INT32_MAX };

static void mark_pair(cxf_reader *reader, const char *key, size_t mark) {
  cxf_check_memory(reader->library,
                   name_index_put(&reader->connections, &reader->graph.memory, key, mark));
}

static void read_edge(cxf_reader *reader, const cxf_part *from, const cxf_part *to) {
  const char *key = key_of_pair(reader, from->node, to->node);
  size_t details = name_index_get(&reader->connections, key);
  if (details == ALREADY_READ) {
    return;
  }
  mark_pair(reader, key, ALREADY_READ);
  cdl_place place = cxf_place_of(&reader->graph, from->node);
  const cxf_part *holder = class_of_edge(from, to);
  if (!holder) {
    cdl_report_add(&reader->library->report, CDL_BROKEN, "cxf.connection", place,
                   "it is connected to %s, but no block of the document holds both", to->node->id);
    return;
  }
  cdl_connection added = {.ends = {read_end(reader, holder, from), read_end(reader, holder, to)},
                          .place = place};
  if (details != NAME_NOT_FOUND) {
    cxf_site site = {reader, reader->graph.nodes[details], holder->definition, place};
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

void cxf_read_connections(cxf_reader *reader) {
  const cxf_part *end = reader->parts + reader->graph.node_count;
  for (const cxf_part *part = reader->parts; part < end; part++) {
    CXF_EACH(details, part->node, CXF_CONNECTION) {
      const cxf_value *to = details->node ? cxf_next(details->node, CXF_CONNECTION_TO, NULL) : NULL;
      if (to && to->node) {
        mark_pair(reader, key_of_pair(reader, part->node, to->node), details->node->number);
      }
    }
  }
  for (const cxf_part *part = reader->parts; part < end; part++) {
    for (size_t i = 0; i < part->node->value_count && !is_skipped(part); i++) {
      const cxf_value *edge = &part->node->values[i];
      if (edge->node && (edge->term == CXF_CONNECTED_TO || edge->term == CXF_IS_CONNECTED_TO)) {
        read_edge(reader, part, &reader->parts[edge->node->number]);
      }
    }
  }
}
