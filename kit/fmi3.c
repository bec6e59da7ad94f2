// The FMI 3.0 front of a model.
#include "fmi/api3.h"
#include "instance.h"

#include <math.h>

static fmi3Status status_of(bool succeeded) {
  return succeeded ? fmi3OK : fmi3Error;
}

// The logger reads # as the start of a variable reference.
static void send_log(const kit_instance *instance, costep_severity severity, const char *text) {
  static const fmi3Status statuses[] = {fmi3OK, fmi3Warning, fmi3Error};
  char escaped[2 * sizeof instance->error.message];
  kit_double_specials(escaped, text, "#");
  fmi3LogMessageCallback logger = (fmi3LogMessageCallback)instance->importer.callback;
  logger(instance->importer.environment, statuses[severity], kit_categories[severity], escaped);
}

KIT_EXPORT fmi3GetVersionTYPE fmi3GetVersion;
const char *fmi3GetVersion(void) {
  return fmi3Version;
}

KIT_EXPORT fmi3InstantiateCoSimulationTYPE fmi3InstantiateCoSimulation;
fmi3Instance
fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resource_path,
                            fmi3Boolean visible, fmi3Boolean logging, fmi3Boolean uses_event_mode,
                            fmi3Boolean allows_early_return,
                            const fmi3ValueReference *intermediates, size_t intermediate_count,
                            fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                            fmi3IntermediateUpdateCallback update) {
  (void)visible, (void)allows_early_return, (void)intermediates, (void)intermediate_count,
      (void)update;
  kit_importer importer = {.log = send_log,
                           .callback = (void (*)(void))logger,
                           .environment = environment,
                           .wants = {logging, true, true}};
  if (uses_event_mode) {
    return kit_decline(&importer, name, "this FMU has no event mode");
  }
  return kit_instantiate(&costep_kit_fmu, &importer, name, token, resource_path);
}

KIT_EXPORT fmi3FreeInstanceTYPE fmi3FreeInstance;
void fmi3FreeInstance(fmi3Instance instance) {
  kit_free(instance);
}

KIT_EXPORT fmi3SetDebugLoggingTYPE fmi3SetDebugLogging;
fmi3Status fmi3SetDebugLogging(fmi3Instance instance, fmi3Boolean logging, size_t count,
                               const fmi3String *categories) {
  return status_of(kit_set_logging(instance, logging, count, categories));
}

KIT_EXPORT fmi3EnterInitializationModeTYPE fmi3EnterInitializationMode;
fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance,
                                       fmi3Float64 tolerance, fmi3Float64 start,
                                       fmi3Boolean has_stop, fmi3Float64 stop) {
  return status_of(kit_set_experiment(instance, start, has_stop ? stop : INFINITY,
                                      has_tolerance ? tolerance : 0) &&
                   kit_enter_initialisation(instance));
}

KIT_EXPORT fmi3ExitInitializationModeTYPE fmi3ExitInitializationMode;
fmi3Status fmi3ExitInitializationMode(fmi3Instance instance) {
  return status_of(kit_exit_initialisation(instance));
}

KIT_EXPORT fmi3DoStepTYPE fmi3DoStep;
fmi3Status fmi3DoStep(fmi3Instance component, fmi3Float64 time, fmi3Float64 step,
                      fmi3Boolean no_rollback, fmi3Boolean *has_event, fmi3Boolean *ends_run,
                      fmi3Boolean *returned_early, fmi3Float64 *reached_time) {
  (void)no_rollback;
  kit_instance *instance = component;
  bool stepped = kit_step(instance, time, step);
  *has_event = false;
  *returned_early = false;
  *ends_run = instance->mode == KIT_ENDED;
  *reached_time = stepped ? time + step : time;
  return status_of(stepped);
}

KIT_EXPORT fmi3TerminateTYPE fmi3Terminate;
fmi3Status fmi3Terminate(fmi3Instance instance) {
  return status_of(kit_terminate(instance));
}

