// Reading and writing traces: ASAM OSI's three formats, and any MCAP.
//
// A trace is a sequence of frames, each of which is one message on one channel. Messages stay
// bytes, and memory does not grow with the length of a trace. docs/traces.md states the limits.
#ifndef COSTEP_TRACE_H
#define COSTEP_TRACE_H

#include <costep/base.h>

typedef struct costep_entry {
  const char *key;
  const char *value;
} costep_entry;

// A trace fills in every string, unless it is said to be NULL at times. A writer takes NULL for
// any of them, and copies what it needs.
typedef struct costep_channel {
  const char *topic;  // For a file with a single channel, the name of the type without "osi3.".
  const char *type;   // The name of the schema, such as "osi3.SensorView"; "" if there is none.
  const char *osi_version;       // Such as "3.7.0". NULL if it is unknown or the data is not OSI.
  const char *protobuf_version;  // Of the library that made the messages. NULL likewise.
  const char *encoding;          // Of the messages, such as "json". NULL is written as "protobuf".
  const char *schema_encoding;   // Such as "protobuf" or "jsonschema".
  costep_bytes schema;           // For an OSI channel, empty stands for the built-in schema.
  const char *description;       // NULL if there is none.
  const costep_entry *metadata;  // Whatever else the file says about the channel.
  size_t metadata_count;
  bool is_osi;  // It holds protobuf messages of a top-level OSI type. A writer works this out.
  COSTEP_RESERVED(8);
} costep_channel;

typedef struct costep_frame {
  costep_bytes data;
  size_t channel;  // The index for costep_trace_channel, or from costep_writer_add_channel.
  // An OSI message's own timestamp, or for a SensorView without one that of its GroundTruth.
  // Failing that, the time at which an MCAP logged it.
  int64_t time_ns;
  bool has_time;
  // Whether the three fields below hold what an MCAP recorded beside the message.
  bool has_record;
  uint32_t sequence;
  uint64_t log_time_ns;
  uint64_t publish_time_ns;
  COSTEP_RESERVED(4);
} costep_frame;

// A named record of an MCAP, such as "net.asam.osi.trace".
typedef struct costep_metadata {
  const char *name;
  const costep_entry *entries;
  size_t entry_count;
  COSTEP_RESERVED(2);
} costep_metadata;

// A file that travels inside an MCAP.
typedef struct costep_attachment {
  const char *name;
  const char *media_type;
  uint64_t log_time_ns;
  uint64_t create_time_ns;
  costep_bytes data;
  COSTEP_RESERVED(2);
} costep_attachment;

typedef enum costep_trace_format {
  COSTEP_TRACE_BY_EXTENSION = 0,  // Only for writing.
  COSTEP_TRACE_OSI = 1,
  COSTEP_TRACE_TXTH = 2,
  COSTEP_TRACE_MCAP = 3,
  COSTEP_TRACE_LEGACY = 4,  // Messages that each end in $$__$$. Only for reading.
} costep_trace_format;

// ---- Reading

typedef struct costep_trace costep_trace;

typedef struct costep_trace_options {
  // The type of a single-channel file, whatever its content suggests: "SensorView",
  // "osi3.SensorView" or "sv". If the content suggests another, the observer is warned.
  const char *type;
  const char *expected_type;        // Only decides between types that fit the content equally well.
  const costep_observer *observer;  // Must last as long as the trace.
  bool in_file_order;               // Read an MCAP as it was written, and not by log time.
  bool salvage;  // Step over damage with a warning, instead of failing. See costep_trace_loss.
  COSTEP_RESERVED(8);
} costep_trace_options;

// Opens a trace, whose format is told from its content. It may be packed with xz or lzma, and "-"
// is standard input. `options` may be NULL. On failure `*trace` is NULL.
COSTEP_API costep_status costep_trace_open(const char *path, const costep_trace_options *options,
                                           costep_trace **trace, costep_error *err);

COSTEP_API void costep_trace_close(costep_trace *trace);

COSTEP_API costep_trace_format costep_trace_get_format(const costep_trace *trace);

// Every channel is known once the trace is open, and lasts until it is closed.
COSTEP_API size_t costep_trace_channel_count(const costep_trace *trace);
COSTEP_API const costep_channel *costep_trace_channel(const costep_trace *trace, size_t index);

// Reads the next frame: of an MCAP by log time, and of other files in their order. Its bytes
// belong to `trace` and outlast one more call, so that a frame can be held while the next is looked
// at. Returns COSTEP_END after the last frame, and COSTEP_TRUNCATED if the file stops inside one.
COSTEP_API costep_status costep_trace_next(costep_trace *trace, costep_frame *frame,
                                           costep_error *err);

// The share of the trace that has been read, from 0 to 1, or a negative number if it is unknown.
COSTEP_API double costep_trace_progress(const costep_trace *trace);

// Starts again, and gives only the frames of these channels. A count of 0 stands for all.
COSTEP_API costep_status costep_trace_select(costep_trace *trace, const size_t *channels,
                                             size_t count, costep_error *err);

