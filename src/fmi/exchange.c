// The solver takes steps of its own, and may be ahead of the model. The model follows it along the
// solver's interpolation, and only what the model has reached is ever declared complete. So an
// event from outside finds the FMU at the right time, and just restarts the solver.
#include "fmi/exchange.h"

#include <float.h>
#include <math.h>

#include "base/number.h"
#include "base/observer.h"
#include "fmi/solver.h"

#define USUAL_TOLERANCE 1e-6
#define BURST_SHARE 1e-3  // Of a step.
enum { MOST_EVENTS_IN_A_BURST = 10000, FEWEST_STEPS_IN_A_RUN = 100, STEPS_BEFORE_PROGRESS = 100 };

typedef struct fmu_exchange {
  fmu *owner;
  ode equation;
  solver *solver;
  bool locates_events;
  double *nominals;
  size_t indicator_count;
  double *indicators;  // As they were after the last event. Only their signs count.
  double *trial_indicators;
  double now_s;
  double solved_s;
  double stop_s;
  double burst_start_s;
  int burst_events;
} fmu_exchange;

static costep_status show_point(const fmu_exchange *self, double time_s, const double *states,
                                costep_error *err) {
  fmi_instance *instance = self->owner->instance;
  TRY(fmi_set_time(instance, time_s, err));
  TRY(fmi_transfer_set_at(&self->owner->inputs, instance, time_s, err));
  return fmi_set_states(instance, states, self->equation.count, err);
}

static ode_answer derive(void *context, double time_s, const double *states, double *derivatives,
                         costep_error *err) {
  const fmu_exchange *self = context;
  fmi_instance *instance = self->owner->instance;
  size_t count = self->equation.count;
  costep_status status = show_point(self, time_s, states, err);
  if (status == COSTEP_OK) {
    status = fmi_get_vector(instance, FMI_DERIVATIVES, derivatives, count, err);
  }
  for (size_t i = 0; status == COSTEP_OK && i < count; i++) {
    if (!isfinite(derivatives[i])) {
      status = costep_fail(err, COSTEP_MODEL_FAILED, "the derivative of state %zu is %s", i + 1,
                           number_text(derivatives[i]).text);
    }
  }
  return status == COSTEP_OK                                         ? ODE_DONE
         : status == COSTEP_MODEL_FAILED && fmi_is_running(instance) ? ODE_REFUSED
                                                                     : ODE_FAILED;
}

// FMI: a state event is a change between z > 0 and z <= 0.
static costep_status look_at(fmu_exchange *self, double time_s, bool *has_crossed,
                             costep_error *err) {
  self->solver->interpolate(self->solver, time_s);
  TRY(show_point(self, time_s, self->equation.states, err));
  TRY(fmi_get_vector(self->owner->instance, FMI_INDICATORS, self->trial_indicators,
                     self->indicator_count, err));
  *has_crossed = false;
  for (size_t i = 0; i < self->indicator_count; i++) {
    *has_crossed |= (self->indicators[i] > 0) != (self->trial_indicators[i] > 0);
  }
  return COSTEP_OK;
}

// Lowers `after_s` to just past the crossing, and leaves the FMU there. Halving needs nothing of an
// indicator but its sign.
static costep_status locate_event(fmu_exchange *self, double *after_s, costep_error *err) {
  double before_s = self->now_s;
  double resolution_s = 4 * DBL_EPSILON * (fabs(before_s) + fabs(*after_s)) + DBL_MIN;
  bool has_crossed = true;
  while (*after_s - before_s > resolution_s) {
    double middle_s = before_s + (*after_s - before_s) / 2;
    TRY(look_at(self, middle_s, &has_crossed, err));
    *(has_crossed ? after_s : &before_s) = middle_s;
  }
  return has_crossed ? COSTEP_OK : look_at(self, *after_s, &has_crossed, err);
}

static costep_status count_state_event(fmu_exchange *self, double step_s, costep_error *err) {
  if (self->now_s - self->burst_start_s > BURST_SHARE * step_s) {
    self->burst_start_s = self->now_s;
    self->burst_events = 0;
  }
  if (++self->burst_events < MOST_EVENTS_IN_A_BURST) {
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_MODEL_FAILED,
                     "the solver is stuck at t = %s s: the model chatters, with %d state events "
                     "in a thousandth of a step",
                     number_text(self->now_s).text, self->burst_events);
}

static costep_status restart(fmu_exchange *self, double time_s, costep_error *err) {
  self->solved_s = time_s;
  return self->solver->restart(self->solver, time_s, err);
}

static costep_status solve(fmu_exchange *self, double goal_s, double limit_s, costep_error *err) {
  if (has_come(goal_s, self->now_s)) {
    return restart(self, goal_s, err);  // Too near for a solver, and for the states to change.
  }
  costep_status status = self->solver->step(self->solver, goal_s, limit_s, &self->solved_s, err);
  return costep_fail_within(err, status, "the solver stopped at t = %s s",
                            number_text(self->now_s).text);
}

// Takes the model to the end of the solver's step, to the goal or to a state event.
static costep_status follow(fmu_exchange *self, double goal_s, double step_s, outcome *result,
                            costep_error *err) {
  double time_s = fmin(self->solved_s, goal_s);
  bool needs_completed_step = self->owner->package->description.needs_completed_step;
  if (time_s == goal_s || self->indicator_count > 0 || needs_completed_step) {
    TRY(look_at(self, time_s, &result->has_event, err));
  }
  TRY(result->has_event && self->locates_events ? locate_event(self, &time_s, err) : COSTEP_OK);
  self->now_s = time_s;
  TRY(result->has_event ? count_state_event(self, step_s, err) : COSTEP_OK);
  return needs_completed_step ? fmi_complete_step(self->owner->instance, result, err) : COSTEP_OK;
}

