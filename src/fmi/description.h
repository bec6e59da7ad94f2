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

typedef enum fmi_initial {
  FMI_INITIAL_UNSTATED,
  FMI_EXACT,
  FMI_APPROX,
  FMI_CALCULATED,
} fmi_initial;

// How an input clock ticks.
typedef enum fmi_interval {
  FMI_TRIGGERED,         // When the importer says.
  FMI_PERIODIC,          // At an interval that the description or the FMU gives.
  FMI_TUNABLE_PERIODIC,  // The same, but the FMU may give another at any event.
  FMI_CHANGING,          // At each tick, the FMU tells the interval to the next.
  FMI_COUNTDOWN,         // At any event, the FMU may tell the interval to the next tick.
} fmi_interval;

typedef enum fmi_interface_kind {
  FMI_CO_SIMULATION,
  FMI_MODEL_EXCHANGE,
  FMI_SCHEDULED_EXECUTION,
  FMI_INTERFACE_COUNT,
} fmi_interface_kind;

typedef struct fmi_interface {
  const char *identifier;  // NULL if the FMU does not offer it.
  size_t line;
} fmi_interface;

typedef struct fmi_dimension {
  uint64_t size;  // Unless a variable decides it.
  uint32_t reference;
  bool has_reference;
} fmi_dimension;

#define OSMP_NAMESPACE "http://xsd.pmsf.net/OSISensorModelPackaging"

// An <osmp-binary-variable> annotation. Absent attributes are NULL.
typedef struct fmi_binary_annotation {
  const char *name;
  const char *role;
  const char *mime_type;
  bool is_in_its_place;  // Inside the element that names net.pmsf.osmp, and in its namespace.
} fmi_binary_annotation;

typedef struct fmi_clock {
  fmi_interval kind;
  double interval_s;  // NAN if the FMU must be asked.
  double shift_s;
} fmi_clock;

// Absent texts are NULL.
typedef struct fmi_variable {
  const char *name;
  const char *summary;  // Its description.
  const char *unit;
  const char *start;  // Of an array of strings or binaries, the first.
  const char *mime_type;
  uint32_t reference;
  size_t line;
  value_shape shape;  // The count is left at 1.
  port_role role;
  fmi_variability variability;
  fmi_initial initial;
  bool takes_start;
  bool is_independent;
  bool is_enumeration;
  bool claims_continuity;    // It is declared continuous, and its type cannot be.
  bool assumes_variability;  // It states none, and the default of FMI 2 does not fit it.
  bool lacks_its_type;       // Its declaredType is not defined.
  bool is_derivative;
  uint32_t state;  // Whose derivative: a position from 1 in FMI 2, a reference in FMI 3.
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
  size_t line;
  const char *token;
  const char *version_text;  // As written. This and the following are NULL if absent.
  const char *model_name;
  const char *summary;
  const char *tool;
  bool has_structured_names;

  fmi_interface interfaces[FMI_INTERFACE_COUNT];
  bool is_once_per_process;
  const char *trouble_categories[4];  // Those of the standard's logStatus... that it declares.
  size_t trouble_category_count;

  // Co-Simulation
  bool varies_step;
  bool has_event_mode;
  bool might_return_early;

  // Model Exchange. An array counts as one here.
  bool needs_completed_step;
  size_t state_count;
  size_t indicator_count;

  // Each is NAN if it is not given.
  double start_s;
  double stop_s;
  double step_s;
  double tolerance;
  double internal_step_s;
  size_t experiment_line;

  size_t osmp_line;  // Of the <osmp> annotation, or 0.
  bool osmp_is_in_its_place;
  const char *osmp_version;
  const char *osi_version;

  fmi_variable *variables;
  size_t variable_count;
  const fmi_variable **by_reference;  // In FMI 2, NULL until fmi_sort_by_reference.
} fmi_description;

// Of variables that carry OSMP's annotation or OSI's MIME type.
enum { FMI_MOST_MESSAGE_VARIABLES = 3000 };

// `shown_name` is what errors call the file. Everything is allocated in `memory`.
costep_status fmi_description_read(const char *path, const char *shown_name, arena *memory,
                                   fmi_description *description, costep_error *err);

// Sorts by reference, type and line, unless that is done.
costep_status fmi_sort_by_reference(fmi_description *description, arena *memory, costep_error *err);

// The variable that a position from 1 names in FMI 2, or a reference in FMI 3. NULL if none.
const fmi_variable *fmi_variable_at(const fmi_description *description, uint64_t handle);

// Its size at the start. False if it names no variable with such a start value.
bool fmi_dimension_start(const fmi_description *description, const fmi_dimension *dimension,
                         uint64_t *size);

// As the standard spells them.
const char *fmi_interface_name(fmi_interface_kind kind);
const char *fmi_causality_name(const fmi_variable *variable);
const char *fmi_variability_name(fmi_variability variability);
const char *fmi_type_name(const fmi_description *description, const fmi_variable *variable);

#endif
