// A binary variable of a running FMU. Three integers that hold a pointer and a size appear as one
// port, just as a Binary of FMI 3 does.
#ifndef COSTEP_OSMP_BINARY_H
#define COSTEP_OSMP_BINARY_H

#include "fmi/fmu.h"
#include "osmp/variables.h"

typedef struct osmp_binary {
  port *port;  // The FMU's own Binary, or `folded`.
  bool is_triple;
  port *legs[LEG_COUNT];
  fmu_port *parts[LEG_COUNT];  // The legs as the FMU has them, or only the Binary.
  port folded;
  port feeds[LEG_COUNT];  // What the legs of an input are connected to.
  value numbers[LEG_COUNT];
  costep_bytes lent;  // Of a watched output: what the last step handed out, and a copy of that.
  buffer lent_copy;
} osmp_binary;

void osmp_binary_init(osmp_binary *self, const osmp_variable *variable, fmu *inner);

// Passes on to the legs what the master wants of the port.
costep_status osmp_binary_prepare(osmp_binary *self, fmu *inner, costep_error *err);

// From the port to its legs, and back. `always_new` counts the same pointer as a delivery.
costep_status osmp_binary_pack(osmp_binary *self, costep_error *err);
costep_status osmp_binary_unpack(osmp_binary *self, bool always_new, costep_error *err);

// Makes the legs of an empty input say so with only the size, or with only the address.
void osmp_binary_pack_half_empty(osmp_binary *self, bool has_address);

// After each step of an output. Returns false if what the step before handed out has changed.
bool osmp_binary_has_kept_its_word(osmp_binary *self);

// These ask the FMU at once, during initialisation. What is read is a copy in the FMU's memory,
// and what is written must last until initialisation ends.
costep_status osmp_binary_read(osmp_binary *self, fmu *inner, costep_error *err);
costep_status osmp_binary_write(osmp_binary *self, fmu *inner, costep_error *err);

#endif
