// Running an FMI 3 model that has event mode: its events, its discrete inputs and its clocks.
#ifndef COSTEP_FMI_EVENTS_H
#define COSTEP_FMI_EVENTS_H

#include "fmi/fmu.h"

// A clock, or a variable that has a value only while its clock ticks.
static inline bool fmu_port_needs_event(const fmu_port *any) {
  return any->port.shape.type == VALUE_CLOCK || any->variable->clock_count > 0;
}

// Takes over once initialisation has ended, in event mode.
costep_status fmu_events_start(fmu *self, outcome *result, costep_error *err);

costep_status fmu_events_step(fmu *self, const span *time, outcome *result, costep_error *err);
costep_status fmu_events_update(fmu *self, outcome *result, costep_error *err);
void fmu_events_free(struct fmu_events *events);

#endif
