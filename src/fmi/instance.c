#include "fmi/instance.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/observer.h"
#include "fmi/library.h"
#include "fmi/log.h"

// clang-format off
#define EACH_NUMBER_TYPE(X) \
  X(FLOAT64, Float64) X(FLOAT32, Float32) X(INT8, Int8) X(UINT8, UInt8) X(INT16, Int16) \
  X(UINT16, UInt16) X(INT32, Int32) X(UINT32, UInt32) X(INT64, Int64) X(UINT64, UInt64)

// The functions of either version that are used, without their "fmi2" or "fmi3".
#define EACH_FUNCTION(X) \
  X(Instantiate) X(InstantiateCoSimulation) X(SetupExperiment) X(Terminate) X(FreeInstance) \
  X(EnterConfigurationMode) X(ExitConfigurationMode) \
  X(EnterInitializationMode) X(ExitInitializationMode) \
  X(SetDebugLogging) X(DoStep) X(GetStatus) X(GetBooleanStatus) X(GetRealStatus) \
  X(EnterEventMode) X(UpdateDiscreteStates) X(EnterStepMode) X(GetIntervalDecimal) \
  X(GetShiftDecimal) X(InstantiateModelExchange) X(NewDiscreteStates) X(EnterContinuousTimeMode) \
  X(SetTime) X(SetContinuousStates) X(GetContinuousStates) X(GetNominalsOfContinuousStates) \
  X(GetDerivatives) X(GetContinuousStateDerivatives) X(GetEventIndicators) \
  X(GetNumberOfContinuousStates) X(GetNumberOfEventIndicators) X(CompletedIntegratorStep) \
  X(GetReal) X(GetInteger) X(GetBoolean) X(GetString) X(GetBinary) X(GetClock) \
  X(SetReal) X(SetInteger) X(SetBoolean) X(SetString) X(SetBinary) X(SetClock)

#define AS_ID(name) FMI_##name,
#define AS_NAME(name) #name,
#define ACCESSOR_IDS(TYPE, Type) FMI_Get##Type, FMI_Set##Type,
#define ACCESSOR_NAMES(TYPE, Type) "Get" #Type, "Set" #Type,

typedef enum function_id { EACH_FUNCTION(AS_ID) EACH_NUMBER_TYPE(ACCESSOR_IDS) FUNCTION_COUNT } function_id;
static const char *const function_names[] = {EACH_FUNCTION(AS_NAME) EACH_NUMBER_TYPE(ACCESSOR_NAMES)};
// clang-format on

typedef void any_function(void);

typedef enum health {
  PREPARING,
  RUNNING,
  STOPPED,  // Terminated, or after an Error: it may only be freed.
  FREED,
} health;

struct fmi_instance {
  void *handle;
  int version;
  health health;
  any_function *functions[FUNCTION_COUNT];
  fmi_package *package;
  fmi_instance_options options;
  fmi_logger logger;
  fmi2CallbackFunctions callbacks;  // The FMU may keep the pointer to these.
  void *library;
  int folder_fd;
};

enum { IS_MISSING = -1 };

static costep_status report_failure(fmi_instance *self, function_id id, int status,
                                    costep_error *err) {
  static const char *const names[] = {"OK", "Warning", "Discard", "Error", "Fatal", "Pending"};
  if (status == IS_MISSING) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s: its library lacks fmi%d%s",
                       self->package->path, self->version, function_names[id]);
  }
  if (status != fmi3Discard) {
    self->health = STOPPED;
  }
  if (status == fmi3Fatal) {
    self->package->is_lost = true;
  }
  return costep_fail(err, COSTEP_MODEL_FAILED, "fmi%d%s returned %s", self->version,
                     function_names[id],
                     (size_t)status < COUNT_OF(names) ? names[status] : "no status");
}

// Both versions number their statuses alike.
static inline costep_status check(fmi_instance *self, function_id id, int status,
                                  costep_error *err) {
  return status == fmi3OK || status == fmi3Warning ? COSTEP_OK
                                                   : report_failure(self, id, status, err);
}

