// Taking logic through the steps of a run.
//
// Islands move in the order in which their own steps end. An event inside the run's step is handled
// at once, and the master hears of it only if it changes what a port shows.
#include "base/number.h"
#include "logic/running.h"

#define DEFAULT_TOLERANCE 1e-6
#define LEAST_TOLERANCE 1e-12

enum { MOST_START_EXCHANGES = 20 };

static uint32_t island_count(const logic_model *self) {
  return self->compiled.code.island_count;
}

static island_state *island_at(const logic_model *self, uint32_t island) {
  return &self->machine.core.islands[island];
}

static costep_status judge(logic_model *self, engine_status status, costep_error *err) {
  return status == ENGINE_OK ? COSTEP_OK : logic_explain(self, status, err);
}

static void show_all(logic_model *self) {
  logic_show(self, self->shown);
  logic_check_numbers(self);
}

static void check_all_alarms(logic_model *self) {
  for (uint32_t i = 0; i <= island_count(self); i++) {
    logic_check_alarms(self, i);
  }
}

static bool take_all_inputs(const logic_model *self) {
  bool has_jumped = logic_take_inputs(self);
  return (self->extension_count > 0 && extensions_take_outputs(self)) || has_jumped;
}

static costep_status settle_all(logic_model *self, costep_error *err) {
  bool has_jumped = take_all_inputs(self);
  for (uint32_t i = 0; i < island_count(self); i++) {
    if (has_jumped || island_at(self, i)->has_event) {
      TRY(judge(self, island_settle(&self->machine.core, i), err));
      logic_check_alarms(self, i);
    }
  }
  return COSTEP_OK;
}

// The start

