#include "fmi/clocks.h"

#include <math.h>

typedef struct fmu_clock {
  fmu_port *port;
  fmi_transfer inputs;  // The variables that it clocks.
  fmi_transfer outputs;
  bool is_active;  // In this pass.
  bool has_ticked;
  bool was_high;  // The signal that triggers it.
  double interval_s;
  double first_tick_s;  // Ticks are counted from here, so that they do not drift.
  uint64_t ticks;
  double next_tick_s;
} fmu_clock;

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

static bool is_periodic(const fmu_clock *clock) {
  fmi_interval kind = clock->port->variable->clock.kind;
  return kind == FMI_PERIODIC || kind == FMI_TUNABLE_PERIODIC;
}

// Others tick when the FMU or a connected signal says so.
static bool is_timed(const fmu_clock *clock) {
  return is_input(clock) && !clock->port->port.source &&
         clock->port->variable->clock.kind != FMI_TRIGGERED;
}

static void count_ticks_from(fmu_clock *clock, double first_tick_s, double interval_s) {
  clock->first_tick_s = clock->next_tick_s = first_tick_s;
  clock->interval_s = interval_s;
  clock->ticks = 0;
}

static costep_status tick_if_due(fmu *self, fmu_clock *clock, double now_s, costep_error *err) {
  bool is_due = has_come(clock->next_tick_s, now_s);
  clock->is_active = is_due || is_triggered(clock);
  clock->was_high = clock->port->port.source && clock->port->port.values->integer;
  if (is_due) {
    clock->has_ticked = true;
    clock->next_tick_s = is_periodic(clock)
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

costep_status clocks_tick(fmu_clocks *clocks, fmu *owner, double now_s, costep_error *err) {
  for (size_t i = 0; i < clocks->count; i++) {
    fmu_clock *clock = &clocks->items[i];
    TRY(is_input(clock) ? tick_if_due(owner, clock, now_s, err) : COSTEP_OK);
  }
  for (size_t i = 0; i < clocks->count; i++) {
    TRY(serve_clock(owner, &clocks->items[i], err));
  }
  return COSTEP_OK;
}

// FMI 3.0, "Clock types": which kind is asked for its interval at which event.
static bool is_asked(const fmu_clock *clock) {
  const fmi_clock *declared = &clock->port->variable->clock;
  return is_timed(clock) &&
         (declared->kind == FMI_COUNTDOWN || (declared->kind == FMI_CHANGING && clock->is_active) ||
          (declared->kind == FMI_TUNABLE_PERIODIC && !(declared->interval_s > 0)));
}

// The interval of a periodic clock counts from its last tick, and that of others from now.
static void take_interval(fmu_clock *clock, double interval_s, double now_s) {
  if (!is_periodic(clock) && interval_s >= 0) {
    count_ticks_from(clock, now_s + interval_s, interval_s);
  } else if (interval_s > 0 && interval_s != clock->interval_s) {
    double next_s = clock->has_ticked ? clock->next_tick_s - clock->interval_s + interval_s
                                      : clock->first_tick_s;
    count_ticks_from(clock, fmax(next_s, now_s), interval_s);
  }
}

costep_status clocks_schedule(fmu_clocks *clocks, fmu *owner, double now_s, costep_error *err) {
  for (size_t i = 0; i < clocks->count; i++) {
    fmu_clock *clock = &clocks->items[i];
    if (is_asked(clock)) {
      bool is_new = false;
      double interval_s = NAN;
      TRY(fmi_get_interval(owner->instance, clock->port->variable->reference, &interval_s, &is_new,
                           err));
      // A countdown that is unchanged is already running.
      bool counts_down = clock->port->variable->clock.kind == FMI_COUNTDOWN;
      take_interval(clock, is_new || !counts_down ? interval_s : NAN, now_s);
    }
  }
  return COSTEP_OK;
}

bool clocks_are_triggered(fmu_clocks *clocks) {
  bool has_risen = false;
  for (size_t i = 0; i < clocks->count; i++) {
    fmu_clock *clock = &clocks->items[i];
    clock->was_high &= clock->port->port.source && clock->port->port.values->integer;
    has_risen |= is_triggered(clock);
  }
  return has_risen;
}

double clocks_next_tick_s(const fmu_clocks *clocks) {
  double next_s = INFINITY;
  for (size_t i = 0; i < clocks->count; i++) {
    next_s = fmin(next_s, clocks->items[i].next_tick_s);
  }
  return next_s;
}

void clocks_lower(fmu_clocks *clocks) {
  for (size_t i = 0; i < clocks->count; i++) {
    show_tick(&clocks->items[i], false);
  }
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

static costep_status plan_first_tick(fmu *self, fmu_clock *clock, double start_s,
                                     costep_error *err) {
  uint32_t reference = clock->port->variable->reference;
  fmi_clock timing = clock->port->variable->clock;
  bool is_new = false;
  if (!is_periodic(clock) || !(timing.interval_s > 0)) {
    TRY(fmi_get_interval(self->instance, reference, &timing.interval_s, &is_new, err));
    TRY(is_periodic(clock) ? fmi_get_shift(self->instance, reference, &timing.shift_s, err)
                           : COSTEP_OK);
  }
  clock->first_tick_s = start_s + fmax(timing.shift_s, 0);
  take_interval(clock, timing.interval_s, start_s);
  return COSTEP_OK;
}

costep_status clocks_prepare(fmu_clocks *clocks, fmu *owner, double start_s, costep_error *err) {
  for (fmu_port *each = owner->ports; each < owner->ports + owner->model.port_count; each++) {
    if (each->port.shape.type != VALUE_CLOCK || each->port.shape.is_array ||
        (each->port.role != PORT_INPUT && each->port.role != PORT_OUTPUT)) {
      continue;
    }
    fmu_clock *clock = ARENA_PUSH(&owner->model.memory, clocks->items, clocks->count);
    if (!clock) {
      return costep_fail_memory(err);
    }
    *clock = (fmu_clock){.port = each, .interval_s = NAN, .next_tick_s = INFINITY};
    TRY(is_timed(clock) ? plan_first_tick(owner, clock, start_s, err) : COSTEP_OK);
    TRY(fmu_plan(owner, &clock->inputs, is_clocked_input, each, err));
    TRY(fmu_plan(owner, &clock->outputs, is_clocked_output, each, err));
  }
  return COSTEP_OK;
}
