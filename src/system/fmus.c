// Opening the FMUs of a run, and deciding where each of them lives.
#include "system/system.h"

#include "base/file.h"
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

// Many FMUs keep state in variables or files without saying so, so each instance gets a copy of its
// own. That is left out only where it could make no difference: with a thousand copies of one
// library, every call would miss the caches.
static bool can_be_shared(system_parts *parts, const component *first) {
  const char *resources = arena_printf(&parts->memory, "%s/resources", first->package->folder);
  return first->needs.is_stateless && first->needs.beside_count == 0 && resources &&
         !path_is_folder(resources);
}

costep_status system_open_fmu(system_parts *parts, component *opened, const char *name,
                              costep_error *err) {
  enum {
    MOST_VARIABLES_TO_CHECK = 2000
  };  // Reading more again costs more than warnings are worth.
  fmu_options options = options_for(parts, opened, name);
  size_t known = name_index_get(&parts->opened_fmus, opened->path);
  const component *first = known == NAME_NOT_FOUND ? NULL : &parts->first_uses[known];
  if (first && first->interface == opened->interface && can_be_shared(parts, first)) {
    opened->package = first->package;
    opened->needs = first->needs;
    opened->borrows_package = true;
    return osmp_model_new(opened->package, &options, &opened->model, err);
  }
  const char *library = NULL;
  fmi_package *package = opened->package = ARENA_NEW(&parts->memory, fmi_package, 1);
  TRY(package ? fmi_package_open(package, opened->path, parts->options.temporary_folder,
                                 parts->options.observer, err)
              : costep_fail_memory(err));
  TRY(osmp_model_new(package, &options, &opened->model, err));
  TRY(fmi_library_inspect(package, &library, &opened->needs, err));
  if (first) {
    return COSTEP_OK;
  }
  if (!name_index_put(&parts->opened_fmus, &parts->memory, opened->path, parts->first_use_count) ||
      !ARENA_APPEND(&parts->memory, parts->first_uses, parts->first_use_count, *opened)) {
    return costep_fail_memory(err);
  }
  return package->description.variable_count > MOST_VARIABLES_TO_CHECK
             ? COSTEP_OK
             : warn_of_departures(package, parts->options.observer, err);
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
