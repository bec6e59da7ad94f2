// A helper whose output is a copy of its input: converted, scaled, or just kept for longer.
#ifndef COSTEP_SYSTEM_RELAY_H
#define COSTEP_SYSTEM_RELAY_H

#include "system/system.h"

// Puts a relay between the ends of the link, and connects it. The caller decides when it is
// updated, and frees it even if this fails.
costep_status relay_insert(const system_link *link, model **result, costep_error *err);

#endif
