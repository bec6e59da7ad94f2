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

// While the engine works, an island waits in one of these queues, and goes through them in turn.
typedef enum queue_name {
  QUEUE_UNPLANNED,  // Leaders come first.
  QUEUE_PLANNED,    // By the end of the step.
  QUEUE_AWAKE,      // By round and rank. It takes part in an event.
  QUEUE_MOVED,      // It is done with the present, unless another island wakes it.
  QUEUE_COUNT,      // In no queue.
} queue_name;

typedef struct queue_entry {
  double key;
  uint32_t rank, island;
} queue_entry;

typedef struct island_state {
  double time_s;      // Up to here all is final.
  double deadline_s;  // The next time event.
  double pace_s;
  double step_s;   // What the error allows, as far as is known.
  double end_s;    // Where the planned step ends.
  double shown_s;  // The time that the cells are of.
  double last_crossing_s;
  double second_s;    // Since when `steps` counts.
  uint32_t steps;     // Those that ended short of where the engine was going.
  uint32_t burst;     // How many state events have come in a row.
  uint32_t stretch;   // The next to run, while it is awake.
  uint32_t position;  // In its queue.
  uint8_t queue;      // A queue_name.
  bool has_event;     // At `end_s`.
  bool crosses;       // That is a state event.
  bool is_unsettled;  // It needs another round.
  bool is_flowing;    // Margins and rates are up to date. An event ends that.
  bool is_watched;    // The caller sets this to keep it from running ahead of the others.
} island_state;

typedef struct engine engine;

// Runs the blocks of a routine. `b` comes with the phase and the times, and collects their wishes.
typedef void engine_runner(engine *self, uint32_t routine, block *b);

typedef void engine_listener(engine *self, uint32_t island);

struct engine {
  const program *code;
  engine_runner *run;
  engine_listener *on_arrival;  // A step has ended, and an event may follow. May be NULL.
  engine_listener *on_rest;     // The island's values at its present time are final. May be NULL.
  cell *cells;                  // Parameters, and zero everywhere else.
  island_state *islands;        // code->island_count of them.
  queue_entry *queues;          // QUEUE_COUNT times as many. Needed only within a step.
  double *work;                 // code->work_count of them.
  double tolerance;             // For the error of a state in one step, relative to 1 + its size.

  uint32_t queued[QUEUE_COUNT];
  double limit_s;  // Where it is going.
  double now_s;    // The time that all watched islands have come to.
  uint32_t round;  // From 1, or 0 between events.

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

// To advance is to aim, and then to move until the engine is there. Each move ends the step of
// some islands, and handles their event. Which islands are watched does not change the results.
ENGINE_API void engine_aim(engine *self, double time_s);
ENGINE_API engine_status engine_move(engine *self, bool *is_there);

// Goes on with the rounds of the islands that are awake.
ENGINE_API engine_status engine_iterate(engine *self, block_phase phase, uint32_t last_round);

// Finds the island's next step, which ends at `limit_s` at the latest. False if it diverges.
ENGINE_API bool island_plan(engine *self, uint32_t island, double limit_s);

// Gives the cells the values of a time within the planned step, without going there.
ENGINE_API void island_show(engine *self, uint32_t island, double time_s);

// Goes to the end of the planned step, or only to `time_s` if that is earlier beyond rounding.
ENGINE_API void island_commit(engine *self, uint32_t island, double time_s);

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

#endif
