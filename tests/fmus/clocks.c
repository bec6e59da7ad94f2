// clocks.fmi3: an input clock of each kind. Each is followed by an output that counts its ticks,
// such as `constant_ticks`. Default experiment: to 2 s in steps of 1.
//
//   constant    every 0.75 s from 0.25 s, as the description says
//   fixed       every `period` (0.625) from 0.125 s, which it tells during initialisation only
//   tunable     every 0.5 s from 0.125 s and, from its second tick on, every 1 s
//   changing    after 0.25 s, and then each time after twice as long. It must be asked only
//               during initialisation, and after a tick
//   countdown   0.0625 s after each tick of `constant`
//   triggered   when the importer says. It clocks the input `sample`, which `sum` adds up
//
// The local clock `inner` is clocked by `constant`, and ticks with it. It clocks `stock`, which
// starts at 7 and grows by 1 with each tick. `alarms` becomes 1 at a time event at `alarm_time`.
#include "skeleton.h"

#include <math.h>

// clang-format off
enum {
  CONSTANT = 0, FIXED = 2, TUNED = 4, CHANGING = 6, COUNTDOWN = 8, TRIGGERED = 10,
  PERIOD = 12, SAMPLE, SUM, MUST_ASK, IS_COUNTING, INNER, STOCK, ALARM_TIME, ALARMS
};

#define COUNTED_CLOCK(name, attributes) \
  {name, CLOCK, INPUT, .timing = (attributes)}, {name "_ticks", INT32, .role = OUTPUT}
// clang-format on

static const variable variables[] = {
    COUNTED_CLOCK("constant",
                  "intervalVariability='constant' intervalDecimal='0.75' shiftDecimal='0.25'"),
    COUNTED_CLOCK("fixed", "intervalVariability='fixed'"),
    COUNTED_CLOCK("tunable", "intervalVariability='tunable'"),
    COUNTED_CLOCK("changing", "intervalVariability='changing'"),
    COUNTED_CLOCK("countdown", "intervalVariability='countdown'"),
    COUNTED_CLOCK("triggered", NULL),
    {"period", FLOAT64, PARAMETER, .start = "0.625"},
    {"sample", INT32, INPUT, .clocked_by = "triggered"},
    {"sum", INT32, .role = OUTPUT},
    {"must_ask", BOOLEAN, .role = LOCAL},
    {"is_counting", BOOLEAN, .role = LOCAL},
    {"inner", CLOCK, LOCAL, .clocked_by = "constant"},
    {"stock", INT32, OUTPUT, .start = "7", .clocked_by = "inner"},
    {"alarm_time", FLOAT64, PARAMETER, .start = "1e300"},
    {"alarms", INT32, .role = OUTPUT},
};

#define NUMBER(index) (self->values[index].number)
#define TICKS(clock) ((int)NUMBER((clock) + 1))

static void calculate(fmu *self) {
  NUMBER(INNER) = NUMBER(CONSTANT);
  NUMBER(STOCK) = 7 + TICKS(CONSTANT) + NUMBER(INNER);
}

static bool update(fmu *self) {
  NUMBER(ALARMS) = self->time >= NUMBER(ALARM_TIME);
  self->next_event = NUMBER(ALARMS) != 0 ? INFINITY : (double)NUMBER(ALARM_TIME);
  NUMBER(SUM) += NUMBER(TRIGGERED) * NUMBER(SAMPLE);
  NUMBER(MUST_ASK) = NUMBER(CHANGING);
  for (size_t clock = CONSTANT; clock <= TRIGGERED; clock += 2) {
    NUMBER(clock + 1) += NUMBER(clock);
    NUMBER(clock) = false;
  }
  return false;
}

static bool tell_countdown(fmu *self, double *interval) {
  bool was_counting = NUMBER(IS_COUNTING) != 0;
  NUMBER(IS_COUNTING) = TICKS(CONSTANT) > TICKS(COUNTDOWN);
  *interval = NUMBER(IS_COUNTING) != 0 ? 0.0625 : NAN;
  return !was_counting;
}

static bool tell_interval(fmu *self, size_t clock, double *interval) {
  bool is_first = self->mode == INITIALISING;
  if (clock == COUNTDOWN) {
    return tell_countdown(self, interval);
  }
  if (clock == TUNED) {
    *interval = TICKS(TUNED) < 2 ? 0.5 : 1;
  } else if (clock == FIXED && is_first) {
    *interval = (double)NUMBER(PERIOD);
  } else if (clock == CHANGING && (is_first || NUMBER(MUST_ASK) != 0)) {
    *interval = ldexp(0.25, TICKS(CHANGING));
  } else {
    *interval = NAN;
    violation(self, "%s must not be asked for its interval now", variables[clock].name);
  }
  return true;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .has_event_mode = true,
    .stop_time = 2,
    .step_size = 1,
    .calculate = calculate,
    .update = update,
    .tell_interval = tell_interval,
    .clock_shift = 0.125,
};
