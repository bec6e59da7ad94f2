// The types and function types of FMI 3.0, under the standard's names. Needs only the C library.
#ifndef COSTEP_FMI_API3_H
#define COSTEP_FMI_API3_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define fmi3Version "3.0"
#define fmi3False false
#define fmi3True true
#define fmi3ClockInactive false
#define fmi3ClockActive true

typedef float fmi3Float32;
typedef double fmi3Float64;
typedef int8_t fmi3Int8;
typedef int16_t fmi3Int16;
typedef int32_t fmi3Int32;
typedef int64_t fmi3Int64;
typedef uint8_t fmi3UInt8;
typedef uint16_t fmi3UInt16;
typedef uint32_t fmi3UInt32;
typedef uint64_t fmi3UInt64;
typedef bool fmi3Boolean;
typedef bool fmi3Clock;
typedef char fmi3Char;
typedef uint8_t fmi3Byte;
typedef const char *fmi3String;
typedef const uint8_t *fmi3Binary;
typedef uint32_t fmi3ValueReference;
typedef void *fmi3Instance;
typedef void *fmi3InstanceEnvironment;
typedef void *fmi3FMUState;

typedef enum { fmi3OK, fmi3Warning, fmi3Discard, fmi3Error, fmi3Fatal } fmi3Status;
typedef enum {
  fmi3Independent,
  fmi3Constant,
  fmi3Fixed,
  fmi3Tunable,
  fmi3Discrete,
  fmi3Dependent,
} fmi3DependencyKind;
typedef enum {
  fmi3IntervalNotYetKnown,
  fmi3IntervalUnchanged,
  fmi3IntervalChanged,
} fmi3IntervalQualifier;

// What the importer lends to an instance.

typedef void (*fmi3LogMessageCallback)(fmi3InstanceEnvironment, fmi3Status, fmi3String category,
                                       fmi3String text);
typedef void (*fmi3IntermediateUpdateCallback)(fmi3InstanceEnvironment, fmi3Float64 time,
                                               fmi3Boolean wants_set, fmi3Boolean may_get,
                                               fmi3Boolean step_finished,
                                               fmi3Boolean can_return_early,
                                               fmi3Boolean *return_early, fmi3Float64 *return_time);
typedef void (*fmi3ClockUpdateCallback)(fmi3InstanceEnvironment);
typedef void (*fmi3LockPreemptionCallback)(void);
typedef void (*fmi3UnlockPreemptionCallback)(void);

// The life of an instance.

typedef const char *fmi3GetVersionTYPE(void);
typedef fmi3Instance fmi3InstantiateCoSimulationTYPE(
    fmi3String name, fmi3String token, fmi3String resource_path, fmi3Boolean visible,
    fmi3Boolean logging, fmi3Boolean uses_event_mode, fmi3Boolean allows_early_return,
    const fmi3ValueReference *intermediates, size_t intermediate_count, fmi3InstanceEnvironment,
    fmi3LogMessageCallback, fmi3IntermediateUpdateCallback);
typedef fmi3Instance fmi3InstantiateModelExchangeTYPE(fmi3String name, fmi3String token,
                                                      fmi3String resource_path, fmi3Boolean visible,
                                                      fmi3Boolean logging, fmi3InstanceEnvironment,
                                                      fmi3LogMessageCallback);
typedef fmi3Instance fmi3InstantiateScheduledExecutionTYPE(
    fmi3String name, fmi3String token, fmi3String resource_path, fmi3Boolean visible,
    fmi3Boolean logging, fmi3InstanceEnvironment, fmi3LogMessageCallback, fmi3ClockUpdateCallback,
    fmi3LockPreemptionCallback, fmi3UnlockPreemptionCallback);
typedef fmi3Status fmi3SetDebugLoggingTYPE(fmi3Instance, fmi3Boolean logging, size_t count,
                                           const fmi3String *categories);
typedef fmi3Status fmi3EnterConfigurationModeTYPE(fmi3Instance);
typedef fmi3Status fmi3ExitConfigurationModeTYPE(fmi3Instance);
typedef fmi3Status fmi3EnterInitializationModeTYPE(fmi3Instance, fmi3Boolean has_tolerance,
                                                   fmi3Float64 tolerance, fmi3Float64 start,
                                                   fmi3Boolean has_stop, fmi3Float64 stop);
