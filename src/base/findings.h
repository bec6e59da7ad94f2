// Adding to the findings of a check. Running out of memory is sticky: see findings_status.
#ifndef COSTEP_BASE_FINDINGS_H
#define COSTEP_BASE_FINDINGS_H

#include <costep/findings.h>

#include "base/error.h"

// What is added from now on belongs to this file.
void findings_start_file(costep_findings *findings, const char *path);

// For leaving out work. Adding under a rule that is off does nothing anyway.
bool findings_ignore_rule(costep_findings *findings, const char *rule);

// Warns, once, of each ignored pattern that has matched nothing but is near a rule that was broken.
void findings_warn_of_mistyped(costep_findings *findings, const costep_observer *observer);

typedef struct finding_site {
  costep_severity severity;
  const char *rule;
  const char *where;    // May be NULL.
  const char *subject;  // Keeps groups of one rule apart, such as by channel. May be NULL.
  uint64_t count;       // 0 stands for 1.
} finding_site;

// Adds to the count of the file's group for this rule and subject. If that is new, it keeps a copy
// of the place and the message. This costs a hash look-up: a hot loop counts for itself.
PRINTF_LIKE(3)
void findings_add(costep_findings *findings, const finding_site *site, const char *format, ...);

#define findings_error(findings, rule, where, ...)                                                 \
  findings_add(findings, &(finding_site){COSTEP_ERROR, rule, where, NULL, 1}, __VA_ARGS__)
#define findings_warn(findings, rule, where, ...)                                                  \
  findings_add(findings, &(finding_site){COSTEP_WARNING, rule, where, NULL, 1}, __VA_ARGS__)

// Makes an error finding of a failure to read a trace, whose message is "place: what", and yields
// COSTEP_OK. A status that does not stand for damage is yielded as it is, with `fault` in `err`.
costep_status findings_add_damage(costep_findings *findings, const char *rule, costep_status status,
                                  const costep_error *fault, costep_error *err);

costep_status findings_status(const costep_findings *findings, costep_error *err);

#endif
