// Whole jobs on files: describe, check, convert and recover. Each tells the kind of a file from its
// content, and takes "-" for standard input or output. `options` may always be NULL.
#ifndef COSTEP_TOOLKIT_H
#define COSTEP_TOOLKIT_H

#include <costep/findings.h>
#include <costep/trace.h>

// Frees text that one of these functions handed over.
COSTEP_API void costep_text_free(char *text);

// How logic is read. Wherever logic is taken, a dotted class name may stand for the path.
typedef struct costep_logic_options {
  costep_strings folders;   // They hold libraries of classes, and are searched before MODELICAPATH.
  costep_strings settings;  // Each is NAME=VALUE, for a parameter at any depth.
  COSTEP_RESERVED(4);
} costep_logic_options;

typedef struct costep_info_options {
  bool as_json;
  const char *type;  // As for costep_trace_open.
  costep_logic_options logic;
  const costep_observer *observer;
  COSTEP_RESERVED(12);
} costep_info_options;

// Says what a file holds. On success `*text` is the caller's, to free with costep_text_free.
COSTEP_API costep_status costep_info(const char *path, const costep_info_options *options,
                                     char **text, costep_error *err);

typedef struct costep_check_options {
  const char *type;        // As for costep_trace_open.
  const char *rules_path;  // OSI field rules in qc-osi-trace's YAML, instead of the built-in ones.
  bool run;                // Also exercise an FMU's code, in a process of its own.
  double timeout_s;        // For each call into that code. 0 means the default.
  costep_strings sources;  // Each is COMPONENT=FILE, and replaces a path in an SSP system.
  costep_logic_options logic;
  const costep_observer *observer;
  COSTEP_RESERVED(12);
} costep_check_options;

// Adds to `findings` every departure from the rules of the file's format. Damage is a finding too;
// the call fails only if the file cannot be read, or is of no known kind.
COSTEP_API costep_status costep_check(const char *path, const costep_check_options *options,
                                      costep_findings *findings, costep_error *err);

typedef enum costep_dialect {
  COSTEP_DIALECT_SPEC = 0,           // CXF as its chapter defines it.
  COSTEP_DIALECT_MODELICA_JSON = 1,  // As the consumers of that tool read it.
} costep_dialect;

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

  costep_logic_options logic;
  bool flatten_arrays;  // A[1,2] becomes A_1_2.
  bool evaluate;        // Expressions become their values.
  costep_dialect dialect;

  const costep_observer *observer;
  COSTEP_RESERVED(16);
} costep_convert_options;

// Translates logic to CXF (.jsonld), CDL (.mo) or Graphviz (.dot).
//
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
// something is no failure. The output must not be the input. With an output that ends in .csv, it
// saves the whole rows of a run's CSV result.
COSTEP_API costep_status costep_recover(const char *input, const char *output,
                                        const costep_convert_options *options,
                                        costep_recovery *recovery, costep_error *err);

#endif
