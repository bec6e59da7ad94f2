// The callbacks through which an FMU logs, and what they make of its messages.
#ifndef COSTEP_FMI_LOG_H
#define COSTEP_FMI_LOG_H

#include "fmi/api2.h"
#include "fmi/api3.h"
#include "fmi/description.h"

// The environment that the FMU hands back to either callback.
typedef struct fmi_logger {
  const struct fmi_logger *itself;  // Tells it from whatever else an FMU may hand back.
  const char *name;
  const costep_observer *observer;
  const fmi_description *description;
  bool drops_notes;
} fmi_logger;

// Each puts names in the place of references to variables, and tells the observer.
void fmi2_log(void *logger, const char *name, fmi2Status status, const char *category,
              const char *format, ...);
void fmi3_log(void *logger, fmi3Status status, const char *category, const char *text);

#endif
