// Moving between coordinate frames, with OSI's convention: yaw about z, then pitch, then roll.
#ifndef COSTEP_EXAMPLES_POSE_H
#define COSTEP_EXAMPLES_POSE_H

#include "osi.h"

#include <math.h>

// The axes of a frame, as its parent sees them.
typedef struct axes {
  vector x, y, z;
} axes;

static inline vector plus(vector a, vector b) {
  return (vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vector minus(vector a, vector b) {
  return (vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vector scaled(vector a, double factor) {
  return (vector){a.x * factor, a.y * factor, a.z * factor};
}

static inline double dot(vector a, vector b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline axes axes_from_angles(angles turn) {
  vector ahead = {cos(turn.yaw), sin(turn.yaw), 0};
  vector left = {-ahead.y, ahead.x, 0};
  vector up = {0, 0, 1};
  vector pitched_up = plus(scaled(up, cos(turn.pitch)), scaled(ahead, sin(turn.pitch)));
  return (axes){
      minus(scaled(ahead, cos(turn.pitch)), scaled(up, sin(turn.pitch))),
      plus(scaled(left, cos(turn.roll)), scaled(pitched_up, sin(turn.roll))),
      minus(scaled(pitched_up, cos(turn.roll)), scaled(left, sin(turn.roll))),
  };
}

static inline angles angles_from_axes(axes frame) {
  return (angles){
      .roll = atan2(frame.y.z, frame.z.z),
      .pitch = atan2(-frame.x.z, hypot(frame.x.x, frame.x.y)),
      .yaw = atan2(frame.x.y, frame.x.x),
  };
}

static inline vector to_parent(axes frame, vector a) {
  return plus(plus(scaled(frame.x, a.x), scaled(frame.y, a.y)), scaled(frame.z, a.z));
}

static inline vector from_parent(axes frame, vector a) {
  return (vector){dot(frame.x, a), dot(frame.y, a), dot(frame.z, a)};
}

static inline axes axes_to_parent(axes frame, axes a) {
  return (axes){to_parent(frame, a.x), to_parent(frame, a.y), to_parent(frame, a.z)};
}

static inline axes axes_from_parent(axes frame, axes a) {
  return (axes){from_parent(frame, a.x), from_parent(frame, a.y), from_parent(frame, a.z)};
}

#endif
