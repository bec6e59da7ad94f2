// OSMP passes a message as three integers, and real systems wire each by itself, in any order. A
// pointer means nothing in another process or a recording, so the three wires become one.
#include "ssp/reader.h"

enum { LEG_COUNT = 3, SIZE_LEG = 2 };
static const char *const endings[LEG_COUNT] = {".base.lo", ".base.hi", ".size"};
static const ssp_type binary_type = {.name = "Binary", .shape = {.type = VALUE_BINARY, .count = 1}};

// The length of the name without this leg's ending, or 0.
static size_t stem_length(const ssp_connector *connector, const char *name, size_t leg) {
  const ssp_type *type = &connector->type;
  size_t length = strlen(name);
  size_t tail = strlen(endings[leg]);
  bool is_integer = !type->name || (type->shape.type == VALUE_INT32 && !type->is_enumeration);
  return is_integer && length > tail && strcmp(name + length - tail, endings[leg]) == 0
             ? length - tail
             : 0;
}

// A name that ends in ".size" is common enough to be no leg without a pointer beside it.
static costep_status join_leg(ssp_reader *in, ssp_connector *leg, size_t which) {
  size_t length = stem_length(leg, leg->name, which);
  if (length == 0) {
    return COSTEP_OK;
  }
  size_t port_length = stem_length(leg, leg->port_name, which);
  const char *name = arena_copy(in->memory, leg->name, length);
  const char *port_name = port_length ? arena_copy(in->memory, leg->port_name, port_length) : name;
  if (!name || !port_name) {
    return costep_fail_memory(in->err);
  }
  ssp_connector *binary = ssp_find_connector(leg->element, name);
  if (!binary && which != SIZE_LEG) {
    ssp_connector like = {.name = name,
                          .port_name = port_name,
                          .node = leg->node,
                          .kind = leg->kind,
                          .type = binary_type};
    TRY(ssp_add_connector(in, leg->element, like, &binary));
  }
  if (binary && !binary->type.name && which != SIZE_LEG) {
    binary->type = binary_type;  // A connection names the whole, and only its legs are declared.
    binary->kind = leg->kind;
  }
  if (binary && binary->type.shape.type == VALUE_BINARY) {
    leg->binary = binary;
    leg->leg = which;
  }
  return COSTEP_OK;
}

static costep_status join_legs(ssp_reader *in, const ssp_element *element) {
  size_t count = element->connector_count;
  for (size_t which = 0; which < LEG_COUNT; which++) {
    for (size_t i = 0; i < count; i++) {
      TRY(join_leg(in, element->connectors[i], which));
    }
  }
  return COSTEP_OK;
}

// The legs that are wired to one binary input.
typedef struct bundle {
  const ssp_wire *legs[LEG_COUNT];
  const ssp_wire *first;
} bundle;

static bool is_whole(ssp_reader *in, const bundle *found) {
  const ssp_wire *first = found->first;
  const ssp_connector *input = first->to->binary;
  for (size_t i = 0; i < LEG_COUNT; i++) {
    const ssp_wire *wire = found->legs[i];
    if (wire && (!wire->from->binary || wire->from->leg != i)) {
      ssp_faults_add(in->faults, SSP_TRIPLE_SPLIT, ssp_wire_node(wire),
                     "%s is fed by %s, but needs the %s of an OSMP variable", wire->to->full_name,
                     wire->from->full_name, endings[i] + 1);
      return false;
    }
  }
  for (size_t i = 0; i < LEG_COUNT; i++) {
    const ssp_wire *wire = found->legs[i];
    if (wire && wire->from->binary != first->from->binary) {
      ssp_faults_add(in->faults, SSP_TRIPLE_SPLIT, ssp_wire_node(wire),
                     "the legs of %s come from different ports: %s here, and %s at line %zu",
                     input->full_name, wire->from->full_name, first->from->full_name,
                     ssp_wire_node(first)->line);
      return false;
    }
  }
  for (size_t i = 0; i < LEG_COUNT; i++) {
    if (!found->legs[i]) {
      ssp_faults_add(in->faults, SSP_TRIPLE_INCOMPLETE, ssp_wire_node(first),
                     "%s feeds %s, but %s%s is not connected", first->from->binary->full_name,
                     input->full_name, input->full_name, endings[i]);
      return false;
    }
  }
  return true;
}

