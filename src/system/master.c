// A model takes its step when the run reaches the end of it, and then sees the latest that the
// models before it have made. Players move last: what they show at the start of a step is the input
// for all of it. Only models that sample their inputs come after them.
#include "system/master.h"

#include <time.h>

#include "base/number.h"
#include "base/thread.h"
#include "system/interim.h"
#include "system/stops.h"

// A trivial step takes a few nanoseconds, so calls on its way count.
#define HOT_INLINE inline __attribute__((always_inline))

enum { MOST_STOPS_AT_ONE_TIME = 10000, LONGEST_NAP_NS = 25 * 1000 * 1000 };

costep_status master_blame(const model *culprit, double time_s, costep_status status,
                           costep_error *err) {
  return status == COSTEP_MODEL_FAILED ? costep_fail_within(err, status, "%s failed at t = %s s",
                                                            culprit->name, number_text(time_s).text)
                                       : status;
}

// A model that knows when in its step it failed has said so in the outcome.
static costep_status blame_step(const member *each, const span *step, costep_status status,
                                costep_error *err) {
  double reached_s = each->result.reached_s;
  bool is_inside = reached_s > step->from.s && reached_s < step->to.s;
  return master_blame(each->model, is_inside ? reached_s : step->from.s, status, err);
}

static costep_status look_up(master *self, costep_error *err) {
  for (size_t i = 0; i < self->recorders.count; i++) {
    TRY(recorder_flush(&self->recorders.items[i], err));
  }
  if (progress_report(&self->ticker, clock_progress(&self->clock), NULL) != COSTEP_OK) {
    return costep_fail(err, COSTEP_INTERRUPTED, "interrupted at t = %s s",
                       number_text(self->now.s).text);
  }
  return COSTEP_OK;
}

static inline costep_status keep_watch(master *self, costep_error *err) {
  return progress_due(&self->ticker) ? look_up(self, err) : COSTEP_OK;
}

static void take_note(master *self, const model *each, const outcome *result) {
  self->has_event |= result->has_event;
  self->ended_by = result->has_ended && !self->ended_by ? each : self->ended_by;
}

static costep_status update_model(master *self, model *each, double time_s, costep_error *err) {
  outcome result = {.reached_s = time_s};
  costep_status status =
      each->methods->update ? each->methods->update(each, &result, err) : COSTEP_OK;
  take_note(self, each, &result);
  return master_blame(each, time_s, status, err);
}

static inline costep_status update_all(master *self, model_list models, double time_s,
                                       costep_error *err) {
  for (size_t i = 0; i < models.count; i++) {
    TRY(update_model(self, models.items[i], time_s, err));
  }
  return COSTEP_OK;
}

static costep_status update_member(master *self, member *each, double time_s, costep_error *err) {
  TRY(update_model(self, each->model, time_s, err));
  return update_all(self, each->followers, time_s, err);
}

