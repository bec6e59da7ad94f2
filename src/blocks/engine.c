// Taking islands through time together: their steps in the order in which they end, and the rounds
// of each event.
//
// A round gives what running every block once would give. But a block that has settled gives the
// same again, so only the islands that have an event run, and those whose inputs they change.
#include "queue.h"

#include <string.h>

static const program_island *shape_of(const engine *self, uint32_t island) {
  return &self->code->islands[island];
}

static engine_status engine_fail(engine *self, uint32_t island, engine_status status) {
  self->failed_island = island;
  return status;
}

// Queues the island for a round, from one of its stretches on.
static void begin_round(engine *self, uint32_t island, uint32_t round, uint32_t stretch) {
  island_state *state = &self->islands[island];
  state->stretch = shape_of(self, island)->stretches.first + stretch;
  state->deadline_s = state->pace_s = HUGE_VAL;
  state->is_unsettled = stretch > 0;  // Only a whole round collects all deadlines.
  state->has_event = state->is_flowing = false;
  enqueue(self, QUEUE_AWAKE, island, round, self->code->stretches[state->stretch].rank);
}

// Ends the island's step at that time, unless that has happened. Its followers need the step, and
// so come first.
static void arrive(engine *self, uint32_t island, double time_s) {
  const program_island *shape = shape_of(self, island);
  island_state *state = &self->islands[island];
  if (state->queue != QUEUE_PLANNED) {
    return;
  }
  for (uint32_t i = 0; shape->leads && i < shape->links.count; i++) {
    uint32_t reader = self->code->links[shape->links.first + i].island;
    if (shape_of(self, reader)->feeds.count > 0) {
      arrive(self, reader, time_s);
    }
  }
  island_commit(self, island, time_s);
  if (self->on_arrival) {
    self->on_arrival(self, island);
  }
  if (state->has_event && state->time_s < self->limit_s) {
    begin_round(self, island, self->round + 1, 0);
  } else {
    enqueue(self, QUEUE_MOVED, island, 0, 0);
  }
}

// Rounds

// Lets the island join the present round, after the stretches of that rank.
static void wake(engine *self, uint32_t island, uint32_t rank) {
  const island_state *state = &self->islands[island];
  if (state->queue == QUEUE_AWAKE &&
      queue_entries(self, QUEUE_AWAKE)[state->position].key == self->round) {
    return;
  }
  const program_stretch *own = self->code->stretches + shape_of(self, island)->stretches.first;
  uint32_t stretch = 0;
  while (own[stretch].rank <= rank) {
    stretch++;
  }
  begin_round(self, island, self->round, stretch);
}

// Hands on the outputs that have changed. A reader comes to that time with the old value.
static void publish(engine *self, const program_stretch *stretch, double time_s) {
  for (uint32_t i = 0; i < stretch->links.count;) {
    const program_link *bundle = &self->code->links[stretch->links.first + i];
    cell *cells = self->cells;
    uint64_t made;
    uint64_t copied;
    memcpy(&made, &cells[bundle->from], sizeof made);
    memcpy(&copied, &cells[bundle->to], sizeof copied);
    for (uint32_t j = 0; made != copied && j < bundle->bundle; j++) {
      arrive(self, bundle[j].island, time_s);
      memcpy(&cells[bundle[j].to], &made, sizeof made);
      wake(self, bundle[j].island, stretch->rank);
    }
    i += bundle->bundle;
  }
}

static engine_status run_stretch(engine *self, uint32_t island, block_phase phase) {
  island_state *state = &self->islands[island];
  program_range stretches = shape_of(self, island)->stretches;
  const program_stretch *stretch = &self->code->stretches[state->stretch];
  block b = engine_moment(self, phase, state->time_s, 0);
  self->run(self, stretch->routine, &b);
  if (b.refusal) {
    self->refusal = b.refusal;
    return ENGINE_REFUSED;
  }
  state->deadline_s = smaller(state->deadline_s, b.deadline_s);
  state->pace_s = smaller(state->pace_s, b.pace_s);
  state->is_unsettled |= b.is_unsettled;
  publish(self, stretch, state->time_s);
  if (++state->stretch < stretches.first + stretches.count) {
    enqueue(self, QUEUE_AWAKE, island, self->round, stretch[1].rank);
  } else if (state->is_unsettled) {
    begin_round(self, island, self->round + 1, 0);
  } else {
    enqueue(self, QUEUE_MOVED, island, 0, 0);
  }
  return ENGINE_OK;
}

engine_status engine_iterate(engine *self, block_phase phase, uint32_t last_round) {
  engine_status status = ENGINE_OK;
  while (status == ENGINE_OK && self->queued[QUEUE_AWAKE] > 0) {
    const queue_entry *next = queue_entries(self, QUEUE_AWAKE);
    self->round = (uint32_t)next->key;
    status = self->round <= last_round ? run_stretch(self, next->island, phase)
                                       : engine_fail(self, next->island, ENGINE_UNSETTLED);
  }
  self->round = 0;
  return status;
}

