// One step of Kvaerno's implicit Runge-Kutta method of order 3, with an error estimate of order 2.
// It damps stiff states fully, and so does its estimate: a fast filter does not shorten the steps.
//
// Blocks solve their own stage in closed form, so one pass in order solves a whole stage. Only the
// states that lie on a loop of signals are left for Newton's method.
#include "trial.h"

#define DIAGONAL (TRIAL_INSIDE / 2)

enum { STAGE_COUNT = 3, MOST_ITERATIONS = 12 };

struct state_track {
  double start;
  double rates[STAGE_COUNT];  // At the start, and of the stages but the last.
  double latest;              // The value at the stage before.
};

// How much each stage takes of the rates before it.
static const double stage_weights[STAGE_COUNT][STAGE_COUNT] = {
    {DIAGONAL},
    {(-4 * DIAGONAL * DIAGONAL + 6 * DIAGONAL - 1) / (4 * DIAGONAL),
     (1 - 2 * DIAGONAL) / (4 * DIAGONAL)},
    {(6 * DIAGONAL - 1) / (12 * DIAGONAL), -1 / ((24 * DIAGONAL - 12) * DIAGONAL),
     (-6 * DIAGONAL * DIAGONAL + 6 * DIAGONAL - 1) / (6 * DIAGONAL - 3)},
};

static block_state *state_at(const trial *self, program_range range, uint32_t index) {
  return (block_state *)trial_cell(self, range, index);
}

// What an error of the state is measured in. Rounding sets a floor.
static double allowance(const trial *self, const block_state *state) {
  double size = fabs(state->value.real);
  double scale = state->weight.real * (1 + size) > 1 ? 1 / state->weight.real : 1 + size;
  return larger(self->owner->tolerance * scale, 100 * DBL_EPSILON * size);
}

// Loops

typedef struct torn_loop {
  const trial *within;
  const program_segment *segment;
  block *moment;
  uint32_t size;
  double *guess;
  double *gap;  // What the blocks make of the guess, less the guess.
  double *move;
  double *inverse;  // Of the derivative of the gap, negated. Row by row.
} torn_loop;

static void loop_measure(const torn_loop *loop, double *gap) {
  for (uint32_t i = 0; i < loop->size; i++) {
    state_at(loop->within, loop->segment->torn, i)->value.real = loop->guess[i];
  }
  loop->within->owner->run(loop->within->owner, loop->segment->routine, loop->moment);
  for (uint32_t i = 0; i < loop->size; i++) {
    block_state *state = state_at(loop->within, loop->segment->torn, i);
    gap[i] = state->value.real - loop->guess[i];
    state->value.real = loop->guess[i];
  }
}

// Gauss and Jordan's method, in place. It needs no pivoting: the matrix tends to the identity as
// the step gets shorter, which it does if the iteration fails.
static void invert(double *matrix, uint32_t size) {
  for (uint32_t k = 0; k < size; k++) {
    double *pivot_row = matrix + k * size;
    double scale = 1 / pivot_row[k];
    pivot_row[k] = 1;
    for (uint32_t j = 0; j < size; j++) {
      pivot_row[j] *= scale;
    }
    for (uint32_t i = 0; i < size; i++) {
      double *row = matrix + i * size;
      double factor = row[k];
      if (i != k && factor != 0) {
        row[k] = 0;
        for (uint32_t j = 0; j < size; j++) {
          row[j] -= factor * pivot_row[j];
        }
      }
    }
  }
}

static void loop_differentiate(const torn_loop *loop) {
  for (uint32_t j = 0; j < loop->size; j++) {
    double kept = loop->guess[j];
    loop->guess[j] += 1e-8 * (1 + fabs(kept));
    double nudge = loop->guess[j] - kept;
    loop_measure(loop, loop->move);
    loop->guess[j] = kept;
    for (uint32_t i = 0; i < loop->size; i++) {
      loop->inverse[i * loop->size + j] = (loop->gap[i] - loop->move[i]) / nudge;
    }
  }
  invert(loop->inverse, loop->size);
}

// Works out the next move, and returns its size in allowances.
static double loop_aim(const torn_loop *loop, bool has_inverse) {
  double size = 0;
  for (uint32_t i = 0; i < loop->size; i++) {
    double move = has_inverse ? 0 : loop->gap[i];
    for (uint32_t j = 0; has_inverse && j < loop->size; j++) {
      move += loop->inverse[i * loop->size + j] * loop->gap[j];
    }
    loop->move[i] = move;
    double share =
        fabs(move) / allowance(loop->within, state_at(loop->within, loop->segment->torn, i));
    size = isfinite(share) ? larger(share, size) : HUGE_VAL;
  }
  return size;
}

static bool loop_iterate(const torn_loop *loop) {
  bool has_inverse = false;
  double last_size = HUGE_VAL;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    loop_measure(loop, loop->gap);
    double size = loop_aim(loop, has_inverse);
    if (size == 0 || (iteration > 0 && size <= 1e-3)) {
      return true;
    }
    if (loop->size <= MOST_STATES_FOR_NEWTON && (!has_inverse || size > 0.1 * last_size)) {
      loop_differentiate(loop);
      has_inverse = true;
      size = loop_aim(loop, has_inverse);
    }
    last_size = size;
    for (uint32_t i = 0; i < loop->size; i++) {
      loop->guess[i] += loop->move[i];
    }
  }
  return false;
}