// Passes on what the players show, to the helpers and to the members that begin a step.
static costep_status spread_inputs(master *self, costep_error *err) {
  const schedule *members = &self->members;
  TRY(update_all(self, members->player_followers, self->now.s, err));
  for (size_t i = 0; members->has_inner_stops && i < members->count; i++) {
    const member *each = &members->members[i];
    TRY(each->is_due ? update_all(self, each->latches, self->now.s, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status step_players(master *self, const span *way, costep_error *err) {
  for (size_t i = 0; i < self->parts->player_count; i++) {
    model *player = self->parts->players[i];
    outcome result = {.reached_s = way->to.s};
    TRY(player->methods->step(player, way, &result, err));
    take_note(self, player, &result);
  }
  return spread_inputs(self, err);
}

static costep_status update_players(master *self, costep_error *err) {
  model_list players = {self->parts->players, self->parts->player_count};
  TRY(update_all(self, players, self->now.s, err));
  return spread_inputs(self, err);
}

// An event at a stop passes through all members that are there.
static costep_status pass_event_on(master *self, costep_error *err) {
  TRY(update_players(self, err));
  for (size_t i = 0; i < self->members.count && !self->ended_by; i++) {
    member *each = self->members.order[i];
    if (each->is_due && each->model->timing != INPUTS_SAMPLED) {
      TRY(update_member(self, each, self->now.s, err));
    }
  }
  self->has_event = false;
  return recorders_add_messages(self->recorders, self->now, err);
}

static costep_status handle_event(master *self, costep_error *err) {
  TRY(recorders_remember(self->recorders, err));
  TRY(pass_event_on(self, err));
  return recorders_add_change(self->recorders, self->now, err);
}

// One inside a step concerns only its model. If that runs alone, the whole run is at the event.
static costep_status handle_event_alone(master *self, member *only, instant time,
                                        costep_error *err) {
  span way = {self->now, time, time.s - self->now.s, INT64_MIN};
  self->now = time;
  TRY(only->follows_tables ? step_players(self, &way, err) : COSTEP_OK);
  TRY(update_all(self, only->followers, time.s, err));
  TRY(recorders_remember(self->recorders, err));
  TRY(update_member(self, only, time.s, err));
  TRY(recorders_add_messages(self->recorders, time, err));
  return recorders_add_change(self->recorders, time, err);
}

// A model with a long step of its own may meet an event of a time that is already written.
static costep_status handle_inner_event(master *self, member *each, instant time,
                                        costep_error *err) {
  if (self->members.count == 1) {
    return handle_event_alone(self, each, time, err);
  }
  bool has_rows = self->has_interim_rows && !has_come(time.s, self->now.s);
  TRY(update_all(self, each->followers, time.s, err));
  TRY(has_rows ? interim_note_before(self->recorders, each, time, err) : COSTEP_OK);
  TRY(update_member(self, each, time.s, err));
  TRY(has_rows ? interim_note_after(self->recorders, err) : COSTEP_OK);
  return recorders_add_messages(self->recorders, time, err);
}

// Takes a model that returned early through the rest of the step.
__attribute__((noinline)) static costep_status resume(master *self, member *each,
                                                      costep_error *err) {
  model *stepper = each->model;
  outcome *result = &each->result;
  span rest = *each->step;
  for (int stops = 0; !result->has_ended && !has_come(rest.to.s, result->reached_s); stops++) {
    stops = result->reached_s > rest.from.s ? 0 : stops;
    rest.from = instant_of_seconds(result->reached_s);
    rest.size_s = rest.to.s - rest.from.s;
    if (stops == MOST_STOPS_AT_ONE_TIME) {
      error_set(err, COSTEP_MODEL_FAILED, "it stopped %d times without time passing", stops);
      return master_blame(stepper, rest.from.s, COSTEP_MODEL_FAILED, err);
    }
    TRY(result->has_event ? handle_inner_event(self, each, rest.from, err) : COSTEP_OK);
    if (self->ended_by == stepper) {
      *result = (outcome){.reached_s = rest.from.s, .has_ended = true};
      break;
    }
    TRY(keep_watch(self, err));
    *result = (outcome){.reached_s = rest.to.s};
    TRY(blame_step(each, &rest, stepper->methods->step(stepper, &rest, result, err), err));
  }
  take_note(self, stepper, result);
  self->is_cut_short |= result->has_ended && result->reached_s <= each->step->from.s;
  return COSTEP_OK;
}

// The two flags are kept apart: read as one word, right after the model wrote each, they stall.
static HOT_INLINE costep_status follow_up(master *self, member *each, costep_error *err) {
  const outcome *result = &each->result;
  if (result->has_event || result->reached_s < each->step->to.s || result->has_ended) {
    TRY(resume(self, each, err));
  }
  return update_all(self, each->followers, each->step->to.s, err);
}

// All members of a stage step before any is followed up, so threads cannot change what is recorded.
static costep_status step_stage(master *self, const stage *due, costep_error *err) {
  costep_status status = workload_step_stage(&self->load, due, err);
  for (size_t i = 0; i < due->count; i++) {
    member *each = due->members[i];
    TRY(each->status == COSTEP_OK ? COSTEP_OK : blame_step(each, each->step, each->status, err));
    TRY(each->is_due && status == COSTEP_OK ? follow_up(self, each, err) : COSTEP_OK);
  }
  return status;
}

// The models after one that ends the run still get its last step, if it took any.
static HOT_INLINE costep_status step_stages(master *self, size_t first, size_t end,
                                            costep_error *err) {
  for (size_t i = first; i < end && !self->is_cut_short; i++) {
    const stage *due = &self->members.stages[i];
    member *only = due->members[0];
    if (due->count > 1 || self->load.is_timed || !only->is_due) {
      TRY(step_stage(self, due, err));
    } else if (member_step(only, err) == COSTEP_OK) {
      TRY(follow_up(self, only, err));
    } else {
      return blame_step(only, only->step, only->status, err);
    }
  }
  return COSTEP_OK;
}

static bool has_samplers(const schedule *members) {
  return members->first_sampling_stage < members->stage_count;
}

// A sample is of the inputs after any event, and has one row.
static costep_status step_samplers(master *self, costep_error *err) {
  const schedule *members = &self->members;
  TRY(self->has_event ? pass_event_on(self, err) : update_players(self, err));
  return step_stages(self, members->first_sampling_stage, members->stage_count, err);
}

static HOT_INLINE costep_status go_to_stop(master *self, const span *way, bool has_row,
                                           costep_error *err) {
  const schedule *members = &self->members;
  TRY(self->has_interim_rows ? recorders_remember(self->recorders, err) : COSTEP_OK);
  TRY(step_stages(self, 0, members->first_sampling_stage, err));
  if (self->is_cut_short) {
    return recorders_add_messages(self->recorders, self->now, err);
  }
  const outcome *first = &members->members->result;
  bool ends_early = self->ended_by && members->count == 1 && !has_come(way->to.s, first->reached_s);
  self->now = ends_early ? instant_of_seconds(first->reached_s) : way->to;
  // Before the players move on, since a model may hand back the very buffer that it was given.
  TRY(recorders_add_messages(self->recorders, self->now, err));
  if (!self->ended_by) {
    TRY(self->parts->player_count > 0 ? step_players(self, way, err) : COSTEP_OK);
    TRY(has_samplers(members) ? step_samplers(self, err) : COSTEP_OK);
  }
  TRY(self->has_interim_rows ? interim_add_rows(self->recorders, way, err) : COSTEP_OK);
  TRY(has_row || self->ended_by ? recorders_add_row(self->recorders, self->now, err) : COSTEP_OK);
  return self->has_event && !self->ended_by ? handle_event(self, err) : COSTEP_OK;
}

static costep_status take_step_with_stops(master *self, costep_error *err) {
  for (bool is_end = false; !is_end && !self->ended_by;) {
    span way;
    is_end = stops_find_next(&self->members, &self->clock, self->now, &way);
    TRY(go_to_stop(self, &way, is_end, err));
    TRY(keep_watch(self, err));
  }
  return COSTEP_OK;
}

static costep_status wait_for_wall_clock(master *self, costep_error *err) {
  int64_t due_ns = self->began_ns + (self->now.ns - self->clock.plan.start.ns);
  int64_t early_ns = due_ns - monotonic_ns();
  self->worst_lag_ns = -early_ns > self->worst_lag_ns ? -early_ns : self->worst_lag_ns;
  for (; early_ns > 0; early_ns = due_ns - monotonic_ns()) {
    nanosleep(&(struct timespec){0, early_ns < LONGEST_NAP_NS ? early_ns : LONGEST_NAP_NS}, NULL);
    TRY(look_up(self, err));
  }
  return COSTEP_OK;
}

costep_status master_step(master *self, uint64_t count, costep_error *err) {
  workload *load = &self->load;
  for (; count > 0; count--) {
    if (self->ended_by || !clock_next(&self->clock)) {
      return COSTEP_END;
    }
    load->is_timed = --load->countdown < 0;
    TRY(self->members.has_inner_stops ? take_step_with_stops(self, err)
                                      : go_to_stop(self, &self->clock.step, true, err));
    TRY(load->is_timed ? workload_review(load, &self->members, &self->parts->memory, err)
                       : COSTEP_OK);
    TRY(self->parts->options.realtime ? wait_for_wall_clock(self, err) : COSTEP_OK);
    TRY(keep_watch(self, err));
  }
  return COSTEP_OK;
}

costep_status master_pass_on(master *self, const port *written, costep_error *err) {
  model_list helpers = self->parts->helpers;
  for (model **each = helpers.items; each < helpers.items + helpers.count; each++) {
    for (size_t i = 0; i < (*each)->port_count; i++) {
      if ((*each)->ports[i]->source == written) {
        TRY(update_model(self, *each, self->now.s, err));
        TRY(master_pass_on(self, (*each)->ports[(*each)->port_count - 1], err));
      }
    }
  }
  return COSTEP_OK;
}

static costep_status start_model(master *self, model *each, double own_step_s, costep_error *err) {
  experiment plan = self->clock.plan;
  plan.step_s = own_step_s > 0 ? own_step_s : plan.step_s;
  outcome result = {.reached_s = plan.start.s};
  costep_status status = each->methods->start(each, &plan, &result, err);
  take_note(self, each, &result);
  return status == COSTEP_MODEL_FAILED
             ? costep_fail_within(err, status, "%s failed while initialising, at t = %s s",
                                  each->name, number_text(plan.start.s).text)
             : status;
}

static costep_status start_all(master *self, model_list models, costep_error *err) {
  for (size_t i = 0; i < models.count; i++) {
    TRY(start_model(self, models.items[i], 0, err));
  }
  return COSTEP_OK;
}

costep_status master_plan(master *self, system_parts *parts, costep_error *err) {
  size_t threads = parts->options.threads;
  *self = (master){.parts = parts,
                   .load = {.threads = threads > 0 ? threads : processor_count()},
                   .ticker = {.observer = parts->options.observer}};
  TRY(clock_plan(&self->clock, parts, err));
  TRY(schedule_make(&self->members, parts, err));
  self->now = self->clock.plan.start;
  for (size_t i = 0; i < self->members.count; i++) {
    member *each = &self->members.members[i];
    each->step = &self->clock.step;
    each->own_span.to = self->now;
    each->is_due = true;
  }
  return COSTEP_OK;
}

costep_status master_start(master *self, recorder_list recorders, costep_error *err) {
  system_parts *parts = self->parts;
  self->recorders = recorders;
  TRY(start_all(self, parts->helpers, err));
  TRY(start_all(self, (model_list){parts->players, parts->player_count}, err));
  TRY(spread_inputs(self, err));
  for (size_t i = 0; i < self->members.count; i++) {
    member *each = self->members.order[i];
    TRY(start_model(self, each->model, each->own_step_s, err));
    TRY(update_all(self, each->followers, self->now.s, err));
  }
  TRY(clock_begin(&self->clock, err));
  for (size_t i = 0; i < recorders.count; i++) {
    recorder_begin(&recorders.items[i]);
  }
  self->has_begun = true;
  self->has_interim_rows = self->members.count > 1 && !has_samplers(&self->members);
  self->began_ns = monotonic_ns();
  TRY(recorders_add_row(recorders, self->now, err));
  return self->has_event && !self->ended_by ? handle_event(self, err) : COSTEP_OK;
}
