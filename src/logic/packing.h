// Instructions as the interpreter reads them: four bytes each, which leaves the cache to the cells.
//
// A call is told by distances between cells, which are the same in every instance of a class. Each
// such form is kept once.
#ifndef COSTEP_LOGIC_PACKING_H
#define COSTEP_LOGIC_PACKING_H

#include "logic/compiled.h"

enum { MOST_CELLS_AHEAD = 4096 };

typedef struct call_form {
  uint16_t action;  // A block_action.
  uint16_t ahead;   // From its first output to a cell that the cache is to fetch for later calls.
  int32_t shift;    // To its first output, from that of the call before it in the routine, if any.
  uint32_t output_count, input_count;
  int32_t inputs[];  // From its first output.
} call_form;

typedef struct packed_routine {
  uint32_t first, count;  // Its instructions.
  uint32_t y;             // The first output of the first.
} packed_routine;

typedef struct packed_calls {
  const packed_routine *routines;
  const uint32_t *forms;  // For each instruction, where its form starts in `words`.
  const int32_t *words;
} packed_calls;

static inline const call_form *call_form_at(const packed_calls *calls, uint32_t word) {
  return (const call_form *)(calls->words + word);
}

// Yields false if memory runs out.
bool pack_calls(const compiled_logic *logic, arena *memory, packed_calls *packed);

#endif
