// Connectors whose name is a probe.
#ifndef COSTEP_SYSTEM_SSP_PROBE_H
#define COSTEP_SYSTEM_SSP_PROBE_H

#include "ssp/ssp.h"
#include "system/probe.h"

// If the connector names a probe on a port of its component, this makes the probe and binds the
// connector to its output. Otherwise `*made` is NULL. A bad path is a fault of the system.
//
// The caller frees the model, even if this fails, and connects `*source` to its input.
costep_status ssp_make_probe(ssp_system *system, ssp_connector *connector, costep_schema **schema,
                             model **made, port **source, costep_error *err);

#endif
