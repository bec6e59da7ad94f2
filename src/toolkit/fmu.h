// Between the files that do the jobs on FMUs.
#ifndef COSTEP_TOOLKIT_FMU_H
#define COSTEP_TOOLKIT_FMU_H

#include "fmi/package.h"
#include "toolkit/kind.h"

// `package->folder` is NULL for a bare description.
costep_status fmu_describe(fmi_package *package, const costep_info_options *options, buffer *text,
                           costep_error *err);

// Runs the model for a few steps, isolated, and adds what it does wrong.
costep_status fmu_exercise(fmi_package *package, const costep_check_options *options,
                           costep_findings *findings, costep_error *err);

// What a message says after the path that it starts with.
const char *fmu_reason_without_path(const costep_error *reason, const char *path);

#endif
