// The connectors that are no variables of a model: channels of traces, columns of tables, and
// probes. Running and checking both give them their ports before the system is bound.
#ifndef COSTEP_SYSTEM_SSP_PORTS_H
#define COSTEP_SYSTEM_SSP_PORTS_H

#include "ssp/ssp.h"
#include "system/system.h"

// Each reads the head of the component's file. A connector of a trace gets a port that tells its
// message, and belongs to no model. `type` is as for costep_trace_open.
costep_status ssp_meet_trace(ssp_system *system, ssp_element *element, const char *type,
                             costep_error *err);
costep_status ssp_meet_table(ssp_system *system, ssp_element *element, costep_error *err);

// Binds each connector that names a probe on a port of the component to a new helper. A bad path is
// a fault of the system.
costep_status ssp_add_probes(system_parts *parts, ssp_system *system, ssp_element *element,
                             costep_error *err);

#endif
