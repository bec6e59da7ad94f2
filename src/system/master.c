// Models step one after another, so each sees what those before it made in the same step. Players
// step last: what they show at the start of a step is the input for all of it.
#include "system/master.h"

#include "base/number.h"
#include "base/observer.h"
#include "system/clock.h"

enum { MOST_STOPS_AT_ONE_TIME = 10000 };

typedef struct master {
  system_parts *parts;
  recorder *recorders;
  size_t recorder_count;
  step_clock clock;
  instant now;  // What all models have reached.
  const model *ended_by;
  bool has_event;
  bool has_begun;
  buffer *rows_before;  // For each recorder, its signals before an event.
  buffer row_after;
} master;

static costep_status blame(const model *culprit, double time_s, costep_status status,
                           costep_error *err) {
  return status == COSTEP_MODEL_FAILED ? costep_fail_within(err, status, "%s failed at t = %s s",
                                                            culprit->name, number_text(time_s).text)
                                       : status;
}

static void take_note(master *self, const model *each, const outcome *result) {
  self->has_event |= result->has_event;
  self->ended_by = result->has_ended && !self->ended_by ? each : self->ended_by;
}

static costep_status record_messages(master *self, instant time, costep_error *err) {
  for (size_t i = 0; i < self->recorder_count; i++) {
    TRY(recorder_add_messages(&self->recorders[i], time, err));
  }
  return COSTEP_OK;
}

static costep_status record_row(master *self, instant time, costep_error *err) {
  for (size_t i = 0; i < self->recorder_count; i++) {
    TRY(recorder_add_row(&self->recorders[i], time, err));
  }
  return COSTEP_OK;
}

static void remember_rows(master *self) {
  for (size_t i = 0; i < self->recorder_count; i++) {
    buffer_clear(&self->rows_before[i]);
    recorder_describe_row(&self->recorders[i], &self->rows_before[i]);
  }
}

static costep_status record_changed_rows(master *self, instant time, costep_error *err) {
  for (size_t i = 0; i < self->recorder_count; i++) {
    buffer_clear(&self->row_after);
    recorder_describe_row(&self->recorders[i], &self->row_after);
    TRY(buffer_status(&self->rows_before[i], err));
    TRY(buffer_status(&self->row_after, err));
    if (!bytes_equal(buffer_bytes(&self->rows_before[i]), buffer_bytes(&self->row_after))) {
      TRY(recorder_add_row(&self->recorders[i], time, err));
    }
  }
  return COSTEP_OK;
}

static costep_status update_model(master *self, model *each, double time_s, costep_error *err) {
  outcome result = {.reached_s = time_s};
  TRY(blame(each, time_s,
            each->methods->update ? each->methods->update(each, &result, err) : COSTEP_OK, err));
  take_note(self, each, &result);
  return COSTEP_OK;
}

// An event at the end of a step passes through the whole system.
static costep_status handle_event(master *self, costep_error *err) {
  const system_parts *parts = self->parts;
  remember_rows(self);
  for (size_t i = 0; i < parts->player_count; i++) {
    TRY(update_model(self, parts->players[i], self->now.s, err));
  }
  for (size_t i = 0; i < parts->component_count && !self->ended_by; i++) {
    TRY(update_model(self, parts->components[i].model, self->now.s, err));
  }
  self->has_event = false;
  TRY(record_messages(self, self->now, err));
  return record_changed_rows(self, self->now, err);
}

// One inside a step concerns only its model. It gets rows if there is no other model, whose values
// would be of another time.
static costep_status handle_inner_event(master *self, model *each, instant time,
                                        costep_error *err) {
  bool has_rows = self->parts->component_count == 1;
  TRY(has_rows && time.s > self->now.s ? record_row(self, time, err) : COSTEP_OK);
  self->now = has_rows ? time : self->now;
  remember_rows(self);
  TRY(update_model(self, each, time.s, err));
  TRY(record_messages(self, time, err));
  return has_rows ? record_changed_rows(self, time, err) : COSTEP_OK;
}

// Takes a model that returned early through the rest of the step.
static costep_status resume(master *self, model *each, outcome *result, costep_error *err) {
  span rest = self->clock.step;
  for (int stops = 0; !result->has_ended && !has_come(rest.to.s, result->reached_s); stops++) {
    stops = result->reached_s > rest.from.s ? 0 : stops;
    rest.from = instant_of_seconds(result->reached_s);
    rest.size_s = rest.to.s - rest.from.s;
    if (stops == MOST_STOPS_AT_ONE_TIME) {
      error_set(err, COSTEP_MODEL_FAILED, "it stopped %d times without time passing", stops);
      return blame(each, rest.from.s, COSTEP_MODEL_FAILED, err);
    }
    TRY(result->has_event ? handle_inner_event(self, each, rest.from, err) : COSTEP_OK);
    if (self->ended_by == each) {
      *result = (outcome){.reached_s = rest.from.s, .has_ended = true};
      break;
    }
    *result = (outcome){.reached_s = rest.to.s};
    TRY(blame(each, rest.from.s, each->methods->step(each, &rest, result, err), err));
  }
  return COSTEP_OK;
}

static inline costep_status step_model(master *self, model *each, outcome *result,
                                       costep_error *err) {
  const span *step = &self->clock.step;
  *result = (outcome){.reached_s = step->to.s};
  costep_status status = each->methods->step(each, step, result, err);
  if (status != COSTEP_OK) {
    return blame(each, step->from.s, status, err);
  }
  if (result->has_event || result->has_ended || result->reached_s < step->to.s) {
    TRY(resume(self, each, result, err));
    take_note(self, each, result);
  }
  return COSTEP_OK;
}

