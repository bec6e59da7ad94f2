#include "logic/interpreter.h"

// `b` comes from the call before, or with `y` where the routine starts.
static inline void aim(block *b, const call_form *form) {
  b->y += form->shift;
  b->cells = b->y;
  b->inputs = form->inputs;
  b->input_count = form->input_count;
  b->output_count = form->output_count;
  b->self = b->y + form->output_count;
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
  aim(&b, form);                                                                                   \
  __builtin_prefetch(b.y + form->ahead);                                                           \
  function(&b);                                                                                    \
  if (++at == end) {                                                                               \
    goto done;                                                                                     \
  }                                                                                                \
  form = call_form_at(&calls, *at);                                                                \
  goto *labels[form->action];

// Defines a loop that has every block inlined, each jumping straight to the next. What `known` sets
// in the block is a constant there. Only where `collects` is set does the caller get anything back.
#define DEFINE_LOOP(name, known, collects)                                                         \
  FLATTENED static void name(const interpreter *self, packed_routine routine, block *moment) {     \
    static const void *const labels[] = {&&done, BLOCK_ACTIONS(LABEL_OF)};                         \
    const packed_calls calls = self->calls;                                                        \
    const uint32_t *at = calls.forms + routine.first;                                              \
    const uint32_t *end = at + routine.count;                                                      \
    const call_form *form = call_form_at(&calls, *at);                                             \
    block b = *moment;                                                                             \
    b.y = self->core.cells + routine.y;                                                            \
    (void)(known);                                                                                 \
    goto *labels[form->action];                                                                    \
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
static void run_plainly(interpreter *self, packed_routine routine, block *b) {
  b->y = self->core.cells + routine.y;
  for (uint32_t i = routine.first; i < routine.first + routine.count && !b->refusal; i++) {
    const call_form *form = call_form_at(&self->calls, self->calls.forms[i]);
    self->refused = &self->logic->instructions[i];
    aim(b, form);
    block_run((block_action)form->action, b);
  }
}

void interpreter_run(engine *core, uint32_t routine, block *b) {
  interpreter *self = (interpreter *)core;
  packed_routine range = self->calls.routines[routine];
  if (range.count == 0) {
    return;
  }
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
  size_t islands = logic->code.island_count;
  engine core = {.code = &logic->code,
                 .run = interpreter_run,
                 .cells = ARENA_NEW(memory, cell, logic->cell_count + MOST_CELLS_AHEAD),
                 .islands = ARENA_NEW(memory, island_state, islands),
                 .queues = ARENA_NEW(memory, queue_entry, QUEUE_COUNT * islands),
                 .work = ARENA_NEW(memory, double, logic->code.work_count)};
  *self = (interpreter){.core = core, .logic = logic};
  if (!core.cells || !core.islands || !core.queues || !core.work ||
      !pack_calls(logic, memory, &self->calls)) {
    return costep_fail_memory(err);
  }
  logic_fill_cells(logic, core.cells);
  return COSTEP_OK;
}

void interpreter_reset(interpreter *self) {
  memset(self->core.cells, 0, self->logic->cell_count * sizeof(cell));
  logic_fill_cells(self->logic, self->core.cells);
}
