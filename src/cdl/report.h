// The problems met while reading and checking logic.
//
// Work goes on after a problem, so that a user sees several in one go. Functions of this part
// therefore return no status: they add to the report, and yield NULL or false. Running out of
// memory is sticky. Whoever started the work ends it with cdl_report_conclude or cdl_report_list.
#ifndef COSTEP_CDL_REPORT_H
#define COSTEP_CDL_REPORT_H

#include "base/findings.h"
#include "base/names.h"

// A line and a column, counted from 1 and in characters, or the @id of a CXF node.
typedef struct cdl_place {
  const char *file;  // NULL for what is built in, or comes from the command line.
  const char *id;    // If set, it is shown in place of the line and the column.
  uint32_t line, column;
} cdl_place;

typedef enum cdl_grade {
  CDL_ADVICE,      // A warning of `check` alone.
  CDL_DOUBT,       // A warning for every verb.
  CDL_DEPARTURE,   // Against the chapter, but the meaning is clear: an error for `check` alone.
  CDL_UNRUNNABLE,  // It can be translated, with a warning, but not run: an input with no driver.
  CDL_BROKEN,      // An error for every verb.
} cdl_grade;

typedef struct cdl_problem {
  cdl_grade grade;
  const char *rule;
  cdl_place place;
  const char *message;
  uint64_t count;  // A class's fault shows in each of its instances, and is told once.
} cdl_problem;

// A zeroed report is empty.
typedef struct cdl_report {
  cdl_problem *problems;
  size_t count;
  size_t counts_by_grade[CDL_BROKEN + 1];
  uint64_t broken_count;  // With repeats.
  bool is_out_of_memory;
  bool has_given_up;  // A limit was passed, which is the last problem. It counts as no memory.
  uint64_t steps, guesswork;  // See budget.h.
  cdl_place focus;            // What is being worked on, for that problem.
  costep_status failure;      // What an error makes of the status, if not COSTEP_MALFORMED.
  name_index known;
  arena memory;
} cdl_report;

// Problems of one rule at one place are counted together. `rule` is a literal, and the place's
// strings must last as long as the report.
PRINTF_LIKE(5)
void cdl_report_add(cdl_report *report, cdl_grade grade, const char *rule, cdl_place place,
                    const char *format, ...);

// The same for a problem whose message is a draft, of which it keeps a copy. `subject` keeps apart
// problems of one rule at one place, such as the inputs of one block.
void cdl_report_add_about(cdl_report *report, const char *subject, cdl_problem problem);

// Counts the problem if it is known. Yields false if it is new, and there is room for it.
bool cdl_report_repeat(cdl_report *report, const char *subject, cdl_problem problem);

// Adds the last problem, unless memory has run out before.
PRINTF_LIKE(2) void cdl_report_give_up(cdl_report *report, const char *format, ...);

// Whether memory has really run out, so that the problems tell nothing.
static inline bool cdl_report_is_void(const cdl_report *report) {
  return report->is_out_of_memory && !report->has_given_up;
}

// Whether there is a problem of this grade or a worse one, or memory has run out.
bool cdl_report_reaches(const cdl_report *report, cdl_grade grade);

// Whether memory has run out, or so much is broken that it is not worth going on.
bool cdl_report_is_full(const cdl_report *report);

// For every verb but `check`. Problems of `refused` or a worse grade make it fail, with a line for
// each in `err`. Milder ones, from CDL_DOUBT up, are told to the observer, which may be NULL.
costep_status cdl_report_conclude(const cdl_report *report, cdl_grade refused,
                                  const costep_observer *observer, costep_error *err);

// For work that comes after that: it fails only if memory has run out, or the report has given up.
costep_status cdl_report_status(const cdl_report *report, costep_error *err);

// For `check`. Each finding goes under the file of its place, or else under `path`.
costep_status cdl_report_list(const cdl_report *report, const char *path, costep_findings *findings,
                              costep_error *err);

void cdl_report_free(cdl_report *report);

#endif