// Extension blocks start from the logic's values, and the logic from theirs.
static costep_status initialise(logic_model *self, costep_error *err) {
  bool has_news = true;
  for (int exchange = 0; has_news; exchange++) {
    if (exchange > 0) {
      interpreter_reset(&self->machine);
    }
    (void)take_all_inputs(self);
    TRY(judge(self, engine_start(&self->machine.core, self->now_s), err));
    has_news = false;
    TRY(exchange < MOST_START_EXCHANGES ? extensions_start(self, &has_news, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

costep_status logic_start(model *base, const experiment *plan, outcome *result, costep_error *err) {
  logic_model *self = (logic_model *)base;
  double tolerance = plan->tolerance > 0   ? plan->tolerance
                     : base->tolerance > 0 ? base->tolerance
                                           : DEFAULT_TOLERANCE;
  self->machine.core.tolerance = larger(tolerance, LEAST_TOLERANCE);
  self->plan = *plan;
  self->now_s = plan->start.s;
  self->queue = ARENA_NEW(&base->memory, uint32_t, island_count(self));
  TRY(self->queue ? logic_list_taps(self, err) : costep_fail_memory(err));
  TRY(initialise(self, err));
  self->is_initialised = true;
  if (self->compiled.code.is_scanned) {
    engine_scan(&self->machine.core, self->now_s);
  } else {
    TRY(settle_all(self, err));
  }
  check_all_alarms(self);
  show_all(self);
  result->has_ended = self->has_ended;
  return COSTEP_OK;
}

// Scans

costep_status logic_scan(model *base, const span *time, outcome *result, costep_error *err) {
  logic_model *self = (logic_model *)base;
  if (self->extension_count > 0) {
    TRY(extensions_step(self, time, err));
    result->has_ended = self->has_ended;
  }
  self->now_s = time->to.s;
  (void)take_all_inputs(self);
  engine_scan(&self->machine.core, self->now_s);
  logic_check_alarms(self, 0);
  show_all(self);
  return COSTEP_OK;
}

// The queue of islands

static bool ends_before(const logic_model *self, uint32_t a, uint32_t b) {
  double a_s = island_at(self, a)->end_s;
  double b_s = island_at(self, b)->end_s;
  return a_s < b_s || (a_s == b_s && a < b);
}

// Takes in the island that follows the heap.
static void queue_grow(logic_model *self) {
  uint32_t at = self->queued++;
  uint32_t added = self->queue[at];
  for (; at > 0 && ends_before(self, added, self->queue[(at - 1) / 2]); at = (at - 1) / 2) {
    self->queue[at] = self->queue[(at - 1) / 2];
  }
  self->queue[at] = added;
}

// Moves the earliest island to just behind the heap, and returns it.
static uint32_t queue_shrink(logic_model *self) {
  uint32_t *queue = self->queue;
  uint32_t earliest = queue[0];
  uint32_t moved = queue[--self->queued];
  uint32_t at = 0;
  for (uint32_t child = 1; child < self->queued; at = child, child = 2 * at + 1) {
    child += child + 1 < self->queued && ends_before(self, queue[child + 1], queue[child]);
    if (!ends_before(self, queue[child], moved)) {
      break;
    }
    queue[at] = queue[child];
  }
  queue[at] = moved;
  queue[self->queued] = earliest;
  return earliest;
}

// Events

// Moves the islands whose steps end first, and handles their events. They leave the heap.
static costep_status move_earliest(logic_model *self, double limit_s, costep_error *err) {
  engine *core = &self->machine.core;
  self->now_s = island_at(self, self->queue[0])->end_s;
  double reach_s = self->now_s + time_resolution(self->now_s);
  while (self->queued > 0 && island_at(self, self->queue[0])->end_s <= reach_s &&
         island_at(self, self->queue[0])->end_s < limit_s) {
    uint32_t island = queue_shrink(self);
    island_commit(core, island);
    logic_show(self, self->watches[island].shown);
    if (island_at(self, island)->has_event) {
      TRY(judge(self, island_settle(core, island), err));
      self->has_hidden_event |= logic_has_news(self, self->watches[island].shown);
    }
    logic_check_alarms(self, island);
  }
  return COSTEP_OK;
}

static void show_the_others(logic_model *self) {
  for (uint32_t i = 0; i < self->queued; i++) {
    tap_list shown = self->watches[self->queue[i]].shown;
    if (shown.count > 0) {
      island_show(&self->machine.core, self->queue[i], self->now_s);
      logic_show(self, shown);
    }
  }
  logic_show(self, self->watches[island_count(self)].shown);
}

static costep_status report_progress(logic_model *self, costep_error *err) {
  double fraction = (self->now_s - self->plan.start.s) / (self->plan.stop_s - self->plan.start.s);
  return progress_report(&self->ticker, fraction >= 0 ? fraction : -1, NULL) == COSTEP_OK
             ? COSTEP_OK
             : costep_fail(err, COSTEP_INTERRUPTED, "interrupted at t = %s s",
                           number_text(self->now_s).text);
}

// An island that no port shows need not wait for the others, and keeps its cells in the cache.
static costep_status plan_island(logic_model *self, uint32_t island, double limit_s,
                                 costep_error *err) {
  engine *core = &self->machine.core;
  const island_state *state = island_at(self, island);
  for (;;) {
    TRY(judge(self, island_plan(core, island, limit_s), err));
    if (self->watches[island].shown.count > 0 || state->end_s >= limit_s) {
      return COSTEP_OK;
    }
    island_commit(core, island);
    TRY(state->has_event ? judge(self, island_settle(core, island), err) : COSTEP_OK);
    logic_check_alarms(self, island);
    TRY(progress_due(&self->ticker) ? report_progress(self, err) : COSTEP_OK);
  }
}

// Stops at the first event that a port shows, or when every island has planned up to the limit.
static costep_status move_islands(logic_model *self, double limit_s, costep_error *err) {
  for (;;) {
    while (self->queued < island_count(self)) {
      TRY(plan_island(self, self->queue[self->queued], limit_s, err));
      queue_grow(self);
    }
    if (self->queued == 0 || island_at(self, self->queue[0])->end_s >= limit_s) {
      return COSTEP_OK;
    }
    TRY(move_earliest(self, limit_s, err));
    // What is within rounding of the limit belongs to the step's last row.
    self->has_hidden_event &= !has_come(limit_s, self->now_s);
    if (self->has_hidden_event) {
      show_the_others(self);
      return COSTEP_OK;
    }
    TRY(progress_due(&self->ticker) ? report_progress(self, err) : COSTEP_OK);
  }
}

static costep_status begin_step(logic_model *self, const span *time, costep_error *err) {
  TRY(settle_all(self, err));
  TRY(extensions_step(self, time, err));
  self->has_hidden_event = logic_has_news(self, self->shown);
  self->is_inside_step = true;
  self->queued = 0;
  for (uint32_t i = 0; i < island_count(self); i++) {
    self->queue[i] = i;
  }
  return COSTEP_OK;
}

static void end_step(logic_model *self, double time_s, outcome *result) {
  self->now_s = time_s;
  self->is_inside_step = false;
  result->has_event = extensions_have_news(self);
  result->has_ended = self->has_ended;
  for (uint32_t i = 0; i < island_count(self); i++) {
    island_commit(&self->machine.core, i);
    result->has_event |= island_at(self, i)->has_event;
  }
  check_all_alarms(self);
  show_all(self);
}

costep_status logic_step(model *base, const span *time, outcome *result, costep_error *err) {
  logic_model *self = (logic_model *)base;
  TRY(self->is_inside_step ? COSTEP_OK : begin_step(self, time, err));
  TRY(self->has_hidden_event ? COSTEP_OK : move_islands(self, time->to.s, err));
  if (self->has_hidden_event) {
    result->has_event = true;
    bool is_at_once = self->now_s - time->from.s <= time_resolution(self->now_s);
    result->reached_s = is_at_once ? time->from.s : logic_rounded_time(self->now_s);
  } else {
    end_step(self, time->to.s, result);
  }
  return COSTEP_OK;
}

costep_status logic_update(model *base, outcome *result, costep_error *err) {
  (void)result;
  logic_model *self = (logic_model *)base;
  TRY(self->is_inside_step ? COSTEP_OK : settle_all(self, err));
  self->has_hidden_event = false;
  show_all(self);
  return COSTEP_OK;
}
