// Putting blocks in order.
#ifndef COSTEP_LOGIC_GRAPH_H
#define COSTEP_LOGIC_GRAPH_H

#include "base/arena.h"

#define NO_NODE UINT32_MAX

// Node i needs the nodes needs[first[i]] to needs[first[i + 1] - 1], of which any may be NO_NODE.
typedef struct graph {
  uint32_t count;
  const uint32_t *first;
  uint32_t *needs;
} graph;

// Nodes that need each other share a group, and a group needs only groups with lower numbers.
typedef struct node_groups {
  uint32_t *group;  // Of each node.
  bool *is_on_loop;
} node_groups;

// Each of these takes time in proportion to the graph, and yields false if memory runs out.
bool graph_find_loops(const graph *nodes, arena *memory, node_groups *found);

// Orders `nodes` by key[node], which is less than `key_count`. Equal ones keep their order.
bool sort_nodes(uint32_t *nodes, uint32_t count, const uint32_t *key, uint32_t key_count);

#endif
