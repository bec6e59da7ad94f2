// Moving the values of a set of ports into or out of an FMU, with one call for each type. So the
// three integers of an OSMP pointer always travel together.
#ifndef COSTEP_FMI_TRANSFER_H
#define COSTEP_FMI_TRANSFER_H

#include "fmi/instance.h"

typedef struct fmu_port {
  port port;
  const fmi_variable *variable;
  buffer copy;  // Strings and binaries, which may die at the next call into the FMU.
} fmu_port;

// A zeroed transfer moves nothing.
typedef struct fmi_transfer {
  struct fmi_batch *batches;  // In the order of their types, so binaries come last.
  size_t batch_count;
} fmi_transfer;

typedef struct fmu_port_list {
  fmu_port **items;
  size_t count;
} fmu_port_list;

// Ports that have no room for values are left out.
costep_status fmi_transfer_plan(fmi_transfer *transfer, fmi_package *package, fmu_port_list ports,
                                costep_error *err);

costep_status fmi_transfer_set(const fmi_transfer *transfer, fmi_instance *instance,
                               costep_error *err);

// For continuous inputs, which are all reals and may be on ramps.
costep_status fmi_transfer_set_at(const fmi_transfer *transfer, fmi_instance *instance,
                                  double time_s, costep_error *err);
bool fmi_transfer_has_ramps(const fmi_transfer *transfer);

// Whether one differs at this time, by more than rounding, from what was set last.
bool fmi_transfer_has_jumped(const fmi_transfer *transfer, double time_s);

// What becomes of the binaries that are read.
typedef enum fmi_reading {
  READ_BORROWED,  // Each is a delivery, and is not copied: no call into the FMU may follow.
  READ_COPIED,    // Each is a delivery.
  READ_CHANGES,   // Those that differ from the last copy are deliveries.
} fmi_reading;

costep_status fmi_transfer_get(const fmi_transfer *transfer, fmi_instance *instance,
                               fmi_reading reading, costep_error *err);

// Appends what tells whether any of the ports has changed since the last time.
void fmi_transfer_record(const fmi_transfer *transfer, buffer *out);

// Fails unless the bytes that the port was handed lie in this process's memory.
costep_status fmi_check_pointer(const port *receiver, costep_bytes bytes, costep_error *err);

#endif
