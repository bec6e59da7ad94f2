// What checking has found, in any number of files of any kind.
//
// Departures from one rule are grouped: a finding describes the first, and counts them all.
#ifndef COSTEP_FINDINGS_H
#define COSTEP_FINDINGS_H

#include <costep/base.h>

typedef struct costep_finding {
  const char *file;
  costep_severity severity;  // COSTEP_ERROR or COSTEP_WARNING.
  const char *rule;          // A name that stays the same in later versions.
  const char *where;         // Such as an offset, or a frame and a field. Empty for the whole file.
  const char *message;
  uint64_t count;
  COSTEP_RESERVED(4);
} costep_finding;

typedef struct costep_findings costep_findings;

COSTEP_API costep_status costep_findings_new(costep_findings **findings, costep_error *err);
COSTEP_API void costep_findings_free(costep_findings *findings);

// Switches off, for later checks, the rules that match a pattern in which `*` stands for anything.
// A name also stands for all that go on from it with a dot: "mcap.crc" covers "mcap.crc.chunk".
COSTEP_API costep_status costep_findings_ignore(costep_findings *findings, const char *pattern,
                                                costep_error *err);

// In the order in which they were found. A finding lasts until the next check; its strings last as
// long as `findings`.
COSTEP_API size_t costep_findings_count(const costep_findings *findings);
COSTEP_API const costep_finding *costep_findings_get(const costep_findings *findings, size_t index);

COSTEP_API bool costep_findings_have_error(const costep_findings *findings);

// All findings as text to read, or as {"findings": [{"file", "severity", "rule", "where",
// "message", "count"}]}. The text lasts until the next call of this.
COSTEP_API costep_status costep_findings_print(costep_findings *findings, bool as_json,
                                               const char **text, costep_error *err);

#endif
