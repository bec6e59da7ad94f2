// Choosing an island's next step: as long as its error allows, short enough to miss no crossing,
// and ending at the first event.
#include "trial.h"

// After this many state events in a row, margins smaller than NOISE are taken for rounding.
enum { EVENTS_BEFORE_NOISE = 16, MOST_CUTS = 4, MOST_SEARCHES = 200 };
#define NOISE 1e-9

// State events that are closer than this come in a row.
static double burst_gap(double time_s) {
  return larger(1e-7, 1000 * time_resolution(time_s));
}

static double margin_now(const trial *self, uint32_t index) {
  return trial_cell(self, self->island->margins, index)->real;
}

// Returns false if even the shortest step fails.
static bool find_accurate_step(const trial *self, double limit_s) {
  island_state *state = self->state;
  double shortest_s = 4 * time_resolution(state->time_s);
  bool is_paced = island_minds_shapes(self->island);
  for (;;) {
    double wish_s = larger(smaller(state->step_s, is_paced ? state->pace_s : HUGE_VAL), shortest_s);
    bool is_last = state->time_s + 1.05 * wish_s >= limit_s;
    state->end_s = is_last ? limit_s : state->time_s + wish_s;
    double step_s = state->end_s - state->time_s;
    double error = trial_run(self, state->end_s);
    if (self->island->states.count == 0) {
      return true;
    }
    double factor = error > FLT_MAX ? 0.25 : error < 1e-3 ? 9 : larger(0.9 / cbrt(error), 0.01);
    // A step that something else cut short does not speak against a longer one.
    state->step_s = factor >= 1 ? larger(factor * step_s, wish_s) : factor * step_s;
    if (error <= 1 || wish_s <= shortest_s) {
      return error <= FLT_MAX;
    }
  }
}

// The share of the step at which the parabola through a margin's three values is lowest, if it
// dips far enough to hide a pair of crossings. Otherwise 1.
static double margin_dip(const margin_track *track, double end) {
  double rise = end - track->start;
  double bend = (rise - (track->inside - track->start) / TRIAL_INSIDE) / (1 - TRIAL_INSIDE);
  if (!(bend > fabs(rise))) {
    return 1;
  }
  double share = (bend - rise) / (2 * bend);
  double lowest = track->start - bend * share * share;
  return lowest < 0.5 * smaller(track->start, end) && bend > NOISE ? share : 1;
}

static double earlier_share(double share, double other) {
  return other > 1e-3 && other < 1 - 1e-3 ? smaller(share, other) : share;
}

// A margin can turn negative and back within a step. Returns the share of it that is safe.
static double safe_share(const trial *self) {
  const program_island *island = self->island;
  double share = 1;
  for (uint32_t i = 0; i < island->margins.count; i++) {
    share = earlier_share(share, margin_dip(&self->margins[i], margin_now(self, i)));
  }
  for (uint32_t i = 0; i < island->bends.count; i++) {
    double start = self->bends[i];
    double end = trial_cell(self, island->bends, i)->real;
    share = start * end < -NOISE * NOISE ? earlier_share(share, start / (start - end)) : share;
  }
  for (uint32_t i = 0; i < island->angles.count; i++) {
    double start = self->bends[island->bends.count + i];
    double turn = fabs(trial_cell(self, island->angles, i)->real - start);
    share = turn > BLOCK_PI / 6 ? smaller(share, larger(BLOCK_PI / 8 / turn, 1e-6)) : share;
  }
  return share;
}

static void shorten_to_safety(const trial *self) {
  island_state *state = self->state;
  for (int cut = 0; cut < MOST_CUTS; cut++) {
    double step_s = state->end_s - state->time_s;
    double safe_s = safe_share(self) * step_s;
    if (safe_s == step_s || safe_s < burst_gap(state->time_s)) {
      return;
    }
    state->end_s = state->time_s + safe_s;
    (void)trial_run(self, state->end_s);
  }
}

static bool has_crossed(const trial *self) {
  double noise = self->state->burst >= EVENTS_BEFORE_NOISE ? NOISE : 0;
  for (uint32_t i = 0; i < self->island->margins.count; i++) {
    if (margin_now(self, i) < -noise) {
      return true;
    }
  }
  return false;
}

