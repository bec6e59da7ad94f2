// The FMI 3 functions of the test FMUs.
#include "fmi/api3.h"
#include "skeleton.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void send_log(fmu *self, outcome status, const char *text) {
  if (self->logger) {
    ((fmi3LogMessageCallback)self->logger)(self->environment, (fmi3Status)status, "test", text);
  }
}

static outcome step(fmu *self, double time, double step_size, bool *has_event, bool *ends_run,
                    bool *returned_early, double *reached) {
  outcome status = do_step(self, time, step_size);
  *has_event = self->has_event;
  *ends_run = self->ends_run;
  *returned_early = status == OK && self->time < time + step_size;
  *reached = self->time;
  return status;
}

static outcome update(fmu *self, bool *again, bool *ends_run, bool *nominals_changed,
                      bool *states_changed, bool *has_next, double *next) {
  outcome status = update_event(self, again);
  *ends_run = self->ends_run;
  *nominals_changed = false;
  *states_changed = self->is_exchange;
  *has_next = isfinite(self->next_event);
  *next = *has_next ? self->next_event : 0;
  return status;
}

static outcome complete(fmu *self, bool *has_event, bool *ends_run) {
  outcome status = complete_step(self);
  *has_event = self->wants_event;
  *ends_run = self->ends_run;
  return status;
}

static size_t clock_with(uint32_t reference) {
  size_t index = 0;
  while (reference_of(index) != reference) {
    index++;
  }
  return index;
}

static outcome get_interval(fmu *self, const uint32_t *clocks, size_t count, double *intervals,
                            fmi3IntervalQualifier *qualifiers) {
  for (size_t i = 0; i < count; i++) {
    if (!enter(self, "GetIntervalDecimal",
               this_model.tell_interval ? INITIALISING | IN_EVENT : 0)) {
      return ERROR;
    }
    bool is_new = this_model.tell_interval(self, clock_with(clocks[i]), &intervals[i]);
    qualifiers[i] = isnan(intervals[i]) ? fmi3IntervalNotYetKnown
                    : is_new            ? fmi3IntervalChanged
                                        : fmi3IntervalUnchanged;
  }
  return self->mode == FAILED ? ERROR : OK;
}

static outcome get_shift(fmu *self, size_t count, double *shifts) {
  for (size_t i = 0; i < count; i++) {
    shifts[i] = this_model.clock_shift;
  }
  return enter(self, "GetShiftDecimal", INITIALISING) ? OK : ERROR;
}

static outcome enter_configuration(fmu *self) {
  for (size_t i = 0; i < this_model.count; i++) {
    if (this_model.variables[i].role == STRUCTURAL) {
      return change_mode(self, "EnterConfigurationMode", INSTANTIATED, CONFIGURING);
    }
  }
  return violation(self, "EnterConfigurationMode without structural parameters");
}

static outcome enter_initialisation(fmu *self, double start, bool has_stop, double stop) {
  outcome status = set_experiment(self, start, has_stop, stop);
  return status == OK ? change_mode(self, "EnterInitializationMode", INSTANTIATED, INITIALISING)
                      : status;
}

static fmu *instantiate_at(fmu *draft, const char *name, const char *token, const char *path) {
  snprintf(draft->name, sizeof draft->name, "%s", name ? name : "");
  snprintf(draft->resources, sizeof draft->resources, "%s", path ? path : "");
  if (path && (path[0] != '/' || path[strlen(path) - 1] != '/')) {
    violation(draft, "the resource path must begin and end with a slash");
    return NULL;
  }
  return instantiate(draft, token);
}

EXPORT fmi3GetVersionTYPE fmi3GetVersion;
const char *fmi3GetVersion(void) {
  return fmi3Version;
}

EXPORT fmi3FreeInstanceTYPE fmi3FreeInstance;
void fmi3FreeInstance(fmi3Instance self) {
  release(self);
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

EXPORT fmi3InstantiateCoSimulationTYPE fmi3InstantiateCoSimulation;
fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String path,
                                         bool visible, bool logging, bool uses_event_mode,
                                         bool allows_early_return, const uint32_t *intermediates,
                                         size_t intermediate_count, void *environment,
                                         fmi3LogMessageCallback logger,
                                         fmi3IntermediateUpdateCallback intermediate_update) {
  fmu draft = {.logger = (void (*)(void))logger,
               .environment = environment,
               .uses_event_mode = uses_event_mode,
               .allows_early_return = allows_early_return};
  return instantiate_at(&draft, name, token, path);
}

EXPORT fmi3InstantiateModelExchangeTYPE fmi3InstantiateModelExchange;
fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String path,
                                          bool visible, bool logging, void *environment,
                                          fmi3LogMessageCallback logger) {
  fmu draft = {.logger = (void (*)(void))logger, .environment = environment, .is_exchange = true};
  return instantiate_at(&draft, name, token, path);
}

// Defines a function whose outcome is the expression `body`.
#define FUNCTION(name, body, ...)                                                                  \
  EXPORT name##TYPE name;                                                                          \
  fmi3Status name(__VA_ARGS__) {                                                                   \
    return (fmi3Status)(body);                                                                     \
  }

FUNCTION(fmi3SetDebugLogging, set_logging(self, on, count, categories), void *self, bool on,
         size_t count, const fmi3String *categories)
FUNCTION(fmi3EnterConfigurationMode, enter_configuration(self), void *self)
FUNCTION(fmi3ExitConfigurationMode,
         change_mode(self, "ExitConfigurationMode", CONFIGURING, INSTANTIATED), void *self)
