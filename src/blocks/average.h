// CDL.Reals.MovingAverage: the integral of the input, less what that was one window ago.
//
// The past of the integral is a list of points, with cubics between them. Its length is fixed. If a
// window holds more points than that, those that say the least are dropped.
#ifndef COSTEP_BLOCKS_AVERAGE_H
#define COSTEP_BLOCKS_AVERAGE_H

#include "block.h"

typedef struct past_point {
  cell time_s, integral, slope_before, slope_after;
} past_point;

struct moving_average {
  cell window_s, capacity;
  block_state recent;  // The integral since the newest point. Keeping it small keeps it exact.
  cell start_s, is_full, slope_before, scanned_mean, count;
  past_point past[];
};

static inline double past_between(const past_point *from, const past_point *to, double time_s) {
  double width_s = to->time_s.real - from->time_s.real;
  double elapsed_s = time_s - from->time_s.real;
  double share = elapsed_s / width_s;
  double mean = (to->integral.real - from->integral.real) / width_s;
  double bend =
      (1 - share) * (from->slope_after.real - mean) - share * (to->slope_before.real - mean);
  return from->integral.real + elapsed_s * (mean + (1 - share) * bend);
}

// The last point that is not after the time, or else the first.
static inline int32_t past_find(const struct moving_average *self, double time_s) {
  int32_t low = 0;
  for (int32_t high = self->count.integer; high - low > 1;) {
    int32_t middle = low + (high - low) / 2;
    *(self->past[middle].time_s.real <= time_s ? &low : &high) = middle;
  }
  return low;
}

// About how far the integral would be off without the point.
static inline double past_worth(const past_point *before, const past_point *point) {
  const past_point *after = point + 1;
  double jump = fabs(point->slope_after.real - point->slope_before.real);
  return fabs(past_between(before, after, point->time_s.real) - point->integral.real) +
         jump * (after->time_s.real - before->time_s.real) / 8;
}

static inline void past_thin_out(struct moving_average *self) {
  past_point *past = self->past;
  int32_t last = self->count.integer - 1;
  double total = 0;
  for (int32_t i = 1; i < last; i++) {
    total += past_worth(&past[i - 1], &past[i]);
  }
  double bar = 1.001 * total / (last - 1);
  int32_t kept = 1;
  for (int32_t i = 1; i <= last; i++) {
    i += i < last && !(past_worth(&past[kept - 1], &past[i]) > bar);
    past[kept++] = past[i];
  }
  self->count.integer = kept;
}

static inline void past_make_room(struct moving_average *self, double time_s) {
  int32_t first = past_find(self, time_s - self->window_s.real);
  double origin = self->past[first].integral.real;
  self->count.integer -= first;
  for (int32_t i = 0; i < self->count.integer; i++) {
    self->past[i] = self->past[first + i];
    self->past[i].integral.real -= origin;
  }
  if (first <= self->capacity.integer / 8) {
    past_thin_out(self);
  }
}

static inline past_point past_present(const block *b, const struct moving_average *self) {
  double integral = self->past[self->count.integer - 1].integral.real + self->recent.value.real;
  past_point present = {{b->time_s}, {integral}, self->slope_before, self->recent.rate};
  return present;
}

static inline void past_add_present(const block *b, struct moving_average *self) {
  past_point *newest = &self->past[self->count.integer - 1];
  if (newest->time_s.real >= b->time_s) {
    newest->slope_after = self->recent.rate;
    return;
  }
  if (self->count.integer == self->capacity.integer) {
    past_make_room(self, b->time_s);
  }
  past_point present = past_present(b, self);
  self->past[self->count.integer++] = present;
  self->recent.value.real = 0;
}

static inline void average_start(block *b, struct moving_average *self) {
  block_require(b, self->window_s.real > 0, "delta must be greater than 0");
  if (is_starting(b)) {
    self->start_s.real = self->past[0].time_s.real = b->time_s;
    self->count.integer = 1;
  }
}

static inline double average_now(block *b, struct moving_average *self) {
  if (!is_flowing(b)) {
    self->is_full.integer = is_due(b, self->start_s.real + self->window_s.real);
  }
  past_point present = past_present(b, self);
  double from_s = b->time_s - self->window_s.real;
  const past_point *from = &self->past[past_find(self, from_s)];
  const past_point *to = from + 1 < self->past + self->count.integer ? from + 1 : &present;
  double before = from_s > from->time_s.real ? past_between(from, to, from_s) : from->integral.real;
  // Until the window is full the library divides by a millisecond more, and so starts from 0.
  double width_s =
      self->is_full.integer ? self->window_s.real : b->time_s - self->start_s.real + 1e-3;
  double mean = (present.integral.real - before) / width_s;
  if (is_flowing(b)) {
    self->recent.weight.real = 1 / (width_s * (1 + fabs(mean)));
  }
  return mean;
}

static inline void real_moving_average(block *b) {
  struct moving_average *self = b->self;
  average_start(b, self);
  b->y->real = b->is_scanned ? self->scanned_mean.real : average_now(b, self);
}

// In a scan, the input stands for all the time since the scan before.
static inline void real_moving_average_update(block *b) {
  struct moving_average *self = b->self;
  average_start(b, self);
  state_move(b, &self->recent, real_input(b, 0));
  if (b->lead_s > 0) {
    self->slope_before = self->recent.rate;
  }
  if (b->is_scanned) {
    self->past[self->count.integer - 1].slope_after = self->recent.rate;
    past_add_present(b, self);
    self->scanned_mean.real = average_now(b, self);
  } else if (b->phase == BLOCK_DEPART) {
    past_add_present(b, self);
  }
}

#endif
