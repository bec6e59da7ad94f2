// The clocks of an FMI 3 model: when its input clocks tick, and the variables that ticks carry.
#ifndef COSTEP_FMI_CLOCKS_H
#define COSTEP_FMI_CLOCKS_H

#include "fmi/fmu.h"

typedef struct fmu_clocks {
  struct fmu_clock *items;
  size_t count;
  struct fmu_clock **of_port;  // For each port. NULL unless it is a clock.
} fmu_clocks;

// A clock, or a variable that has a value only while its clock ticks.
static inline bool fmu_port_needs_event(const fmu_port *any) {
  return any->port.shape.type == VALUE_CLOCK || any->variable->clock_count > 0;
}

// During initialisation, when the FMU tells what the description leaves open.
costep_status clocks_prepare(fmu_clocks *clocks, fmu *owner, double start_s, costep_error *err);

// Whether the signal of a connected clock has risen since the clock last ticked.
bool clocks_are_triggered(fmu_clocks *clocks);

// One pass of an event: the first before the discrete states are updated, the second after.
costep_status clocks_tick(fmu_clocks *clocks, fmu *owner, double now_s, costep_error *err);
costep_status clocks_schedule(fmu_clocks *clocks, fmu *owner, double now_s, costep_error *err);

// Infinite if none is known.
double clocks_next_tick_s(const fmu_clocks *clocks);

// Shows that time passes again.
void clocks_lower(fmu_clocks *clocks);

#endif
