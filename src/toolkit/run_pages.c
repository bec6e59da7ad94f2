// An output that is a page: the run is recorded to a temporary MCAP, and that is reported on.
#include "toolkit/run.h"

#include <costep/report.h>

#include "base/file.h"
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

// A long run must not end by finding that the page cannot be written.
static costep_status check_writable(const char *path, costep_error *err) {
  output trial = {0};
  costep_status status = output_open(&trial, path, err);
  output_close(&trial);
  return status;
}

costep_status run_choose_page(costep_run *run, size_t index, costep_error *err) {
  system_parts *parts = &run->parts;
  wish *given = &run->outputs.items[index];
  TRY(check_writable(given->text, err));
  const char *lasting = path_absolute(&parts->memory, given->text);
  TRY(lasting ? COSTEP_OK : costep_fail_memory(err));
  given->text = lasting;
  TRY(run->page_folder ? COSTEP_OK
                       : folder_make_temporary(&parts->memory, parts->options.temporary_folder,
                                               &run->page_folder, err));
  recorder *self = &run->recorders.items[index];
  const char *recording = arena_printf(&parts->memory, "%s/%zu.mcap", run->page_folder, index);
  TRY(recording ? recorder_choose(self, parts, given->name, recording, run->patterns, err)
                : costep_fail_memory(err));
  return given->name ? COSTEP_OK : add_configurations(self, parts, err);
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

costep_status run_write_pages(costep_run *run, costep_error *err) {
  const costep_run_options *chosen = &run->parts.options;
  costep_strings sources = {0};
  // It cannot be interrupted, since after Ctrl-C the page of what happened is still wanted.
  costep_observer quiet = {.log = run->relay.log, .context = run};
  costep_report_options options = {
      .type = chosen->trace_type, .logic = {.folders = chosen->folders}, .observer = &quiet};
  if (!list_sources(run, &sources) || !list_logic_settings(run, &options.logic.settings)) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < run->outputs.count; i++) {
    const char *path = run->outputs.items[i].text;
    if (is_page(path)) {
      TRY(costep_report_run(run->recorders.items[i].path, sources, path, &options, err));
    }
  }
  return COSTEP_OK;
}