KIT_EXPORT fmi3ResetTYPE fmi3Reset;
fmi3Status fmi3Reset(fmi3Instance instance) {
  return status_of(kit_reset(instance));
}

#define GETTER(Type, type)                                                                         \
  static inline bool get_##Type(kit_instance *instance, size_t number, fmi3##Type *value) {        \
    const fmi3##Type *field = kit_get(instance, number, type);                                     \
    if (field) {                                                                                   \
      *value = *field;                                                                             \
    }                                                                                              \
    return field != NULL;                                                                          \
  }

GETTER(Float64, COSTEP_KIT_REAL)
GETTER(Int32, COSTEP_KIT_INTEGER)
GETTER(Boolean, COSTEP_KIT_BOOLEAN)
GETTER(String, COSTEP_KIT_STRING)

// FMI 3 carries enumerations in 64 bits.
static bool get_Int64(kit_instance *instance, size_t number, fmi3Int64 *value) {
  fmi3Int32 narrow = 0;
  bool is_found = get_Int32(instance, number, &narrow);
  *value = narrow;
  return is_found;
}

static bool set_Int64(kit_instance *instance, size_t number, fmi3Int64 value) {
  return value >= INT32_MIN && value <= INT32_MAX
             ? kit_set_number(instance, number, COSTEP_KIT_INTEGER, (double)value)
             : kit_refuse(instance, "%lld does not fit in 32 bits", (long long)value);
}

static inline bool get_real_or_time(kit_instance *instance, size_t number, double *value) {
  if (number == instance->model->variable_count) {
    *value = kit_time(instance);
    return true;
  }
  return get_Float64(instance, number, value);
}

static bool get_binary(kit_instance *instance, size_t number, size_t *size, fmi3Binary *data) {
  const costep_bytes *field = kit_get(instance, number, COSTEP_KIT_BINARY);
  if (field) {
    *size = field->size;
    *data = field->data ? field->data : (fmi3Binary) "";  // Some importers copy from it regardless.
  }
  return field != NULL;
}

// Defines a function that does `access` for each `references[i]`. The last arguments are its
// parameters for the values.
#define ACCESSOR(name, access, ...)                                                                \
  KIT_EXPORT name##TYPE name;                                                                      \
  fmi3Status name(fmi3Instance instance, const fmi3ValueReference *references, size_t count,       \
                  __VA_ARGS__, size_t value_count) {                                               \
    if (value_count != count) {                                                                    \
      return status_of(kit_refuse(instance, "%zu values for %zu scalars", value_count, count));    \
    }                                                                                              \
    for (size_t i = 0; i < count; i++) {                                                           \
      if (!(access)) {                                                                             \
        return fmi3Error;                                                                          \
      }                                                                                            \
    }                                                                                              \
    return fmi3OK;                                                                                 \
  }

ACCESSOR(fmi3GetFloat64, get_real_or_time(instance, references[i], &values[i]), fmi3Float64 *values)
ACCESSOR(fmi3GetInt32, get_Int32(instance, references[i], &values[i]), fmi3Int32 *values)
ACCESSOR(fmi3GetInt64, get_Int64(instance, references[i], &values[i]), fmi3Int64 *values)
ACCESSOR(fmi3GetBoolean, get_Boolean(instance, references[i], &values[i]), fmi3Boolean *values)
ACCESSOR(fmi3GetString, get_String(instance, references[i], &values[i]), fmi3String *values)
ACCESSOR(fmi3GetBinary, get_binary(instance, references[i], &sizes[i], &values[i]), size_t *sizes,
         fmi3Binary *values)

ACCESSOR(fmi3SetFloat64, kit_set_number(instance, references[i], COSTEP_KIT_REAL, values[i]),
         const fmi3Float64 *values)
ACCESSOR(fmi3SetInt32, kit_set_number(instance, references[i], COSTEP_KIT_INTEGER, values[i]),
         const fmi3Int32 *values)
