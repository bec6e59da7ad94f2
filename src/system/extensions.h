// Finding and loading the FMU that stands behind an ExtensionBlock.
#ifndef COSTEP_SYSTEM_EXTENSIONS_H
#define COSTEP_SYSTEM_EXTENSIONS_H

#include "system/system.h"

// An extension_maker, whose context is the system_parts.
costep_status extension_make(void *context, const char *fmu_path, const char *referring_file,
                             const char *instance_name, model **made, costep_error *err);

#endif
