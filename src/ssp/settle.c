// The values that variables start with: from bindings, and from the connectors of systems.
#include "ssp/conversion.h"

#include "base/number.h"
#include "ssp/attributes.h"

// One value on its way to one variable.
typedef struct delivery {
  ssp_system *system;
  const ssp_assignment *given;
  const ssp_connector *receiver;  // The system's connector that got it, or NULL.
  const ssp_wire *wire;           // From there on, with hops from `first_hop`.
  size_t first_hop;
  ssp_station variable;
  ssp_conversion conversion;
  bool has_unit;
  costep_error *err;
} delivery;

static const ssp_node *place_of(const delivery *way) {
  const ssp_node *node = way->given->parameter->node;
  return node || !way->receiver ? node : way->receiver->node;
}

static costep_status find_conversion(delivery *way) {
  const ssp_parameter *parameter = way->given->parameter;
  ssp_station origin = {parameter->name, parameter->type, NULL, NULL};
  ssp_journey journey = ssp_journey_begin(way->system, origin, way->variable);
  journey.goes_by_name = true;
  TRY(ssp_journey_go(&journey, &way->given->mapping,
                     way->receiver ? ssp_station_at(way->receiver) : way->variable, way->err));
  for (size_t i = way->first_hop; way->wire && i < way->wire->hop_count; i++) {
    const ssp_connection *hop = way->wire->hops[i];
    TRY(ssp_journey_go(&journey, &hop->transformation,
                       i + 1 < way->wire->hop_count ? ssp_station_at(hop->to) : way->variable,
                       way->err));
  }
  way->conversion = journey.conversion;
  way->has_unit = journey.at.type.unit.name != NULL;
  return COSTEP_OK;
}

static bool read_integer(const value_shape *like, value_type type, const char *item,
                         int64_t *number) {
  value_shape shape = {type, false, 1, like->literals, like->literal_count};
  const enum_literal *named = ssp_find_item(like, item);
  value parsed = {.integer = named ? named->number : 0};
  bool is_sound =
      named || values_parse(&shape, bytes_of_string(item), &parsed, NULL, NULL) == COSTEP_OK;
  *number = parsed.integer;
  return is_sound;
}

static const char *print_integer(printed_number *room, int64_t number) {
  *number_print_signed(room->text, number) = '\0';
  return room->text;
}

static const char *map_item(const delivery *way, const ssp_transformation *map, const char *item,
                            printed_number *room) {
  if (map->kind == SSP_ENUMERATION_MAP) {
    for (size_t i = 0; i < map->entry_count; i++) {
      if (strcmp(map->entries[i].source_name, item) == 0) {
        return map->entries[i].target_name;
      }
    }
    return item;
  }
  value_type type = map->kind == SSP_BOOLEAN_MAP ? VALUE_BOOLEAN : VALUE_INT64;
  int64_t number = 0;
  if (!read_integer(&way->given->parameter->type.shape, type, item, &number) &&
      !read_integer(&(value_shape){0}, type, item, &number) &&
      !read_integer(&way->variable.type.shape, type, item, &number)) {
    return item;
  }
  number = ssp_map_integer(map, number);
  return type == VALUE_BOOLEAN ? (number ? "true" : "false") : print_integer(room, number);
}

// An item's name may look like a number, or differ from another only in case. Logic wants names.
static const enum_literal *item_meant(const delivery *way, const char *item) {
  const ssp_conversion *conversion = &way->conversion;
  bool is_name = conversion->map_count > 0
                     ? conversion->maps[conversion->map_count - 1].kind == SSP_ENUMERATION_MAP
                     : way->given->parameter->type.is_enumeration;
  return is_name && !way->variable.owner->is_open_to_settings
             ? ssp_find_item(&way->variable.type.shape, item)
             : NULL;
}

// What cannot be read is left as it is, for the variable to refuse.
static const char *convert_item(const delivery *way, const char *item, printed_number *room) {
  const ssp_conversion *conversion = &way->conversion;
  const ssp_type *from = &way->given->parameter->type;
  const ssp_type *to = &way->variable.type;
  double real = 0;
  int64_t number = 0;
  if (ssp_conversion_is_linear(conversion) && number_parse_double(item, strlen(item), &real)) {
    *room = number_text(conversion->factor * real + conversion->offset);
    return room->text;
  }
  for (size_t i = 0; i < conversion->map_count; i++) {
    item = map_item(way, &conversion->maps[i], item, room);
  }
  const enum_literal *meant = item_meant(way, item);
  if (meant) {
    return print_integer(room, meant->number);
  }
  bool loses_names = from->is_enumeration && to->name && !to->is_enumeration;
  return loses_names && read_integer(&from->shape, VALUE_INT64, item, &number)
             ? print_integer(room, number)
             : item;
}

