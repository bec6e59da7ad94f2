// `info` and `check` for an FMU, zipped or unpacked, and for a bare model description.
#include "toolkit/fmu.h"

#include <unistd.h>

#include "base/file.h"
#include "fmi/archive.h"
#include "osmp/check.h"

static const char description_name[] = "modelDescription.xml";

static costep_status is_bare_description(const char *path, bool *is_bare, costep_error *err) {
  *is_bare = false;
  if (path_is_folder(path)) {
    return COSTEP_OK;
  }
  int fd = -1;
  char start[256] = "";
  size_t size = 0;
  TRY(file_open(path, &fd, err));
  costep_status status = file_read(fd, path, start, sizeof start, &size, err);
  close(fd);
  bool is_zip = size >= 2 && memcmp(start, "PK", 2) == 0;
  *is_bare = !is_zip && (!path_has_extension(path, ".fmu") || memmem(start, size, "<?xml", 5));
  return status;
}

static costep_status info(const char *path, const costep_info_options *options, buffer *text,
                          costep_error *err) {
  bool is_bare = false;
  TRY(is_bare_description(path, &is_bare, err));
  fmi_package package = {.path = path};
  costep_status status =
      is_bare ? fmi_description_read(path, path, &package.memory, &package.description, err)
              : fmi_package_open(&package, path, NULL, options->observer, err);
  status = status == COSTEP_OK ? fmu_describe(&package, options, text, err) : status;
  fmi_package_close(&package);
  return status;
}

typedef struct inspection {
  fmi_checker checker;
  const char *path;
  const costep_check_options *options;
  const char *folder;  // NULL while there is none.
  const char *temporary_folder;
} inspection;

const char *fmu_reason_without_path(const costep_error *reason, const char *path) {
  const char *text = reason->message;
  bool has_path = string_starts_with(text, path) && string_starts_with(text + strlen(path), ": ");
  return has_path ? text + strlen(path) + 2 : text;
}

// What the unpacker would warn of is a finding here.
static costep_status unpack(inspection *job, costep_error *err) {
  bool can_unpack = false;
  TRY(fmi_check_archive(&job->checker, job->path, &can_unpack, err));
  if (can_unpack) {
    costep_observer quiet = job->options->observer ? *job->options->observer : (costep_observer){0};
    quiet.log = NULL;
    TRY(folder_make_temporary(&job->checker.memory, NULL, &job->temporary_folder, err));
    TRY(archive_unpack(job->path, job->temporary_folder, &quiet, err));
    job->folder = job->temporary_folder;
  }
  return COSTEP_OK;
}

static costep_status check_archive(inspection *job, costep_error *err) {
  costep_error reason;
  costep_status status = unpack(job, &reason);
  if (is_damage(status)) {
    findings_error(job->checker.findings, "fmi.archive.damaged", NULL, "%s",
                   fmu_reason_without_path(&reason, job->path));
    return COSTEP_OK;
  }
  return status == COSTEP_OK ? status : costep_fail(err, status, "%s", reason.message);
}

static costep_status check_description(inspection *job, const char *path, costep_error *err) {
  TRY(fmi_check_description(&job->checker, path, err));
  return job->checker.description ? osmp_check(&job->checker, err) : COSTEP_OK;
}

static costep_status check_folder(inspection *job, costep_error *err) {
  const char *path = arena_printf(&job->checker.memory, "%s/%s", job->folder, description_name);
  if (!path) {
    return costep_fail_memory(err);
  }
  if (access(path, F_OK) != 0 || path_is_folder(path)) {
    findings_error(job->checker.findings, "fmi.archive.description", NULL, "has no %s at its top",
                   description_name);
    return COSTEP_OK;
  }
  TRY(check_description(job, path, err));
  return job->checker.description ? fmi_check_binaries(&job->checker, job->folder, err) : COSTEP_OK;
}

// A description under its usual name stands for the FMU around it.
static costep_status check_run(inspection *job, costep_error *err) {
  if (!job->folder && strcmp(path_name(job->path), description_name) != 0) {
    findings_error(job->checker.findings, "fmi.run.load", NULL,
                   "is a bare description, with no code to run");
    return COSTEP_OK;
  }
  fmi_package package = {0};
  costep_status status = job->folder
                             ? fmi_package_open_unpacked(&package, job->path, job->folder, err)
                             : fmi_package_open(&package, job->path, NULL, NULL, err);
  if (status == COSTEP_OK) {
    status = fmu_exercise(&package, job->options, job->checker.findings, err);
  }
  fmi_package_close(&package);
  return status;
}

static costep_status inspect(inspection *job, costep_error *err) {
  TRY(is_bare_description(job->path, &job->checker.is_bare, err));
  if (job->checker.is_bare) {
    TRY(check_description(job, job->path, err));
  } else if (path_is_folder(job->path)) {
    job->folder = job->path;
  } else {
    TRY(check_archive(job, err));
  }
  TRY(job->folder ? check_folder(job, err) : COSTEP_OK);
  return job->options->run && job->checker.description ? check_run(job, err) : COSTEP_OK;
}

static costep_status check(const char *path, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  inspection job = {.checker.findings = findings, .path = path, .options = options};
  costep_status status = inspect(&job, err);
  if (job.temporary_folder) {
    folder_remove(job.temporary_folder);
  }
  arena_free(&job.checker.memory);
  return status;
}

const kind_jobs fmu_jobs = {.noun = "an FMU", .info = info, .check = check};
