#include "ssp/conversion.h"
#include "ssp/loops.h"

// Connectors

costep_status ssp_find_port(model *owner, const char *name, port **found, costep_error *err) {
  if (!model_find_port(owner, name) && owner->methods->reveal && !strpbrk(name, "*?")) {
    TRY(owner->methods->reveal(owner, name, err));
  }
  *found = model_find_port(owner, name);
  return COSTEP_OK;
}

static void note_no_port(ssp_system *system, const ssp_connector *connector) {
  const ssp_element *component = connector->element;
  ssp_rule rule = connector->is_wired ? SSP_CONNECTION_END : SSP_CONNECTOR_UNKNOWN;
  suggestion guess = {.typed = connector->port_name};
  bool may_guess = ssp_may_guess(&system->faults, guess.typed, component->model->port_count);
  for (size_t i = 0; may_guess && i < component->model->port_count; i++) {
    suggestion_consider(&guess, component->model->ports[i]->name);
  }
  costep_error text = {0};
  suggestion_append(&guess, &text);
  ssp_faults_add(&system->faults, rule, connector->node, "component '%s': %s has no %s '%s'%s",
                 component->name, component->source,
                 connector->type.shape.type == VALUE_BINARY ? "binary variable" : "variable",
                 connector->port_name, text.message);
}

static const char *role_name(const port *found) {
  static const ssp_kind kinds[] = {[PORT_LOCAL] = SSP_LOCAL,
                                   [PORT_INPUT] = SSP_INPUT,
                                   [PORT_OUTPUT] = SSP_OUTPUT,
                                   [PORT_PARAMETER] = SSP_PARAMETER,
                                   [PORT_STRUCTURAL_PARAMETER] = SSP_STRUCTURAL_PARAMETER,
                                   [PORT_CALCULATED_PARAMETER] = SSP_CALCULATED_PARAMETER};
  return ssp_kind_names[kinds[found->role]];
}

// Logic has had its parameters by the time that it has ports, which show them as calculated.
static bool is_parameter_of_logic(const ssp_connector *connector) {
  return connector->element->is_open_to_settings &&
         connector->port->role == PORT_CALCULATED_PARAMETER;
}

static bool has_its_kind(const ssp_connector *connector) {
  ssp_kind kind = connector->kind;
  return kind == SSP_UNSPECIFIED || role_name(connector->port) == ssp_kind_names[kind] ||
         (kind == SSP_CONSTANT && !connector->port->takes_start) ||
         ((kind == SSP_PARAMETER || kind == SSP_STRUCTURAL_PARAMETER) &&
          is_parameter_of_logic(connector));
}

static void compare_with_port(ssp_system *system, const ssp_connector *connector) {
  const port *found = connector->port;
  const ssp_type *type = &connector->type;
  if (!has_its_kind(connector)) {
    ssp_faults_add(&system->faults, SSP_CONNECTOR_KIND, connector->node,
                   "%s is declared as %s, but its variable is of kind %s", connector->full_name,
                   ssp_kind_names[connector->kind], role_name(found));
  }
  if (type->name && ssp_family_of(type->shape.type) != ssp_family_of(found->shape.type)) {
    ssp_faults_add(&system->faults, SSP_CONNECTOR_TYPE, connector->node,
                   "%s is declared as %s, but its variable is of type %s", connector->full_name,
                   type->name, value_type_name(found->shape.type));
  }
  if (type->unit.name && found->unit && *found->unit && strcmp(type->unit.name, found->unit) != 0) {
    ssp_faults_add(&system->faults, SSP_CONNECTOR_UNIT, connector->node,
                   "%s is declared in %s, which counts, but its variable is in %s",
                   connector->full_name, type->unit.name, found->unit);
  }
}

static costep_status bind_connector(ssp_system *system, ssp_connector *connector,
                                    costep_error *err) {
  model *owner = connector->element->model;
  if (!owner || connector->port || connector->adapts || connector->members || connector->binary) {
    return COSTEP_OK;
  }
  TRY(ssp_find_port(owner, connector->port_name, &connector->port, err));
  if (connector->port) {
    connector->model = owner;
    compare_with_port(system, connector);
  } else {
    note_no_port(system, connector);
  }
  return COSTEP_OK;
}

// Wires

static bool is_number(ssp_family family) {
  return family <= FAMILY_BOOLEAN;
}

static bool types_meet(ssp_system *system, const ssp_node *node, const ssp_station *from,
                       const ssp_station *to, bool adapts) {
  ssp_family given = ssp_family_of(from->type.shape.type);
  ssp_family taken = ssp_family_of(to->type.shape.type);
  if (!from->type.name || !to->type.name || given == taken ||
      (adapts && is_number(given) && is_number(taken))) {
    return true;
  }
  ssp_faults_add(&system->faults, SSP_CONNECTION_TYPE, node,
                 "%s is of type %s, and cannot feed %s, which is of type %s", from->name,
                 from->type.name, to->name, to->type.name);
  return false;
}

static bool declared_types_meet(ssp_system *system, const ssp_wire *wire) {
  ssp_station last = ssp_station_of(wire->from->full_name, NULL, wire->from, NULL);
  for (size_t i = 0; i < wire->hop_count && !wire->is_folded; i++) {
    const ssp_connection *hop = wire->hops[i];
    ssp_station next = ssp_station_of(hop->to->full_name, NULL, hop->to, NULL);
    if (!types_meet(system, hop->transformation.node, &last, &next, wire->from->adapts)) {
      return false;
    }
    last = next.type.name ? next : last;
  }
  return true;
}