// Handles the event of the islands that are awake. Afterwards all that have moved want a new plan.
static engine_status finish_move(engine *self) {
  engine_status status = engine_iterate(self, BLOCK_ROUND, MOST_ROUNDS);
  while (status != ENGINE_UNSETTLED && self->queued[QUEUE_MOVED] > 0) {
    uint32_t island = queue_entries(self, QUEUE_MOVED)->island;
    const island_state *state = &self->islands[island];
    enqueue(self, QUEUE_UNPLANNED, island, !shape_of(self, island)->leads, 0);
    if (self->on_rest) {
      self->on_rest(self, island);
    }
    if (state->burst >= MOST_EVENTS_IN_A_BURST) {
      status = engine_fail(self, island, ENGINE_CHATTERING);
    } else if (state->steps > MOST_STEPS_IN_A_SECOND && status == ENGINE_OK) {
      status = engine_fail(self, island, ENGINE_STALLED);
    }
  }
  return status;
}

engine_status engine_start(engine *self, double time_s) {
  const island_state first = {.time_s = time_s,
                              .step_s = HUGE_VAL,
                              .end_s = time_s,
                              .shown_s = time_s,
                              .last_crossing_s = -HUGE_VAL,
                              .second_s = time_s};
  block b = engine_moment(self, BLOCK_START, time_s, 0);
  self->run(self, CONSTANT_ROUTINE, &b);
  if (b.refusal) {
    self->refusal = b.refusal;
    return ENGINE_REFUSED;
  }
  queues_clear(self);
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    self->islands[i] = first;
    self->islands[i].queue = QUEUE_COUNT;
    begin_round(self, i, 1, 0);
  }
  engine_status status = engine_iterate(self, BLOCK_START, MOST_ROUNDS);
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    self->islands[i].has_event = true;
  }
  return status;
}

void engine_scan(engine *self, double time_s) {
  block b = engine_moment(self, BLOCK_ROUND, time_s, time_s - self->islands->time_s);
  self->islands->time_s = time_s;
  self->run(self, SCAN_ROUTINE, &b);
}

engine_status engine_settle(engine *self, bool has_input_jumped) {
  queues_clear(self);
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    if (has_input_jumped || self->islands[i].has_event) {
      begin_round(self, i, 1, 0);
    }
  }
  return finish_move(self);
}

// Steps

void engine_aim(engine *self, double time_s) {
  self->limit_s = time_s;
  queues_clear(self);
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    enqueue(self, QUEUE_UNPLANNED, i, !shape_of(self, i)->leads, 0);
  }
}

static engine_status plan(engine *self, uint32_t island) {
  island_state *state = &self->islands[island];
  program_range feeds = shape_of(self, island)->feeds;
  double limit_s = self->limit_s;
  for (uint32_t i = 0; i < feeds.count; i++) {
    limit_s = smaller(self->islands[self->code->feeds[feeds.first + i].island].end_s, limit_s);
  }
  // Rounding may have put it at the limit already, or ahead of its leader.
  if (state->time_s < limit_s && !island_plan(self, island, limit_s)) {
    return engine_fail(self, island, ENGINE_DIVERGED);
  }
  enqueue(self, QUEUE_PLANNED, island, state->end_s, 0);
  return ENGINE_OK;
}

// Steps that end within rounding of each other end in one event. That is measured from the first
// linked island among them, so that the others make no difference.
static void arrive_earliest(engine *self) {
  const queue_entry *next = queue_entries(self, QUEUE_PLANNED);
  double from_s = self->now_s = next->key;
  bool has_linked = false;
  while (self->queued[QUEUE_PLANNED] > 0 && next->key < self->limit_s &&
         next->key <= from_s + time_resolution(from_s)) {
    if (!has_linked && shape_of(self, next->island)->is_linked) {
      has_linked = true;
      from_s = next->key;
    }
    arrive(self, next->island, next->key);
  }
}

engine_status engine_move(engine *self, bool *is_there) {
  *is_there = false;
  while (self->queued[QUEUE_UNPLANNED] > 0) {
    uint32_t island = queue_entries(self, QUEUE_UNPLANNED)->island;
    const island_state *state = &self->islands[island];
    engine_status status = plan(self, island);
    if (status != ENGINE_OK) {
      return status;
    }
    // One that nobody waits for runs ahead, while its cells are in the cache.
    if (!shape_of(self, island)->is_linked && !state->is_watched && state->end_s < self->limit_s) {
      arrive(self, island, state->end_s);
      return finish_move(self);
    }
  }
  *is_there =
      self->queued[QUEUE_PLANNED] == 0 || queue_entries(self, QUEUE_PLANNED)->key >= self->limit_s;
  if (!*is_there) {
    arrive_earliest(self);
    return finish_move(self);
  }
  self->now_s = self->limit_s;
  for (uint32_t i = 0; i < self->code->island_count; i++) {
    arrive(self, i, self->limit_s);
  }
  return finish_move(self);
}

engine_status engine_advance(engine *self, double time_s) {
  engine_status status = ENGINE_OK;
  engine_aim(self, time_s);
  for (bool is_there = false; status == ENGINE_OK && !is_there;) {
    status = engine_move(self, &is_there);
  }
  return status;
}