// The share of the bracket at which the first margin crosses, by a line through its two ends.
// `lean` scales the earlier end, to pull the guess towards an end that does not move.
static double first_crossing(const trial *self, double lean) {
  double share = 1;
  for (uint32_t i = 0; i < self->island->margins.count; i++) {
    const margin_track *track = &self->margins[i];
    double before = lean * larger(track->before, 0);
    share = track->after < 0 ? smaller(before / (before - track->after), share) : share;
  }
  return share;
}

// Narrows the step to the first instant at which a margin is negative, by the Illinois method.
// Rounding makes margins flat close to their zero, so the least move grows while one end stays.
static void locate_crossing(const trial *self) {
  island_state *state = self->state;
  double width_s = time_resolution(state->end_s) / 4;
  double before_s = state->time_s;
  double lean = 1;
  double least_s = width_s / 2;
  bool was_after = false;
  for (uint32_t i = 0; i < self->island->margins.count; i++) {
    self->margins[i].before = self->margins[i].start;
    self->margins[i].after = margin_now(self, i);
  }
  for (int search = 0; search < MOST_SEARCHES && state->end_s - before_s > width_s; search++) {
    double bracket_s = state->end_s - before_s;
    double rim_s = smaller(least_s, bracket_s / 2);
    double guess_s =
        before_s + clipped(first_crossing(self, lean) * bracket_s, rim_s, bracket_s - rim_s);
    (void)trial_run(self, guess_s);
    bool is_after = false;
    for (uint32_t i = 0; i < self->island->margins.count; i++) {
      is_after |= margin_now(self, i) < 0 && self->margins[i].after < 0;
    }
    is_after |= has_crossed(self);
    for (uint32_t i = 0; i < self->island->margins.count; i++) {
      *(is_after ? &self->margins[i].after : &self->margins[i].before) = margin_now(self, i);
    }
    *(is_after ? &state->end_s : &before_s) = guess_s;
    bool repeats = search > 0 && is_after == was_after;
    lean = !repeats ? 1 : is_after ? lean / 2 : lean * 2;
    least_s *= repeats ? 8 : 1;
    was_after = is_after;
  }
}

bool island_plan(engine *self, uint32_t island, double limit_s) {
  trial attempt = trial_of(self, island);
  island_state *state = attempt.state;
  bool is_cut = state->deadline_s + time_resolution(state->deadline_s) < limit_s;
  trial_depart(&attempt);
  if (!find_accurate_step(&attempt, is_cut ? state->deadline_s : limit_s)) {
    return false;
  }
  shorten_to_safety(&attempt);
  state->crosses = has_crossed(&attempt);
  if (state->crosses) {
    double full_s = state->end_s;
    locate_crossing(&attempt);
    // A crossing within rounding of the step's end is one event with whatever else happens there.
    state->end_s = full_s - state->end_s <= time_resolution(full_s) ? full_s : state->end_s;
  }
  state->has_event =
      state->crosses || state->deadline_s <= state->end_s + time_resolution(state->end_s);
  return true;
}

// No step has the length zero, so its start is seen from the first instant after it.
static double within_step(const island_state *state, double time_s) {
  double first_s = state->time_s + time_resolution(state->time_s) / 8;
  return smaller(larger(time_s, first_s), state->end_s);
}

void island_show(engine *self, uint32_t island, double time_s) {
  double shown_s = within_step(&self->islands[island], time_s);
  if (self->islands[island].shown_s != shown_s) {
    trial attempt = trial_of(self, island);
    (void)trial_run(&attempt, shown_s);
  }
}

// Keeps the counts by which the engine knows that it is getting nowhere.
static void count_step(island_state *state, bool is_last) {
  if (state->crosses) {
    bool is_in_row = state->end_s - state->last_crossing_s < burst_gap(state->end_s);
    state->burst = is_in_row ? state->burst + 1 : 0;
    state->last_crossing_s = state->end_s;
  }
  if (state->end_s - state->second_s >= 1) {
    state->second_s = state->end_s;
    state->steps = 0;
  }
  state->steps += !is_last;
}

void island_commit(engine *self, uint32_t island, double time_s) {
  island_state *state = &self->islands[island];
  if (state->end_s > time_s + time_resolution(time_s)) {
    state->end_s = within_step(state, time_s);
    state->has_event = state->crosses = false;
  }
  island_show(self, island, state->end_s);
  count_step(state, state->end_s >= self->limit_s);
  state->time_s = state->end_s;
  state->crosses = false;
}
