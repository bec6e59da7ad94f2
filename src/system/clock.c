#include "system/clock.h"

#include <math.h>

#include "base/number.h"
#include "base/observer.h"
#include "system/table_player.h"
#include "system/trace_player.h"

enum { DEFAULT_STEP_COUNT = 500 };
#define DEFAULT_DURATION_S 1.0

// What the models would like, taken together. Each is NAN if none says.
typedef struct wishes {
  double start_s;
  double stop_s;
  double step_s;
  double tolerance;
  bool equal_steps;
  const model *needs_its_rate;
} wishes;

static wishes gather_wishes(const system_parts *parts) {
  wishes all = {parts->defaults.start_s, parts->defaults.stop_s, NAN, NAN, false, NULL};
  for (size_t i = 0; i < parts->component_count; i++) {
    const model *each = parts->components[i].model;
    all.start_s = isnan(all.start_s) ? each->start_s : all.start_s;
    all.stop_s = isnan(all.stop_s) ? each->stop_s : all.stop_s;
    double own_step_s = parts->components[i].step_s;
    all.step_s = fmin(all.step_s, own_step_s > 0 ? own_step_s : each->step_s);
    all.tolerance = fmin(all.tolerance, each->tolerance);
    all.equal_steps |= each->needs_equal_steps && own_step_s == 0;
    all.needs_its_rate = each->needs_its_rate && own_step_s == 0 ? each : all.needs_its_rate;
  }
  all.step_s = isnan(parts->defaults.step_s) ? all.step_s : parts->defaults.step_s;
  return all;
}

static const model *first_trace(const system_parts *parts) {
  for (size_t i = 0; i < parts->player_count; i++) {
    if (plays_frames(parts->players[i])) {
      return parts->players[i];
    }
  }
  return NULL;
}

static int64_t next_frame_ns(const system_parts *parts) {
  int64_t earliest = NO_FRAME;
  for (size_t i = 0; i < parts->player_count; i++) {
    int64_t next = parts->players[i]->next_frame_ns;
    earliest = next < earliest ? next : earliest;
  }
  return earliest;
}

// A system's default start and stop count where they lie after the first frame.
static costep_status plan_with_traces(step_clock *self, system_parts *parts, costep_error *err) {
  const costep_run_options *options = &parts->options;
  const char *path = first_trace(parts)->name;
  self->plan.steps_by_frame = options->step_s == 0;
  bool has_start =
      options->has_start || parts->defaults.start_s > instant_of_ns(next_frame_ns(parts)).s;
  if (!options->has_stop && parts->defaults.stop_s > instant_of_ns(next_frame_ns(parts)).s) {
    self->plan.stop_s = parts->defaults.stop_s;
  }
  if (has_start && !self->plan.steps_by_frame) {
    return COSTEP_OK;
  }
  for (size_t i = 0; has_start && i < parts->player_count; i++) {
    TRY(trace_player_skip_to(parts->players[i], self->plan.start.ns, err));
  }
  if (next_frame_ns(parts) == NO_FRAME) {
    return costep_fail(err, COSTEP_USAGE, "%s: has no frame at or after the start, %s s", path,
                       number_text(self->plan.start.s).text);
  }
  self->plan.start = instant_of_ns(next_frame_ns(parts));
  return COSTEP_OK;
}

// A start past the models' own stop keeps their duration.
static costep_status default_stop(const system_parts *parts, const wishes *wanted, double start_s,
                                  double *stop_s, costep_error *err) {
  double duration_s = wanted->stop_s - (isnan(wanted->start_s) ? 0 : wanted->start_s);
  *stop_s = wanted->stop_s > start_s ? wanted->stop_s : start_s + duration_s;
  for (size_t i = 0; isnan(wanted->stop_s) && i < parts->player_count; i++) {
    double end_s = 0;
    TRY(table_player_find_end(parts->players[i], &end_s, err));
    *stop_s = fmax(*stop_s, end_s);
  }
  *stop_s = *stop_s > start_s ? *stop_s : start_s + DEFAULT_DURATION_S;
  return COSTEP_OK;
}

