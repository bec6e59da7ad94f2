#include "system/stops.h"

#include <math.h>

#include "system/trace_player.h"

// Like the run's own steps, these are counted in nanoseconds where that is exact.
static instant own_step_end(const member *each, const experiment *plan) {
  instant size = instant_of_seconds(each->own_step_s);
  double count = (double)(each->own_steps + 1);
  double end_s = plan->start.s + count * size.s;
  bool is_exact = instant_of_ns(size.ns).s == size.s &&
                  instant_of_ns(plan->start.ns).s == plan->start.s &&
                  fabs(plan->start.s) + count * size.s < 4e9;
  return is_exact ? instant_of_ns(plan->start.ns + (int64_t)count * size.ns)
                  : instant_of_seconds(end_s);
}

static double next_row_s(const schedule *members, const system_parts *parts) {
  double earliest_s = INFINITY;
  bool is_followed = false;
  for (size_t i = 0; i < members->count && !is_followed; i++) {
    is_followed = members->members[i].follows_tables;
  }
  for (size_t i = 0; is_followed && i < parts->player_count; i++) {
    earliest_s = fmin(earliest_s, parts->players[i]->next_row_s);
  }
  return earliest_s;
}

// The FMU adds the size to the start, and must not land past the stop by rounding.
static void give_step(member *each, instant to, double stop_s) {
  span *own = &each->own_span;
  own->from = own->to;
  own->to = to.s > stop_s ? instant_of_seconds(stop_s) : to;
  bool is_fixed = each->model->needs_equal_steps && each->own_step_s > 0;
  own->size_s = is_fixed ? each->own_step_s : own->to.s - own->from.s;
  while (own->from.s + own->size_s > stop_s) {
    own->size_s = fmin(stop_s - own->from.s, nextafter(own->size_s, 0));
  }
  each->step = own;
}

static void settle_member(member *each, const step_clock *clock, instant stop, double slack_s,
                          bool is_row, bool is_end) {
  const experiment *plan = &clock->plan;
  instant own_end = each->own_step_s > 0 ? own_step_end(each, plan) : stop;
  bool ends_own = each->own_step_s > 0 ? has_come(own_end.s - slack_s, stop.s) : is_end;
  bool is_cut = (is_row && each->follows_tables) ||
                (is_end && has_come(plan->stop_s, stop.s) && !each->model->needs_equal_steps);
  each->is_due = ends_own || (is_cut && stop.s > each->own_span.to.s);
  each->own_steps += ends_own;
  if (each->own_step_s == 0 && !each->follows_tables) {
    each->step = &clock->step;
  } else if (each->is_due) {
    give_step(each, ends_own ? own_end : stop, plan->stop_s);
  }
}

// Where frames give the steps, their stamps may miss a member's own times by a little.
bool stops_find_next(schedule *members, const step_clock *clock, instant now, span *way) {
  const span *step = &clock->step;
  double slack_s = clock->plan.steps_by_frame ? FRAME_TOLERANCE_NS / 1e9 : 0;
  double row_s = next_row_s(members, clock->parts);
  instant stop = row_s < step->to.s ? instant_of_seconds(row_s) : step->to;
  for (const member *each = members->members; each < members->members + members->count; each++) {
    instant own_end = each->own_step_s > 0 ? own_step_end(each, &clock->plan) : stop;
    stop = own_end.s < stop.s && own_end.s + slack_s < step->to.s ? own_end : stop;
  }
  bool is_end = has_come(step->to.s, stop.s);
  stop = is_end ? step->to : stop;
  for (member *each = members->members; each < members->members + members->count; each++) {
    settle_member(each, clock, stop, is_end ? slack_s : 0, has_come(row_s, stop.s), is_end);
  }
  int64_t inner_due_ns = clock->plan.steps_by_frame ? INT64_MIN : stop.ns;
  *way = (span){now, stop, stop.s - now.s, is_end ? step->frames_due_ns : inner_due_ns};
  return is_end;
}
