// The blocks whose outputs each repeat one input.
#include "cdl/wiring.h"

static cdl_value value_named(const cdl_block *block, const char *name) {
  const cdl_member *member = cdl_instance_member(block->instance, name);
  return member ? cdl_member_value(member) : (cdl_value){0};
}

static bool only_routes(const cdl_block *block, const char *name) {
  if (strcmp(name, "Reals.LimitSlewRate") == 0) {
    cdl_value enable = value_named(block, "enable");
    return enable.type && !enable.items->integer;
  }
  return string_starts_with(name, "Routing.") && !strstr(name, "Extractor");
}

const uint32_t *routes_of(cdl_netlist *netlist, const cdl_block *block) {
  const char *name = block->instance->layout->definition->elementary;
  if (!name || block->input_count == 0 || !only_routes(block, name) ||
      !workshop_spend(netlist, (uint64_t)block->input_count + block->output_count)) {
    return NULL;
  }
  uint32_t *routes = WORKSHOP_NEW(netlist, uint32_t, block->output_count);
  bool filters = strstr(name, "VectorFilter");
  bool extracts = strstr(name, "ExtractSignal");
  cdl_value chosen = value_named(block, filters ? "msk" : "extract");
  for (uint32_t output = 0, next = 0; routes && output < block->output_count; output++) {
    if (filters) {
      while (next < chosen.shape.count && !chosen.items[next].integer) {
        next++;
      }
      routes[output] = next < chosen.shape.count ? next++ : NO_PIN;
    } else if (extracts) {
      routes[output] =
          output < chosen.shape.count ? (uint32_t)chosen.items[output].integer - 1 : NO_PIN;
    } else {
      routes[output] = output % block->input_count;
    }
  }
  return routes;
}

size_t cdl_routed_input(const cdl_block *block, size_t output) {
  uint32_t input = block->routed_inputs ? block->routed_inputs[output] : NO_PIN;
  return input < block->input_count ? input : SIZE_MAX;
}
