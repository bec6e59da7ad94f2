// OSI's convention for the names of trace files:
//   <time>_<type>_<OSI version>_<protobuf version>_<frames>_<name>.<extension>
// Real names are often wrong, so they are only ever a last hint.
#ifndef COSTEP_OSI_FILE_NAME_H
#define COSTEP_OSI_FILE_NAME_H

#include "osi/top_level.h"

typedef struct osi_file_name {
  const osi_top_level *type;  // Any word of the name may give this. NULL if none does.
  osi_version version;
  costep_bytes time;      // Empty unless the name keeps the convention.
  costep_bytes protobuf;  // Likewise. Without its dots, it cannot be told apart.
  costep_bytes name;      // Its last part, or else all of it. Without extensions.
} osi_file_name;

osi_file_name osi_file_name_parse(const char *path);

#endif
