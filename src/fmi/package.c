#include "fmi/package.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"

#if defined(__x86_64__)
#define PLATFORM "x86_64-linux"
#define FMI2_PLATFORM "linux64"
#elif defined(__aarch64__)
#define PLATFORM "aarch64-linux"
#define FMI2_PLATFORM PLATFORM
#else
#error "costep runs on x86-64 and AArch64 Linux"
#endif

static const char description_name[] = "modelDescription.xml";

costep_status fmi_package_open_unpacked(fmi_package *package, const char *path, const char *folder,
                                        costep_error *err) {
  char absolute[PATH_MAX];
  if (!realpath(folder, absolute)) {
    return costep_fail_errno(err, "%s: cannot open", path);
  }
  arena *memory = &package->memory;
  const char *file = arena_printf(memory, "%s/%s", absolute, description_name);
  const char *shown_name = arena_printf(memory, "%s: %s", path, description_name);
  const char *own_folder = arena_string(memory, absolute);
  package->path = arena_string(memory, path);
  if (!file || !shown_name || !own_folder || !package->path) {
    return costep_fail_memory(err);
  }
  package->folder = own_folder;
  if (access(file, F_OK) != 0) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: has no %s at its top, so it is not an FMU", path,
                       description_name);
  }
  TRY(fmi_description_read(file, shown_name, memory, &package->description, err));
  const fmi_interface *offered = package->description.interfaces;
  bool must_exchange =
      !offered[FMI_CO_SIMULATION].identifier && offered[FMI_MODEL_EXCHANGE].identifier;
  package->interface = must_exchange ? FMI_MODEL_EXCHANGE : FMI_CO_SIMULATION;
  return COSTEP_OK;
}

costep_status fmi_package_choose(fmi_package *package, fmi_interface_kind interface,
                                 costep_error *err) {
  const fmi_interface *offered = package->description.interfaces;
  if (offered[interface].identifier) {
    package->interface = interface;
    return COSTEP_OK;
  }
  if (offered[package->interface].identifier) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s: offers %s, but not %s", package->path,
                       fmi_interface_name(package->interface), fmi_interface_name(interface));
  }
  return costep_fail(
      err, COSTEP_UNSUPPORTED, "%s: offers %s, but costep runs Co-Simulation and Model Exchange",
      package->path,
      offered[FMI_SCHEDULED_EXECUTION].identifier ? "Scheduled Execution" : "no interface");
}

static int may_be_platform(const struct dirent *entry) {
  return entry->d_name[0] != '.' && entry->d_type != DT_REG;
}

static int compare_names(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

costep_status fmi_list_contents(const char *folder, arena *memory, fmi_contents *contents,
                                costep_error *err) {
  const char *binaries = arena_printf(memory, "%s/binaries", folder);
  const char *sources = arena_printf(memory, "%s/sources", folder);
  *contents = (fmi_contents){.has_sources = sources && path_is_folder(sources)};
  struct dirent **entries = NULL;
  int count = binaries ? scandir(binaries, &entries, may_be_platform, compare_names) : -1;
  bool has_memory = binaries && sources && (count >= 0 || errno != ENOMEM);
  for (int i = 0; i < count; i++) {
    const char *name = arena_string(memory, entries[i]->d_name);
    has_memory &= name && ARENA_APPEND(memory, contents->platforms, contents->platform_count, name);
    free(entries[i]);
  }
  free(entries);
  return has_memory ? COSTEP_OK : costep_fail_memory(err);
}

static void append_other_platforms(fmi_package *package, costep_error *err) {
  fmi_contents contents;
  fmi_list_contents(package->folder, &package->memory, &contents, NULL);
  for (size_t i = 0; i < contents.platform_count; i++) {
    error_append(err, "%s%s", i == 0 ? "; binaries/ holds " : ", ", contents.platforms[i]);
  }
  if (contents.has_sources) {
    error_append(err, "; it has sources, which must be compiled first");
  }
}

// Only FMI 2 on x86 should say linux64, but both kinds of name are found in all kinds of FMU.
costep_status fmi_package_find_library(fmi_package *package, const char **library,
                                       costep_error *err) {
  const fmi_description *description = &package->description;
  TRY(fmi_package_choose(package, package->interface, err));
  const char *identifier = description->interfaces[package->interface].identifier;
  const char *platforms[] = {description->version == 2 ? FMI2_PLATFORM : PLATFORM, PLATFORM,
                             "linux64"};
  for (size_t i = 0; i < COUNT_OF(platforms); i++) {
    *library = arena_printf(&package->memory, "%s/binaries/%s/%s.so", package->folder, platforms[i],
                            identifier);
    if (!*library) {
      return costep_fail_memory(err);
    }
    if (access(*library, F_OK) == 0) {
      return COSTEP_OK;
    }
  }
  error_set(err, COSTEP_UNSUPPORTED, "%s: has no binary for this machine, binaries/%s/%s.so",
            package->path, platforms[0], identifier);
  append_other_platforms(package, err);
  return COSTEP_UNSUPPORTED;
}

void fmi_package_close(fmi_package *package) {
  if (package->is_temporary) {
    folder_remove(package->folder);
  }
  arena_free(&package->memory);
  *package = (fmi_package){0};
}