static bool loop_solve(const trial *self, const program_segment *segment, block *moment) {
  uint32_t size = segment->torn.count;
  double *room = self->owner->work + self->owner->code->loop_work;
  torn_loop loop = {self, segment,     moment,          size,
                    room, room + size, room + 2 * size, room + 3 * size};
  for (uint32_t i = 0; i < size; i++) {
    loop.guess[i] = state_at(self, segment->torn, i)->value.real;
  }
  bool is_solved = loop_iterate(&loop);
  // A stiff loop's own rate would magnify what error is left in the value.
  for (uint32_t i = 0; i < size; i++) {
    block_state *state = state_at(self, segment->torn, i);
    state->rate.real = (state->value.real - state->base.real) / moment->lead_s;
  }
  return is_solved;
}

// Stages

static void take_feeds(const trial *self, double time_s) {
  engine *owner = self->owner;
  for (uint32_t i = 0; i < self->island->feeds.count; i++) {
    const program_link *feed = &owner->code->feeds[self->island->feeds.first + i];
    island_show(owner, feed->island, time_s);
    owner->cells[feed->to] = owner->cells[feed->from];
  }
}

static bool flow(const trial *self, double time_s, double lead_s) {
  engine *owner = self->owner;
  block moment = engine_moment(owner, BLOCK_FLOW, time_s, lead_s);
  const program_segment *segments = owner->code->segments + self->island->segments.first;
  for (uint32_t i = 0; i < self->island->segments.count; i++) {
    if (segments[i].torn.count == 0 || lead_s == 0) {
      owner->run(owner, segments[i].routine, &moment);
    } else if (!loop_solve(self, &segments[i], &moment)) {
      return false;
    }
  }
  return true;
}

static void note_margins_inside(const trial *self) {
  for (uint32_t i = 0; i < self->island->margins.count; i++) {
    self->margins[i].inside = trial_cell(self, self->island->margins, i)->real;
  }
}

static void prepare_stage(const trial *self, int stage, double step_s) {
  for (uint32_t i = 0; i < self->island->states.count; i++) {
    block_state *state = state_at(self, self->island->states, i);
    struct state_track *track = &self->states[i];
    if (stage == 0) {
      state->value.real = track->start;
    } else {
      track->rates[stage] = state->rate.real;
    }
    double rate = 0;
    for (int j = 0; j <= stage; j++) {
      rate += stage_weights[stage][j] * track->rates[j];
    }
    track->latest = state->value.real;
    state->base.real = track->start + step_s * rate;
  }
}

// The last two stages both end the step. A state that is not a number has no say.
static double step_error(const trial *self) {
  double error = 0;
  for (uint32_t i = 0; i < self->island->states.count; i++) {
    const block_state *state = state_at(self, self->island->states, i);
    double change = fabs(state->value.real - self->states[i].latest);
    error = larger(change / allowance(self, state), error);
  }
  return smaller(error, FLT_MAX);
}

trial trial_of(engine *owner, uint32_t island) {
  const program_island *shape = &owner->code->islands[island];
  double *states = owner->work + shape->work;
  double *margins = states + WORK_OF_STATE * shape->states.count;
  trial self = {owner,
                shape,
                &owner->islands[island],
                (struct state_track *)states,
                (margin_track *)margins,
                margins + WORK_OF_MARGIN * shape->margins.count};
  return self;
}

void trial_depart(const trial *self) {
  const program_island *island = self->island;
  if (island->depart != NO_ROUTINE) {
    block moment = engine_moment(self->owner, BLOCK_DEPART, self->state->time_s, 0);
    self->owner->run(self->owner, island->depart, &moment);
  }
  for (uint32_t i = 0; i < island->states.count; i++) {
    block_state *state = state_at(self, island->states, i);
    state->base = state->value;
    self->states[i].start = state->value.real;
    self->states[i].rates[0] = state->rate.real;
  }
  if (!self->state->is_flowing && island->margins.count > 0) {
    (void)flow(self, self->state->time_s, 0);
  }
  self->state->is_flowing = true;
  for (uint32_t i = 0; i < island->margins.count; i++) {
    self->margins[i].start = trial_cell(self, island->margins, i)->real;
  }
  for (uint32_t i = 0; i < island->bends.count; i++) {
    self->bends[i] = trial_cell(self, island->bends, i)->real;
  }
  for (uint32_t i = 0; i < island->angles.count; i++) {
    self->bends[island->bends.count + i] = trial_cell(self, island->angles, i)->real;
  }
}

double trial_run(const trial *self, double time_s) {
  double step_s = time_s - self->state->time_s;
  bool has_states = self->island->states.count > 0;
  self->state->shown_s = time_s;
  for (int stage = 0; stage < STAGE_COUNT; stage++) {
    if (has_states || stage == STAGE_COUNT - 1 || (stage == 0 && self->island->margins.count > 0)) {
      prepare_stage(self, stage, step_s);
      double stage_s = stage == 0 ? self->state->time_s + TRIAL_INSIDE * step_s : time_s;
      take_feeds(self, stage_s);
      if (!flow(self, stage_s, DIAGONAL * step_s)) {
        return HUGE_VAL;
      }
    }
    if (stage == 0) {
      note_margins_inside(self);
    }
  }
  return step_error(self);
}
