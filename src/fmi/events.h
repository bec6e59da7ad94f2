// Running a model that has an event mode: Model Exchange, or FMI 3 Co-Simulation that offers it.
#ifndef COSTEP_FMI_EVENTS_H
#define COSTEP_FMI_EVENTS_H

#include "fmi/fmu.h"

// Just before initialisation ends.
costep_status fmu_events_prepare(fmu *self, const experiment *plan, costep_error *err);

// Takes over once it has ended, in event mode.
costep_status fmu_events_start(fmu *self, outcome *result, costep_error *err);

costep_status fmu_events_step(fmu *self, const span *time, outcome *result, costep_error *err);
costep_status fmu_events_update(fmu *self, outcome *result, costep_error *err);
void fmu_events_free(struct fmu_events *events);

#endif
