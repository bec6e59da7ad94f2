// Connectors, and the connections between them inside one system.
#include "ssp/reader.h"

#include <stdio.h>

#include "base/number.h"
#include "fmi/xml.h"

const char *const ssp_kind_names[SSP_UNSPECIFIED + 1] = {
    "input",    "output", "parameter", "structuralParameter", "calculatedParameter",
    "constant", "local",  "inout",     "unspecified"};

// Connectors

ssp_connector *ssp_find_connector(const ssp_element *element, const char *name) {
  size_t index = name_index_get(&element->connector_index, name);
  return index == NAME_NOT_FOUND ? NULL : element->connectors[index];
}

bool ssp_is_new_connector(ssp_reader *in, const ssp_element *element, const ssp_node *node,
                          const char *name) {
  const ssp_connector *other = ssp_find_connector(element, name);
  if (other) {
    ssp_faults_add(in->faults, SSP_NAME_REPEATED, node, "%s is also declared at line %zu",
                   other->full_name, other->node->line);
  }
  return !other;
}

costep_status ssp_add_connector(ssp_reader *in, ssp_element *element, ssp_connector like,
                                ssp_connector **added) {
  like.element = element;
  like.port_name = like.port_name ? like.port_name : like.name;
  TRY(ssp_check_name(like.name, in->err));
  TRY(ssp_check_name(like.port_name, in->err));
  like.full_name =
      element->parent ? arena_printf(in->memory, "%s.%s", element->name, like.name) : like.name;
  *added = like.full_name ? arena_copy(in->memory, &like, sizeof like) : NULL;
  return *added &&
                 ARENA_APPEND(in->memory, element->connectors, element->connector_count, *added) &&
                 name_index_put(&element->connector_index, in->memory, like.name,
                                element->connector_count - 1)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

costep_status ssp_read_connectors(ssp_reader *in, ssp_element *element, const ssp_node *owner,
                                  const ssp_definitions *definitions) {
  SSP_EACH(node, ssp_child(owner, "Connectors"), "Connector") {
    ssp_connector like = {.name = ssp_require(in->faults, node, "name"), .node = node};
    if (!like.name || !ssp_is_new_connector(in, element, node, like.name)) {
      continue;
    }
    if (!ssp_attribute(node, "kind")) {
      ssp_faults_add(in->faults, SSP_ATTRIBUTE_EXPECTED, node,
                     "the connector '%s' lacks the attribute kind", like.name);
    }
    like.kind = (ssp_kind)ssp_read_word(in->faults, node, "kind", ssp_kind_names,
                                        COUNT_OF(ssp_kind_names), SSP_UNSPECIFIED);
    ssp_read_type(in, node, definitions, &like.type);
    ssp_connector *added = NULL;
    TRY(ssp_add_connector(in, element, like, &added));
    TRY(ssp_read_port_annotation(in, added));
  }
  return COSTEP_OK;
}

// The ends of a connection

typedef struct side {
  const char *name;
  const char *element;
  const char *connector;
  const char *indices;
} side;

static const side sides[] = {{"Start", "startElement", "startConnector", "startIndices"},
                             {"End", "endElement", "endConnector", "endIndices"}};

typedef struct connection_end {
  const side *side;
  ssp_connector *connector;
  bool is_of_system;  // It belongs to the system that holds the connection.
  size_t index;
} connection_end;

static ssp_element *find_element(ssp_reader *in, const ssp_level *level, const ssp_node *node,
                                 const char *name) {
  size_t index = name_index_get(&level->child_index, name);
  if (index != NAME_NOT_FOUND) {
    return level->children[index];
  }
  suggestion guess = {.typed = name};
  bool may_guess = ssp_may_guess(in->faults, name, level->child_count);
  for (size_t i = 0; may_guess && i < level->child_count; i++) {
    suggestion_consider(&guess, ssp_attribute(level->children[i]->node, "name"));
  }
  costep_error text = {0};
  suggestion_append(&guess, &text);
  ssp_faults_add(in->faults, SSP_CONNECTION_END, node, "the system has no component '%s'%s", name,
                 text.message);
  return NULL;
}

// A component's model may have the port all the same, so the connector is made up.
static costep_status note_undeclared(ssp_reader *in, const ssp_node *node, ssp_element *element,
                                     const char *name, ssp_connector **made) {
  ssp_rule rule = ssp_is_component(element) ? SSP_CONNECTOR_UNDECLARED : SSP_CONNECTION_END;
  suggestion guess = {.typed = name};
  bool may_guess = ssp_may_guess(in->faults, name, element->connector_count);
  for (size_t i = 0; may_guess && i < element->connector_count; i++) {
    suggestion_consider(&guess, element->connectors[i]->name);
  }
  costep_error text = {0};
  suggestion_append(&guess, &text);
  ssp_faults_add(in->faults, rule, node, "'%s' declares no connector '%s'%s",
                 element->parent ? element->name : "the system", name, text.message);
  ssp_connector like = {.name = name, .node = node, .kind = SSP_UNSPECIFIED};
  return ssp_is_component(element) ? ssp_add_connector(in, element, like, made) : COSTEP_OK;
}

// SSP does not say where indices start: here at 1, as in FMI's names. The last varies fastest. Only
// the first dimension needs no fixed size.
static bool flatten_indices(const char *list, const ssp_node *dimension, size_t *index) {
  *index = 0;
  costep_bytes item;
  for (size_t count = 0; (item = xml_next_item(&list)).size > 0; count++) {
    uint64_t number = 0;
    int64_t size = count == 0 ? INT32_MAX : 0;
    ssp_read_integer(NULL, dimension, "size", &size);
    if (!number_parse_unsigned((const char *)item.data, item.size, &number) || size < 1 ||
        size > INT32_MAX || number < 1 || number > (uint64_t)size || *index > INT32_MAX) {
      return false;
    }
    *index = *index * (size_t)size + number - 1;
    dimension = ssp_next_of_kind(dimension);
  }
  return !dimension;
}

static costep_status read_end(ssp_reader *in, const ssp_level *level, const ssp_node *node,
                              connection_end *end) {
  const char *element_name = ssp_attribute(node, end->side->element);
  const char *name = ssp_require(in->faults, node, end->side->connector);
  end->is_of_system = !element_name || !*element_name;
  ssp_element *element =
      end->is_of_system ? level->element : find_element(in, level, node, element_name);
  if (!element || !name) {
    return COSTEP_OK;
  }
  end->connector = ssp_find_connector(element, name);
  TRY(end->connector ? COSTEP_OK : note_undeclared(in, node, element, name, &end->connector));

  const char *indices = ssp_attribute(node, end->side->indices);
  end->index = SSP_WHOLE;
  if (!end->connector || xml_trimmed(indices).size == 0) {
    return COSTEP_OK;
  }
  TRY(ssp_reader_spend(in, end->connector->node->effort));
  if (!flatten_indices(indices, ssp_child(end->connector->node, "Dimension"), &end->index)) {
    ssp_faults_add(in->faults, SSP_CONNECTION_INDEX, node,
                   "'%s' is no element of %s; indices count from 1, one for each dimension",
                   indices, end->connector->full_name);
    end->connector = NULL;
  }
  return COSTEP_OK;
}

// Direction (SSP, "Allowed Connections")

#define KIND(name) (1U << SSP_##name)

enum {
  ELEMENT_INPUTS = KIND(INPUT) | KIND(INOUT),
  ELEMENT_PARAMETERS = ELEMENT_INPUTS | KIND(PARAMETER),
  ELEMENT_TAKERS = ELEMENT_PARAMETERS | KIND(STRUCTURAL_PARAMETER),
  SYSTEM_OUTPUTS = KIND(OUTPUT) | KIND(LOCAL),
  SYSTEM_RESULTS = SYSTEM_OUTPUTS | KIND(CALCULATED_PARAMETER),
  SYSTEM_TAKERS = SYSTEM_RESULTS | KIND(CONSTANT),
};

// By the owner and kind of the source, and the owner of the destination: the kinds that it may
// have.
static const unsigned allowed[2][SSP_UNSPECIFIED + 1][2] = {
    {[SSP_CONSTANT] = {ELEMENT_TAKERS, SYSTEM_TAKERS},
     [SSP_CALCULATED_PARAMETER] = {ELEMENT_PARAMETERS, SYSTEM_RESULTS},
     [SSP_OUTPUT] = {ELEMENT_INPUTS, SYSTEM_OUTPUTS},
     [SSP_LOCAL] = {ELEMENT_INPUTS, SYSTEM_OUTPUTS},
     [SSP_INOUT] = {KIND(INPUT), SYSTEM_OUTPUTS},
     [SSP_UNSPECIFIED] = {ELEMENT_TAKERS, SYSTEM_TAKERS}},
    {[SSP_STRUCTURAL_PARAMETER] = {ELEMENT_TAKERS, SYSTEM_RESULTS},
     [SSP_PARAMETER] = {ELEMENT_PARAMETERS, SYSTEM_RESULTS},
     [SSP_INPUT] = {ELEMENT_INPUTS, SYSTEM_OUTPUTS},
     [SSP_UNSPECIFIED] = {ELEMENT_TAKERS, SYSTEM_TAKERS}},
};

typedef enum flow { FLOW_NONE, FLOW_CLEAR, FLOW_ALLOWED } flow;

static flow flow_between(const connection_end *from, const connection_end *to) {
  unsigned kinds = allowed[from->is_of_system][from->connector->kind][to->is_of_system];
  unsigned takers = to->is_of_system ? SYSTEM_TAKERS : ELEMENT_TAKERS;
  unsigned kind = to->connector->kind == SSP_UNSPECIFIED ? takers : 1U << to->connector->kind;
  return kind & kinds ? FLOW_ALLOWED : kinds && kind & takers ? FLOW_CLEAR : FLOW_NONE;
}

// Puts the source first. Start and end decide only where the kinds leave it open.
static bool orient(ssp_reader *in, const ssp_node *node, connection_end ends[2]) {
  if (flow_between(&ends[1], &ends[0]) > flow_between(&ends[0], &ends[1])) {
    connection_end first = ends[0];
    ends[0] = ends[1];
    ends[1] = first;
  }
  flow found = flow_between(&ends[0], &ends[1]);
  if (found != FLOW_ALLOWED) {
    const ssp_connector *from = ends[0].connector;
    const ssp_connector *to = ends[1].connector;
    ssp_faults_add(in->faults, found == FLOW_NONE ? SSP_CONNECTION_DIRECTION : SSP_CONNECTION_KINDS,
                   node, "%s (%s) and %s (%s) %s", from->full_name, ssp_kind_names[from->kind],
                   to->full_name, ssp_kind_names[to->kind],
                   found == FLOW_NONE ? "cannot be connected: one must give and the other take"
                                      : "are not among the kinds that SSP lets connect");
  }
  return found != FLOW_NONE;
}

// Connections

typedef struct element_key {
  char text[2 * NUMBER_ROOM];
} element_key;

static element_key key_of(const ssp_connector *array, size_t index) {
  element_key key;
  snprintf(key.text, sizeof key.text, "%p %zu", (const void *)array, index);
  return key;
}

const ssp_connection *ssp_feed_of_element(const ssp_reader *in, const ssp_connector *array,
                                          size_t index) {
  size_t found = name_index_get(&in->element_feeds, key_of(array, index).text);
  return found == NAME_NOT_FOUND ? NULL : &array->feeds[found];
}

// A connector has one feed for the whole, or one for each of some elements.
static const ssp_connection *find_rival(const ssp_reader *in, const ssp_connector *to,
                                        size_t index) {
  return to->feed_count == 0 ? NULL
         : index == SSP_WHOLE || to->feeds->to_index == SSP_WHOLE
             ? to->feeds
             : ssp_feed_of_element(in, to, index);
}

static costep_status add_connection(ssp_reader *in, ssp_connection added) {
  ssp_connector *to = added.to->entry ? added.to->entry : added.to;
  const ssp_connection *other = find_rival(in, to, added.to_index);
  TRY(ssp_reader_spend(in, EFFORT_OF_ITEM));
  if (other) {
    ssp_faults_add(in->faults, SSP_CONNECTION_SEVERAL, added.transformation.node,
                   "%s is fed by %s, and also by %s at line %zu", to->full_name,
                   added.from->full_name, other->from->full_name, other->transformation.node->line);
    return COSTEP_OK;
  }
  TRY(ssp_lead_to_entries(in, &added));
  if (added.to_index != SSP_WHOLE) {
    const char *key = arena_string(in->memory, key_of(to, added.to_index).text);
    if (!key || !name_index_put(&in->element_feeds, in->memory, key, to->feed_count)) {
      return costep_fail_memory(in->err);
    }
  }
  return ARENA_APPEND(in->memory, to->feeds, to->feed_count, added)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

static costep_status read_connection(ssp_reader *in, const ssp_level *level, const ssp_node *node) {
  connection_end ends[] = {{.side = &sides[0]}, {.side = &sides[1]}};
  ssp_transformation transformation;
  TRY(ssp_read_transformation(in, node, &transformation));
  TRY(read_end(in, level, node, &ends[0]));
  TRY(read_end(in, level, node, &ends[1]));
  if (!ends[0].connector || !ends[1].connector || !orient(in, node, ends)) {
    return COSTEP_OK;
  }
  size_t from_count = 0;
  size_t to_count = 0;
  ssp_connector **from =
      ssp_members_meant(in, node, ends[0].side->name, &ends[0].connector, &from_count);
  ssp_connector **to =
      ssp_members_meant(in, node, ends[1].side->name, &ends[1].connector, &to_count);
  if (from_count != to_count && from_count > 0 && to_count > 0) {
    ssp_faults_add(in->faults, SSP_CONNECTION_INDEX, node, "%zu elements of %s meet %zu of %s",
                   from_count, ends[0].connector->full_name, to_count,
                   ends[1].connector->full_name);
  }
  for (size_t i = 0; from_count == to_count && i < to_count; i++) {
    TRY(add_connection(
        in, (ssp_connection){from[i], to[i], ends[0].index, ends[1].index, transformation}));
  }
  return COSTEP_OK;
}

costep_status ssp_read_connections(ssp_reader *in, const ssp_level *level) {
  SSP_EACH(node, ssp_child(level->node, "Connections"), "Connection") {
    TRY(read_connection(in, level, node));
  }
  return COSTEP_OK;
}
