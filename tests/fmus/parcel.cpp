#include "parcel.h"

#include <parcel.pb.h>

bool parcel_round_trip(void *data, size_t size) {
  costep_test::Parcel sent;
  costep_test::Parcel received;
  sent.set_content(size ? static_cast<const char *>(data) : "", size);
  return received.ParseFromString(sent.SerializeAsString()) &&
         received.content().copy(static_cast<char *>(data), size) == size;
}
