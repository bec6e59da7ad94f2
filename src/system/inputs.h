// The files that a run plays, and which ports they feed.
#ifndef COSTEP_SYSTEM_INPUTS_H
#define COSTEP_SYSTEM_INPUTS_H

#include "system/system.h"

typedef struct trace_input {
  const char *path;
  costep_channel *channels;  // Only their topic and type, which outlive any reader.
  size_t channel_count;
  size_t only_channel;  // If "#topic" chose one. Otherwise ALL_CHANNELS.
  model **players;      // For each channel, NULL until it is played.
  costep_trace *spare;  // The reader that found the channels. The first player gets it.
  bool is_used;
} trace_input;

#define ALL_CHANNELS SIZE_MAX

// The traces that were given without a port. The chain's wiring finds theirs.
typedef struct loose_traces {
  trace_input **items;
  size_t count;
} loose_traces;

// Connects every table, and every trace that names its port. Close `loose` even if this fails.
costep_status inputs_open(system_parts *parts, wish_list inputs, loose_traces *loose,
                          costep_error *err);
void inputs_close(loose_traces *loose);

static inline bool is_osi_type(const char *type, const char *wanted) {
  return type && strcmp(type, wanted) == 0;
}

// How well a channel suits an input. Better fits have higher values.
typedef enum channel_fit { FIT_NONE, FIT_WRAPPED, FIT_TYPE, FIT_TOPIC } channel_fit;

channel_fit input_fit(const trace_input *from, size_t channel, endpoint to);

costep_status input_connect(system_parts *parts, trace_input *from, size_t channel, endpoint to,
                            costep_error *err);

// Ends the error's message with " 'topic' (type)" for each channel.
void input_append_channels(const trace_input *from, costep_error *err);

// static_truth.c: each OSMPGroundTruthInit that has no value gets the static content of the first
// frame that is played.
costep_status inputs_give_static_truth(system_parts *parts, costep_error *err);

// tables.c: each column feeds the input of its name. If `to` has a port, only that is fed: by the
// only column, or by the one called `column`, or by the one called like the port.
costep_status inputs_add_table(system_parts *parts, const char *path, const char *column,
                               endpoint to, costep_error *err);

// PORT,PORT=FILE gives the ports a table's columns in their order.
bool inputs_is_port_list(system_parts *parts, const char *text);
costep_status inputs_add_table_in_order(system_parts *parts, const char *path, const char *ports,
                                        costep_error *err);

// Fails unless the port is an input that nothing feeds yet.
costep_status inputs_check_free(endpoint to, costep_error *err);

#endif
