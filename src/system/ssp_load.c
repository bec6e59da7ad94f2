#include "system/ssp_load.h"

#include <math.h>

#include "base/file.h"
#include "system/identify.h"
#include "system/ssp_ports.h"

typedef struct loading {
  system_parts *parts;
  ssp_system *system;
  costep_error *err;
} loading;

// What the user asked for

static costep_status read_system(const loading *job, const char *path) {
  system_parts *parts = job->parts;
  const char **pairs = ARENA_NEW(&parts->memory, const char *, parts->sources.count);
  for (size_t i = 0; pairs && i < parts->sources.count; i++) {
    wish *each = &parts->sources.items[i];
    each->is_granted = true;
    pairs[i] = arena_printf(&parts->memory, "%s=%s", each->name, each->text);
    pairs = pairs[i] ? pairs : NULL;
  }
  ssp_options options = {.sources = {pairs, parts->sources.count},
                         .temporary_folder = parts->options.temporary_folder,
                         .observer = parts->options.observer};
  TRY(pairs ? ssp_read(job->system, path, &options, job->err) : costep_fail_memory(job->err));
  TRY(ssp_faults_enforce(&job->system->faults, parts->options.observer, job->err));
  return job->system->root
             ? COSTEP_OK
             : costep_fail(job->err, COSTEP_USAGE,
                           "%s: holds parameters but no system; run the SSD that binds it", path);
}

static costep_status take_settings(const loading *job) {
  wish_list *settings = &job->parts->settings;
  size_t kept = 0;
  for (size_t i = 0; i < settings->count; i++) {
    wish each = settings->items[i];
    bool is_taken = false;
    TRY(ssp_set_connector(job->system, each.name, each.text, &is_taken, job->err));
    settings->items[kept] = each;
    kept += !is_taken;
  }
  settings->count = kept;
  return COSTEP_OK;
}

// Components

static component_request request_for(const ssp_element *element) {
  static const costep_interface interfaces[] = {
      [SSP_ANY] = COSTEP_INTERFACE_AUTO,
      [SSP_CO_SIMULATION] = COSTEP_INTERFACE_CO_SIMULATION,
      [SSP_MODEL_EXCHANGE] = COSTEP_INTERFACE_MODEL_EXCHANGE};
  return (component_request){.path = element->location.path,
                             .name = element->name,
                             .step_s = isnan(element->step_s) ? 0 : element->step_s,
                             .interface = interfaces[element->interface],
                             .is_wired = true};
}

costep_status ssp_add_logic(system_parts *parts, ssp_element *element, ssp_settings settings,
                            costep_error *err) {
  component_request request = request_for(element);
  if (element->class_name) {
    const char *source = request.path;
    request.path = element->class_name;
    request.library = path_is_folder(source) ? source : path_beside(&parts->memory, source, ".");
  }
  wish *wishes = ARENA_NEW(&parts->memory, wish, settings.count);
  if (!wishes || (element->class_name && !request.library)) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < settings.count; i++) {
    wishes[i] = (wish){.name = settings.items[i].name, .text = settings.items[i].text};
  }
  request.settings = (wish_list){wishes, settings.count};
  TRY(system_add_component(parts, &request, &element->model, err));
  for (size_t i = 0; i < settings.count; i++) {
    settings.items[i].parameter->is_used |= wishes[i].is_granted;
  }
  return COSTEP_OK;
}

// Logic takes its parameters as it loads, but only then tells their units. So where a unit may have
// to be converted, it is loaded once just to ask.
static costep_status settle_with_units(const loading *job, ssp_element *element,
                                       ssp_settings *settings) {
  system_parts trial = {.options = job->parts->options};
  trial.options.observer = NULL;
  costep_status status = ssp_add_logic(&trial, element, *settings, job->err);
  if (status == COSTEP_OK) {
    status = ssp_settle(job->system, element, settings, job->err);
  }
  element->model = NULL;
  system_free(&trial);
  return status;
}

