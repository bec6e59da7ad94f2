// One channel of a trace as a model. Its output is the latest frame that is due.
#ifndef COSTEP_SYSTEM_TRACE_PLAYER_H
#define COSTEP_SYSTEM_TRACE_PLAYER_H

#include <costep/trace.h>

#include "model/model.h"

// Stamps are often a nanosecond short, because models truncate. Times this near count as one.
enum { FRAME_TOLERANCE_NS = 1000 };

// The time between frames when neither the trace nor a model tells.
#define FALLBACK_FRAME_S 0.02

enum {
  PLAYER_FRAME,    // The port with the frame as it is,
  PLAYER_WRAPPED,  // and with a GroundTruth frame inside a SensorView.
};

// Takes the trace over, even if this fails, and reads the first frame.
costep_status trace_player_new(costep_trace *trace, const char *path, size_t channel,
                               const costep_observer *observer, model **result, costep_error *err);

// Before it starts: the frame that it will show first.
costep_bytes trace_player_first_frame(const model *player);

// Before it starts: drops the frames that are earlier than this.
costep_status trace_player_skip_to(model *player, int64_t time_ns, costep_error *err);

double trace_player_progress(const model *player);

static inline bool plays_frames(const model *any) {
  return any->frame_ns != NO_FRAME || any->next_frame_ns != NO_FRAME;
}

#endif
