// Checking a system: by itself, against the descriptions of its components, and each of those.
#include "toolkit/ssp.h"

#include "base/findings.h"
#include "osmp/osmp.h"
#include "ssp/bind.h"
#include "system/identify.h"
#include "system/ssp_probe.h"

// A file that one or more components have as their source.
typedef struct source_file {
  ssp_location location;
  file_kind kind;
  fmi_package package;
  model *model;  // NULL if its ports are not known.
} source_file;

typedef struct inspection {
  ssp_system system;
  const costep_check_options *options;
  source_file **files;
  size_t file_count;
  name_index file_index;
  model **probes;
  size_t probe_count;
  costep_schema *schema;
  costep_error *err;
} inspection;

// Why an FMU cannot be read is left for its own check to say.
static costep_status describe_fmu(inspection *job, source_file *file) {
  costep_status status = fmi_package_open(&file->package, file->location.path, NULL, NULL, NULL);
  if (status == COSTEP_OK) {
    status = osmp_model_new(&file->package, &(fmu_options){.name = ""}, &file->model, NULL);
  }
  if (status != COSTEP_OK) {
    model_free(file->model);
    file->model = NULL;
  }
  return status == COSTEP_NO_MEMORY ? costep_fail_memory(job->err) : COSTEP_OK;
}

static costep_status open_file(inspection *job, ssp_location location, source_file **file) {
  arena *memory = &job->system.memory;
  size_t known = name_index_get(&job->file_index, location.path);
  if (known != NAME_NOT_FOUND) {
    *file = job->files[known];
    return COSTEP_OK;
  }
  *file = ARENA_NEW(memory, source_file, 1);
  if (!*file || !ARENA_APPEND(memory, job->files, job->file_count, *file) ||
      !name_index_put(&job->file_index, memory, location.path, job->file_count - 1)) {
    return costep_fail_memory(job->err);
  }
  (*file)->location = location;
  TRY(identify_file(location.path, &(*file)->kind, job->err));
  return (*file)->kind == KIND_FMU ? describe_fmu(job, *file) : COSTEP_OK;
}

static costep_status meet_fmu(inspection *job, ssp_element *component, const source_file *file) {
  const fmi_description *description = &file->package.description;
  bool wants_exchange = component->interface == SSP_MODEL_EXCHANGE;
  if (component->interface != SSP_ANY &&
      !(wants_exchange ? description->other_interface : description->identifier)) {
    ssp_faults_add(&job->system.faults, SSP_IMPLEMENTATION, component->node,
                   "component '%s': %s does not offer %s", component->name, component->source,
                   wants_exchange ? "Model Exchange" : "Co-Simulation");
  }
  component->model = file->model;
  component->description_path =
      arena_printf(&job->system.memory, "%s/modelDescription.xml", file->package.folder);
  return component->description_path ? COSTEP_OK : costep_fail_memory(job->err);
}

static costep_status meet_connectors(inspection *job, ssp_element *component, bool is_played) {
  for (size_t i = 0; i < component->connector_count; i++) {
    ssp_connector *connector = component->connectors[i];
    model *probe = NULL;
    port *source = NULL;
    costep_status status =
        ssp_make_probe(&job->system, connector, &job->schema, &probe, &source, job->err);
    if (probe && !ARENA_APPEND(&job->system.memory, job->probes, job->probe_count, probe)) {
      model_free(probe);
      return costep_fail_memory(job->err);
    }
    TRY(status);
    connector->adapts |= is_played;
  }
  return COSTEP_OK;
}

static costep_status meet_component(inspection *job, ssp_element *component) {
  source_file *file = NULL;
  TRY(component->location.path ? open_file(job, component->location, &file) : COSTEP_OK);
  if (file && file->kind == KIND_UNKNOWN) {
    ssp_faults_add(&job->system.faults, SSP_COMPONENT, component->node,
                   "component '%s': %s is no FMU, logic, trace or table", component->name,
                   component->source);
  }
  TRY(file && file->model ? meet_fmu(job, component, file) : COSTEP_OK);
  return meet_connectors(job, component, file && file->kind == KIND_TABLE);
}

static costep_status check_against_components(inspection *job) {
  ssp_system *system = &job->system;
  ssp_settings settings;
  for (size_t i = 0; i < system->component_count; i++) {
    TRY(meet_component(job, system->components[i]));
  }
  TRY(ssp_bind(system, job->err));
  for (size_t i = 0; i < system->element_count; i++) {
    TRY(ssp_settle(system, system->elements[i], &settings, job->err));
  }
  ssp_note_unused(system);
  return COSTEP_OK;
}

// Traces and tables are data, and may be huge: they are checked only when they are named.
static costep_status check_files(const inspection *job, costep_findings *findings) {
  for (size_t i = 0; i < job->file_count; i++) {
    const source_file *file = job->files[i];
    const kind_jobs *jobs = file->kind == KIND_FMU     ? &fmu_jobs
                            : file->kind == KIND_LOGIC ? &logic_jobs
                                                       : NULL;
    if (jobs && jobs->check) {
      findings_start_file(findings, file->location.shown);
      TRY(jobs->check(file->location.path, job->options, findings, job->err));
    }
  }
  return COSTEP_OK;
}

static costep_status inspect(inspection *job, const char *path, costep_findings *findings) {
  ssp_options options = {.sources = job->options->sources, .observer = job->options->observer};
  TRY(ssp_read(&job->system, path, &options, job->err));
  TRY(job->system.root ? check_against_components(job) : COSTEP_OK);
  TRY(ssp_faults_list(&job->system.faults, path, findings, job->err));
  return check_files(job, findings);
}

static costep_status check(const char *path, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  inspection job = {.options = options, .err = err};
  costep_status status = inspect(&job, path, findings);
  for (size_t i = 0; i < job.probe_count; i++) {
    model_free(job.probes[i]);
  }
  for (size_t i = 0; i < job.file_count; i++) {
    model_free(job.files[i]->model);
    fmi_package_close(&job.files[i]->package);
  }
  costep_schema_free(job.schema);
  ssp_close(&job.system);
  return status;
}

const kind_jobs ssp_jobs = {.noun = "an SSP system", .info = ssp_info, .check = check};