costep_status clock_plan(step_clock *self, system_parts *parts, costep_error *err) {
  const costep_run_options *options = &parts->options;
  wishes wanted = gather_wishes(parts);
  double start_s = options->has_start      ? options->start_s
                   : isnan(wanted.start_s) ? 0
                                           : wanted.start_s;
  *self = (step_clock){.parts = parts, .has_equal_steps = wanted.equal_steps};
  self->plan =
      (experiment){.start = instant_of_seconds(start_s),
                   .stop_s = options->has_stop && isfinite(options->stop_s) ? options->stop_s : NAN,
                   .step_s = options->step_s > 0 ? options->step_s : wanted.step_s,
                   .tolerance = options->tolerance > 0 ? options->tolerance : wanted.tolerance};
  if (first_trace(parts)) {
    TRY(plan_with_traces(self, parts, err));
  } else if (!options->has_stop) {
    TRY(default_stop(parts, &wanted, start_s, &self->plan.stop_s, err));
  }
  if (self->plan.stop_s < self->plan.start.s) {
    return costep_fail(err, COSTEP_USAGE, "the stop, %s s, lies before the start, %s s",
                       number_text(self->plan.stop_s).text, number_text(self->plan.start.s).text);
  }
  self->step.to = self->plan.start;
  self->step.frames_due_ns = self->plan.start.ns;
  return COSTEP_OK;
}

static costep_status settle_step(step_clock *self, costep_error *err) {
  experiment *plan = &self->plan;
  wishes wanted = gather_wishes(self->parts);
  plan->step_s = isnan(plan->step_s) ? wanted.step_s : plan->step_s;
  if (plan->steps_by_frame) {
    // Rounded to the microsecond, since stamps are not exact.
    int64_t next_ns = next_frame_ns(self->parts);
    double gap_s = next_ns == NO_FRAME ? 0 : round((double)(next_ns - plan->start.ns) / 1e3) / 1e6;
    plan->step_s = gap_s > 0 ? gap_s : isnan(plan->step_s) ? FALLBACK_FRAME_S : plan->step_s;
    double system_s = self->parts->defaults.step_s;
    if (fabs(system_s - plan->step_s) > system_s / 100) {
      observer_warn(self->parts->options.observer,
                    "there is one step for each frame; give --step %s for the system's own step",
                    number_text(system_s).text);
    }
  } else if (isnan(plan->step_s) && wanted.needs_its_rate) {
    return costep_fail(err, COSTEP_USAGE, "%s does not say at what rate it runs; give --step",
                       wanted.needs_its_rate->name);
  } else if (isnan(plan->step_s)) {
    double duration_s = plan->stop_s - plan->start.s;
    plan->step_s = (duration_s > 0 ? duration_s : DEFAULT_DURATION_S) / DEFAULT_STEP_COUNT;
  }
  double farthest_s = fmax(fabs(plan->start.s), fabs(plan->stop_s));
  double least_s = plan->steps_by_frame ? INFINITY : plan->step_s;
  for (size_t i = 0; i < self->parts->component_count; i++) {
    double own_s = self->parts->components[i].step_s;
    least_s = own_s > 0 ? fmin(least_s, own_s) : least_s;
  }
  if (has_come(farthest_s + least_s / 2, farthest_s)) {
    return costep_fail(err, COSTEP_USAGE, "a step of %s s is too small to move time at %s s",
                       number_text(least_s).text, number_text(farthest_s).text);
  }
  return COSTEP_OK;
}

// Where the last step would be a part of one, it is shortened, or dropped if steps must be equal.
static uint64_t count_steps(const step_clock *self) {
  const experiment *plan = &self->plan;
  if (isnan(plan->stop_s) || (plan->steps_by_frame && !self->has_equal_steps)) {
    return UINT64_MAX;
  }
  double steps = (plan->stop_s - plan->start.s) / plan->step_s;
  double noise = 1e-9 + 4e-16 * fmax(fabs(plan->start.s), fabs(plan->stop_s)) / plan->step_s;
  return (uint64_t)(self->has_equal_steps ? floor(steps + noise) : fmax(0, ceil(steps - noise)));
}

static void warn_of_early_end(const step_clock *self) {
  const experiment *plan = &self->plan;
  double left_s = plan->stop_s - plan->start.s - (double)self->total_steps * plan->step_s;
  if (self->has_equal_steps && !plan->steps_by_frame && left_s > plan->step_s / 1000) {
    observer_warn(self->parts->options.observer,
                  "the run ends at %s s, before its stop, since a model cannot shorten its step",
                  number_text(instant_of_ns(instant_of_seconds(plan->stop_s - left_s).ns).s).text);
  }
}

