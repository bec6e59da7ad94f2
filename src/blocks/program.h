// Compiled logic, as the engine sees it. Nothing here changes while it runs.
//
// Every signal, parameter and memory is a cell of one array. A routine is a list of blocks to run
// in order. The engine does not know how: one program interprets its lists, another is C code.
#ifndef COSTEP_BLOCKS_PROGRAM_H
#define COSTEP_BLOCKS_PROGRAM_H

#include "block.h"

#define NO_ROUTINE UINT32_MAX

// Newton's method solves loops of up to this many states, and plain iteration the larger ones.
enum { MOST_STATES_FOR_NEWTON = 100 };

// Consecutive items of one of the program's arrays.
typedef struct program_range {
  uint32_t first, count;
} program_range;

// A stretch of the blocks that vary between events. If it is a loop, its routine reads the values
// of the `torn` states first and writes them last, and the engine makes the two agree.
typedef struct program_segment {
  uint32_t routine;
  program_range torn;
} program_segment;

// Blocks that share no signal with others, except inputs and constants. Each island takes steps of
// its own, so that an event in one zone of a building costs nothing in the others.
typedef struct program_island {
  uint32_t round;   // The routine of all its blocks.
  uint32_t depart;  // The routine of those that keep a history, or NO_ROUTINE.
  program_range segments;
  program_range states;   // Where each block_state starts.
  program_range margins;  // See margin_of.
  program_range bends;    // Signals at whose zeros another one turns round: the inputs of Abs.
  program_range angles;   // Signals that another one is periodic in.
  uint32_t work;          // Where its share of the engine's `work` starts.
} program_island;

typedef struct program {
  bool is_scanned;     // Then there is one island, and only its round is used.
  uint32_t constants;  // The routine of the blocks that depend on parameters alone.
  const program_island *islands;
  uint32_t island_count;
  const program_segment *segments;
  const uint32_t *places;  // The cells that the ranges of islands and segments stand for.
  uint32_t loop_work;      // Where the room for the loop that is being solved starts in `work`.
  uint32_t work_count;
} program;

enum { WORK_OF_STATE = 5, WORK_OF_MARGIN = 4 };

static inline uint32_t program_island_work(const program_island *island) {
  return WORK_OF_STATE * island->states.count + WORK_OF_MARGIN * island->margins.count +
         island->bends.count + island->angles.count;
}

static inline uint32_t program_loop_work(uint32_t torn_count) {
  return torn_count * (torn_count > MOST_STATES_FOR_NEWTON ? 3 : 3 + torn_count);
}

#endif