// Real models mislabel their ports, so a label is trusted only where the name bears it out.
static bool is_named_for_its_message(const port *binary) {
  const char *name = binary->name;
  if (!string_starts_with(name, "OSMP") ||
      !string_starts_with(name + strlen("OSMP"), binary->osi_type)) {
    return false;
  }
  name += strlen("OSMP") + strlen(binary->osi_type);
  return string_starts_with(name, "In") || string_starts_with(name, "Out");
}

static void check_messages(ssp_system *system, const ssp_wire *wire) {
  const port *from = wire->from->port;
  const port *to = wire->to->port;
  bool is_played = wire->from->element->is_played;  // The player wraps, or warns itself.
  if (!is_played && from && to && from->osi_type && to->osi_type &&
      strcmp(from->osi_type, to->osi_type) != 0) {
    bool is_certain = is_named_for_its_message(from) && is_named_for_its_message(to);
    ssp_faults_add(&system->faults, is_certain ? SSP_CONNECTION_TYPE : SSP_CONNECTION_MESSAGE,
                   ssp_wire_node(wire), "%s gives %s, but %s takes %s", wire->from->full_name,
                   from->osi_type, wire->to->full_name, to->osi_type);
  }
}

// Whether arrays have room for an index shows only once structural parameters are applied.
static void check_arrays(ssp_system *system, const ssp_wire *wire) {
  const port *from = wire->from->port;
  const port *to = wire->to->port;
  bool gives_array = from && from->shape.is_array && wire->from_index == SSP_WHOLE;
  bool takes_array = to && to->shape.is_array && wire->to_index == SSP_WHOLE;
  if (from && to && gives_array != takes_array) {
    ssp_faults_add(&system->faults, SSP_CONNECTION_TYPE, ssp_wire_node(wire),
                   "%s is an array, but %s is one value",
                   gives_array ? wire->from->full_name : wire->to->full_name,
                   gives_array ? wire->to->full_name : wire->from->full_name);
  }
}

// An FMU takes a fixed parameter while it initialises, so the value must be there by then.
static costep_status check_fixed_parameter(ssp_system *system, const ssp_wire *wire,
                                           costep_error *err) {
  const port *to = wire->to->port;
  const ssp_element *giver = wire->from->element;
  const ssp_element *taker = wire->to->element;
  bool is_in_time = to->role == PORT_PARAMETER && !taker->is_open_to_settings &&
                    (port_is_binary(to) ? giver->is_played && !giver->is_table : !giver->is_played);
  if (is_in_time && !giver->is_played) {
    TRY(ssp_starts_earlier(system, giver, taker, &is_in_time, err));
  }
  if (!is_in_time) {
    ssp_faults_add(&system->faults, SSP_UNSUPPORTED, ssp_wire_node(wire),
                   "%s is fixed before %s has a value: bind a value to it instead",
                   wire->to->full_name, wire->from->full_name);
  }
  return COSTEP_OK;
}

static costep_status check_roles(ssp_system *system, const ssp_wire *wire, costep_error *err) {
  const port *to = wire->to->port;
  if (!to || port_is_connectable(to) || !ssp_is_component(wire->from->element)) {
    return COSTEP_OK;
  }
  if (to->role == PORT_PARAMETER || to->role == PORT_STRUCTURAL_PARAMETER ||
      is_parameter_of_logic(wire->to)) {
    return check_fixed_parameter(system, wire, err);
  }
  ssp_faults_add(&system->faults, SSP_CONNECTION_DIRECTION, ssp_wire_node(wire),
                 "%s cannot feed %s, whose variable is of kind %s", wire->from->full_name,
                 wire->to->full_name, role_name(to));
  return COSTEP_OK;
}

static costep_status bind_wire(ssp_system *system, ssp_wire *wire, costep_error *err) {
  ssp_journey journey =
      ssp_journey_begin(system, ssp_station_at(wire->from), ssp_station_at(wire->to));
  wire->conversion = journey.conversion;
  TRY(check_roles(system, wire, err));
  if (!declared_types_meet(system, wire) ||
      !types_meet(system, ssp_wire_node(wire), &journey.at, &journey.end, wire->from->adapts)) {
    return COSTEP_OK;
  }
  check_messages(system, wire);
  check_arrays(system, wire);
  for (size_t i = 0; i < wire->hop_count && !wire->is_folded; i++) {
    const ssp_connection *hop = wire->hops[i];
    TRY(ssp_journey_go(&journey, &hop->transformation, ssp_station_at(hop->to), err));
  }
  wire->conversion = journey.conversion;
  return COSTEP_OK;
}

costep_status ssp_bind(ssp_system *system, costep_error *err) {
  for (size_t i = 0; i < system->component_count; i++) {
    const ssp_element *component = system->components[i];
    for (size_t j = 0; j < component->connector_count; j++) {
      TRY(bind_connector(system, component->connectors[j], err));
    }
  }
  for (size_t i = 0; i < system->wire_count; i++) {
    TRY(bind_wire(system, &system->wires[i], err));
  }
  return COSTEP_OK;
}
