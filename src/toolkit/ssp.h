// The jobs for SSP's packages and files.
#ifndef COSTEP_TOOLKIT_SSP_H
#define COSTEP_TOOLKIT_SSP_H

#include "toolkit/kind.h"

costep_status ssp_info(const char *path, const costep_info_options *options, buffer *text,
                       costep_error *err);

#endif
