// The skeleton of the test FMUs. It shares nothing with the model kit, and is as unforgiving as the
// standards allow, so that every FMU here checks its importer.
//
// It logs "violation: ..." as an error, and fails the call, on
//   - a call that the state machine forbids, or a set of a variable that cannot be set then;
//   - a get after a set in step mode with no step between (FMI 2 forbids that too);
//   - a step that is not positive, does not start where the last one ended, or passes the stop;
//   - a pointer triple that is not read in one call, or an input triple that is not set again
//     before each step;
//   - a clocked variable that is read in step mode, or a wrong count of array elements;
//   - a clock that is set outside an event, or a clocked input that is set, or a clocked clock
//     that is read, while its own clock does not tick;
//   - in Model Exchange: a time before the last completed step or after an announced event, a
//     discrete input that is set outside an event, and going on without an event where one is due;
//   - a wrong GUID, and freeing a healthy, initialised instance without terminating it.
//
// Whatever it hands out is overwritten with 0xdd the moment its lifetime ends: a string or an
// FMI 3 Binary at the next call, an output triple at the start of the second step after its own,
// and a calculated triple at the end of initialisation. Each get of that gives a new pointer.
// It reads a triple that it was given as late as it may.
//
// Terminating logs "terminated at TIME" with status OK, whether or not logging is on.
#ifndef COSTEP_TESTS_FMUS_SKELETON_H
#define COSTEP_TESTS_FMUS_SKELETON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum type {
  FLOAT64,
  FLOAT32,
  INT8,
  UINT8,
  INT16,
  UINT16,
  INT32,
  UINT32,
  INT64,
  UINT64,
  ENUMERATION,
  BOOLEAN,
  STRING,
  BINARY,
  CLOCK,
} type;

typedef enum role { PARAMETER, TUNABLE, STRUCTURAL, CALCULATED, INPUT, OUTPUT, LOCAL } role;

typedef struct variable {
  const char *name;
  type type;
  role role;
  const char *start;      // A number or a text. The default is zero or empty.
  const char *mime_type;  // Of a binary variable, which gets OSMP's annotation if `is_osmp`.
  const char *alias;
  const char *sized_by;       // The name of a structural parameter.
  const char *clocked_by;     // The name of a clock.
  const char *timing;         // The attributes of a clock that is not triggered.
  const char *derivative_of;  // The name of a state, which is an output with a start.
  bool is_indicator;
  bool is_osmp;
} variable;

#define OSI(message)                                                                               \
  .mime_type = "application/x-open-simulation-interface; type=" message, .is_osmp = true

typedef struct bytes {
  uint8_t *data;
  size_t size;
} bytes;

enum { MAX_VARIABLES = 64, MAX_ELEMENTS = 8, LEGS = 3 };

typedef struct value {
  union {  // A long double holds every number of every type.
    long double number;
    long double elements[MAX_ELEMENTS];
  };
  bytes content;        // Of a string, with its zero, or a binary. Our own.
  int32_t legs[LEGS];   // Of a triple: base.lo, base.hi, size.
  unsigned fresh_legs;  // A bit for each that was set since the last step.
} value;

// FMI's statuses.
typedef enum outcome { OK, WARNING, DISCARD, ERROR, FATAL, PENDING } outcome;

typedef enum mode {
  INSTANTIATED = 1 << 0,
  CONFIGURING = 1 << 1,
  INITIALISING = 1 << 2,
  IN_EVENT = 1 << 3,
  STEPPING = 1 << 4,
  STOPPED = 1 << 5,  // The model has ended the run or discarded a step.
  TERMINATED = 1 << 6,
  FAILED = 1 << 7,
  LOST = 1 << 8,
  INTEGRATING = 1 << 9,
} mode;

typedef struct fmu {
  value values[MAX_VARIABLES];  // In the order of the model's variables.
  mode mode;
  double time, start_time, stop_time;  // In a step, `time` is its end. The model may lower it.
  double step_size;
  bool has_experiment, set_since_step;
  bool uses_event_mode, allows_early_return;
  bool has_event, ends_run;  // For the model to set, in `step` or `update`.
  bool hides_end;            // FMI 2: fmi2Terminated is answered with OK and no value.
  int pending_polls;         // FMI 2: for the model to set in `step`, which then returns Pending.
  bool logs_errors;          // The category logStatusError was turned on.
  int updates;               // In this event, so far.
  bool is_exchange;
  bool wants_event;       // For the model to set, in `complete`.
  double next_event;      // For the model to set, in `update`. Infinite if there is none.
  double completed_time;  // Of the last completed integrator step or event.
  uint64_t signs;         // Of the indicators after the last event.
  struct loan *loans;
  void (*logger)(void);
  void *environment;
  const void *callbacks;  // FMI 2: used through the importer's pointer, which must stay valid.
  char name[256];
  char resources[4096];  // With a slash at the end.
} fmu;

