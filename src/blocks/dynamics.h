// CDL.Reals: integrators, filters and controllers.
#ifndef COSTEP_BLOCKS_DYNAMICS_H
#define COSTEP_BLOCKS_DYNAMICS_H

#include "block.h"

struct integrator {
  cell gain, start;
  block_state state;
  cell trigger;
};

static inline void real_integrator(block *b) {
  struct integrator *self = b->self;
  if (is_starting(b)) {
    self->state.value.real = self->start.real;
  }
  b->y->real = integral_value(b, &self->state);
}

static inline void real_integrator_update(block *b) {
  struct integrator *self = b->self;
  integral_set_rate(b, &self->state, self->gain.real * real_input(b, 0));
  if (!is_flowing(b) && is_triggered(b, &self->trigger, boolean_input(b, 2))) {
    integral_reset(b, &self->state, real_input(b, 1));
  }
}

typedef struct lag_filter {
  block_state state;
  cell input, lag_s;
} lag_filter;

// The state lags behind `u`, so its rate is the filtered derivative. With a short lag, that rate
// cannot be had again from the small gap between the two, so an event keeps it unless `u` jumps.
static inline double filtered_derivative(const block *b, lag_filter *self, double u, double gain,
                                         double lag_s, double start) {
  block_state *state = &self->state;
  if (is_starting(b)) {
    state->value.real = fabs(gain) < 1e-15 ? u : u - lag_s * start / gain;
  }
  lag_s = larger(lag_s, 1e-13);
  if (is_starting(b) || b->lead_s > 0 || u != self->input.real || lag_s != self->lag_s.real) {
    state_move(b, state, (u - state_base(b, state)) / (lag_s + b->lead_s));
  }
  self->input.real = u;
  self->lag_s.real = lag_s;
  double y = gain * state->rate.real;
  if (is_flowing(b)) {
    state->weight.real = fabs(gain) / (100 * lag_s * (1 + fabs(y)));
  }
  return y;
}

struct derivative {
  cell start;
  lag_filter filter;
};

static inline void real_derivative(block *b) {
  struct derivative *self = b->self;
  b->y->real = filtered_derivative(b, &self->filter, real_input(b, 2), real_input(b, 0),
                                   real_input(b, 1), self->start.real);
}

struct slew {
  cell rise, fall, lag_s;
  block_state state;
  cell active;
};

// A first-order lag whose rate is clipped.
static inline void slew_towards(block *b, struct slew *self, double target) {
  block_require(b, self->rise.real > 0, "raisingSlewRate must be greater than 0");
  block_require(b, self->fall.real < 0, "fallingSlewRate must be less than 0");
  block_require(b, self->lag_s.real > 0, "Td must be greater than 0");
  if (is_starting(b)) {
    self->state.value.real = target;
  }
  double rate = (target - state_base(b, &self->state)) / (self->lag_s.real + b->lead_s);
  state_move(b, &self->state, clipped(rate, self->fall.real, self->rise.real));
}

static inline void real_limit_slew_rate(block *b) {
  const struct slew *self = b->self;
  b->y->real = self->state.value.real;
}

static inline void real_limit_slew_rate_update(block *b) {
  slew_towards(b, b->self, real_input(b, 0));
  if (is_starting(b)) {
    start_output(b, real_input(b, 0));
  }
}

// While it is not active, nobody sees its state, which therefore rests.
static inline void real_ramp(block *b) {
  struct slew *self = b->self;
  double u = real_input(b, 0);
  bool is_active = boolean_input(b, 1);
  if (!is_flowing(b) && rises(b, &self->active, is_active)) {
    self->state.value.real = u;
  }
  slew_towards(b, self, is_active ? u : state_base(b, &self->state));
  b->y->real = is_active ? self->state.value.real : u;
}

enum { CONTROLLER_P = 1, CONTROLLER_PI, CONTROLLER_PD, CONTROLLER_PID };

struct pid {
  cell type, gain, integral_s, derivative_s, range, high, low, windup_ratio, filter_ratio;
  cell integral_start, derivative_start, is_reverse_acting, reset_output;
  block_state integral;
  lag_filter filter;
  cell difference, error, proportional, derivative, unlimited, excess, drive, trigger;
};

static inline bool pid_integrates(const struct pid *self) {
  return self->type.integer == CONTROLLER_PI || self->type.integer == CONTROLLER_PID;
}

// Back-calculation: what the limiter cuts off drains the integral, with the time constant Ti * Ni.
static inline double pid_integral(block *b, struct pid *self, double others) {
  if (is_starting(b)) {
    self->integral.value.real = self->integral_start.real;
  }
  double gain = self->gain.real / self->integral_s.real;
  double drain_s = self->integral_s.real * self->windup_ratio.real;
  if (b->is_scanned && b->lead_s >= 2 * drain_s) {
    // Euler would diverge, so drain no more than the excess.
    self->integral.rate.real += self->excess.real * (1 / drain_s - 1 / b->lead_s);
  }
  double unlimited = others + (b->is_scanned ? integral_value(b, &self->integral)
                                             : state_base(b, &self->integral) +
                                                   b->lead_s * gain * self->error.real);
  double excess = unlimited - clipped(unlimited, self->low.real, self->high.real);
  excess = self->excess.real = b->is_scanned ? excess : excess / (1 + b->lead_s / drain_s);
  self->drive.real = self->error.real - excess / (self->gain.real * self->windup_ratio.real);
  integral_set_rate(b, &self->integral, gain * self->drive.real);
  return self->integral.value.real;
}

static inline void real_pid(block *b) {
  struct pid *self = b->self;
  block_require(b, self->low.real < self->high.real, "yMin must be less than yMax");
  self->difference.real = real_input(b, 0) - real_input(b, 1);
  double error = self->difference.real / self->range.real;
  self->error.real = self->is_reverse_acting.integer ? error : 0 - error;
  self->proportional.real = self->gain.real * self->error.real;
  if (self->type.integer >= CONTROLLER_PD) {
    self->derivative.real = filtered_derivative(
        b, &self->filter, self->error.real, self->gain.real * self->derivative_s.real,
        self->derivative_s.real / self->filter_ratio.real, self->derivative_start.real);
  }
  double sum = self->proportional.real + self->derivative.real;
  self->unlimited.real = pid_integrates(self) ? sum + pid_integral(b, self, sum) : sum;
  b->y->real = clipped(self->unlimited.real, self->low.real, self->high.real);
}

static inline void real_pid_update(block *b) {
  struct pid *self = b->self;
  if (is_triggered(b, &self->trigger, boolean_input(b, 2)) && pid_integrates(self)) {
    double others = self->proportional.real + self->derivative.real;
    integral_reset(b, &self->integral, self->reset_output.real - others);
    self->excess.real = 0;
  }
}

#endif
