// Options that several verbs on traces share.
#ifndef COSTEP_CLI_TRACE_OPTIONS_H
#define COSTEP_CLI_TRACE_OPTIONS_H

#include <costep/trace.h>

#include "verb.h"

// clang-format off
#define TYPE_OPTION \
  {.name = "type", .value = "MESSAGE", .help = "the type of a single-channel trace, such as SensorView or sv"}

#define SELECTION_OPTIONS \
  {.name = "topic", .value = "T", .help = "take only this channel", .is_list = true}, \
  {.name = "from", .value = "T", .help = "take frames from this time on, in seconds", .is_number = true}, \
  {.name = "to", .value = "T", .help = "take frames up to and with this time", .is_number = true}

#define OUTPUT_OPTIONS \
  {.name = "compression", .value = "zstd|lz4|none", .help = "of an MCAP's chunks; zstd by default"}, \
  {.name = "format", .value = "osi|txth|mcap", .help = "where OUT has no extension to tell it"}
// clang-format on

static inline costep_selection given_selection(const arguments *given) {
  word_list topics = given_list(given, "topic");
  costep_selection selection = {.topics = topics.words, .topic_count = topics.count};
  selection.has_from = given_time_ns(given, "from", &selection.from_ns);
  selection.has_to = given_time_ns(given, "to", &selection.to_ns);
  return selection;
}

// The choices are in the order of the two enums.
static inline costep_writer_options given_output(const arguments *given) {
  int format = given_flag(given, "format") ? COSTEP_TRACE_OSI + given_choice(given, "format") : 0;
  return (costep_writer_options){.format = (costep_trace_format)format,
                                 .compression =
                                     (costep_compression)given_choice(given, "compression")};
}

#endif
