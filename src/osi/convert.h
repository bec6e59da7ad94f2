// Converting, merging, cutting and recovering traces. All are one job: copy frames into a writer.
#ifndef COSTEP_OSI_CONVERT_H
#define COSTEP_OSI_CONVERT_H

#include <costep/toolkit.h>

#include "base/buffer.h"

// Appends the path of the result to `written`, with a zero byte after it.
costep_status osi_convert(const char *const *inputs, size_t input_count, const char *output,
                          const costep_convert_options *options, buffer *written,
                          costep_error *err);

costep_status osi_recover(const char *damaged, const char *output,
                          const costep_convert_options *options, costep_recovery *recovery,
                          costep_error *err);

#endif
