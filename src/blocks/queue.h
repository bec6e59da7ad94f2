// The engine's queues of islands. Each is a binary heap.
#ifndef COSTEP_BLOCKS_QUEUE_H
#define COSTEP_BLOCKS_QUEUE_H

#include "engine.h"

// The first entry is the least.
static inline queue_entry *queue_entries(const engine *self, queue_name name) {
  return self->queues + name * self->code->island_count;
}

static inline bool entry_precedes(queue_entry a, queue_entry b) {
  return a.key != b.key ? a.key < b.key : a.rank != b.rank ? a.rank < b.rank : a.island < b.island;
}

static inline void queue_put(engine *self, queue_entry *heap, uint32_t at, queue_entry entry) {
  heap[at] = entry;
  self->islands[entry.island].position = at;
}

// Fills the gap at `at`, which first moves up or down to where the entry belongs.
static void queue_fill(engine *self, queue_name name, uint32_t at, queue_entry entry) {
  queue_entry *heap = queue_entries(self, name);
  uint32_t count = self->queued[name];
  for (; at > 0 && entry_precedes(entry, heap[(at - 1) / 2]); at = (at - 1) / 2) {
    queue_put(self, heap, at, heap[(at - 1) / 2]);
  }
  for (uint32_t child = 2 * at + 1; child < count; at = child, child = 2 * at + 1) {
    child += child + 1 < count && entry_precedes(heap[child + 1], heap[child]);
    if (!entry_precedes(heap[child], entry)) {
      break;
    }
    queue_put(self, heap, at, heap[child]);
  }
  queue_put(self, heap, at, entry);
}

// Takes the island out of the queue that it is in, and puts it into this one.
static void enqueue(engine *self, queue_name name, uint32_t island, double key, uint32_t rank) {
  island_state *state = &self->islands[island];
  queue_name old = (queue_name)state->queue;
  if (old != QUEUE_COUNT && state->position < --self->queued[old]) {
    queue_fill(self, old, state->position, queue_entries(self, old)[self->queued[old]]);
  }
  queue_entry entry = {key, rank, island};
  state->queue = (uint8_t)name;
  queue_fill(self, name, self->queued[name]++, entry);
}

static inline void queues_clear(engine *self) {
  for (int name = 0; name < QUEUE_COUNT; name++) {
    self->queued[name] = 0;
  }
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    self->islands[i].queue = QUEUE_COUNT;
  }
}

#endif
