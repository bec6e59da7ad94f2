#include "system/extensions.h"

#include <unistd.h>

#include "base/file.h"
#include "base/uri.h"
#include "system/download.h"

// A relative path starts at the file which holds it, and may have been written on Windows.
static const char *beside(arena *memory, const char *referring_file, const char *path) {
  if (*path == '/' || !referring_file) {
    return arena_string(memory, path);
  }
  int folder_length = (int)(path_name(referring_file) - referring_file);
  char *joined = arena_printf(memory, "%.*s%s", folder_length, referring_file, path);
  if (joined && access(joined, F_OK) != 0) {
    for (char *slash = joined + folder_length; (slash = strchr(slash, '\\')) != NULL;) {
      *slash = '/';
    }
  }
  return joined;
}

static costep_status open_local(system_parts *parts, component *opened, const char *location,
                                const char *referring_file, const char *name, costep_error *err) {
  uri_parts uri = {.path = location, .is_local = true};
  if (uri_has_scheme(location, "file") && !uri_split(&parts->memory, location, &uri)) {
    return costep_fail_memory(err);
  }
  if (!uri.is_local) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s: names a file on another machine", location);
  }
  opened->path = beside(&parts->memory, referring_file, uri.path);
  return opened->path ? system_open_fmu(parts, opened, name, err) : costep_fail_memory(err);
}

// The download is not kept: the FMU is unpacked into a folder of its own.
static costep_status open_remote(system_parts *parts, component *opened, const char *url,
                                 const char *name, costep_error *err) {
  if (!parts->options.allow_download) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: an FMU is native code, so it is downloaded only with --allow-download",
                       url);
  }
  const char *folder = NULL;
  const char *shown = arena_string(&parts->memory, url);
  TRY(shown ? folder_make_temporary(&parts->memory, parts->options.temporary_folder, &folder, err)
            : costep_fail_memory(err));
  opened->path = arena_printf(&parts->memory, "%s/download.fmu", folder);
  costep_status status = opened->path ? download(url, opened->path, parts->options.observer, err)
                                      : costep_fail_memory(err);
  status = status == COSTEP_OK ? system_open_fmu(parts, opened, name, err) : status;
  folder_remove(folder);
  if (status == COSTEP_OK) {
    opened->path = opened->package->path = shown;
  }
  return costep_fail_within(err, status, "%s", url);
}

costep_status extension_make(void *context, const char *fmu_path, const char *referring_file,
                             const char *instance_name, model **made, costep_error *err) {
  system_parts *parts = context;
  component *added = ARENA_PUSH(&parts->memory, parts->extensions, parts->extension_count);
  const char *name = arena_string(&parts->memory, instance_name);
  if (!added || !name) {
    return costep_fail_memory(err);
  }
  added->interface = parts->options.fmi_interface;
  TRY(uri_has_scheme(fmu_path, "http") || uri_has_scheme(fmu_path, "https")
          ? open_remote(parts, added, fmu_path, name, err)
          : open_local(parts, added, fmu_path, referring_file, name, err));
  TRY(system_isolate(parts, added, err));
  *made = added->model;
  return COSTEP_OK;
}
