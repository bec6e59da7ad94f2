// The interface of anything that steps: an FMU, an isolated FMU, a player of a trace or a table.
//
// The master first says what it wants of each port, with port_give, port_watch and port_connect.
// Then it calls start, step and update as time passes, and finish. Each of those takes the values
// of the connected inputs and refreshes the watched ports. Bytes that a port points to last until
// the next call on its model.
#ifndef COSTEP_MODEL_MODEL_H
#define COSTEP_MODEL_MODEL_H

#include "base/names.h"
#include "signal/value.h"

typedef enum port_role {
  PORT_LOCAL,
  PORT_INPUT,
  PORT_OUTPUT,
  PORT_PARAMETER,
  PORT_STRUCTURAL_PARAMETER,  // It decides the size of arrays.
  PORT_CALCULATED_PARAMETER,
} port_role;

// A straight line from the port's values at `from_s` to `targets` at `to_s`.
typedef struct ramp {
  value *targets;  // NULL if the port never ramps. That is settled before any model starts.
  double from_s;
  double to_s;  // Infinite while the values stand still.
} ramp;

typedef struct port {
  const char *name;
  const char *unit;  // May be NULL.
  value_shape shape;
  port_role role;
  bool is_continuous;  // Others change only at events.
  bool is_tunable;     // A parameter that can be connected like an input.
  bool takes_start;    // port_give is allowed.

  // What a binary carries.
  const char *mime_type;
  const char *osi_type;     // "SensorView", or NULL if it is not OSI.
  const char *osi_version;  // May be NULL.
  bool is_message;          // It belongs in a trace, and is too large for a table.

  value *values;  // NULL until the port is given, watched or connected.
  bool is_given;
  bool is_watched;
  const struct port *source;  // A connected port shares its source's values.
  uint64_t deliveries;        // Counts the new messages on a binary output.
  ramp ramp;                  // Of a real output whose future is known: see port_real_at.
  size_t owner;               // For the master's own use.
} port;

// Seconds are what FMUs take. They cannot hold the nanoseconds of a long trace, so both travel.
typedef struct instant {
  double s;
  int64_t ns;
} instant;

typedef struct experiment {
  instant start;
  double stop_s;     // NAN if the end is not known beforehand.
  double step_s;     // The usual step, or NAN.
  double tolerance;  // NAN for the model's own.
  bool steps_by_frame;
} experiment;

typedef struct span {
  instant from;
  instant to;
  double size_s;
  int64_t frames_due_ns;  // Frames stamped up to this are played. It is `to`, if stamps are sound.
} span;

// The caller presets it to the time that should be reached. For update, a preset `has_event` says
// that an input has jumped.
typedef struct outcome {
  double reached_s;
  bool has_event;  // The values are those just before an event: update must follow.
  bool has_ended;  // The model ends the run.
} outcome;

typedef struct model model;

typedef struct model_methods {
  costep_status (*start)(model *self, const experiment *plan, outcome *result, costep_error *err);
  costep_status (*step)(model *self, const span *time, outcome *result, costep_error *err);
  // Handles an event, its own or a jump of its inputs, without time passing. May be NULL.
  costep_status (*update)(model *self, outcome *result, costep_error *err);
  // Ends a model that started, in whatever way its state allows. May be NULL.
  costep_status (*finish)(model *self, costep_error *err);
  // Works out the size of arrays again, after structural parameters were given. May be NULL.
  costep_status (*resize)(model *self, costep_error *err);
  // Releases everything but `memory`.
  void (*release)(model *self);
  // For a model with too many ports to list them all. Before it starts, this adds those whose names
  // fit the pattern, as for name_matches, unless they are there. None may fit. May be NULL.
  costep_status (*reveal)(model *self, const char *pattern, costep_error *err);
} model_methods;

// When a model looks at its inputs.
typedef enum input_timing {
  INPUTS_HELD,  // At the start of a step, and at an update.
  // All the time. Its steps are cut at the rows of the tables that feed it, so that an input is one
  // straight line in each, and an update follows where one jumps. Inputs from other models jump
  // between steps without an update: the next step must notice.
  INPUTS_FOLLOWED,
  // At the start of the run and at the end of each step, to compute the outputs of that moment. It
  // steps after the others, and gets no update.
  INPUTS_SAMPLED,
} input_timing;

#define NO_FRAME INT64_MAX

// The first member of each implementation, which lives in `memory`.
struct model {
  const model_methods *methods;
  const char *name;
  port **ports;
  size_t port_count;
  name_index port_index;  // Also holds the aliases of ports.
  bool is_helper;         // The system made it for itself, and its name is in no port's.

  // What the model would like. Each is NAN if it does not say. Starting may fill in the step.
  double start_s;
  double stop_s;
  double step_s;
  double tolerance;
  bool needs_equal_steps;
  input_timing timing;
  bool needs_its_rate;  // Only the model or the user can tell its step: no default will do.

  // The stamps of the frame that a trace player shows, and of the one after it.
  int64_t frame_ns;
  int64_t next_frame_ns;
  double next_row_s;  // The time of a table player's next row. Infinite for any other model.

  arena memory;
};

// Allocates an implementation of `size` bytes, zeroed but for the defaults of its model.
void *model_new(size_t size, const model_methods *methods, const char *name);
void model_free(model *self);

// Makes the port one of the model's. If a name is taken, the earlier port keeps it.
costep_status model_add_port(model *self, port *added, costep_error *err);

// Gives the port that was added last another name.
costep_status model_add_alias(model *self, const char *alias, costep_error *err);

// Takes over the wishes of a model that `self` wraps.
void model_copy_wishes(model *self, const model *inner);

port *model_find_port(const model *self, const char *name);

// A new port for the same kind of value.
port port_like(const port *pattern, const char *name, port_role role);

// Each makes room for the port's values in the memory of `owner`.
costep_status port_make_room(model *owner, port *used, costep_error *err);
costep_status port_give(model *owner, port *given, costep_error *err);
costep_status port_watch(model *owner, port *watched, costep_error *err);
costep_status port_connect(model *owner, port *output, port *input, costep_error *err);

static inline bool port_is_binary(const port *any) {
  return any->shape.type == VALUE_BINARY && !any->shape.is_array;
}

static inline bool port_is_connectable(const port *any) {
  return any->role == PORT_INPUT || any->is_tunable;
}

// An element of a connected real input, at a time within the present step.
static inline double port_real_at(const port *input, size_t index, double time_s) {
  const ramp *line = &input->source->ramp;
  double from = input->values[index].real;
  if (!line->targets || time_s <= line->from_s || from == line->targets[index].real) {
    return from;
  }
  double to = line->targets[index].real;
  double share = (time_s - line->from_s) / (line->to_s - line->from_s);
  return share >= 1 ? to : from + share * (to - from);
}

// Times that differ only by rounding are one.
static inline bool has_come(double event_s, double now_s) {
  return event_s <= now_s || event_s - now_s <= 1e-14 * __builtin_fabs(now_s);
}

// Times beyond 292 years are capped in nanoseconds.
instant instant_of_seconds(double time_s);

static inline instant instant_of_ns(int64_t time_ns) {
  return (instant){(double)time_ns / 1e9, time_ns};
}

#endif
