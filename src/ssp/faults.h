// What is wrong with a description. Reading goes on past a fault, so that `check` can list them
// all, and `run` stops only for those that leave the meaning unclear.
#ifndef COSTEP_SSP_FAULTS_H
#define COSTEP_SSP_FAULTS_H

#include <costep/findings.h>

#include "ssp/document.h"

typedef enum ssp_rule {
  SSP_FILE,
  SSP_PACKAGE,
  SSP_NAMESPACE,
  SSP_VERSION,
  SSP_ATTRIBUTE_MISSING,
  SSP_ATTRIBUTE_EXPECTED,
  SSP_CONTENT_EXPECTED,
  SSP_ATTRIBUTE_VALUE,
  SSP_ATTRIBUTE_CONFLICT,
  SSP_NAME_REPEATED,
  SSP_UNSUPPORTED,
  SSP_EXPERIMENT,
  SSP_SOURCE_NONE,
  SSP_SOURCE_MISSING,
  SSP_SOURCE_ELSEWHERE,
  SSP_SOURCE_OUTSIDE,
  SSP_COMPONENT,
  SSP_IMPLEMENTATION,
  SSP_DICTIONARY,
  SSP_DICTIONARY_ENTRY,
  SSP_CONNECTOR_UNDECLARED,
  SSP_CONNECTOR_UNKNOWN,
  SSP_CONNECTOR_KIND,
  SSP_CONNECTOR_TYPE,
  SSP_CONNECTOR_UNIT,
  SSP_PROBE,
  SSP_CONNECTION_END,
  SSP_CONNECTION_DIRECTION,
  SSP_CONNECTION_KINDS,
  SSP_CONNECTION_SEVERAL,
  SSP_CONNECTION_LOOP,
  SSP_CONNECTION_TYPE,
  SSP_CONNECTION_INDEX,
  SSP_CONNECTION_MESSAGE,
  SSP_TRIPLE_SPLIT,
  SSP_TRIPLE_INCOMPLETE,
  SSP_TRANSFORMATION,
  SSP_UNIT_UNDEFINED,
  SSP_UNIT_UNKNOWN,
  SSP_UNIT_MISMATCH,
  SSP_ENUMERATION_UNDEFINED,
  SSP_PARAMETER_REPEATED,
  SSP_PARAMETER_VALUE,
  SSP_PARAMETER_TYPE,
  SSP_PARAMETER_FIXED,
  SSP_PARAMETER_UNUSED,
  SSP_RULE_COUNT,
} ssp_rule;

typedef struct ssp_fault {
  ssp_rule rule;
  const ssp_node *node;  // NULL if the message names the place itself.
  const char *message;
} ssp_fault;

// A zeroed list is empty. Running out of memory is sticky.
typedef struct ssp_faults {
  ssp_fault *items;
  size_t count;
  size_t counts[SSP_RULE_COUNT];
  size_t reported_count;
  size_t guessed_letters;
  name_index seen;  // A file that is used twice has its faults listed once.
  bool has_failed;
  arena memory;
} ssp_faults;

PRINTF_LIKE(4)
void ssp_faults_add(ssp_faults *faults, ssp_rule rule, const ssp_node *node, const char *format,
                    ...);

// Whether to look for what a mistyped name meant among so many. That is slow, so it is done for the
// first faults only.
bool ssp_may_guess(ssp_faults *faults, const char *typed, size_t candidate_count);

// For `run`, of the faults that are new since the last call: fails with the first that it cannot
// pass over, or else warns.
costep_status ssp_faults_enforce(ssp_faults *faults, const costep_observer *observer,
                                 costep_error *err);

// For `check`. The place names the file only where that is not `path`.
costep_status ssp_faults_list(ssp_faults *faults, const char *path, costep_findings *findings,
                              costep_error *err);

#endif
