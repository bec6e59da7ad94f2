#include "fmi/events.h"

#include <math.h>

#include "fmi/clocks.h"
#include "fmi/exchange.h"

enum { MOST_PASSES = 10000 };

struct fmu_events {
  fmi_transfer discrete_inputs;
  buffer inputs_then;  // A record of them at the last event. Empty at first, so all count as new.
  buffer inputs_now;
  fmu_clocks clocks;
  double now_s;
  double stop_s;  // NAN if it is not known.
  double next_event_s;
  bool is_pending;
};

static costep_status run_pass(fmu *self, fmi_event_news *news, costep_error *err) {
  struct fmu_events *events = self->events;
  TRY(clocks_tick(&events->clocks, self, events->now_s, err));
  TRY(fmi_update_discrete_states(self->instance, news, err));
  TRY(news->ends_run ? COSTEP_OK : clocks_schedule(&events->clocks, self, events->now_s, err));
  // Only a solver can take a step that is as short as a rounding error.
  bool is_past = self->exchange ? news->next_event_s <= events->now_s
                                : has_come(news->next_event_s, events->now_s);
  double next_tick_s = clocks_next_tick_s(&events->clocks);
  events->next_event_s = fmin(is_past ? INFINITY : news->next_event_s, next_tick_s);
  news->needs_another_pass |= has_come(next_tick_s, events->now_s);
  return COSTEP_OK;
}

// From event mode back to where time passes.
static costep_status settle(fmu *self, outcome *result, costep_error *err) {
  fmi_event_news news = {.needs_another_pass = true};
  for (int pass = 0; news.needs_another_pass && !news.ends_run; pass++) {
    if (pass == MOST_PASSES) {
      return costep_fail(err, COSTEP_MODEL_FAILED, "an event did not settle in %d passes", pass);
    }
    TRY(run_pass(self, &news, err));
  }
  self->events->is_pending = false;
  result->has_ended = news.ends_run;
  TRY(fmi_transfer_get(&self->outputs, self->instance, READ_CHANGES, err));
  if (news.ends_run) {
    return COSTEP_OK;
  }
  TRY(fmi_leave_event_mode(self->instance, err));
  return self->exchange ? exchange_resume(self, err) : COSTEP_OK;
}

static costep_status set_continuous_inputs(fmu *self, costep_error *err) {
  return self->exchange
             ? fmi_transfer_set_at(&self->inputs, self->instance, self->events->now_s, err)
             : fmi_transfer_set(&self->inputs, self->instance, err);
}

// For a solver, a continuous input that jumps is an event too.
static costep_status find_input_changes(fmu *self, bool *changed, costep_error *err) {
  struct fmu_events *events = self->events;
  buffer_clear(&events->inputs_now);
  fmi_transfer_record(&events->discrete_inputs, &events->inputs_now);
  TRY(buffer_status(&events->inputs_now, err));
  *changed = !bytes_equal(buffer_bytes(&events->inputs_now), buffer_bytes(&events->inputs_then));
  buffer older = events->inputs_then;
  events->inputs_then = events->inputs_now;
  events->inputs_now = older;
  *changed |= clocks_are_triggered(&events->clocks);
  *changed |= self->exchange && fmi_transfer_has_jumped(&self->inputs, events->now_s);
  return COSTEP_OK;
}

costep_status fmu_events_update(fmu *self, outcome *result, costep_error *err) {
  bool inputs_changed = false;
  TRY(find_input_changes(self, &inputs_changed, err));
  if (!inputs_changed && !self->events->is_pending && !result->has_event) {
    return COSTEP_OK;
  }
  result->has_event = false;
  TRY(fmi_enter_event_mode(self->instance, err));
  TRY(set_continuous_inputs(self, err));
  TRY(fmi_transfer_set(&self->events->discrete_inputs, self->instance, err));
  return settle(self, result, err);
}

// The FMU adds the size to the start, and that sum must not be rounded to just before an event.
static double size_to_reach(double from_s, double event_s) {
  double size_s = event_s - from_s;
  return from_s + size_s < event_s ? nextafter(size_s, INFINITY) : size_s;
}

static costep_status do_step(fmu *self, const span *time, outcome *result, costep_error *err) {
  struct fmu_events *events = self->events;
  double event_s = self->model.needs_equal_steps ? INFINITY : events->next_event_s;
  double size_s = time->size_s;
  if (!has_come(time->to.s, event_s)) {
    result->reached_s = event_s;
    size_s = size_to_reach(time->from.s, event_s);
  } else if (has_come(event_s, time->to.s) && time->from.s + size_s < event_s &&
             !(event_s > events->stop_s)) {
    size_s = size_to_reach(time->from.s, event_s);
  }
  TRY(set_continuous_inputs(self, err));
  TRY(fmi_do_step(self->instance, time->from.s, size_s, result, err));
  events->now_s = result->reached_s;
  return COSTEP_OK;
}

costep_status fmu_events_step(fmu *self, const span *time, outcome *result, costep_error *err) {
  struct fmu_events *events = self->events;
  TRY(fmu_events_update(self, result, err));
  if (result->has_ended) {
    result->reached_s = time->from.s;
    return COSTEP_OK;
  }
  clocks_lower(&events->clocks);
  TRY(self->exchange
          ? exchange_advance(self, time, events->next_event_s, &events->now_s, result, err)
          : do_step(self, time, result, err));
  result->has_event |= has_come(events->next_event_s, events->now_s);
  events->is_pending = result->has_event;
  bool is_whole = has_come(time->to.s, events->now_s);
  return fmi_transfer_get(&self->outputs, self->instance, is_whole ? READ_COPIED : READ_CHANGES,
                          err);
}

static bool is_discrete_input(const fmu_port *each) {
  return each->port.source && port_is_connectable(&each->port) && !each->port.is_continuous &&
         !fmu_port_needs_event(each);
}

costep_status fmu_events_prepare(fmu *self, const experiment *plan, costep_error *err) {
  struct fmu_events *events = self->events = ARENA_NEW(&self->model.memory, struct fmu_events, 1);
  if (!events) {
    return costep_fail_memory(err);
  }
  events->now_s = plan->start.s;
  events->stop_s = plan->stop_s;
  TRY(fmu_plan(self, &events->discrete_inputs, is_discrete_input, err));
  return clocks_prepare(&events->clocks, self, plan->start.s, err);
}

costep_status fmu_events_start(fmu *self, outcome *result, costep_error *err) {
  TRY(set_continuous_inputs(self, err));
  return settle(self, result, err);
}

void fmu_events_free(struct fmu_events *events) {
  if (events) {
    buffer_free(&events->inputs_then);
    buffer_free(&events->inputs_now);
  }
}
