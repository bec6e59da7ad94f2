// The model kit: write a model in C, and get FMI 2 and FMI 3 Co-Simulation FMUs that follow OSMP.
//
// A model is a struct, a table that says which of its fields are variables, and a step function:
//
//   typedef struct tank { double inflow, level; } tank;
//
//   static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
//     tank *self = state;
//     self->level += self->inflow * run->step_s;
//     return COSTEP_OK;
//   }
//
//   static const costep_kit_variable variables[] = {
//       {COSTEP_KIT_INPUT(tank, inflow, "inflow"), .unit = "m/s"},
//       {COSTEP_KIT_OUTPUT(tank, level, "level"), .unit = "m"},
//   };
//
//   const costep_kit_model costep_kit_fmu = {
//       .name = "tank", COSTEP_KIT_STATE(tank, variables), .step = step};
//
// `costep_add_fmu(tank tank.c)` in CMake builds both FMUs. The kit is compiled into them: it is no
// part of libcostep, and they need only the C library.
//
// An importer may run several instances at once on different threads, so keep all that changes in
// the state. The functions of one instance are called one at a time.
#ifndef COSTEP_KIT_H
#define COSTEP_KIT_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

// The type of a variable follows from the type of its field.
//
// The kit owns the strings and bytes that it puts in a field. Those of a parameter last until
// `finish` returns, and those of an input for the call. Empty bytes mean that there is no message.
// To give a string or bytes, point the field at memory that is still there just after your
// function returns, such as an input or a buffer in the state. The kit then copies it, where the
// importer's rules need that, and may point the field at the copy.
typedef enum costep_kit_type {
  COSTEP_KIT_REAL = 0,     // double
  COSTEP_KIT_INTEGER = 1,  // int32_t
  COSTEP_KIT_BOOLEAN = 2,  // bool
  COSTEP_KIT_STRING = 3,   // const char *, in UTF-8
  COSTEP_KIT_BINARY = 4,   // costep_bytes
} costep_kit_type;

typedef enum costep_kit_role {
  COSTEP_KIT_IS_PARAMETER = 0,   // The importer may set it until the run starts.
  COSTEP_KIT_IS_CALCULATED = 1,  // `calculate` derives it from the parameters.
  COSTEP_KIT_IS_INPUT = 2,       // The importer may set it before each step.
  COSTEP_KIT_IS_OUTPUT = 3,      // It keeps its value until the model changes it.
} costep_kit_role;

// Names for the values of an integer, from 1. Variables of one type point to the same one.
typedef struct costep_kit_enumeration {
  const char *name;
  const char *description;
  const char *const *literals;
  const char *const *literal_descriptions;  // May be NULL, and so may each.
  size_t count;
  COSTEP_RESERVED(3);
} costep_kit_enumeration;

// A binary variable with one of OSMP's names, such as OSMPSensorViewIn, OSMPSensorDataOut[2] or
// OSMPGroundTruthInit, gets its MIME type from that name. OSMPSensorViewInConfigRequest shows what
// `calculate` put there until OSMPSensorViewInConfig is set, and then the kit makes it an echo.
// A binary output is empty until the first step.
typedef struct costep_kit_variable {
  const char *name;  // A structured name, in FMI's sense: `gain`, `wheel[2].radius`.
  costep_kit_role role;
  costep_kit_type type;
  size_t offset;  // Of the field in the state.
  const char *description;
  const char *unit;        // Of a real.
  const char *mime_type;   // Of a binary variable whose name does not imply one.
  double start;            // Of a real, an integer or a boolean.
  const char *start_text;  // Of a string.
  double min, max;         // A parameter outside them is refused.
  bool has_min, has_max;
  bool is_fixed;         // A parameter that refuses every value but its start value.
  const char *quantity;  // Of a real: "ThermodynamicTemperature".
  const costep_kit_enumeration *enumeration;  // Of an integer.
  size_t given_flag;                          // See COSTEP_KIT_GIVEN.
  COSTEP_RESERVED(6);
} costep_kit_variable;

// Each begins the initialiser of a variable.
#define COSTEP_KIT_PARAMETER(state, field, name)                                                   \
  COSTEP_KIT_FIELD(state, field, name, COSTEP_KIT_IS_PARAMETER)
