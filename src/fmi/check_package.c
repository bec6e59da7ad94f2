// The rules of "FMU Distribution" in FMI 2.0 and 3.0: the archive and the binaries.
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "fmi/archive.h"
#include "fmi/checker.h"
#include "fmi/elf.h"

// Returns whether the member can be unpacked.
static bool check_member(costep_findings *findings, const archive_member *member) {
  const char *where = member->written_name;
  if (!member->name) {
    findings_error(findings, "fmi.archive.escape", where, "leads out of the archive's folder");
  } else if (strchr(where, '\\')) {
    findings_error(findings, "fmi.archive.backslash", where, "is named with backslashes");
  } else if (string_starts_with(where, "./")) {
    findings_warn(findings, "fmi.archive.prefix", where,
                  "is named with './' in front, where importers do not look for it");
  }
  if (member->is_encrypted) {
    findings_error(findings, "fmi.archive.encrypted", where, "is encrypted");
  } else if (!member->has_usual_method) {
    findings_error(findings, "fmi.archive.method", where, "is neither stored nor deflated");
  } else if (member->is_stored_without_size && !member->is_folder) {
    findings_error(findings, "fmi.archive.descriptor", where,
                   "is stored with a data descriptor, which only deflated members may have");
  } else if (member->needs_newer_zip) {
    findings_warn(findings, "fmi.archive.version", where,
                  "needs more than version 2.0 of zip, such as Zip64, which FMI does not allow");
  }
  if (member->is_link) {
    findings_error(findings, "fmi.archive.link", where, "is a link, which FMI does not allow");
  }
  return member->name && !member->is_encrypted;
}

