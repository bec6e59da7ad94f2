// The FMI 2 functions of the test FMUs.
#include "fmi/api2.h"
#include "skeleton.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void send_log(fmu *self, outcome status, const char *text) {
  const fmi2CallbackFunctions *callbacks = self->callbacks;
  void *environment = getenv("COSTEP_TEST_LOG_AS_FMI1") ? self : callbacks->componentEnvironment;
  callbacks->logger(environment, self->name, (fmi2Status)status, "test", "%s", text);
}

EXPORT fmi2GetVersionTYPE fmi2GetVersion;
const char *fmi2GetVersion(void) {
  return fmi2Version;
}

EXPORT fmi2GetTypesPlatformTYPE fmi2GetTypesPlatform;
const char *fmi2GetTypesPlatform(void) {
  return fmi2TypesPlatform;
}

EXPORT fmi2InstantiateTYPE fmi2Instantiate;
fmi2Component fmi2Instantiate(fmi2String name, fmi2Type kind, fmi2String guid, fmi2String uri,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
  (void)visible, (void)logging;
  fmu draft = {.callbacks = callbacks, .is_exchange = kind == fmi2ModelExchange};
  snprintf(draft.name, sizeof draft.name, "%s", name ? name : "");
  if (!uri || strncmp(uri, "file:/", 6) != 0) {
    violation(&draft, "the resources are not at a file URI");
    return NULL;
  }
  // Like many real FMUs, this one does not decode the URI.
  snprintf(draft.resources, sizeof draft.resources, "%s/", uri + strlen("file:"));
  return instantiate(&draft, guid);
}

EXPORT fmi2FreeInstanceTYPE fmi2FreeInstance;
void fmi2FreeInstance(fmi2Component self) {
  release(self);
}

// Defines a function whose outcome is the expression `body`.
#define FUNCTION(name, body, ...)                                                                  \
  EXPORT name##TYPE name;                                                                          \
  fmi2Status name(__VA_ARGS__) {                                                                   \
    return (fmi2Status)(body);                                                                     \
  }

static outcome enter_initialisation(fmu *self) {
  if (!self->has_experiment) {
    return violation(self, "EnterInitializationMode before SetupExperiment");
  }
  return change_mode(self, "EnterInitializationMode", INSTANTIATED, INITIALISING);
}

static outcome step(fmu *self, double time, double step_size) {
  outcome status = do_step(self, time, step_size);
  return self->pending_polls > 0 ? PENDING : status == OK && self->ends_run ? DISCARD : status;
}

static outcome poll_step(fmu *self, fmi2StatusKind kind, fmi2Status *answer) {
  if (kind != fmi2DoStepStatus || self->pending_polls == 0) {
    return violation(self, "no step is pending");
  }
  *answer = --self->pending_polls > 0 ? fmi2Pending : fmi2OK;
  return OK;
}

static outcome get_status(fmu *self, fmi2StatusKind kind, double *time, fmi2Boolean *ended) {
  if (!enter(self, "asking for a status", STEPPING | STOPPED | TERMINATED)) {
    return ERROR;
  }
  if (time && kind == fmi2LastSuccessfulTime) {
    *time = self->time;
  } else if (!ended || kind != fmi2Terminated) {
    return DISCARD;
  } else if (!self->hides_end) {
    *ended = self->ends_run;
  }
  return OK;
}

static outcome update(fmu *self, fmi2EventInfo *info) {
  bool again = false;
  outcome status = update_event(self, &again);
  bool has_next = isfinite(self->next_event);
  *info = (fmi2EventInfo){again, self->ends_run, false,
                          true,  has_next,       has_next ? self->next_event : 0};
  return status;
}

