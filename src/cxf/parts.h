// Which nodes of a graph are classes, and which node each of the others is a member of.
//
// Producers state that twice and neither way in full: a member's id goes on from its owner's, and
// the owner lists it. The id decides where both speak.
#ifndef COSTEP_CXF_PARTS_H
#define COSTEP_CXF_PARTS_H

#include "cdl/class.h"
#include "cxf/graph.h"

enum { CXF_DEEPEST_MEMBER = 64 };

typedef struct cxf_part {
  const cxf_node *node;
  struct cxf_part *owner;  // NULL for a class, and for a node that belongs to nothing.
  const char *name;        // From the owner on, such as "u", "u[1]", "sub.k" or "[2].y".
  cxf_term listed_as;      // By its owner; hasInstance only if that is all. CXF_TYPE if it is not.
  bool is_class;
  struct cxf_part **members;  // In the order of their declaration, as far as that is known.
  size_t member_count;
  double order;

  // For the reader.
  cdl_class *definition;         // The class that it has made of this part.
  const cdl_class *instance_of;  // The class of this instance, if there is one.
  const char *class_name;        // How a declaration names this part as its class, once one has.
  struct cxf_pair *pairs;        // See read_connection.c.
  size_t edge_count;             // In both directions.
  size_t component;              // Its place in the owner's definition, counted from 1.
} cxf_part;

// A part for each node, in the same order and in the graph's memory, or NULL after a report. The
// owners of a part end within CXF_DEEPEST_MEMBER steps. An enumeration owns its literals.
cxf_part *cxf_find_parts(cxf_graph *graph);

#endif
