// The FMI 2.0 front of a model. Binary variables travel as OSMP's three integers.
#include "fmi/api2.h"
#include "instance.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static fmi2Status status_of(bool succeeded) {
  return succeeded ? fmi2OK : fmi2Error;
}

// The logger reads its message as a format, and # as the start of a variable reference.
static void send_log(const kit_instance *instance, costep_severity severity, const char *text) {
  static const fmi2Status statuses[] = {fmi2OK, fmi2Warning, fmi2Error};
  char escaped[2 * sizeof instance->error.message];
  kit_double_specials(escaped, text, "%#");
  fmi2CallbackLogger logger = (fmi2CallbackLogger)instance->importer.callback;
  logger(instance->importer.environment, instance->run.name, statuses[severity],
         kit_categories[severity], escaped);
}

// Writes the path that file:/path, file:///path or file://host/path stands for.
static void decode_file_uri(const char *uri, char *path) {
  if (strncmp(uri, "file://", 7) == 0) {
    uri += 7 + strcspn(uri + 7, "/");
  } else if (strncmp(uri, "file:", 5) == 0) {
    uri += 5;
  }
  for (; *uri; uri++) {
    if (uri[0] == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
      *path++ = (char)strtol((const char[]){uri[1], uri[2], 0}, NULL, 16);
      uri += 2;
    } else {
      *path++ = *uri;
    }
  }
  *path = 0;
}

KIT_EXPORT fmi2GetVersionTYPE fmi2GetVersion;
const char *fmi2GetVersion(void) {
  return fmi2Version;
}

KIT_EXPORT fmi2GetTypesPlatformTYPE fmi2GetTypesPlatform;
const char *fmi2GetTypesPlatform(void) {
  return fmi2TypesPlatform;
}

KIT_EXPORT fmi2InstantiateTYPE fmi2Instantiate;
fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid,
                              fmi2String resource_uri, const fmi2CallbackFunctions *callbacks,
                              fmi2Boolean visible, fmi2Boolean logging) {
  (void)visible;
  kit_importer importer = {
      .log = send_log, .wants = {logging, true, true}, .shares_pointers = true};
  if (callbacks) {
    importer.callback = (void (*)(void))callbacks->logger;
    importer.environment = callbacks->componentEnvironment;
  }
  if (type != fmi2CoSimulation) {
    return kit_decline(&importer, name, "this FMU offers only Co-Simulation");
  }
  resource_uri = resource_uri ? resource_uri : "";
  char *resources = malloc(strlen(resource_uri) + 1);
  if (!resources) {
    return kit_decline(&importer, name, "out of memory");
  }
  decode_file_uri(resource_uri, resources);
  kit_instance *instance = kit_instantiate(&costep_kit_fmu, &importer, name, guid, resources);
  free(resources);
  return instance;
}

KIT_EXPORT fmi2FreeInstanceTYPE fmi2FreeInstance;
void fmi2FreeInstance(fmi2Component instance) {
  kit_free(instance);
}

KIT_EXPORT fmi2SetDebugLoggingTYPE fmi2SetDebugLogging;
fmi2Status fmi2SetDebugLogging(fmi2Component instance, fmi2Boolean logging, size_t count,
                               const fmi2String *categories) {
  return status_of(kit_set_logging(instance, logging, count, categories));
}

KIT_EXPORT fmi2SetupExperimentTYPE fmi2SetupExperiment;
fmi2Status fmi2SetupExperiment(fmi2Component instance, fmi2Boolean has_tolerance,
                               fmi2Real tolerance, fmi2Real start, fmi2Boolean has_stop,
                               fmi2Real stop) {
  return status_of(kit_set_experiment(instance, start, has_stop ? stop : INFINITY,
                                      has_tolerance ? tolerance : 0));
}

KIT_EXPORT fmi2EnterInitializationModeTYPE fmi2EnterInitializationMode;
fmi2Status fmi2EnterInitializationMode(fmi2Component instance) {
  return status_of(kit_enter_initialisation(instance));
}

KIT_EXPORT fmi2ExitInitializationModeTYPE fmi2ExitInitializationMode;
fmi2Status fmi2ExitInitializationMode(fmi2Component instance) {
  return status_of(kit_exit_initialisation(instance));
}

