// The models of a run, and how the user's names lead to their ports.
#ifndef COSTEP_SYSTEM_SYSTEM_H
#define COSTEP_SYSTEM_SYSTEM_H

#include <costep/run.h>

#include "fmi/elf.h"
#include "fmi/package.h"

typedef struct component {
  model *model;
  fmi_package *package;
  elf_needs needs;
} component;

typedef struct system_parts {
  costep_run_options options;
  component *components;  // In the order in which they step.
  size_t component_count;
  model **players;
  size_t player_count;
  arena memory;
} system_parts;

// One thing that the user asked for: NAME=TEXT, or [PORT=]FILE with a NULL name.
typedef struct wish {
  const char *name;
  const char *text;
} wish;

typedef struct wish_list {
  wish *items;
  size_t count;
} wish_list;

typedef struct endpoint {
  model *model;
  port *port;
  const char *name;  // Of the variable as the user spelled it, which may be an alias.
} endpoint;

typedef struct endpoint_list {
  endpoint *items;
  size_t count;
} endpoint_list;

// load.c

costep_status system_add_fmu(system_parts *parts, const char *path, costep_error *err);

// Takes the player over, even if this fails.
costep_status system_add_player(system_parts *parts, model *player, costep_error *err);

// Moves the models that need it into processes of their own.
costep_status system_isolate(system_parts *parts, costep_error *err);

void system_free(system_parts *parts);

// lookup.c

// Fails with COSTEP_USAGE, and a suggestion, unless exactly one port has the name.
costep_status system_find(const system_parts *parts, const char *name, endpoint *found,
                          costep_error *err);

// Appends the ports that match a name or a pattern and are not yet listed. At least one must match.
costep_status system_match(system_parts *parts, const char *pattern, endpoint_list *list,
                           costep_error *err);

costep_status endpoint_list_add(endpoint_list *list, arena *memory, endpoint added,
                                costep_error *err);

// Ends the error's message with " instance.variable (type)" for each, separated by commas.
void endpoint_list_append(endpoint_list list, costep_error *err);

// What a binary carries, for messages: its OSI type, or else its MIME type.
const char *port_content(const port *binary);

// settings.c

costep_status system_apply_settings(system_parts *parts, wish_list settings, costep_error *err);

#endif
