// Opening the FMUs of a run, and deciding where each of them lives.
#include "system/system.h"

#include "base/observer.h"
#include "fmi/library.h"
#include "isolate/proxy.h"
#include "osmp/check.h"
#include "osmp/osmp.h"

static fmu_options options_for(const system_parts *parts, const component *placed,
                               const char *name) {
  return (fmu_options){.name = name,
                       .observer = parts->options.observer,
                       .wants_debug_log = parts->options.debug_log,
                       .interface = placed->interface,
                       .solver = parts->options.solver};
}

// The faults that real models are known to have, and that are no reason to refuse one.
static costep_status warn_of_departures(const fmi_package *package, const costep_observer *observer,
                                        costep_error *err) {
  static const char *const notable[] = {"fmi.identifier", "fmi.structure.outputs", "osmp.naming",
                                        "osmp.prefix.message", "osmp.prefix.unknown"};
  fmi_checker checker = {0};
  TRY(costep_findings_new(&checker.findings, err));
  const char *path = arena_printf(&checker.memory, "%s/modelDescription.xml", package->folder);
  costep_status status =
      path ? fmi_check_description(&checker, path, err) : costep_fail_memory(err);
  status = status == COSTEP_OK && checker.description ? osmp_check(&checker, err) : status;
  for (size_t i = 0; i < costep_findings_count(checker.findings); i++) {
    const costep_finding *found = costep_findings_get(checker.findings, i);
    if (name_matches_any(notable, COUNT_OF(notable), found->rule)) {
      observer_warn(observer, "%s: %s", package->path, found->message);
    }
  }
  costep_findings_free(checker.findings);
  arena_free(&checker.memory);
  return status;
}

// Reading a huge description again would cost more than the warnings are worth.
static costep_status warn_once(system_parts *parts, const fmi_package *package, costep_error *err) {
  enum { MOST_VARIABLES = 2000 };
  if (package->description.variable_count > MOST_VARIABLES ||
      name_index_get(&parts->opened_fmus, package->path) != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  return name_index_put(&parts->opened_fmus, &parts->memory, package->path, 0)
             ? warn_of_departures(package, parts->options.observer, err)
             : costep_fail_memory(err);
}

costep_status system_open_fmu(system_parts *parts, component *opened, const char *name,
                              costep_error *err) {
  const char *library = NULL;
  opened->package = ARENA_NEW(&parts->memory, fmi_package, 1);
  if (!opened->package) {
    return costep_fail_memory(err);
  }
  TRY(fmi_package_open(opened->package, opened->path, parts->options.temporary_folder,
                       parts->options.observer, err));
  fmu_options options = options_for(parts, opened, name);
  TRY(osmp_model_new(opened->package, &options, &opened->model, err));
  TRY(fmi_library_inspect(opened->package, &library, &opened->needs, err));
  return warn_once(parts, opened->package, err);
}

// Protobuf aborts when a second library registers a .proto file that it knows, and it can never be
// unloaded: one such FMU may ever live in a process. Python, too, starts only once in a process.
costep_status system_isolate(system_parts *parts, component *placed, costep_error *err) {
  const costep_run_options *options = &parts->options;
  bool clashes = placed->needs.protobuf && (parts->has_protobuf || elf_protobuf_is_loaded());
  bool must_be_alone =
      clashes || placed->needs.python || placed->package->description.is_once_per_process;
  if (options->isolation == COSTEP_ISOLATE_AUTO ? options->timeout_s > 0 || must_be_alone
                                                : options->isolation == COSTEP_ISOLATE_ALWAYS) {
    fmu_options model_options = options_for(parts, placed, placed->model->name);
    return isolate_model(&placed->model, placed->package, &model_options, options->timeout_s, err);
  }
  if (clashes) {
    observer_warn(options->observer,
                  "%s is a second FMU on a shared libprotobuf; without isolation it may abort",
                  placed->path);
  }
  parts->has_protobuf |= placed->needs.protobuf;
  return COSTEP_OK;
}
