// The state of one conversion. convert_plan.c decides what goes where; convert.c copies it.
#ifndef COSTEP_OSI_CONVERSION_H
#define COSTEP_OSI_CONVERSION_H

#include <costep/toolkit.h>

#include "osi/trace.h"

// One channel of an input.
typedef struct osi_route {
  bool is_chosen;
  const char *topic;  // In the output.
  size_t target;      // The writer's channel.
  buffer road;        // A frame with the road, from before the selection, until one in it has it.
  uint64_t frames_searched;  // For that.
  bool has_frames;
} osi_route;

typedef struct osi_source {
  const char *path;
  costep_trace *trace;
  osi_route *routes;
  costep_frame frame;  // The next, unless it `has_ended`.
  int64_t time_ns;
  bool has_ended;
  bool has_gone_back;
  bool needs_verifying;  // It is an MCAP that is copied whole.
} osi_source;

typedef struct osi_conversion {
  const costep_convert_options *options;
  bool salvage;
  costep_loss dropped;  // The messages of an MCAP that salvage has found damaged.
  osi_source *sources;
  size_t source_count;
  costep_trace_format format;
  costep_writer *writer;
  uint64_t frame_count;
  const osi_top_level *type;  // Of all OSI channels, unless it `has_several_types`.
  bool has_several_types;
  osi_version version;  // The lowest.
  const char *protobuf_version;
  buffer scratch;
  arena memory;
} osi_conversion;

// Chooses the channels of the open sources, and gives each a topic of its own.
costep_status osi_choose_routes(osi_conversion *job, const char *output, costep_error *err);

// Gives the writer the chosen channels, and the sources' metadata and attachments.
costep_status osi_announce(osi_conversion *job, costep_error *err);

// The name that OSI recommends for what has been written. NULL if memory runs out.
const char *osi_conventional_name(osi_conversion *job);

#endif
