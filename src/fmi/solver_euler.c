#include "fmi/solver.h"

#include <math.h>

typedef struct euler {
  solver solver;
  const ode *equation;
  double from_s;  // The last step is the line from `origins` with `slopes`.
  double to_s;
  double *origins;
  double *slopes;
} euler;

static costep_status restart(solver *base, double time_s, costep_error *err) {
  (void)err;
  euler *self = (euler *)base;
  self->from_s = self->to_s = time_s;
  for (size_t i = 0; i < self->equation->count; i++) {
    self->origins[i] = self->equation->states[i];
    self->slopes[i] = 0;
  }
  return COSTEP_OK;
}

static void follow_line(const euler *self, double time_s, double *states) {
  for (size_t i = 0; i < self->equation->count; i++) {
    states[i] = self->origins[i] + (time_s - self->from_s) * self->slopes[i];
  }
}

static costep_status step(solver *base, double goal_s, double limit_s, double *reached_s,
                          costep_error *err) {
  (void)limit_s;
  euler *self = (euler *)base;
  const ode *equation = self->equation;
  follow_line(self, self->to_s, self->origins);
  self->from_s = self->to_s;
  if (equation->count > 0 && equation->derive(equation->context, self->from_s, self->origins,
                                              self->slopes, err) != ODE_DONE) {
    return COSTEP_MODEL_FAILED;
  }
  *reached_s = self->to_s = goal_s;
  for (size_t i = 0; i < equation->count; i++) {
    if (!isfinite(self->origins[i] + (goal_s - self->from_s) * self->slopes[i])) {
      return costep_fail(err, COSTEP_MODEL_FAILED,
                         "state %zu grows without bound; the step may be too long", i + 1);
    }
  }
  return COSTEP_OK;
}

static void interpolate(solver *base, double time_s) {
  euler *self = (euler *)base;
  follow_line(self, time_s, self->equation->states);
}

costep_status solver_new_euler(const ode *equation, arena *memory, solver **result,
                               costep_error *err) {
  euler *self = ARENA_NEW(memory, euler, 1);
  double *origins = ARENA_NEW(memory, double, equation->count);
  double *slopes = ARENA_NEW(memory, double, equation->count);
  if (!self || !origins || !slopes) {
    return costep_fail_memory(err);
  }
  *self = (euler){{restart, step, interpolate, NULL}, equation, 0, 0, origins, slopes};
  *result = &self->solver;
  return COSTEP_OK;
}
