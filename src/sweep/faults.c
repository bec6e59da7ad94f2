// Collecting what is wrong with a plan, so that one call tells all of it.
#include "sweep/plan.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/observer.h"

enum { MOST_FAULTS_SHOWN = 30 };

const char *plan_keep(plan *self, const char *text) {
  self->lacks_memory |= !text;
  return text ? text : "";
}

bool plan_has_room(const plan *self) {
  return !self->lacks_memory && self->memory.total + self->filled_in <= LARGEST_PLAN;
}

void plan_complain(plan *self, size_t line, const char *format, ...) {
  char text[sizeof(costep_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  self->complaints++;

  size_t known = name_index_get(&self->fault_messages, text);
  if (known != NAME_NOT_FOUND) {
    plan_fault *same = &self->faults[known];
    same->other_rows += line != same->line && line != same->last_line;
    same->last_line = line;
    same->line = line < same->line ? line : same->line;
    return;
  }
  const char *message = plan_printf(self, "%s", text);
  PLAN_APPEND(self, self->faults, self->fault_count, (plan_fault){line, message, line, 0});
  self->lacks_memory = self->lacks_memory || !name_index_put(&self->fault_messages, &self->memory,
                                                             message, self->fault_count - 1);
}

static int by_line(const void *first, const void *second) {
  const plan_fault *a = first;
  const plan_fault *b = second;
  return a->line == b->line ? strcmp(a->message, b->message) : a->line < b->line ? -1 : 1;
}

static const char *describe(plan *self, const plan_fault *fault, buffer *text) {
  buffer_clear(text);
  buffer_printf(text, "%s:%zu: ", self->path, fault->line);
  buffer_add_printable(text, fault->message);
  if (fault->other_rows > 0) {
    buffer_printf(text, " (and in %zu more row%s)", fault->other_rows,
                  fault->other_rows == 1 ? "" : "s");
  }
  return buffer_string(text);
}

costep_status plan_verdict(plan *self, const costep_observer *observer, costep_error *err) {
  size_t count = self->fault_count;
  if (self->lacks_memory || count == 0) {
    return self->lacks_memory ? costep_fail_memory(err) : COSTEP_OK;
  }
  qsort(self->faults, count, sizeof *self->faults, by_line);
  buffer text = {0};
  for (size_t i = 0; i < count && i < MOST_FAULTS_SHOWN; i++) {
    observer_log(observer, COSTEP_ERROR, "%s", describe(self, &self->faults[i], &text));
  }
  error_set(err, COSTEP_USAGE, "%s has %zu fault%s, so nothing was run", self->path, count,
            count == 1 ? "" : "s");
  if (!observer || !observer->log) {
    error_append(err, ". %s", describe(self, self->faults, &text));
  }
  buffer_free(&text);
  return COSTEP_USAGE;
}