static costep_status join_items(const delivery *way, const char *const *items, size_t count,
                                const char **text) {
  buffer joined = {0};
  for (size_t i = 0; i < count; i++) {
    printed_number room;
    buffer_add_string(&joined, i > 0 ? " " : "");
    buffer_add_string(&joined, convert_item(way, items[i], &room));
  }
  *text = arena_string(&way->system->memory, buffer_string(&joined));
  bool has_failed = joined.failed || !*text;
  buffer_free(&joined);
  return has_failed ? costep_fail_memory(way->err) : COSTEP_OK;
}

// The size of an array may yet change, so here it has room for whatever it gets.
static costep_status check_text(const delivery *way, size_t count, const char *text) {
  ssp_faults *faults = &way->system->faults;
  const ssp_parameter *parameter = way->given->parameter;
  const ssp_type *type = &way->variable.type;
  if (!type->name || (type->is_enumeration && type->shape.literal_count == 0)) {
    return COSTEP_OK;
  }
  value_shape shape = type->shape;
  shape.count = count;
  value *values = ARENA_NEW(&way->system->memory, value, count + 1);
  uint8_t *storage = ARENA_NEW(&way->system->memory, uint8_t, strlen(text) + 1);
  if (!values || !storage) {
    return costep_fail_memory(way->err);
  }
  costep_error reason;
  if (values_parse(&shape, bytes_of_string(text), values, storage, &reason) != COSTEP_OK) {
    ssp_faults_add(faults, SSP_PARAMETER_VALUE, place_of(way), "the value for %s: %s",
                   way->variable.name, reason.message);
  } else if (parameter->type.name &&
             ssp_family_of(parameter->type.shape.type) != ssp_family_of(shape.type)) {
    ssp_faults_add(faults, SSP_PARAMETER_TYPE, place_of(way),
                   "parameter '%s' is of type %s, but %s is of type %s", parameter->name,
                   parameter->type.name, way->variable.name, type->name);
  }
  return COSTEP_OK;
}

// The elements of an array travel as one text, with spaces between them.
static bool can_be_joined(const delivery *way, const char *const *items, size_t count) {
  bool has_texts = value_has_bytes(way->given->parameter->type.shape.type);
  for (size_t i = 0; has_texts && way->variable.type.shape.is_array && i < count; i++) {
    if (!*items[i] || strpbrk(items[i], " \t\r\n")) {
      ssp_faults_add(&way->system->faults, SSP_UNSUPPORTED, place_of(way),
                     "costep cannot give %s an element that is empty or has spaces",
                     way->variable.name);
      return false;
    }
  }
  return true;
}

static uint64_t effort_of_each_item(const delivery *way) {
  uint64_t compared =
      way->given->parameter->type.shape.literal_count + way->variable.type.shape.literal_count;
  uint64_t effort = 1 + compared;
  for (size_t i = 0; i < way->conversion.map_count; i++) {
    effort += EFFORT_OF_ITEM + compared + way->conversion.maps[i].entry_count;
  }
  return effort * EFFORT_OF_COMPARISON;
}

// `text` stays NULL if the value cannot be delivered.
static costep_status make_text(delivery *way, const char **text) {
  const ssp_parameter *parameter = way->given->parameter;
  const char **items = parameter->items;
  size_t count = parameter->item_count;
  size_t index = way->wire && way->first_hop == 0 ? way->wire->from_index : SSP_WHOLE;
  if (!parameter->type.name && (way->variable.type.shape.is_array || index != SSP_WHOLE)) {
    items = NULL;
    count = 0;
    TRY(ssp_split_list(&way->system->memory, *parameter->items, &items, &count, way->err));
  }
  if (index != SSP_WHOLE && index >= count) {
    ssp_faults_add(&way->system->faults, SSP_CONNECTION_INDEX, ssp_wire_node(way->wire),
                   "%s wants element %zu of '%s', which has %zu", way->variable.name, index + 1,
                   parameter->name, count);
    return COSTEP_OK;
  }
  items = index == SSP_WHOLE ? items : items + index;
  count = index == SSP_WHOLE ? count : 1;
  if (!can_be_joined(way, items, count)) {
    return COSTEP_OK;
  }
  TRY(find_conversion(way));
  TRY(ssp_spend(&way->system->budget, count * effort_of_each_item(way), way->err));
  TRY(join_items(way, items, count, text));
  return check_text(way, count, *text);
}