// A part of a trace. Both ends are included. For an MCAP they are log times, and its index is
// used. A frame without a time counts as being at the time of the frame before it, or at 0.
typedef struct costep_selection {
  const char *const *topics;  // None stands for all.
  size_t topic_count;
  bool has_from;
  bool has_to;
  int64_t from_ns;
  int64_t to_ns;
  COSTEP_RESERVED(6);
} costep_selection;

// Starts again, and gives only that part. An unknown topic fails with COSTEP_USAGE.
COSTEP_API costep_status costep_trace_narrow(costep_trace *trace, const costep_selection *selection,
                                             costep_error *err);

// Each moves within what is selected: to the first frame at or after a time, or to the frame with
// a number, counted from 0. Past the last frame is the end. Frames read earlier become invalid.
// Going back in a single-channel trace that comes from a pipe fails with COSTEP_UNSUPPORTED.
COSTEP_API costep_status costep_trace_seek_time(costep_trace *trace, int64_t time_ns,
                                                costep_error *err);
COSTEP_API costep_status costep_trace_seek_frame(costep_trace *trace, uint64_t number,
                                                 costep_error *err);

typedef struct costep_extent {
  uint64_t messages;
  bool has_time;
  int64_t first_ns;  // The lowest and the highest time. For an MCAP these are log times.
  int64_t last_ns;
  COSTEP_RESERVED(4);
} costep_extent;

// Measures a whole channel. An MCAP with an index answers from that; any other trace is read
// through. Seek before reading on.
COSTEP_API costep_status costep_trace_measure(costep_trace *trace, size_t channel,
                                              costep_extent *extent, costep_error *err);

// Metadata records last until the trace is closed.
COSTEP_API size_t costep_trace_metadata_count(const costep_trace *trace);
COSTEP_API const costep_metadata *costep_trace_metadata(const costep_trace *trace, size_t index);

// An attachment's data lasts until the next attachment is read.
COSTEP_API size_t costep_trace_attachment_count(const costep_trace *trace);
COSTEP_API costep_status costep_trace_read_attachment(costep_trace *trace, size_t index,
                                                      costep_attachment *attachment,
                                                      costep_error *err);

typedef struct costep_loss {
  uint64_t places;    // How often the file was found cut or damaged. 0 means that it is whole.
  uint64_t bytes;     // What was stepped over.
  uint64_t messages;  // Known to be lost. More may be, if `is_exact` is false.
  bool is_exact;
  COSTEP_RESERVED(4);
} costep_loss;

// What a trace that was opened with `salvage` has lost so far.
COSTEP_API costep_loss costep_trace_loss(const costep_trace *trace);

// ---- Writing

typedef struct costep_writer costep_writer;

typedef enum costep_compression {
  COSTEP_ZSTD = 0,
  COSTEP_LZ4 = 1,
  COSTEP_UNCOMPRESSED = 2,
} costep_compression;

typedef struct costep_writer_options {
  costep_trace_format format;
  costep_compression compression;   // Of an MCAP's chunks.
  const costep_observer *observer;  // Must last as long as the writer.
  // The metadata that OSI recommends for an MCAP. Each may be NULL. The two times are like
  // "2026-03-01T12:00:00Z", with a zone; `authors` and `data_sources` are separated by commas.
  const char *zero_time;
  const char *creation_time;
  const char *description;
  const char *authors;
  const char *data_sources;
  COSTEP_RESERVED(8);
} costep_writer_options;

// Starts a trace, which grows as PATH.partial. What was written more than a second ago is in that
// file, for costep_recover to find if the process is killed. "-" is standard output, by default
// in the .osi format. `options` may be NULL. On failure `*writer` is NULL.
COSTEP_API costep_status costep_writer_open(const char *path, const costep_writer_options *options,
                                            costep_writer **writer, costep_error *err);

// Adds a channel, at any time. Topics of OSI channels must be unique, and .osi and .txth hold only
// one channel. The OSI version that is written is the one that the first message states;
// `osi_version` is for messages that state none. An MCAP without an OSI channel is a plain MCAP.
COSTEP_API costep_status costep_writer_add_channel(costep_writer *writer,
                                                   const costep_channel *channel, size_t *index,
                                                   costep_error *err);

// Takes a copy of the frame. In an MCAP, an OSI message is published and logged at its own
// timestamp; `frame->time_ns` is for other messages, and without that the time before is repeated.
// A log time that differs from the publish time in `frame` is kept. Times below 0 become 0.
COSTEP_API costep_status costep_writer_write(costep_writer *writer, const costep_frame *frame,
                                             costep_error *err);

// Only an MCAP holds these. The writer makes the record "net.asam.osi.trace" itself: of one that
// it is given, it takes the valid entries that it has no value for.
COSTEP_API costep_status costep_writer_add_metadata(costep_writer *writer,
                                                    const costep_metadata *metadata,
                                                    costep_error *err);
COSTEP_API costep_status costep_writer_add_attachment(costep_writer *writer,
                                                      const costep_attachment *attachment,
                                                      costep_error *err);

// Completes the file and gives it its name. Only costep_writer_close may follow.
COSTEP_API costep_status costep_writer_finish(costep_writer *writer, costep_error *err);

// Unless the writer was finished, what it wrote is discarded and an older file at PATH stays.
COSTEP_API void costep_writer_close(costep_writer *writer);

#endif
