// The packaging rules of OSMP 1.6 that a model description shows.
#ifndef COSTEP_OSMP_CHECK_H
#define COSTEP_OSMP_CHECK_H

#include "fmi/checker.h"
#include "osmp/variables.h"

// Does nothing to a description that shows no sign of OSMP.
costep_status osmp_check(fmi_checker *checker, costep_error *err);

// Between the files of the check.

// A "notional binary variable".
typedef struct osmp_notional {
  const char *name;
  const fmi_variable *first;
  const fmi_variable *legs[LEG_COUNT];
  const fmi_variable *whole;  // The Binary of FMI 3.
} osmp_notional;

#define osmp_report(checker, severity, rule, notional, line, ...)                                  \
  fmi_report(checker, (fmi_fault){severity, rule, line, (notional)->name}, __VA_ARGS__)

// `by_name` gives positions in `all`.
void osmp_check_prefixes(fmi_checker *checker, const osmp_notional *all, size_t count,
                         const name_index *by_name);

// Whether the name is that of one of OSMP's own variables, or of a part of one.
bool osmp_name_is_reserved(const char *name);

#endif
