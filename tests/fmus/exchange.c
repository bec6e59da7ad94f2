// Event mode and continuous-time mode of the test FMUs.
#include "skeleton.h"

#include <math.h>

static void calculate(fmu *self) {
  if (this_model.calculate) {
    this_model.calculate(self);
  }
}

// Fills in the positions of a vector's variables, and returns their count.
static size_t list_vector(vector kind, size_t *indices) {
  size_t count = 0;
  for (size_t i = 0; i < this_model.count; i++) {
    const variable *declared = &this_model.variables[i];
    if (kind == INDICATORS ? declared->is_indicator : declared->derivative_of != NULL) {
      indices[count++] = kind == STATES ? index_of(declared->derivative_of) : i;
    }
  }
  return count;
}

static uint64_t read_signs(fmu *self) {
  size_t indices[MAX_VARIABLES];
  uint64_t signs = 0;
  calculate(self);
  for (size_t i = list_vector(INDICATORS, indices); i-- > 0;) {
    signs = signs << 1 | ((double)self->values[indices[i]].number > 0);
  }
  return signs;
}

// An event lasts, as `has_event`, until an update that needs no other.
outcome enter_event(fmu *self) {
  if (!self->uses_event_mode) {
    return violation(self, "EnterEventMode without eventModeUsed");
  }
  if (self->is_exchange && self->time != self->completed_time) {
    return violation(self, "an event at %.17g, where no step was completed", self->time);
  }
  self->has_event = true;
  return change_mode(self, "EnterEventMode", STEPPING | INTEGRATING, IN_EVENT);
}

outcome update_event(fmu *self, bool *again) {
  if (!enter(self, "updating the discrete states", IN_EVENT)) {
    return ERROR;
  }
  calculate(self);
  *again = self->has_event = this_model.update && this_model.update(self);
  self->updates = *again ? self->updates + 1 : 0;
  self->wants_event = false;
  calculate(self);
  self->mode = self->ends_run ? STOPPED : IN_EVENT;
  return OK;
}

outcome leave_event(fmu *self, mode next) {
  if (self->is_exchange != (next == INTEGRATING)) {
    return violation(self, "a mode of the other interface");
  }
  if (self->mode == IN_EVENT && self->has_event) {
    return violation(self, "leaving an event before the discrete states settled");
  }
  self->signs = read_signs(self);
  self->completed_time = self->time;
  return change_mode(self, "leaving an event", IN_EVENT, next);
}

outcome set_time(fmu *self, double time) {
  if (!enter(self, "SetTime", INTEGRATING)) {
    return ERROR;
  }
  if (self->has_event) {
    return violation(self, "SetTime before the event at %.17g was handled", self->completed_time);
  }
  double latest = fmin(self->next_event, self->stop_time + 1e-12);
  if (!(time >= self->completed_time && time <= latest)) {
    return violation(self, "the time %.17g, outside %.17g to %.17g", time, self->completed_time,
                     latest);
  }
  self->time = time;
  return OK;
}

outcome count_vector(fmu *self, vector kind, size_t *count) {
  size_t indices[MAX_VARIABLES];
  *count = list_vector(kind, indices);
  return enter(self, "counting", self->is_exchange ? ~(unsigned)LOST : 0) ? OK : ERROR;
}

outcome get_vector(fmu *self, vector kind, double *values, size_t count) {
  size_t indices[MAX_VARIABLES];
  if (!enter(self, "getting a vector", self->is_exchange ? IN_EVENT | INTEGRATING : 0)) {
    return ERROR;
  }
  if (count != list_vector(kind, indices)) {
    return violation(self, "a vector of %zu values", count);
  }
  calculate(self);
  for (size_t i = 0; i < count; i++) {
    values[i] = kind == NOMINALS ? 1 : (double)self->values[indices[i]].number;
  }
  outcome status = kind == DERIVATIVES && this_model.derive ? this_model.derive(self) : OK;
  self->mode = status == ERROR ? FAILED : self->mode;
  return status;
}

outcome set_states(fmu *self, const double *values, size_t count) {
  size_t indices[MAX_VARIABLES];
  if (!enter(self, "SetContinuousStates", INTEGRATING)) {
    return ERROR;
  }
  if (count != list_vector(STATES, indices)) {
    return violation(self, "%zu states", count);
  }
  for (size_t i = 0; i < count; i++) {
    self->values[indices[i]].number = values[i];
  }
  return OK;
}

outcome complete_step(fmu *self) {
  if (!enter(self, "CompletedIntegratorStep", INTEGRATING)) {
    return ERROR;
  }
  bool has_crossed = read_signs(self) != self->signs;
  if (this_model.complete) {
    this_model.complete(self);
  }
  self->completed_time = self->time;
  self->has_event = has_crossed || self->wants_event || self->time >= self->next_event;
  self->mode = self->ends_run ? STOPPED : INTEGRATING;
  return OK;
}
