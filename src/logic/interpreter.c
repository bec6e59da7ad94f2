#include "logic/interpreter.h"

// Each loop below has every block inlined, with the phase known and the block in registers.
#define SPECIALISED __attribute__((flatten, noinline)) static

static inline void run_instruction(const instruction *at, const uint32_t *operands, cell *cells,
                                   block *b) {
  b->inputs = operands + at->inputs;
  b->input_count = at->input_count;
  b->y = cells + at->y;
  b->output_count = at->self - at->y;
  b->self = cells + at->self;
  block_run(at->action, b);
}

static inline block run_all(const interpreter *self, program_range routine, block b) {
  const instruction *at = self->logic->instructions + routine.first;
  const uint32_t *operands = self->logic->operands;
  cell *cells = self->core.cells;
  b.cells = cells;
  b.refusal = NULL;
  for (const instruction *end = at + routine.count; at < end; at++) {
    run_instruction(at, operands, cells, &b);
  }
  return b;
}

SPECIALISED void run_scan(const interpreter *self, program_range routine, block b) {
  b.phase = BLOCK_ROUND;
  b.is_scanned = true;
  (void)run_all(self, routine, b);
}

SPECIALISED void run_flow(const interpreter *self, program_range routine, block b) {
  b.phase = BLOCK_FLOW;
  b.is_scanned = false;
  (void)run_all(self, routine, b);
}

SPECIALISED void run_any(const interpreter *self, program_range routine, block *b) {
  *b = run_all(self, routine, *b);
}

static void run_start(interpreter *self, program_range routine, block *b) {
  for (uint32_t i = 0; i < routine.count && !b->refusal; i++) {
    self->refused = &self->logic->instructions[routine.first + i];
    run_any(self, (program_range){routine.first + i, 1}, b);
  }
}

void interpreter_run(engine *core, uint32_t routine, block *b) {
  interpreter *self = (interpreter *)core;
  program_range range = self->logic->routines[routine];
  if (b->phase == BLOCK_FLOW) {
    run_flow(self, range, *b);
  } else if (b->phase == BLOCK_START) {
    run_start(self, range, b);
  } else if (b->is_scanned) {
    run_scan(self, range, *b);
  } else {
    run_any(self, range, b);
  }
}

costep_status interpreter_init(interpreter *self, const compiled_logic *logic, arena *memory,
                               costep_error *err) {
  engine core = {.code = &logic->code,
                 .run = interpreter_run,
                 .cells = ARENA_NEW(memory, cell, logic->cell_count),
                 .islands = ARENA_NEW(memory, island_state, logic->code.island_count),
                 .work = ARENA_NEW(memory, double, logic->code.work_count)};
  if (!core.cells || !core.islands || !core.work) {
    return costep_fail_memory(err);
  }
  *self = (interpreter){.core = core, .logic = logic};
  logic_fill_cells(logic, core.cells);
  return COSTEP_OK;
}

void interpreter_reset(interpreter *self) {
  memset(self->core.cells, 0, self->logic->cell_count * sizeof(cell));
  logic_fill_cells(self->logic, self->core.cells);
}