static costep_status add_logic(const loading *job, ssp_element *element) {
  ssp_settings settings;
  element->is_open_to_settings = true;
  TRY(ssp_settle(job->system, element, &settings, job->err));
  TRY(settings.have_units ? settle_with_units(job, element, &settings) : COSTEP_OK);
  return ssp_add_logic(job->parts, element, settings, job->err);
}

static costep_status add_fmu(const loading *job, ssp_element *element) {
  system_parts *parts = job->parts;
  component_request request = request_for(element);
  TRY(system_add_component(parts, &request, &element->model, job->err));
  element->description_path =
      arena_printf(&parts->memory, "%s/modelDescription.xml",
                   parts->components[parts->component_count - 1].package->folder);
  return element->description_path ? COSTEP_OK : costep_fail_memory(job->err);
}

static costep_status add_component(const loading *job, ssp_element *element) {
  file_kind kind = KIND_UNKNOWN;
  TRY(identify_file(element->location.path, &kind, job->err));
  switch (element->class_name ? KIND_LOGIC : kind) {
  case KIND_TRACE:
    return ssp_meet_trace(job->system, element, job->parts->options.trace_type, job->err);
  case KIND_TABLE:
    return ssp_meet_table(job->system, element, job->err);
  case KIND_LOGIC:
    return add_logic(job, element);
  default:
    return add_fmu(job, element);
  }
}

static costep_status add_components(const loading *job) {
  for (size_t i = 0; i < job->system->component_count; i++) {
    ssp_element *element = job->system->components[i];
    costep_status status = add_component(job, element);
    if (status != COSTEP_OK) {
      ssp_name_as_shown(element->location, job->err);
      return costep_fail_within(job->err, status, "%s:%zu: component '%s'",
                                SSP_PLACE(element->node), element->name);
    }
  }
  return COSTEP_OK;
}

// Logic has had its parameters, but not the start values of its inputs.
static costep_status preset_variables(const loading *job, ssp_element *element) {
  ssp_settings settings;
  TRY(ssp_settle(job->system, element, &settings, job->err));
  for (size_t i = 0; element->model && i < settings.count; i++) {
    const ssp_setting *each = &settings.items[i];
    endpoint target = {element->model, model_find_port(element->model, each->name), each->name};
    if (target.port && (!element->is_open_to_settings || target.port->role == PORT_INPUT)) {
      const ssp_node *node = each->parameter->node ? each->parameter->node : element->node;
      const char *place = ssp_place_text(&job->parts->memory, node);
      TRY(place ? system_preset(job->parts, target, each->text, place, job->err)
                : costep_fail_memory(job->err));
    }
  }
  return COSTEP_OK;
}

static costep_status bind_components(const loading *job) {
  ssp_system *system = job->system;
  for (size_t i = 0; i < system->component_count; i++) {
    TRY(ssp_add_probes(job->parts, system, system->components[i], job->err));
  }
  TRY(ssp_bind(system, job->err));
  for (size_t i = 0; i < system->element_count; i++) {
    TRY(preset_variables(job, system->elements[i]));
  }
  ssp_note_unused(system);
  return ssp_faults_enforce(&system->faults, job->parts->options.observer, job->err);
}

costep_status ssp_load(system_parts *parts, const char *path, costep_error *err) {
  ssp_run *run = ARENA_NEW(&parts->memory, ssp_run, 1);
  if (!run) {
    return costep_fail_memory(err);
  }
  run->next = parts->systems;
  parts->systems = run;
  const ssp_system *system = &run->system;
  loading job = {parts, &run->system, err};
  TRY(read_system(&job, path));
  TRY(take_settings(&job));
  TRY(add_components(&job));
  if (parts->component_count == 0) {
    return costep_fail(err, COSTEP_USAGE, "%s: the system holds no FMU and no logic to run", path);
  }
  parts->defaults = (default_experiment){system->start_s, system->stop_s, system->step_s};
  costep_status status = bind_components(&job);
  return status == COSTEP_LIMIT ? costep_fail_within(err, status, "%s", path) : status;
}

void ssp_unload(system_parts *parts) {
  for (ssp_run *run = parts->systems; run; run = run->next) {
    ssp_close(&run->system);
  }
  parts->systems = NULL;
}
