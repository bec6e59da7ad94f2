// Running models: say what to run, play and record, then execute. docs/run.md gives the rules.
//
//   costep_run *run = NULL;
//   costep_run_new(NULL, &run, &err);
//   costep_run_add_model(run, "sensor.fmu", &err);
//   costep_run_add_input(run, NULL, "drive.osi", &err);
//   costep_run_add_output(run, NULL, "result.mcap", &err);
//   costep_run_execute(run, &err);
//   costep_run_free(run);
//
// A port or parameter is named "variable", or "instance.variable" if several models have it. The
// instance is called after its file. Every function copies the strings that it is given.
#ifndef COSTEP_RUN_H
#define COSTEP_RUN_H

#include <costep/trace.h>

typedef struct costep_run costep_run;

typedef enum costep_isolation {
  // A process of its own for each FMU that is known not to share one, or if there is a timeout.
  COSTEP_ISOLATE_AUTO = 0,
  COSTEP_ISOLATE_ALWAYS = 1,
  COSTEP_ISOLATE_NEVER = 2,
} costep_isolation;

typedef enum costep_interface {
  COSTEP_INTERFACE_AUTO = 0,  // Co-Simulation where an FMU has it.
  COSTEP_INTERFACE_CO_SIMULATION = 1,
  COSTEP_INTERFACE_MODEL_EXCHANGE = 2,
} costep_interface;

typedef enum costep_solver {
  COSTEP_SOLVER_AUTO = 0,
  COSTEP_SOLVER_CVODE = 1,
  COSTEP_SOLVER_EULER = 2,  // With the model's step.
} costep_solver;

typedef struct costep_run_options {
  // Times that are not given come from the traces, or else from the models.
  bool has_start;
  bool has_stop;
  double start_s;
  double stop_s;  // May be infinite, for stepping by hand.
  double step_s;  // 0 gives one step for each frame of a trace, or else the models' own step.

  bool hold;               // Hold real inputs from tables, instead of interpolating them.
  const char *trace_type;  // As `type` in costep_trace_options, for every input.
  costep_compression compression;
  bool keep_signals;  // In memory, for costep_run_get_signal.

  costep_interface fmi_interface;
  costep_solver solver;  // For Model Exchange.
  double tolerance;      // Relative, for solvers. 0 means the models' own.

  bool scan;               // Logic makes one pass in each step, as a controller does.
  costep_strings folders;  // They hold libraries of CDL or CXF classes.
  bool allow_download;     // An ExtensionBlock's FMU may come from an http or https address.

  bool realtime;     // Keep pace with the clock.
  unsigned threads;  // The most that step models. 0 means one for each processor.

  costep_isolation isolation;
  double timeout_s;              // For each call into an isolated model. 0 means none.
  bool debug_log;                // Ask the models to log all that they can.
  const char *temporary_folder;  // Where FMUs are unpacked. NULL means TMPDIR or /tmp.

  const costep_observer *observer;  // Must last as long as the run.
  COSTEP_RESERVED(16);
} costep_run_options;

// `options` may be NULL. On failure `*run` is NULL.
COSTEP_API costep_status costep_run_new(const costep_run_options *options, costep_run **run,
                                        costep_error *err);

// Ends every process of the run, and removes its temporary files.
COSTEP_API void costep_run_free(costep_run *run);

// The calls that describe a run only take note, in any order. Names and files are checked when it
// is executed, before any model starts.

// Appends a model to the chain: an FMU, an SSP system, a CXF document, a .mo file or a class name.
COSTEP_API costep_status costep_run_add_model(costep_run *run, const char *path, costep_error *err);

// Replaces the path that an SSP system gives for one of its components.
COSTEP_API costep_status costep_run_set_source(costep_run *run, const char *component_name,
                                               const char *path, costep_error *err);

// Gives one model a step of its own.
COSTEP_API costep_status costep_run_set_step(costep_run *run, const char *model_name, double step_s,
                                             costep_error *err);

// Gives a parameter, or the start of an input, as text: an array with spaces between its elements,
// a binary in hexadecimal.
COSTEP_API costep_status costep_run_set(costep_run *run, const char *name, const char *text,
                                        costep_error *err);

