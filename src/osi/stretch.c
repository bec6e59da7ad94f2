#include "osi/stretch.h"

#include "osi/file_kind.h"

enum {
  SMALLEST_SHARE = 4 << 20,
  BLOCK_SIZE = 256 << 10,
  // A system call costs as much as copying about this much. Smaller frames are read in blocks.
  SMALLEST_HOP = 2 << 10,
  LARGEST_FRAME = 16 << 20,  // Each thread holds one.
};

size_t osi_divide(const costep_trace *trace, size_t most, osi_stretch *stretches) {
  const input *in = &trace->in;
  if (trace->format != COSTEP_TRACE_OSI || in->size == INPUT_UNKNOWN_SIZE ||
      trace->options.salvage || trace->from_ns != INT64_MIN || trace->to_ns != INT64_MAX ||
      trace->sought_ns != INT64_MIN) {
    return 0;
  }
  uint64_t start = input_position(in);
  uint64_t left = in->size - start;
  size_t shares = left / SMALLEST_SHARE < most ? (size_t)(left / SMALLEST_SHARE) : most;
  for (size_t i = 1; i < shares; i++) {
    stretches[i - 1] = (osi_stretch){.in = in,
                                     .type = trace->stream.type,
                                     .from = start + left / shares * i,
                                     .until = start + left / shares * (i + 1),
                                     .offset = start};
  }
  return shares > 0 ? shares - 1 : 0;
}

// Makes the block hold the next `size` bytes. If it has to read, it reads `ahead` more.
static bool have(osi_stretch *stretch, size_t size, size_t ahead) {
  if (stretch->taken + size <= stretch->block.size) {
    return true;
  }
  stretch->taken = 0;
  return input_read_at(stretch->in, stretch->offset, size + ahead, &stretch->block, NULL) ==
             COSTEP_OK &&
         size <= stretch->block.size;
}

static void move_over(osi_stretch *stretch, size_t size) {
  stretch->offset += OSI_LENGTH_SIZE + size;
  stretch->taken += OSI_LENGTH_SIZE + size;
}

void osi_stretch_start(osi_stretch *stretch) {
  for (size_t size = SMALLEST_HOP; stretch->offset < stretch->from; move_over(stretch, size)) {
    if (!have(stretch, OSI_LENGTH_SIZE, size < SMALLEST_HOP ? BLOCK_SIZE : 0)) {
      stretch->until = 0;
      break;
    }
    size = load_u32(stretch->block.data + stretch->taken);
  }
  stretch->from = stretch->offset;
}

// Empty messages may be a run of zeros, of which the trace warns.
bool osi_stretch_peek(osi_stretch *stretch, costep_frame *frame) {
  if (stretch->offset >= stretch->until || !have(stretch, OSI_LENGTH_SIZE, BLOCK_SIZE)) {
    return false;
  }
  size_t size = load_u32(stretch->block.data + stretch->taken);
  if (size == 0 || size > LARGEST_FRAME || !have(stretch, OSI_LENGTH_SIZE + size, BLOCK_SIZE)) {
    return false;
  }
  costep_bytes message = {stretch->block.data + stretch->taken + OSI_LENGTH_SIZE, size};
  osi_stamp stamp = osi_stamp_of(stretch->type, message);
  *frame = (costep_frame){.data = message, .time_ns = stamp.time_ns, .has_time = stamp.has_time};
  return osi_looks_whole(stretch->type, NULL, message, &stamp);
}

void osi_stretch_pass(osi_stretch *stretch, const costep_frame *frame) {
  move_over(stretch, frame->data.size);
}

costep_status osi_stretch_hand_over(const osi_stretch *stretch, costep_trace *trace, uint64_t count,
                                    costep_error *err) {
  trace->stream.frame_count += count;
  trace->stream.follows_content |= count > 0;
  return input_seek(&trace->in, stretch->offset, err);
}
