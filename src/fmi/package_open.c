// Opening a package of any form. It is apart from package.c so that the isolated worker, which
// never meets an archive, does not link libzip.
#include "fmi/package.h"

#include "base/file.h"
#include "fmi/archive.h"

costep_status fmi_package_open(fmi_package *package, const char *path, const char *temporary_folder,
                               const costep_observer *observer, costep_error *err) {
  *package = (fmi_package){0};
  if (path_is_folder(path)) {
    return fmi_package_open_unpacked(package, path, path, err);
  }
  const char *name = path_name(path);
  if (strcmp(name, "modelDescription.xml") == 0) {
    const char *folder = arena_printf(&package->memory, "%.*s.", (int)(name - path), path);
    return folder ? fmi_package_open_unpacked(package, path, folder, err) : costep_fail_memory(err);
  }
  TRY(folder_make_temporary(&package->memory, temporary_folder, &package->folder, err));
  package->is_temporary = true;
  TRY(archive_unpack(path, package->folder, observer, err));
  return fmi_package_open_unpacked(package, path, package->folder, err);
}
