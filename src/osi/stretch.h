// Reading a long .osi file in several stretches at once, each on a thread of its own.
//
// A stretch takes only what is plainly sound, and stops at anything else. Its trace then reads on
// from there, and so is still the one to report damage and the end.
#ifndef COSTEP_OSI_STRETCH_H
#define COSTEP_OSI_STRETCH_H

#include "osi/trace.h"

// The frames that start from the offset `from` on, and before `until`. That a frame starts at
// `from` is a guess, which holds if the trace comes to that very offset.
typedef struct osi_stretch {
  const input *in;
  const osi_top_level *type;
  uint64_t from;
  uint64_t until;
  uint64_t offset;  // Of the next frame.
  buffer block;
  size_t taken;
} osi_stretch;

// Divides the rest of the trace into at most `most` shares. The first is left to the trace itself.
// Returns how many stretches follow that, which is 0 for a short trace or one of another kind.
size_t osi_divide(const costep_trace *trace, size_t most, osi_stretch *stretches);

// Shows the next frame, until osi_stretch_pass moves over it. Returns false where it stops.
bool osi_stretch_peek(osi_stretch *stretch, costep_frame *frame);
void osi_stretch_pass(osi_stretch *stretch, const costep_frame *frame);

// Moves the trace over `count` frames, to where the stretch has stopped.
costep_status osi_stretch_hand_over(const osi_stretch *stretch, costep_trace *trace, uint64_t count,
                                    costep_error *err);

#endif
