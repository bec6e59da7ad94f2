// The jobs that each kind of file can be given. `options` is never NULL here.
#ifndef COSTEP_TOOLKIT_KIND_H
#define COSTEP_TOOLKIT_KIND_H

#include <costep/toolkit.h>

#include "base/buffer.h"

// A job that makes no sense for the kind is NULL.
typedef struct kind_jobs {
  const char *noun;  // "a trace"
  costep_status (*info)(const char *path, const costep_info_options *options, buffer *text,
                        costep_error *err);
  // The findings have been told which file is next.
  costep_status (*check)(const char *path, const costep_check_options *options,
                         costep_findings *findings, costep_error *err);
  // `written` gets the path of the output, with a zero byte after it.
  costep_status (*convert)(const char *const *inputs, size_t input_count, const char *output,
                           const costep_convert_options *options, buffer *written,
                           costep_error *err);
} kind_jobs;

extern const kind_jobs fmu_jobs;
extern const kind_jobs logic_jobs;
extern const kind_jobs ssp_jobs;
extern const kind_jobs table_jobs;

#endif
