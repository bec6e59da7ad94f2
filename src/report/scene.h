// The OSI frames of a page, in memory that does not grow with the length of a trace.
//
// Messages stay bytes, and the page decodes them. What stands still, such as the road, is kept only
// when it changes. When the rest outgrows its room, the largest channel loses every other frame.
#ifndef COSTEP_REPORT_SCENE_H
#define COSTEP_REPORT_SCENE_H

#include <costep/message.h>
#include <costep/trace.h>

#include "base/arena.h"
#include "base/buffer.h"

enum { MOST_REELS = 1000 };

typedef struct reel reel;  // The frames of one channel.

// A zeroed scene is empty.
typedef struct scene {
  reel **reels;
  size_t reel_count;
  size_t size;  // Of all frames that are kept.
  size_t held;  // For the latest message of each channel.
  bool is_out_of_memory;
  costep_schema *schema;
  arena memory;
} scene;

// For a channel that `is_osi`.
costep_status scene_start_reel(scene *all, const char *source, const costep_channel *channel,
                               reel **started, costep_error *err);

costep_status scene_add_frame(scene *all, reel *to, const costep_frame *frame, costep_error *err);

// Takes only what stands still, from a frame that comes before those to be shown.
costep_status scene_add_surroundings(scene *all, reel *to, const costep_frame *frame,
                                     costep_error *err);

// Keeps the last frame too.
costep_status scene_end_reel(scene *all, reel *ended, costep_error *err);

// Puts the members "schema" and "channels", thinning until `out` is at most `limit` bytes long.
costep_status scene_put(scene *all, buffer *out, size_t limit, costep_error *err);

void scene_free(scene *all);

#endif
