// What other parts of the library need of a decoder, beyond its public interface.
#ifndef COSTEP_PROTO_DECODER_H
#define COSTEP_PROTO_DECODER_H

#include "proto/path.h"
#include "proto/value.h"

// Stores the first value that one or more steps lead to. Without one it leaves `found` alone.
bool proto_decoder_find(costep_decoder *decoder, const proto_type *type, costep_bytes message,
                        const proto_step *steps, size_t step_count, wire_field *found);

// Keeps, for the finish, why the cursor stopped short of the end.
void proto_decoder_fail(costep_decoder *decoder, proto_cursor cursor);

#endif
