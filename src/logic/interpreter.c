#include "logic/interpreter.h"

// A building does not fit in the nearer caches, so what comes some blocks later is asked for now.
enum { CELLS_AHEAD = 1024 };

static inline void aim(block *b, const instruction *at, const uint32_t *operands, cell *cells) {
  b->inputs = operands + at->inputs;
  b->input_count = at->input_count;
  b->y = cells + at->y;
  b->output_count = at->self - at->y;
  b->self = cells + at->self;
  __builtin_prefetch(b->y + CELLS_AHEAD);
}

// With a sanitizer's checks in them, the loops below would take minutes to compile.
#ifdef __SANITIZE_ADDRESS__
#define FLATTENED
#else
#define FLATTENED __attribute__((flatten))
#endif

// clang-format off
#define LABEL_OF(function) &&do_##function,
#define CODE_OF(function)                                                                          \
  do_##function:                                                                                   \
  aim(&b, at, operands, cells);                                                                    \
  function(&b);                                                                                    \
  if (++at == end) {                                                                               \
    goto done;                                                                                     \
  }                                                                                                \
  goto *labels[at->action];

// Defines a loop that has every block inlined, each jumping straight to the next. What `known` sets
// in the block is a constant there. Only where `collects` is set does the caller get anything back.
#define DEFINE_LOOP(name, known, collects)                                                         \
  FLATTENED static void name(const interpreter *self, program_range routine, block *moment) {      \
    static const void *const labels[] = {&&done, BLOCK_ACTIONS(LABEL_OF)};                         \
    const instruction *at = self->logic->instructions + routine.first;                             \
    const instruction *end = at + routine.count;                                                   \
    const uint32_t *operands = self->logic->operands;                                              \
    cell *cells = self->core.cells;                                                                \
    block b = *moment;                                                                             \
    b.cells = cells;                                                                               \
    (void)(known);                                                                                 \
    goto *labels[at < end ? at->action : DO_NOTHING];                                              \
    BLOCK_ACTIONS(CODE_OF)                                                                         \
  done:                                                                                            \
    if (collects) {                                                                                \
      moment->is_unsettled = b.is_unsettled;                                                       \
      moment->deadline_s = b.deadline_s;                                                           \
      moment->pace_s = b.pace_s;                                                                   \
    }                                                                                              \
  }

DEFINE_LOOP(run_scan, (b.phase = BLOCK_ROUND, b.is_scanned = true, b.refusal = NULL), false)
DEFINE_LOOP(run_round, (b.phase = BLOCK_ROUND, b.is_scanned = false, b.lead_s = 0), true)
DEFINE_LOOP(run_flow, (b.phase = BLOCK_FLOW, b.is_scanned = false), false)
// clang-format on

// For the rarer phases.
static void run_plainly(interpreter *self, program_range routine, block *b) {
  for (uint32_t i = 0; i < routine.count && !b->refusal; i++) {
    self->refused = &self->logic->instructions[routine.first + i];
    aim(b, self->refused, self->logic->operands, self->core.cells);
    block_run(self->refused->action, b);
  }
}

void interpreter_run(engine *core, uint32_t routine, block *b) {
  interpreter *self = (interpreter *)core;
  program_range range = self->logic->routines[routine];
  if (b->phase == BLOCK_FLOW) {
    run_flow(self, range, b);
  } else if (b->phase != BLOCK_ROUND) {
    run_plainly(self, range, b);
  } else if (b->is_scanned) {
    run_scan(self, range, b);
  } else {
    run_round(self, range, b);
  }
}

costep_status interpreter_init(interpreter *self, const compiled_logic *logic, arena *memory,
                               costep_error *err) {
  engine core = {.code = &logic->code,
                 .run = interpreter_run,
                 .cells = ARENA_NEW(memory, cell, logic->cell_count + CELLS_AHEAD),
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