KIT_EXPORT fmi2DoStepTYPE fmi2DoStep;
fmi2Status fmi2DoStep(fmi2Component component, fmi2Real time, fmi2Real step,
                      fmi2Boolean no_rollback) {
  (void)no_rollback;
  kit_instance *instance = component;
  if (!kit_step(instance, time, step)) {
    return fmi2Error;
  }
  return instance->mode == KIT_ENDED ? fmi2Discard : fmi2OK;
}

KIT_EXPORT fmi2GetRealStatusTYPE fmi2GetRealStatus;
fmi2Status fmi2GetRealStatus(fmi2Component instance, fmi2StatusKind kind, fmi2Real *value) {
  if (kind != fmi2LastSuccessfulTime) {
    return fmi2Discard;
  }
  *value = kit_time(instance);
  return fmi2OK;
}

KIT_EXPORT fmi2GetBooleanStatusTYPE fmi2GetBooleanStatus;
fmi2Status fmi2GetBooleanStatus(fmi2Component component, fmi2StatusKind kind, fmi2Boolean *value) {
  const kit_instance *instance = component;
  if (kind != fmi2Terminated) {
    return fmi2Discard;
  }
  *value = instance->mode == KIT_ENDED;
  return fmi2OK;
}

KIT_EXPORT fmi2TerminateTYPE fmi2Terminate;
fmi2Status fmi2Terminate(fmi2Component instance) {
  return status_of(kit_terminate(instance));
}

KIT_EXPORT fmi2ResetTYPE fmi2Reset;
fmi2Status fmi2Reset(fmi2Component instance) {
  return status_of(kit_reset(instance));
}

// The number of the scalar variable with this reference. For any other reference, of none.
static size_t scalar_number(fmi2ValueReference reference) {
  return reference % KIT_FMI2_STRIDE == 0 ? reference / KIT_FMI2_STRIDE : SIZE_MAX;
}

static bool is_leg(const kit_instance *instance, fmi2ValueReference reference) {
  return kit_is(instance, reference / KIT_FMI2_STRIDE, COSTEP_KIT_BINARY) &&
         reference % KIT_FMI2_STRIDE < KIT_LEGS;
}

static bool get_leg(kit_instance *instance, fmi2ValueReference reference, fmi2Integer *value) {
  size_t number = reference / KIT_FMI2_STRIDE;
  const costep_bytes *bytes = kit_get(instance, number, COSTEP_KIT_BINARY);
  if (!bytes) {
    return false;
  }
  const costep_kit_variable *variable = &instance->model->variables[number];
  uint64_t address = (uintptr_t)bytes->data;
  const int32_t own[KIT_LEGS] = {(int32_t)(uint32_t)address, (int32_t)(uint32_t)(address >> 32),
                                 (int32_t)bytes->size};
  bool is_lent = variable->role == COSTEP_KIT_IS_INPUT || variable->role == COSTEP_KIT_IS_PARAMETER;
  *value = (is_lent ? kit_store_of(instance, variable)->legs : own)[reference % KIT_FMI2_STRIDE];
  return true;
}

// The legs may come one by one, so the pointer is not followed before the model runs.
static bool set_leg(kit_instance *instance, fmi2ValueReference reference, fmi2Integer value) {
  const costep_kit_variable *variable =
      kit_find_settable(instance, reference / KIT_FMI2_STRIDE, COSTEP_KIT_BINARY);
  if (!variable) {
    return false;
  }
  int32_t *legs = kit_store_of(instance, variable)->legs;
  legs[reference % KIT_FMI2_STRIDE] = value;
  if (legs[KIT_SIZE] < 0) {
    return kit_refuse(instance, "the size of %s is negative", variable->name);
  }
  uint64_t address = (uint64_t)(uint32_t)legs[KIT_HIGH] << 32 | (uint32_t)legs[KIT_LOW];
  costep_bytes bytes = {(const uint8_t *)(uintptr_t)address, (size_t)legs[KIT_SIZE]};
  *(costep_bytes *)kit_field(instance, variable) =
      bytes.data && bytes.size ? bytes : (costep_bytes){0};
  return true;
}

