// Comparing the messages of two frames, field by field.
#ifndef COSTEP_OSI_COMPARE_MESSAGE_H
#define COSTEP_OSI_COMPARE_MESSAGE_H

#include <costep/compare.h>

#include "proto/normal.h"

enum { RESULT, REFERENCE, SIDES };

typedef struct field_difference {
  uint64_t frame;
  int64_t time_ns;
  double excess;
  char field[512];
  char values[SIDES][128];  // Cut to fit. Empty where the field is absent.
} field_difference;

// What has been found on one channel. It starts zeroed.
typedef struct channel_differences {
  uint64_t frames;  // That differ.
  field_difference first;
  field_difference largest;
} channel_differences;

typedef struct field_step {
  const proto_field *field;  // NULL if unknown.
  uint32_t number;
  size_t index;
} field_step;

// Start with only the first two set.
typedef struct message_comparer {
  const costep_compare_options *options;
  costep_tolerances tolerances;

  channel_differences *found;
  uint64_t frame;
  int64_t time_ns;
  bool does_frame_differ;
  field_step steps[WIRE_MOST_DEPTH + 2];
  size_t depth;
  bool are_normal;
  bool need_normal_form;
  proto_normalizer normalizers[SIDES];
  buffer path;
  buffer plain_path;  // Without indexes.
  buffer text;
} message_comparer;

// What is compared from now on belongs to this frame, and is added to `found`.
void comparer_start_frame(message_comparer *self, channel_differences *found, uint64_t frame,
                          int64_t time_ns);

// If a message is damaged, `*at_fault` says which.
costep_status comparer_add_protobuf(message_comparer *self, const proto_type *type,
                                    const costep_bytes messages[SIDES], int *at_fault,
                                    costep_error *err);

// JSON may differ in its numbers and spaces. Any other encoding must be equal.
void comparer_add_other(message_comparer *self, bool is_json, const costep_bytes messages[SIDES]);

void comparer_add_log_times(message_comparer *self, const int64_t times_ns[SIDES]);

// Running out of memory is sticky.
costep_status comparer_status(const message_comparer *self, costep_error *err);
void comparer_free(message_comparer *self);

#endif
