// Checking a system: by itself, against the descriptions of its components, and each of those.
#include "toolkit/ssp.h"

#include "base/findings.h"
#include "osmp/osmp.h"
#include "ssp/bind.h"
#include "system/identify.h"
#include "system/ssp_load.h"
#include "system/ssp_ports.h"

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
  system_parts parts;  // Holds logic and probes. It is never run.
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

static costep_status meet_fmu(inspection *job, ssp_element *element, const source_file *file) {
  fmi_interface_kind wanted =
      element->interface == SSP_MODEL_EXCHANGE ? FMI_MODEL_EXCHANGE : FMI_CO_SIMULATION;
  if (element->interface != SSP_ANY && !file->package.description.interfaces[wanted].identifier) {
    ssp_faults_add(&job->system.faults, SSP_IMPLEMENTATION, element->node,
                   "component '%s': %s does not offer %s", element->name, element->source,
                   fmi_interface_name(wanted));
  }
  element->model = file->model;
  element->description_path =
      arena_printf(&job->system.memory, "%s/modelDescription.xml", file->package.folder);
  return element->description_path ? COSTEP_OK : costep_fail_memory(job->err);
}

// Why logic cannot be loaded is left for its own check to say, too.
static costep_status meet_logic(inspection *job, ssp_element *element) {
  ssp_settings settings;
  element->is_open_to_settings = true;
  TRY(ssp_settle(&job->system, element, &settings, job->err));
  costep_status status = ssp_add_logic(&job->parts, element, settings, NULL);
  element->is_open_to_settings = status == COSTEP_OK;
  return status == COSTEP_NO_MEMORY ? costep_fail_memory(job->err) : COSTEP_OK;
}

static costep_status meet_data(inspection *job, ssp_element *element, file_kind kind) {
  costep_error reason;
  costep_status status = kind == KIND_TRACE ? ssp_meet_trace(&job->system, element, NULL, &reason)
                         : kind == KIND_TABLE
                             ? ssp_meet_table(&job->system, element, &reason)
                             : costep_fail(&reason, COSTEP_MALFORMED,
                                           "%s is no FMU, logic, trace or table", element->source);
  if (status != COSTEP_OK) {
    element->is_played = false;
    ssp_faults_add(&job->system.faults, SSP_COMPONENT, element->node, "component '%s': %s",
                   element->name, reason.message);
  }
  return status == COSTEP_NO_MEMORY ? costep_fail_memory(job->err) : COSTEP_OK;
}

static costep_status meet_component(inspection *job, ssp_element *element) {
  source_file *file = NULL;
  if (element->location.path) {
    TRY(open_file(job, element->location, &file));
    TRY(file->kind == KIND_LOGIC || element->class_name ? meet_logic(job, element)
        : file->kind != KIND_FMU                        ? meet_data(job, element, file->kind)
        : file->model                                   ? meet_fmu(job, element, file)
                                                        : COSTEP_OK);
  }
  return ssp_add_probes(&job->parts, &job->system, element, job->err);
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
  costep_status status = job->system.root ? check_against_components(job) : COSTEP_OK;
  TRY(status == COSTEP_LIMIT ? costep_fail_within(job->err, status, "%s", path) : status);
  TRY(ssp_faults_list(&job->system.faults, path, findings, job->err));
  return check_files(job, findings);
}

static costep_status check(const char *path, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  inspection job = {
      .options = options, .parts.options.folders = options->logic.folders, .err = err};
  costep_status status = inspect(&job, path, findings);
  system_free(&job.parts);
  for (size_t i = 0; i < job.file_count; i++) {
    model_free(job.files[i]->model);
    fmi_package_close(&job.files[i]->package);
  }
  ssp_close(&job.system);
  return status;
}

const kind_jobs ssp_jobs = {.noun = "an SSP system", .info = ssp_info, .check = check};
