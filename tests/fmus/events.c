// A sawtooth with events at start + n * `period` (0.375). The output `count` is the number of
// events so far, and `level` the time since the last one. There is also `process_id`. Default
// experiment: to 2 s in steps of 0.25. The model ends the run at the parameter `end_time`.
//
// events.fmi3 needs event mode and early return. It stops at each event, with `level` equal to
// `period`, and jumps in the second of two updates. It stops at `end_time` too, and asks to
// terminate from the step or, if `end_in_event` is set, from an event.
//
// events.fmi2 handles the events inside its steps. It ends with Discard, and `end_time` as the last
// successful time. If `hide_end` is set it answers fmi2Terminated with OK but writes no value.
//
// fixed_step.fmi2 and .fmi3 cannot handle variable steps, and fail on a step of another size.
// once.fmi2 and .fmi3 can be instantiated only once in a process, whichever copy of the library is
// asked. In FMI 3 these two have no event mode, and finish the step in which they end the run.
// So does no_event_mode.fmi3, which announces event mode and then refuses it.
#include "skeleton.h"

#include <math.h>
#include <unistd.h>

#if FMI == 3 && !defined(FIXED_STEP) && !defined(ONCE) && !defined(REFUSES_EVENT_MODE)
#define SHOWS_EVENTS true
#else
#define SHOWS_EVENTS false
#endif

enum { PERIOD, END_TIME, END_IN_EVENT, HIDE_END, LEVEL, COUNT, PROCESS };

static const variable variables[] = {
    [PERIOD] = {"period", FLOAT64, PARAMETER, .start = "0.375"},
    [END_TIME] = {"end_time", FLOAT64, PARAMETER, .start = "1e300"},
    [END_IN_EVENT] = {"end_in_event", BOOLEAN, .role = PARAMETER},
    [HIDE_END] = {"hide_end", BOOLEAN, .role = PARAMETER},
    [LEVEL] = {"level", FLOAT64, .role = OUTPUT},
    [COUNT] = {"count", INT32, .role = OUTPUT},
    [PROCESS] = {"process_id", INT32, .role = OUTPUT},
};

static double number(const fmu *self, size_t index) {
  return (double)self->values[index].number;
}

static double event_time(const fmu *self, double count) {
  return self->start_time + count * number(self, PERIOD);
}

// An event that only rounding puts beside the end of a step is taken to be at its end.
static bool has_reached(const fmu *self, double time) {
  return self->time >= time - 1e-12;
}

static void stop_at(fmu *self, double time) {
  self->time = self->time > time + 1e-12 ? time : self->time;
}

static bool is_event_due(const fmu *self) {
  return has_reached(self, event_time(self, number(self, COUNT) + 1));
}

static void calculate(fmu *self) {
  self->values[LEVEL].number = self->time - event_time(self, number(self, COUNT));
  self->values[PROCESS].number = getpid();
  self->hides_end = number(self, HIDE_END) != 0;
}

static outcome step(fmu *self) {
  if (SHOWS_EVENTS) {
    stop_at(self, event_time(self, number(self, COUNT) + 1));
  }
  if (SHOWS_EVENTS || FMI == 2) {
    stop_at(self, fmax(number(self, END_TIME), self->time - self->step_size));
  }
  bool is_over = has_reached(self, number(self, END_TIME));
  self->ends_run = is_over && !(SHOWS_EVENTS && number(self, END_IN_EVENT) != 0);
  self->has_event = SHOWS_EVENTS && !self->ends_run && (is_over || is_event_due(self));
  while (!SHOWS_EVENTS && is_event_due(self)) {
    self->values[COUNT].number++;
  }
  return OK;
}

static bool update(fmu *self) {
  if (is_event_due(self) && self->updates == 0) {
    return true;
  }
  self->values[COUNT].number += is_event_due(self);
  self->ends_run = has_reached(self, number(self, END_TIME));
  return false;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
#ifdef REFUSES_EVENT_MODE
    .has_event_mode = true,
    .refuses_event_mode = true,
#else
    .has_event_mode = SHOWS_EVENTS,
#endif
    .returns_early = SHOWS_EVENTS,
#ifdef FIXED_STEP
    .needs_fixed_step = true,
#endif
#ifdef ONCE
    .is_once_per_process = true,
#endif
    .stop_time = 2,
    .step_size = 0.25,
    .calculate = calculate,
    .step = step,
    .update = update,
};
