// A netlist compiled: the program for the engine, its routines as lists of instructions, and the
// map from blocks and signals to cells.
#ifndef COSTEP_LOGIC_COMPILED_H
#define COSTEP_LOGIC_COMPILED_H

#include "blocks/engine.h"
#include "cdl/netlist.h"
#include "logic/catalog.h"
#include "logic/graph.h"

// One call of a block's function. Its outputs are the cells from `y` up to `self`.
typedef struct instruction {
  block_action action;
  uint32_t y, self;
  uint32_t inputs, input_count;  // In `operands`.
} instruction;

// What became of one of the netlist's blocks. Their cells ascend, and one more marks the end.
typedef struct placed_block {
  const block_kind *kind;  // NULL for an extension block.
  uint32_t y, self;
  uint32_t island;  // NO_NODE for wiring, for an extension block, and if it never changes.
} placed_block;

typedef struct placed_signal {
  uint32_t origin;  // The signal that wiring blocks pass on as this one, or else itself.
  uint32_t maker;   // The block whose output the origin is, or NO_NODE.
  uint32_t cell;
  uint8_t type;  // A cdl_type.
  bool varies;   // Between events.
  bool is_line;  // See below.
} placed_signal;

typedef struct compile_options {
  bool is_scanned;
  uint32_t history_points;  // For each MovingAverage, from 16. Zero gives 1024.
} compile_options;

// The top's inputs and the outputs of extension blocks are cells that the caller writes. Unless
// the program is scanned, each real one is a line: its cell is the first of a block_line.
typedef struct compiled_logic {
  cdl_netlist *netlist;
  compile_options options;
  program code;
  uint32_t cell_count;

  placed_block *blocks;
  placed_signal *signals;
  uint32_t *first_operand;  // Of each block, and one more.
  uint32_t *operands;       // Cells.
  size_t operand_count;

  program_range *routines;  // Of instructions.
  size_t routine_count;
  instruction *instructions;
  size_t instruction_count;
  size_t stretch_count, link_count, feed_count, segment_count, place_count;

  arena memory;
} compiled_logic;

// The netlist must be fit to run, and outlive the result, which must be freed even if this fails.
costep_status logic_compile(cdl_netlist *netlist, const compile_options *options,
                            compiled_logic *logic, costep_error *err);
void compiled_logic_free(compiled_logic *logic);

// Writes the parameters and the fallbacks into cells that are zero, as engine_start wants them.
void logic_fill_cells(const compiled_logic *logic, cell *cells);

// Calls `visit` for each cell that holds an element of one of the block's parameters.
typedef void parameter_visitor(void *context, const cdl_member *parameter, size_t element,
                               uint32_t cell_index);
void logic_visit_parameters(const compiled_logic *logic, uint32_t block_index,
                            parameter_visitor *visit, void *context);

// The block that a cell belongs to, or NO_NODE. That of an instruction is the one of its `y`.
uint32_t logic_block_at(const compiled_logic *logic, uint32_t cell_index);

// What it means that the block's alarm goes off.
const char *logic_alarm_text(const compiled_logic *logic, uint32_t block_index);

// The signal at one of a block's inputs.
static inline const placed_signal *logic_input_signal(const compiled_logic *logic,
                                                      uint32_t block_index, uint32_t input) {
  uint32_t pin = logic->netlist->blocks[block_index].first_input_pin + input;
  return &logic->signals[logic->netlist->signal_of_pin[pin]];
}

static inline uint32_t slot_cell(const placed_block *placed, block_slot slot) {
  return placed->self + slot - 1;
}

static inline cell cell_of_scalar(cdl_type type, cdl_scalar scalar) {
  cell result = {0};
  if (type == CDL_REAL) {
    result.real = scalar.real;
  } else {
    result.integer = (int32_t)scalar.integer;
  }
  return result;
}

// The two halves of logic_compile.
costep_status logic_place_cells(compiled_logic *logic, costep_error *err);
costep_status logic_schedule(compiled_logic *logic, arena *scratch, costep_error *err);

enum { MOST_NAMED_BLOCKS = 20 };  // In one message.

// Ends the message with the block's path, or with its class if it is the top.
void error_append_block(costep_error *err, const compiled_logic *logic, uint32_t block_index);

#endif
