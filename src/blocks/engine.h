// Runs a program, with Modelica's semantics or scan by scan. The caller owns all memory.
//
//   engine_start;  engine_settle;                          initialise, then the first event
//   set the inputs' lines;  engine_advance;  engine_settle   for each step
//
//   engine_start;  engine_scan, engine_scan, ...           as a controller does
//
// Inputs are cells, which the caller writes between calls. Unless the program is scanned, a real
// input is a block_line, which must hold until the time that the engine advances to.
#ifndef COSTEP_BLOCKS_ENGINE_H
#define COSTEP_BLOCKS_ENGINE_H

#include "program.h"

// Exported logic keeps the engine to itself.
#ifndef ENGINE_API
#define ENGINE_API
#endif

enum { MOST_ROUNDS = 2000, MOST_EVENTS_IN_A_BURST = 1000, MOST_STEPS_IN_A_SECOND = 100000 };

typedef enum engine_status {
  ENGINE_OK,
  ENGINE_REFUSED,     // A block cannot work with its parameters: see `refusal`.
  ENGINE_UNSETTLED,   // An event, or the initialisation, has used up its MOST_ROUNDS.
  ENGINE_CHATTERING,  // State events follow one another with next to no time between them.
  ENGINE_STALLED,     // Steps stay so short that time hardly passes.
  ENGINE_DIVERGED,    // The states of a loop have no solution, however short the step.
} engine_status;

typedef struct island_state {
  double time_s;      // Up to here all is final.
  double deadline_s;  // The next time event.
  double pace_s;
  double step_s;   // What the error allows, as far as is known.
  double end_s;    // Where the planned step ends.
  double shown_s;  // The time that the cells are of.
  double last_crossing_s;
  double second_s;  // Since when `steps` counts.
  uint32_t steps;   // Those that ended short of where the engine was going.
  uint32_t burst;   // How many state events have come in a row.
  bool has_event;   // At `end_s`.
  bool is_flowing;  // Margins and rates are up to date. An event ends that.
} island_state;

typedef struct engine engine;

// Runs the blocks of a routine. `b` comes with the phase and the times, and collects their wishes.
typedef void engine_runner(engine *self, uint32_t routine, block *b);

struct engine {
  const program *code;
  engine_runner *run;
  cell *cells;            // Parameters, and zero everywhere else.
  island_state *islands;  // code->island_count of them.
  double *work;           // code->work_count of them.
  double tolerance;       // For the error of a state in one step, relative to 1 + its size.

  // Set by a failure.
  uint32_t failed_island;
  const char *refusal;
};

// The initialisation phase. It must find the cells as described above.
ENGINE_API engine_status engine_start(engine *self, double time_s);

// One pass over all blocks. The first scan is at the time of the start.
ENGINE_API void engine_scan(engine *self, double time_s);

// Moves to `time_s` through all events before it. One at that very time is left for engine_settle,
// so that it is one event with the inputs that jump then.
ENGINE_API engine_status engine_advance(engine *self, double time_s);

// Handles the event at the present time, if there is one. A jump of an input is one.
ENGINE_API engine_status engine_settle(engine *self, bool has_input_jumped);

// Those two are made of the following, with which a caller can take islands through time together.
// The results are the same bits.

// Finds the island's next step, which ends at `limit_s` at the latest.
ENGINE_API engine_status island_plan(engine *self, uint32_t island, double limit_s);

// Gives the cells the values of a time within the planned step, without going there.
ENGINE_API void island_show(engine *self, uint32_t island, double time_s);

// Goes to the end of the planned step.
ENGINE_API void island_commit(engine *self, uint32_t island);

ENGINE_API engine_status island_settle(engine *self, uint32_t island);

// What blocks are handed at a time.
static inline block engine_moment(const engine *self, block_phase phase, double time_s,
                                  double lead_s) {
  block b = {.phase = phase,
             .is_scanned = self->code->is_scanned,
             .time_s = time_s,
             .reach_s = time_s + time_resolution(time_s),
             .lead_s = lead_s,
             .cells = self->cells,
             .deadline_s = HUGE_VAL,
             .pace_s = HUGE_VAL};
  return b;
}

// For the user. A refusal has words of its own.
static inline const char *engine_failure_text(engine_status failure) {
  static const char *const texts[] = {
      [ENGINE_UNSETTLED] = "a loop never settles",
      [ENGINE_CHATTERING] = "a loop switches back and forth with no time passing",
      [ENGINE_STALLED] = "steps are so short that time hardly passes",
      [ENGINE_DIVERGED] = "a loop cannot be integrated"};
  return texts[failure];
}

static inline engine_status engine_fail(engine *self, uint32_t island, engine_status status) {
  self->failed_island = island;
  return status;
}

#endif
