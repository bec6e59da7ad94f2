// Writing an MCAP that keeps the rules of OSI's multi channel trace file.
#ifndef COSTEP_OSI_MCAP_OUT_H
#define COSTEP_OSI_MCAP_OUT_H

#include "osi/mcap_schemas.h"

// A channel's record is written with its first message, which tells the OSI version.
typedef struct osi_out_channel {
  mcap_channel record;  // Its id is 0 until then, and its metadata lacks the versions.
  const osi_top_level *type;
  size_t schema;
  osi_version version;  // As given.
  osi_version protobuf_version;
} osi_out_channel;

// A map of strings as an MCAP stores it. A zeroed one is empty.
typedef struct osi_out_map {
  buffer entries;
  name_index keys;
  arena memory;
} osi_out_map;

// A zeroed one is closed.
typedef struct osi_mcap_out {
  mcap_writer *writer;
  const char *path;
  const costep_observer *observer;
  osi_out_channel *channels;
  size_t channel_count;
  name_index topics;
  osi_out_schemas schemas;
  osi_out_map trace_entries;  // Of the trace record, but for the mandatory ones.
  osi_out_map entries;        // Of the record that is being made.
  osi_version_range osi_versions;
  osi_version_range protobuf_versions;
  uint64_t last_time;
  bool has_warned_of_negative_time;
  buffer scratch;
  arena memory;
} osi_mcap_out;

// These do for an MCAP what the costep_writer functions promise.
costep_status osi_mcap_open(osi_mcap_out *self, output *out, const costep_writer_options *options,
                            costep_error *err);
costep_status osi_mcap_add_channel(osi_mcap_out *self, const costep_channel *channel,
                                   costep_error *err);
costep_status osi_mcap_write(osi_mcap_out *self, const costep_frame *frame, costep_error *err);
costep_status osi_mcap_add_metadata(osi_mcap_out *self, const costep_metadata *metadata,
                                    costep_error *err);
costep_status osi_mcap_add_attachment(osi_mcap_out *self, const costep_attachment *attachment,
                                      costep_error *err);
costep_status osi_mcap_finish(osi_mcap_out *self, costep_error *err);
void osi_mcap_close(osi_mcap_out *self);

#endif
