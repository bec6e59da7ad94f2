// A time zone from the system's database (RFC 8536). The C library has only one zone at a time, for
// the whole process.
#ifndef COSTEP_SIGNAL_ZONE_H
#define COSTEP_SIGNAL_ZONE_H

#include "base/arena.h"

typedef struct time_zone time_zone;

// `name` is like "Europe/Berlin". "UTC" needs no database.
costep_status zone_load(const char *name, arena *memory, const time_zone **zone, costep_error *err);

// The seconds that its clocks are ahead of UTC at an instant.
int zone_offset_at(const time_zone *zone, int64_t utc_s);

#endif
