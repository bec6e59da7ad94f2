// Units, as SSP and FMI both define them: by exponents of the SI base units, a factor and an
// offset.
#ifndef COSTEP_SSP_UNITS_H
#define COSTEP_SSP_UNITS_H

#include "ssp/faults.h"

enum { SSP_BASE_UNIT_COUNT = 7 };

typedef struct ssp_unit {
  const char *name;  // NULL for none.
  bool is_defined;
  double exponents[SSP_BASE_UNIT_COUNT];
  double factor;
  double offset;
} ssp_unit;

// A zeroed table is empty.
typedef struct ssp_units {
  ssp_unit *items;
  size_t count;
  name_index index;
  name_index relatives;  // In an FMU, the variables that are differences: relativeQuantity.
} ssp_units;

// The units of the FMUs that have been asked for theirs. A zeroed list is empty.
typedef struct ssp_fmu_units {
  ssp_units **items;
  size_t count;
  name_index index;
} ssp_fmu_units;

// From the <Units> inside `owner`.
costep_status ssp_units_read(ssp_units *units, const ssp_node *owner, ssp_faults *faults,
                             arena *memory, costep_error *err);

// From the <UnitDefinitions> of a model description, which is read only once.
costep_status ssp_units_of_fmu(ssp_fmu_units *known, const char *description_path, arena *memory,
                               const ssp_units **units, costep_error *err);

// If the unit is not yet defined, each takes a definition of its name: from the table, or from a
// short list of common units.
void ssp_unit_define(ssp_unit *unit, const ssp_units *units);
void ssp_unit_define_common(ssp_unit *unit);

// Gives `to = factor * from + offset` for two defined units, or false if their dimensions differ.
bool ssp_unit_convert(const ssp_unit *from, const ssp_unit *to, double *factor, double *offset);

#endif
