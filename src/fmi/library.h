// Loading an FMU's shared library.
#ifndef COSTEP_FMI_LIBRARY_H
#define COSTEP_FMI_LIBRARY_H

#include "fmi/elf.h"
#include "fmi/package.h"

// Finds the library and what it needs, without running any of it. Errors name the package.
costep_status fmi_library_inspect(fmi_package *package, const char **path, elf_needs *needs,
                                  costep_error *err);

// `handle` is for dlsym and dlclose.
costep_status fmi_library_load(fmi_package *package, void **handle, costep_error *err);

#endif