// The models after one that ends the run still get its last step, if it took any.
static costep_status take_step(master *self, costep_error *err) {
  const system_parts *parts = self->parts;
  instant reached = self->clock.step.to;
  outcome result;
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(step_model(self, parts->components[i].model, &result, err));
    if (result.has_ended && result.reached_s <= self->now.s) {
      return record_messages(self, self->now, err);
    }
    if (result.has_ended && parts->component_count == 1 && !has_come(reached.s, result.reached_s)) {
      reached = instant_of_seconds(result.reached_s);
    }
  }
  self->now = reached;
  // Before the players move on, since a model may hand back the very buffer that it was given.
  TRY(record_messages(self, reached, err));
  for (size_t i = 0; i < parts->player_count && !self->ended_by; i++) {
    TRY(step_model(self, parts->players[i], &result, err));
  }
  TRY(record_row(self, reached, err));
  return self->has_event && !self->ended_by ? handle_event(self, err) : COSTEP_OK;
}

static costep_status start_model(master *self, model *each, costep_error *err) {
  const experiment *plan = &self->clock.plan;
  outcome result = {.reached_s = plan->start.s};
  costep_status status = each->methods->start(each, plan, &result, err);
  take_note(self, each, &result);
  return status == COSTEP_MODEL_FAILED
             ? costep_fail_within(err, status, "%s failed while initialising, at t = %s s",
                                  each->name, number_text(plan->start.s).text)
             : status;
}

static costep_status start(master *self, costep_error *err) {
  system_parts *parts = self->parts;
  self->rows_before = ARENA_NEW(&parts->memory, buffer, self->recorder_count);
  TRY(self->rows_before ? clock_plan(&self->clock, parts, err) : costep_fail_memory(err));
  self->now = self->clock.plan.start;
  for (size_t i = 0; i < parts->player_count; i++) {
    TRY(start_model(self, parts->players[i], err));
  }
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(start_model(self, parts->components[i].model, err));
  }
  TRY(clock_begin(&self->clock, err));
  for (size_t i = 0; i < self->recorder_count; i++) {
    recorder_begin(&self->recorders[i]);
  }
  self->has_begun = true;
  return record_row(self, self->now, err);
}

static costep_status look_up(master *self, progress_ticker *ticker, costep_error *err) {
  for (size_t i = 0; i < self->recorder_count; i++) {
    TRY(recorder_flush(&self->recorders[i], err));
  }
  if (progress_report(ticker, clock_progress(&self->clock), NULL) != COSTEP_OK) {
    return costep_fail(err, COSTEP_INTERRUPTED, "interrupted at t = %s s",
                       number_text(self->now.s).text);
  }
  return COSTEP_OK;
}

static costep_status step_to_end(master *self, costep_error *err) {
  progress_ticker ticker = {.observer = self->parts->options.observer};
  while (!self->ended_by && clock_next(&self->clock)) {
    TRY(take_step(self, err));
    TRY(progress_due(&ticker) ? look_up(self, &ticker, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// The first failure is the one that is returned. Later ones are told to the observer.
static costep_status keep_first(master *self, costep_status first, costep_status later,
                                const costep_error *reason, costep_error *err) {
  if (later != COSTEP_OK && first != COSTEP_OK) {
    observer_log(self->parts->options.observer, COSTEP_ERROR, "%s", reason->message);
  } else if (later != COSTEP_OK) {
    return costep_fail(err, later, "%s", reason->message);
  }
  return first;
}

static costep_status finish_models(master *self, costep_status status, costep_error *err) {
  for (size_t i = 0; i < self->parts->component_count; i++) {
    model *each = self->parts->components[i].model;
    costep_error reason;
    costep_status later = each->methods->finish ? each->methods->finish(each, &reason) : COSTEP_OK;
    status = keep_first(self, status, blame(each, self->now.s, later, &reason), &reason, err);
  }
  return status;
}

static costep_status commit(master *self, costep_status status, bool *has_recorded,
                            costep_error *err) {
  *has_recorded = self->has_begun && (status == COSTEP_OK || status == COSTEP_MODEL_FAILED ||
                                      status == COSTEP_INTERRUPTED);
  for (size_t i = 0; *has_recorded && i < self->recorder_count; i++) {
    costep_error reason;
    costep_status later = recorder_commit(&self->recorders[i], &reason);
    *has_recorded = later == COSTEP_OK;
    status = keep_first(self, status, later, &reason, err);
  }
  return status;
}

costep_status master_run(system_parts *parts, recorder *recorders, size_t recorder_count,
                         costep_run_summary *summary, costep_error *err) {
  master self = {.parts = parts, .recorders = recorders, .recorder_count = recorder_count};
  costep_status status = start(&self, err);
  status = status == COSTEP_OK ? step_to_end(&self, err) : status;
  status = finish_models(&self, status, err);
  status = commit(&self, status, &summary->has_recorded, err);

  bool is_inside_step = self.clock.steps > 0 && self.now.s <= self.clock.step.from.s;
  summary->steps = self.clock.steps - is_inside_step;
  summary->start_s = self.clock.plan.start.s;
  summary->end_s = self.now.s;
  summary->ended_by = self.ended_by ? self.ended_by->name : NULL;
  for (size_t i = 0; self.rows_before && i < recorder_count; i++) {
    buffer_free(&self.rows_before[i]);
  }
  buffer_free(&self.row_after);
  return status;
}
