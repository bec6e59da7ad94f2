// The FMI 3 functions of the test FMUs.
#include "fmi/api3.h"
#include "skeleton.h"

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

static outcome enter_event(fmu *self) {
  if (!self->uses_event_mode) {
    return violation(self, "EnterEventMode without eventModeUsed");
  }
  outcome status = change_mode(self, "EnterEventMode", STEPPING, IN_EVENT);
  self->has_event = true;
  return status;
}

// An event lasts, as `has_event`, until an update that needs no other.
static outcome update(fmu *self, bool *again, bool *ends_run, bool *nominals_changed,
                      bool *states_changed, bool *has_next) {
  if (!enter(self, "UpdateDiscreteStates", IN_EVENT)) {
    return ERROR;
  }
  *again = self->has_event = this_model.update && this_model.update(self);
  self->updates = *again ? self->updates + 1 : 0;
  *ends_run = self->ends_run;
  *nominals_changed = *states_changed = *has_next = false;
  if (this_model.calculate) {
    this_model.calculate(self);
  }
  self->mode = self->ends_run ? STOPPED : IN_EVENT;
  return OK;
}

static outcome leave_event(fmu *self) {
  if (self->mode == IN_EVENT && self->has_event) {
    return violation(self, "EnterStepMode before the discrete states settled");
  }
  return change_mode(self, "EnterStepMode", IN_EVENT, STEPPING);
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
  snprintf(draft.name, sizeof draft.name, "%s", name ? name : "");
  snprintf(draft.resources, sizeof draft.resources, "%s", path ? path : "");
  if (path && (path[0] != '/' || path[strlen(path) - 1] != '/')) {
    violation(&draft, "the resource path must begin and end with a slash");
    return NULL;
  }
  return instantiate(&draft, token);
}

// Defines a function whose outcome is the expression `body`.
#define FUNCTION(name, body, ...)                                                                  \
  EXPORT name##TYPE name;                                                                          \
  fmi3Status name(__VA_ARGS__) {                                                                   \
    return (fmi3Status)(body);                                                                     \
  }

FUNCTION(fmi3SetDebugLogging, enter(self, "SetDebugLogging", ~(unsigned)LOST) ? OK : ERROR,
         void *self, bool on, size_t count, const fmi3String *categories)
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
FUNCTION(fmi3UpdateDiscreteStates, update(self, again, ends_run, nominals, states, has_next),
         void *self, bool *again, bool *ends_run, bool *nominals, bool *states, bool *has_next,
         double *next)
FUNCTION(fmi3EnterStepMode, leave_event(self), void *self)
FUNCTION(fmi3Terminate, terminate(self), void *self)
FUNCTION(fmi3Reset, reset(self), void *self)

// NOLINTEND(misc-unused-parameters)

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

#define NO_INTERFACE(name)                                                                         \
  EXPORT void *name(void);                                                                         \
  void *name(void) {                                                                               \
    return NULL;                                                                                   \
  }

NO_INTERFACE(fmi3InstantiateModelExchange)
NO_INTERFACE(fmi3InstantiateScheduledExecution)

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
FORBIDDEN(fmi3EnterContinuousTimeMode)
FORBIDDEN(fmi3CompletedIntegratorStep)
FORBIDDEN(fmi3SetTime)
FORBIDDEN(fmi3SetContinuousStates)
FORBIDDEN(fmi3GetContinuousStates)
FORBIDDEN(fmi3GetNominalsOfContinuousStates)
FORBIDDEN(fmi3GetContinuousStateDerivatives)
FORBIDDEN(fmi3GetEventIndicators)
FORBIDDEN(fmi3GetNumberOfContinuousStates)
FORBIDDEN(fmi3GetNumberOfEventIndicators)
FORBIDDEN(fmi3ActivateModelPartition)
FORBIDDEN(fmi3GetIntervalDecimal)
FORBIDDEN(fmi3GetIntervalFraction)
FORBIDDEN(fmi3GetShiftDecimal)
FORBIDDEN(fmi3GetShiftFraction)
FORBIDDEN(fmi3SetIntervalDecimal)
FORBIDDEN(fmi3SetIntervalFraction)
FORBIDDEN(fmi3SetShiftDecimal)
FORBIDDEN(fmi3SetShiftFraction)