#define GETTER(Type, type, field_type)                                                             \
  static inline bool get_##Type(kit_instance *instance, fmi2ValueReference reference,              \
                                fmi2##Type *value) {                                               \
    const void *field = kit_get(instance, scalar_number(reference), type);                         \
    if (field) {                                                                                   \
      *value = *(field_type const *)field;                                                         \
    }                                                                                              \
    return field != NULL;                                                                          \
  }

GETTER(Real, COSTEP_KIT_REAL, double)
GETTER(Integer, COSTEP_KIT_INTEGER, int32_t)
GETTER(Boolean, COSTEP_KIT_BOOLEAN, bool)
GETTER(String, COSTEP_KIT_STRING, fmi2String)

// Defines a function that does `access` for each `reference` and `values[i]`.
#define ACCESSOR(name, value_pointer, access)                                                      \
  KIT_EXPORT name##TYPE name;                                                                      \
  fmi2Status name(fmi2Component instance, const fmi2ValueReference *references, size_t count,      \
                  value_pointer values) {                                                          \
    for (size_t i = 0; i < count; i++) {                                                           \
      fmi2ValueReference reference = references[i];                                                \
      if (!(access)) {                                                                             \
        return fmi2Error;                                                                          \
      }                                                                                            \
    }                                                                                              \
    return fmi2OK;                                                                                 \
  }

ACCESSOR(fmi2GetReal, fmi2Real *, get_Real(instance, reference, &values[i]))
ACCESSOR(fmi2GetBoolean, fmi2Boolean *, get_Boolean(instance, reference, &values[i]))
ACCESSOR(fmi2GetString, fmi2String *, get_String(instance, reference, &values[i]))
ACCESSOR(fmi2GetInteger, fmi2Integer *,
         is_leg(instance, reference) ? get_leg(instance, reference, &values[i])
                                     : get_Integer(instance, reference, &values[i]))

ACCESSOR(fmi2SetReal, const fmi2Real *,
         kit_set_number(instance, scalar_number(reference), COSTEP_KIT_REAL, values[i]))
ACCESSOR(fmi2SetBoolean, const fmi2Boolean *,
         kit_set_number(instance, scalar_number(reference), COSTEP_KIT_BOOLEAN, values[i] != 0))
ACCESSOR(fmi2SetString, const fmi2String *,
         kit_set_string(instance, scalar_number(reference), values[i]))
ACCESSOR(fmi2SetInteger, const fmi2Integer *,
         is_leg(instance, reference)
             ? set_leg(instance, reference, values[i])
             : kit_set_number(instance, scalar_number(reference), COSTEP_KIT_INTEGER, values[i]))

// Importers look for every function, also for those that the description rules out. These read
// only their first argument, which C's calling conventions allow whatever follows it.
#define ABSENT(name, answer)                                                                       \
  KIT_EXPORT fmi2Status name(fmi2Component instance);                                              \
  fmi2Status name(fmi2Component instance) {                                                        \
    (void)instance;                                                                                \
    return answer;                                                                                 \
  }
#define UNSUPPORTED(name) ABSENT(name, status_of(kit_refuse(instance, #name " is not supported")))

// The standard's answer for a status that is not available.
ABSENT(fmi2GetStatus, fmi2Discard)
ABSENT(fmi2GetIntegerStatus, fmi2Discard)
ABSENT(fmi2GetStringStatus, fmi2Discard)

UNSUPPORTED(fmi2CancelStep)
UNSUPPORTED(fmi2GetFMUstate)
UNSUPPORTED(fmi2SetFMUstate)
UNSUPPORTED(fmi2FreeFMUstate)
UNSUPPORTED(fmi2SerializedFMUstateSize)
UNSUPPORTED(fmi2SerializeFMUstate)
UNSUPPORTED(fmi2DeSerializeFMUstate)
UNSUPPORTED(fmi2GetDirectionalDerivative)
UNSUPPORTED(fmi2SetRealInputDerivatives)
UNSUPPORTED(fmi2GetRealOutputDerivatives)
