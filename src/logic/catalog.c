#include "logic/catalog.h"

#include <stdlib.h>
#include <string.h>

#define SLOT(type, member) (offsetof(struct type, member) / sizeof(cell) + 1)
#define ALARM(type, text) .alarm = SLOT(type, alarm), .warning = (text)

// The families of blocks.
#define GATE(function) .action = DO_##function, .traits = TRAIT_TIMELESS
#define SHAPED(function, shape)                                                                    \
  .action = DO_##function, .flow = FLOW_FOLLOWS, .traits = TRAIT_TIMELESS | (shape)
#define FUNCTION(function) SHAPED(function, 0)
#define MEMORY(function, type) .action = DO_##function, .size = sizeof(struct type)
#define DECISION(function, type, member)                                                           \
  MEMORY(function, type), .flow = FLOW_DECIDES, .traits = TRAIT_TIMELESS,                          \
                          .margin = SLOT(type, member)
#define EXTRACTOR                                                                                  \
  FUNCTION(route_extractor),                                                                       \
      .size = sizeof(struct assertion),                                                            \
      ALARM(assertion, "the index is out of range, and the nearest input is used")
#define CONTROLLER(more)                                                                           \
  MEMORY(real_pid, pid),                                                                           \
      .flow = FLOW_ALWAYS, .inner_signals = pid_signals,                                           \
      .states = {SLOT(pid, integral), SLOT(pid, filter)},                                          \
      .parameters =                                                                                \
          "controllerType k Ti Td r yMax yMin Ni Nd xi_start yd_start reverseActing" more

static const inner_signal pid_signals[] = {
    {"controlError.y", SLOT(pid, difference)},
    {"P.u", SLOT(pid, error)},
    {"P.y", SLOT(pid, proportional)},
    {"I.u", SLOT(pid, drive)},
    {"I.y", SLOT(pid, integral)},
    {"D.u", SLOT(pid, error)},
    {"D.y", SLOT(pid, derivative)},
    {"lim.u", SLOT(pid, unlimited)},
    {NULL, 0},
};

