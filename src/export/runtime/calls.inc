// What the generated code is written with. It comes before everything else.

// A fused multiply-add rounds differently, and the results would not be those of the simulation.
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__) && defined(__FP_FAST_FMA) && !defined(__STRICT_ANSI__)
#pragma GCC optimize("fp-contract=off")
#endif

#include "engine.h"

#include <stddef.h>
#include <string.h>

typedef char double_must_have_64_bits[sizeof(double) == 8 ? 1 : -1];

// With its blocks inlined, a routine keeps `b` in registers and knows where each cell is.
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define FLAT __attribute__((flatten))
#define APART __attribute__((noinline))
#else
#define FLAT
#define APART
#endif

// Only a start calls the routines of a scan as they are. GCC inlines them to any depth, clang to one.
#if !IS_SCANNED
#define ROUTINE FLAT APART static void
#elif defined(__clang__)
#define ROUTINE FLAT static void
#else
#define ROUTINE static void
#endif

// Defines `routine`_running, in which all that serves only the start falls away.
#define WHILE_RUNNING(routine)                                                                     \
  FLAT APART static void routine##_running(logic *self, cell *cells, const block *moment) {        \
    block b = *moment;                                                                             \
    b.phase = BLOCK_ROUND;                                                                         \
    b.refusal = NULL;                                                                              \
    routine(self, cells, &b);                                                                      \
  }

// A routine collects its blocks' wishes in a copy of the moment.
#define BEGIN(moment)                                                                              \
  block b = *(moment);                                                                             \
  b.is_scanned = IS_SCANNED;                                                                       \
  b.cells = cells
#define END(moment) *(moment) = b

// Runs a block without inputs. Its `count` outputs start at the cell `first`, and its parameters
// and memory follow them.
#define SOURCE(action, first, count)                                                               \
  (aim_block(&b, cells + (first), count, NULL, 0), action(&b))

// The same with the cells of the inputs, in the order in which the block's class declares them.
#define RUN(action, first, count, ...)                                                             \
  do {                                                                                             \
    static const int32_t inputs[] = {__VA_ARGS__};                                                 \
    aim_block(&b, cells + (first), count, inputs, sizeof inputs / sizeof *inputs);                 \
    action(&b);                                                                                    \
  } while (0)

// Follows a block whose parameters can be set, and which may refuse them.
#define CHECK(moment, name)                                                                        \
  do {                                                                                             \
    if (b.refusal) {                                                                               \
      self->error_place = (name);                                                                  \
      END(moment);                                                                                 \
      return;                                                                                      \
    }                                                                                              \
  } while (0)

static inline void aim_block(block *b, cell *y, uint32_t output_count, const int32_t *inputs,
                             uint32_t input_count) {
  b->inputs = inputs;
  b->input_count = input_count;
  b->y = y;
  b->output_count = output_count;
  b->self = y + output_count;
}

static inline bool fail(logic *self, const char *place, const char *error) {
  self->error_place = place;
  self->error = error;
  self->is_running = false;
  return false;
}

typedef struct block_alarm {
  uint32_t place;
  const char *name, *text;
} block_alarm;

// Inputs. Each `hold` returns whether the value jumps.

static inline bool hold_integer(cell *input, int32_t value) {
  bool jumps = input->integer != value;
  input->integer = value;
  return jumps;
}

// Bit for bit, so that a value which is not a number equals itself.
static inline bool hold_real(cell *input, double value) {
  union {
    double real;
    uint64_t bits;
  } before = {input->real}, after = {value};
  input->real = value;
  return before.bits != after.bits;
}

static inline double line_value(const cell *input, double time_s) {
  const block_line *line = (const block_line *)input;
  return along_line(line->from_s.real, line->from.real, line->to_s.real, line->to.real, time_s);
}

static inline bool hold_line(cell *input, double time_s, double value) {
  block_line *line = (block_line *)input;
  line->from.real = line_value(input, time_s);
  line->to.real = value;
  return hold_real(&line->from, value);
}

static inline void aim_line(cell *input, double from_s, double to_s, double value) {
  block_line *line = (block_line *)input;
  line->from_s.real = from_s;
  line->from = line->to;
  line->to_s.real = to_s;
  line->to.real = value;
}