typedef fmi3Status fmi3ExitInitializationModeTYPE(fmi3Instance);
typedef fmi3Status fmi3TerminateTYPE(fmi3Instance);
typedef fmi3Status fmi3ResetTYPE(fmi3Instance);
typedef void fmi3FreeInstanceTYPE(fmi3Instance);

// Variables. `count` counts references, and `value_count` the elements of all of them.

#define FMI3_ACCESSORS(Type)                                                                       \
  typedef fmi3Status fmi3Get##Type##TYPE(fmi3Instance, const fmi3ValueReference *, size_t count,   \
                                         fmi3##Type *, size_t value_count);                        \
  typedef fmi3Status fmi3Set##Type##TYPE(fmi3Instance, const fmi3ValueReference *, size_t count,   \
                                         const fmi3##Type *, size_t value_count)

FMI3_ACCESSORS(Float32);
FMI3_ACCESSORS(Float64);
FMI3_ACCESSORS(Int8);
FMI3_ACCESSORS(Int16);
FMI3_ACCESSORS(Int32);
FMI3_ACCESSORS(Int64);
FMI3_ACCESSORS(UInt8);
FMI3_ACCESSORS(UInt16);
FMI3_ACCESSORS(UInt32);
FMI3_ACCESSORS(UInt64);
FMI3_ACCESSORS(Boolean);
FMI3_ACCESSORS(String);
#undef FMI3_ACCESSORS

typedef fmi3Status fmi3GetBinaryTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                     size_t *sizes, fmi3Binary *, size_t value_count);
typedef fmi3Status fmi3SetBinaryTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                     const size_t *sizes, const fmi3Binary *, size_t value_count);

// Dependencies and derivatives.

typedef fmi3Status fmi3GetNumberOfVariableDependenciesTYPE(fmi3Instance, fmi3ValueReference,
                                                           size_t *);
typedef fmi3Status fmi3GetVariableDependenciesTYPE(fmi3Instance, fmi3ValueReference dependent,
                                                   size_t *dependent_elements,
                                                   fmi3ValueReference *independents,
                                                   size_t *independent_elements,
                                                   fmi3DependencyKind *, size_t count);
typedef fmi3Status
fmi3GetDirectionalDerivativeTYPE(fmi3Instance, const fmi3ValueReference *unknowns,
                                 size_t unknown_count, const fmi3ValueReference *knowns,
                                 size_t known_count, const fmi3Float64 *seed, size_t seed_count,
                                 fmi3Float64 *result, size_t result_count);
typedef fmi3Status fmi3GetAdjointDerivativeTYPE(fmi3Instance, const fmi3ValueReference *unknowns,
                                                size_t unknown_count,
                                                const fmi3ValueReference *knowns,
                                                size_t known_count, const fmi3Float64 *seed,
                                                size_t seed_count, fmi3Float64 *result,
                                                size_t result_count);

// Saved states.

typedef fmi3Status fmi3GetFMUStateTYPE(fmi3Instance, fmi3FMUState *);
typedef fmi3Status fmi3SetFMUStateTYPE(fmi3Instance, fmi3FMUState);
typedef fmi3Status fmi3FreeFMUStateTYPE(fmi3Instance, fmi3FMUState *);
typedef fmi3Status fmi3SerializedFMUStateSizeTYPE(fmi3Instance, fmi3FMUState, size_t *);
typedef fmi3Status fmi3SerializeFMUStateTYPE(fmi3Instance, fmi3FMUState, fmi3Byte *, size_t);
typedef fmi3Status fmi3DeserializeFMUStateTYPE(fmi3Instance, const fmi3Byte *, size_t,
                                               fmi3FMUState *);

// Events and clocks.

