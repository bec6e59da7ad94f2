// A model that runs in a process of its own, and fails alone.
#ifndef COSTEP_ISOLATE_PROXY_H
#define COSTEP_ISOLATE_PROXY_H

#include "fmi/fmu.h"

// Replaces `*target`, which osmp_model_new made from this package and which has not started. The
// ports stay the same. A call that takes longer than `timeout_s` fails the model; 0 means no limit.
costep_status isolate_model(model **target, const fmi_package *package, const fmu_options *options,
                            double timeout_s, costep_error *err);

#endif
