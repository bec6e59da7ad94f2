// Putting the calls of a round in order. An update comes as soon as its block and those that feed
// it have run, while their cells are still in the cache.
#include "logic/scheduler.h"

typedef struct call_keys {
  uint32_t *position;  // In the order of the blocks: that of the last one which must have run.
  uint32_t *island;    // From 1, since the constant blocks come first.
} call_keys;

static void raise_to(uint32_t *number, uint32_t least) {
  *number = least > *number ? least : *number;
}

static bool echoes(const scheduler *self, uint32_t index) {
  return index != NO_NODE && runs(self, index) && (kind_at(self, index)->traits & TRAIT_ECHOES) &&
         !self->is_eager[index];
}

// No action may see what an update writes in the same round, or the order would matter.
static bool is_updated_last(const scheduler *self, uint32_t index) {
  bool is_last = echoes(self, index);
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    is_last |= echoes(self, logic_input_signal(self->logic, index, i)->maker);
  }
  return is_last;
}

static void add_call(scheduler *self, const call_keys *keys, uint32_t call) {
  uint32_t index = block_of_call(self, call);
  uint32_t own = self->logic->blocks[index].island;
  self->calls[self->call_count++] = call;
  self->rank[call] = self->rank[index];
  bool is_last = call != index && is_updated_last(self, index);
  keys->position[call] = is_last ? self->count - 1 : keys->position[index];
  keys->island[call] = own == NO_NODE ? 0 : own + 1;
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    const placed_signal *signal = logic_input_signal(self->logic, index, i);
    uint32_t other = island_of_signal(self, signal);
    if (other != NO_NODE && (call != index || is_prompt(kind_at(self, index), i))) {
      raise_to(&self->rank[call], self->rank[signal->maker] + (other != own));
      raise_to(&keys->position[call], keys->position[signal->maker]);
    }
  }
}

bool order_calls(scheduler *self) {
  size_t most = 2 * (size_t)self->needs.count;
  call_keys keys = {ARENA_NEW(self->scratch, uint32_t, most),
                    ARENA_NEW(self->scratch, uint32_t, most)};
  self->calls = ARENA_NEW(self->scratch, uint32_t, most);
  self->rank = ARENA_NEW(self->scratch, uint32_t, most);
  if (!keys.position || !keys.island || !self->calls || !self->rank) {
    return false;
  }
  for (uint32_t i = 0; i < self->count; i++) {
    keys.position[self->order[i]] = i;
    add_call(self, &keys, self->order[i]);
  }
  for (uint32_t i = 0; i < self->count; i++) {
    uint32_t index = self->order[i];
    if (kind_at(self, index)->update != DO_NOTHING && !self->is_eager[index]) {
      add_call(self, &keys, self->needs.count + index);
    }
  }
  uint32_t islands = self->logic->code.island_count;
  return sort_nodes(self->calls, self->call_count, keys.position, self->count) &&
         sort_nodes(self->calls, self->call_count, self->rank, self->count + 1) &&
         sort_nodes(self->calls, self->call_count, keys.island, islands + 1);
}
