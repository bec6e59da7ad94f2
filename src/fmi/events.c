#include "fmi/events.h"

#include <math.h>

enum { MOST_PASSES = 10000 };

typedef struct fmu_clock {
  fmu_port *port;
  fmi_transfer inputs;  // The variables that it clocks.
  fmi_transfer outputs;
  bool is_active;  // In this pass.
  bool was_high;   // The signal that triggers it.
  double interval_s;
  double first_tick_s;  // Ticks are counted from here, so that they do not drift.
  uint64_t ticks;
  double next_tick_s;
} fmu_clock;

struct fmu_events {
  fmi_transfer discrete_inputs;
  buffer inputs_then;  // A record of them at the last event. Empty at first, so all count as new.
  buffer inputs_now;
  fmu_clock *clocks;
  size_t clock_count;
  double now_s;
  double next_event_s;
  bool is_pending;
};

static bool is_input(const fmu_clock *clock) {
  return clock->port->port.role == PORT_INPUT;
}

// A connected clock ticks when its signal rises.
static bool is_triggered(const fmu_clock *clock) {
  const port *input = &clock->port->port;
  return input->source && input->values->integer && !clock->was_high;
}

static void show_tick(fmu_clock *clock, bool ticks) {
  if (clock->port->port.is_watched) {
    clock->port->port.values->integer = ticks;
  }
}

static fmi_access access_to(uint32_t *reference, bool *is_active) {
  return (fmi_access){VALUE_CLOCK, reference, 1, is_active, NULL, 1};
}

static costep_status tick_if_due(fmu *self, fmu_clock *clock, costep_error *err) {
  bool is_due = has_come(clock->next_tick_s, self->events->now_s);
  clock->is_active = is_due || is_triggered(clock);
  clock->was_high = clock->port->port.source && clock->port->port.values->integer;
  if (is_due) {
    clock->next_tick_s = clock->port->variable->clock.kind == FMI_PERIODIC
                             ? clock->first_tick_s + (double)++clock->ticks * clock->interval_s
                             : INFINITY;
  }
  if (!clock->is_active) {
    return COSTEP_OK;
  }
  uint32_t reference = clock->port->variable->reference;
  fmi_access access = access_to(&reference, &clock->is_active);
  return fmi_set(self->instance, &access, err);
}

static costep_status serve_clock(fmu *self, fmu_clock *clock, costep_error *err) {
  if (!is_input(clock)) {
    uint32_t reference = clock->port->variable->reference;
    fmi_access access = access_to(&reference, &clock->is_active);
    clock->is_active = false;
    TRY(fmi_get(self->instance, &access, err));
  }
  if (!clock->is_active) {
    return COSTEP_OK;
  }
  show_tick(clock, true);
  TRY(fmi_transfer_set(&clock->inputs, self->instance, err));
  return fmi_transfer_get(&clock->outputs, self->instance, READ_COPIED, err);
}

// A periodic clock whose interval was unknown starts to tick now. Otherwise a new interval counts
// from now.
static costep_status learn_interval(fmu *self, fmu_clock *clock, costep_error *err) {
  const fmi_clock *declared = &clock->port->variable->clock;
  if (!is_input(clock) || clock->port->port.source || declared->kind == FMI_TRIGGERED ||
      (declared->kind == FMI_PERIODIC && declared->interval_s > 0)) {
    return COSTEP_OK;
  }
  double interval_s = NAN;
  TRY(fmi_get_interval(self->instance, clock->port->variable->reference, &interval_s, err));
  bool is_periodic = declared->kind == FMI_PERIODIC;
  if (is_periodic ? interval_s > 0 && interval_s != clock->interval_s : interval_s >= 0) {
    bool is_first = is_periodic && isnan(clock->interval_s);
    clock->first_tick_s = self->events->now_s + (is_first ? declared->shift_s : interval_s);
    clock->next_tick_s = clock->first_tick_s;
    clock->interval_s = interval_s;
    clock->ticks = 0;
  }
  return COSTEP_OK;
}

static costep_status run_pass(fmu *self, fmi_event_news *news, costep_error *err) {
  struct fmu_events *events = self->events;
  fmu_clock *end = events->clocks + events->clock_count;
  for (fmu_clock *clock = events->clocks; clock < end; clock++) {
    TRY(is_input(clock) ? tick_if_due(self, clock, err) : COSTEP_OK);
  }
  for (fmu_clock *clock = events->clocks; clock < end; clock++) {
    TRY(serve_clock(self, clock, err));
  }
  for (fmu_clock *clock = events->clocks; clock < end; clock++) {
    TRY(learn_interval(self, clock, err));
  }
  TRY(fmi_update_discrete_states(self->instance, news, err));
  events->next_event_s =
      has_come(news->next_event_s, events->now_s) ? INFINITY : news->next_event_s;
  for (fmu_clock *clock = events->clocks; clock < end; clock++) {
    events->next_event_s = fmin(events->next_event_s, clock->next_tick_s);
    news->needs_another_pass |= has_come(clock->next_tick_s, events->now_s);
  }
  return COSTEP_OK;
}

// From event mode back to step mode.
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
  return news.ends_run ? COSTEP_OK : fmi_enter_step_mode(self->instance, err);
}

