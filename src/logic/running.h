// The state of logic that runs as a model, which the files that implement it share.
#ifndef COSTEP_LOGIC_RUNNING_H
#define COSTEP_LOGIC_RUNNING_H

#include "base/observer.h"
#include "logic/interpreter.h"
#include "logic/model.h"

// A value of a port, and the cell that it is copied from or to.
typedef struct tap {
  value *slot;
  uint32_t cell;
  bool is_real, is_line;
} tap;

typedef struct tap_list {
  tap *items;
  size_t count;
} tap_list;

typedef struct logic_port {
  port base;
  placed_signal signal;  // Of a connector.
  value fixed;           // A parameter's value, or an input's default.
} logic_port;

typedef struct alarm_watch {
  uint32_t block, cell;
  uint64_t count;  // How often it has gone off.
  bool is_on;
} alarm_watch;

// What is looked at in an island. One more, the last, has what belongs to none.
typedef struct island_watch {
  tap_list shown;
  alarm_watch *alarms;
  size_t alarm_count;
} island_watch;

typedef struct extension {
  model *inner;
  uint32_t block;
  tap_list inputs;
  tap_list outputs;
  bool *is_smooth;  // For each output.
  bool has_started;
} extension;

typedef struct logic_model {
  model base;
  const costep_observer *observer;
  cdl_library *library;
  cdl_netlist *netlist;
  compiled_logic compiled;
  interpreter machine;
  size_t misses;  // How often a name was asked for that is not there.

  tap_list inputs;  // Those of the top, which are also the first ports.
  tap_list shown;   // Every watched signal, island by island.
  island_watch *watches;
  extension *extensions;
  size_t extension_count;

  cell *seen;         // The cells before a round, while rounds are traced.
  bool *has_changed;  // For each block, while a failure is looked into.
  bool has_warned_of_number;
  bool is_initialised;

  // Within a step.
  experiment plan;
  progress_ticker ticker;
  double now_s;
  bool is_inside_step;
  bool has_hidden_event;  // It has been handled, but the ports show what was before it.
  bool has_ended;
} logic_model;

static inline logic_model *logic_of_engine(engine *core) {
  return (logic_model *)((char *)core - offsetof(logic_model, machine));
}

static inline cell *logic_cells(const logic_model *self) {
  return self->machine.core.cells;
}

static inline block_line *tap_line(const logic_model *self, const tap *line) {
  return (block_line *)&logic_cells(self)[line->cell];
}

static inline tap tap_of(value *slot, const placed_signal *signal) {
  return (tap){slot, signal->cell, signal->type == CDL_REAL, signal->is_line};
}

// What the cell holds at the model's present time.
static inline value tap_read(const logic_model *self, const tap *from) {
  if (from->is_line) {
    const block_line *line = tap_line(self, from);
    return (value){.real = along_line(line->from_s.real, line->from.real, line->to_s.real,
                                      line->to.real, self->now_s)};
  }
  const cell *held = &logic_cells(self)[from->cell];
  return from->is_real ? (value){.real = held->real} : (value){.integer = held->integer};
}

static inline value value_of_scalar(cdl_type type, cdl_scalar scalar) {
  if (type == CDL_STRING) {
    return (value){.bytes = {(const uint8_t *)scalar.string, strlen(scalar.string)}};
  }
  return type == CDL_REAL ? (value){.real = scalar.real} : (value){.integer = scalar.integer};
}

// A crossing is found just after its exact time. If that is a round number, it is the one to tell.
static inline double logic_rounded_time(double time_s) {
  double round_s = nearest_whole(time_s * 1e6) / 1e6 + 0.0;
  return fabs(round_s - time_s) <= time_resolution(time_s) ? round_s : time_s;
}

// ports.c

// Adds the top's inputs, outputs and parameters.
costep_status logic_add_ports(logic_model *self, costep_error *err);
costep_status logic_reveal(model *base, const char *pattern, costep_error *err);

// settings.c

// Picks the settings that name a parameter of the class, and marks them as used.
costep_status logic_pick_settings(cdl_library *library, const cdl_class *root,
                                  const logic_request *request, cdl_options *options,
                                  costep_error *err);

// taps.c

// Lists what is connected, watched and alarmed, once all of that is known.
costep_status logic_list_taps(logic_model *self, costep_error *err);

// Sets the cell to the slot's value, from now on. Returns whether that is a jump.
bool tap_hold(const logic_model *self, const tap *to);

// Returns whether any input has jumped.
bool logic_take_inputs(const logic_model *self);

void logic_show(const logic_model *self, tap_list taps);

// Whether a cell differs from what its port shows.
bool logic_has_news(const logic_model *self, tap_list taps);

// diagnosis.c

// Warns of the alarms of an island that have gone off since the last look.
void logic_check_alarms(logic_model *self, uint32_t island);
void logic_sum_up_alarms(const logic_model *self);

// Warns, once, if a watched signal is infinite or not a number, and names where that began.
void logic_check_numbers(logic_model *self);

costep_status logic_trace_rounds(logic_model *self, costep_error *err);

// Puts a failure of the engine into words. Afterwards the engine is of no use.
costep_status logic_explain(logic_model *self, engine_status failure, costep_error *err);

// extensions.c

costep_status extensions_load(logic_model *self, const extension_maker *maker, costep_error *err);

// Starts them, or if they have started tells them of new inputs. Sets `*has_news` if any were new.
costep_status extensions_start(logic_model *self, bool *has_news, costep_error *err);

// Takes them through a step, with their inputs as they are now.
costep_status extensions_step(logic_model *self, const span *time, costep_error *err);

// Whether an output would jump if it were taken.
bool extensions_have_news(const logic_model *self);
bool extensions_take_outputs(const logic_model *self);
costep_status extensions_finish(logic_model *self, costep_error *err);

// stepping.c

costep_status logic_start(model *base, const experiment *plan, outcome *result, costep_error *err);
costep_status logic_step(model *base, const span *time, outcome *result, costep_error *err);
costep_status logic_update(model *base, outcome *result, costep_error *err);
costep_status logic_scan(model *base, const span *time, outcome *result, costep_error *err);

#endif
