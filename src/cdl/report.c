#include "cdl/report.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/buffer.h"
#include "base/observer.h"

enum { MOST_PROBLEMS = 1000, MOST_REPEATS = 20000, ROOM_FOR_THE_REST = 40 };
enum { STEPS_OF_PROBLEM = 200 };

// Each grade has its own limit, so that many warnings cannot hide an error.
static bool has_room_for(const cdl_report *report, cdl_grade grade) {
  return report->counts_by_grade[grade] < MOST_PROBLEMS;
}

static bool is_flooded(const cdl_report *report) {
  return !has_room_for(report, CDL_BROKEN) || report->broken_count >= MOST_REPEATS;
}

bool cdl_report_is_full(const cdl_report *report) {
  return report->is_out_of_memory || is_flooded(report);
}

static bool has_left_out(const cdl_report *report, cdl_grade grade) {
  bool has = is_flooded(report);
  for (; grade < CDL_BROKEN; grade++) {
    has = has || !has_room_for(report, grade);
  }
  return has;
}

void cdl_report_add(cdl_report *report, cdl_grade grade, const char *rule, cdl_place place,
                    const char *format, ...) {
  char message[sizeof(costep_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  cdl_report_add_about(report, "", (cdl_problem){grade, rule, place, message, 1});
}

void cdl_report_give_up(cdl_report *report, const char *format, ...) {
  if (report->is_out_of_memory) {
    return;
  }
  char message[sizeof(costep_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  cdl_report_add(report, CDL_BROKEN, "cdl.limit", report->focus, "%s", message);
  report->has_given_up = !report->is_out_of_memory;
  report->is_out_of_memory = true;
  report->failure = COSTEP_LIMIT;
}

typedef struct problem_key {
  char text[sizeof(costep_error)];
} problem_key;

// Where the place is too wide to tell problems apart, the message does.
static problem_key key_of(const char *subject, const cdl_problem *problem) {
  const cdl_place *place = &problem->place;
  bool is_narrow = place->line > 0 || (place->id && *subject);
  const char *source = place->id ? place->id : place->file;
  problem_key key;
  snprintf(key.text, sizeof key.text, "%s %d %u %u %.200s %.800s %.800s", problem->rule,
           (int)problem->grade, place->line, place->column, subject,
           is_narrow ? "" : problem->message, source ? source : "");
  return key;
}

bool cdl_report_repeat(cdl_report *report, const char *subject, cdl_problem problem) {
  if (report->is_out_of_memory) {
    return true;
  }
  report->steps += STEPS_OF_PROBLEM;
  report->broken_count += problem.grade == CDL_BROKEN;
  size_t known = name_index_get(&report->known, key_of(subject, &problem).text);
  if (known != NAME_NOT_FOUND) {
    report->problems[known].count += problem.count;
  }
  return known != NAME_NOT_FOUND || !has_room_for(report, problem.grade);
}

void cdl_report_add_about(cdl_report *report, const char *subject, cdl_problem problem) {
  if (!cdl_report_repeat(report, subject, problem)) {
    const char *key = arena_string(&report->memory, key_of(subject, &problem).text);
    problem.message = arena_string(&report->memory, problem.message);
    report->is_out_of_memory |=
        !key || !problem.message ||
        !ARENA_APPEND(&report->memory, report->problems, report->count, problem) ||
        !name_index_put(&report->known, &report->memory, key, report->count - 1);
    report->counts_by_grade[problem.grade]++;
  }
}

bool cdl_report_reaches(const cdl_report *report, cdl_grade grade) {
  for (size_t i = grade; i < COUNT_OF(report->counts_by_grade); i++) {
    if (report->counts_by_grade[i] > 0) {
      return true;
    }
  }
  return report->is_out_of_memory;
}

static void print_problem(const cdl_problem *problem, buffer *out) {
  const cdl_place *place = &problem->place;
  buffer_clear(out);
  buffer_add_string(out, place->file ? place->file : "");
  if (place->id) {
    buffer_printf(out, "%s%s", place->file ? ": " : "", place->id);
  } else if (place->file && place->line > 0) {
    buffer_printf(out, ":%u:%u", place->line, place->column);
  }
  buffer_printf(out, "%s%s", out->size > 0 ? ": " : "", problem->message);
}

costep_status cdl_report_conclude(const cdl_report *report, cdl_grade refused,
                                  const costep_observer *observer, costep_error *err) {
  if (cdl_report_is_void(report)) {
    return costep_fail_memory(err);
  }
  buffer line = {0};
  buffer errors = {0};
  size_t left_out = 0;
  for (size_t i = 0; i < report->count && !errors.failed; i++) {
    const cdl_problem *problem = &report->problems[i];
    print_problem(problem, &line);
    const char *text = buffer_string(&line);
    if (line.failed) {
      errors.failed = true;
    } else if (problem->grade < refused) {
      if (problem->grade >= CDL_DOUBT) {
        observer_warn(observer, "%s", text);
      }
    } else if (errors.size == 0 ||
               errors.size + line.size + ROOM_FOR_THE_REST < sizeof err->message) {
      buffer_printf(&errors, "%s%s", errors.size > 0 ? "\n" : "", text);
    } else {
      left_out++;
    }
  }
  if (left_out > 0) {
    buffer_printf(&errors, "\nand %s%zu more", has_left_out(report, refused) ? "at least " : "",
                  left_out);
  }
  const char *message = errors.size > 0 ? buffer_string(&errors) : "";
  costep_status status = buffer_status(&errors, err);
  if (status == COSTEP_OK && cdl_report_reaches(report, refused)) {
    status = report->failure != COSTEP_OK ? report->failure : COSTEP_MALFORMED;
    error_set(err, status, "%s", message);
  }
  buffer_free(&line);
  buffer_free(&errors);
  return status;
}

costep_status cdl_report_status(const cdl_report *report, costep_error *err) {
  return report->is_out_of_memory ? cdl_report_conclude(report, CDL_BROKEN, NULL, err) : COSTEP_OK;
}

costep_status cdl_report_list(const cdl_report *report, const char *path, costep_findings *findings,
                              costep_error *err) {
  for (size_t i = 0; i < report->count; i++) {
    const cdl_problem *problem = &report->problems[i];
    char position[32] = "";
    if (problem->place.file && problem->place.line > 0) {
      snprintf(position, sizeof position, "%u:%u", problem->place.line, problem->place.column);
    }
    finding_site site = {.severity = problem->grade > CDL_DOUBT ? COSTEP_ERROR : COSTEP_WARNING,
                         .rule = problem->rule,
                         .where = problem->place.id ? problem->place.id : position,
                         .count = problem->count};
    findings_start_file(findings, problem->place.file ? problem->place.file : path);
    findings_add(findings, &site, "%s", problem->message);
  }
  if (has_left_out(report, CDL_ADVICE)) {
    findings_start_file(findings, path);
    findings_warn(findings, "cdl.limit", NULL, "there are too many problems, so some are left out");
  }
  return cdl_report_is_void(report) ? costep_fail_memory(err) : findings_status(findings, err);
}

void cdl_report_free(cdl_report *report) {
  arena_free(&report->memory);
  *report = (cdl_report){0};
}
