// ode.fmi2 and ode.fmi3: x' = gain * u - rate * x, from x = 1. `u` is a continuous input, `gain` a
// discrete one (1 at first), and `rate` a parameter (0). Default experiment: to 2 s in steps of
// 0.5.
//
// It offers both interfaces. As Co-Simulation it takes one Euler step for each step.
//
// The string parameter `fault` spoils the derivative from `fault_time` on:
//   none (the default), nan, error, discard,
//   blow_up (x' = x * x), chatter (x' is -1 above 0, and 1 otherwise),
//   once (only one call is discarded)
#include "skeleton.h"

#include <math.h>
#include <string.h>

enum { U, GAIN, RATE, FAULT, FAULT_TIME, X, SLOPE, SIDE, WAS_ABOVE, DISCARDS };

static const variable variables[] = {
    [U] = {"u", FLOAT64, .role = INPUT},
    [GAIN] = {"gain", INT32, INPUT, .start = "1"},
    [RATE] = {"rate", FLOAT64, .role = PARAMETER},
    [FAULT] = {"fault", STRING, PARAMETER, .start = "none"},
    [FAULT_TIME] = {"fault_time", FLOAT64, .role = PARAMETER},
    [X] = {"x", FLOAT64, OUTPUT, .start = "1"},
    [SLOPE] = {"der(x)", FLOAT64, LOCAL, .derivative_of = "x"},
    [SIDE] = {"side", FLOAT64, LOCAL, .is_indicator = true},
    [WAS_ABOVE] = {"was_above", BOOLEAN, .role = LOCAL},
    [DISCARDS] = {"discards", INT32, .role = LOCAL},
};

#define NUMBER(index) (self->values[index].number)

static bool suffers(fmu *self, const char *fault) {
  return self->time >= NUMBER(FAULT_TIME) &&
         strcmp((const char *)content_of(self, FAULT).data, fault) == 0;
}

static void calculate(fmu *self) {
  NUMBER(SIDE) = suffers(self, "chatter") ? NUMBER(X) : 1;
  NUMBER(SLOPE) = NUMBER(GAIN) * NUMBER(U) - NUMBER(RATE) * NUMBER(X);
  if (suffers(self, "nan")) {
    NUMBER(SLOPE) = NAN;
  } else if (suffers(self, "blow_up")) {
    NUMBER(SLOPE) = NUMBER(X) * NUMBER(X);
  } else if (suffers(self, "chatter")) {
    NUMBER(SLOPE) = NUMBER(WAS_ABOVE) != 0 ? -1 : 1;
  }
}

static outcome derive(fmu *self) {
  if (suffers(self, "discard") || (suffers(self, "once") && NUMBER(DISCARDS) == 0)) {
    NUMBER(DISCARDS)++;
    return DISCARD;
  }
  return suffers(self, "error") ? ERROR : OK;
}

static bool update(fmu *self) {
  NUMBER(WAS_ABOVE) = NUMBER(X) > 0;
  return false;
}

static outcome step(fmu *self) {
  calculate(self);
  NUMBER(X) += self->step_size * NUMBER(SLOPE);
  return OK;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .offers_exchange = true,
    .stop_time = 2,
    .step_size = 0.5,
    .calculate = calculate,
    .step = step,
    .update = update,
    .derive = derive,
};
