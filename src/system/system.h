// The models of a run, the links between them, and how the user's names lead to their ports.
#ifndef COSTEP_SYSTEM_SYSTEM_H
#define COSTEP_SYSTEM_SYSTEM_H

#include <costep/message.h>
#include <costep/run.h>

#include "fmi/elf.h"
#include "fmi/package.h"

// One thing that the user asked for: NAME=TEXT, or [PORT=]FILE with a NULL name.
typedef struct wish {
  const char *name;
  const char *text;
  bool is_granted;  // Whoever takes care of a setting or a source says so here.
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

typedef struct model_list {
  model **items;
  size_t count;
} model_list;

typedef struct component {
  model *model;
  const char *path;
  double step_s;  // 0 unless it has a step of its own.
  bool is_wired;  // Its system has said what feeds it, so it takes nothing from the chain.

  fmi_package *package;  // NULL unless it is an FMU.
  bool borrows_package;
  elf_needs needs;
  costep_interface interface;
} component;

typedef struct system_link {
  endpoint from;
  endpoint to;
  bool is_scaled;  // Then `to` gets factor * from + offset.
  double factor;
  double offset;
  const char *place;  // Starts each message about it. May be NULL.
} system_link;

// What a system file says of the experiment. Each is NAN if it does not say.
typedef struct default_experiment {
  double start_s;
  double stop_s;
  double step_s;
} default_experiment;

typedef struct system_parts {
  costep_run_options options;
  wish_list settings;  // --set
  wish_list sources;   // --source
  default_experiment defaults;
  struct ssp_run *systems;  // Those that came from SSP, as a list.

  component *components;
  size_t component_count;
  name_index component_names;
  component *first_uses;  // Of each FMU, as it was opened.
  size_t first_use_count;
  name_index opened_fmus;  // From a path to its first use.
  model **players;
  size_t player_count;
  model_list helpers;
  model *boundary;  // Holds the connectors. NULL while there are none.
  component *extensions;
  size_t extension_count;

  struct preset *presets;
  size_t preset_count;
  const char **played_paths;  // Every trace and table, without what follows its "#".
  size_t played_count;
  struct playback *playbacks;
  size_t playback_count;
  system_link *links;
  size_t link_count;
  system_link *taps;  // What each probe looks at.
  size_t tap_count;
  name_index probe_names;
  costep_schema *schema;  // For probes.
  bool has_protobuf;      // A shared libprotobuf is, or will be, in this process.
  arena memory;
} system_parts;

// load.c. Strings that are handed to any function here must last as long as `parts`.

typedef struct component_request {
  const char *path;     // An FMU, or logic.
  const char *name;     // NULL to call it after its file.
  const char *library;  // If it is set, `path` names a class, which is looked for there first.
  double step_s;
  costep_interface interface;  // The user's choice wins over this.
  bool is_wired;
  // Logic takes its parameters as it loads: these, and then the user's. Those that it has are
  // marked as granted. The others, and all of an FMU, are the caller's to preset.
  wish_list settings;
} component_request;

costep_status system_add_component(system_parts *parts, const component_request *request,
                                   model **added, costep_error *err);

// What the user calls a model: a component, or a whole system.
costep_status system_add_model(system_parts *parts, const char *path, costep_error *err);

// Each takes the model over, even if this fails.
costep_status system_add_player(system_parts *parts, model *player, costep_error *err);

// A helper has no time of its own and is not recorded unless it is named. It is started before all
// else, and updated whenever something that feeds it has started, stepped or been updated.
costep_status system_add_helper(system_parts *parts, model *helper, costep_error *err);

void system_free(system_parts *parts);

// fmus.c

// The component must be freed with the system even if this fails.
costep_status system_open_fmu(system_parts *parts, component *opened, const char *name,
                              costep_error *err);

// Moves the FMU into a process of its own, if it needs one.
costep_status system_isolate(system_parts *parts, component *placed, costep_error *err);

// inputs.c

// Notes a trace or a table to be played into the input, like -i PORT=FILE. Of several channels or
// columns it takes the one called `part`, which may be NULL. `place` is as in a link.
costep_status system_play(system_parts *parts, const char *path, const char *part, endpoint to,
                          const char *place, costep_error *err);

// links.c. Links are only noted at first, since settings may still change the sizes of ports.

// Numbers of different types are converted.
costep_status system_add_link(system_parts *parts, system_link link, costep_error *err);

// A port of the system itself, shaped like another, which -i, -o, --set and --record reach by name.
// An input is the `from` of links: unless something feeds or sets it, their inputs stay free. An
// output is the `to` of one link.
costep_status system_add_connector(system_parts *parts, const char *name, port_role role,
                                   const port *like, endpoint *added, costep_error *err);

// In this order: before inputs are opened, after that, and once nothing more is looked up.
costep_status links_make(system_parts *parts, costep_error *err);
costep_status links_make_from_connectors(system_parts *parts, costep_error *err);
costep_status links_make_to_probes(system_parts *parts, costep_error *err);

// lookup.c

// Fails with COSTEP_USAGE, and a suggestion, unless exactly one port has the name. It may be a
// probe.
costep_status system_find(system_parts *parts, const char *name, endpoint *found,
                          costep_error *err);

// What follows "instance." in the name, or NULL.
const char *after_instance(const char *instance, const char *name);

// Fails only if several models have the name.
costep_status system_check_unambiguous(system_parts *parts, const char *name, costep_error *err);

// Looks within one model. `found->port` is NULL if it has no such port.
costep_status system_find_in(model *owner, const char *name, endpoint *found, costep_error *err);

// Once the run has started: the port of this name that has values, or NULL. It adds nothing.
const port *system_find_live(const system_parts *parts, const char *name);

// Appends the ports that match a name or a pattern. At least one must match.
costep_status system_match(system_parts *parts, const char *pattern, endpoint_list *list,
                           costep_error *err);

costep_status endpoint_list_add(endpoint_list *list, arena *memory, endpoint added,
                                costep_error *err);

// Ends the error's message with " instance.variable (type)" for each, separated by commas.
void endpoint_list_append(endpoint_list list, costep_error *err);

// What a binary carries, for messages: its OSI type, or else its MIME type.
const char *port_content(const port *binary);
bool ports_carry_the_same(const port *a, const port *b);

// settings.c

// Notes a value for a port. Later ones win, and the user's come last. `place` may be NULL.
costep_status system_preset(system_parts *parts, endpoint target, const char *text,
                            const char *place, costep_error *err);

costep_status system_apply_settings(system_parts *parts, costep_error *err);

#endif
