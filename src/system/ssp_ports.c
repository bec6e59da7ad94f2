#include "system/ssp_ports.h"

#include <costep/trace.h>

#include "system/probe.h"
#include "system/table_player.h"

// Traces and tables

static void check_gives(ssp_system *system, const ssp_connector *connector, const char *noun) {
  if (connector->wire) {
    ssp_faults_add(&system->faults, SSP_CONNECTION_DIRECTION, ssp_wire_node(connector->wire),
                   "%s belongs to a %s, which takes no input", connector->full_name, noun);
  }
}

// NULL if the input that it feeds must decide.
static const costep_channel *find_channel(const costep_trace *trace, const char *topic) {
  size_t count = costep_trace_channel_count(trace);
  for (size_t i = 0; i < count; i++) {
    if (strcmp(costep_trace_channel(trace, i)->topic, topic) == 0) {
      return costep_trace_channel(trace, i);
    }
  }
  return count == 1 ? costep_trace_channel(trace, 0) : NULL;
}

static costep_status describe_channel(arena *memory, ssp_connector *connector,
                                      const costep_channel *channel, costep_error *err) {
  port *described = connector->port = ARENA_NEW(memory, port, 1);
  if (!described) {
    return costep_fail_memory(err);
  }
  *described = (port){.name = connector->port_name,
                      .shape = {.type = VALUE_BINARY, .count = 1},
                      .role = PORT_OUTPUT,
                      .is_message = true};
  if (channel && channel->is_osi) {
    described->osi_type = arena_string(memory, channel->type + strlen("osi3."));
    return described->osi_type ? COSTEP_OK : costep_fail_memory(err);
  }
  return COSTEP_OK;
}

costep_status ssp_meet_trace(ssp_system *system, ssp_element *element, const char *type,
                             costep_error *err) {
  costep_trace *trace = NULL;
  element->is_played = true;
  TRY(costep_trace_open(element->location.path, &(costep_trace_options){.type = type}, &trace,
                        err));
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < element->connector_count && status == COSTEP_OK; i++) {
    ssp_connector *each = element->connectors[i];
    check_gives(system, each, "trace");
    if (!each->binary && (each->type.shape.type == VALUE_BINARY || !each->type.name)) {
      const char *topic = element->fragment ? element->fragment : each->port_name;
      status = describe_channel(&system->memory, each, find_channel(trace, topic), err);
    }
  }
  costep_trace_close(trace);
  return status;
}

static void check_column(ssp_system *system, const ssp_connector *connector, model *player) {
  const table *source = table_player_table(player);
  if (table_player_find_column(player, connector->port_name) != NAME_NOT_FOUND) {
    return;
  }
  suggestion guess = {.typed = connector->port_name};
  bool may_guess = ssp_may_guess(&system->faults, guess.typed, source->column_count);
  for (size_t i = 0; may_guess && i < source->column_count; i++) {
    suggestion_consider(&guess, source->names[i]);
  }
  costep_error text = {0};
  suggestion_append(&guess, &text);
  ssp_faults_add(&system->faults, connector->is_wired ? SSP_CONNECTION_END : SSP_CONNECTOR_UNKNOWN,
                 connector->node, "component '%s': %s has no column '%s'%s",
                 connector->element->name, connector->element->source, connector->port_name,
                 text.message);
}

costep_status ssp_meet_table(ssp_system *system, ssp_element *element, costep_error *err) {
  model *player = NULL;
  element->is_played = element->is_table = true;
  costep_status status = table_player_new(element->location.path, &player, err);
  for (size_t i = 0; i < element->connector_count && status == COSTEP_OK; i++) {
    ssp_connector *each = element->connectors[i];
    each->adapts = true;
    check_gives(system, each, "table");
    if (!each->binary && !each->members) {
      check_column(system, each, player);
    }
  }
  model_free(player);
  return status;
}

// Probes

enum { SIZE_OF_PROBE = 8192 };

// Where the source is missing, OSMP's names are the best guess at which ports are binary.
static const port *find_port(void *context, const char *name) {
  static const port unknown = {.shape.type = VALUE_BINARY};
  const ssp_element *element = context;
  if (element->model) {
    return model_find_port(element->model, name);
  }
  if (element->is_played) {
    const ssp_connector *channel = ssp_find_connector(element, name);
    return channel && !channel->model ? channel->port : NULL;
  }
  return string_starts_with(name, "OSMP") && !strchr(name, '.') ? &unknown : NULL;
}

static costep_status add_probe(system_parts *parts, ssp_system *system, ssp_connector *connector,
                               probe_name name, costep_error *err) {
  model *probe = NULL;
  costep_error reason;
  name.text = connector->full_name;
  TRY(ssp_spend(&system->budget, SIZE_OF_PROBE, err));
  costep_status status = probe_new(&name, &parts->schema, &probe, &reason);
  if (status != COSTEP_OK) {
    model_free(probe);
    ssp_faults_add(&system->faults, SSP_PROBE, connector->node, "%s", reason.message);
    return status == COSTEP_NO_MEMORY ? costep_fail_memory(err) : COSTEP_OK;
  }
  connector->model = probe;
  connector->port = probe->ports[PROBE_OUTPUT];
  connector->probed_name = name.port_name;
  return system_add_helper(parts, probe, err);
}

costep_status ssp_add_probes(system_parts *parts, ssp_system *system, ssp_element *element,
                             costep_error *err) {
  for (size_t i = 0; i < element->connector_count && !element->is_table; i++) {
    ssp_connector *each = element->connectors[i];
    if (each->binary || (element->model && model_find_port(element->model, each->port_name))) {
      continue;
    }
    probe_name name;
    size_t length = strlen(each->port_name);
    TRY(ssp_spend(&system->budget, length * length / 8, err));  // Each dot may end the port's name.
    TRY(probe_split(&system->memory, each->port_name, find_port, element, &name, err));
    each->adapts = name.source != NULL;
    if (name.source && (element->model || element->is_played)) {
      TRY(add_probe(parts, system, each, name, err));
    } else if (element->is_played && each->is_wired && !each->port) {
      ssp_faults_add(&system->faults, SSP_CONNECTION_TYPE, each->node,
                     "%s is of type %s, but a trace gives only messages, and probes on its Binary "
                     "connectors",
                     each->full_name, each->type.name);
    }
  }
  return COSTEP_OK;
}
