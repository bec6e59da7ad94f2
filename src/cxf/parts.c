#include "cxf/parts.h"

#include <stdlib.h>

#include "base/number.h"

// Members that no list names come after those that one does.
static const double UNLISTED = 1e15;

// The nearest described node whose id this one's goes on from.
static const cxf_node *find_stem(const cxf_graph *graph, const cxf_node *node, size_t *cursor,
                                 size_t *length) {
  int depth = 0;
  bool is_quoted = false;
  for (size_t at = strlen(node->iri); at-- > 0;) {
    char mark = node->iri[at];
    is_quoted ^= mark == '\'';
    depth += is_quoted ? 0 : (mark == ']') - (mark == '[');
    if (depth == 0 && !is_quoted && (mark == '.' || mark == '#' || mark == '[') &&
        cdl_spend(graph->library, 8 + at / 4)) {
      const cxf_node *stem = cxf_graph_find(graph, node->iri, at, cursor);
      if (stem && stem->is_described) {
        *length = at;
        return stem;
      }
    }
  }
  return NULL;
}

static bool goes_on_from(const cxf_node *node, const cxf_node *stem) {
  size_t length = strlen(stem->iri);
  return strncmp(node->iri, stem->iri, length) == 0 &&
         strchr(".#[", node->iri[length]);  // Or ends.
}

static void own_by_id(cxf_part *part, cxf_part *owner, size_t stem_length) {
  const char *rest = part->node->iri + stem_length;
  part->owner = owner;
  part->name = *rest == '[' ? rest : rest + 1;
}

static void own_by_label(cxf_part *part, cxf_part *owner) {
  const char *label = cxf_text(part->node, CXF_LABEL);
  const char *dot = strrchr(part->node->local, '.');
  part->owner = owner;
  part->name = label ? label : dot ? dot + 1 : part->node->local;
}

// The first pass takes the lists that agree with the ids, the second the others. Yields whether
// there are others.
static bool take_listed(cxf_part *parts, cxf_part *lister, bool is_first_pass) {
  bool has_strays = false;
  const cxf_node *node = lister->node;
  for (size_t i = 0; node->terms & CXF_LISTING_TERMS && i < node->value_count; i++) {
    const cxf_value *value = &node->values[i];
    if (!cxf_term_lists_members(value->term) || !value->node || goes_on_from(node, value->node) ||
        (node->traits & CXF_IS_PACKAGE && value->term != CXF_HAS_CONSTANT &&
         !(value->node->traits & CXF_IS_CONSTANT))) {
      continue;
    }
    cxf_part *part = &parts[value->node->number];
    bool is_plain = value->term == CXF_HAS_INSTANCE;
    if (!is_first_pass && part->listed_as == CXF_TYPE && (!part->owner || !is_plain)) {
      own_by_label(part, lister);
    }
    if (part->owner == lister) {
      // hasInstance can give the order of members of different kinds.
      part->order = is_plain || part->listed_as == CXF_TYPE ? (double)i : part->order;
      part->listed_as = is_plain && part->listed_as != CXF_TYPE ? part->listed_as : value->term;
    } else {
      has_strays = true;
    }
  }
  return has_strays;
}

static void settle_kind(cxf_part *parts, cxf_part *part) {
  const cxf_node *node = part->node;
  bool is_literal = node->type && node->type->traits & CXF_IS_ENUMERATION &&
                    (part->listed_as == CXF_TYPE || part->owner->node == node->type);
  if (is_literal) {
    own_by_label(part, &parts[node->type->number]);
  } else if (part->listed_as == CXF_TYPE) {
    bool has_members = node->terms & CXF_LISTING_TERMS & ~(1U << CXF_HAS_INSTANCE);
    part->is_class = node->traits & CXF_IS_CLASS || (has_members && !part->owner);
    part->owner = part->is_class ? NULL : part->owner;
  }
  const char *order =
      cxf_text(node, is_literal && !cxf_has(node, CXF_ORDER) ? CXF_VALUE : CXF_ORDER);
  double number = 0;
  if (order && number_parse_double(order, strlen(order), &number) && number < UNLISTED) {
    part->order = number;
  }
}

static bool is_well_nested(const cxf_graph *graph, const cxf_part *part) {
  bool is_cycle = false;
  CXF_EACH(inner, part->node, CXF_CONTAINS_BLOCK) {
    is_cycle |= inner->node && goes_on_from(part->node, inner->node);
  }
  int depth = 0;
  for (const cxf_part *at = part->owner; at && depth <= CXF_DEEPEST_MEMBER; at = at->owner) {
    is_cycle |= at == part;
    depth++;
  }
  cdl_place place = cxf_place_of(graph, part->node);
  if (is_cycle) {
    cdl_report_add(&graph->library->report, CDL_BROKEN, "cxf.nesting", place,
                   "the block contains itself");
  } else if (depth > CXF_DEEPEST_MEMBER) {
    cdl_report_add(&graph->library->report, CDL_BROKEN, "cxf.nesting", place,
                   "blocks are nested more than %d deep", CXF_DEEPEST_MEMBER);
  }
  return !is_cycle && depth <= CXF_DEEPEST_MEMBER;
}

static int compare_members(const void *first, const void *second) {
  const cxf_part *a = *(cxf_part *const *)first;
  const cxf_part *b = *(cxf_part *const *)second;
  return a->order != b->order ? (a->order > b->order) - (a->order < b->order) : (a > b) - (a < b);
}

static bool list_members(cxf_graph *graph, cxf_part *parts) {
  for (cxf_part *part = parts; part < parts + graph->node_count; part++) {
    if (!is_well_nested(graph, part)) {
      return false;
    }
    cxf_part *owner = part->owner;
    if (owner &&
        !CDL_APPEND_IN(graph->library, &graph->memory, owner->members, owner->member_count, part)) {
      return false;
    }
  }
  for (cxf_part *part = parts; part < parts + graph->node_count; part++) {
    if (part->member_count > 1) {
      qsort((void *)part->members, part->member_count, sizeof *part->members, compare_members);
    }
  }
  return true;
}

cxf_part *cxf_find_parts(cxf_graph *graph) {
  size_t count = graph->node_count;
  cxf_part *parts = CDL_NEW_IN(graph->library, &graph->memory, cxf_part, count);
  if (!parts) {
    return NULL;
  }
  size_t cursor = 0;
  for (size_t i = 0; i < count; i++) {
    parts[i] = (cxf_part){.node = graph->nodes[i], .order = UNLISTED};
    size_t length = 0;
    const cxf_node *stem = find_stem(graph, parts[i].node, &cursor, &length);
    if (stem) {
      own_by_id(&parts[i], &parts[stem->number], length);
    }
  }
  bool has_strays = false;
  for (size_t i = 0; i < count; i++) {
    has_strays |= take_listed(parts, &parts[i], true);
  }
  for (size_t i = 0; has_strays && i < count; i++) {
    take_listed(parts, &parts[i], false);
  }
  for (size_t i = 0; i < count; i++) {
    settle_kind(parts, &parts[i]);
  }
  return list_members(graph, parts) ? parts : NULL;
}
