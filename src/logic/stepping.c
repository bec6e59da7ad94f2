// Taking logic through the steps of a run.
//
// An event inside the run's step is handled at once, and the master hears of it only if it changes
// what a port shows.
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

static bool take_all_inputs(const logic_model *self) {
  bool has_jumped = logic_take_inputs(self);
  return (self->extension_count > 0 && extensions_take_outputs(self)) || has_jumped;
}

static costep_status settle_all(logic_model *self, costep_error *err) {
  return judge(self, engine_settle(&self->machine.core, take_all_inputs(self)), err);
}

// The ports take the values from before an event.
static void on_arrival(engine *core, uint32_t island) {
  logic_model *self = logic_of_engine(core);
  logic_show(self, self->watches[island].shown);
}

static void on_rest(engine *core, uint32_t island) {
  logic_model *self = logic_of_engine(core);
  self->has_hidden_event |= logic_has_news(self, self->watches[island].shown);
  logic_check_alarms(self, island);
}

static void watch_islands(logic_model *self) {
  self->machine.core.now_s = self->now_s;
  self->machine.core.on_arrival = on_arrival;
  self->machine.core.on_rest = on_rest;
  for (uint32_t i = 0; i < island_count(self); i++) {
    island_at(self, i)->is_watched = self->watches[i].shown.count > 0;
  }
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
  TRY(logic_list_taps(self, err));
  TRY(initialise(self, err));
  self->is_initialised = true;
  if (self->compiled.code.is_scanned) {
    engine_scan(&self->machine.core, self->now_s);
    logic_check_alarms(self, 0);
  } else {
    watch_islands(self);
    TRY(settle_all(self, err));
  }
  logic_check_alarms(self, island_count(self));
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

// Events

static void show_the_others(logic_model *self) {
  for (uint32_t i = 0; i < island_count(self); i++) {
    if (island_at(self, i)->is_watched && island_at(self, i)->queue == QUEUE_PLANNED) {
      island_show(&self->machine.core, i, self->now_s);
      logic_show(self, self->watches[i].shown);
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

// Stops at the first event that a port shows, or else at the end of the run's step.
static costep_status move_islands(logic_model *self, costep_error *err) {
  engine *core = &self->machine.core;
  for (bool is_there = false; !is_there;) {
    TRY(judge(self, engine_move(core, &is_there), err));
    self->now_s = core->now_s;
    // What is within rounding of the limit belongs to the step's last row.
    self->has_hidden_event &= !has_come(core->limit_s, self->now_s);
    if (self->has_hidden_event) {
      show_the_others(self);
      break;
    }
    TRY(!is_there && progress_due(&self->ticker) ? report_progress(self, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status begin_step(logic_model *self, const span *time, costep_error *err) {
  TRY(settle_all(self, err));
  TRY(extensions_step(self, time, err));
  self->has_hidden_event = logic_has_news(self, self->shown);
  self->is_inside_step = true;
  engine_aim(&self->machine.core, time->to.s);
  return COSTEP_OK;
}

static void end_step(logic_model *self, outcome *result) {
  self->is_inside_step = false;
  result->has_event = extensions_have_news(self);
  result->has_ended = self->has_ended;
  for (uint32_t i = 0; i < island_count(self); i++) {
    result->has_event |= island_at(self, i)->has_event;
  }
  show_all(self);
}

costep_status logic_step(model *base, const span *time, outcome *result, costep_error *err) {
  logic_model *self = (logic_model *)base;
  TRY(self->is_inside_step ? COSTEP_OK : begin_step(self, time, err));
  TRY(self->has_hidden_event ? COSTEP_OK : move_islands(self, err));
  if (self->has_hidden_event) {
    result->has_event = true;
    bool is_at_once = self->now_s - time->from.s <= time_resolution(self->now_s);
    result->reached_s = is_at_once ? time->from.s : logic_rounded_time(self->now_s);
  } else {
    end_step(self, result);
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
