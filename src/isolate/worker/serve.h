// The worker's side of the protocol.
#ifndef COSTEP_ISOLATE_WORKER_SERVE_H
#define COSTEP_ISOLATE_WORKER_SERVE_H

#include "isolate/protocol.h"

// Carries out the host's calls until it says to finish. Returns false if it is gone instead. If
// the model could not be made, `target` is NULL and `excuse` says why.
bool serve(channel *host, model *target, const costep_error *excuse);

#endif
