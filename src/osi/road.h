// The road, which some simulators write only into the first frame to save space.
#ifndef COSTEP_OSI_ROAD_H
#define COSTEP_OSI_ROAD_H

#include "osi/top_level.h"

bool osi_can_have_road(const osi_top_level *type);

// Whether a GroundTruth or SensorView has lanes, their boundaries or reference lines.
bool osi_has_road(const osi_top_level *type, costep_bytes message);

// Appends `message` with those parts of `source` that stand still and that it has none of: the
// road, its markings and signs, stationary objects, and the references to the map.
void osi_add_with_road(buffer *out, const osi_top_level *type, costep_bytes message,
                       costep_bytes source);

#endif
