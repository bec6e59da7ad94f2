// Solvers of ordinary differential equations, one step at a time. They know nothing of FMI.
#ifndef COSTEP_FMI_SOLVER_H
#define COSTEP_FMI_SOLVER_H

#include "base/arena.h"

typedef enum ode_answer {
  ODE_DONE,
  ODE_REFUSED,  // Not at these values. A shorter step may help.
  ODE_FAILED,
} ode_answer;

typedef struct ode {
  size_t count;
  double *states;          // Where `restart` finds them, and `interpolate` puts them.
  const double *nominals;  // The size that each state typically has.
  double tolerance;
  double longest_step_s;  // 0 for no limit.
  // Fills in `err` unless it is done.
  ode_answer (*derive)(void *context, double time_s, const double *states, double *derivatives,
                       costep_error *err);
  void *context;
} ode;

typedef struct solver solver;

// The first member of each implementation.
struct solver {
  // Forgets the past, and goes on from the equation's states.
  costep_status (*restart)(solver *self, double time_s, costep_error *err);
  // Takes one step towards `goal_s`. It may end beyond that, but not beyond `limit_s`.
  costep_status (*step)(solver *self, double goal_s, double limit_s, double *reached_s,
                        costep_error *err);
  // For a time within the last step.
  void (*interpolate)(solver *self, double time_s);
  void (*release)(solver *self);  // May be NULL.
};

// Each lives in `memory` and borrows the equation. A solver that was made must be released, even if
// the call fails.

// Explicit Euler, which steps straight to its goal.
costep_status solver_new_euler(const ode *equation, arena *memory, solver **result,
                               costep_error *err);

// Backward differentiation with error control. Returns COSTEP_UNSUPPORTED where CVODE is absent.
costep_status solver_new_cvode(const ode *equation, arena *memory, solver **result,
                               costep_error *err);

#endif
