// Remembers where a path has led, to spare the walk in messages that are laid out alike.
//
// A walk looks only at tags, lengths and the ends of varints. If a message agrees in its size and
// in all those bits with one that was walked, its walk would end at the same place. Checking that
// is quicker than walking, since no load has to wait for the one before.
#ifndef COSTEP_PROTO_OUTLINE_H
#define COSTEP_PROTO_OUTLINE_H

#include "proto/path.h"

enum { PROTO_OUTLINE_COUNT = 31, PROTO_OUTLINE_WORDS = 32, PROTO_MISSES_PER_LESSON = 32 };

typedef struct proto_outline_word {
  size_t offset;
  uint64_t mask;
  uint64_t bits;
} proto_outline_word;

typedef struct proto_outline {
  size_t size;  // Of the message. 0 if nothing is known.
  size_t word_count;
  size_t value_offset;  // Of what follows the field's tag.
  proto_outline_word words[PROTO_OUTLINE_WORDS];
} proto_outline;

// For one run of steps. A zeroed one knows nothing.
typedef struct proto_outlines {
  size_t misses;
  proto_outline by_size[PROTO_OUTLINE_COUNT];
} proto_outlines;

// Learns only the plain case: each step finds its field exactly once, in a message that is whole.
void proto_outline_learn(proto_outline *outline, costep_bytes message, const proto_step *steps,
                         size_t step_count);

static inline bool proto_outline_fits(const proto_outline *outline, costep_bytes message) {
  if (outline->size != message.size || outline->size == 0) {
    return false;
  }
  uint64_t differences = 0;
  for (const proto_outline_word *word = outline->words; word < outline->words + outline->word_count;
       word++) {
    differences |= (load_u64(message.data + word->offset) ^ word->bits) & word->mask;
  }
  return differences == 0;
}

// Stores the value that the steps lead to, or returns false if the message has to be walked. Few
// misses are learnt from, so that messages which are never alike cost little more than their walks.
static inline bool proto_outlines_find(proto_outlines *known, costep_bytes message,
                                       const proto_step *steps, size_t step_count,
                                       wire_field *found) {
  proto_outline *outline = &known->by_size[message.size % PROTO_OUTLINE_COUNT];
  if (proto_outline_fits(outline, message)) {
    found->number = steps[step_count - 1].field->number;
    found->type = steps[step_count - 1].field->wire;
    return wire_read_value(message.data + outline->value_offset, message.data + message.size,
                           found);
  }
  if (known->misses++ % PROTO_MISSES_PER_LESSON == 0) {
    proto_outline_learn(outline, message, steps, step_count);
  }
  return false;
}

#endif
