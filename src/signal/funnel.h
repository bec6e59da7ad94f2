// The funnel around a reference curve: all that a box covers as its centre slides along the curve.
//
// The box reaches `time_s` to either side. At each point of the reference it reaches up and down by
// the larger of `atol` and `rtol` times the value, and between points its corners move in straight
// lines. A funnel is a stream: it keeps only the points that a later question can need.
//
//   while (funnel_wants_more(&shape, time_s) && ...) { TRY(funnel_add(&shape, point, err)); }
//   TRY(funnel_section_at(&shape, time_s, &section, err));
#ifndef COSTEP_SIGNAL_FUNNEL_H
#define COSTEP_SIGNAL_FUNNEL_H

#include <costep/compare.h>

#include "base/buffer.h"

typedef struct curve_point {
  double time_s;
  double value;
} curve_point;

// The value at `time_s` on the straight line between two points. Outside them, the nearer holds.
double curve_between(curve_point from, curve_point to, double time_s);

typedef struct point_queue {
  buffer points;
  size_t dropped;
} point_queue;

// Start with only `tolerances` set.
typedef struct funnel {
  costep_tolerances tolerances;
  point_queue curve;  // From the last point before the box on.
  size_t entered;     // How many of those the box has reached.
  size_t passed;      // How many of those its centre has reached.
  point_queue lows;   // Of the points in the box, those that may yet be the lowest.
  point_queue highs;
} funnel;

typedef struct funnel_section {
  double lower;
  double reference;
  double upper;
} funnel_section;

// The tolerance in time, and a few bits more, so that rounding does not decide about a jump.
double funnel_reach_at(const funnel *shape, double time_s);

// Whether the section at this time depends on points that have not been added.
bool funnel_wants_more(const funnel *shape, double time_s);

// Times must not go back. Two points with one time make a jump.
costep_status funnel_add(funnel *shape, curve_point point, costep_error *err);

// Drops the points inside straight stretches, as pyfunnel does. That widens the funnel a little
// where such a stretch passes from `atol` to `rtol`. It is for a whole curve, before any section.
void funnel_straighten(funnel *shape);

// Drops what no section from this time on needs.
void funnel_skip_to(funnel *shape, double time_s);

size_t funnel_memory(const funnel *shape);

// Needs a point to have been added. Times must not go back.
costep_status funnel_section_at(funnel *shape, double time_s, funnel_section *section,
                                costep_error *err);

// How far a value lies outside the section, or 0.
double funnel_excess(const funnel_section *section, double value);

void funnel_free(funnel *shape);

#endif
