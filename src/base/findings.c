#include "base/findings.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/names.h"
#include "base/observer.h"
#include "base/text.h"

#define IGNORED (NAME_NOT_FOUND - 1)

typedef struct ignored_rule {
  const char *pattern;
  const char *family;  // The pattern for all that go on from it.
  bool is_settled;     // It has matched a rule, or has been warned of.
} ignored_rule;

struct costep_findings {
  costep_finding *items;
  size_t count;
  ignored_rule *ignored;
  size_t ignored_count;
  const char *file;
  name_index groups;  // Of that file: from the rule and the subject to an item, or to IGNORED.
  buffer key;
  buffer printed;
  bool has_failed;
  arena memory;
};

costep_status costep_findings_new(costep_findings **findings, costep_error *err) {
  *findings = calloc(1, sizeof **findings);
  return *findings ? COSTEP_OK : costep_fail_memory(err);
}

void costep_findings_free(costep_findings *findings) {
  if (findings) {
    buffer_free(&findings->key);
    buffer_free(&findings->printed);
    arena_free(&findings->memory);
    free(findings);
  }
}

costep_status costep_findings_ignore(costep_findings *findings, const char *pattern,
                                     costep_error *err) {
  ignored_rule added = {arena_string(&findings->memory, pattern),
                        arena_printf(&findings->memory, "%s.*", pattern), false};
  return added.pattern && added.family &&
                 ARENA_APPEND(&findings->memory, findings->ignored, findings->ignored_count, added)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

bool findings_ignore_rule(costep_findings *findings, const char *rule) {
  bool is_ignored = false;
  for (size_t i = 0; i < findings->ignored_count; i++) {
    ignored_rule *each = &findings->ignored[i];
    if (fnmatch(each->pattern, rule, 0) == 0 || fnmatch(each->family, rule, 0) == 0) {
      is_ignored = each->is_settled = true;
    }
  }
  return is_ignored;
}

static void consider_with_families(suggestion *guess, arena *memory, const char *rule) {
  suggestion_consider(guess, rule);
  for (const char *dot = strchr(rule, '.'); dot; dot = strchr(dot + 1, '.')) {
    const char *family = arena_copy(memory, rule, (size_t)(dot - rule));
    suggestion_consider(guess, family ? family : rule);
  }
}

void findings_warn_of_mistyped(costep_findings *findings, const costep_observer *observer) {
  for (size_t i = 0; i < findings->ignored_count; i++) {
    ignored_rule *each = &findings->ignored[i];
    suggestion guess = {.typed = each->pattern};
    arena scratch = {0};
    for (size_t j = 0; !each->is_settled && j < findings->count; j++) {
      consider_with_families(&guess, &scratch, findings->items[j].rule);
    }
    if (guess.best) {
      observer_warn(observer, "ignoring '%s' switches off nothing here; did you mean '%s'?",
                    each->pattern, guess.best);
      each->is_settled = true;
    }
    arena_free(&scratch);
  }
}

static const char *keep(costep_findings *findings, const char *text) {
  const char *kept = arena_string(&findings->memory, text ? text : "");
  findings->has_failed = findings->has_failed || !kept;
  return kept ? kept : "";
}

void findings_start_file(costep_findings *findings, const char *path) {
  findings->file = keep(findings, path);
  findings->groups = (name_index){0};
}

static size_t add_group(costep_findings *findings, const finding_site *site, const char *message) {
  costep_finding *item = ARENA_PUSH(&findings->memory, findings->items, findings->count);
  if (!item) {
    findings->has_failed = true;
    return IGNORED;
  }
  *item = (costep_finding){.file = findings->file ? findings->file : "",
                           .severity = site->severity,
                           .rule = keep(findings, site->rule),
                           .where = keep(findings, site->where),
                           .message = keep(findings, message)};
  return findings->count - 1;
}

void findings_add(costep_findings *findings, const finding_site *site, const char *format, ...) {
  buffer_clear(&findings->key);
  buffer_add_string(&findings->key, site->rule);
  buffer_add_char(&findings->key, (char)('0' + site->severity));
  buffer_add_string(&findings->key, site->subject ? site->subject : "");
  const char *key = buffer_string(&findings->key);
  size_t group = name_index_get(&findings->groups, key);
  if (group == NAME_NOT_FOUND) {
    char message[sizeof(costep_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    group =
        findings_ignore_rule(findings, site->rule) ? IGNORED : add_group(findings, site, message);
    if (findings->key.failed ||
        !name_index_put(&findings->groups, &findings->memory, keep(findings, key), group)) {
      findings->has_failed = true;
    }
  }
  if (group != IGNORED) {
    findings->items[group].count += site->count > 0 ? site->count : 1;
  }
}

costep_status findings_add_damage(costep_findings *findings, const char *rule, costep_status status,
                                  const costep_error *fault, costep_error *err) {
  if (!is_damage(status)) {
    return status == COSTEP_OK ? status : costep_fail(err, status, "%s", fault->message);
  }
  char where[128];
  const char *colon = strstr(fault->message, ": ");
  snprintf(where, sizeof where, "%.*s", colon ? (int)(colon - fault->message) : 0, fault->message);
  findings_error(findings, rule, where, "%s; " RECOVERY_ADVICE, colon ? colon + 2 : fault->message);
  return COSTEP_OK;
}

costep_status findings_status(const costep_findings *findings, costep_error *err) {
  return findings->has_failed ? costep_fail_memory(err) : COSTEP_OK;
}

size_t costep_findings_count(const costep_findings *findings) {
  return findings->count;
}

const costep_finding *costep_findings_get(const costep_findings *findings, size_t index) {
  return index < findings->count ? &findings->items[index] : NULL;
}

bool costep_findings_have_error(const costep_findings *findings) {
  for (size_t i = 0; i < findings->count; i++) {
    if (findings->items[i].severity == COSTEP_ERROR) {
      return true;
    }
  }
  return false;
}

static const char *severity_name(const costep_finding *item) {
  return item->severity == COSTEP_ERROR ? "error" : "warning";
}

static void add_json(buffer *out, const costep_finding *item) {
  const char *const members[][2] = {{"file", item->file},
                                    {"severity", severity_name(item)},
                                    {"rule", item->rule},
                                    {"where", item->where},
                                    {"message", item->message}};
  buffer_add_string(out, "\n  {");
  for (size_t i = 0; i < COUNT_OF(members); i++) {
    buffer_printf(out, "\"%s\": ", members[i][0]);
    buffer_add_json_string(out, bytes_of_string(members[i][1]));
    buffer_add_string(out, ", ");
  }
  buffer_printf(out, "\"count\": %" PRIu64 "}", item->count);
}

static void add_line(buffer *out, const costep_finding *item) {
  buffer_add_printable(out, item->file);
  // Editors jump to "file:line:column".
  bool is_position = item->where[strspn(item->where, "0123456789:")] == '\0';
  buffer_add_string(out, !*item->where ? "" : is_position ? ":" : ": ");
  buffer_add_printable(out, item->where);
  buffer_printf(out, ": %s: ", severity_name(item));
  buffer_add_printable(out, item->message);
  if (item->count > 1) {
    buffer_printf(out, " (first of %" PRIu64 ")", item->count);
  }
  buffer_add_string(out, " [");
  buffer_add_printable(out, item->rule);
  buffer_add_string(out, "]\n");
}

costep_status costep_findings_print(costep_findings *findings, bool as_json, const char **text,
                                    costep_error *err) {
  buffer *out = &findings->printed;
  size_t errors = 0;
  buffer_clear(out);
  buffer_add_string(out, as_json ? "{\"findings\": [" : "");
  for (size_t i = 0; i < findings->count; i++) {
    buffer_add_string(out, as_json && i > 0 ? "," : "");
    (as_json ? add_json : add_line)(out, &findings->items[i]);
    errors += findings->items[i].severity == COSTEP_ERROR;
  }
  size_t warnings = findings->count - errors;
  if (as_json) {
    buffer_add_string(out, findings->count > 0 ? "\n]}\n" : "]}\n");
  } else {
    buffer_printf(out, "%zu error%s, %zu warning%s\n", errors, errors == 1 ? "" : "s", warnings,
                  warnings == 1 ? "" : "s");
  }
  *text = buffer_string(out);
  return buffer_status(out, err);
}
