// The stops inside one step of the run: where a member with a step of its own ends one, or a table
// has a row that a member follows.
#ifndef COSTEP_SYSTEM_STOPS_H
#define COSTEP_SYSTEM_STOPS_H

#include "system/clock.h"
#include "system/schedule.h"

// Finds the next stop after `now`, says which members are due there, and gives those their steps.
// Returns whether the stop is the end of the run's step.
bool stops_find_next(schedule *members, const step_clock *clock, instant now, span *way);

#endif
