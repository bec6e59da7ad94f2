// Vehicles on straight lanes along x, and their spelling in OSI.
#ifndef COSTEP_EXAMPLES_SCENE_H
#define COSTEP_EXAMPLES_SCENE_H

#include "osi.h"

#define LANE_WIDTH_M 3.5

enum { HOST_ID = 2, FIRST_VEHICLE_ID = 1000, BODY_COUNT = 4 };

typedef struct body {
  const char *class_name;
  double length_m, width_m, height_m;
} body;

// A medium car, a van, a compact car and a truck.
extern const body bodies[BODY_COUNT];

typedef struct vehicle {
  int64_t id;
  int lane;
  const body *body;  // NULL if it is not in the scene.
  vector position, velocity, acceleration;
  angles orientation;
} vehicle;

// The points of each lane and line.
typedef struct points {
  double first_m, spacing_m;
  int count;
} points;

typedef struct scene {
  double time_s;
  int lanes;
  points along;
  vehicle host;
  int vehicles;  // Besides the host.
  vehicle (*place)(const void *context, int number, double time_s);
  const void *context;
} scene;

// Needs osi_close even if it fails.
costep_status scene_open_tools(osi *tools, costep_error *err);

// The message belongs to `tools`, and lasts until the next call.
costep_status scene_ground_truth(osi *tools, const scene *shown, costep_bytes *message,
                                 costep_error *err);
costep_status scene_sensor_view(osi *tools, const scene *shown, costep_bytes *message,
                                costep_error *err);

#endif
