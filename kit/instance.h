// A running model, as the FMI 2 and FMI 3 fronts see it. A function that returns false or NULL has
// logged why, and has left the instance failed.
#ifndef COSTEP_KIT_INSTANCE_H
#define COSTEP_KIT_INSTANCE_H

#include "costep/kit.h"

#define KIT_EXPORT __attribute__((visibility("default")))

typedef enum kit_mode {
  KIT_INSTANTIATED,
  KIT_INITIALISING,
  KIT_STEPPING,
  KIT_ENDED,  // by the model
  KIT_TERMINATED,
  KIT_FAILED,
} kit_mode;

// FMI 2 gives variable number n the references from n * KIT_FMI2_STRIDE on. A binary variable uses
// one for each leg. In FMI 3 the reference is n, and time comes after the last variable.
enum { KIT_LOW, KIT_HIGH, KIT_SIZE, KIT_LEGS, KIT_FMI2_STRIDE = 4 };

typedef struct kit_block {
  uint8_t *data;
  size_t capacity;
} kit_block;

// The memory behind a string or a binary variable.
typedef struct kit_store {
  const costep_kit_variable *variable;
  const costep_kit_variable *echoes;  // The configuration that answers this request.
  costep_bytes kept;                  // Parameters: the latest copy.
  kit_block blocks[2];                // Inputs and outputs: used in turn.
  bool current;
  bool stepped;            // Inputs: a step has seen the current block.
  int32_t legs[KIT_LEGS];  // FMI 2: what the importer set.
} kit_store;

typedef struct kit_instance kit_instance;

// What differs between importers.
typedef struct kit_importer {
  void (*log)(const kit_instance *instance, costep_severity severity, const char *text);
  void (*callback)(void);  // The importer's own logger, for `log` to cast back and call.
  void *environment;
  bool wants[COSTEP_ERROR + 1];  // Messages of each severity.
  bool shares_pointers;          // Binary values follow OSMP's lifetimes for FMI 2.
} kit_importer;

struct kit_instance {
  costep_kit_run run;  // First, so that costep_kit_log can find the instance.
  const costep_kit_model *model;
  char *state;
  kit_mode mode;
  double latest_s;  // The stop time, and what rounding may add to it.
  bool stale;       // Something was set since `calculate` last ran.
  bool finished;    // `finish` has run.
  kit_importer importer;
  kit_store *stores;  // In the order of their variables.
  size_t store_count;
  struct kit_copy *copies;
  costep_error error;
};

// instance.c

typedef struct kit_token {
  char text[40];
} kit_token;

// The GUID that ties a description to the library with the same variables.
kit_token kit_model_token(const costep_kit_model *model);

// The log category of each severity.
extern const char *const kit_categories[3];

kit_instance *kit_instantiate(const costep_kit_model *model, const kit_importer *importer,
                              const char *name, const char *token, const char *resources);
void kit_free(kit_instance *instance);

// Logs an error when there is no instance yet. Returns NULL.
kit_instance *kit_decline(const kit_importer *importer, const char *name, const char *why);

__attribute__((cold, format(printf, 2, 3))) bool kit_refuse(kit_instance *instance,
                                                            const char *format, ...);

// Fails unless the instance is in `mode`. `action` completes "cannot ...".
bool kit_expect(kit_instance *instance, kit_mode mode, const char *action);

// Copies the text with each of the special characters doubled. `to` needs twice its room.
void kit_double_specials(char *to, const char *text, const char *specials);

bool kit_set_logging(kit_instance *instance, bool on, size_t count, const char *const *categories);
// A tolerance of zero is none.
bool kit_set_experiment(kit_instance *instance, double start_s, double stop_s, double tolerance);
bool kit_enter_initialisation(kit_instance *instance);
bool kit_calculate(kit_instance *instance);
bool kit_exit_initialisation(kit_instance *instance);
bool kit_terminate(kit_instance *instance);
bool kit_reset(kit_instance *instance);

bool kit_refuse_step(kit_instance *instance, double time_s, double step_s);
bool kit_conclude_step(kit_instance *instance, costep_status status);

// Leaves the mode at KIT_ENDED if the model ends the run. FMI allows no step of 0, but some
// importers take one at an event.
static inline bool kit_step(kit_instance *instance, double time_s, double step_s) {
  if (instance->mode != KIT_STEPPING || !(step_s >= 0) || time_s + step_s > instance->latest_s) {
    return kit_refuse_step(instance, time_s, step_s);
  }
  instance->run.time_s = time_s;
  instance->run.step_s = step_s;
  costep_status status = instance->model->step(instance->state, &instance->run, &instance->error);
  return (status == COSTEP_OK && instance->store_count == 0) || kit_conclude_step(instance, status);
}

// The time that the outputs are for.
static inline double kit_time(const kit_instance *instance) {
  return instance->run.time_s + instance->run.step_s;
}

// values.c

static inline void *kit_field(const kit_instance *instance, const costep_kit_variable *variable) {
  return instance->state + variable->offset;
}

static inline bool kit_is(const kit_instance *instance, size_t number, costep_kit_type type) {
  return number < instance->model->variable_count &&
         instance->model->variables[number].type == type;
}

static inline const costep_kit_variable *kit_find(kit_instance *instance, size_t number,
                                                  costep_kit_type type) {
  if (kit_is(instance, number, type)) {
    return &instance->model->variables[number];
  }
  kit_refuse(instance, "a value reference names no variable of the type that was asked for");
  return NULL;
}

// The field of a variable, brought up to date.
static inline const void *kit_get(kit_instance *instance, size_t number, costep_kit_type type) {
  const costep_kit_variable *variable = kit_find(instance, number, type);
  return variable && (!instance->stale || kit_calculate(instance)) ? kit_field(instance, variable)
                                                                   : NULL;
}

// The variable, if the importer may set it now.
const costep_kit_variable *kit_find_settable(kit_instance *instance, size_t number,
                                             costep_kit_type type);

bool kit_set_number(kit_instance *instance, size_t number, costep_kit_type type, double value);

// These two copy the value.
bool kit_set_string(kit_instance *instance, size_t number, const char *value);
bool kit_set_binary(kit_instance *instance, size_t number, costep_bytes value);

// Gives every variable its start value, and every string and binary variable a store.
bool kit_start_values(kit_instance *instance);
void kit_free_values(kit_instance *instance);

kit_store *kit_store_of(const kit_instance *instance, const costep_kit_variable *variable);

// The parameter that answers `request`, or NULL if that is no configuration request or has none.
const costep_kit_variable *kit_find_configuration(const costep_kit_model *model,
                                                  const costep_kit_variable *request);

// Copies the parameters that the importer has only lent.
bool kit_keep_parameters(kit_instance *instance);

// After a function of the model: takes over the strings and bytes that it gave.
bool kit_publish(kit_instance *instance);

#endif