costep_status fmi_check_archive(fmi_checker *self, const char *path, bool *can_unpack,
                                costep_error *err) {
  archive_listing listing;
  name_index seen = {0};
  *can_unpack = true;
  TRY(archive_list(path, &self->memory, &listing, err));
  for (const archive_member *each = listing.members; each < listing.members + listing.count;
       each++) {
    *can_unpack &= check_member(self->findings, each);
    if (!each->name || each->is_folder) {
      continue;
    }
    if (name_index_get(&seen, each->name) != NAME_NOT_FOUND) {
      findings_error(self->findings, "fmi.archive.duplicate", each->written_name,
                     "is in the archive twice");
    } else if (!name_index_put(&seen, &self->memory, each->name, 0)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

// Those that any importer calls. The first list is for every interface.
static const char *const needed_functions[][1 + FMI_INTERFACE_COUNT] = {
    {"GetTypesPlatform GetVersion Instantiate FreeInstance SetupExperiment EnterInitializationMode "
     "ExitInitializationMode Terminate GetReal GetInteger GetBoolean GetString SetReal SetInteger "
     "SetBoolean SetString",
     "DoStep",
     "EnterEventMode NewDiscreteStates EnterContinuousTimeMode CompletedIntegratorStep SetTime "
     "SetContinuousStates GetContinuousStates GetDerivatives GetEventIndicators",
     ""},
    {"GetVersion FreeInstance EnterInitializationMode ExitInitializationMode Terminate GetFloat64 "
     "SetFloat64",
     "InstantiateCoSimulation DoStep",
     "InstantiateModelExchange EnterEventMode UpdateDiscreteStates EnterContinuousTimeMode SetTime "
     "SetContinuousStates GetContinuousStates GetContinuousStateDerivatives GetEventIndicators",
     "InstantiateScheduledExecution ActivateModelPartition"},
};

// The rest. FMI wants them too, if only as stubs, and some importers look all of them up.
#define BOTH(what) "Get" what " Set" what " "
static const char *const other_functions[][1 + FMI_INTERFACE_COUNT] = {
    {"SetDebugLogging Reset GetFMUstate SetFMUstate FreeFMUstate SerializedFMUstateSize "
     "SerializeFMUstate DeSerializeFMUstate GetDirectionalDerivative",
     "SetRealInputDerivatives GetRealOutputDerivatives CancelStep GetStatus GetRealStatus "
     "GetIntegerStatus GetBooleanStatus GetStringStatus",
     "GetNominalsOfContinuousStates", ""},
    // clang-format off
    {BOTH("Float32") BOTH("Int8") BOTH("UInt8") BOTH("Int16") BOTH("UInt16") BOTH("Int32")
     BOTH("UInt32") BOTH("Int64") BOTH("UInt64") BOTH("Boolean") BOTH("String") BOTH("Binary")
     BOTH("Clock") BOTH("FMUState") BOTH("IntervalDecimal") BOTH("IntervalFraction")
     BOTH("ShiftDecimal") BOTH("ShiftFraction") BOTH("ContinuousStates")
     "SetDebugLogging Reset FreeFMUState SerializedFMUStateSize SerializeFMUState "
     "DeserializeFMUState GetNumberOfVariableDependencies GetVariableDependencies "
     "GetDirectionalDerivative GetAdjointDerivative EnterConfigurationMode ExitConfigurationMode "
     "EvaluateDiscreteStates CompletedIntegratorStep GetNominalsOfContinuousStates "
     "GetNumberOfEventIndicators GetNumberOfContinuousStates EnterStepMode GetOutputDerivatives "
     "EnterEventMode UpdateDiscreteStates EnterContinuousTimeMode SetTime "
     "GetContinuousStateDerivatives GetEventIndicators InstantiateModelExchange "
     "InstantiateScheduledExecution ActivateModelPartition",
     "", "InstantiateCoSimulation DoStep", "InstantiateCoSimulation DoStep"},
    // clang-format on
};

static void check_functions(fmi_checker *self, const finding_site *site, const elf_needs *library,
                            const char *list) {
  for (costep_bytes name; (name = xml_next_item(&list)).size > 0;) {
    char symbol[64];
    snprintf(symbol, sizeof symbol, "fmi%d%.*s", self->description->version, (int)name.size,
             (const char *)name.data);
    if (name_index_get(&library->exports, symbol) == NAME_NOT_FOUND) {
      findings_add(self->findings, site, "does not export %s", symbol);
    }
  }
}

// One for another processor cannot be looked into.
static costep_status check_linux_library(fmi_checker *self, const char *path, const char *where,
                                         fmi_interface_kind interface, costep_error *err) {
  elf_needs library;
  costep_error reason;
  costep_status status = elf_read_needs(path, &self->memory, &library, &reason);
  if (status != COSTEP_OK && !is_damage(status)) {
    return costep_fail(err, status, "%s", reason.message);
  }
  if (status != COSTEP_OK && status != COSTEP_UNSUPPORTED) {
    findings_error(self->findings, "fmi.binary.damaged", where, "%s", reason.message);
  }
  if (status == COSTEP_OK && library.has_symbols) {
    const char *const *needed = needed_functions[self->description->version - 2];
    const char *const *others = other_functions[self->description->version - 2];
    finding_site error = {COSTEP_ERROR, "fmi.binary.function", where, NULL, 1};
    finding_site warning = {COSTEP_WARNING, "fmi.binary.stub", where, NULL, 1};
    check_functions(self, &error, &library, needed[0]);
    check_functions(self, &error, &library, needed[1 + interface]);
    check_functions(self, &warning, &library, others[0]);
    check_functions(self, &warning, &library, others[1 + interface]);
  }
  if (status == COSTEP_OK && library.protobuf) {
    findings_warn(self->findings, "fmi.binary.protobuf", where,
                  "needs a shared libprotobuf, so it aborts in one process with another such FMU; "
                  "link protobuf statically, and export only the FMI functions");
  }
  return COSTEP_OK;
}

// NULL for a folder that is not known as a platform. One that also names an ABI, such as
// x86_64-windows-msvc140mt, may hold only a static library.
static const char *library_extension(const char *platform) {
  static const char *const systems[][2] = {{"linux", "so"}, {"darwin", "dylib"}, {"win", "dll"}};
  bool may_be_static =
      strchr(platform, '-') != strrchr(platform, '-') || strstr(platform, "static");
  for (size_t i = 0; i < COUNT_OF(systems) && !may_be_static; i++) {
    if (strstr(platform, systems[i][0])) {
      return systems[i][1];
    }
  }
  return NULL;
}

static costep_status check_platform(fmi_checker *self, const char *folder, const char *platform,
                                    costep_error *err) {
  const char *extension = library_extension(platform);
  for (fmi_interface_kind kind = 0; extension && kind < FMI_INTERFACE_COUNT; kind++) {
    const char *identifier = self->description->interfaces[kind].identifier;
    if (!identifier) {
      continue;
    }
    const char *path = arena_printf(&self->memory, "%s/binaries/%s/%s.%s", folder, platform,
                                    identifier, extension);
    if (!path) {
      return costep_fail_memory(err);
    }
    const char *where = path + strlen(folder) + 1;
    if (self->description->version == 3 && !strchr(platform, '-')) {
      findings_error(self->findings, "fmi.binary.platform", where,
                     "is in a folder of FMI 2; FMI 3 names the processor, as in x86_64-linux");
    }
    if (access(path, F_OK) != 0) {
      findings_error(self->findings, "fmi.binary.missing", where,
                     "is absent, although the modelIdentifier names it");
    } else if (strcmp(extension, "so") == 0) {
      TRY(check_linux_library(self, path, where, kind, err));
    }
  }
  return COSTEP_OK;
}

costep_status fmi_check_binaries(fmi_checker *self, const char *folder, costep_error *err) {
  fmi_contents contents;
  TRY(fmi_list_contents(folder, &self->memory, &contents, err));
  if (contents.platform_count == 0 && !contents.has_sources) {
    findings_error(self->findings, "fmi.binary.missing", NULL, "has neither binaries nor sources");
  }
  for (size_t i = 0; i < contents.platform_count; i++) {
    TRY(check_platform(self, folder, contents.platforms[i], err));
  }
  return COSTEP_OK;
}
