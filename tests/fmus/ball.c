// ball.fmi2 and ball.fmi3: Model Exchange only, with each kind of event. Default experiment: to 1 s
// in steps of 0.25.
//
// State events: a ball falls from `height` 1 under a gravity of 8, so it lands at 0.5 s. It goes on
// at half its `speed`, and `bounces` counts that in the second of two updates.
// Time events: `ticks` counts the multiples of the parameter `period` (never, at first).
// Step events: `marks` becomes 1 at the first completed step from `mark_time` on.
// It ends the run at the first event from `end_time` on or, if `end_in_step` is set, at the first
// completed step.
#include "skeleton.h"

// clang-format off
enum {
  PERIOD, MARK_TIME, END_TIME, END_IN_STEP, HEIGHT, SPEED, BOUNCES, TICKS, MARKS, RISE, PULL, GAP
};
// clang-format on

static const variable variables[] = {
    [PERIOD] = {"period", FLOAT64, PARAMETER, .start = "1e300"},
    [MARK_TIME] = {"mark_time", FLOAT64, PARAMETER, .start = "1e300"},
    [END_TIME] = {"end_time", FLOAT64, PARAMETER, .start = "1e300"},
    [END_IN_STEP] = {"end_in_step", BOOLEAN, .role = PARAMETER},
    [HEIGHT] = {"height", FLOAT64, OUTPUT, .start = "1"},
    [SPEED] = {"speed", FLOAT64, OUTPUT, .start = "0"},
    [BOUNCES] = {"bounces", INT32, .role = OUTPUT},
    [TICKS] = {"ticks", INT32, .role = OUTPUT},
    [MARKS] = {"marks", INT32, .role = OUTPUT},
    [RISE] = {"der(height)", FLOAT64, LOCAL, .derivative_of = "height"},
    [PULL] = {"der(speed)", FLOAT64, LOCAL, .derivative_of = "speed"},
    [GAP] = {"gap", FLOAT64, LOCAL, .is_indicator = true},
};

#define NUMBER(index) (self->values[index].number)

static void calculate(fmu *self) {
  NUMBER(RISE) = NUMBER(SPEED);
  NUMBER(PULL) = -8;
  NUMBER(GAP) = NUMBER(SPEED) > 0 ? 1 : NUMBER(HEIGHT);
}

static void complete(fmu *self) {
  self->wants_event = self->time >= NUMBER(MARK_TIME) && NUMBER(MARKS) == 0;
  self->ends_run = self->time >= NUMBER(END_TIME) && NUMBER(END_IN_STEP) != 0;
}

static bool update(fmu *self) {
  NUMBER(MARKS) += self->wants_event;
  NUMBER(TICKS) += self->time >= self->next_event;
  self->next_event = (double)(NUMBER(TICKS) + 1) * (double)NUMBER(PERIOD);
  if (NUMBER(GAP) <= 0 && self->updates == 0) {
    return true;
  }
  if (NUMBER(GAP) <= 0) {
    NUMBER(SPEED) *= -0.5;
    NUMBER(BOUNCES)++;
  }
  self->ends_run = self->time >= NUMBER(END_TIME);
  return false;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .offers_exchange = true,
    .lacks_co_simulation = true,
    .stop_time = 1,
    .step_size = 0.25,
    .calculate = calculate,
    .update = update,
    .complete = complete,
};
