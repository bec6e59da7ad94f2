#include "ssp/faults.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/bytes.h"
#include "base/findings.h"
#include "base/observer.h"

enum { MOST_FAULTS_OF_A_RULE = 1000, MOST_GUESSED_LETTERS = 2000000 };

typedef enum run_effect { PASSES, WARNS, STOPS } run_effect;

// A file that is missing here may be there on the machine where the system is meant to run.
static const struct rule_facts {
  const char *name;
  costep_severity severity;
  run_effect effect;
} rules[SSP_RULE_COUNT] = {
    [SSP_FILE] = {"ssp.file", COSTEP_ERROR, STOPS},
    [SSP_PACKAGE] = {"ssp.package", COSTEP_ERROR, PASSES},
    [SSP_NAMESPACE] = {"ssp.namespace", COSTEP_ERROR, WARNS},
    [SSP_VERSION] = {"ssp.version", COSTEP_ERROR, WARNS},
    [SSP_ATTRIBUTE_MISSING] = {"ssp.attribute.missing", COSTEP_ERROR, STOPS},
    [SSP_ATTRIBUTE_EXPECTED] = {"ssp.attribute.missing", COSTEP_ERROR, PASSES},
    [SSP_CONTENT_EXPECTED] = {"ssp.attribute.missing", COSTEP_ERROR, WARNS},
    [SSP_ATTRIBUTE_VALUE] = {"ssp.attribute.value", COSTEP_ERROR, STOPS},
    [SSP_ATTRIBUTE_CONFLICT] = {"ssp.attribute.conflict", COSTEP_ERROR, WARNS},
    [SSP_NAME_REPEATED] = {"ssp.name.repeated", COSTEP_ERROR, STOPS},
    [SSP_UNSUPPORTED] = {"ssp.unsupported", COSTEP_WARNING, STOPS},
    [SSP_EXPERIMENT] = {"ssp.experiment", COSTEP_ERROR, WARNS},
    [SSP_SOURCE_NONE] = {"ssp.source.none", COSTEP_WARNING, WARNS},
    [SSP_SOURCE_MISSING] = {"ssp.source.missing", COSTEP_ERROR, STOPS},
    [SSP_SOURCE_ELSEWHERE] = {"ssp.source.elsewhere", COSTEP_WARNING, STOPS},
    [SSP_SOURCE_OUTSIDE] = {"ssp.source.outside", COSTEP_WARNING, PASSES},
    [SSP_COMPONENT] = {"ssp.component", COSTEP_ERROR, STOPS},
    [SSP_IMPLEMENTATION] = {"ssp.component.implementation", COSTEP_ERROR, STOPS},
    [SSP_DICTIONARY] = {"ssp.dictionary", COSTEP_ERROR, STOPS},
    [SSP_DICTIONARY_ENTRY] = {"ssp.dictionary.entry", COSTEP_ERROR, WARNS},
    [SSP_CONNECTOR_UNDECLARED] = {"ssp.connector.undeclared", COSTEP_ERROR, WARNS},
    [SSP_CONNECTOR_UNKNOWN] = {"ssp.connector.unknown", COSTEP_ERROR, WARNS},
    [SSP_CONNECTOR_KIND] = {"ssp.connector.kind", COSTEP_ERROR, WARNS},
    [SSP_CONNECTOR_TYPE] = {"ssp.connector.type", COSTEP_ERROR, WARNS},
    [SSP_CONNECTOR_UNIT] = {"ssp.connector.unit", COSTEP_WARNING, WARNS},
    [SSP_PROBE] = {"ssp.probe", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_END] = {"ssp.connection.end", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_DIRECTION] = {"ssp.connection.direction", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_KINDS] = {"ssp.connection.kinds", COSTEP_ERROR, WARNS},
    [SSP_CONNECTION_SEVERAL] = {"ssp.connection.several", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_LOOP] = {"ssp.connection.loop", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_TYPE] = {"ssp.connection.type", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_INDEX] = {"ssp.connection.index", COSTEP_ERROR, STOPS},
    [SSP_CONNECTION_MESSAGE] = {"ssp.connection.message", COSTEP_WARNING, WARNS},
    [SSP_TRIPLE_SPLIT] = {"ssp.triple.split", COSTEP_ERROR, STOPS},
    [SSP_TRIPLE_INCOMPLETE] = {"ssp.triple.incomplete", COSTEP_ERROR, STOPS},
    [SSP_TRANSFORMATION] = {"ssp.transformation", COSTEP_ERROR, STOPS},
    [SSP_UNIT_UNDEFINED] = {"ssp.unit.undefined", COSTEP_ERROR, PASSES},
    [SSP_UNIT_UNKNOWN] = {"ssp.unit.unknown", COSTEP_WARNING, WARNS},
    [SSP_UNIT_MISMATCH] = {"ssp.unit.mismatch", COSTEP_ERROR, STOPS},
    [SSP_ENUMERATION_UNDEFINED] = {"ssp.enumeration.undefined", COSTEP_ERROR, PASSES},
    [SSP_PARAMETER_REPEATED] = {"ssp.parameter.repeated", COSTEP_ERROR, WARNS},
    [SSP_PARAMETER_VALUE] = {"ssp.parameter.value", COSTEP_ERROR, STOPS},
    [SSP_PARAMETER_TYPE] = {"ssp.parameter.type", COSTEP_ERROR, WARNS},
    [SSP_PARAMETER_FIXED] = {"ssp.parameter.fixed", COSTEP_ERROR, WARNS},
    [SSP_PARAMETER_UNUSED] = {"ssp.parameter.unused", COSTEP_WARNING, WARNS},
};

