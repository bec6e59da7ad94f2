// Integrating a Model Exchange FMU from one event to the next. The events are events.c's.
#ifndef COSTEP_FMI_EXCHANGE_H
#define COSTEP_FMI_EXCHANGE_H

#include "fmi/fmu.h"

// Before initialisation.
costep_status exchange_prepare(fmu *self, const experiment *plan, costep_error *err);

// After an event, once the FMU is in continuous-time mode again.
costep_status exchange_resume(fmu *self, costep_error *err);

// Goes on to the end of the step, or to the first event. A time event is met exactly, even if
// rounding puts it just beyond the step, so `now_s`, the FMU's time, may differ from the result's.
costep_status exchange_advance(fmu *self, const span *time, double next_event_s, double *now_s,
                               outcome *result, costep_error *err);

void exchange_free(struct fmu_exchange *exchange);

#endif
