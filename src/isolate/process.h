// The worker process of one isolated model: starting it, and making sure that it ends.
#ifndef COSTEP_ISOLATE_PROCESS_H
#define COSTEP_ISOLATE_PROCESS_H

#include <sys/types.h>

#include "fmi/fmu.h"
#include "isolate/channel.h"

// A zeroed process is not running.
typedef struct worker_process {
  pid_t id;
  channel channel;
} worker_process;

// The worker leads a process group of its own, so Ctrl-C reaches only the host, which then ends the
// model properly. If the host dies, the worker goes too.
costep_status process_start(worker_process *self, const fmi_package *package,
                            const fmu_options *options, costep_error *err);

bool process_has_ended(const worker_process *self);

// Gives the worker `patience_ms` to end by itself, then kills it and whatever it started.
// Returns its wait status, or -1 if that is unknown.
int process_end(worker_process *self, int patience_ms);

#endif
