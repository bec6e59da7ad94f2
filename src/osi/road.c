#include "osi/road.h"

#include "proto/wire.h"

// Sets of GroundTruth's fields, by number.
enum {
  ROAD_FIELDS = 1 << 9 | 1 << 10 | 1 << 17 | 1 << 18 | 1 << 19,
  SCENERY_FIELDS = 1 << 4 | 1 << 6 | 1 << 8,
  MAP_FIELDS = 1 << 13 | 1 << 14 | 1 << 15 | 1 << 16 | 1 << 20,
};

static uint32_t bit_of(const wire_field *field) {
  return field->number < 32 ? 1U << field->number : 0;
}

static uint32_t fields_of(costep_bytes ground_truth) {
  uint32_t present = 0;
  wire_reader reader = wire_open(ground_truth);
  for (wire_field field; wire_next(&reader, &field);) {
    present |= bit_of(&field);
  }
  return present;
}

static costep_bytes ground_truth_of(const osi_top_level *type, costep_bytes message) {
  wire_field inner = {.bytes = message};
  if (type->ground_truth_field) {
    wire_find(message, type->ground_truth_field, WIRE_LENGTH, &inner);
  }
  return inner.bytes;
}

bool osi_can_have_road(const osi_top_level *type) {
  return type && (type == &osi_top_levels[OSI_GROUND_TRUTH] || type->ground_truth_field);
}

bool osi_has_road(const osi_top_level *type, costep_bytes message) {
  return (fields_of(ground_truth_of(type, message)) & ROAD_FIELDS) != 0;
}

// Copies the fields with a number below `limit` off the front, or of them those in a set.
static void copy_fields(buffer *out, wire_reader *reader, uint32_t limit, const uint32_t *set) {
  wire_reader ahead = *reader;
  for (wire_field field; wire_next(&ahead, &field) && field.number < limit; *reader = ahead) {
    buffer_add(out, reader->at,
               !set || (*set & bit_of(&field)) ? (size_t)(ahead.at - reader->at) : 0);
  }
}

// In the order of their numbers, as protobuf would write them.
static void merge_ground_truths(buffer *out, costep_bytes own, costep_bytes source) {
  uint32_t missing = (ROAD_FIELDS | SCENERY_FIELDS | MAP_FIELDS) & ~fields_of(own);
  wire_reader reader = wire_open(own);
  for (uint32_t number = 1; number < 32; number++) {
    uint32_t wanted = missing & 1U << number;
    if (wanted) {
      wire_reader other = wire_open(source);
      copy_fields(out, &reader, number, NULL);
      copy_fields(out, &other, UINT32_MAX, &wanted);
    }
  }
  buffer_add(out, reader.at, (size_t)(reader.end - reader.at));
}

void osi_add_with_road(buffer *out, const osi_top_level *type, costep_bytes message,
                       costep_bytes source) {
  uint32_t number = type->ground_truth_field;
  if (!number) {
    merge_ground_truths(out, message, source);
    return;
  }
  wire_reader reader = wire_open(message);
  copy_fields(out, &reader, number, NULL);
  wire_reader after = reader;
  wire_field own = {0};
  bool is_next = wire_next(&after, &own) && own.number == number && own.type == WIRE_LENGTH;
  reader = is_next ? after : reader;
  size_t start = wire_begin(out, number);
  merge_ground_truths(out, is_next ? own.bytes : (costep_bytes){0}, ground_truth_of(type, source));
  wire_end(out, start);
  buffer_add(out, reader.at, (size_t)(reader.end - reader.at));
}
