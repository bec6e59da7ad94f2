// One output file of a run: a table of signals, or a trace of messages and perhaps signals.
#ifndef COSTEP_SYSTEM_RECORDER_H
#define COSTEP_SYSTEM_RECORDER_H

#include "base/output.h"
#include "signal/rows.h"
#include "system/system.h"

typedef struct message_tap {
  const port *port;
  size_t channel;
  uint64_t deliveries;  // So many have been seen.
} message_tap;

// The signals of one model, which share a channel.
typedef struct signal_group {
  column_set columns;
  size_t channel;
} signal_group;

// A zeroed recorder is closed.
typedef struct recorder {
  const char *path;
  endpoint_list signals;
  endpoint_list messages;

  bool is_table;
  output table;
  column_set columns;

  costep_writer *trace;
  message_tap *taps;
  signal_group *groups;
  size_t group_count;

  buffer scratch;
} recorder;

// choice.c: decides what the file will hold, and watches those ports. `port_name` may be NULL.
costep_status recorder_choose(recorder *self, system_parts *parts, const char *port_name,
                              const char *path, wish_list patterns, costep_error *err);

costep_status recorder_open(recorder *self, system_parts *parts, costep_error *err);

// Once the models have started: what their outputs hold before the first step is no message.
void recorder_begin(recorder *self);

// Writes the messages that are new. `time` is for those without a timestamp.
costep_status recorder_add_messages(recorder *self, instant time, costep_error *err);
costep_status recorder_add_row(recorder *self, instant time, costep_error *err);

// Appends what tells whether a recorded signal has changed.
void recorder_describe_row(const recorder *self, buffer *out);

// Hands the rows so far to the system, so that they outlive a kill.
costep_status recorder_flush(recorder *self, costep_error *err);

costep_status recorder_commit(recorder *self, costep_error *err);

// Discards the file unless it was committed.
void recorder_close(recorder *self);

#endif
