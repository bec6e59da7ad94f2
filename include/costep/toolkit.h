// Whole jobs on files: describe, check, convert and recover. Each tells the kind of a file from its
// content, and takes "-" for standard input or output. `options` may always be NULL.
#ifndef COSTEP_TOOLKIT_H
#define COSTEP_TOOLKIT_H

#include <costep/findings.h>
#include <costep/trace.h>

// Frees text that one of these functions handed over.
COSTEP_API void costep_text_free(char *text);

typedef struct costep_info_options {
  bool as_json;
  const char *type;  // As for costep_trace_open.
  const costep_observer *observer;
  COSTEP_RESERVED(12);
} costep_info_options;

// Says what a file holds. On success `*text` is the caller's, to free with costep_text_free.
COSTEP_API costep_status costep_info(const char *path, const costep_info_options *options,
                                     char **text, costep_error *err);

typedef struct costep_check_options {
  const char *type;  // As for costep_trace_open.
  const costep_observer *observer;
  COSTEP_RESERVED(12);
} costep_check_options;

// Adds to `findings` every departure from the rules of the file's format. Damage is a finding too;
// the call fails only if the file cannot be read, or is of no known kind.
COSTEP_API costep_status costep_check(const char *path, const costep_check_options *options,
                                      costep_findings *findings, costep_error *err);

typedef struct costep_convert_options {
  // The type of single-channel inputs, which their content must not plainly contradict. Of an MCAP
  // it selects the channels that have this type.
  const char *type;
  // A topic needs to be in only one input. If no input is an MCAP, topics that match nothing name
  // the channels instead, one for each input.
  costep_selection selection;
  // If the selection leaves out the only frame with the road, add the road to the first that stays.
  bool carry_road;
  costep_writer_options output;     // Its observer is not used.
  const char *channel_description;  // For every OSI channel.
  const costep_observer *observer;
  COSTEP_RESERVED(16);
} costep_convert_options;

// Copies traces into one, merged by time. Messages keep their bytes, unless one side is text. If
// `output` is a folder, or ends in a slash, the file gets the name that OSI recommends. Unless
// `written` is NULL it receives the file's path on success, to free with costep_text_free.
COSTEP_API costep_status costep_convert(const char *const *inputs, size_t input_count,
                                        const char *output, const costep_convert_options *options,
                                        char **written, costep_error *err);

typedef struct costep_recovery {
  uint64_t messages;  // Those that were saved.
  costep_loss loss;
  COSTEP_RESERVED(4);
} costep_recovery;

// Like costep_convert, but goes on past damage and saves every message that is whole. Having lost
// something is no failure. The output must not be the input.
COSTEP_API costep_status costep_recover(const char *input, const char *output,
                                        const costep_convert_options *options,
                                        costep_recovery *recovery, costep_error *err);

#endif