bool ssp_may_guess(ssp_faults *faults, const char *typed, size_t candidate_count) {
  faults->guessed_letters += (strlen(typed) + 1) * candidate_count;
  return faults->guessed_letters < MOST_GUESSED_LETTERS;
}

void ssp_faults_add(ssp_faults *faults, ssp_rule rule, const ssp_node *node, const char *format,
                    ...) {
  if (faults->counts[rule] == MOST_FAULTS_OF_A_RULE) {
    return;
  }
  costep_error text;
  int start = snprintf(text.message, sizeof text.message, "%p ", (const void *)node);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text.message + start, sizeof text.message - (size_t)start, format, arguments);
  va_end(arguments);
  if (name_index_get(&faults->seen, text.message) != NAME_NOT_FOUND) {
    return;
  }
  faults->counts[rule]++;
  const char *key = arena_string(&faults->memory, text.message);
  faults->has_failed |= !key || !name_index_put(&faults->seen, &faults->memory, key, 0) ||
                        !ARENA_APPEND(&faults->memory, faults->items, faults->count,
                                      (ssp_fault){rule, node, key + start});
}

static costep_status describe(const ssp_fault *fault, costep_error *err) {
  return fault->node ? costep_fail(err, COSTEP_MALFORMED, "%s:%zu: %s", SSP_PLACE(fault->node),
                                   fault->message)
                     : costep_fail(err, COSTEP_MALFORMED, "%s", fault->message);
}

// Someone else's system usually lacks several files, so those are named together.
static costep_status refuse(const ssp_faults *faults, const ssp_fault *first, costep_error *err) {
  enum { MOST_SHOWN = 5 };
  size_t stopping = 1;
  describe(first, err);
  for (const ssp_fault *each = first + 1; each < faults->items + faults->count; each++) {
    costep_error other;
    if (rules[each->rule].effect == STOPS && stopping++ < MOST_SHOWN) {
      describe(each, &other);
      error_append(err, "\n%s", other.message);
    }
  }
  if (stopping > MOST_SHOWN) {
    error_append(err, "\n'costep check' lists %zu more", stopping - MOST_SHOWN);
  }
  return COSTEP_MALFORMED;
}

costep_status ssp_faults_enforce(ssp_faults *faults, const costep_observer *observer,
                                 costep_error *err) {
  enum { MOST_WARNINGS = 3 };
  if (faults->has_failed) {
    return costep_fail_memory(err);
  }
  for (size_t i = faults->reported_count; i < faults->count; i++) {
    if (rules[faults->items[i].rule].effect == STOPS) {
      return refuse(faults, &faults->items[i], err);
    }
  }
  size_t warnings[SSP_RULE_COUNT] = {0};
  for (; faults->reported_count < faults->count; faults->reported_count++) {
    const ssp_fault *fault = &faults->items[faults->reported_count];
    if (rules[fault->rule].effect == WARNS && ++warnings[fault->rule] <= MOST_WARNINGS) {
      costep_error warning;
      describe(fault, &warning);
      bool has_more =
          warnings[fault->rule] == MOST_WARNINGS && faults->counts[fault->rule] > MOST_WARNINGS;
      observer_warn(observer, "%s%s", warning.message,
                    has_more ? " ('costep check' lists more like this)" : "");
    }
  }
  return COSTEP_OK;
}

static const char *where_is(arena *memory, const ssp_node *node, const char *path) {
  const char *file = node->document->location.shown;
  if (strcmp(file, path) == 0) {
    return arena_printf(memory, "line %zu", node->line);
  }
  bool is_inside = string_starts_with(file, path) && string_starts_with(file + strlen(path), ": ");
  return arena_printf(memory, "%s:%zu", is_inside ? file + strlen(path) + 2 : file, node->line);
}

costep_status ssp_faults_list(ssp_faults *faults, const char *path, costep_findings *findings,
                              costep_error *err) {
  for (size_t i = 0; i < faults->count && !faults->has_failed; i++) {
    const ssp_fault *fault = &faults->items[i];
    const struct rule_facts *rule = &rules[fault->rule];
    finding_site site = {.severity = rule->severity,
                         .rule = rule->name,
                         .where = fault->node ? where_is(&faults->memory, fault->node, path) : "",
                         .subject = fault->message};
    faults->has_failed = !site.where;
    findings_add(findings, &site, "%s", fault->message);
  }
  return faults->has_failed ? costep_fail_memory(err) : COSTEP_OK;
}
