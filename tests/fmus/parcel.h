// The part of the protobuf FMUs that is C++.
#ifndef COSTEP_TESTS_FMUS_PARCEL_H
#define COSTEP_TESTS_FMUS_PARCEL_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Packs the bytes in a message, encodes and decodes that, and writes them back.
bool parcel_round_trip(void *data, size_t size);

#ifdef __cplusplus
}
#endif

#endif
