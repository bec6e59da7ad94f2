// The state machine of the test FMUs.
#include "skeleton.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void say_list(fmu *self, outcome status, const char *prefix, const char *format,
                     va_list arguments) {
  char text[1024];
  size_t length = (size_t)snprintf(text, sizeof text, "%s", prefix);
  vsnprintf(text + length, sizeof text - length, format, arguments);
  send_log(self, status, text);
}

void say(fmu *self, outcome status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say_list(self, status, "", format, arguments);
  va_end(arguments);
}

outcome violation(fmu *self, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  say_list(self, ERROR, "violation: ", format, arguments);
  va_end(arguments);
  self->mode = FAILED;
  return ERROR;
}

bool enter(fmu *self, const char *function, unsigned modes) {
  static const char *const names[] = {
      "instantiated", "configuring", "initialising", "in an event",    "stepping",
      "stopped",      "terminated",  "failed",       "fatally failed", "integrating"};
  age_loans(self, NEXT_CALL, OVER);
  if (self->pending_polls > 0) {
    violation(self, "%s while a step is pending", function);
  }
  if (self->mode & modes) {
    return true;
  }
  violation(self, "%s while %s", function, names[__builtin_ctz(self->mode)]);
  return false;
}

// The mark is in the environment, which copies of this library share, and holds the process id,
// because children inherit it.
static bool is_first_in_process(void) {
  char process[32];
  snprintf(process, sizeof process, "%d", (int)getpid());
  const char *mark = getenv("COSTEP_TEST_INSTANTIATED_IN");
  return !(mark && strcmp(mark, process) == 0) &&
         setenv("COSTEP_TEST_INSTANTIATED_IN", process, 1) == 0;
}

fmu *instantiate(fmu *draft, const char *token) {
  if (!token || strcmp(token, this_model.name) != 0 || !draft->name[0]) {
    violation(draft, "a wrong GUID or no instance name");
  } else if (draft->is_exchange ? !this_model.offers_exchange : this_model.lacks_co_simulation) {
    violation(draft, "this interface is not offered");
  } else if (draft->uses_event_mode && this_model.refuses_event_mode) {
    draft->mode = FAILED;
  } else if (draft->uses_event_mode && !this_model.has_event_mode) {
    violation(draft, "event mode is not offered");
  } else if (this_model.returns_early && !(draft->uses_event_mode && draft->allows_early_return)) {
    violation(draft, "this model needs event mode and early return");
  } else if (this_model.is_once_per_process && !is_first_in_process()) {
    violation(draft, "a second instance in one process");
  }
  fmu *self = draft->mode == FAILED ? NULL : malloc(sizeof *self);
  if (self) {
    *self = *draft;
    self->mode = INSTANTIATED;
    self->uses_event_mode |= self->is_exchange;
    self->next_event = INFINITY;
    start_values(self);
  }
  return self;
}

void release(fmu *self) {
  if (self) {
    enter(self, "freeing without terminating",
          ~(unsigned)(STEPPING | INTEGRATING | IN_EVENT | LOST));
    free_values(self);
    free(self);
  }
}

outcome reset(fmu *self) {
  if (!enter(self, "Reset", ~(unsigned)LOST)) {
    return ERROR;
  }
  free_values(self);
  start_values(self);
  self->mode = INSTANTIATED;
  self->step_size = self->updates = 0;
  self->has_experiment = self->set_since_step = self->has_event = self->ends_run = false;
  return OK;
}

outcome set_logging(fmu *self, bool on, size_t count, const char *const *categories) {
  for (size_t i = 0; i < count; i++) {
    self->logs_errors |= on && strcmp(categories[i], "logStatusError") == 0;
  }
  return enter(self, "SetDebugLogging", ~(unsigned)LOST) ? OK : ERROR;
}

outcome change_mode(fmu *self, const char *function, unsigned from, mode to) {
  if (!enter(self, function, from)) {
    return ERROR;
  }
  self->mode = to;
  self->set_since_step = false;
  return OK;
}

outcome set_experiment(fmu *self, double start, bool has_stop, double stop) {
  if (!enter(self, "setting up the experiment", INSTANTIATED)) {
    return ERROR;
  }
  self->has_experiment = true;
  self->time = self->start_time = start;
  self->stop_time = has_stop ? stop : INFINITY;
  return self->stop_time >= start ? OK : violation(self, "the stop time is before the start");
}

static outcome run(fmu *self, outcome (*function)(fmu *), mode next) {
  outcome status = function ? function(self) : OK;
  if (status >= ERROR) {
    self->mode = status == FATAL ? LOST : FAILED;
    return status;
  }
  if (this_model.calculate) {
    this_model.calculate(self);
  }
  self->mode = status == DISCARD || self->ends_run ? STOPPED : next;
  self->set_since_step = false;
  return status;
}

outcome exit_initialisation(fmu *self) {
  if (!enter(self, "ExitInitializationMode", INITIALISING)) {
    return ERROR;
  }
  outcome status = run(self, this_model.initialise, self->uses_event_mode ? IN_EVENT : STEPPING);
  age_loans(self, END_OF_INITIALISATION, OVER);
  self->has_event = self->uses_event_mode;
  return status;
}

static outcome check_step(fmu *self, double time, double step_size) {
  double slack = 1e-10 + 1e-15 * fabs(time);
  if (!(step_size > 0)) {
    return violation(self, "a step of %g", step_size);
  }
  if (!(fabs(time - self->time) <= slack)) {
    return violation(self, "a step from %.17g, but the last ended at %.17g", time, self->time);
  }
  if (time + step_size > self->stop_time + slack) {
    return violation(self, "a step to %.17g, past the stop time", time + step_size);
  }
  if (this_model.needs_fixed_step && self->step_size > 0 &&
      fabs(step_size - self->step_size) > slack) {
    return violation(self, "a step of %.17g after one of %.17g", step_size, self->step_size);
  }
  if (self->has_event) {
    return violation(self, "a step before the event was handled");
  }
  for (size_t i = 0; i < this_model.count; i++) {
    value *input = &self->values[i];
    if (is_triple(i) && this_model.variables[i].role == INPUT && content_of(self, i).size > 0 &&
        input->fresh_legs != (1 << LEGS) - 1) {
      return violation(self, "%s was not set again", this_model.variables[i].name);
    }
    input->fresh_legs = 0;
  }
  return OK;
}

outcome do_step(fmu *self, double time, double step_size) {
  if (!enter(self, "DoStep", STEPPING) || check_step(self, time, step_size) != OK) {
    return ERROR;
  }
  age_loans(self, THIS_STEP, OVER);
  age_loans(self, NEXT_STEP, THIS_STEP);
  self->time = time + step_size;
  self->step_size = step_size;
  outcome status = run(self, this_model.step, STEPPING);
  if (status == DISCARD) {
    self->time = time;
  }
  lend_outputs(self);
  return status;
}

outcome terminate(fmu *self) {
  outcome status =
      change_mode(self, "Terminate", STEPPING | INTEGRATING | IN_EVENT | STOPPED, TERMINATED);
  if (status == OK) {
    say(self, OK, "terminated at %g", self->time);
  }
  return status;
}