// Wires an input to an output, where the chain's own wiring would be wrong or is ambiguous.
COSTEP_API costep_status costep_run_connect(costep_run *run, const char *input_name,
                                            const char *output_name, costep_error *err);

// Plays a trace or a CSV table. If `port_name` is NULL, channels find their ports by message type
// and columns by name. "drive.mcap#topic" picks one channel.
COSTEP_API costep_status costep_run_add_input(costep_run *run, const char *port_name,
                                              const char *path, costep_error *err);

// Records to .mcap, .osi, .txth, .csv or .html, or CSV to standard output for "-". `port_name` may
// be NULL.
COSTEP_API costep_status costep_run_add_output(costep_run *run, const char *port_name,
                                               const char *path, costep_error *err);

// Records the variables that match, instead of the scalar outputs. `*` and `?` are wildcards.
COSTEP_API costep_status costep_run_record(costep_run *run, const char *pattern, costep_error *err);

// Runs to the end, once. After COSTEP_MODEL_FAILED or COSTEP_INTERRUPTED, the other models were
// terminated, and if stepping had begun the outputs are valid files that hold what happened until
// then. After any other failure, no output is written or replaced. If the disk or the memory
// failed, what was recorded stays in PATH.partial, for costep_recover.
COSTEP_API costep_status costep_run_execute(costep_run *run, costep_error *err);

// Stepping by hand: instead of executing a run, start it, step it and finish it. A failure to start
// or step finishes the run as above. Freeing one that is not finished discards its outputs.

// Before the start: the caller will write this input. Until then it holds what was set, or zero.
COSTEP_API costep_status costep_run_drive(costep_run *run, const char *name, costep_error *err);

COSTEP_API costep_status costep_run_start(costep_run *run, costep_error *err);

// Takes `count` steps. Returns COSTEP_END if the run has come to its end before that.
COSTEP_API costep_status costep_run_step(costep_run *run, uint64_t count, costep_error *err);

COSTEP_API costep_status costep_run_finish(costep_run *run, costep_error *err);

// What an item of a signal's data is.
typedef enum costep_signal_type {
  COSTEP_SIGNAL_REAL = 0,      // double
  COSTEP_SIGNAL_INTEGER = 1,   // int64_t
  COSTEP_SIGNAL_UNSIGNED = 2,  // uint64_t
  COSTEP_SIGNAL_BOOLEAN = 3,   // int64_t, 0 or 1
  COSTEP_SIGNAL_STRING = 4,    // costep_bytes, in UTF-8
  COSTEP_SIGNAL_BINARY = 5,    // costep_bytes
} costep_signal_type;

typedef struct costep_signal {
  const char *name;
  const char *unit;  // Empty if it has none.
  costep_signal_type type;
  bool is_array;
  size_t width;  // Items in a row: 1, or the elements of an array.
  size_t rows;
  const void *data;
  COSTEP_RESERVED(4);
} costep_signal;

// Between steps: the one row of an output, or of a variable that is recorded or driven. Its data
// last until the next call on the run.
COSTEP_API costep_status costep_run_read(costep_run *run, const char *name, costep_signal *signal,
                                         costep_error *err);

// Between steps: gives a driven input `width` items, of the type that reading it tells. They are
// copied, and hold from the next step on.
COSTEP_API costep_status costep_run_write(costep_run *run, const char *name, const void *data,
                                          size_t width, costep_error *err);

// With `keep_signals`: a column of what a CSV result would hold so far, with time at index 0.
// Returns false past the last. The data last until the next step, or until the run is freed.
COSTEP_API bool costep_run_get_signal(const costep_run *run, size_t index, costep_signal *signal);

typedef struct costep_run_summary {
  uint64_t steps;
  double start_s;
  double end_s;
  const char *ended_by;  // The model that ended the run, or NULL.
  bool has_recorded;     // The outputs were written.
  double wall_s;         // From the end of initialisation on.
  size_t model_count;
  COSTEP_RESERVED(12);
} costep_run_summary;

// What the run has done so far. It lasts as long as the run.
COSTEP_API const costep_run_summary *costep_run_get_summary(const costep_run *run);

// The name of one of the models, or NULL past the last. `*busy_s` gets the time that its steps
// took, which for very short ones is estimated from samples.
COSTEP_API const char *costep_run_get_model(const costep_run *run, size_t index, double *busy_s);

#endif
