// What an elementary block is handed, and what all blocks share. This folder is C99 and uses no
// heap and no I/O, so that it can be compiled into a controller.
//
// A block is a function over cells: first its outputs, then `self`, a struct that starts with its
// parameters. Only the block writes these, and it runs once in a round, so what it finds there is
// what Modelica calls pre(). A block that would give something else if it ran again says so.
//
// An input that reaches the outputs only later, such as that of Pre, is read by a second function,
// the block's `_update`. It runs after the first, and is what lets a block stand in a loop.
#ifndef COSTEP_BLOCKS_BLOCK_H
#define COSTEP_BLOCKS_BLOCK_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define BLOCK_PI 3.14159265358979323846

// Booleans and enumerations are integers. A cell never changes its type, and starts as zero.
typedef union cell {
  double real;
  int32_t integer;
} cell;

typedef enum block_phase {
  BLOCK_START,   // Initialisation. It may be repeated, so it must not build on its own results.
  BLOCK_ROUND,   // One round of an event, or one scan.
  BLOCK_FLOW,    // A trial between two events. Discrete outputs and memory must stay as they are.
  BLOCK_DEPART,  // Integration leaves the present time for good. Only for blocks with a history.
} block_phase;

typedef struct block {
  block_phase phase;
  bool is_scanned;
  double time_s;
  double reach_s;  // Times up to this one count as having come: it is `time_s` plus rounding.
  double lead_s;   // See block_state.

  const cell *cells;
  const int32_t *inputs;  // How far from `cells` each input is. Arrays are flat and row-major.
  uint32_t input_count;
  cell *y;
  uint32_t output_count;
  void *self;

  bool is_unsettled;    // The block sets this to ask for another round.
  double deadline_s;    // The block lowers this to when it must run again.
  double pace_s;        // The block lowers this to the longest step that does not skip its shape.
  const char *refusal;  // The block says here why it cannot work with its parameters.
} block;

static inline double real_input(const block *b, uint32_t index) {
  return b->cells[b->inputs[index]].real;
}

static inline int32_t integer_input(const block *b, uint32_t index) {
  return b->cells[b->inputs[index]].integer;
}

static inline bool boolean_input(const block *b, uint32_t index) {
  return integer_input(b, index) != 0;
}

// For blocks that have parameters but no memory, and so need no struct.
static inline double real_parameter(const block *b, uint32_t index) {
  return ((const cell *)b->self)[index].real;
}

static inline int32_t integer_parameter(const block *b, uint32_t index) {
  return ((const cell *)b->self)[index].integer;
}

static inline bool is_starting(const block *b) {
  return b->phase == BLOCK_START;
}

static inline bool is_flowing(const block *b) {
  return b->phase == BLOCK_FLOW;
}

static inline void block_require(block *b, bool condition, const char *refusal) {
  if (is_starting(b) && !condition) {
    b->refusal = refusal;
  }
}

// Unlike fmax and fmin, these are the same few instructions everywhere.
static inline double larger(double a, double b) {
  return a > b ? a : b;
}

static inline double smaller(double a, double b) {
  return a < b ? a : b;
}

static inline double clipped(double value, double low, double high) {
  return value > high ? high : value < low ? low : value;
}

// Halves go away from zero.
static inline double nearest_whole(double value) {
  return value > 0 ? floor(value + 0.5) : ceil(value - 0.5);
}

// What does not fit stops at the end of the range. NaN gives 0.
static inline int32_t integer_of(double whole) {
  return isnan(whole) ? 0 : (int32_t)clipped(whole, INT32_MIN, INT32_MAX);
}

typedef struct block_line {
  cell from_s, from, to_s, to;
} block_line;

// The point at `time_s` on a line that ends at `to`, exactly.
static inline double along_line(double from_s, double from, double to_s, double to, double time_s) {
  if (from == to || time_s <= from_s) {
    return from;
  }
  return time_s >= to_s ? to : from + (time_s - from_s) / (to_s - from_s) * (to - from);
}

// An `_update` that gives the first output calls this, for the sake of loops that ran without it.
static inline void start_output(block *b, double value) {
  b->is_unsettled |= b->y->real < value || b->y->real > value;
  b->y->real = value;
}

// Edges

// Modelica's `when`: true in the round in which `now` turns true, but never while starting.
static inline bool rises(const block *b, cell *before, bool now) {
  bool has_risen = now && !before->integer && !is_starting(b);
  before->integer = now;
  return has_risen;
}

// The same for a trigger that samples or resets. One that is true in the first scan fires there, as
// in a controller, whose memory starts out false.
static inline bool is_triggered(const block *b, cell *before, bool now) {
  return rises(b, before, now && !(is_starting(b) && b->is_scanned));
}

