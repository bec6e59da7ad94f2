// Bringing models into a run.
#include "system/system.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "logic/model.h"
#include "system/extensions.h"
#include "system/identify.h"
#include "system/ssp_load.h"

// "models/sensor.fmi2.fmu" gives "sensor", and "Plant.Controller" gives "Controller".
static const char *stem_of(system_parts *parts, const char *path, file_kind kind) {
  static const char *const endings[] = {".fmu",  ".fmi2", ".fmi3", ".jsonld",
                                        ".json", ".cxf",  ".mo"};
  char *real = kind == KIND_FMU && (path_is_folder(path) || path_has_extension(path, ".xml"))
                   ? realpath(path, NULL)
                   : NULL;
  if (real && !path_is_folder(real)) {
    *strrchr(real, '/') = '\0';
  }
  buffer name = {0};  // It goes into recordings, whose text is UTF-8.
  text_decode(&name, TEXT_UTF8, bytes_of_string(path_name(real ? real : path)), true);
  char *stem = arena_string(&parts->memory, buffer_string(&name));
  stem = name.failed ? NULL : stem;
  buffer_free(&name);
  free(real);
  for (size_t i = 0; stem && i < COUNT_OF(endings); i++) {
    if (path_has_extension(stem, endings[i]) && strlen(stem) > strlen(endings[i])) {
      stem[strlen(stem) - strlen(endings[i])] = '\0';
    }
  }
  const char *dot = stem && kind == KIND_LOGIC ? strrchr(stem, '.') : NULL;
  return dot && dot[1] ? dot + 1 : stem;
}

// A second "sensor" becomes "sensor_2".
static const char *claim_name(system_parts *parts, const char *wanted) {
  const char *name = wanted;
  for (int number = 2; name && name_index_get(&parts->component_names, name) != NAME_NOT_FOUND;
       number++) {
    name = arena_printf(&parts->memory, "%s_%d", wanted, number);
  }
  return name && name_index_put(&parts->component_names, &parts->memory, name,
                                parts->component_count - 1)
             ? name
             : NULL;
}

static costep_status put_in_front(arena *memory, const char *first, costep_strings *list,
                                  costep_error *err) {
  const char **items = ARENA_NEW(memory, const char *, list->count + 1);
  for (size_t i = 0; items && i <= list->count; i++) {
    items[i] = i == 0 ? first : list->items[i - 1];
  }
  *list = (costep_strings){items, list->count + 1};
  return items ? COSTEP_OK : costep_fail_memory(err);
}

static costep_status open_logic(system_parts *parts, component *opened, const char *name,
                                const component_request *wanted, costep_error *err) {
  const costep_run_options *options = &parts->options;
  wish_list own = wanted->settings;
  costep_strings folders = options->folders;
  TRY(wanted->library ? put_in_front(&parts->memory, wanted->library, &folders, err) : COSTEP_OK);
  size_t count = own.count + parts->settings.count;
  logic_setting *settings = ARENA_NEW(&parts->memory, logic_setting, count);
  if (!settings) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < count; i++) {
    const wish *given = i < own.count ? &own.items[i] : &parts->settings.items[i - own.count];
    const char *rest = i < own.count ? NULL : after_instance(name, given->name);
    settings[i].name = rest ? rest : given->name;
    settings[i].text = given->text;
  }
  logic_request request = {.source = opened->path,
                           .name = name,
                           .folders = folders,
                           .settings = settings,
                           .setting_count = count,
                           .is_scanned = options->scan,
                           .traces_rounds = options->debug_log,
                           .extensions = {extension_make, parts},
                           .observer = options->observer};
  TRY(logic_model_new(&request, &opened->model, err));
  for (size_t i = 0; i < count; i++) {
    wish *given = i < own.count ? &own.items[i] : &parts->settings.items[i - own.count];
    given->is_granted |= settings[i].is_used;
  }
  return COSTEP_OK;
}

static costep_status add_component(system_parts *parts, const component_request *request,
                                   file_kind kind, model **added, costep_error *err) {
  if ((kind == KIND_TRACE || kind == KIND_TABLE) && access(request->path, F_OK) == 0) {
    return costep_fail(err, COSTEP_USAGE, "%s: is a %s, not a model; -i plays it", request->path,
                       kind == KIND_TRACE ? "trace" : "table");
  }
  component *slot = ARENA_PUSH(&parts->memory, parts->components, parts->component_count);
  const char *name =
      slot ? claim_name(parts, request->name ? request->name : stem_of(parts, request->path, kind))
           : NULL;
  if (!name) {
    return costep_fail_memory(err);
  }
  costep_interface chosen = parts->options.fmi_interface;
  *slot = (component){.path = request->path,
                      .step_s = request->step_s,
                      .is_wired = request->is_wired,
                      .interface = chosen != COSTEP_INTERFACE_AUTO ? chosen : request->interface};
  TRY(kind == KIND_LOGIC ? open_logic(parts, slot, name, request, err)
                         : system_open_fmu(parts, slot, name, err));
  *added = slot->model;
  return COSTEP_OK;
}

costep_status system_add_component(system_parts *parts, const component_request *request,
                                   model **added, costep_error *err) {
  file_kind kind = KIND_LOGIC;
  TRY(request->library ? COSTEP_OK : identify_file(request->path, &kind, err));
  return add_component(parts, request, kind, added, err);
}

costep_status system_add_model(system_parts *parts, const char *path, costep_error *err) {
  file_kind kind = KIND_UNKNOWN;
  model *added = NULL;
  TRY(identify_file(path, &kind, err));
  return kind == KIND_SSP
             ? ssp_load(parts, path, err)
             : add_component(parts, &(component_request){.path = path}, kind, &added, err);
}

costep_status system_add_player(system_parts *parts, model *player, costep_error *err) {
  if (!player || !ARENA_APPEND(&parts->memory, parts->players, parts->player_count, player)) {
    model_free(player);
    return costep_fail_memory(err);
  }
  return COSTEP_OK;
}

costep_status system_add_helper(system_parts *parts, model *helper, costep_error *err) {
  if (!helper ||
      !ARENA_APPEND(&parts->memory, parts->helpers.items, parts->helpers.count, helper)) {
    model_free(helper);
    return costep_fail_memory(err);
  }
  helper->is_helper = true;
  return COSTEP_OK;
}

static void free_models(component *components, size_t count) {
  for (size_t i = 0; i < count; i++) {
    model_free(components[i].model);
  }
}

static void close_packages(component *components, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (components[i].package && !components[i].borrows_package) {
      fmi_package_close(components[i].package);
    }
  }
}

void system_free(system_parts *parts) {
  free_models(parts->components, parts->component_count);
  free_models(parts->extensions, parts->extension_count);
  close_packages(parts->components, parts->component_count);
  close_packages(parts->extensions, parts->extension_count);
  for (size_t i = 0; i < parts->player_count; i++) {
    model_free(parts->players[i]);
  }
  for (size_t i = 0; i < parts->helpers.count; i++) {
    model_free(parts->helpers.items[i]);
  }
  model_free(parts->boundary);
  ssp_unload(parts);
  costep_schema_free(parts->schema);
  arena_free(&parts->memory);
}
