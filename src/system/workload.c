#include "system/workload.h"

#include "base/observer.h"

enum {
  WORTH_TIMING_NS = 20 * 1000,   // For each member. Reading the clock then costs under 1%.
  WORTH_SHARING_NS = 15 * 1000,  // What sharing must save, to pay for handing over.
  LONGEST_STRIDE = 1024,
};

static void step_member(const workload *self, member *each, costep_error *err) {
  int64_t began_ns = self->is_timed ? monotonic_ns() : 0;
  member_step(each, err);
  if (self->is_timed) {
    // The lower of the last two, since the system may have taken the processor away in one.
    int64_t cost_ns = monotonic_ns() - began_ns;
    each->cost_ns = cost_ns < each->last_cost_ns ? cost_ns : each->last_cost_ns;
    each->last_cost_ns = cost_ns;
    each->busy_ns += cost_ns + each->cost_ns * self->stride;
  }
}

static void do_job(void *context, size_t index) {
  const workload *self = context;
  member *each = self->shared->members[index];
  if (each->is_due) {
    step_member(self, each, &self->reasons[index]);
  }
}

costep_status workload_step_stage(workload *self, const stage *due, costep_error *err) {
  if (due->is_shared) {
    self->shared = due;
    crew_run(self->crew, do_job, self, due->count);
  }
  for (size_t i = 0; i < due->count; i++) {
    member *each = due->members[i];
    if (each->is_due && !due->is_shared) {
      step_member(self, each, err);
    }
    if (each->status != COSTEP_OK) {
      return due->is_shared ? costep_fail(err, each->status, "%s", self->reasons[i].message)
                            : each->status;
    }
  }
  return COSTEP_OK;
}

static costep_status hire(workload *self, const schedule *plan, arena *memory, costep_error *err) {
  size_t largest = 0;
  for (size_t i = 0; i < plan->stage_count; i++) {
    largest = plan->stages[i].count > largest ? plan->stages[i].count : largest;
  }
  self->reasons = ARENA_NEW(memory, costep_error, largest);
  return self->reasons
             ? crew_new(largest < self->threads ? largest : self->threads, &self->crew, err)
             : costep_fail_memory(err);
}

// Very short steps are not shared, however many: threads would fight over the tickets.
static bool is_worth_sharing(const workload *self, const stage *each, int64_t *total_ns) {
  int64_t sum_ns = 0;
  int64_t longest_ns = 0;
  for (size_t i = 0; i < each->count; i++) {
    int64_t cost_ns = each->members[i]->cost_ns;
    sum_ns += cost_ns;
    longest_ns = cost_ns > longest_ns ? cost_ns : longest_ns;
  }
  *total_ns += sum_ns;
  int64_t share_ns = sum_ns / (int64_t)self->threads;
  return sum_ns - (share_ns > longest_ns ? share_ns : longest_ns) > WORTH_SHARING_NS &&
         sum_ns / (int64_t)each->count > WORTH_SHARING_NS / 10;
}

costep_status workload_review(workload *self, schedule *plan, arena *memory, costep_error *err) {
  int64_t total_ns = 0;
  for (stage *each = plan->stages; each < plan->stages + plan->stage_count; each++) {
    bool is_worth = is_worth_sharing(self, each, &total_ns);
    TRY(is_worth && !self->crew ? hire(self, plan, memory, err) : COSTEP_OK);
    each->is_shared = is_worth;
  }
  int longer = self->stride < LONGEST_STRIDE ? self->stride + self->stride / 4 + 1 : self->stride;
  self->stride = total_ns / (int64_t)plan->count > WORTH_TIMING_NS ? 0 : longer;
  self->countdown = self->stride;
  return COSTEP_OK;
}
