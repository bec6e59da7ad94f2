#include "system/trace_player.h"

#include <math.h>

#include "base/number.h"
#include "base/observer.h"
#include "osmp/messages.h"

#define LATEST_NS (INT64_MAX / 2)  // So that the difference of two stamps fits.

typedef struct trace_player {
  model model;
  costep_trace *trace;
  const costep_observer *observer;
  port ports[2];
  value values[2];
  costep_bytes next_frame;
  buffer wrapped;
  int64_t usual_step_ns;
  bool steps_by_frame;
  bool has_warned;
} trace_player;

// A frame without a time comes one usual step after the one before.
static costep_status look_ahead(trace_player *self, costep_error *err) {
  model *base = &self->model;
  int64_t before_ns = base->next_frame_ns;
  costep_frame frame = {0};
  costep_status status = costep_trace_next(self->trace, &frame, err);
  base->next_frame_ns = NO_FRAME;
  if (status != COSTEP_OK) {
    return status == COSTEP_END ? COSTEP_OK : status;
  }
  int64_t time_ns = frame.has_time          ? frame.time_ns
                    : before_ns == NO_FRAME ? 0
                                            : before_ns + self->usual_step_ns;
  base->next_frame_ns = time_ns > LATEST_NS    ? LATEST_NS
                        : time_ns < -LATEST_NS ? -LATEST_NS
                                               : time_ns;
  self->next_frame = frame.data;
  if (before_ns != NO_FRAME && base->next_frame_ns <= before_ns && !self->has_warned) {
    observer_warn(self->observer, "%s: time does not advance after %s s; frames keep their order",
                  base->name, number_text(instant_of_ns(before_ns).s).text);
    self->has_warned = true;
  }
  return COSTEP_OK;
}

static costep_status play_until(trace_player *self, int64_t due_ns, costep_error *err) {
  model *base = &self->model;
  bool has_moved = false;
  while (base->next_frame_ns != NO_FRAME && base->next_frame_ns - FRAME_TOLERANCE_NS <= due_ns &&
         !(has_moved && self->steps_by_frame)) {
    base->frame_ns = base->next_frame_ns;
    self->values[PLAYER_FRAME].bytes = self->next_frame;
    has_moved = true;
    TRY(look_ahead(self, err));
  }
  self->ports[PLAYER_FRAME].deliveries += has_moved;
  self->ports[PLAYER_WRAPPED].deliveries += has_moved;
  if (!has_moved || !self->ports[PLAYER_WRAPPED].is_watched) {
    return COSTEP_OK;
  }
  buffer_clear(&self->wrapped);
  osmp_wrap_ground_truth(&self->wrapped, self->values[PLAYER_FRAME].bytes,
                         self->ports[PLAYER_FRAME].osi_version);
  self->values[PLAYER_WRAPPED].bytes = buffer_bytes(&self->wrapped);
  return buffer_status(&self->wrapped, err);
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  (void)result;
  trace_player *self = (trace_player *)base;
  self->steps_by_frame = plan->steps_by_frame;
  if (plan->step_s > 0) {
    self->usual_step_ns = instant_of_seconds(fmin(plan->step_s, 1e9)).ns;
  }
  return play_until(self, plan->start.ns, err);
}

static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  (void)result;
  return play_until((trace_player *)base, time->frames_due_ns, err);
}

static void release(model *base) {
  trace_player *self = (trace_player *)base;
  costep_trace_close(self->trace);
  buffer_free(&self->wrapped);
}

costep_status trace_player_new(costep_trace *trace, const char *path, size_t channel,
                               const costep_observer *observer, model **result, costep_error *err) {
  static const model_methods methods = {.start = start, .step = step, .release = release};
  trace_player *self = model_new(sizeof *self, &methods, path);
  *result = self ? &self->model : NULL;
  if (!self) {
    costep_trace_close(trace);
    return costep_fail_memory(err);
  }
  self->trace = trace;
  self->observer = observer;
  self->usual_step_ns = instant_of_seconds(FALLBACK_FRAME_S).ns;

  const costep_channel *played = costep_trace_channel(trace, channel);
  const char *types[] = {played->is_osi ? played->type + strlen("osi3.") : NULL, "SensorView"};
  for (size_t i = 0; i < COUNT_OF(self->ports); i++) {
    self->ports[i] = (port){.name = played->topic,
                            .shape = {.type = VALUE_BINARY, .count = 1},
                            .role = PORT_OUTPUT,
                            .osi_type = types[i],
                            .osi_version = played->osi_version,
                            .is_message = true,
                            .values = &self->values[i]};
    TRY(model_add_port(&self->model, &self->ports[i], err));
  }
  if (costep_trace_channel_count(trace) > 1) {
    TRY(costep_trace_select(trace, &channel, 1, err));
  }
  TRY(look_ahead(self, err));
  return self->model.next_frame_ns != NO_FRAME
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED, "%s: '%s' holds no frame", path, played->topic);
}

costep_bytes trace_player_first_frame(const model *player) {
  return ((const trace_player *)player)->next_frame;
}

costep_status trace_player_skip_to(model *player, int64_t time_ns, costep_error *err) {
  while (player->next_frame_ns != NO_FRAME &&
         player->next_frame_ns + FRAME_TOLERANCE_NS < time_ns) {
    TRY(look_ahead((trace_player *)player, err));
  }
  return COSTEP_OK;
}

double trace_player_progress(const model *player) {
  return costep_trace_progress(((const trace_player *)player)->trace);
}
