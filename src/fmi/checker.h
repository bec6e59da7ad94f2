// What the checks of an FMU share. None of them loads its code.
#ifndef COSTEP_FMI_CHECKER_H
#define COSTEP_FMI_CHECKER_H

#include "base/findings.h"
#include "fmi/package.h"
#include "fmi/xml.h"

// The line of each name.
typedef struct fmi_definitions {
  name_index units;
  name_index types;
  name_index categories;
  name_index inner_names;  // Of the display units or items in the latest of those.
  name_index inner_values;
} fmi_definitions;

typedef struct fmi_checker {
  costep_findings *findings;
  bool is_bare;  // The description is the file that is checked, and no member of it.
  const fmi_description *description;
  fmi_definitions definitions;
  arena memory;
} fmi_checker;

typedef struct fmi_fault {
  costep_severity severity;
  const char *rule;
  size_t line;          // In the description. 0 for none.
  const char *subject;  // Faults with one rule and subject are counted together. May be NULL.
} fmi_fault;

PRINTF_LIKE(3) void fmi_report(fmi_checker *self, fmi_fault fault, const char *format, ...);

#define fmi_error(self, rule, line, ...)                                                           \
  fmi_report(self, (fmi_fault){COSTEP_ERROR, rule, line, NULL}, __VA_ARGS__)
#define fmi_warn(self, rule, line, ...)                                                            \
  fmi_report(self, (fmi_fault){COSTEP_WARNING, rule, line, NULL}, __VA_ARGS__)

// Reads the description into the checker's memory and checks it. If it cannot be read, that is the
// only finding, and the checker's `description` stays NULL.
costep_status fmi_check_description(fmi_checker *self, const char *path, costep_error *err);

// `can_unpack` says whether it is worth trying.
costep_status fmi_check_archive(fmi_checker *self, const char *path, bool *can_unpack,
                                costep_error *err);

costep_status fmi_check_binaries(fmi_checker *self, const char *folder, costep_error *err);

// The parts of fmi_check_description. The first notes the definitions as it meets them.
costep_status fmi_check_schema(fmi_checker *self, const char *path, costep_error *err);
costep_status fmi_note_definition(fmi_checker *self, const xml_element *element, costep_error *err);
void fmi_check_definitions(fmi_checker *self);
costep_status fmi_check_variables(fmi_checker *self, costep_error *err);
costep_status fmi_check_structure(fmi_checker *self, const char *path, costep_error *err);

// What `initial` is, stated or not.
fmi_initial fmi_initial_of(const fmi_variable *variable);

bool fmi_name_is_structured(const char *name);

#endif