FUNCTION(fmi3EnterInitializationMode, enter_initialisation(self, start, has_stop, stop), void *self,
         bool has_tolerance, double tolerance, double start, bool has_stop, double stop)
FUNCTION(fmi3ExitInitializationMode, exit_initialisation(self), void *self)
FUNCTION(fmi3DoStep, step(self, time, step_size, has_event, ends_run, early, reached), void *self,
         double time, double step_size, bool no_rollback, bool *has_event, bool *ends_run,
         bool *early, double *reached)
FUNCTION(fmi3EnterEventMode, enter_event(self), void *self)
FUNCTION(fmi3UpdateDiscreteStates, update(self, again, ends_run, nominals, states, has_next, next),
         void *self, bool *again, bool *ends_run, bool *nominals, bool *states, bool *has_next,
         double *next)
FUNCTION(fmi3EnterStepMode, leave_event(self, STEPPING), void *self)
FUNCTION(fmi3GetIntervalDecimal, get_interval(self, clocks, count, intervals, qualifiers),
         void *self, const uint32_t *clocks, size_t count, double *intervals,
         fmi3IntervalQualifier *qualifiers)
FUNCTION(fmi3GetShiftDecimal, get_shift(self, count, shifts), void *self, const uint32_t *clocks,
         size_t count, double *shifts)
FUNCTION(fmi3EnterContinuousTimeMode, leave_event(self, INTEGRATING), void *self)
FUNCTION(fmi3CompletedIntegratorStep, complete(self, has_event, ends_run), void *self,
         bool no_rollback, bool *has_event, bool *ends_run)
FUNCTION(fmi3SetTime, set_time(self, time), void *self, double time)
FUNCTION(fmi3SetContinuousStates, set_states(self, values, count), void *self, const double *values,
         size_t count)
FUNCTION(fmi3GetNumberOfContinuousStates, count_vector(self, STATES, count), void *self,
         size_t *count)
FUNCTION(fmi3GetNumberOfEventIndicators, count_vector(self, INDICATORS, count), void *self,
         size_t *count)
FUNCTION(fmi3Terminate, terminate(self), void *self)
FUNCTION(fmi3Reset, reset(self), void *self)

// NOLINTEND(misc-unused-parameters)

#define VECTOR(name, kind)                                                                         \
  FUNCTION(name, get_vector(self, kind, values, count), void *self, double *values, size_t count)

VECTOR(fmi3GetContinuousStates, STATES)
VECTOR(fmi3GetContinuousStateDerivatives, DERIVATIVES)
VECTOR(fmi3GetNominalsOfContinuousStates, NOMINALS)
VECTOR(fmi3GetEventIndicators, INDICATORS)

#define ACCESSOR(name, function, kind, value_count, sizes, ...)                                    \
  FUNCTION(name,                                                                                   \
           function(self, (request){kind, references, count, (void *)values, value_count,          \
                                    (size_t *)(sizes)}),                                           \
           void *self, const uint32_t *references, size_t count, __VA_ARGS__)
#define ACCESSORS(Type, kind)                                                                      \
  ACCESSOR(fmi3Get##Type, get_values, kind, room, NULL, fmi3##Type values[], size_t room)          \
  ACCESSOR(fmi3Set##Type, set_values, kind, room, NULL, const fmi3##Type values[], size_t room)

ACCESSORS(Float32, FLOAT32)
ACCESSORS(Float64, FLOAT64)
ACCESSORS(Int8, INT8)
ACCESSORS(Int16, INT16)
ACCESSORS(Int32, INT32)
ACCESSORS(Int64, INT64)
ACCESSORS(UInt8, UINT8)
ACCESSORS(UInt16, UINT16)
ACCESSORS(UInt32, UINT32)
ACCESSORS(UInt64, UINT64)
ACCESSORS(Boolean, BOOLEAN)
ACCESSORS(String, STRING)
ACCESSOR(fmi3GetBinary, get_values, BINARY, room, sizes, size_t sizes[], fmi3Binary values[],
         size_t room)
ACCESSOR(fmi3SetBinary, set_values, BINARY, room, sizes, const size_t sizes[],
         const fmi3Binary values[], size_t room)
ACCESSOR(fmi3GetClock, get_values, CLOCK, count, NULL, bool values[])
ACCESSOR(fmi3SetClock, set_values, CLOCK, count, NULL, const bool values[])

EXPORT void *fmi3InstantiateScheduledExecution(void);
void *fmi3InstantiateScheduledExecution(void) {
  return NULL;
}

FORBIDDEN(fmi3GetNumberOfVariableDependencies)
FORBIDDEN(fmi3GetVariableDependencies)
FORBIDDEN(fmi3GetDirectionalDerivative)
FORBIDDEN(fmi3GetAdjointDerivative)
FORBIDDEN(fmi3GetOutputDerivatives)
FORBIDDEN(fmi3GetFMUState)
FORBIDDEN(fmi3SetFMUState)
FORBIDDEN(fmi3FreeFMUState)
FORBIDDEN(fmi3SerializedFMUStateSize)
FORBIDDEN(fmi3SerializeFMUState)
FORBIDDEN(fmi3DeserializeFMUState)
FORBIDDEN(fmi3EvaluateDiscreteStates)
FORBIDDEN(fmi3ActivateModelPartition)
FORBIDDEN(fmi3GetIntervalFraction)
FORBIDDEN(fmi3GetShiftFraction)
FORBIDDEN(fmi3SetIntervalDecimal)
FORBIDDEN(fmi3SetIntervalFraction)
FORBIDDEN(fmi3SetShiftDecimal)
FORBIDDEN(fmi3SetShiftFraction)