typedef struct settling {
  ssp_system *system;
  ssp_element *element;
  ssp_settings *settings;
  name_index settled;
  costep_error *err;
} settling;

// The first value to reach a variable is the one that counts.
static costep_status deliver(settling *job, const char *name, const ssp_connector *connector,
                             delivery way) {
  arena *memory = &job->system->memory;
  ssp_element *element = job->element;
  ssp_parameter *parameter = way.given->parameter;
  port *found = NULL;
  TRY(element->model ? ssp_find_port(element->model, name, &found, job->err) : COSTEP_OK);
  if (element->model && !found && !element->is_open_to_settings) {
    return COSTEP_OK;
  }
  parameter->is_used |= found || !element->is_open_to_settings;
  const char *variable = found ? found->name : name;
  if (name_index_get(&job->settled, variable) != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  const char *full_name =
      connector ? connector->full_name : arena_printf(memory, "%s.%s", element->name, name);
  if (!full_name || !name_index_put(&job->settled, memory, variable, 0)) {
    return costep_fail_memory(job->err);
  }
  way.system = job->system;
  way.err = job->err;
  way.variable = ssp_station_of(full_name, element, connector, found);
  if (found && !found->takes_start && !element->is_open_to_settings) {
    ssp_faults_add(&job->system->faults, SSP_PARAMETER_FIXED, place_of(&way),
                   "the model works %s out itself, so the value is not used", full_name);
    return COSTEP_OK;
  }
  ssp_setting added = {.name = name, .parameter = parameter};
  TRY(make_text(&way, &added.text));
  TRY(ssp_check_memory(memory, job->err));
  job->settings->have_units |= way.has_unit;
  return !added.text || ARENA_APPEND(memory, job->settings->items, job->settings->count, added)
             ? COSTEP_OK
             : costep_fail_memory(job->err);
}

// Of the systems' connectors on a wire, the one furthest back that has a value decides.
static costep_status deliver_by_wire(settling *job, const ssp_connector *connector) {
  const ssp_wire *wire = connector->wire;
  for (size_t i = 0; i <= wire->hop_count; i++) {
    const ssp_connector *each = i == 0 ? wire->from : wire->hops[i - 1]->to;
    if (!each->value.parameter) {
      continue;
    }
    if (wire->to_index != SSP_WHOLE) {
      ssp_faults_add(&job->system->faults, SSP_UNSUPPORTED, ssp_wire_node(wire),
                     "costep cannot give a value to one element of %s: bind the whole array",
                     connector->full_name);
      return COSTEP_OK;
    }
    return deliver(
        job, connector->port_name, connector,
        (delivery){.given = &each->value, .receiver = each, .wire = wire, .first_hop = i});
  }
  return COSTEP_OK;
}

costep_status ssp_settle(ssp_system *system, ssp_element *element, ssp_settings *settings,
                         costep_error *err) {
  *settings = (ssp_settings){0};
  settling job = {.system = system, .element = element, .settings = settings, .err = err};
  for (size_t i = 0; i < element->connector_count; i++) {
    const ssp_connector *connector = element->connectors[i];
    if (connector->wire && !ssp_is_component(connector->wire->from->element)) {
      TRY(deliver_by_wire(&job, connector));
    } else if (!connector->wire && connector->value.parameter) {
      TRY(deliver(&job, connector->name, connector,
                  (delivery){.given = &connector->value, .receiver = connector}));
    }
  }
  for (size_t i = element->assignment_count; i-- > 0;) {
    const ssp_assignment *given = &element->assignments[i];
    TRY(deliver(&job, given->name, ssp_find_connector(element, given->name),
                (delivery){.given = given}));
  }
  return ssp_check_memory(&system->memory, err);
}

void ssp_note_unused(ssp_system *system) {
  for (size_t i = 0; i < system->bound_count; i++) {
    const ssp_assignment *each = &system->bound[i];
    if (!each->parameter->is_used) {
      ssp_faults_add(&system->faults, SSP_PARAMETER_UNUSED, each->mapping.node,
                     "no variable is named '%s', so the value is not used", each->name);
    }
  }
}
