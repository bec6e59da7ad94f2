// An FMU on disk, unpacked, with its description read. None of its code is loaded.
#ifndef COSTEP_FMI_PACKAGE_H
#define COSTEP_FMI_PACKAGE_H

#include <stdatomic.h>

#include "fmi/description.h"

typedef struct fmi_package {
  const char *path;    // As the user named it.
  const char *folder;  // Absolute.
  bool is_temporary;
  const char *original_folder;  // Of another copy of this FMU, if the caller knows one.
  fmi_description description;
  fmi_interface_kind interface;  // The one that is run: at first, the first that is offered.
  atomic_bool is_lost;           // An instance has returned Fatal, so none may be called again.
  arena memory;
} fmi_package;

// `path` is an archive, an unpacked folder, or the modelDescription.xml in one. An archive is
// unpacked into a new folder in `temporary_folder`, which may be NULL as for folder_make_temporary.
// Close the package even if this fails.
costep_status fmi_package_open(fmi_package *package, const char *path, const char *temporary_folder,
                               const costep_observer *observer, costep_error *err);

// Opens what another process has unpacked. Messages still call it `path`.
costep_status fmi_package_open_unpacked(fmi_package *package, const char *path, const char *folder,
                                        costep_error *err);

// Fails unless the interface is offered, and is one that costep runs.
costep_status fmi_package_choose(fmi_package *package, fmi_interface_kind interface,
                                 costep_error *err);

// The absolute path of the chosen interface's library for this machine. The error says what there
// is instead.
costep_status fmi_package_find_library(fmi_package *package, const char **library,
                                       costep_error *err);

typedef struct fmi_contents {
  const char **platforms;  // The folders in binaries/, in order.
  size_t platform_count;
  bool has_sources;
} fmi_contents;

costep_status fmi_list_contents(const char *folder, arena *memory, fmi_contents *contents,
                                costep_error *err);

void fmi_package_close(fmi_package *package);

#endif
