#include "osi/stretch.h"

#include "osi/file_kind.h"

enum {
  SMALLEST_SHARE = 4 << 20,
  BLOCK_SIZE = 256 << 10,
  LARGEST_FRAME = 16 << 20,  // Each thread holds one.
  CONVINCING_FRAMES = 16,
  MOST_PEEKS = 1 << 16,
  HEAD_SIZE = OSI_LENGTH_SIZE + 1,
};

typedef struct search {
  const input *in;
  const proto_type *type;
  buffer block;
  buffer head;
  size_t peeks;
} search;

// A length, and then the tag of one of the type's sub-messages.
static inline bool may_start_frame(const search *self, const uint8_t *head) {
  uint8_t tag = head[OSI_LENGTH_SIZE];
  return tag % 8 == WIRE_LENGTH && load_u32(head) - 1 < LARGEST_FRAME &&
         proto_field_numbered(self->type, tag >> 3);
}

// Goes from length to length. A false start can join the true frames, so what counts is the end.
static uint64_t follow_frames(search *self, uint64_t offset) {
  for (int count = 1; self->peeks++ < MOST_PEEKS; count++) {
    if (input_read_at(self->in, offset, HEAD_SIZE, &self->head, NULL) != COSTEP_OK ||
        self->head.size < HEAD_SIZE || !may_start_frame(self, self->head.data)) {
      break;
    }
    if (count == CONVINCING_FRAMES) {
      return offset;
    }
    offset += OSI_LENGTH_SIZE + load_u32(self->head.data);
  }
  return 0;
}

// An offset soon after `from` at which a frame seems to start, or 0. The only way to be sure is to
// go through every length before it, which takes a good part of the time that threads save.
static uint64_t guess_frame(search *self, uint64_t from) {
  enum { PIECE_SIZE = 32 << 10 };
  uint64_t found = 0;
  for (uint64_t at = from; !found && at < from + LARGEST_FRAME; at += PIECE_SIZE) {
    if (input_read_at(self->in, at, PIECE_SIZE + HEAD_SIZE, &self->block, NULL) != COSTEP_OK) {
      break;
    }
    for (size_t i = 0; !found && i + HEAD_SIZE < self->block.size; i++) {
      found = may_start_frame(self, self->block.data + i) ? follow_frames(self, at + i) : 0;
    }
  }
  return found;
}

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
  search guesses = {.in = in, .type = trace->stream.descriptor};
  size_t count = 0;
  for (size_t i = 1; i < shares; i++) {
    uint64_t from = guess_frame(&guesses, start + left / shares * i);
    if (from > (count > 0 ? stretches[count - 1].from : start)) {
      stretches[count++] = (osi_stretch){
          .in = in, .type = trace->stream.type, .from = from, .until = in->size, .offset = from};
    }
  }
  for (size_t i = 1; i < count; i++) {
    stretches[i - 1].until = stretches[i].from;
  }
  buffer_free(&guesses.block);
  buffer_free(&guesses.head);
  return count;
}

// Makes the block hold the next `size` bytes.
static bool have(osi_stretch *stretch, size_t size) {
  if (stretch->taken + size <= stretch->block.size) {
    return true;
  }
  stretch->taken = 0;
  return input_read_at(stretch->in, stretch->offset, size + BLOCK_SIZE, &stretch->block, NULL) ==
             COSTEP_OK &&
         size <= stretch->block.size;
}

// Empty messages may be a run of zeros, of which the trace warns.
bool osi_stretch_peek(osi_stretch *stretch, costep_frame *frame) {
  if (stretch->offset >= stretch->until || !have(stretch, OSI_LENGTH_SIZE)) {
    return false;
  }
  size_t size = load_u32(stretch->block.data + stretch->taken);
  if (size == 0 || size > LARGEST_FRAME || !have(stretch, OSI_LENGTH_SIZE + size)) {
    return false;
  }
  costep_bytes message = {stretch->block.data + stretch->taken + OSI_LENGTH_SIZE, size};
  osi_stamp stamp = osi_stamp_of(stretch->type, message);
  *frame = (costep_frame){.data = message, .time_ns = stamp.time_ns, .has_time = stamp.has_time};
  return osi_looks_whole(stretch->type, NULL, message, &stamp);
}

void osi_stretch_pass(osi_stretch *stretch, const costep_frame *frame) {
  stretch->offset += OSI_LENGTH_SIZE + frame->data.size;
  stretch->taken += OSI_LENGTH_SIZE + frame->data.size;
}

costep_status osi_stretch_hand_over(const osi_stretch *stretch, costep_trace *trace, uint64_t count,
                                    costep_error *err) {
  trace->stream.frame_count += count;
  trace->stream.empty_count = count > 0 ? 0 : trace->stream.empty_count;
  return input_seek(&trace->in, stretch->offset, err);
}
