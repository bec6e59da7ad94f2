// The types and function types of FMI 2.0, under the standard's names. Needs only the C library.
#ifndef COSTEP_FMI_API2_H
#define COSTEP_FMI_API2_H

#include <stddef.h>

#define fmi2Version "2.0"
#define fmi2TypesPlatform "default"
#define fmi2False 0
#define fmi2True 1

typedef double fmi2Real;
typedef int fmi2Integer;
typedef int fmi2Boolean;
typedef char fmi2Char;
typedef char fmi2Byte;
typedef const char *fmi2String;
typedef unsigned fmi2ValueReference;
typedef void *fmi2Component;
typedef void *fmi2ComponentEnvironment;
typedef void *fmi2FMUstate;

typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error, fmi2Fatal, fmi2Pending } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum {
  fmi2DoStepStatus,
  fmi2PendingStatus,
  fmi2LastSuccessfulTime,
  fmi2Terminated,
} fmi2StatusKind;

// What the importer lends to an instance.

typedef void (*fmi2CallbackLogger)(fmi2ComponentEnvironment, fmi2String instance_name, fmi2Status,
                                   fmi2String category, fmi2String format, ...);
typedef void *(*fmi2CallbackAllocateMemory)(size_t count, size_t size);
typedef void (*fmi2CallbackFreeMemory)(void *);
typedef void (*fmi2StepFinished)(fmi2ComponentEnvironment, fmi2Status);

typedef struct {
  fmi2CallbackLogger logger;
  fmi2CallbackAllocateMemory allocateMemory;
  fmi2CallbackFreeMemory freeMemory;
  fmi2StepFinished stepFinished;
  fmi2ComponentEnvironment componentEnvironment;
} fmi2CallbackFunctions;

// The life of an instance.

typedef const char *fmi2GetVersionTYPE(void);
typedef const char *fmi2GetTypesPlatformTYPE(void);
typedef fmi2Component fmi2InstantiateTYPE(fmi2String name, fmi2Type, fmi2String guid,
                                          fmi2String resource_uri, const fmi2CallbackFunctions *,
                                          fmi2Boolean visible, fmi2Boolean logging);
typedef fmi2Status fmi2SetDebugLoggingTYPE(fmi2Component, fmi2Boolean logging, size_t count,
                                           const fmi2String *categories);
typedef fmi2Status fmi2SetupExperimentTYPE(fmi2Component, fmi2Boolean has_tolerance,
                                           fmi2Real tolerance, fmi2Real start, fmi2Boolean has_stop,
                                           fmi2Real stop);
typedef fmi2Status fmi2EnterInitializationModeTYPE(fmi2Component);
typedef fmi2Status fmi2ExitInitializationModeTYPE(fmi2Component);
typedef fmi2Status fmi2TerminateTYPE(fmi2Component);
typedef fmi2Status fmi2ResetTYPE(fmi2Component);
typedef void fmi2FreeInstanceTYPE(fmi2Component);

// Variables.

#define FMI2_ACCESSORS(Type)                                                                       \
  typedef fmi2Status fmi2Get##Type##TYPE(fmi2Component, const fmi2ValueReference *, size_t count,  \
                                         fmi2##Type *);                                            \
  typedef fmi2Status fmi2Set##Type##TYPE(fmi2Component, const fmi2ValueReference *, size_t count,  \
                                         const fmi2##Type *)

FMI2_ACCESSORS(Real);
FMI2_ACCESSORS(Integer);
FMI2_ACCESSORS(Boolean);
FMI2_ACCESSORS(String);
#undef FMI2_ACCESSORS

typedef fmi2Status
fmi2GetDirectionalDerivativeTYPE(fmi2Component, const fmi2ValueReference *unknowns,
                                 size_t unknown_count, const fmi2ValueReference *knowns,
                                 size_t known_count, const fmi2Real *seed, fmi2Real *result);

// Saved states.

typedef fmi2Status fmi2GetFMUstateTYPE(fmi2Component, fmi2FMUstate *);
typedef fmi2Status fmi2SetFMUstateTYPE(fmi2Component, fmi2FMUstate);
typedef fmi2Status fmi2FreeFMUstateTYPE(fmi2Component, fmi2FMUstate *);
typedef fmi2Status fmi2SerializedFMUstateSizeTYPE(fmi2Component, fmi2FMUstate, size_t *);
typedef fmi2Status fmi2SerializeFMUstateTYPE(fmi2Component, fmi2FMUstate, fmi2Byte *, size_t);
typedef fmi2Status fmi2DeSerializeFMUstateTYPE(fmi2Component, const fmi2Byte *, size_t,
                                               fmi2FMUstate *);

// Co-Simulation.

typedef fmi2Status fmi2DoStepTYPE(fmi2Component, fmi2Real time, fmi2Real step,
                                  fmi2Boolean no_rollback);
typedef fmi2Status fmi2CancelStepTYPE(fmi2Component);
typedef fmi2Status fmi2SetRealInputDerivativesTYPE(fmi2Component, const fmi2ValueReference *,
                                                   size_t count, const fmi2Integer *orders,
                                                   const fmi2Real *);
typedef fmi2Status fmi2GetRealOutputDerivativesTYPE(fmi2Component, const fmi2ValueReference *,
                                                    size_t count, const fmi2Integer *orders,
                                                    fmi2Real *);
typedef fmi2Status fmi2GetStatusTYPE(fmi2Component, fmi2StatusKind, fmi2Status *);
typedef fmi2Status fmi2GetRealStatusTYPE(fmi2Component, fmi2StatusKind, fmi2Real *);
typedef fmi2Status fmi2GetIntegerStatusTYPE(fmi2Component, fmi2StatusKind, fmi2Integer *);
typedef fmi2Status fmi2GetBooleanStatusTYPE(fmi2Component, fmi2StatusKind, fmi2Boolean *);
typedef fmi2Status fmi2GetStringStatusTYPE(fmi2Component, fmi2StatusKind, fmi2String *);

// Model Exchange.

typedef struct {
  fmi2Boolean newDiscreteStatesNeeded;
  fmi2Boolean terminateSimulation;
  fmi2Boolean nominalsOfContinuousStatesChanged;
  fmi2Boolean valuesOfContinuousStatesChanged;
  fmi2Boolean nextEventTimeDefined;
  fmi2Real nextEventTime;
} fmi2EventInfo;

typedef fmi2Status fmi2EnterEventModeTYPE(fmi2Component);
typedef fmi2Status fmi2NewDiscreteStatesTYPE(fmi2Component, fmi2EventInfo *);
typedef fmi2Status fmi2EnterContinuousTimeModeTYPE(fmi2Component);
typedef fmi2Status fmi2CompletedIntegratorStepTYPE(fmi2Component, fmi2Boolean no_rollback,
                                                   fmi2Boolean *has_event, fmi2Boolean *ends_run);
typedef fmi2Status fmi2SetTimeTYPE(fmi2Component, fmi2Real);
typedef fmi2Status fmi2SetContinuousStatesTYPE(fmi2Component, const fmi2Real *, size_t);
typedef fmi2Status fmi2GetContinuousStatesTYPE(fmi2Component, fmi2Real *, size_t);
typedef fmi2Status fmi2GetNominalsOfContinuousStatesTYPE(fmi2Component, fmi2Real *, size_t);
typedef fmi2Status fmi2GetDerivativesTYPE(fmi2Component, fmi2Real *, size_t);
typedef fmi2Status fmi2GetEventIndicatorsTYPE(fmi2Component, fmi2Real *, size_t);

#endif
