// Logic with Modelica's semantics: the engine integrates, finds events and iterates them.
#include "engine.inc"
#include "stepping.inc"
#include "trial.inc"

// It is made anew for each call, so that the logic holds no pointer into itself and can be copied.
typedef struct logic_engine {
  engine core;
  logic *owner;
} logic_engine;

static void run_for_engine(engine *core, uint32_t routine, block *b) {
  run_routine(((logic_engine *)core)->owner, core->cells, routine, b);
}

static void on_rest(engine *core, uint32_t island) {
  check_alarms(((logic_engine *)core)->owner, island, core->islands[island].time_s);
}

static logic_engine engine_of(logic *self) {
  logic_memory *memory = memory_of(self);
  logic_engine made = {{.code = &code,
                        .run = run_for_engine,
                        .on_rest = on_rest,
                        .cells = memory->cells,
                        .islands = memory->islands,
                        .queues = memory->queues,
                        .work = memory->work,
                        .tolerance = larger(self->tolerance, 1e-12)},
                       self};
  return made;
}

static bool initialise_blocks(logic *self) {
  logic_engine machine = engine_of(self);
  engine_status status = engine_start(&machine.core, self->time_s);
  return judge(self, status, machine.core.refusal);
}

static bool show(logic *self) {
  const logic_memory *memory = memory_of(self);
  self->has_event = false;
  for (uint32_t i = code.island_count; i > 0; i--) {
    self->has_event |= memory->islands[i - 1].has_event;
  }
  show_outputs(self, memory->cells);
  return true;
}

bool PUBLIC(prepare)(logic *self, double time_s) {
  return initialise(self, time_s) && show(self);
}

bool PUBLIC(advance)(logic *self, double time_s) {
  logic_engine machine = engine_of(self);
  cell *cells = machine.core.cells;
  if (!may_step(self, time_s) || !judge(self, engine_settle(&machine.core, false), NULL)) {
    return false;
  }
  check_alarms(self, code.island_count, self->time_s);
  if (time_s > self->time_s) {
    if (self->interpolates) {
      aim_inputs(self, cells, time_s);
    }
    if (!call_extensions(self, cells, time_s) ||
        !judge(self, engine_advance(&machine.core, time_s), NULL)) {
      return false;
    }
  }
  self->time_s = time_s;
  return show(self);
}

bool PUBLIC(settle)(logic *self) {
  logic_engine machine = engine_of(self);
  if (!may_step(self, self->time_s)) {
    return false;
  }
  check_alarms(self, code.island_count, self->time_s);
  return judge(self, engine_settle(&machine.core, take_inputs(self, machine.core.cells)), NULL) &&
         show(self);
}

bool PUBLIC(start)(logic *self, double time_s) {
  return PUBLIC(prepare)(self, time_s) && PUBLIC(settle)(self);
}

bool PUBLIC(step)(logic *self, double time_s) {
  return PUBLIC(advance)(self, time_s) && PUBLIC(settle)(self);
}
