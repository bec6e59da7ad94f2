// What the steps from placed blocks to a program share.
#ifndef COSTEP_LOGIC_SCHEDULER_H
#define COSTEP_LOGIC_SCHEDULER_H

#include "logic/compiled.h"

typedef struct scheduler {
  compiled_logic *logic;
  arena *scratch;
  graph needs;      // Filled anew for each question.
  uint32_t *order;  // The blocks that run, each after those whose outputs it needs at once.
  uint32_t count;

  // For each block.
  bool *is_constant;
  bool *flows;
  bool *is_eager;  // See TRAIT_EAGER.

  // A call is a block's action, which has the block's number, or else its update.
  uint32_t *calls;  // Those of the constant blocks, and then island after island, each by rank.
  uint32_t call_count;
  uint32_t *rank;  // Of each call. See program_stretch.
  program_island *islands;
} scheduler;

static inline const block_kind *kind_at(const scheduler *self, uint32_t index) {
  return self->logic->blocks[index].kind;
}

static inline bool runs(const scheduler *self, uint32_t index) {
  return kind_at(self, index) && kind_at(self, index)->action != DO_NOTHING;
}

static inline uint32_t input_count(const scheduler *self, uint32_t index) {
  return self->logic->netlist->blocks[index].input_count;
}

static inline bool is_prompt(const block_kind *kind, uint32_t input) {
  return kind->update == DO_NOTHING || input < kind->prompt_inputs;
}

static inline uint32_t block_of_call(const scheduler *self, uint32_t call) {
  return call < self->needs.count ? call : call - self->needs.count;
}

// The island in which a signal is made, or NO_NODE.
static inline uint32_t island_of_signal(const scheduler *self, const placed_signal *signal) {
  return signal->maker == NO_NODE ? NO_NODE : self->logic->blocks[signal->maker].island;
}

// Which blocks each needs: within a round, or between events.
typedef enum need_kind { NEED_PROMPT, NEED_FLOWING } need_kind;
const graph *find_needs(scheduler *self, need_kind wanted);

// The steps after the blocks are in order. Each yields false if memory runs out.
bool form_islands(scheduler *self);   // islands.c
bool order_calls(scheduler *self);    // calls.c
bool write_program(scheduler *self);  // routines.c

#endif
