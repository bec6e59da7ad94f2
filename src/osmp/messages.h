// The few things that a host of OSMP models does with the content of OSI messages.
#ifndef COSTEP_OSMP_MESSAGES_H
#define COSTEP_OSMP_MESSAGES_H

#include "base/buffer.h"

// The message that a name like OSMPTrafficCommandIn or OSMPSensorDataOut[2] speaks of, or NULL.
const char *osmp_type_in_name(const char *name);

// The update_cycle_time of a SensorViewConfiguration, or NAN if it has none above zero.
double osmp_update_cycle_s(costep_bytes configuration);

// Appends a SensorView that holds the GroundTruth unchanged, with its version, time and host
// vehicle, as seen by sensor 0 at the host's origin. `version`, which may be NULL, is for a
// GroundTruth that states none.
void osmp_wrap_ground_truth(buffer *out, costep_bytes ground_truth, const char *version);

// Empty if it has none.
costep_bytes osmp_ground_truth_of(costep_bytes sensor_view);

// Appends the GroundTruth without what moves, as OSMPGroundTruthInit wants it.
void osmp_add_static_ground_truth(buffer *out, costep_bytes ground_truth);

#endif
