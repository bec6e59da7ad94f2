// An output that is a page. The run is recorded to an MCAP, which is then reported on. That grows
// as PAGE.partial, where `recover` finds it after a kill, and stays there until the page is whole.
#include "toolkit/run.h"

#include <costep/report.h>

#include "base/file.h"
#include "osi/writer.h"
#include "system/inputs.h"

// With its configuration, the page can draw what a sensor covers.
static costep_status add_configurations(recorder *self, system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    for (size_t j = 0; j < owner->port_count; j++) {
      port *each = owner->ports[j];
      if (each->role == PORT_PARAMETER && is_osi_type(each->osi_type, "SensorViewConfiguration")) {
        TRY(endpoint_list_add(&self->messages, &parts->memory, (endpoint){owner, each, each->name},
                              err));
        TRY(port_watch(owner, each, err));
      }
    }
  }
  return COSTEP_OK;
}

// A pipe or a device has no partial file, so its recording is a temporary one.
static costep_status place_recording(costep_run *run, size_t index, const char **path,
                                     costep_error *err) {
  arena *memory = &run->parts.memory;
  if (path_is_special(*path)) {
    TRY(run->page_folder ? COSTEP_OK
                         : folder_make_temporary(memory, run->parts.options.temporary_folder,
                                                 &run->page_folder, err));
    *path = arena_printf(memory, "%s/%zu.mcap", run->page_folder, index);
  }
  return *path ? COSTEP_OK : costep_fail_memory(err);
}

costep_status run_choose_page(costep_run *run, size_t index, costep_error *err) {
  system_parts *parts = &run->parts;
  wish *given = &run->outputs.items[index];
  const char *path = given->text;
  const char *lasting = path_absolute(&parts->memory, path);
  TRY(lasting ? place_recording(run, index, &path, err) : costep_fail_memory(err));
  given->text = lasting;
  recorder *self = &run->recorders.items[index];
  self->format = COSTEP_TRACE_MCAP;
  TRY(recorder_choose(self, parts, given->name, path, &run->recorded, err));
  return given->name ? COSTEP_OK : add_configurations(self, parts, err);
}

void run_keep_page_recordings(costep_run *run) {
  for (size_t i = 0; i < run->outputs.count; i++) {
    if (is_page(run->outputs.items[i].text)) {
      run->page_recordings[i] = osi_writer_stay_partial(run->recorders.items[i].trace);
    }
  }
}

static bool list_sources(costep_run *run, costep_strings *sources) {
  const char **paths =
      ARENA_NEW(&run->parts.memory, const char *, run->models.count + run->inputs.count);
  for (size_t i = 0; paths && i < run->models.count; i++) {
    paths[sources->count++] = run->models.items[i].text;
  }
  for (size_t i = 0; paths && i < run->inputs.count; i++) {
    paths[sources->count++] = run->inputs.items[i].text;
  }
  sources->items = paths;
  return paths != NULL;
}

// Among several models, it is not plain whose a setting is.
static bool list_logic_settings(costep_run *run, costep_strings *settings) {
  system_parts *parts = &run->parts;
  const char **pairs = ARENA_NEW(&parts->memory, const char *, parts->settings.count);
  for (size_t i = 0; pairs && parts->component_count == 1 && i < parts->settings.count; i++) {
    const wish *each = &parts->settings.items[i];
    if (each->is_granted) {
      pairs[settings->count] = arena_printf(&parts->memory, "%s=%s", each->name, each->text);
      pairs = pairs[settings->count++] ? pairs : NULL;
    }
  }
  settings->items = pairs;
  return pairs != NULL;
}

static costep_status write_page(costep_run *run, size_t index, costep_error *err) {
  const costep_run_options *chosen = &run->parts.options;
  costep_strings sources = {0};
  // It cannot be interrupted, since after Ctrl-C the page of what happened is still wanted.
  costep_observer quiet = {.log = run->relay.log, .context = run};
  costep_report_options options = {
      .type = chosen->trace_type, .logic = {.folders = chosen->folders}, .observer = &quiet};
  if (!list_sources(run, &sources) || !list_logic_settings(run, &options.logic.settings)) {
    return costep_fail_memory(err);
  }
  return costep_report_run(run->page_recordings[index], sources, run->outputs.items[index].text,
                           &options, err);
}

costep_status run_write_pages(costep_run *run, costep_error *err) {
  for (size_t i = 0; i < run->outputs.count; i++) {
    if (run->page_recordings[i]) {
      TRY(write_page(run, i, err));
      recorder_close(&run->recorders.items[i]);
    }
  }
  return COSTEP_OK;
}
