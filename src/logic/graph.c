#include "logic/graph.h"

#include <string.h>

// Tarjan's search, with a stack of its own: a chain of blocks may be a million long.
typedef struct search {
  const graph *nodes;
  node_groups *found;
  uint32_t *visit;  // When the node was first met, from 1.
  uint32_t *reach;  // The earliest visit that it leads back to.
  uint32_t *next;   // The need to follow next.
  uint32_t *path, *open;
  uint32_t path_size, open_size, visits, groups;
} search;

static void enter(search *self, uint32_t node) {
  self->visit[node] = self->reach[node] = ++self->visits;
  self->next[node] = self->nodes->first[node];
  self->found->group[node] = NO_NODE;
  self->path[self->path_size++] = self->open[self->open_size++] = node;
}

static void lower_reach(search *self, uint32_t node, uint32_t reach) {
  self->reach[node] = reach < self->reach[node] ? reach : self->reach[node];
}

static void leave(search *self, uint32_t node) {
  self->path_size--;
  if (self->reach[node] != self->visit[node]) {
    lower_reach(self, self->path[self->path_size - 1], self->reach[node]);
    return;
  }
  bool has_company = self->open[self->open_size - 1] != node;
  for (uint32_t member = NO_NODE; member != node;) {
    member = self->open[--self->open_size];
    self->found->group[member] = self->groups;
    self->found->is_on_loop[member] |= has_company;
  }
  self->groups++;
}

static void search_from(search *self, uint32_t root) {
  for (enter(self, root); self->path_size > 0;) {
    uint32_t node = self->path[self->path_size - 1];
    if (self->next[node] == self->nodes->first[node + 1]) {
      leave(self, node);
      continue;
    }
    uint32_t needed = self->nodes->needs[self->next[node]++];
    self->found->is_on_loop[node] |= needed == node;
    if (needed != NO_NODE && self->visit[needed] == 0) {
      enter(self, needed);
    } else if (needed != NO_NODE && self->found->group[needed] == NO_NODE) {
      lower_reach(self, node, self->visit[needed]);
    }
  }
}

bool graph_find_loops(const graph *nodes, arena *memory, node_groups *found) {
  size_t count = nodes->count;
  arena scratch = {0};
  uint32_t *room = ARENA_NEW(&scratch, uint32_t, 5 * count);
  *found = (node_groups){ARENA_NEW(memory, uint32_t, count), ARENA_NEW(memory, bool, count)};
  bool has_room = room && found->group && found->is_on_loop;
  if (has_room) {
    search self = {.nodes = nodes,
                   .found = found,
                   .visit = room,
                   .reach = room + count,
                   .next = room + 2 * count,
                   .path = room + 3 * count,
                   .open = room + 4 * count};
    for (uint32_t node = 0; node < count; node++) {
      if (self.visit[node] == 0) {
        search_from(&self, node);
      }
    }
  }
  arena_free(&scratch);
  return has_room;
}

bool sort_nodes(uint32_t *nodes, uint32_t count, const uint32_t *key, uint32_t key_count) {
  arena scratch = {0};
  uint32_t *starts = ARENA_NEW(&scratch, uint32_t, (size_t)key_count + 1);
  const uint32_t *unsorted = arena_copy(&scratch, nodes, count * sizeof *nodes);
  bool has_room = starts && unsorted;
  if (has_room) {
    for (uint32_t i = 0; i < count; i++) {
      starts[key[unsorted[i]] + 1]++;
    }
    for (uint32_t i = 1; i < key_count; i++) {
      starts[i] += starts[i - 1];
    }
    for (uint32_t i = 0; i < count; i++) {
      nodes[starts[key[unsorted[i]]]++] = unsorted[i];
    }
  }
  arena_free(&scratch);
  return has_room;
}