#define FUNCTION(version, name) ((fmi##version##name##TYPE *)self->functions[FMI_##name])
#define INVOKE(version, name, ...)                                                                 \
  (self->functions[FMI_##name] ? (int)FUNCTION(version, name)(__VA_ARGS__) : IS_MISSING)
#define CALL(version, name, ...) check(self, FMI_##name, INVOKE(version, name, __VA_ARGS__), err)
#define CALL_EITHER(name, ...)                                                                     \
  (self->version == 2 ? CALL(2, name, __VA_ARGS__) : CALL(3, name, __VA_ARGS__))

// FMI 2 wants a URI, and many FMUs do not decode it. A folder whose path would need escapes is
// reached by a path that needs none.
static const char *resource_uri(fmi_instance *self) {
  fmi_package *package = self->package;
  static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-~";
  if (package->folder[strspn(package->folder, plain)] == '\0') {
    return arena_printf(&package->memory, "file://%s/resources", package->folder);
  }
  self->folder_fd = open(package->folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
  return arena_printf(&package->memory, "file:///proc/%d/fd/%d/resources", getpid(),
                      self->folder_fd);
}

static bool is_exchange(const fmi_instance *self) {
  return self->package->interface == FMI_MODEL_EXCHANGE;
}

static void *instantiate_fmi3(fmi_instance *self, const char *resources) {
  const fmi_instance_options *options = &self->options;
  const char *token = self->package->description.token;
  resources = path_is_folder(resources) ? resources : NULL;
  if (is_exchange(self)) {
    return FUNCTION(3, InstantiateModelExchange)(options->name, token, resources, false,
                                                 options->wants_debug_log, &self->logger, fmi3_log);
  }
  return FUNCTION(3, InstantiateCoSimulation)(
      options->name, token, resources, false, options->wants_debug_log, options->uses_event_mode,
      options->allows_early_return, NULL, 0, &self->logger, fmi3_log, NULL);
}

// Some FMUs announce event mode, and are built without it.
static void retry_without_event_mode(fmi_instance *self, const char *resources) {
  self->options.uses_event_mode = false;
  self->handle = instantiate_fmi3(self, resources);
  if (self->handle) {
    observer_warn(self->options.observer,
                  "%s: announces event mode but refuses it; running without", self->options.name);
  }
}

static costep_status instantiate(fmi_instance *self, costep_error *err) {
  fmi_package *package = self->package;
  const fmi_instance_options *options = &self->options;
  function_id id = self->version == 2  ? FMI_Instantiate
                   : is_exchange(self) ? FMI_InstantiateModelExchange
                                       : FMI_InstantiateCoSimulation;
  const char *resources = self->version == 2
                              ? resource_uri(self)
                              : arena_printf(&package->memory, "%s/resources/", package->folder);
  if (!resources || !self->functions[id]) {
    return resources ? report_failure(self, id, IS_MISSING, err) : costep_fail_memory(err);
  }
  if (self->version == 2) {
    self->callbacks = (fmi2CallbackFunctions){fmi2_log, calloc, free, NULL, &self->logger};
    self->handle = FUNCTION(2, Instantiate)(
        options->name, is_exchange(self) ? fmi2ModelExchange : fmi2CoSimulation,
        package->description.token, resources, &self->callbacks, false, options->wants_debug_log);
  } else {
    self->handle = instantiate_fmi3(self, resources);
  }
  if (!self->handle && options->uses_event_mode && !is_exchange(self)) {
    retry_without_event_mode(self, resources);
  }
  return self->handle ? COSTEP_OK
                      : costep_fail(err, COSTEP_MODEL_FAILED, "fmi%d%s gave no instance",
                                    self->version, function_names[id]);
}

// With logging off, an FMU need not say why it fails. So the categories for trouble are turned on,
// as far as it has them. Notes from one that takes this for more are dropped, and so is its answer.
static void ask_for_reasons(fmi_instance *self) {
  const fmi_description *description = &self->package->description;
  if (!self->options.wants_debug_log && description->trouble_category_count > 0) {
    self->logger.drops_notes = true;
    size_t count = description->trouble_category_count;
    (void)(self->version == 2 ? INVOKE(2, SetDebugLogging, self->handle, true, count,
                                       description->trouble_categories)
                              : INVOKE(3, SetDebugLogging, self->handle, true, count,
                                       description->trouble_categories));
  }
}

costep_status fmi_instantiate(fmi_package *package, const fmi_instance_options *options,
                              fmi_instance **instance, costep_error *err) {
  fmi_instance *self = *instance = ARENA_NEW(&package->memory, fmi_instance, 1);
  if (!self) {
    return costep_fail_memory(err);
  }
  *self = (fmi_instance){.version = package->description.version,
                         .package = package,
                         .options = *options,
                         .logger = {.itself = &self->logger,
                                    .name = options->name,
                                    .observer = options->observer,
                                    .description = &package->description},
                         .folder_fd = -1};
  TRY(fmi_library_load(package, &self->library, err));
  for (size_t i = 0; i < FUNCTION_COUNT; i++) {
    char symbol[64];
    snprintf(symbol, sizeof symbol, "fmi%d%s", self->version, function_names[i]);
    self->functions[i] = (any_function *)dlsym(self->library, symbol);
  }
  TRY(instantiate(self, err));
  ask_for_reasons(self);
  return COSTEP_OK;
}

bool fmi_uses_event_mode(const fmi_instance *self) {
  return self->options.uses_event_mode;
}

bool fmi_is_running(const fmi_instance *self) {
  return self->health == RUNNING;
}

costep_status fmi_terminate(fmi_instance *self, costep_error *err) {
  if (!self || self->health != RUNNING || self->package->is_lost) {
    return COSTEP_OK;
  }
  self->health = STOPPED;
  return CALL_EITHER(Terminate, self->handle);
}

void fmi_free(fmi_instance *self) {
  if (!self || self->health == FREED) {
    return;
  }
  if (self->handle && self->functions[FMI_FreeInstance] && !self->package->is_lost) {
    FUNCTION(3, FreeInstance)(self->handle);
  }
  if (self->library && !self->package->is_lost) {
    dlclose(self->library);
  }
  if (self->folder_fd >= 0) {
    close(self->folder_fd);
  }
  self->health = FREED;
}

costep_status fmi_enter_configuration(fmi_instance *self, costep_error *err) {
  return CALL(3, EnterConfigurationMode, self->handle);
}

costep_status fmi_exit_configuration(fmi_instance *self, costep_error *err) {
  return CALL(3, ExitConfigurationMode, self->handle);
}

costep_status fmi_enter_initialisation(fmi_instance *self, const experiment *plan,
                                       costep_error *err) {
  bool has_tolerance = !isnan(plan->tolerance);
  bool has_stop = !isnan(plan->stop_s);
  double tolerance = has_tolerance ? plan->tolerance : 0;
  double stop_s = has_stop ? plan->stop_s : 0;
  if (self->version == 3) {
    return CALL(3, EnterInitializationMode, self->handle, has_tolerance, tolerance, plan->start.s,
                has_stop, stop_s);
  }
  TRY(CALL(2, SetupExperiment, self->handle, has_tolerance, tolerance, plan->start.s, has_stop,
           stop_s));
  return CALL(2, EnterInitializationMode, self->handle);
}

costep_status fmi_exit_initialisation(fmi_instance *self, costep_error *err) {
  TRY(CALL_EITHER(ExitInitializationMode, self->handle));
  self->health = RUNNING;
  return COSTEP_OK;
}

// FMI 2 ends a run by discarding the step and saying that it has terminated. Some FMUs answer that
// question with OK and leave the value alone, so the preset counts.
static costep_status explain_discard(fmi_instance *self, double from_s, outcome *result,
                                     costep_error *err) {
  fmi2Boolean terminated = fmi2True;
  if (INVOKE(2, GetBooleanStatus, self->handle, fmi2Terminated, &terminated) != fmi2OK ||
      !terminated) {
    return report_failure(self, FMI_DoStep, fmi2Discard, err);
  }
  double reached_s = from_s;
  bool knows = INVOKE(2, GetRealStatus, self->handle, fmi2LastSuccessfulTime, &reached_s) == fmi2OK;
  result->reached_s = knows ? fmax(from_s, fmin(reached_s, result->reached_s)) : from_s;
  result->has_ended = true;
  return COSTEP_OK;
}

// FMI 2: an importer that gives no stepFinished must ask until a pending step is done.
static int await_step(fmi_instance *self) {
  enum { LONGEST_NAP_US = 1000 };
  fmi2Status step = fmi2Pending;
  for (unsigned nap_us = 1; step == fmi2Pending; nap_us += nap_us < LONGEST_NAP_US ? nap_us : 0) {
    usleep(nap_us);
    int status = INVOKE(2, GetStatus, self->handle, fmi2DoStepStatus, &step);
    if (status != fmi2OK && status != fmi2Warning && status != fmi2Pending) {
      return status == fmi2Fatal ? fmi2Fatal : fmi2Error;
    }
  }
  return (int)step;
}

// In FMI 3 a Discard leaves the answers undefined, but some FMUs end a run with it as in FMI 2.
costep_status fmi_do_step(fmi_instance *self, double from_s, double size_s, outcome *result,
                          costep_error *err) {
  if (self->version == 2) {
    int status = INVOKE(2, DoStep, self->handle, from_s, size_s, fmi2True);
    status = status == fmi2Pending ? await_step(self) : status;
    return status == fmi2Discard ? explain_discard(self, from_s, result, err)
                                 : check(self, FMI_DoStep, status, err);
  }
  bool is_early = false;
  double reached_s = result->reached_s;
  int status = INVOKE(3, DoStep, self->handle, from_s, size_s, true, &result->has_event,
                      &result->has_ended, &is_early, &reached_s);
  if (is_early || result->has_ended) {
    result->reached_s = fmax(from_s, fmin(reached_s, result->reached_s));
  }
  return status == fmi3Discard && result->has_ended ? COSTEP_OK
                                                    : check(self, FMI_DoStep, status, err);
}

#define ARGUMENTS self->handle, access->references, access->count

// `verb` is Get or Set.
#define ACCESS_FMI2(verb)                                                                          \
  (access->type == VALUE_FLOAT64   ? CALL(2, verb##Real, ARGUMENTS, access->values)                \
   : access->type == VALUE_INT32   ? CALL(2, verb##Integer, ARGUMENTS, access->values)             \
   : access->type == VALUE_BOOLEAN ? CALL(2, verb##Boolean, ARGUMENTS, access->values)             \
                                   : CALL(2, verb##String, ARGUMENTS, access->values))

#define ACCESS_CASE(TYPE, function)                                                                \
  case VALUE_##TYPE:                                                                               \
    return CALL(3, function, ARGUMENTS, access->values, access->value_count);
#define GET_CASE(TYPE, Type) ACCESS_CASE(TYPE, Get##Type)
#define SET_CASE(TYPE, Type) ACCESS_CASE(TYPE, Set##Type)

costep_status fmi_get(fmi_instance *self, const fmi_access *access, costep_error *err) {
  if (self->version == 2) {
    return ACCESS_FMI2(Get);
  }
  switch (access->type) {
    EACH_NUMBER_TYPE(GET_CASE)
    GET_CASE(BOOLEAN, Boolean)
    GET_CASE(STRING, String)
  case VALUE_CLOCK:
    return CALL(3, GetClock, ARGUMENTS, access->values);
  default:
    return CALL(3, GetBinary, ARGUMENTS, access->sizes, access->values, access->value_count);
  }
}

costep_status fmi_set(fmi_instance *self, const fmi_access *access, costep_error *err) {
  if (self->version == 2) {
    return ACCESS_FMI2(Set);
  }
  switch (access->type) {
    EACH_NUMBER_TYPE(SET_CASE)
    SET_CASE(BOOLEAN, Boolean)
    SET_CASE(STRING, String)
  case VALUE_CLOCK:
    return CALL(3, SetClock, ARGUMENTS, access->values);
  default:
    return CALL(3, SetBinary, ARGUMENTS, access->sizes, access->values, access->value_count);
  }
}

costep_status fmi_enter_event_mode(fmi_instance *self, costep_error *err) {
  return CALL_EITHER(EnterEventMode, self->handle);
}

costep_status fmi_update_discrete_states(fmi_instance *self, fmi_event_news *news,
                                         costep_error *err) {
  if (self->version == 2) {
    fmi2EventInfo info = {0};
    TRY(CALL(2, NewDiscreteStates, self->handle, &info));
    *news = (fmi_event_news){info.newDiscreteStatesNeeded, info.terminateSimulation,
                             info.nextEventTimeDefined ? info.nextEventTime : INFINITY};
    return COSTEP_OK;
  }
  *news = (fmi_event_news){0};
  bool unused[2] = {false};
  bool has_next = false;
  TRY(CALL(3, UpdateDiscreteStates, self->handle, &news->needs_another_pass, &news->ends_run,
           &unused[0], &unused[1], &has_next, &news->next_event_s));
  news->next_event_s = has_next ? news->next_event_s : INFINITY;
  return COSTEP_OK;
}

costep_status fmi_leave_event_mode(fmi_instance *self, costep_error *err) {
  return is_exchange(self) ? CALL_EITHER(EnterContinuousTimeMode, self->handle)
                           : CALL(3, EnterStepMode, self->handle);
}

costep_status fmi_get_interval(fmi_instance *self, uint32_t clock, double *interval_s, bool *is_new,
                               costep_error *err) {
  fmi3IntervalQualifier news = fmi3IntervalNotYetKnown;
  TRY(CALL(3, GetIntervalDecimal, self->handle, &clock, 1, interval_s, &news));
  *interval_s = news == fmi3IntervalNotYetKnown ? NAN : *interval_s;
  *is_new = news == fmi3IntervalChanged;
  return COSTEP_OK;
}

costep_status fmi_get_shift(fmi_instance *self, uint32_t clock, double *shift_s,
                            costep_error *err) {
  return self->functions[FMI_GetShiftDecimal]
             ? CALL(3, GetShiftDecimal, self->handle, &clock, 1, shift_s)
             : COSTEP_OK;
}

costep_status fmi_count_vectors(fmi_instance *self, size_t *state_count, size_t *indicator_count,
                                costep_error *err) {
  *state_count = self->package->description.state_count;
  *indicator_count = self->package->description.indicator_count;
  if (self->version == 3 && *state_count > 0) {
    TRY(CALL(3, GetNumberOfContinuousStates, self->handle, state_count));
  }
  if (self->version == 3 && *indicator_count > 0) {
    TRY(CALL(3, GetNumberOfEventIndicators, self->handle, indicator_count));
  }
  enum { LONGEST_VECTOR = 10000000 };
  return *state_count <= LONGEST_VECTOR && *indicator_count <= LONGEST_VECTOR
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT,
                           "%s: has more states or event indicators than the limit of %d",
                           self->package->path, LONGEST_VECTOR);
}

// All of these have one signature, in both versions.
costep_status fmi_get_vector(fmi_instance *self, fmi_vector kind, double *values, size_t count,
                             costep_error *err) {
  static const function_id getters[][2] = {
      [FMI_STATES] = {FMI_GetContinuousStates, FMI_GetContinuousStates},
      [FMI_DERIVATIVES] = {FMI_GetDerivatives, FMI_GetContinuousStateDerivatives},
      [FMI_NOMINALS] = {FMI_GetNominalsOfContinuousStates, FMI_GetNominalsOfContinuousStates},
      [FMI_INDICATORS] = {FMI_GetEventIndicators, FMI_GetEventIndicators}};
  function_id id = getters[kind][self->version == 3];
  fmi3GetContinuousStatesTYPE *get = (fmi3GetContinuousStatesTYPE *)self->functions[id];
  if (count == 0 || (!get && kind == FMI_NOMINALS)) {
    return COSTEP_OK;
  }
  return check(self, id, get ? (int)get(self->handle, values, count) : IS_MISSING, err);
}

costep_status fmi_set_states(fmi_instance *self, const double *states, size_t count,
                             costep_error *err) {
  return count > 0 ? CALL_EITHER(SetContinuousStates, self->handle, states, count) : COSTEP_OK;
}

costep_status fmi_set_time(fmi_instance *self, double time_s, costep_error *err) {
  return CALL_EITHER(SetTime, self->handle, time_s);
}

costep_status fmi_complete_step(fmi_instance *self, outcome *result, costep_error *err) {
  fmi2Boolean answers2[2] = {fmi2False};
  fmi3Boolean answers3[2] = {false};
  TRY(self->version == 2
          ? CALL(2, CompletedIntegratorStep, self->handle, fmi2True, &answers2[0], &answers2[1])
          : CALL(3, CompletedIntegratorStep, self->handle, true, &answers3[0], &answers3[1]));
  result->has_event |= answers2[0] || answers3[0];
  result->has_ended |= answers2[1] || answers3[1];
  return COSTEP_OK;
}
