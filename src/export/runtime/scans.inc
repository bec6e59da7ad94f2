// Logic that is scanned: one pass over all blocks in each step.

static block moment_of(const logic *self, block_phase phase, double lead_s) {
  const engine core = {.code = &code};
  return engine_moment(&core, phase, self->time_s, lead_s);
}

static bool initialise_routine(logic *self, uint32_t routine) {
  for (uint32_t round = 0; round < MOST_ROUNDS; round++) {
    block b = moment_of(self, BLOCK_START, 0);
    run_routine(self, memory_of(self)->cells, routine, &b);
    if (b.refusal || !b.is_unsettled) {
      return judge(self, b.refusal ? ENGINE_REFUSED : ENGINE_OK, b.refusal);
    }
  }
  return judge(self, ENGINE_UNSETTLED, NULL);
}

static bool initialise_blocks(logic *self) {
  return initialise_routine(self, CONSTANT_ROUTINE) && initialise_routine(self, SCAN_ROUTINE);
}

static bool scan(logic *self, double time_s) {
  cell *cells = memory_of(self)->cells;
  double lead_s = time_s - self->time_s;
  self->time_s = time_s;
  (void)take_inputs(self, cells);
  block b = moment_of(self, BLOCK_ROUND, lead_s);
  run_scan(self, cells, &b);
  show_outputs(self, cells);
  check_alarms(self, 0, time_s);
  check_alarms(self, 1, time_s);
  return true;
}

bool PUBLIC(start)(logic *self, double time_s) {
  return initialise(self, time_s) && scan(self, time_s);
}

bool PUBLIC(step)(logic *self, double time_s) {
  return may_step(self, time_s) && call_extensions(self, memory_of(self)->cells, time_s) &&
         scan(self, time_s);
}