static outcome complete(fmu *self, int *has_event, int *ends_run) {
  outcome status = complete_step(self);
  *has_event = self->wants_event;
  *ends_run = self->ends_run;
  return status;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

FUNCTION(fmi2SetDebugLogging, set_logging(self, on, count, categories), void *self, int on,
         size_t count, const fmi2String *categories)
FUNCTION(fmi2SetupExperiment, set_experiment(self, start, has_stop, stop), void *self,
         int has_tolerance, double tolerance, double start, int has_stop, double stop)
FUNCTION(fmi2EnterInitializationMode, enter_initialisation(self), void *self)
FUNCTION(fmi2ExitInitializationMode, exit_initialisation(self), void *self)
FUNCTION(fmi2DoStep, step(self, time, step_size), void *self, double time, double step_size,
         int no_rollback)
FUNCTION(fmi2Terminate, terminate(self), void *self)
FUNCTION(fmi2Reset, reset(self), void *self)
FUNCTION(fmi2GetStatus, poll_step(self, kind, answer), void *self, fmi2StatusKind kind,
         fmi2Status *answer)
FUNCTION(fmi2GetRealStatus, get_status(self, kind, answer, NULL), void *self, fmi2StatusKind kind,
         double *answer)
FUNCTION(fmi2GetIntegerStatus, get_status(self, kind, NULL, NULL), void *self, fmi2StatusKind kind,
         int *answer)
FUNCTION(fmi2GetBooleanStatus, get_status(self, kind, NULL, answer), void *self,
         fmi2StatusKind kind, int *answer)
FUNCTION(fmi2GetStringStatus, get_status(self, kind, NULL, NULL), void *self, fmi2StatusKind kind,
         fmi2String *answer)
FUNCTION(fmi2EnterEventMode, enter_event(self), void *self)
FUNCTION(fmi2NewDiscreteStates, update(self, info), void *self, fmi2EventInfo *info)
FUNCTION(fmi2EnterContinuousTimeMode, leave_event(self, INTEGRATING), void *self)
FUNCTION(fmi2CompletedIntegratorStep, complete(self, has_event, ends_run), void *self,
         int no_rollback, int *has_event, int *ends_run)
FUNCTION(fmi2SetTime, set_time(self, time), void *self, double time)
FUNCTION(fmi2SetContinuousStates, set_states(self, values, count), void *self, const double *values,
         size_t count)

// NOLINTEND(misc-unused-parameters)

#define VECTOR(name, kind)                                                                         \
  FUNCTION(name, get_vector(self, kind, values, count), void *self, double *values, size_t count)

VECTOR(fmi2GetContinuousStates, STATES)
VECTOR(fmi2GetDerivatives, DERIVATIVES)
VECTOR(fmi2GetNominalsOfContinuousStates, NOMINALS)
VECTOR(fmi2GetEventIndicators, INDICATORS)

#define REQUEST(kind) ((request){kind, references, count, (void *)values, count, NULL})
#define ACCESSORS(Type, kind)                                                                      \
  FUNCTION(fmi2Get##Type, get_values(self, REQUEST(kind)), void *self, const unsigned *references, \
           size_t count, fmi2##Type values[])                                                      \
  FUNCTION(fmi2Set##Type, set_values(self, REQUEST(kind)), void *self, const unsigned *references, \
           size_t count, const fmi2##Type values[])

ACCESSORS(Real, FLOAT64)
ACCESSORS(Integer, INT32)
ACCESSORS(Boolean, BOOLEAN)
ACCESSORS(String, STRING)

FORBIDDEN(fmi2CancelStep)
FORBIDDEN(fmi2GetFMUstate)
FORBIDDEN(fmi2SetFMUstate)
FORBIDDEN(fmi2FreeFMUstate)
FORBIDDEN(fmi2SerializedFMUstateSize)
FORBIDDEN(fmi2SerializeFMUstate)
FORBIDDEN(fmi2DeSerializeFMUstate)
FORBIDDEN(fmi2GetDirectionalDerivative)
FORBIDDEN(fmi2SetRealInputDerivatives)
FORBIDDEN(fmi2GetRealOutputDerivatives)