// Sorted by name.
static const block_kind kinds[] = {
    {"Conversions.BooleanToInteger", GATE(boolean_to_integer),
     .parameters = "integerFalse integerTrue"},
    {"Conversions.BooleanToReal", GATE(boolean_to_real), .parameters = "realFalse realTrue"},
    {"Conversions.IntegerToReal", GATE(integer_to_real)},
    {"Conversions.RealToInteger", DECISION(real_to_integer, held_whole, margin)},
    {"Discrete.FirstOrderHold", MEMORY(discrete_first_order_hold, first_order_hold),
     .parameters = "samplePeriod", .flow = FLOW_ALWAYS, .traits = TRAIT_ECHOES,
     .update = DO_discrete_first_order_hold_update},
    {"Discrete.Sampler", MEMORY(discrete_sampler, sampler), .parameters = "samplePeriod"},
    {"Discrete.TriggeredMax", MEMORY(discrete_triggered_max, triggered)},
    {"Discrete.TriggeredMovingMean", MEMORY(discrete_triggered_moving_mean, moving_mean),
     .parameters = "n"},
    {"Discrete.TriggeredSampler", MEMORY(discrete_triggered_sampler, triggered),
     .parameters = "y_start"},
    {"Discrete.UnitDelay", MEMORY(discrete_unit_delay, sampler),
     .parameters = "samplePeriod y_start", .update = DO_discrete_unit_delay_update},
    {"Discrete.ZeroOrderHold", MEMORY(discrete_zero_order_hold, sampler),
     .parameters = "samplePeriod", .update = DO_discrete_zero_order_hold_update},
    {"Integers.Abs", GATE(integer_abs)},
    {"Integers.Add", GATE(integer_add)},
    {"Integers.AddParameter", GATE(integer_add_parameter), .parameters = "p"},
    {"Integers.Change", MEMORY(integer_change, edge), .parameters = "pre_u_start"},
    {"Integers.Equal", GATE(integer_equal)},
    {"Integers.Greater", GATE(integer_greater)},
    {"Integers.GreaterEqual", GATE(integer_greater_equal)},
    {"Integers.GreaterEqualThreshold", GATE(integer_greater_equal_threshold), .parameters = "t"},
    {"Integers.GreaterThreshold", GATE(integer_greater_threshold), .parameters = "t"},
    {"Integers.Less", GATE(integer_less)},
    {"Integers.LessEqual", GATE(integer_less_equal)},
    {"Integers.LessEqualThreshold", GATE(integer_less_equal_threshold), .parameters = "t"},
    {"Integers.LessThreshold", GATE(integer_less_threshold), .parameters = "t"},
    {"Integers.Max", GATE(integer_max)},
    {"Integers.Min", GATE(integer_min)},
    {"Integers.MultiSum", GATE(integer_multi_sum), .parameters = "k"},
    {"Integers.Multiply", GATE(integer_multiply)},
    {"Integers.OnCounter", MEMORY(integer_on_counter, counter), .parameters = "y_start"},
    {"Integers.Sources.Constant", .traits = TRAIT_CONSTANT, .parameters = "k"},
    {"Integers.Sources.Pulse", MEMORY(source_integer_pulse, pulse),
     .parameters = "period shift width amplitude offset"},
    {"Integers.Sources.TimeTable", MEMORY(source_integer_table, schedule),
     .parameters = "#table timeScale period | table"},
    {"Integers.Stage", MEMORY(integer_stage, stage), .parameters = "n holdDuration h pre_y_start",
     .flow = FLOW_DECIDES, .margin = SLOT(stage, margin)},
    {"Integers.Subtract", GATE(integer_subtract)},
    {"Integers.Switch", GATE(integer_switch)},
    {"Logical.And", GATE(logical_and)},
    {"Logical.Change", MEMORY(logical_change, edge), .parameters = "pre_u_start"},
    {"Logical.Edge", MEMORY(logical_edge, edge), .parameters = "pre_u_start"},
    {"Logical.FallingEdge", MEMORY(logical_falling_edge, edge), .parameters = "pre_u_start"},
    {"Logical.Latch", MEMORY(logical_latch, latch)},
    {"Logical.MultiAnd", GATE(logical_multi_and)},
    {"Logical.MultiOr", GATE(logical_multi_or)},
    {"Logical.Nand", GATE(logical_nand)},
    {"Logical.Nor", GATE(logical_nor)},
    {"Logical.Not", GATE(logical_not)},
    {"Logical.Or", GATE(logical_or)},
    {"Logical.Pre", MEMORY(logical_pre, edge), .parameters = "pre_u_start",
     .update = DO_logical_pre_update},
    {"Logical.Proof", MEMORY(logical_proof, proof), .parameters = "debounce feedbackDelay",
     ALARM(proof, "feedbackDelay is shorter than debounce")},
    {"Logical.Sources.Constant", .traits = TRAIT_CONSTANT, .parameters = "k"},
    {"Logical.Sources.Pulse", MEMORY(source_logical_pulse, pulse),
     .parameters = "period shift width"},
    {"Logical.Sources.SampleTrigger", MEMORY(source_sample_trigger, pulse),
     .parameters = "period shift"},
    {"Logical.Sources.TimeTable", MEMORY(source_logical_table, schedule),
     .parameters = "#table timeScale period | table"},
    {"Logical.Switch", GATE(integer_switch)},
    {"Logical.Timer", MEMORY(logical_timer, timer), .parameters = "t", .flow = FLOW_ALWAYS},
    {"Logical.TimerAccumulating", MEMORY(logical_timer_accumulating, timer), .parameters = "t",
     .flow = FLOW_ALWAYS},
    {"Logical.Toggle", MEMORY(logical_toggle, latch)},
    {"Logical.TrueDelay", MEMORY(logical_true_delay, true_delay),
     .parameters = "delayTime delayOnInit"},
    {"Logical.TrueFalseHold", MEMORY(logical_true_false_hold, level_hold),
     .parameters = "trueHoldDuration falseHoldDuration"},
    {"Logical.VariablePulse", MEMORY(logical_variable_pulse, variable_pulse),
     .parameters = "period deltaU minTruFalHol", .flow = FLOW_DECIDES,
     .margin = SLOT(variable_pulse, margin),
     ALARM(variable_pulse, "period is less than twice minTruFalHol, and has been lengthened")},
    {"Logical.Xor", GATE(logical_xor)},
    {"Psychrometrics.DewPoint_TDryBulPhi", FUNCTION(air_dew_point)},
    {"Psychrometrics.SpecificEnthalpy_TDryBulPhi", FUNCTION(air_enthalpy), .parameters = "pAtm"},
    {"Psychrometrics.WetBulb_TDryBulPhi", FUNCTION(air_wet_bulb)},
    {"Reals.Abs", SHAPED(real_abs, TRAIT_BENDS)},
    {"Reals.Acos", FUNCTION(real_acos)},
    {"Reals.Add", FUNCTION(real_add)},
    {"Reals.AddParameter", FUNCTION(real_add_parameter), .parameters = "p"},
    {"Reals.Asin", FUNCTION(real_asin)},
    {"Reals.Atan", FUNCTION(real_atan)},
    {"Reals.Atan2", FUNCTION(real_atan2)},
    {"Reals.Average", FUNCTION(real_average)},
    {"Reals.Cos", SHAPED(real_cos, TRAIT_ANGULAR)},
    {"Reals.Derivative", MEMORY(real_derivative, derivative), .parameters = "y_start",
     .flow = FLOW_ALWAYS, .states = {SLOT(derivative, filter)}},
    {"Reals.Divide", FUNCTION(real_divide)},
    {"Reals.Exp", FUNCTION(real_exp)},
    {"Reals.Greater", DECISION(real_greater, comparison, margin), .parameters = "h pre_y_start"},
    {"Reals.GreaterThreshold", DECISION(real_greater_threshold, comparison, margin),
     .parameters = "h pre_y_start t"},
    {"Reals.Hysteresis", DECISION(real_hysteresis, hysteresis, margin),
     .parameters = "uLow uHigh pre_y_start"},
    {"Reals.IntegratorWithReset", MEMORY(real_integrator, integrator), .parameters = "k y_start",
     .flow = FLOW_ALWAYS, .update = DO_real_integrator_update,
     .updated_state = SLOT(integrator, state)},
    {"Reals.Less", DECISION(real_less, comparison, margin), .parameters = "h pre_y_start"},
    {"Reals.LessThreshold", DECISION(real_less_threshold, comparison, margin),
     .parameters = "h pre_y_start t"},
    {"Reals.LimitSlewRate", MEMORY(real_limit_slew_rate, slew),
     .traits = TRAIT_EAGER | TRAIT_ECHOES, .parameters = "raisingSlewRate fallingSlewRate Td",
     .flow = FLOW_ALWAYS, .update = DO_real_limit_slew_rate_update,
     .updated_state = SLOT(slew, state)},
    {"Reals.Limiter", FUNCTION(real_limiter), .parameters = "uMin uMax"},
    {"Reals.Line", FUNCTION(real_line), .parameters = "limitBelow limitAbove",
     .size = sizeof(struct line), ALARM(line, "x2 is not greater than x1")},
    {"Reals.Log", FUNCTION(real_log)},
    {"Reals.Log10", FUNCTION(real_log10)},
    {"Reals.MatrixGain", FUNCTION(real_weighted_sums), .parameters = "K"},
    {"Reals.MatrixMax", FUNCTION(real_matrix_max), .parameters = "rowMax"},
    {"Reals.MatrixMin", FUNCTION(real_matrix_min), .parameters = "rowMin"},
    {"Reals.Max", FUNCTION(real_max)},
    {"Reals.Min", FUNCTION(real_min)},
    {"Reals.Modulo", FUNCTION(real_modulo), .size = sizeof(struct held_whole),
     .margin = SLOT(held_whole, margin)},
    {"Reals.MovingAverage", MEMORY(real_moving_average, moving_average), .parameters = "delta @",
     .flow = FLOW_ALWAYS, .traits = TRAIT_HISTORY | TRAIT_EAGER,
     .update = DO_real_moving_average_update, .updated_state = SLOT(moving_average, recent)},
    {"Reals.MultiMax", FUNCTION(real_multi_max)},
    {"Reals.MultiMin", FUNCTION(real_multi_min)},
    {"Reals.MultiSum", FUNCTION(real_weighted_sums), .parameters = "k"},
    {"Reals.Multiply", FUNCTION(real_multiply)},
    {"Reals.MultiplyByParameter", FUNCTION(real_multiply_by_parameter), .parameters = "k"},
    {"Reals.PID", CONTROLLER("")},
    {"Reals.PIDWithReset", CONTROLLER(" y_reset"), .update = DO_real_pid_update,
     .prompt_inputs = 2},
    {"Reals.Ramp", MEMORY(real_ramp, slew), .parameters = "raisingSlewRate fallingSlewRate Td",
     .flow = FLOW_ALWAYS, .states = {SLOT(slew, state)}},
    {"Reals.Round", DECISION(real_round, rounding, whole.margin), .parameters = "n"},
    {"Reals.Sin", SHAPED(real_sin, TRAIT_ANGULAR)},
    {"Reals.Sort", FUNCTION(real_sort), .parameters = "ascending", .size = sizeof(struct sort),
     .margin = SLOT(sort, margin)},
    {"Reals.Sources.CalendarTime", MEMORY(source_calendar, calendar),
     .parameters = "zerTim yearRef offset", .flow = FLOW_ALWAYS},
    {"Reals.Sources.CivilTime", .action = DO_source_time, .flow = FLOW_ALWAYS},
    {"Reals.Sources.Constant", .traits = TRAIT_CONSTANT, .parameters = "k"},
    {"Reals.Sources.Pulse", MEMORY(source_real_pulse, pulse),
     .parameters = "period shift width amplitude offset"},
    {"Reals.Sources.Ramp", MEMORY(source_ramp, ramp_source),
     .parameters = "height duration offset startTime", .flow = FLOW_ALWAYS},
    {"Reals.Sources.Sin", MEMORY(source_sine, sine_source),
     .parameters = "amplitude freqHz phase offset startTime", .flow = FLOW_ALWAYS},
    {"Reals.Sources.TimeTable", MEMORY(source_real_table, real_table),
     .parameters = "#table timeScale smoothness extrapolation | *offset table",
     .flow = FLOW_ALWAYS},
    {"Reals.Sqrt", FUNCTION(real_sqrt)},
    {"Reals.Subtract", FUNCTION(real_subtract)},
    {"Reals.Switch", FUNCTION(real_switch)},
    {"Reals.Tan", SHAPED(real_tan, TRAIT_ANGULAR)},
    {"Routing.BooleanExtractSignal", .traits = TRAIT_WIRING},
    {"Routing.BooleanExtractor", EXTRACTOR},
    {"Routing.BooleanScalarReplicator", .traits = TRAIT_WIRING},
    {"Routing.BooleanVectorFilter", .traits = TRAIT_WIRING},
    {"Routing.BooleanVectorReplicator", .traits = TRAIT_WIRING},
    {"Routing.IntegerExtractSignal", .traits = TRAIT_WIRING},
    {"Routing.IntegerExtractor", EXTRACTOR},
    {"Routing.IntegerScalarReplicator", .traits = TRAIT_WIRING},
    {"Routing.IntegerVectorFilter", .traits = TRAIT_WIRING},
    {"Routing.IntegerVectorReplicator", .traits = TRAIT_WIRING},
    {"Routing.RealExtractSignal", .traits = TRAIT_WIRING},
    {"Routing.RealExtractor", EXTRACTOR},
    {"Routing.RealScalarReplicator", .traits = TRAIT_WIRING},
    {"Routing.RealVectorFilter", .traits = TRAIT_WIRING},
    {"Routing.RealVectorReplicator", .traits = TRAIT_WIRING},
    {"Utilities.Assert", GATE(utility_assert), .size = sizeof(struct assertion),
     ALARM(assertion, NULL)},
    {"Utilities.SunRiseSet", MEMORY(utility_sun_rise_set, sun), .parameters = "lat lon timZon"},
};

static int compare_name(const void *name, const void *kind) {
  return strcmp(name, ((const block_kind *)kind)->name);
}

const block_kind *block_kind_find(const char *name) {
  return bsearch(name, kinds, sizeof kinds / sizeof *kinds, sizeof *kinds, compare_name);
}

#define ACTION_NAME(function) #function,

const char *block_action_name(block_action action) {
  static const char *const names[] = {NULL, BLOCK_ACTIONS(ACTION_NAME)};
  return names[action];
}
