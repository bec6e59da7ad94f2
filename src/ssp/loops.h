// Whether one component is sure to have started when another one starts.
#ifndef COSTEP_SSP_LOOPS_H
#define COSTEP_SSP_LOOPS_H

#include "ssp/ssp.h"

// For a `giver` that is wired to the `taker`, which is an FMU.
costep_status ssp_starts_earlier(ssp_system *system, const ssp_element *giver,
                                 const ssp_element *taker, bool *answer, costep_error *err);

#endif
