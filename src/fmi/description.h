// What modelDescription.xml says, in one form for FMI 2 and FMI 3.
#ifndef COSTEP_FMI_DESCRIPTION_H
#define COSTEP_FMI_DESCRIPTION_H

#include "base/arena.h"
#include "model/model.h"

typedef enum fmi_variability {
  FMI_CONSTANT,
  FMI_FIXED,
  FMI_TUNABLE,
  FMI_DISCRETE,
  FMI_CONTINUOUS,
} fmi_variability;

// How an input clock ticks.
typedef enum fmi_interval {
  FMI_TRIGGERED,  // When the importer says.
  FMI_PERIODIC,   // At an interval that the description or the FMU gives.
  FMI_ANNOUNCED,  // Once for each interval that the FMU announces.
} fmi_interval;

typedef struct fmi_dimension {
  uint64_t size;  // Unless a variable decides it.
  uint32_t reference;
  bool has_reference;
} fmi_dimension;

// An <osmp-binary-variable> annotation. Absent attributes are NULL.
typedef struct fmi_binary_annotation {
  const char *name;
  const char *role;
  const char *mime_type;
} fmi_binary_annotation;

typedef struct fmi_clock {
  fmi_interval kind;
  double interval_s;  // NAN if the FMU must be asked.
  double shift_s;
} fmi_clock;

// Absent texts are NULL.
typedef struct fmi_variable {
  const char *name;
  const char *unit;
  const char *start;
  const char *mime_type;
  uint32_t reference;
  size_t line;
  value_shape shape;  // The count is left at 1.
  port_role role;
  fmi_variability variability;
  bool takes_start;
  fmi_dimension *dimensions;
  size_t dimension_count;
  const char **aliases;
  size_t alias_count;
  uint32_t *clocks;  // It has a value only while one of these ticks.
  size_t clock_count;
  fmi_clock clock;
  const fmi_binary_annotation *binary;
} fmi_variable;

typedef struct fmi_description {
  int version;  // 2 or 3
  const char *token;

  const char *identifier;  // Of the Co-Simulation interface. NULL if there is none.
  const char *other_interface;
  bool varies_step;
  bool is_once_per_process;
  bool has_event_mode;
  bool might_return_early;

  // Each is NAN if it is not given.
  double start_s;
  double stop_s;
  double step_s;
  double tolerance;
  double internal_step_s;

  bool has_osmp_annotation;
  const char *osi_version;

  fmi_variable *variables;
  size_t variable_count;
} fmi_description;

// `shown_name` is what errors call the file. Everything is allocated in `memory`.
costep_status fmi_description_read(const char *path, const char *shown_name, arena *memory,
                                   fmi_description *description, costep_error *err);

#endif
