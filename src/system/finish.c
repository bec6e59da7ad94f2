// The end of a run, however it came: the models are ended, the recordings kept, and all summed up.
#include "system/master.h"

enum { NOTABLE_LAG_NS = 50 * 1000 * 1000 };

costep_status master_keep_first(master *self, costep_status first, costep_status later,
                                const costep_error *reason, costep_error *err) {
  if (later != COSTEP_OK && first != COSTEP_OK) {
    observer_log(self->parts->options.observer, COSTEP_ERROR, "%s", reason->message);
  } else if (later != COSTEP_OK) {
    return costep_fail(err, later, "%s", reason->message);
  }
  return first;
}

static costep_status finish_models(master *self, costep_status status, costep_error *err) {
  for (size_t i = 0; i < self->members.count; i++) {
    model *each = self->members.members[i].model;
    costep_error reason;
    costep_status later = each->methods->finish ? each->methods->finish(each, &reason) : COSTEP_OK;
    status = master_keep_first(self, status, master_blame(each, self->now.s, later, &reason),
                               &reason, err);
  }
  return status;
}

static costep_status commit(master *self, costep_status status, bool *has_recorded,
                            costep_error *err) {
  *has_recorded = self->has_begun && master_has_results(status);
  for (size_t i = 0; *has_recorded && i < self->recorders.count; i++) {
    costep_error reason;
    costep_status later = recorder_commit(&self->recorders.items[i], &reason);
    *has_recorded = later == COSTEP_OK;
    status = master_keep_first(self, status, later, &reason, err);
  }
  return status;
}

costep_status master_finish(master *self, costep_status status, costep_run_summary *summary,
                            costep_error *err) {
  crew_free(self->load.crew);
  self->load.crew = NULL;
  status = finish_models(self, status, err);
  status = commit(self, status, &summary->has_recorded, err);
  if (self->worst_lag_ns > NOTABLE_LAG_NS) {
    observer_warn(self->parts->options.observer, "the run fell behind the clock by up to %lld ms",
                  (long long)self->worst_lag_ns / 1000000);
  }
  master_sum_up(self, summary);
  return status;
}

void master_sum_up(const master *self, costep_run_summary *summary) {
  bool is_inside_step = self->clock.steps > 0 && self->now.s <= self->clock.step.from.s;
  summary->steps = self->clock.steps - is_inside_step;
  summary->start_s = self->clock.plan.start.s;
  summary->end_s = self->now.s;
  summary->ended_by = self->ended_by ? self->ended_by->name : NULL;
  summary->wall_s = self->has_begun ? (double)(monotonic_ns() - self->began_ns) / 1e9 : 0;
  summary->model_count = self->members.count;
}
