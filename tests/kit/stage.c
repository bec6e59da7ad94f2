// A model for tests of the master. It tells what it was given, and when.
#include <costep/kit.h>

#include <pthread.h>
#include <time.h>

typedef struct stage {
  double u, gain, offset, nap_s;
  double y, began, size;
  int32_t steps, n, twice_n;
  bool has_moved;
  pthread_t first_thread;
} stage;

static costep_status calculate(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  stage *self = state;
  self->y = self->gain * self->u + self->offset;
  self->twice_n = 2 * self->n;
  return COSTEP_OK;
}

static costep_status init(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  ((stage *)state)->first_thread = pthread_self();
  return COSTEP_OK;
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  stage *self = state;
  if (self->nap_s > 0) {
    nanosleep(&(struct timespec){.tv_nsec = (long)(self->nap_s * 1e9)}, NULL);
  }
  self->began = run->time_s;
  self->size = run->step_s;
  self->steps++;
  self->has_moved |= !pthread_equal(self->first_thread, pthread_self());
  return self->gain < 0 && self->steps == 20 ? costep_kit_fail(err, "its gain is negative")
                                             : calculate(state, run, err);
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(stage, u, "u")},
    {COSTEP_KIT_INPUT(stage, n, "n")},
    {COSTEP_KIT_PARAMETER(stage, gain, "gain"), .start = 1},
    {COSTEP_KIT_PARAMETER(stage, offset, "offset")},
    {COSTEP_KIT_PARAMETER(stage, nap_s, "nap"), COSTEP_KIT_MAX(0.9)},
    {COSTEP_KIT_OUTPUT(stage, y, "y")},
    {COSTEP_KIT_OUTPUT(stage, twice_n, "twice_n")},
    {COSTEP_KIT_OUTPUT(stage, began, "began")},
    {COSTEP_KIT_OUTPUT(stage, size, "size")},
    {COSTEP_KIT_OUTPUT(stage, steps, "steps")},
    {COSTEP_KIT_OUTPUT(stage, has_moved, "has_moved"), .description = "It ran on a second thread"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "stage",
    COSTEP_KIT_STATE(stage, variables),
    .calculate = calculate,
    .init = init,
    .step = step,
};
