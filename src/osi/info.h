// Saying what a trace holds, for people or as JSON.
#ifndef COSTEP_OSI_INFO_H
#define COSTEP_OSI_INFO_H

#include <costep/toolkit.h>

#include "base/buffer.h"

costep_status osi_info(const char *path, const costep_info_options *options, buffer *out,
                       costep_error *err);

#endif
