// A helper for what a plain link cannot do: it maps integers, and picks and places the elements of
// arrays.
#ifndef COSTEP_SYSTEM_SSP_ADAPTER_H
#define COSTEP_SYSTEM_SSP_ADAPTER_H

#include "ssp/bind.h"

static inline bool ssp_needs_adapter(const ssp_wire *wire) {
  return wire->conversion.map_count > 0 || wire->from_index != SSP_WHOLE ||
         wire->to_index != SSP_WHOLE;
}

// For the wires to one connector, whose ends all have ports. The model has an input for each wire,
// and then the output. It must be freed even if this fails.
costep_status ssp_adapter_new(const ssp_wire *wires, size_t count, model **result,
                              costep_error *err);

#endif