// Counting in nanoseconds gives 0.3 for three steps of 0.1, where seconds give 0.30000000000000004.
costep_status clock_begin(step_clock *self, costep_error *err) {
  TRY(settle_step(self, err));
  const experiment *plan = &self->plan;
  self->total_steps = count_steps(self);
  warn_of_early_end(self);
  self->step.size_s = plan->step_s;
  instant step = instant_of_seconds(plan->step_s);
  if (instant_of_ns(step.ns).s == step.s && instant_of_ns(plan->start.ns).s == plan->start.s &&
      !(fabs(plan->stop_s) + step.s > 4e9) && step.s < 1e9) {
    self->step_ns = step.ns;
  }
  if (self->step_ns > 0 && !plan->steps_by_frame && !isnan(plan->stop_s) && self->total_steps > 0) {
    self->coming = instant_of_ns(plan->start.ns + self->step_ns);
    self->plain_steps = self->total_steps - 1;
  }
  return COSTEP_OK;
}

static instant next_on_grid(const step_clock *self) {
  return self->step_ns > 0 ? instant_of_ns(self->step.to.ns + self->step_ns)
                           : instant_of_seconds(self->plan.start.s +
                                                (double)(self->steps + 1) * self->plan.step_s);
}

// Time must advance. Where the stamps do not, the step before is repeated, and from there on
// their differences are followed.
static instant next_by_frame(const step_clock *self, int64_t next_ns) {
  const span *last = &self->step;
  if (next_ns == NO_FRAME || next_ns <= last->frames_due_ns) {
    int64_t usual_ns = self->steps > 0 ? last->to.ns - last->from.ns : self->step_ns;
    return usual_ns > 0 && last->to.ns < INT64_MAX - usual_ns
               ? instant_of_ns(last->to.ns + usual_ns)
               : instant_of_seconds(last->to.s + last->size_s);
  }
  return next_ns > last->to.ns
             ? instant_of_ns(next_ns)
             : instant_of_seconds(last->to.s + (double)(next_ns - last->frames_due_ns) / 1e9);
}

static bool traces_have_ended(const step_clock *self) {
  for (size_t i = 0; i < self->parts->player_count; i++) {
    const model *player = self->parts->players[i];
    if (player->next_frame_ns != NO_FRAME ||
        (plays_frames(player) && player->frame_ns + FRAME_TOLERANCE_NS >= self->step.to.ns)) {
      return false;
    }
  }
  return true;
}

static bool is_over(const step_clock *self) {
  const experiment *plan = &self->plan;
  if (self->steps == self->total_steps || self->is_last_frame) {
    return true;
  }
  if (plan->steps_by_frame) {
    return self->step.to.s + FRAME_TOLERANCE_NS / 1e9 >= plan->stop_s;
  }
  return !self->parts->options.has_stop && isnan(plan->stop_s) && traces_have_ended(self);
}

bool clock_next_with_care(step_clock *self) {
  if (is_over(self)) {
    return false;
  }
  const experiment *plan = &self->plan;
  int64_t next_ns = next_frame_ns(self->parts);
  span step = {.from = self->step.to};
  step.to = plan->steps_by_frame && !self->has_equal_steps ? next_by_frame(self, next_ns)
                                                           : next_on_grid(self);
  bool is_last = self->steps + 1 == self->total_steps;
  if (step.to.s > plan->stop_s || (is_last && !self->has_equal_steps)) {
    step.to = instant_of_seconds(plan->stop_s);
  }
  step.to.s = fmax(step.to.s, nextafter(step.from.s, INFINITY));
  step.size_s = self->has_equal_steps ? plan->step_s : step.to.s - step.from.s;
  // The FMU adds the two, and must not land past the stop by rounding.
  if (step.from.s + step.size_s > plan->stop_s) {
    step.size_s = plan->stop_s - step.from.s;
    step.size_s =
        step.from.s + step.size_s > plan->stop_s ? nextafter(step.size_s, 0) : step.size_s;
  }
  step.frames_due_ns = plan->steps_by_frame ? next_ns : step.to.ns;
  self->is_last_frame = plan->steps_by_frame && next_ns == NO_FRAME;
  self->step = step;
  self->steps++;
  return true;
}

double clock_progress(const step_clock *self) {
  const experiment *plan = &self->plan;
  const model *trace = first_trace(self->parts);
  double by_time = (self->step.to.s - plan->start.s) / (plan->stop_s - plan->start.s);
  return fmin(1, fmax(by_time, trace ? trace_player_progress(trace) : -1));
}
