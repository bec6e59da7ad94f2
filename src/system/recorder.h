// One output file of a run: a table of signals, or a trace of messages and perhaps signals.
#ifndef COSTEP_SYSTEM_RECORDER_H
#define COSTEP_SYSTEM_RECORDER_H

#include "system/history.h"
#include "system/system.h"
#include "system/table_file.h"

typedef struct message_tap {
  const port *port;
  size_t channel;
  uint64_t deliveries;  // So many have been seen.
} message_tap;

// A row is of the values as they are, or as they were before an event.
enum { ROW_NOW, ROW_BEFORE, ROW_KINDS };

// The signals of one model, which share a channel.
typedef struct signal_group {
  column_set columns[ROW_KINDS];
  size_t channel;
} signal_group;

// A zeroed recorder is closed.
typedef struct recorder {
  const char *path;
  endpoint_list signals;
  endpoint_list messages;

  bool is_table;
  table_file *table;
  column_set columns[ROW_KINDS];
  value **earlier;        // For each signal, its values before an event.
  buffer *earlier_bytes;  // What those point to.
  double last_row_s;
  struct interim_event *events;  // Those since the last stop: see interim.h.
  size_t event_count;
  arena interim_memory;

  history *kept;  // If it records to memory.

  costep_trace_format format;
  costep_writer *trace;
  message_tap *taps;
  signal_group *groups;
  size_t group_count;
  bool tells_time;  // An MCAP has no place for a negative time, so then the rows carry their own.
  value row_time;

  buffer scratch;
} recorder;

// choice.c

// The ports that the patterns of --record match, or without any the outputs that are no messages.
typedef struct record_choice {
  endpoint_list all;
  endpoint_list for_tables;
} record_choice;

costep_status record_choice_make(record_choice *choice, system_parts *parts, wish_list patterns,
                                 costep_error *err);

// Decides what the file will hold, and watches those ports. Unless `format` is set, the path's
// extension tells it. `port_name` may be NULL.
costep_status recorder_choose(recorder *self, system_parts *parts, const char *port_name,
                              const char *path, const record_choice *usual, costep_error *err);

// The same for the signals of a table, in memory that stays the caller's.
costep_status recorder_choose_history(recorder *self, history *kept, const record_choice *usual,
                                      costep_error *err);

// recorder.c

costep_status recorder_open(recorder *self, system_parts *parts, instant start, costep_error *err);

// Once the models have started: what their outputs hold before the first step is no message.
void recorder_begin(recorder *self);

// Writes the messages that are new. `time` is for those without a timestamp.
costep_status recorder_add_messages(recorder *self, instant time, costep_error *err);
costep_status recorder_add_row(recorder *self, int kind, instant time, costep_error *err);

// Hands the rows of a table to the system, for whoever watches them come.
costep_status recorder_flush(recorder *self, costep_error *err);

costep_status recorder_commit(recorder *self, costep_error *err);

// Leaves what was not committed for `recover`. Gives the path of that, or NULL.
const char *recorder_keep_partial(recorder *self);

// Discards the file unless it was committed or kept.
void recorder_close(recorder *self);

typedef struct recorder_list {
  recorder *items;
  size_t count;
} recorder_list;

static inline costep_status recorders_add_messages(recorder_list all, instant time,
                                                   costep_error *err) {
  for (size_t i = 0; i < all.count; i++) {
    TRY(all.items[i].messages.count > 0 ? recorder_add_messages(&all.items[i], time, err)
                                        : COSTEP_OK);
  }
  return COSTEP_OK;
}

// Unless there is a row of this time.
static inline costep_status recorders_add_row(recorder_list all, instant time, costep_error *err) {
  for (size_t i = 0; i < all.count; i++) {
    recorder *each = &all.items[i];
    TRY(each->last_row_s < time.s ? recorder_add_row(each, ROW_NOW, time, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// change.c. Before an event, and after it. A recorder whose signals have changed gets a row with
// the new values, and before that one with the old, unless it has a row of this time.
costep_status recorders_remember(recorder_list all, costep_error *err);
costep_status recorders_add_change(recorder_list all, instant time, costep_error *err);

// Reals are compared by their bits, so a NaN that stays one is no change.
bool column_differs(const column *now, const value *earlier);

#endif
