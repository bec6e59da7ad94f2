// The numbers, flags and texts in an MCAP channel of JSON messages, as signals.
#ifndef COSTEP_REPORT_JSON_CHANNEL_H
#define COSTEP_REPORT_JSON_CHANNEL_H

#include <costep/trace.h>

#include "report/plots.h"

// A zeroed one is closed.
typedef struct json_channel {
  plots *all;
  const char *source;
  struct json_t *schema;  // May be NULL.
  name_index known;       // From a name to a place in `all`.
  buffer name;            // Of the value that is being read.
  double time_s;
  uint64_t unreadable;  // Messages that are no JSON, or too large.
} json_channel;

void json_channel_open(json_channel *self, plots *all, const char *source,
                       const costep_channel *channel);
void json_channel_add(json_channel *self, const costep_frame *frame);
void json_channel_close(json_channel *self);

#endif
