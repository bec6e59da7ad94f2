// Splitting the blocks into islands.
//
// An event costs as much as the islands that it reaches, but each link between two has a cost too.
// So blocks that are wired together stay together up to the size of the largest controllers.
// Beyond that, logic is cut into islands of about a zone's size: at signals that change only at
// events, and at buses, which vary and have many readers, such as the temperature of supply air.
#include "logic/scheduler.h"

enum { MOST_UNCUT_BLOCKS = 2000, ISLAND_BLOCKS = 256, BUS_READERS = 8 };

// Each of its followers runs a leader again for itself.
enum { MOST_BLOCKS_OF_A_LEADER = 4 * ISLAND_BLOCKS };

// Sets of blocks. Each is known by its lowest one, which has its size and whether it leads.
typedef struct partition {
  scheduler *job;
  uint32_t *lower;
  uint32_t *size;
  bool *leads;
  bool *is_in_small_part;  // With all that it is wired to, a block stays in one island.
  uint32_t *readers;       // Of each signal.
} partition;

// A signal from one set to another.
typedef struct wire {
  const placed_signal *signal;
  uint32_t from, to;
} wire;

// Tells whether the two sets are to become one.
typedef bool wire_rule(partition *self, wire each);

static uint32_t set_of(const partition *self, uint32_t index) {
  while (self->lower[index] != index) {
    index = self->lower[index] = self->lower[self->lower[index]];
  }
  return index;
}

static bool changes(const scheduler *job, uint32_t index) {
  return index != NO_NODE && runs(job, index) && !job->is_constant[index];
}

static void join_by(partition *self, wire_rule *rule) {
  const scheduler *job = self->job;
  for (uint32_t index = 0; index < job->needs.count; index++) {
    for (uint32_t i = 0; changes(job, index) && i < input_count(job, index); i++) {
      const placed_signal *signal = logic_input_signal(job->logic, index, i);
      uint32_t to = set_of(self, index);
      uint32_t from = changes(job, signal->maker) ? set_of(self, signal->maker) : to;
      if (from != to && rule(self, (wire){signal, from, to})) {
        uint32_t kept = from < to ? from : to;
        self->lower[from] = self->lower[to] = kept;
        self->size[kept] = self->size[from] + self->size[to];
      }
    }
  }
}

static void take_apart(partition *self) {
  for (uint32_t index = 0; index < self->job->needs.count; index++) {
    self->lower[index] = index;
    self->size[index] = 1;
  }
}

static bool is_any(partition *self, wire each) {
  (void)self, (void)each;
  return true;
}

static bool count_reader(partition *self, wire each) {
  self->readers[each.signal->origin]++;
  return false;
}

static bool cannot_be_cut(partition *self, wire each) {
  return self->is_in_small_part[each.to] ||
         (each.signal->varies && self->readers[each.signal->origin] < BUS_READERS);
}

static bool mark_leader(partition *self, wire each) {
  self->leads[each.from] |= each.signal->varies;
  return false;
}

static bool leads_a_leader(partition *self, wire each) {
  return each.signal->varies && self->leads[each.to];
}

static bool is_too_large_to_lead(partition *self, wire each) {
  return each.signal->varies && self->size[each.from] > MOST_BLOCKS_OF_A_LEADER;
}

// A leader stays as small as it can be, since all its events end its followers' steps.
static bool fits(partition *self, wire each) {
  return !self->leads[each.from] && !self->leads[each.to] &&
         self->size[each.from] + self->size[each.to] <= ISLAND_BLOCKS;
}

// Returns whether there are any.
static bool find_large_parts(partition *self) {
  bool has_any = false;
  take_apart(self);
  join_by(self, is_any);
  for (uint32_t index = 0; index < self->job->needs.count; index++) {
    self->is_in_small_part[index] = self->size[set_of(self, index)] <= MOST_UNCUT_BLOCKS;
    has_any |= !self->is_in_small_part[index];
  }
  return has_any;
}

static void cut_large_parts(partition *self) {
  take_apart(self);
  join_by(self, count_reader);
  join_by(self, cannot_be_cut);
  join_by(self, mark_leader);
  join_by(self, leads_a_leader);
  join_by(self, is_too_large_to_lead);
  memset(self->leads, 0, self->job->needs.count * sizeof *self->leads);
  join_by(self, mark_leader);
  join_by(self, fits);
}

static bool number_islands(scheduler *job) {
  compiled_logic *logic = job->logic;
  uint32_t count = job->needs.count;
  partition self = {job,
                    ARENA_NEW(job->scratch, uint32_t, count),
                    ARENA_NEW(job->scratch, uint32_t, count),
                    ARENA_NEW(job->scratch, bool, count),
                    ARENA_NEW(job->scratch, bool, count),
                    ARENA_NEW(job->scratch, uint32_t, logic->netlist->signal_count)};
  if (!self.lower || !self.size || !self.leads || !self.is_in_small_part || !self.readers) {
    return false;
  }
  if (find_large_parts(&self)) {
    cut_large_parts(&self);
  }
  for (uint32_t index = 0; index < count; index++) {
    uint32_t first = set_of(&self, index);
    if (changes(job, index)) {
      logic->blocks[index].island =
          first == index ? logic->code.island_count++ : logic->blocks[first].island;
    }
  }
  return true;
}

static void make_one_island(scheduler *self) {
  self->logic->code.island_count = 1;
  for (uint32_t index = 0; index < self->needs.count; index++) {
    self->logic->blocks[index].island = changes(self, index) ? 0 : NO_NODE;
  }
}

static void mark_links(scheduler *self, uint32_t index) {
  uint32_t own = self->logic->blocks[index].island;
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    const placed_signal *signal = logic_input_signal(self->logic, index, i);
    uint32_t other = island_of_signal(self, signal);
    if (other != NO_NODE && other != own) {
      self->islands[own].is_linked = self->islands[other].is_linked = true;
      self->islands[other].leads |= signal->varies;
    }
  }
}

bool form_islands(scheduler *self) {
  program *code = &self->logic->code;
  if (code->is_scanned) {
    make_one_island(self);
  } else if (!number_islands(self)) {
    return false;
  }
  code->islands = self->islands =
      ARENA_NEW(&self->logic->memory, program_island, code->island_count);
  for (uint32_t i = 0; self->islands && i < self->count; i++) {
    mark_links(self, self->order[i]);
  }
  return self->islands != NULL;
}
