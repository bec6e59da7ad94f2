// Opening the FMUs of a run, and deciding where each of them lives.
#include "system/system.h"

#include "base/observer.h"
#include "fmi/library.h"
#include "isolate/proxy.h"
#include "osmp/osmp.h"

static fmu_options options_for(const system_parts *parts, const component *placed,
                               const char *name) {
  return (fmu_options){.name = name,
                       .observer = parts->options.observer,
                       .wants_debug_log = parts->options.debug_log,
                       .interface = placed->interface,
                       .solver = parts->options.solver};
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
  return fmi_library_inspect(opened->package, &library, &opened->needs, err);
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
