// What the messages of a trace say: as text, JSON or CSV to print, or as arrays of numbers.
//
// Both read on from where the trace is, within what costep_trace_narrow has selected. A channel is
// read with the schema that its file has for it, and otherwise with the built-in one.
//
// Field paths are those of costep_schema_path. A path with `[*]` has a row for each element of that
// list, and any other has one for each frame. In a SensorView, a path may start at its GroundTruth.
#ifndef COSTEP_CAT_H
#define COSTEP_CAT_H

#include <costep/message.h>
#include <costep/trace.h>

// ---- Printing

typedef struct costep_cat costep_cat;

// The default is protobuf's text format, with a comment before each message.
typedef struct costep_cat_options {
  bool as_json;  // One line for each message, in protobuf's JSON mapping.
  // Wraps each such line in {"topic", "type", "time_ns", "message"}. It implies `as_json`.
  bool with_labels;
  // CSV, with a column for each of these paths. Channels that lack one of them are passed over.
  const char *const *fields;
  size_t field_count;
  // If set, printing starts again, with those of the selected channels that have this OSI type.
  const char *type;
  COSTEP_RESERVED(8);
} costep_cat_options;

// The trace must outlast `cat`, and its observer hears warnings and progress. `options` may be
// NULL. Returns COSTEP_USAGE if no selected channel has the fields. On failure `*cat` is NULL.
COSTEP_API costep_status costep_cat_open(costep_trace *trace, const costep_cat_options *options,
                                         costep_cat **cat, costep_error *err);

// Gives the next whole lines, which last until the next call. Returns COSTEP_END after the last.
COSTEP_API costep_status costep_cat_next(costep_cat *cat, costep_bytes *lines, costep_error *err);

COSTEP_API void costep_cat_close(costep_cat *cat);

// ---- Gathering

// One field, with an item for each row.
typedef struct costep_gathered_column {
  costep_field_kind kind;
  // Of double if the kind is COSTEP_FIELD_REAL, of uint64_t if it is COSTEP_FIELD_UNSIGNED, and
  // otherwise of int64_t. An absent value is the field's default.
  void *values;
  bool *is_set;
  COSTEP_RESERVED(5);
} costep_gathered_column;

// A table whose rows come frame by frame. A field outside the innermost list is repeated.
typedef struct costep_gathered {
  size_t row_count;
  costep_gathered_column *columns;  // In the order of the paths.
  size_t column_count;
  size_t frame_count;    // Those that the call has read on the channel.
  uint32_t *frame_rows;  // How many rows each of them gave.
  int64_t *times_ns;     // Of each. INT64_MIN for a frame without a time.
  COSTEP_RESERVED(6);
} costep_gathered;

// Reads the rest of the trace for fields that hold a number, bool or enum. Exactly one of the
// selected channels must have them. The arrays are the caller's, to free with costep_gathered_free;
// after a failure there are none. A long .osi file is read on up to 8 threads.
COSTEP_API costep_status costep_gather(costep_trace *trace, costep_strings fields,
                                       costep_gathered *gathered, costep_error *err);

COSTEP_API void costep_gathered_free(costep_gathered *gathered);

#endif