ACCESSOR(fmi3SetInt64, set_Int64(instance, references[i], values[i]), const fmi3Int64 *values)
ACCESSOR(fmi3SetBoolean, kit_set_number(instance, references[i], COSTEP_KIT_BOOLEAN, values[i]),
         const fmi3Boolean *values)
ACCESSOR(fmi3SetString, kit_set_string(instance, references[i], values[i]),
         const fmi3String *values)
ACCESSOR(fmi3SetBinary,
         kit_set_binary(instance, references[i], (costep_bytes){values[i], sizes[i]}),
         const size_t *sizes, const fmi3Binary *values)

// FMI 3 requires every function, also those that the description rules out. These read only their
// first arguments, which C's calling conventions allow whatever follows them.

#define NO_INTERFACE(name)                                                                         \
  KIT_EXPORT fmi3Instance name(void);                                                              \
  fmi3Instance name(void) {                                                                        \
    return NULL;                                                                                   \
  }

#define NO_VARIABLES(name)                                                                         \
  KIT_EXPORT fmi3Status name(fmi3Instance instance, const void *references, size_t count);         \
  fmi3Status name(fmi3Instance instance, const void *references, size_t count) {                   \
    (void)references;                                                                              \
    return status_of(count == 0 || kit_refuse(instance, #name " fits no variable"));               \
  }

#define UNSUPPORTED(name)                                                                          \
  KIT_EXPORT fmi3Status name(fmi3Instance instance);                                               \
  fmi3Status name(fmi3Instance instance) {                                                         \
    return status_of(kit_refuse(instance, #name " is not supported"));                             \
  }

#define NO_TYPE(Type) NO_VARIABLES(fmi3Get##Type) NO_VARIABLES(fmi3Set##Type)

NO_INTERFACE(fmi3InstantiateModelExchange)
NO_INTERFACE(fmi3InstantiateScheduledExecution)

NO_TYPE(Float32)
NO_TYPE(Int8)
NO_TYPE(Int16)
NO_TYPE(UInt8)
NO_TYPE(UInt16)
NO_TYPE(UInt32)
NO_TYPE(UInt64)
NO_TYPE(Clock)
NO_TYPE(IntervalDecimal)
NO_TYPE(IntervalFraction)
NO_TYPE(ShiftDecimal)
NO_TYPE(ShiftFraction)

UNSUPPORTED(fmi3EnterConfigurationMode)
UNSUPPORTED(fmi3ExitConfigurationMode)
UNSUPPORTED(fmi3GetNumberOfVariableDependencies)
UNSUPPORTED(fmi3GetVariableDependencies)
UNSUPPORTED(fmi3GetDirectionalDerivative)
UNSUPPORTED(fmi3GetAdjointDerivative)
UNSUPPORTED(fmi3GetOutputDerivatives)
UNSUPPORTED(fmi3GetFMUState)
UNSUPPORTED(fmi3SetFMUState)
UNSUPPORTED(fmi3FreeFMUState)
UNSUPPORTED(fmi3SerializedFMUStateSize)
UNSUPPORTED(fmi3SerializeFMUState)
UNSUPPORTED(fmi3DeserializeFMUState)
UNSUPPORTED(fmi3EnterEventMode)
UNSUPPORTED(fmi3EvaluateDiscreteStates)
UNSUPPORTED(fmi3UpdateDiscreteStates)
UNSUPPORTED(fmi3EnterStepMode)
UNSUPPORTED(fmi3EnterContinuousTimeMode)
UNSUPPORTED(fmi3CompletedIntegratorStep)
UNSUPPORTED(fmi3SetTime)
UNSUPPORTED(fmi3SetContinuousStates)
UNSUPPORTED(fmi3GetContinuousStates)
UNSUPPORTED(fmi3GetNominalsOfContinuousStates)
UNSUPPORTED(fmi3GetContinuousStateDerivatives)
UNSUPPORTED(fmi3GetEventIndicators)
UNSUPPORTED(fmi3GetNumberOfContinuousStates)
UNSUPPORTED(fmi3GetNumberOfEventIndicators)
UNSUPPORTED(fmi3ActivateModelPartition)
