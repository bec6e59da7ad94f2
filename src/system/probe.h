// Probes: one value out of each OSI message on a binary port, as a signal.
//
//   probe  = (field | ("count" | "min" | "max") "(" field ")") [" else " value]
//   field  = port "." path
#ifndef COSTEP_SYSTEM_PROBE_H
#define COSTEP_SYSTEM_PROBE_H

#include <costep/message.h>

#include "model/model.h"

typedef enum probe_kind { PROBE_FIELD, PROBE_COUNT, PROBE_MIN, PROBE_MAX } probe_kind;

typedef struct probe_name {
  const char *text;  // All of it.
  probe_kind kind;
  const char *port_name;
  const port *source;  // NULL if the text is no probe.
  const char *path;
  const char *fallback;  // What follows "else", or NULL.
} probe_name;

// Gives the port of this name, or NULL.
typedef const port *probe_port_finder(void *context, const char *name);

// Port names hold dots too, so the port is the longest beginning that `find` knows as a binary.
// The last call of `find` is the one that found it. Fails only for lack of memory.
costep_status probe_split(arena *memory, const char *text, probe_port_finder *find, void *context,
                          probe_name *split, costep_error *err);

enum { PROBE_INPUT, PROBE_OUTPUT };

// Makes a model with these two ports, of which the output is called `name->text`. The caller
// connects the input. Starting, stepping and updating all do the same: they read the message that
// the input shows, and keep no pointer into it.
//
// `*schema` is loaded if it is NULL. The caller frees it, after the probes that share it. The model
// must be freed even if this fails.
costep_status probe_new(const probe_name *name, costep_schema **schema, model **result,
                        costep_error *err);

#endif
