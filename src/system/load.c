// Bringing models into a run, and deciding where each of them lives.
#include "system/system.h"

#include <stdio.h>

#include "base/file.h"
#include "base/observer.h"
#include "fmi/library.h"
#include "isolate/proxy.h"
#include "osmp/osmp.h"

static bool is_taken(const system_parts *parts, const char *name) {
  for (size_t i = 0; i < parts->component_count; i++) {
    const model *other = parts->components[i].model;
    if (other && strcmp(other->name, name) == 0) {
      return true;
    }
  }
  return false;
}

// "models/sensor.fmi2.fmu" gives "sensor", and a second one "sensor_2".
static const char *name_instance(system_parts *parts, const fmi_package *package) {
  static const char *const endings[] = {".fmu", ".fmi2", ".fmi3"};
  char *stem = arena_string(&parts->memory,
                            path_name(package->is_temporary ? package->path : package->folder));
  for (size_t i = 0; stem && i < COUNT_OF(endings); i++) {
    if (path_has_extension(stem, endings[i]) && strlen(stem) > strlen(endings[i])) {
      stem[strlen(stem) - strlen(endings[i])] = '\0';
    }
  }
  const char *name = stem;
  for (int number = 2; name && is_taken(parts, name); number++) {
    name = arena_printf(&parts->memory, "%s_%d", stem, number);
  }
  return name;
}

static fmu_options options_for(const system_parts *parts, const char *name) {
  return (fmu_options){.name = name,
                       .observer = parts->options.observer,
                       .wants_debug_log = parts->options.debug_log,
                       .interface = parts->options.fmi_interface,
                       .solver = parts->options.solver};
}

static costep_status open_fmu(system_parts *parts, component *added, const char *path,
                              costep_error *err) {
  const char *library = NULL;
  TRY(fmi_package_open(added->package, path, parts->options.temporary_folder,
                       parts->options.observer, err));
  TRY(fmi_library_inspect(added->package, &library, &added->needs, err));
  fmu_options options = options_for(parts, name_instance(parts, added->package));
  return options.name ? osmp_model_new(added->package, &options, &added->model, err)
                      : costep_fail_memory(err);
}

static void free_component(component *gone) {
  model_free(gone->model);
  fmi_package_close(gone->package);
}

costep_status system_add_fmu(system_parts *parts, const char *path, costep_error *err) {
  fmi_package *package = ARENA_NEW(&parts->memory, fmi_package, 1);
  component *added =
      package ? ARENA_PUSH(&parts->memory, parts->components, parts->component_count) : NULL;
  if (!added) {
    return costep_fail_memory(err);
  }
  added->package = package;
  costep_status status = open_fmu(parts, added, path, err);
  if (status != COSTEP_OK) {
    free_component(added);
    parts->component_count--;
  }
  return status;
}

costep_status system_add_player(system_parts *parts, model *player, costep_error *err) {
  model **slot = player ? ARENA_PUSH(&parts->memory, parts->players, parts->player_count) : NULL;
  if (!slot) {
    model_free(player);
    return costep_fail_memory(err);
  }
  *slot = player;
  return COSTEP_OK;
}

// Protobuf aborts when a second library registers a .proto file that it knows, and it can never be
// unloaded: one such FMU may ever live in a process. Python, too, starts only once in a process.
static bool must_be_alone(const component *candidate, bool has_protobuf) {
  return (candidate->needs.protobuf && has_protobuf) || candidate->needs.python ||
         candidate->package->description.is_once_per_process;
}

costep_status system_isolate(system_parts *parts, costep_error *err) {
  const costep_run_options *options = &parts->options;
  bool has_protobuf = elf_protobuf_is_loaded();
  for (component *each = parts->components; each < parts->components + parts->component_count;
       each++) {
    bool isolates = options->isolation == COSTEP_ISOLATE_AUTO
                        ? options->timeout_s > 0 || must_be_alone(each, has_protobuf)
                        : options->isolation == COSTEP_ISOLATE_ALWAYS;
    if (isolates) {
      fmu_options model_options = options_for(parts, each->model->name);
      TRY(isolate_model(&each->model, each->package, &model_options, options->timeout_s, err));
    } else if (each->needs.protobuf && has_protobuf) {
      observer_warn(options->observer,
                    "%s is a second FMU on a shared libprotobuf; without isolation it may abort",
                    each->package->path);
    }
    has_protobuf |= each->needs.protobuf && !isolates;
  }
  return COSTEP_OK;
}

void system_free(system_parts *parts) {
  for (size_t i = 0; i < parts->component_count; i++) {
    free_component(&parts->components[i]);
  }
  for (size_t i = 0; i < parts->player_count; i++) {
    model_free(parts->players[i]);
  }
  arena_free(&parts->memory);
}
