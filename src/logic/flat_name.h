// CXF with flattened arrays spells gai[2] as gai_2, and u[1,2] as u_1_2.
#ifndef COSTEP_LOGIC_FLAT_NAME_H
#define COSTEP_LOGIC_FLAT_NAME_H

#include "base/buffer.h"

static inline void buffer_add_flat_name(buffer *out, const char *name, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (name[i] != ']' && name[i] != ' ') {
      buffer_add(out, name[i] == '[' || name[i] == ',' ? "_" : &name[i], 1);
    }
  }
}

#endif
