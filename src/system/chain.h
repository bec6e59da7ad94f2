// Wiring a row of models, and the traces before them, by what their binary ports carry.
//
// A model's free inputs of one type take, in order, the earlier outputs and channels of that type
// that nothing uses yet. If there are none, they share those of the nearest provider. Unless the
// numbers agree, the chain is ambiguous.
#ifndef COSTEP_SYSTEM_CHAIN_H
#define COSTEP_SYSTEM_CHAIN_H

#include "system/inputs.h"

// The connections that the user spelled out, as INPUT=OUTPUT. They come first.
costep_status chain_connect(system_parts *parts, wish_list connections, costep_error *err);

costep_status chain_wire(system_parts *parts, loose_traces traces, costep_error *err);

#endif
