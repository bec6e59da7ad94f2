#include "signal/funnel.h"

#include <float.h>
#include <math.h>

double curve_between(curve_point from, curve_point to, double time_s) {
  if (time_s >= to.time_s) {
    return to.value;
  }
  if (time_s <= from.time_s || from.value == to.value || isinf(from.value)) {
    return from.value;
  }
  return from.value + (time_s - from.time_s) / (to.time_s - from.time_s) * (to.value - from.value);
}

static size_t queue_length(const point_queue *queue) {
  return queue->points.size / sizeof(curve_point) - queue->dropped;
}

static curve_point queue_at(const point_queue *queue, size_t index) {
  return ((const curve_point *)queue->points.data)[queue->dropped + index];
}

static curve_point queue_last(const point_queue *queue) {
  return queue_at(queue, queue_length(queue) - 1);
}

static void queue_drop_first(point_queue *queue) {
  enum { WORTH_MOVING = 16 };
  if (++queue->dropped >= WORTH_MOVING && queue->dropped >= queue_length(queue)) {
    queue->points.size = queue_length(queue) * sizeof(curve_point);
    memmove(queue->points.data, queue->points.data + queue->dropped * sizeof(curve_point),
            queue->points.size);
    queue->dropped = 0;
  }
}

double funnel_reach_at(const funnel *shape, double time_s) {
  return shape->tolerances.time_s + 4 * DBL_EPSILON * fabs(time_s);
}

// The corner of a point's box on one side: -1 is below and 1 is above.
static curve_point corner(const funnel *shape, curve_point point, double side) {
  if (isfinite(point.value)) {
    point.value += side * fmax(shape->tolerances.atol, shape->tolerances.rtol * fabs(point.value));
  }
  return point;
}

bool funnel_wants_more(const funnel *shape, double time_s) {
  return queue_length(&shape->curve) == 0 ||
         queue_last(&shape->curve).time_s <= time_s + funnel_reach_at(shape, time_s);
}

costep_status funnel_add(funnel *shape, curve_point point, costep_error *err) {
  buffer_add(&shape->curve.points, &point, sizeof point);
  return buffer_status(&shape->curve.points, err);
}

void funnel_straighten(funnel *shape) {
  const double least_bend = 1e-10;  // In value per length of the time axis.
  curve_point *points = (curve_point *)shape->curve.points.data;
  size_t count = queue_length(&shape->curve);
  if (count < 3) {
    return;
  }
  double axis_s = fmax(fabs(points[0].time_s), fabs(points[count - 1].time_s));
  double slope_before = NAN;
  size_t kept = 0;
  for (size_t i = 0; i + 1 < count; i++) {
    double slope = (points[i + 1].value - points[i].value) /
                   (points[i + 1].time_s / axis_s - points[i].time_s / axis_s);
    points[kept] = points[i];
    kept += !(fabs(slope - slope_before) < least_bend);
    slope_before = slope;
  }
  points[kept++] = points[count - 1];
  shape->curve.points.size = kept * sizeof *points;
}

// A corner that a later one outdoes can never again be the extreme, so the first is the extreme.
static void enter(point_queue *extremes, curve_point point, double side) {
  while (queue_length(extremes) > 0 && side * queue_last(extremes).value <= side * point.value) {
    extremes->points.size -= sizeof point;
  }
  buffer_add(&extremes->points, &point, sizeof point);
}

static void leave(point_queue *extremes, double from_s) {
  while (queue_length(extremes) > 0 && queue_at(extremes, 0).time_s < from_s) {
    queue_drop_first(extremes);
  }
}

void funnel_skip_to(funnel *shape, double time_s) {
  point_queue *curve = &shape->curve;
  double reach_s = funnel_reach_at(shape, time_s);
  while (shape->entered < queue_length(curve) &&
         queue_at(curve, shape->entered).time_s <= time_s + reach_s) {
    curve_point point = queue_at(curve, shape->entered++);
    enter(&shape->lows, corner(shape, point, -1), -1);
    enter(&shape->highs, corner(shape, point, 1), 1);
  }
  while (shape->passed < shape->entered && queue_at(curve, shape->passed).time_s < time_s) {
    shape->passed++;
  }
  while (shape->passed > 1 && queue_at(curve, 1).time_s < time_s - reach_s) {
    queue_drop_first(curve);
    shape->entered--;
    shape->passed--;
  }
  leave(&shape->lows, time_s - reach_s);
  leave(&shape->highs, time_s - reach_s);
}

// The path of the corners on one side, or of the centre for 0, on its way to the point `next`.
static double path_at(const funnel *shape, size_t next, double side, double time_s) {
  size_t last = queue_length(&shape->curve) - 1;
  curve_point from = queue_at(&shape->curve, next > 0 ? next - 1 : 0);
  curve_point to = queue_at(&shape->curve, next < last ? next : last);
  return curve_between(corner(shape, from, side), corner(shape, to, side), time_s);
}

// The path is straight between points, so its extreme is at one of them or at an edge of the box.
static double bound(const funnel *shape, const point_queue *extremes, double side, double time_s) {
  double width_s = shape->tolerances.time_s;
  double extreme = fmax(side * path_at(shape, shape->passed > 0, side, time_s - width_s),
                        side * path_at(shape, shape->entered, side, time_s + width_s));
  if (queue_length(extremes) > 0) {
    extreme = fmax(extreme, side * queue_at(extremes, 0).value);
  }
  return side * extreme;
}

costep_status funnel_section_at(funnel *shape, double time_s, funnel_section *section,
                                costep_error *err) {
  funnel_skip_to(shape, time_s);
  *section = (funnel_section){.lower = bound(shape, &shape->lows, -1, time_s),
                              .reference = path_at(shape, shape->passed, 0, time_s),
                              .upper = bound(shape, &shape->highs, 1, time_s)};
  TRY(buffer_status(&shape->lows.points, err));
  return buffer_status(&shape->highs.points, err);
}

double funnel_excess(const funnel_section *section, double value) {
  return value < section->lower   ? section->lower - value
         : value > section->upper ? value - section->upper
                                  : 0;
}

size_t funnel_memory(const funnel *shape) {
  return shape->curve.points.capacity + shape->lows.points.capacity + shape->highs.points.capacity;
}

void funnel_free(funnel *shape) {
  buffer_free(&shape->curve.points);
  buffer_free(&shape->lows.points);
  buffer_free(&shape->highs.points);
}
