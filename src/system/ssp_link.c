// Turning the wires of a system into links. Its own connectors, and those of the tables that it
// plays, become connectors of the run.
#include "system/probe.h"
#include "system/ssp_adapter.h"
#include "system/ssp_load.h"

enum { COPIES = 4 };  // Of a connector's values, in helpers and recorders.

typedef struct linking {
  system_parts *parts;
  ssp_system *system;
  costep_error *err;
} linking;

static endpoint endpoint_of(const ssp_connector *connector) {
  return (endpoint){connector->model, connector->port,
                    connector->model == connector->element->model ? connector->port_name
                                                                  : connector->full_name};
}

// Connectors of the run

// It is like the port at the other end of a wire, if it has one, but for what it declares.
static port describe(const ssp_connector *connector, const port *other, bool is_whole) {
  const ssp_type *type = &connector->type;
  port like = other ? *other : (port){.is_continuous = value_is_real(type->shape.type)};
  if (!other || !is_whole) {
    like.shape.is_array = type->shape.is_array;
    size_t count = ssp_declared_count(connector->node);
    like.shape.count = count == SSP_WHOLE ? 1 : count;
  }
  if (type->name && (!other || !type->is_enumeration || type->shape.literal_count > 0)) {
    like.shape.type = type->shape.type;
    like.shape.literals = type->shape.literals;
    like.shape.literal_count = type->shape.literal_count;
  }
  like.is_continuous &= value_is_real(like.shape.type);
  like.unit = type->unit.name ? type->unit.name : like.unit;
  return like;
}

static costep_status add_connector(const linking *job, ssp_connector *connector, port_role role,
                                   port like) {
  endpoint added;
  size_t size = like.shape.count * sizeof(value) * COPIES;
  costep_status status = ssp_spend(&job->system->budget, size, job->err);
  TRY(costep_fail_within(job->err, status, "%s:%zu: %s", SSP_PLACE(connector->node),
                         connector->full_name));
  TRY(system_add_connector(job->parts, connector->full_name, role, &like, &added, job->err));
  connector->model = added.model;
  connector->port = added.port;
  return COSTEP_OK;
}

static costep_status play(const linking *job, const ssp_connector *from, endpoint to) {
  arena *memory = &job->parts->memory;
  const ssp_element *file = from->element;
  const char *path = file->fragment
                         ? arena_printf(memory, "%s#%s", file->location.path, file->fragment)
                         : file->location.path;
  const char *place =
      arena_printf(memory, "%s:%zu: component '%s'", SSP_PLACE(from->node), file->name);
  return path && place ? system_play(job->parts, path, from->port_name, to, place, job->err)
                       : costep_fail_memory(job->err);
}

// Makes sure that an input of the system, a column or a channel has a place in the run.
static costep_status add_source(const linking *job, ssp_connector *from, const ssp_wire *wire) {
  if (from->model) {
    return COSTEP_OK;
  }
  bool is_whole = wire && wire->from_index == SSP_WHOLE && wire->to_index == SSP_WHOLE;
  const port *other = from->port ? from->port : wire ? wire->to->port : NULL;
  TRY(add_connector(job, from, PORT_INPUT, describe(from, other, is_whole)));
  return from->element->is_played ? play(job, from, endpoint_of(from)) : COSTEP_OK;
}

static costep_status add_result(const linking *job, const ssp_wire *wire) {
  bool is_whole = wire->from_index == SSP_WHOLE && wire->to_index == SSP_WHOLE;
  return add_connector(job, wire->to, PORT_OUTPUT, describe(wire->to, wire->from->port, is_whole));
}

static costep_status give(const linking *job, const ssp_connector *connector, const char *text) {
  uint8_t *storage = ARENA_NEW(&job->parts->memory, uint8_t, strlen(text) + 1);
  TRY(storage ? port_give(connector->model, connector->port, job->err)
              : costep_fail_memory(job->err));
  costep_status status = values_parse(&connector->port->shape, bytes_of_string(text),
                                      connector->port->values, storage, job->err);
  return costep_fail_within(job->err, status, "%s:%zu: %s", SSP_PLACE(connector->node),
                            connector->name);
}

// An input can be fed although it leads nowhere. Other connectors are there if they have a value.
static costep_status add_other_connectors(const linking *job) {
  ssp_element *root = job->system->root;
  for (size_t i = 0; i < root->connector_count; i++) {
    ssp_connector *each = root->connectors[i];
    TRY(each->kind == SSP_INPUT && !each->binary ? add_source(job, each, NULL) : COSTEP_OK);
  }
  ssp_settings settings;
  TRY(ssp_settle(job->system, root, &settings, job->err));
  for (size_t i = 0; i < settings.count; i++) {
    ssp_connector *each = ssp_find_connector(root, settings.items[i].name);
    if (each && !each->model) {
      port_role role = each->kind == SSP_OUTPUT ? PORT_OUTPUT : PORT_PARAMETER;
      TRY(add_connector(job, each, role, describe(each, NULL, false)));
    }
    if (each && !each->is_linked) {
      TRY(give(job, each, settings.items[i].text));
    }
  }
  return COSTEP_OK;
}

