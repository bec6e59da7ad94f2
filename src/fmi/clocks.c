#include "fmi/clocks.h"

#include <math.h>

typedef struct fmu_clock {
  fmu_port *port;
  fmu_port_list written;  // The variables that it clocks, and the transfers of those.
  fmu_port_list read;
  fmi_transfer inputs;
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

static fmu_clock *clock_at(const fmu_clocks *clocks, const fmu *owner, uint32_t reference) {
  const fmu_port *found = fmu_port_at(owner, reference);
  return found ? clocks->of_port[found - owner->ports] : NULL;
}

static bool is_clocked(const fmu_clock *clock) {
  return clock->port->variable->clock_count > 0;
}

// A clock that is itself clocked may be read only while one of those ticks. A local one is for
// debugging, and is read only to record something.
static bool is_read_now(const fmu_clocks *clocks, const fmu *owner, const fmu_clock *clock) {
  const fmi_variable *variable = clock->port->variable;
  bool is_allowed = !is_clocked(clock);
  for (size_t i = 0; i < variable->clock_count; i++) {
    const fmu_clock *other = clock_at(clocks, owner, variable->clocks[i]);
    is_allowed |= !other || other == clock || other->is_active;
  }
  return is_allowed && !is_input(clock) &&
         (variable->role == PORT_OUTPUT || clock->port->port.is_watched || clock->read.count > 0);
}

static costep_status serve_clock(const fmu_clocks *clocks, fmu *self, fmu_clock *clock,
                                 costep_error *err) {
  if (is_read_now(clocks, self, clock)) {
    uint32_t reference = clock->port->variable->reference;
    fmi_access access = access_to(&reference, &clock->is_active);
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
    clock->is_active = false;
    TRY(is_input(clock) ? tick_if_due(owner, clock, now_s, err) : COSTEP_OK);
  }
  for (size_t i = 0; i < clocks->count; i++) {
    TRY(serve_clock(clocks, owner, &clocks->items[i], err));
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
      double interval_s = clock->interval_s;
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

// One part of the text wants fmi3SetInterval for every fixed or tunable clock. Another says that
// the interval in the description holds without it, and that is relied on.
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

static bool is_clock(const fmu_port *each) {
  return each->port.shape.type == VALUE_CLOCK && !each->port.shape.is_array &&
         each->port.role <= PORT_OUTPUT;
}

// Those that are themselves clocked come last, when it is known which others tick.
static costep_status list_clocks(fmu_clocks *clocks, fmu *owner, costep_error *err) {
  size_t port_count = owner->model.port_count;
  size_t count = 0;
  for (size_t i = 0; i < port_count; i++) {
    count += is_clock(&owner->ports[i]);
  }
  clocks->items = ARENA_NEW(&owner->model.memory, fmu_clock, count);
  clocks->of_port = ARENA_NEW(&owner->model.memory, fmu_clock *, count > 0 ? port_count : 0);
  if (!clocks->items || !clocks->of_port) {
    return costep_fail_memory(err);
  }
  for (int wants_clocked = 0; wants_clocked <= 1; wants_clocked++) {
    for (size_t i = 0; i < port_count; i++) {
      fmu_clock found = {.port = &owner->ports[i], .interval_s = NAN, .next_tick_s = INFINITY};
      if (is_clock(found.port) && is_clocked(&found) == wants_clocked) {
        clocks->of_port[i] = &clocks->items[clocks->count];
        clocks->items[clocks->count++] = found;
      }
    }
  }
  return COSTEP_OK;
}

static bool is_clocked_output(const fmu_port *each) {
  return each->port.is_watched && each->variable->clock_count > 0 &&
         each->port.shape.type != VALUE_CLOCK;
}

static costep_status hand_to_its_clocks(fmu_clocks *clocks, fmu *owner, fmu_port *each,
                                        costep_error *err) {
  bool is_written = each->port.source && each->port.shape.type != VALUE_CLOCK;
  for (size_t i = 0; (is_written || is_clocked_output(each)) && i < each->variable->clock_count;
       i++) {
    fmu_clock *clock = clock_at(clocks, owner, each->variable->clocks[i]);
    fmu_port_list *list = !clock ? NULL : is_written ? &clock->written : &clock->read;
    if (list && !ARENA_APPEND(&owner->model.memory, list->items, list->count, each)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

costep_status clocks_prepare(fmu_clocks *clocks, fmu *owner, double start_s, costep_error *err) {
  TRY(list_clocks(clocks, owner, err));
  for (size_t i = 0; clocks->count > 0 && i < owner->model.port_count; i++) {
    TRY(hand_to_its_clocks(clocks, owner, &owner->ports[i], err));
  }
  for (fmu_clock *clock = clocks->items; clock < clocks->items + clocks->count; clock++) {
    TRY(is_timed(clock) ? plan_first_tick(owner, clock, start_s, err) : COSTEP_OK);
    TRY(fmi_transfer_plan(&clock->inputs, owner->package, clock->written, err));
    TRY(fmi_transfer_plan(&clock->outputs, owner->package, clock->read, err));
  }
  // Their values until the first tick can be had only now.
  fmi_transfer first_values;
  TRY(fmu_plan(owner, &first_values, is_clocked_output, err));
  return fmi_transfer_get(&first_values, owner->instance, READ_CHANGES, err);
}