costep_status exchange_advance(fmu *self, const span *time, double next_event_s, double *now_s,
                               outcome *result, costep_error *err) {
  fmu_exchange *exchange = self->exchange;
  double goal_s = has_come(next_event_s, time->to.s) ? next_event_s : time->to.s;
  // Beyond this step, an input may bend without an event.
  double limit_s = fmi_transfer_has_ramps(&self->inputs)
                       ? goal_s
                       : fmin(next_event_s, fmax(exchange->stop_s, goal_s));
  progress_ticker ticker = {.observer = self->options.observer};
  for (size_t turn = 0; exchange->now_s < goal_s && !result->has_event && !result->has_ended;
       turn++) {
    TRY(exchange->solved_s > exchange->now_s ? COSTEP_OK : solve(exchange, goal_s, limit_s, err));
    TRY(follow(exchange, goal_s, time->size_s, result, err));
    if (turn >= STEPS_BEFORE_PROGRESS && progress_due(&ticker)) {
      TRY(progress_report(&ticker, -1, err));
    }
  }
  *now_s = exchange->now_s;
  result->reached_s = has_come(time->to.s, *now_s) ? time->to.s : fmax(*now_s, time->from.s);
  return COSTEP_OK;
}

// Not every FMU says truly what an event has changed, so all is read again.
costep_status exchange_resume(fmu *self, costep_error *err) {
  fmu_exchange *exchange = self->exchange;
  size_t count = exchange->equation.count;
  TRY(fmi_get_vector(self->instance, FMI_STATES, exchange->equation.states, count, err));
  TRY(fmi_get_vector(self->instance, FMI_NOMINALS, exchange->nominals, count, err));
  TRY(fmi_get_vector(self->instance, FMI_INDICATORS, exchange->indicators,
                     exchange->indicator_count, err));
  for (size_t i = 0; i < count; i++) {
    double state = exchange->equation.states[i];
    if (!isfinite(state)) {
      return costep_fail(err, COSTEP_MODEL_FAILED, "state %zu is %s", i + 1,
                         number_text(state).text);
    }
    exchange->nominals[i] = isnormal(exchange->nominals[i]) ? fabs(exchange->nominals[i]) : 1;
  }
  return restart(exchange, exchange->now_s, err);
}

static costep_status choose_solver(fmu_exchange *self, costep_error *err) {
  const fmu_options *options = &self->owner->options;
  arena *memory = &self->owner->model.memory;
  self->locates_events = options->solver != COSTEP_SOLVER_EULER;
  if (options->solver == COSTEP_SOLVER_EULER || self->equation.count == 0) {
    return solver_new_euler(&self->equation, memory, &self->solver, err);
  }
  costep_error reason;
  costep_status status = solver_new_cvode(&self->equation, memory, &self->solver, &reason);
  if (status != COSTEP_UNSUPPORTED || options->solver == COSTEP_SOLVER_CVODE) {
    return status == COSTEP_OK ? status
                               : costep_fail(err, status, "%s: %s", options->name, reason.message);
  }
  observer_warn(options->observer, "%s is solved with Euler steps, without error control: %s",
                options->name, reason.message);
  exchange_free(self);
  self->locates_events = false;
  return solver_new_euler(&self->equation, memory, &self->solver, err);
}

static double tolerance_of(const fmu *self, const experiment *plan) {
  double tolerance = plan->tolerance > 0 ? plan->tolerance : self->model.tolerance;
  return tolerance > 0 ? tolerance : USUAL_TOLERANCE;
}

costep_status exchange_prepare(fmu *self, const experiment *plan, costep_error *err) {
  arena *memory = &self->model.memory;
  size_t count = 0;
  size_t indicator_count = 0;
  TRY(fmi_count_vectors(self->instance, &count, &indicator_count, err));
  fmu_exchange *exchange = self->exchange = ARENA_NEW(memory, fmu_exchange, 1);
  if (!exchange) {
    return costep_fail_memory(err);
  }
  bool has_end = plan->stop_s > plan->start.s;
  *exchange = (fmu_exchange){.owner = self,
                             .nominals = ARENA_NEW(memory, double, count),
                             .indicator_count = indicator_count,
                             .indicators = ARENA_NEW(memory, double, indicator_count),
                             .trial_indicators = ARENA_NEW(memory, double, indicator_count),
                             .now_s = plan->start.s,
                             .stop_s = has_end ? plan->stop_s : INFINITY,
                             .burst_start_s = -INFINITY};
  exchange->equation =
      (ode){.count = count,
            .states = ARENA_NEW(memory, double, count),
            .nominals = exchange->nominals,
            .tolerance = tolerance_of(self, plan),
            // A model at rest must not be stepped over whatever wakes it.
            .longest_step_s = has_end ? (plan->stop_s - plan->start.s) / FEWEST_STEPS_IN_A_RUN : 0,
            .derive = derive,
            .context = exchange};
  return exchange->equation.states && exchange->nominals && exchange->indicators &&
                 exchange->trial_indicators
             ? choose_solver(exchange, err)
             : costep_fail_memory(err);
}

void exchange_free(fmu_exchange *exchange) {
  if (exchange && exchange->solver && exchange->solver->release) {
    exchange->solver->release(exchange->solver);
    exchange->solver = NULL;
  }
}