// Links

static costep_status add_link(const linking *job, const ssp_wire *wire, system_link link) {
  link.place = ssp_place_text(&job->parts->memory, ssp_wire_node(wire));
  return link.place ? system_add_link(job->parts, link, job->err) : costep_fail_memory(job->err);
}

static costep_status link_through_adapter(const linking *job, const ssp_wire *wires, size_t count) {
  model *adapter = NULL;
  costep_status status = ssp_adapter_new(wires, count, &adapter, job->err);
  if (status != COSTEP_OK) {
    model_free(adapter);
    return status;
  }
  TRY(system_add_helper(job->parts, adapter, job->err));
  for (size_t i = 0; i < count; i++) {
    endpoint input = {adapter, adapter->ports[i], adapter->ports[i]->name};
    TRY(add_link(job, &wires[i], (system_link){.from = endpoint_of(wires[i].from), .to = input}));
  }
  endpoint output = {adapter, adapter->ports[count], adapter->ports[count]->name};
  return add_link(job, wires, (system_link){.from = output, .to = endpoint_of(wires->to)});
}

// The others carry a constant, which was given to their end as a setting.
static bool is_live(const ssp_wire *wire) {
  const ssp_connector *from = wire->from;
  bool is_input =
      !from->element->parent && (from->kind == SSP_INPUT || from->kind == SSP_UNSPECIFIED);
  return ssp_is_component(from->element) ||
         (is_input && (!wire->to->port || port_is_connectable(wire->to->port)));
}

// A trace goes straight to an input, whose type picks the channel and may have it wrapped.
static costep_status link_to_connector(const linking *job, const ssp_wire *wires, size_t count) {
  const ssp_element *file = wires->from->element;
  if (file->is_played && !file->is_table && !wires->from->probed_name && wires->to->model) {
    return play(job, wires->from, endpoint_of(wires->to));
  }
  for (size_t i = 0; i < count; i++) {
    if (!is_live(&wires[i])) {
      return COSTEP_OK;
    }
    TRY(add_source(job, wires[i].from, &wires[i]));
  }
  TRY(wires->to->model ? COSTEP_OK : add_result(job, wires));
  wires->to->is_linked = true;
  if (ssp_needs_adapter(wires)) {
    return link_through_adapter(job, wires, count);
  }
  return add_link(job, wires,
                  (system_link){.from = endpoint_of(wires->from),
                                .to = endpoint_of(wires->to),
                                .is_scaled = ssp_conversion_is_linear(&wires->conversion),
                                .factor = wires->conversion.factor,
                                .offset = wires->conversion.offset});
}

// Inputs of components come first, because the system's own inputs take after them.
static costep_status link_wires(const linking *job, bool to_components) {
  const ssp_wire *end = job->system->wires + job->system->wire_count;
  for (const ssp_wire *first = job->system->wires, *next = first; first < end; first = next) {
    while (next < end && next->to == first->to) {
      next++;
    }
    if (ssp_is_component(first->to->element) == to_components) {
      TRY(link_to_connector(job, first, (size_t)(next - first)));
    }
  }
  return COSTEP_OK;
}

static costep_status tap(const linking *job, const ssp_connector *probe) {
  system_parts *parts = job->parts;
  ssp_element *element = probe->element;
  system_link link = {.to = {probe->model, probe->model->ports[PROBE_INPUT], probe->full_name}};
  if (element->model) {
    TRY(system_find_in(element->model, probe->probed_name, &link.from, job->err));
  } else {
    ssp_connector *channel = ssp_find_connector(element, probe->probed_name);
    TRY(add_source(job, channel, NULL));
    link.from = endpoint_of(channel);
  }
  return ARENA_APPEND(&parts->memory, parts->taps, parts->tap_count, link)
             ? COSTEP_OK
             : costep_fail_memory(job->err);
}

static costep_status tap_all(const linking *job) {
  for (size_t i = 0; i < job->system->component_count; i++) {
    const ssp_element *element = job->system->components[i];
    for (size_t j = 0; j < element->connector_count; j++) {
      const ssp_connector *each = element->connectors[j];
      TRY(each->probed_name ? tap(job, each) : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

costep_status ssp_link(system_parts *parts, costep_error *err) {
  for (ssp_run *run = parts->systems; run; run = run->next) {
    linking job = {parts, &run->system, err};
    TRY(link_wires(&job, true));
    TRY(link_wires(&job, false));
    TRY(tap_all(&job));
    TRY(add_other_connectors(&job));
  }
  return COSTEP_OK;
}
