#include "proto/outline.h"

enum { WORD_SIZE = sizeof(uint64_t), EVERY_BIT = 0xFF, GOES_ON_BIT = 0x80 };

// Makes these bits of each byte part of the outline. Returns false if there is no room for them.
static bool note(proto_outline *outline, costep_bytes message, const uint8_t *from,
                 const uint8_t *to, uint64_t bits) {
  for (; from < to; from++) {
    size_t offset = (size_t)(from - message.data);
    size_t count = outline->word_count;
    if (count == 0 || offset - outline->words[count - 1].offset >= WORD_SIZE) {
      if (count == PROTO_OUTLINE_WORDS) {
        return false;
      }
      size_t start = offset < message.size - WORD_SIZE ? offset : message.size - WORD_SIZE;
      outline->words[outline->word_count++] =
          (proto_outline_word){.offset = start, .bits = load_u64(message.data + start)};
    }
    proto_outline_word *word = &outline->words[outline->word_count - 1];
    word->mask |= bits << 8 * (offset - word->offset);
  }
  return true;
}

// Notes every field of `*inner`, and replaces it with the content of the one that is wanted.
static bool learn_step(proto_outline *outline, costep_bytes message, const proto_field *field,
                       costep_bytes *inner) {
  size_t count = 0;
  wire_reader reader = wire_open(*inner);
  const uint8_t *start = reader.at;
  for (wire_field stored; wire_next(&reader, &stored); start = reader.at) {
    uint64_t tag = 0;
    const uint8_t *value = wire_read_varint(start, reader.end, &tag);
    const uint8_t *head_end = stored.type == WIRE_LENGTH ? stored.bytes.data : value;
    if (stored.type == WIRE_GROUP || !note(outline, message, start, head_end, EVERY_BIT) ||
        (stored.type == WIRE_VARINT && !note(outline, message, value, reader.at, GOES_ON_BIT))) {
      return false;
    }
    if (stored.number == field->number && stored.type == field->wire) {
      outline->value_offset = (size_t)(value - message.data);
      *inner = stored.bytes;
      count++;
    }
  }
  return count == 1 && wire_is_done(&reader);
}

void proto_outline_learn(proto_outline *outline, costep_bytes message, const proto_step *steps,
                         size_t step_count) {
  outline->word_count = 0;
  bool is_plain = message.size >= WORD_SIZE;
  costep_bytes inner = message;
  for (size_t i = 0; i < step_count && is_plain; i++) {
    const proto_field *field = steps[i].field;
    is_plain = !field->is_repeated && !field->oneof && learn_step(outline, message, field, &inner);
  }
  outline->size = is_plain ? message.size : 0;
}
