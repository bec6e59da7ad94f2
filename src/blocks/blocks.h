// Every block's function, and a number for each, so that a program can be data.
#ifndef COSTEP_BLOCKS_BLOCKS_H
#define COSTEP_BLOCKS_BLOCKS_H

#include "average.h"
#include "calendar.h"
#include "comparisons.h"
#include "discrete.h"
#include "dynamics.h"
#include "integers.h"
#include "logical.h"
#include "psychrometrics.h"
#include "reals.h"
#include "routing.h"
#include "sources.h"
#include "tables.h"
#include "timers.h"

// clang-format off
#define BLOCK_ACTIONS(X) \
  X(air_dew_point) X(air_enthalpy) X(air_wet_bulb) X(boolean_to_integer) X(boolean_to_real) \
  X(discrete_first_order_hold) X(discrete_first_order_hold_update) X(discrete_sampler) \
  X(discrete_triggered_max) X(discrete_triggered_moving_mean) X(discrete_triggered_sampler) \
  X(discrete_unit_delay) X(discrete_unit_delay_update) X(discrete_zero_order_hold) \
  X(discrete_zero_order_hold_update) X(integer_abs) X(integer_add) X(integer_add_parameter) \
  X(integer_change) X(integer_equal) X(integer_greater) X(integer_greater_equal) \
  X(integer_greater_equal_threshold) X(integer_greater_threshold) X(integer_less) \
  X(integer_less_equal) X(integer_less_equal_threshold) X(integer_less_threshold) X(integer_max) \
  X(integer_min) X(integer_multi_sum) X(integer_multiply) X(integer_on_counter) X(integer_stage) \
  X(integer_subtract) X(integer_switch) X(integer_to_real) X(logical_and) X(logical_change) \
  X(logical_edge) X(logical_falling_edge) X(logical_latch) X(logical_multi_and) \
  X(logical_multi_or) X(logical_nand) X(logical_nor) X(logical_not) X(logical_or) X(logical_pre) \
  X(logical_pre_update) X(logical_proof) X(logical_timer) X(logical_timer_accumulating) \
  X(logical_toggle) X(logical_true_delay) X(logical_true_false_hold) X(logical_variable_pulse) \
  X(logical_xor) X(real_abs) X(real_acos) X(real_add) X(real_add_parameter) X(real_asin) \
  X(real_atan) X(real_atan2) X(real_average) X(real_cos) X(real_derivative) X(real_divide) \
  X(real_exp) X(real_greater) X(real_greater_threshold) X(real_hysteresis) X(real_integrator) \
  X(real_integrator_update) X(real_less) X(real_less_threshold) X(real_limit_slew_rate) \
  X(real_limit_slew_rate_update) X(real_limiter) X(real_line) X(real_log) X(real_log10) \
  X(real_matrix_max) X(real_matrix_min) X(real_max) X(real_min) X(real_modulo) \
  X(real_moving_average) X(real_moving_average_update) X(real_multi_max) X(real_multi_min) \
  X(real_multiply) X(real_multiply_by_parameter) X(real_pid) X(real_pid_update) X(real_ramp) \
  X(real_round) X(real_sin) X(real_sort) X(real_sqrt) X(real_subtract) X(real_switch) X(real_tan) \
  X(real_to_integer) X(real_weighted_sums) X(route_extractor) X(source_calendar) X(source_input) \
  X(source_integer_pulse) X(source_integer_table) X(source_logical_pulse) X(source_logical_table) \
  X(source_ramp) X(source_real_pulse) X(source_real_table) X(source_sample_trigger) \
  X(source_sine) X(source_time) X(utility_assert) X(utility_sun_rise_set)
// clang-format on

#define BLOCK_ACTION_NUMBER(function) DO_##function,
#define BLOCK_ACTION_CASE(function)                                                                \
  case DO_##function:                                                                              \
    function(b);                                                                                   \
    break;

typedef enum block_action { DO_NOTHING, BLOCK_ACTIONS(BLOCK_ACTION_NUMBER) } block_action;

static inline void block_run(block_action action, block *b) {
  switch (action) {
    BLOCK_ACTIONS(BLOCK_ACTION_CASE)
  case DO_NOTHING:
    break;
  }
}

#endif