typedef struct model {
  const char *name;
  int fmi;
  const variable *variables;
  size_t count;
  bool uses_triples;  // Always so in FMI 2.
  bool has_event_mode, returns_early, needs_fixed_step, is_once_per_process;
  bool offers_exchange, lacks_co_simulation, refuses_event_mode;
  double stop_time, step_size;  // The default experiment, where not zero.

  void (*calculate)(
      fmu *self);  // Before a get in initialisation or an event, and after the next two.
  outcome (*initialise)(fmu *self);  // At the end of initialisation.
  outcome (*step)(fmu *self);
  bool (*update)(fmu *self);  // One round of an event. Returns whether it needs another.

  outcome (*derive)(fmu *self);  // Model Exchange: the status of a get of the derivatives.
  void (*complete)(fmu *self);   // Model Exchange: after an integrator step.

  // What an input clock is asked. The interval is NAN if it is not known, and the result says
  // whether it is new.
  bool (*tell_interval)(fmu *self, size_t clock, double *interval);
  double clock_shift;
} model;

#define VARIABLES(table) .fmi = FMI, .variables = (table), .count = sizeof(table) / sizeof *(table)

// Each FMU defines this.
extern const model this_model;

// For models.

__attribute__((format(printf, 3, 4))) void say(fmu *self, outcome status, const char *format, ...);
__attribute__((format(printf, 2, 3))) outcome violation(fmu *self, const char *format, ...);

// The value of a string or a binary, following the importer's pointer if it is a triple.
bytes content_of(fmu *self, size_t index);
void set_content(fmu *self, size_t index, bytes content);

// Makes a binary output say this, whatever its content, until the next step.
void forge_output(fmu *self, size_t index, uint64_t address, int32_t size);

// For the fronts and the description.

static inline bool is_triple(size_t index) {
  return this_model.variables[index].type == BINARY &&
         (this_model.fmi == 2 || this_model.uses_triples);
}

// The type whose get and set functions reach the variable.
type access_type(size_t index);
uint32_t reference_of(size_t index);
size_t index_of(const char *name);

// Each front has its own.
void send_log(fmu *self, outcome status, const char *text);

// Every FMI function begins with this. It fails unless the mode is one of `modes`.
bool enter(fmu *self, const char *function, unsigned modes);

// Takes an instance with its logger, name and options filled in. Returns a copy, or NULL.
fmu *instantiate(fmu *draft, const char *token);
void release(fmu *self);
outcome reset(fmu *self);
outcome set_logging(fmu *self, bool on, size_t count, const char *const *categories);
outcome change_mode(fmu *self, const char *function, unsigned from, mode to);
outcome set_experiment(fmu *self, double start, bool has_stop, double stop);
outcome exit_initialisation(fmu *self);
outcome do_step(fmu *self, double time, double step_size);
outcome terminate(fmu *self);

// Events, and Model Exchange.

typedef enum vector { STATES, DERIVATIVES, NOMINALS, INDICATORS } vector;

outcome enter_event(fmu *self);
outcome update_event(fmu *self, bool *again);
outcome leave_event(fmu *self, mode next);
outcome set_time(fmu *self, double time);
outcome count_vector(fmu *self, vector kind, size_t *count);
outcome get_vector(fmu *self, vector kind, double *values, size_t count);
outcome set_states(fmu *self, const double *values, size_t count);
outcome complete_step(fmu *self);

// `values` is an array of the C type of `kind`, which for a Boolean is that of the FMI version.
typedef struct request {
  type kind;
  const uint32_t *references;
  size_t count;
  void *values;
  size_t value_count;
  size_t *sizes;
} request;

outcome get_values(fmu *self, request call);
outcome set_values(fmu *self, request call);

// Between the files of the skeleton.

typedef enum lifetime { NEXT_CALL, END_OF_INITIALISATION, THIS_STEP, NEXT_STEP, OVER } lifetime;

// Moves every loan with the lifetime `from` on to `to`.
void age_loans(fmu *self, lifetime from, lifetime to);
void start_values(fmu *self);
void free_values(fmu *self);
void lend_outputs(fmu *self);

#define EXPORT __attribute__((visibility("default")))

// A function that the description rules out. It ignores its other arguments.
#define FORBIDDEN(name)                                                                            \
  EXPORT outcome name(fmu *self);                                                                  \
  outcome name(fmu *self) {                                                                        \
    return violation(self, #name " is not offered");                                               \
  }

#endif
