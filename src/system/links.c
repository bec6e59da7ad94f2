// Turning the links that were noted into connections, and the system's own connectors.
#include "system/system.h"

#include "base/observer.h"
#include "system/inputs.h"
#include "system/relay.h"

costep_status system_add_link(system_parts *parts, system_link link, costep_error *err) {
  return ARENA_APPEND(&parts->memory, parts->links, parts->link_count, link)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

static void release_nothing(model *self) {
  (void)self;
}

costep_status system_add_connector(system_parts *parts, const char *name, port_role role,
                                   const port *like, endpoint *added, costep_error *err) {
  static const model_methods methods = {.release = release_nothing};
  model *boundary = parts->boundary =
      parts->boundary ? parts->boundary : model_new(sizeof(model), &methods, "system");
  port *connector = boundary ? ARENA_NEW(&boundary->memory, port, 1) : NULL;
  if (!connector) {
    return costep_fail_memory(err);
  }
  boundary->is_helper = true;
  *connector = port_like(like, name, role);
  connector->takes_start = role == PORT_INPUT;
  *added = (endpoint){boundary, connector, name};
  return model_add_port(boundary, connector, err);
}

static bool is_whole_number(value_type type) {
  return !value_is_real(type) && type < VALUE_BOOLEAN;
}

// Only a probe's value may change its kind, since nobody chose its type.
static bool can_become(const system_link *link, value_type from, value_type to) {
  bool are_plain = from <= VALUE_BOOLEAN && to <= VALUE_BOOLEAN;
  return from == to || (value_is_real(from) && value_is_real(to)) ||
         (is_whole_number(from) && is_whole_number(to)) ||
         (are_plain && (link->from.model->is_helper || link->to.model->is_helper));
}

static costep_status check_types(const system_parts *parts, const system_link *link,
                                 costep_error *err) {
  const endpoint *from = &link->from;
  const endpoint *to = &link->to;
  const value_shape *sent = &from->port->shape;
  const value_shape *taken = &to->port->shape;
  if (!can_become(link, sent->type, taken->type) || sent->count != taken->count) {
    return costep_fail(err, COSTEP_USAGE, "%s.%s gives %zu %s, but %s.%s takes %zu %s",
                       from->model->name, from->name, sent->count, value_type_name(sent->type),
                       to->model->name, to->name, taken->count, value_type_name(taken->type));
  }
  if (port_is_binary(to->port) && !ports_carry_the_same(from->port, to->port)) {
    observer_warn(parts->options.observer, "%s.%s declares %s, but %s.%s declares %s",
                  from->model->name, from->name, port_content(from->port), to->model->name,
                  to->name, port_content(to->port));
  }
  return COSTEP_OK;
}

// A port that is connected stands for its source, whose values are in place already.
static endpoint origin_of(endpoint from) {
  while (from.port->source) {
    from.port = (port *)from.port->source;
  }
  return from;
}

// Bytes that a model sends to itself would die as it is handed them.
static costep_status connect_ends(system_parts *parts, system_link link, costep_error *err) {
  link.from = origin_of(link.from);
  value_type type = link.from.port->shape.type;
  if (type == link.to.port->shape.type && !link.is_scaled &&
      !(value_has_bytes(type) && link.from.model == link.to.model)) {
    return port_connect(link.from.model, link.from.port, link.to.port, err);
  }
  model *relay = NULL;
  costep_status status = relay_insert(&link, &relay, err);
  if (status != COSTEP_OK) {
    model_free(relay);
    return status;
  }
  return system_add_helper(parts, relay, err);
}

// A connector may be left free, and so may a helper that is ready to hand on a connector's value.
static bool may_stay_free(const system_parts *parts, endpoint from) {
  return from.model == parts->boundary || (from.model->is_helper && from.port->is_given);
}

static bool has_value(const system_parts *parts, endpoint from) {
  if (from.model == parts->boundary) {
    return from.port->source || from.port->is_given;
  }
  bool is_fed = false;
  for (size_t i = 0; i < from.model->port_count; i++) {
    is_fed |= from.model->ports[i]->source != NULL;
  }
  return is_fed;
}

// Until it is known what feeds a connector, the inputs behind it are only marked as taken.
static costep_status make_link(system_parts *parts, const system_link *link, costep_error *err) {
  // A system, whose links have a place, may feed these too. It has checked that it can.
  const port *to = link->to.port;
  bool is_system_output = link->to.model == parts->boundary && to->role == PORT_OUTPUT;
  bool is_fixed = link->place && to->role == PORT_PARAMETER;
  TRY((is_system_output || is_fixed) && !to->source ? COSTEP_OK : inputs_check_free(link->to, err));
  TRY(check_types(parts, link, err));
  if (!may_stay_free(parts, link->from)) {
    return connect_ends(parts, *link, err);
  }
  link->to.port->source = link->from.port;
  return COSTEP_OK;
}

costep_status links_make(system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->link_count; i++) {
    const system_link *link = &parts->links[i];
    costep_status status = make_link(parts, link, err);
    TRY(link->place ? costep_fail_within(err, status, "%s", link->place) : status);
  }
  return COSTEP_OK;
}

costep_status links_make_from_connectors(system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->link_count; i++) {
    const system_link *link = &parts->links[i];
    if (may_stay_free(parts, link->from)) {
      link->to.port->source = NULL;
      TRY(has_value(parts, link->from) ? connect_ends(parts, *link, err) : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

costep_status links_make_to_probes(system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->tap_count; i++) {
    TRY(connect_ends(parts, parts->taps[i], err));
  }
  return COSTEP_OK;
}
