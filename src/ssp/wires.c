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

// Makes the wire one connection longer, unless that feeds another element than the wire carries.
static bool extend(ssp_wire *wire, const ssp_connection *feed) {
  if (feed->to_index == SSP_WHOLE) {
    wire->from_index = feed->from_index == SSP_WHOLE ? wire->from_index : feed->from_index;
  } else if (wire->from_index == SSP_WHOLE || wire->from_index == feed->to_index) {
    wire->to_index = wire->from_index == SSP_WHOLE ? feed->to_index : wire->to_index;
    wire->from_index = feed->from_index;
  } else {
    return false;
  }
  wire->from = feed->from;
  wire->hop_count++;
  return true;
}

static costep_status follow(tracing *trace, ssp_wire wire) {
  ssp_connector *at = wire.from;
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
  for (size_t i = 0; i < at->feed_count; i++) {
    ssp_wire longer = wire;
    if (extend(&longer, &at->feeds[i])) {
      trace->hops[LONGEST_WIRE - longer.hop_count] = &at->feeds[i];
      TRY(follow(trace, longer));
    }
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