#define COSTEP_KIT_CALCULATED(state, field, name)                                                  \
  COSTEP_KIT_FIELD(state, field, name, COSTEP_KIT_IS_CALCULATED)
#define COSTEP_KIT_INPUT(state, field, name)                                                       \
  COSTEP_KIT_FIELD(state, field, name, COSTEP_KIT_IS_INPUT)
#define COSTEP_KIT_OUTPUT(state, field, name)                                                      \
  COSTEP_KIT_FIELD(state, field, name, COSTEP_KIT_IS_OUTPUT)

#define COSTEP_KIT_MIN(value) .min = (value), .has_min = true
#define COSTEP_KIT_MAX(value) .max = (value), .has_max = true

// Names a bool of the state, which turns true when the importer sets the variable. With it,
// `calculate` can derive one parameter's default from another.
#define COSTEP_KIT_GIVEN(state, field) .given_flag = (offsetof(state, field) + 1)

// clang-format off
#define COSTEP_KIT_FIELD(state, field, its_name, its_role)                                         \
  .name = (its_name), .role = (its_role), .offset = offsetof(state, field),                        \
  .type = _Generic(((state *)0)->field,                                                            \
                   double: COSTEP_KIT_REAL,                                                        \
                   int32_t: COSTEP_KIT_INTEGER,                                                    \
                   bool: COSTEP_KIT_BOOLEAN,                                                       \
                   const char *: COSTEP_KIT_STRING,                                                \
                   costep_bytes: COSTEP_KIT_BINARY)
// clang-format on

// What the kit tells a model about its run. It lasts as long as the state.
typedef struct costep_kit_run {
  double time_s;  // Where this step begins. Before the first step, the start time.
  double step_s;  // The length of this step. The outputs are for its end.
  double start_s;
  double stop_s;          // Infinite if the importer gave none. A step past it is refused.
  const char *name;       // Of this instance.
  const char *resources;  // The folder of resources, ending in a slash. NULL if unknown.
  double tolerance;       // The importer's, or else the model's default.
  COSTEP_RESERVED(8);
} costep_kit_run;

// `state` is the model's struct. It starts zeroed, apart from the variables' start values. To fail,
// fill `err`, which is never NULL, and return its status: the importer gets the message.
typedef costep_status costep_kit_function(void *state, const costep_kit_run *run,
                                          costep_error *err);

typedef struct costep_kit_model {
  const char *name;
  const char *description;
  const char *author;
  const char *version;
  const char *osi_version;  // Of the messages. The default is "3.8.0".
  double default_start_s;
  double default_stop_s;     // Zero suggests none.
  double default_step_s;     // Zero suggests none.
  double default_tolerance;  // Zero suggests none.

  size_t state_size;
  const costep_kit_variable *variables;
  size_t variable_count;

  // Only `step` is required.

  // Runs first, on the zeroed state, before the variables get their start values.
  costep_kit_function *create;
  // Sets the calculated parameters, and any outputs that the importer should see while it
  // initialises. Runs whenever they are read after something was set, and always before `init`.
  costep_kit_function *calculate;
  // Runs once, when the parameters are final.
  costep_kit_function *init;
  // Returning COSTEP_END makes this step the last: its outputs count, and the run ends normally.
  costep_kit_function *step;
  // Releases what the state holds. Runs once for every state, even if nothing else did.
  costep_kit_function *finish;
  COSTEP_RESERVED(12);
} costep_kit_model;

// For the initialiser of a model: its struct, and its array of variables.
#define COSTEP_KIT_STATE(state, table)                                                             \
  .state_size = sizeof(state), .variables = (table),                                               \
  .variable_count = sizeof(table) / sizeof *(table)

// You define this.
extern const costep_kit_model costep_kit_fmu;

// Sends a message to the importer. Notes go out only if it has turned logging on, and the rest
// unless it has turned their category off. Call it only from the model's functions, with their
// `run`.
__attribute__((format(printf, 3, 4))) void
costep_kit_log(const costep_kit_run *run, costep_severity severity, const char *format, ...);

// Fills `err`, and returns COSTEP_MODEL_FAILED.
__attribute__((format(printf, 2, 3))) costep_status costep_kit_fail(costep_error *err,
                                                                    const char *format, ...);

#ifdef __cplusplus
}
#endif

#endif
