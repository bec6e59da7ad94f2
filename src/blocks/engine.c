// Initialisation, event iteration and scans: everything that happens at one instant.
#include "engine.h"

// Runs the island until no block asks for another round. `last` is what the last round collected.
static engine_status iterate(engine *self, const program_island *island, block_phase phase,
                             double time_s, block *last) {
  for (uint32_t round = 1;; round++) {
    *last = engine_moment(self, phase, time_s, 0);
    self->run(self, island->round, last);
    if (last->refusal) {
      self->refusal = last->refusal;
      return ENGINE_REFUSED;
    }
    if (!last->is_unsettled || round == MOST_ROUNDS) {
      return last->is_unsettled ? ENGINE_UNSETTLED : ENGINE_OK;
    }
  }
}

engine_status engine_start(engine *self, double time_s) {
  const island_state first = {.time_s = time_s,
                              .step_s = HUGE_VAL,
                              .end_s = time_s,
                              .shown_s = time_s,
                              .last_crossing_s = -HUGE_VAL,
                              .second_s = time_s,
                              .has_event = true};
  block last;
  const program_island constants = {.round = self->code->constants};
  engine_status status = iterate(self, &constants, BLOCK_START, time_s, &last);
  for (uint32_t i = 0; i < self->code->island_count && status == ENGINE_OK; i++) {
    self->islands[i] = first;
    self->failed_island = i;
    status = iterate(self, &self->code->islands[i], BLOCK_START, time_s, &last);
  }
  return status;
}

void engine_scan(engine *self, double time_s) {
  block b = engine_moment(self, BLOCK_ROUND, time_s, time_s - self->islands->time_s);
  self->islands->time_s = time_s;
  self->run(self, self->code->islands->round, &b);
}

engine_status island_settle(engine *self, uint32_t island) {
  island_state *state = &self->islands[island];
  block last;
  engine_status status =
      iterate(self, &self->code->islands[island], BLOCK_ROUND, state->time_s, &last);
  state->deadline_s = last.deadline_s;
  state->pace_s = last.pace_s;
  state->has_event = state->is_flowing = false;
  return status == ENGINE_OK ? status : engine_fail(self, island, status);
}

engine_status engine_settle(engine *self, bool has_input_jumped) {
  engine_status status = ENGINE_OK;
  for (uint32_t i = 0; i < self->code->island_count && status == ENGINE_OK; i++) {
    status = has_input_jumped || self->islands[i].has_event ? island_settle(self, i) : ENGINE_OK;
  }
  return status;
}

static engine_status island_advance(engine *self, uint32_t island, double time_s) {
  const island_state *state = &self->islands[island];
  engine_status status = ENGINE_OK;
  while (status == ENGINE_OK && state->time_s < time_s) {
    status = state->has_event ? island_settle(self, island) : ENGINE_OK;
    status = status == ENGINE_OK ? island_plan(self, island, time_s) : status;
    if (status == ENGINE_OK) {
      island_commit(self, island);
    }
  }
  return status;
}

engine_status engine_advance(engine *self, double time_s) {
  engine_status status = ENGINE_OK;
  for (uint32_t i = 0; i < self->code->island_count && status == ENGINE_OK; i++) {
    status = island_advance(self, i, time_s);
  }
  return status;
}
