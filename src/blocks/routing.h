// CDL.Routing. Only the extractors do any work: the others are wiring, and leave no trace.
#ifndef COSTEP_BLOCKS_ROUTING_H
#define COSTEP_BLOCKS_ROUTING_H

#include "logical.h"

// The first input is the index, which counts from 1. One that is out of range is clamped.
static inline void route_extractor(block *b) {
  struct assertion *self = b->self;
  int32_t index = integer_input(b, 0);
  int32_t last = (int32_t)b->input_count - 1;
  block_require(b, last > 0, "nin must be at least 1");
  self->alarm.integer = index < 1 || index > last;
  *b->y = b->cells[b->inputs[index > last || last == 0 ? last : index < 1 ? 1 : index]];
}

#endif
