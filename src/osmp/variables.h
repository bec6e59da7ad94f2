// Finding an FMU's binary variables by their annotations (OSMP, "Binary variables").
#ifndef COSTEP_OSMP_VARIABLES_H
#define COSTEP_OSMP_VARIABLES_H

#include "fmi/package.h"

enum { LEG_LOW, LEG_HIGH, LEG_SIZE, LEG_COUNT };

extern const char *const osmp_leg_roles[LEG_COUNT];

// LEG_COUNT if the role, which may be NULL, is not that of a leg.
size_t osmp_leg_of(const char *role);

// That of the annotation, or else the variable's own.
const char *osmp_mime_of(const fmi_variable *variable);

typedef struct osmp_variable {
  const char *name;
  const char *mime_type;
  const char *osi_type;     // NULL unless it carries OSI.
  const char *osi_version;  // NULL if neither the MIME type nor the FMU says.
  bool is_triple;
  size_t legs[LEG_COUNT];  // Positions in the description. A Binary has only the first.
} osmp_variable;

typedef struct osmp_variables {
  osmp_variable *items;
  size_t count;
} osmp_variables;

// An FMI 3 Binary with OSI's MIME type counts even without an annotation. Departures whose meaning
// is clear are warnings; a pointer that cannot be put together is an error.
costep_status osmp_find_variables(fmi_package *package, const costep_observer *observer,
                                  osmp_variables *found, costep_error *err);

#endif
