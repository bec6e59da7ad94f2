// Sorting the nodes of a graph that may have loops.
#ifndef COSTEP_SYSTEM_ORDER_H
#define COSTEP_SYSTEM_ORDER_H

#include "base/arena.h"

typedef struct node_list {
  size_t *items;
  size_t count;
} node_list;

// Gives each node the number of its group. Nodes that are in a loop with each other share one, and
// any other of a node's `providers` has a lower number.
costep_status order_groups(const node_list *providers, size_t count, arena *memory, size_t *groups,
                           costep_error *err);

#endif
