// An FMU as a model that speaks OSMP: binary variables are single ports with a message type, and
// the SensorViewConfiguration handshake happens by itself.
#ifndef COSTEP_OSMP_OSMP_H
#define COSTEP_OSMP_OSMP_H

#include "fmi/fmu.h"

// An FMU without binary variables comes back as it is. The package must outlive the model, which
// must be freed even if this fails.
costep_status osmp_model_new(fmi_package *package, const fmu_options *options, model **result,
                             costep_error *err);

// A request has the role of a calculated parameter, and its answer that of a parameter.
bool osmp_is_configuration(const port *any, port_role role);

// The request that a configuration of this model answers, or NULL.
port *osmp_request_for(const model *self, const port *answer);

// How the step of a watched model fails if an output has changed before its time.
#define OSMP_LIFETIME_BROKEN COSTEP_MALFORMED

#endif
