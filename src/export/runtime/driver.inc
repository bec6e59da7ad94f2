// Starting and stepping the logic. It comes after the generated code, which it calls.

enum { MOST_START_EXCHANGES = 20 };

typedef struct logic_memory {
  cell cells[CELL_COUNT];
#if !IS_SCANNED
  double work[WORK_COUNT];
  island_state islands[ISLAND_COUNT];
  queue_entry queues[QUEUE_COUNT * ISLAND_COUNT];
#endif
  bool has_warned[sizeof alarms / sizeof *alarms];
} logic_memory;

typedef char memory_must_fit[sizeof(logic_memory) <= sizeof(((logic *)0)->memory) ? 1 : -1];

static logic_memory *memory_of(logic *self) {
  return (logic_memory *)(void *)&self->memory;
}

// The number after the last island stands for the blocks that never change.
static void check_alarms(logic *self, uint32_t island, double time_s) {
  logic_memory *memory = memory_of(self);
  for (uint32_t i = first_alarms[island]; self->warn && i < first_alarms[island + 1]; i++) {
    bool is_on = memory->cells[alarms[i].place].integer != 0;
    if (is_on && !memory->has_warned[i]) {
      self->warn(self->context, time_s, alarms[i].name, alarms[i].text);
    }
    memory->has_warned[i] = is_on;
  }
}

static bool may_step(logic *self, double time_s) {
  if (!self->is_running) {
    return self->error ? false : fail(self, NULL, "the logic has not been started");
  }
  return (time_s >= self->time_s && time_s <= DBL_MAX) ||
         fail(self, NULL, "the time must be finite, and must not go back");
}

static bool judge(logic *self, engine_status status, const char *refusal) {
  if (status == ENGINE_REFUSED) {
    return fail(self, self->error_place, refusal);
  }
  return status == ENGINE_OK ||
         fail(self, status == ENGINE_STALLED ? NULL : LOOP_BLOCKS, engine_failure_text(status));
}

static bool initialise_blocks(logic *self);

// Extension blocks start from the logic's values, and the logic from theirs.
static bool initialise(logic *self, double time_s) {
  cell *cells = memory_of(self)->cells;
  self->error = self->error_place = NULL;
  self->is_running = true;
  self->time_s = time_s;
  for (int exchange = 0; may_step(self, time_s); exchange++) {
    memset(&self->memory, 0, sizeof self->memory);
    (void)take_inputs(self, cells);
    if (!set_parameters(self, cells) || !initialise_blocks(self)) {
      return false;
    }
    if (exchange == MOST_START_EXCHANGES || !call_extensions(self, cells, time_s) ||
        !take_inputs(self, cells)) {
      break;
    }
  }
  return self->is_running;
}
