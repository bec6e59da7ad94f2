// An FMU as a model, in this process. It has a port for each variable, in the order of the
// description. Its code is loaded when it starts.
#ifndef COSTEP_FMI_FMU_H
#define COSTEP_FMI_FMU_H

#include <costep/run.h>

#include "fmi/transfer.h"

// How an OSMP model is treated. Only `check --run` is not trusting.
typedef enum fmu_scrutiny {
  FMU_TRUSTED,
  FMU_WATCHED,  // Outputs are watched for their lifetime, and a request is read after its answer.
  FMU_HALF_EMPTY,  // Besides, an empty input has by turns only its size or only its address at 0.
} fmu_scrutiny;

typedef struct fmu_options {
  const char *name;
  const costep_observer *observer;
  bool wants_debug_log;
  costep_interface interface;
  costep_solver solver;
  fmu_scrutiny scrutiny;
} fmu_options;

// What the model does between entering and leaving initialisation.
typedef struct fmu_hook {
  costep_status (*initialise)(void *context, costep_error *err);
  void *context;
} fmu_hook;

typedef struct fmu {
  model model;
  fmi_package *package;
  fmu_options options;
  fmu_hook hook;
  fmu_port *ports;
  fmi_instance *instance;
  fmi_transfer inputs;            // Set before each step.
  fmi_transfer outputs;           // Read after it.
  struct fmu_events *events;      // NULL unless it has event mode.
  struct fmu_exchange *exchange;  // NULL unless it is run as Model Exchange.
} fmu;

// The package must outlive the model.
costep_status fmu_new(fmi_package *package, const fmu_options *options, fmu **result,
                      costep_error *err);

// Adds the port, with its aliases, to a model that stands in front of the FMU.
costep_status fmu_add_port_to(model *owner, fmu_port *added, costep_error *err);

typedef bool port_filter(const fmu_port *candidate);

// Plans a transfer for those of the model's ports that pass the filter.
costep_status fmu_plan(fmu *self, fmi_transfer *transfer, port_filter *filter, costep_error *err);

// The port of the variable with this reference of FMI 3, or NULL.
fmu_port *fmu_port_at(const fmu *self, uint32_t reference);

#endif
