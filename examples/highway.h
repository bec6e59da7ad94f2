// An endless straight highway along x, with a host vehicle and traffic around it. The scene is a
// function of time alone, so any step size shows the same drive.
#ifndef COSTEP_EXAMPLES_HIGHWAY_H
#define COSTEP_EXAMPLES_HIGHWAY_H

#include "scene.h"

typedef struct highway {
  int32_t lanes;     // The host drives in the middle one, and lanes to its left are faster.
  int32_t vehicles;  // Besides the host.
  double speed;      // Of the host, in m/s.
  osi tools;
} highway;

// Needs highway_close even if it fails.
costep_status highway_open(highway *road, costep_error *err);
void highway_close(highway *road);

// The message belongs to `road`, and lasts until the next call.
costep_status highway_ground_truth(highway *road, double time_s, costep_bytes *message,
                                   costep_error *err);
costep_status highway_sensor_view(highway *road, double time_s, costep_bytes *message,
                                  costep_error *err);

#endif
