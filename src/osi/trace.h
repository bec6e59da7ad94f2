// An open trace, for the parts that need more of it than its public interface.
#ifndef COSTEP_OSI_TRACE_H
#define COSTEP_OSI_TRACE_H

#include "base/observer.h"
#include "mcap/reader.h"
#include "osi/stream.h"

typedef struct osi_channel_state {
  const osi_top_level *type;  // NULL unless it is an OSI channel.
  costep_extent extent;       // Valid if the trace `is_measured`.
} osi_channel_state;

struct costep_trace {
  input in;
  costep_trace_format format;
  costep_trace_options options;
  costep_channel *channels;
  osi_channel_state *states;
  size_t channel_count;
  costep_metadata *metadata;
  size_t metadata_count;
  bool is_measured;
  osi_stamp stamp;  // Of the frame that was read last, if it is on an OSI channel.
  progress_ticker ticker;
  costep_schema *built_in;  // NULL until osi_trace_built_in.
  arena memory;

  // What is selected.
  bool *is_wanted;
  int64_t from_ns;
  int64_t to_ns;

  // A single-channel trace.
  osi_stream stream;
  const osi_top_level *better_type;  // Set if the content is plainly not of the given type.
  int64_t clock_ns;                  // The last time that a frame had.
  int64_t sought_ns;                 // Frames are passed over until one reaches this.

  // An MCAP.
  mcap_catalog catalog;
  mcap_reader *reader;
  buffer attachment;
};

// Opens the input and tells the format; osi_trace_load does the rest of costep_trace_open.
// costep_trace_close must follow, even after a failure.
costep_status osi_trace_new(const char *path, const costep_trace_options *options,
                            costep_trace **trace, costep_error *err);
costep_status osi_trace_load(costep_trace *trace, costep_error *err);

// OSI's schema, which belongs to the trace. It is loaded once, when it is first needed.
costep_status osi_trace_built_in(costep_trace *trace, const costep_schema **schema,
                                 costep_error *err);

// Fills in the channels and the metadata of an MCAP from its catalog.
costep_status osi_describe_mcap(costep_trace *trace, costep_error *err);

// Like costep_trace_next, but an error names only the place in the file.
costep_status osi_trace_next(costep_trace *trace, costep_frame *frame, costep_error *err);

// Yields the status. If it stands for damage, the message gains the file's name and what to do.
costep_status osi_trace_explain(const costep_trace *trace, costep_status status, costep_error *err);

// An MCAP's times reach twice as far as ours.
static inline int64_t osi_time_of_log(uint64_t log_time_ns) {
  return log_time_ns < INT64_MAX ? (int64_t)log_time_ns : INT64_MAX;
}

// The time by which the frame that was read last is selected and ordered.
static inline int64_t osi_trace_time_of(const costep_trace *trace, const costep_frame *frame) {
  return frame->has_record ? osi_time_of_log(frame->log_time_ns) : trace->clock_ns;
}

// Equal for the channels that share a schema record, and at most the catalog's `schema_count`.
static inline size_t osi_schema_number(const costep_trace *trace, size_t channel) {
  const mcap_catalog *catalog = &trace->catalog;
  return trace->reader ? catalog->schema_numbers[catalog->channels[channel].record.schema_id] : 0;
}

// Gives the channel this version, if it has none yet and this one is known.
costep_status osi_trace_note_version(costep_trace *trace, size_t channel, osi_version version,
                                     costep_error *err);

#endif
