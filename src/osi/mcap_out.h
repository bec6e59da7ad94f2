// Writing an MCAP that keeps the rules of OSI's multi channel trace file.
#ifndef COSTEP_OSI_MCAP_OUT_H
#define COSTEP_OSI_MCAP_OUT_H

#include "base/names.h"
#include "mcap/writer.h"
#include "osi/chapter.h"

// A channel's record is written with its first message, which tells the OSI version.
typedef struct osi_out_channel {
  costep_channel given;  // The writer's own copy.
  const osi_top_level *type;
  bool has_standard_schema;  // It is OSI's, of whichever release, with nothing added.
  uint64_t id;               // 0 until the record is written.
} osi_out_channel;

typedef struct osi_out_schema {
  mcap_schema record;
  osi_version version;
  bool is_standard;
} osi_out_schema;

// A zeroed one is closed.
typedef struct osi_mcap_out {
  mcap_writer *writer;
  const char *path;
  const costep_observer *observer;
  osi_out_channel *channels;
  size_t channel_count;
  name_index topics;
  osi_out_schema *schemas;
  size_t schema_count;
  costep_schema *built_in;
  costep_entry *entries;  // Of the trace record, but for the mandatory ones.
  size_t entry_count;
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
