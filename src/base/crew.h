// A few threads that share out small jobs with the caller's thread, again and again.
#ifndef COSTEP_BASE_CREW_H
#define COSTEP_BASE_CREW_H

#include "base/error.h"

typedef struct crew crew;

typedef void crew_job(void *context, size_t index);

// `size` counts the caller's thread. The crew must be freed even if this fails.
costep_status crew_new(size_t size, crew **result, costep_error *err);
void crew_free(crew *self);

// Calls the job once with each index below `count`, and returns when all are done.
void crew_run(crew *self, crew_job *job, void *context, size_t count);

#endif