// Modelica's pre() with a start value. The first scan is to see that value too, since nobody sees
// the outputs of the initialisation before it.
static inline int32_t previous(block *b, cell *before, int32_t start, int32_t now) {
  int32_t old = is_starting(b) ? start : before->integer;
  before->integer = is_starting(b) && b->is_scanned ? start : now;
  b->is_unsettled |= old != now && !is_starting(b);
  return old;
}

// Time events

// Times that are closer than this are one instant, so that three ticks of 0.1 s meet one of 0.3 s.
static inline double time_resolution(double time_s) {
  return 1e-14 * larger(fabs(time_s), 1);
}

// If the time has not yet come, the block is run again when it does.
static inline bool is_due(block *b, double when_s) {
  if (when_s <= b->reach_s) {
    return true;
  }
  b->deadline_s = smaller(b->deadline_s, when_s);
  return false;
}

static inline void wake_at(block *b, double when_s) {
  bool is_now = is_due(b, when_s);
  b->is_unsettled |= is_now && !is_starting(b);
}

// Periods are counted from time zero, wherever a run starts. The library rounds to microseconds.
static inline double period_origin(block *b, double period_s, double shift_s) {
  block_require(b, period_s > 100 * time_resolution(b->time_s), "its period is too short");
  double phase_s = shift_s - floor(shift_s / period_s) * period_s;
  return nearest_whole((floor(b->time_s / period_s) * period_s + phase_s) * 1e6) / 1e6;
}

// The number of the period that the present lies in.
static inline double period_number(const block *b, double origin_s, double period_s) {
  double number = floor((b->reach_s - origin_s) / period_s);
  number += origin_s + (number + 1) * period_s <= b->reach_s;
  return number - (origin_s + number * period_s > b->reach_s);
}

typedef struct block_clock {
  cell origin_s, next_s;
} block_clock;

// Modelica's sample(): true in the first round at each tick, but never while starting.
static inline bool ticks(block *b, block_clock *clock, double period_s, double shift_s) {
  if (is_starting(b)) {
    double origin_s = period_origin(b, period_s, shift_s);
    bool has_passed = origin_s < b->time_s - time_resolution(b->time_s);
    clock->origin_s.real = origin_s;
    clock->next_s.real = has_passed ? origin_s + period_s : origin_s;
    return false;
  }
  if (!is_due(b, clock->next_s.real)) {
    return false;
  }
  double origin_s = clock->origin_s.real;
  clock->next_s.real = origin_s + (period_number(b, origin_s, period_s) + 1) * period_s;
  b->is_unsettled = true;
  return true;
}

// State events

// A block's margin is negative exactly when its discrete result is out of date, and otherwise tells
// how far off that is. The engine looks for the instant at which it turns negative.
static inline double margin_of(bool is_current, double distance) {
  double size = smaller(fabs(distance), FLT_MAX);
  return is_current ? size : -size - DBL_MIN;
}

// Sets `held` to the result of a comparison, or between events only the margin.
static inline void decide(const block *b, cell *held, cell *margin, bool result, double distance) {
  if (is_flowing(b)) {
    margin->real = margin_of(result == (held->integer != 0), distance);
  } else {
    held->integer = result;
  }
}

// Continuous states

// A block solves value = base + lead_s * rate for its state, where the rate depends on the value.
// That is one stage of an implicit method, which the block can do in closed form however stiff it
// is. At an event the lead is zero. In a scan it is the time since the last one.
typedef struct block_state {
  cell value, rate, base;
  cell weight;  // An error in the value counts this many times, if that is more than usual.
} block_state;

static inline double state_base(const block *b, const block_state *state) {
  return is_flowing(b) ? state->base.real : state->value.real;
}

static inline void state_move(const block *b, block_state *state, double rate) {
  state->value.real = state_base(b, state) + (b->lead_s > 0 ? b->lead_s * rate : 0);
  state->rate.real = rate;
}

// In a scan, an integral grows by the rate of the scan before: forward Euler.
static inline double integral_value(const block *b, block_state *state) {
  if (b->is_scanned) {
    state_move(b, state, state->rate.real);
  }
  return state->value.real;
}

static inline void integral_set_rate(const block *b, block_state *state, double rate) {
  if (b->is_scanned) {
    state->rate.real = rate;
  } else {
    state_move(b, state, rate);
  }
}

// In a scan the rate is dropped, so that the next scan shows the very value.
static inline void integral_reset(block *b, block_state *state, double value) {
  b->is_unsettled = true;
  state->value.real = value;
  state->rate.real = b->is_scanned ? 0 : state->rate.real;
}

#endif
