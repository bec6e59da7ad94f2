// Tarjan's strongly connected components, without recursion, since a chain may be very long.
#include "system/order.h"

#define NONE SIZE_MAX

typedef struct visit {
  size_t number;  // In the order of arrival, from 1.
  size_t lowest;  // The lowest number that it reaches among nodes without a group.
  size_t next_provider;
  size_t caller;
  size_t under;  // The node before it on the stack of those without a group.
} visit;

typedef struct search {
  visit *visits;
  size_t *groups;
  size_t visit_count;
  size_t group_count;
  size_t top;
} search;

static size_t enter(search *self, size_t node, size_t caller) {
  size_t number = ++self->visit_count;
  self->visits[node] = (visit){number, number, 0, caller, self->top};
  self->groups[node] = NONE;
  self->top = node;
  return node;
}

static void reach(visit *from, size_t number) {
  from->lowest = number < from->lowest ? number : from->lowest;
}

static size_t leave(search *self, size_t node) {
  const visit *left = &self->visits[node];
  if (left->lowest < left->number) {
    reach(&self->visits[left->caller], left->lowest);
    return left->caller;
  }
  for (; self->groups[node] == NONE; self->top = self->visits[self->top].under) {
    self->groups[self->top] = self->group_count;
  }
  self->group_count++;
  return left->caller;
}

costep_status order_groups(const node_list *providers, size_t count, arena *memory, size_t *groups,
                           costep_error *err) {
  search self = {.visits = ARENA_NEW(memory, visit, count), .top = NONE};
  self.groups = groups;
  if (!self.visits) {
    return costep_fail_memory(err);
  }
  for (size_t root = 0; root < count; root++) {
    for (size_t node = self.visits[root].number ? NONE : enter(&self, root, NONE); node != NONE;) {
      visit *at = &self.visits[node];
      if (at->next_provider == providers[node].count) {
        node = leave(&self, node);
        continue;
      }
      size_t provider = providers[node].items[at->next_provider++];
      if (!self.visits[provider].number) {
        node = enter(&self, provider, node);
      } else if (groups[provider] == NONE) {
        reach(at, self.visits[provider].number);
      }
    }
  }
  return COSTEP_OK;
}
