// Compiled logic, as the engine sees it. Nothing here changes while it runs.
//
// Every signal, parameter and memory is a cell of one array. A routine is a list of blocks to run
// in order. The engine does not know how: one program interprets its lists, another is C code.
#ifndef COSTEP_BLOCKS_PROGRAM_H
#define COSTEP_BLOCKS_PROGRAM_H

#include "block.h"

#define NO_ROUTINE UINT32_MAX

// The first routine has the blocks that depend on parameters alone. In a scanned program, the
// second has all others.
enum { CONSTANT_ROUTINE, SCAN_ROUTINE };

// Newton's method solves loops of up to this many states, and plain iteration the larger ones.
enum { MOST_STATES_FOR_NEWTON = 100 };

// Consecutive items of one of the program's arrays.
typedef struct program_range {
  uint32_t first, count;
} program_range;

// Some of the blocks that vary between events. If they are a loop, their routine reads the values
// of the `torn` states first and writes them last, and the engine makes the two agree.
typedef struct program_segment {
  uint32_t routine;
  program_range torn;
} program_segment;

// Islands are at different times, so each has its own copy of a signal that another one makes.
typedef struct program_link {
  uint32_t from, to;  // Cells.
  uint32_t island;    // The one at the other end.
  uint32_t bundle;    // How many links in a row, starting with this one, have that `from`.
} program_link;

// A piece of an island's round. What it reads at once from other islands has a lower rank.
typedef struct program_stretch {
  uint32_t routine, rank;
  program_range links;  // To those that read its outputs.
} program_stretch;

// Blocks that take steps of their own, so that an event in one zone of a building costs nothing in
// the others. An island hears of another's event only if a signal that it reads has changed.
//
// An island that gives others a signal which varies between events leads them: their steps lie
// within its own. No leader follows another.
typedef struct program_island {
  program_range stretches;
  program_range links;  // Those of all its stretches.
  program_range feeds;  // The links from its leaders.
  bool is_linked, leads;
  uint32_t depart;  // The routine of the blocks that keep a history, or NO_ROUTINE.
  program_range segments;
  program_range states;   // Where each block_state starts.
  program_range margins;  // See margin_of.
  program_range bends;    // Signals at whose zeros another one turns round: the inputs of Abs.
  program_range angles;   // Signals that another one is periodic in.
  uint32_t work;          // Where its share of the engine's `work` starts.
} program_island;

typedef struct program {
  bool is_scanned;  // Then there is one island, with one stretch.
  const program_island *islands;
  uint32_t island_count;
  const program_stretch *stretches;
  const program_link *links, *feeds;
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

// Whether anything depends on the course of its signals within a step.
static inline bool island_minds_shapes(const program_island *island) {
  return island->states.count + island->margins.count > 0 || island->leads;
}

#endif