static void check_unchanged(ssp_reader *in, const ssp_wire *wire) {
  for (size_t i = 0; i < wire->hop_count; i++) {
    const ssp_transformation *change = &wire->hops[i]->transformation;
    if (change->factor != 1 || change->offset != 0 || change->entry_count > 0) {
      ssp_faults_add(in->faults, SSP_TRANSFORMATION, change->node,
                     "%s is part of a pointer or its size, and cannot be transformed",
                     wire->to->full_name);
    }
  }
}

// Legs that begin at an inner system's connector carry nothing.
static bool is_idle(const ssp_wire *wire) {
  return !ssp_is_component(wire->from->element) && wire->from->element->parent;
}

static void add_to_bundle(bundle *bundles, size_t *count, const ssp_wire *wire) {
  ssp_connector *input = wire->to->binary;
  if (!input->is_wired) {
    input->is_wired = true;
    input->bundle = (*count)++;
    bundles[input->bundle].first = wire;
  }
  bundles[input->bundle].legs[wire->to->leg] = wire;
}

static costep_status fold_wires(ssp_reader *in) {
  ssp_system *system = in->system;
  const ssp_wire *wires = system->wires;
  size_t wire_count = system->wire_count;
  size_t bundle_count = 0;
  bundle *bundles = ARENA_NEW(in->memory, bundle, wire_count);
  system->wires = ARENA_NEW(in->memory, ssp_wire, wire_count);
  system->wire_count = 0;
  if (!bundles || !system->wires) {
    return costep_fail_memory(in->err);
  }
  for (size_t i = 0; i < wire_count; i++) {
    const ssp_wire *wire = &wires[i];
    if (wire->to->binary && !is_idle(wire)) {
      check_unchanged(in, wire);
      add_to_bundle(bundles, &bundle_count, wire);
    } else if (wire->from->binary && !is_idle(wire)) {
      ssp_faults_add(in->faults, SSP_TRIPLE_SPLIT, ssp_wire_node(wire),
                     "%s feeds %s, which is no leg of an OSMP variable", wire->from->full_name,
                     wire->to->full_name);
    } else if (!wire->to->binary) {
      system->wires[system->wire_count++] = *wire;
    }
  }
  for (size_t i = 0; i < bundle_count; i++) {
    ssp_wire folded = *bundles[i].first;
    if (folded.to->binary->feed_count > 0) {
      ssp_faults_add(in->faults, SSP_CONNECTION_SEVERAL, ssp_wire_node(&folded),
                     "%s is fed as a Binary, and also by its legs", folded.to->binary->full_name);
    } else if (is_whole(in, &bundles[i])) {
      folded.from = folded.from->binary;
      folded.to = folded.to->binary;
      folded.is_folded = true;
      system->wires[system->wire_count++] = folded;
    }
  }
  return COSTEP_OK;
}

costep_status ssp_fold_triples(ssp_reader *in) {
  ssp_system *system = in->system;
  TRY(join_legs(in, system->root));
  for (size_t i = 0; i < system->component_count; i++) {
    TRY(join_legs(in, system->components[i]));
  }
  TRY(fold_wires(in));
  for (size_t i = 0; i < system->wire_count; i++) {
    const ssp_wire *wire = &system->wires[i];
    wire->from->is_wired = wire->to->is_wired = true;
    wire->to->wire = wire->to->wire ? wire->to->wire : wire;
  }
  return COSTEP_OK;
}