static costep_status find_input_changes(struct fmu_events *events, bool *changed,
                                        costep_error *err) {
  buffer_clear(&events->inputs_now);
  fmi_transfer_record(&events->discrete_inputs, &events->inputs_now);
  TRY(buffer_status(&events->inputs_now, err));
  *changed = !bytes_equal(buffer_bytes(&events->inputs_now), buffer_bytes(&events->inputs_then));
  buffer older = events->inputs_then;
  events->inputs_then = events->inputs_now;
  events->inputs_now = older;
  for (size_t i = 0; i < events->clock_count; i++) {
    fmu_clock *clock = &events->clocks[i];
    clock->was_high &= clock->port->port.source && clock->port->port.values->integer;
    *changed |= is_triggered(clock);
  }
  return COSTEP_OK;
}

costep_status fmu_events_update(fmu *self, outcome *result, costep_error *err) {
  bool inputs_changed = false;
  TRY(find_input_changes(self->events, &inputs_changed, err));
  if (!inputs_changed && !self->events->is_pending && !result->has_event) {
    return COSTEP_OK;
  }
  result->has_event = false;
  TRY(fmi_enter_event_mode(self->instance, err));
  TRY(fmi_transfer_set(&self->inputs, self->instance, err));
  TRY(fmi_transfer_set(&self->events->discrete_inputs, self->instance, err));
  return settle(self, result, err);
}

costep_status fmu_events_step(fmu *self, const span *time, outcome *result, costep_error *err) {
  struct fmu_events *events = self->events;
  TRY(fmu_events_update(self, result, err));
  if (result->has_ended) {
    result->reached_s = time->from.s;
    return COSTEP_OK;
  }
  for (size_t i = 0; i < events->clock_count; i++) {
    show_tick(&events->clocks[i], false);
  }

  double size_s = time->size_s;
  if (!self->model.needs_equal_steps && !has_come(time->to.s, events->next_event_s)) {
    result->reached_s = events->next_event_s;
    size_s = events->next_event_s - time->from.s;
  }
  TRY(fmi_transfer_set(&self->inputs, self->instance, err));
  TRY(fmi_do_step(self->instance, time->from.s, size_s, result, err));
  events->now_s = result->reached_s;
  result->has_event |= has_come(events->next_event_s, events->now_s);
  events->is_pending = result->has_event;
  bool is_whole = has_come(time->to.s, events->now_s);
  return fmi_transfer_get(&self->outputs, self->instance, is_whole ? READ_COPIED : READ_CHANGES,
                          err);
}

static bool is_discrete_input(const fmu_port *each, const void *unused) {
  (void)unused;
  return each->port.source && !each->port.is_continuous && !fmu_port_needs_event(each);
}

static bool is_clocked_by(const fmu_port *each, const fmu_port *clock) {
  for (size_t i = 0; each->port.shape.type != VALUE_CLOCK && i < each->variable->clock_count; i++) {
    if (each->variable->clocks[i] == clock->variable->reference) {
      return true;
    }
  }
  return false;
}

static bool is_clocked_input(const fmu_port *each, const void *clock) {
  return each->port.source && is_clocked_by(each, clock);
}

static bool is_clocked_output(const fmu_port *each, const void *clock) {
  return each->port.is_watched && is_clocked_by(each, clock);
}

static costep_status add_clock(fmu *self, fmu_port *added, costep_error *err) {
  struct fmu_events *events = self->events;
  fmu_clock *clock = ARENA_PUSH(&self->model.memory, events->clocks, events->clock_count);
  if (!clock) {
    return costep_fail_memory(err);
  }
  *clock = (fmu_clock){.port = added, .interval_s = NAN, .next_tick_s = INFINITY};
  const fmi_clock *declared = &added->variable->clock;
  if (is_input(clock) && !added->port.source && declared->kind == FMI_PERIODIC &&
      declared->interval_s > 0) {
    clock->interval_s = declared->interval_s;
    clock->first_tick_s = clock->next_tick_s = events->now_s + declared->shift_s;
  }
  TRY(fmu_plan(self, &clock->inputs, is_clocked_input, added, err));
  return fmu_plan(self, &clock->outputs, is_clocked_output, added, err);
}

costep_status fmu_events_start(fmu *self, outcome *result, costep_error *err) {
  struct fmu_events *events = self->events = ARENA_NEW(&self->model.memory, struct fmu_events, 1);
  if (!events) {
    return costep_fail_memory(err);
  }
  events->now_s = result->reached_s;
  for (fmu_port *each = self->ports; each < self->ports + self->model.port_count; each++) {
    if (each->port.shape.type == VALUE_CLOCK && !each->port.shape.is_array &&
        (each->port.role == PORT_INPUT || each->port.role == PORT_OUTPUT)) {
      TRY(add_clock(self, each, err));
    }
  }
  TRY(fmu_plan(self, &events->discrete_inputs, is_discrete_input, NULL, err));
  return settle(self, result, err);
}

void fmu_events_free(struct fmu_events *events) {
  if (events) {
    buffer_free(&events->inputs_then);
    buffer_free(&events->inputs_now);
  }
}
