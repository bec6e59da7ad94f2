// Following each input back through the connectors of systems, to where its value comes from.
#include "ssp/reader.h"

enum { LONGEST_WIRE = 256 };

typedef struct tracing {
  ssp_reader *in;
  ssp_connector *sink;
  const ssp_connection *hops[LONGEST_WIRE];  // Filled from the end.
} tracing;

static costep_status add_wire(tracing *trace, ssp_wire wire) {
  ssp_reader *in = trace->in;
  wire.hops = arena_copy(in->memory, trace->hops + LONGEST_WIRE - wire.hop_count,
                         wire.hop_count * sizeof(const ssp_connection *));
  return wire.hops && ARENA_APPEND(in->memory, in->system->wires, in->system->wire_count, wire)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

static ssp_wire extended(ssp_wire wire, const ssp_connection *feed) {
  if (feed->to_index == SSP_WHOLE) {
    wire.from_index = feed->from_index == SSP_WHOLE ? wire.from_index : feed->from_index;
  } else {
    wire.to_index = wire.from_index == SSP_WHOLE ? feed->to_index : wire.to_index;
    wire.from_index = feed->from_index;
  }
  wire.from = feed->from;
  wire.hop_count++;
  return wire;
}

// A wire that carries one element follows only what feeds that.
static const ssp_connection *feeds_to_follow(const ssp_reader *in, const ssp_wire *wire,
                                             size_t *count) {
  const ssp_connector *at = wire->from;
  *count = at->feed_count;
  if (*count == 0 || wire->from_index == SSP_WHOLE || at->feeds->to_index == SSP_WHOLE) {
    return at->feeds;
  }
  const ssp_connection *only = ssp_feed_of_element(in, at, wire->from_index);
  *count = only != NULL;
  return only;
}

static costep_status follow(tracing *trace, ssp_wire wire) {
  ssp_connector *at = wire.from;
  TRY(ssp_reader_spend(trace->in, EFFORT_OF_ITEM));
  if (wire.hop_count > 0 && (ssp_is_component(at->element) || at->feed_count == 0)) {
    return add_wire(trace, wire);
  }
  if (at->is_visited) {
    ssp_faults_add(trace->in->faults, SSP_CONNECTION_LOOP, at->feeds->transformation.node,
                   "%s feeds itself, through no component", at->full_name);
    return COSTEP_OK;
  }
  if (wire.hop_count == LONGEST_WIRE) {
    return costep_fail(trace->in->err, COSTEP_LIMIT,
                       "%s is fed through more connections than the limit of %d",
                       trace->sink->full_name, LONGEST_WIRE);
  }
  at->is_visited = true;
  size_t count = 0;
  const ssp_connection *feeds = feeds_to_follow(trace->in, &wire, &count);
  for (size_t i = 0; i < count; i++) {
    trace->hops[LONGEST_WIRE - 1 - wire.hop_count] = &feeds[i];
    TRY(follow(trace, extended(wire, &feeds[i])));
  }
  at->is_visited = false;
  return COSTEP_OK;
}

costep_status ssp_find_wires(ssp_reader *in) {
  const ssp_system *system = in->system;
  tracing trace = {.in = in};
  for (size_t i = 0; i < system->element_count; i++) {
    const ssp_element *element = system->elements[i];
    for (size_t j = 0; j < element->connector_count; j++) {
      trace.sink = element->connectors[j];
      if (ssp_is_component(element) || element == system->root) {
        TRY(follow(&trace, (ssp_wire){.from = trace.sink,
                                      .to = trace.sink,
                                      .from_index = SSP_WHOLE,
                                      .to_index = SSP_WHOLE}));
      }
    }
  }
  return COSTEP_OK;
}