typedef fmi3Status fmi3EnterEventModeTYPE(fmi3Instance);
typedef fmi3Status fmi3EvaluateDiscreteStatesTYPE(fmi3Instance);
typedef fmi3Status
fmi3UpdateDiscreteStatesTYPE(fmi3Instance, fmi3Boolean *needs_update, fmi3Boolean *ends_run,
                             fmi3Boolean *nominals_changed, fmi3Boolean *states_changed,
                             fmi3Boolean *has_next_event, fmi3Float64 *next_event_time);
typedef fmi3Status fmi3GetClockTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                    fmi3Clock *);
typedef fmi3Status fmi3SetClockTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                    const fmi3Clock *);
typedef fmi3Status fmi3GetIntervalDecimalTYPE(fmi3Instance, const fmi3ValueReference *,
                                              size_t count, fmi3Float64 *, fmi3IntervalQualifier *);
typedef fmi3Status fmi3SetIntervalDecimalTYPE(fmi3Instance, const fmi3ValueReference *,
                                              size_t count, const fmi3Float64 *);
typedef fmi3Status fmi3GetIntervalFractionTYPE(fmi3Instance, const fmi3ValueReference *,
                                               size_t count, fmi3UInt64 *counters,
                                               fmi3UInt64 *resolutions, fmi3IntervalQualifier *);
typedef fmi3Status fmi3SetIntervalFractionTYPE(fmi3Instance, const fmi3ValueReference *,
                                               size_t count, const fmi3UInt64 *counters,
                                               const fmi3UInt64 *resolutions);
typedef fmi3Status fmi3GetShiftDecimalTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                           fmi3Float64 *);
typedef fmi3Status fmi3SetShiftDecimalTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                           const fmi3Float64 *);
typedef fmi3Status fmi3GetShiftFractionTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                            fmi3UInt64 *counters, fmi3UInt64 *resolutions);
typedef fmi3Status fmi3SetShiftFractionTYPE(fmi3Instance, const fmi3ValueReference *, size_t count,
                                            const fmi3UInt64 *counters,
                                            const fmi3UInt64 *resolutions);

// Co-Simulation.

typedef fmi3Status fmi3EnterStepModeTYPE(fmi3Instance);
typedef fmi3Status fmi3DoStepTYPE(fmi3Instance, fmi3Float64 time, fmi3Float64 step,
                                  fmi3Boolean no_rollback, fmi3Boolean *has_event,
                                  fmi3Boolean *ends_run, fmi3Boolean *returned_early,
                                  fmi3Float64 *reached_time);
typedef fmi3Status fmi3GetOutputDerivativesTYPE(fmi3Instance, const fmi3ValueReference *,
                                                size_t count, const fmi3Int32 *orders,
                                                fmi3Float64 *, size_t value_count);

// Model Exchange.

typedef fmi3Status fmi3EnterContinuousTimeModeTYPE(fmi3Instance);
typedef fmi3Status fmi3CompletedIntegratorStepTYPE(fmi3Instance, fmi3Boolean no_rollback,
                                                   fmi3Boolean *has_event, fmi3Boolean *ends_run);
typedef fmi3Status fmi3SetTimeTYPE(fmi3Instance, fmi3Float64);
typedef fmi3Status fmi3SetContinuousStatesTYPE(fmi3Instance, const fmi3Float64 *, size_t);
typedef fmi3Status fmi3GetContinuousStatesTYPE(fmi3Instance, fmi3Float64 *, size_t);
typedef fmi3Status fmi3GetNominalsOfContinuousStatesTYPE(fmi3Instance, fmi3Float64 *, size_t);
typedef fmi3Status fmi3GetContinuousStateDerivativesTYPE(fmi3Instance, fmi3Float64 *, size_t);
typedef fmi3Status fmi3GetEventIndicatorsTYPE(fmi3Instance, fmi3Float64 *, size_t);
typedef fmi3Status fmi3GetNumberOfContinuousStatesTYPE(fmi3Instance, size_t *);
typedef fmi3Status fmi3GetNumberOfEventIndicatorsTYPE(fmi3Instance, size_t *);

// Scheduled Execution.

typedef fmi3Status fmi3ActivateModelPartitionTYPE(fmi3Instance, fmi3ValueReference clock,
                                                  fmi3Float64 time);

#endif
