// Checks the content of OSI messages: that all of it is protobuf, the field rules, and what a
// viewer needs.
#ifndef COSTEP_OSI_FIELD_CHECK_H
#define COSTEP_OSI_FIELD_CHECK_H

#include <costep/message.h>

#include "base/findings.h"
#include "osi/top_level.h"

typedef struct osi_field_check osi_field_check;

// With the rules of a file or, if `rules_path` is NULL, the built-in ones. Borrows OSI's schema.
costep_status osi_field_check_new(const costep_schema *schema, const char *rules_path,
                                  const costep_observer *observer, costep_findings *findings,
                                  osi_field_check **check, costep_error *err);

void osi_field_check_free(osi_field_check *check);

// What is kept from one message of a channel to the next. Start with the last two fields zeroed.
typedef struct osi_checked_channel {
  const osi_top_level *type;
  osi_version version;  // Chooses the rules. The newest are taken if it is unknown.
  const char *topic;
  bool names_topic;    // In the places of findings.
  uint64_t frame;      // The number of the message, which the caller counts.
  bool *is_described;  // For each rule, whether it has its finding.
  const costep_message_type *message_type;
} osi_checked_channel;

// Appends the channel and the frame, as the place of a finding.
void osi_add_frame_place(buffer *out, const osi_checked_channel *channel);

// Returns COSTEP_MALFORMED or COSTEP_LIMIT, with the field's path, if the message is damaged.
costep_status osi_field_check_message(osi_field_check *check, osi_checked_channel *channel,
                                      costep_bytes message, const osi_stamp *stamp,
                                      costep_error *err);

#endif
