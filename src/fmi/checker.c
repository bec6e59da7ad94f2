#include "fmi/checker.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "kit/pack/conventions.h"

void fmi_report(fmi_checker *self, fmi_fault fault, const char *format, ...) {
  char where[64] = "";
  char message[sizeof(costep_error)];
  if (fault.line > 0) {
    snprintf(where, sizeof where, "%s%zu",
             self->is_bare ? "line " : "modelDescription.xml:", fault.line);
  }
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  finding_site site = {fault.severity, fault.rule, where, fault.subject, 1};
  findings_add(self->findings, &site, "%s", message);
}

static bool is_c_name(const char *name) {
  const char *end = fmi_after_word(name);
  return end && !*end;
}

static void check_interfaces(fmi_checker *self) {
  bool has_any = false;
  for (size_t i = 0; i < FMI_INTERFACE_COUNT; i++) {
    const fmi_interface *offered = &self->description->interfaces[i];
    has_any |= offered->identifier != NULL;
    if (offered->identifier && !is_c_name(offered->identifier)) {
      fmi_error(self, "fmi.identifier", offered->line,
                "the modelIdentifier '%s' is not a name in C", offered->identifier);
    }
  }
  if (!has_any) {
    fmi_error(self, "fmi.interface", self->description->line, "offers no interface");
  }
}

static void check_experiment(fmi_checker *self) {
  const fmi_description *wish = self->description;
  const char *fault = wish->stop_s < wish->start_s ? "stops before it starts"
                      : wish->step_s <= 0          ? "has a step that is not above 0"
                      : wish->tolerance <= 0       ? "has a tolerance that is not above 0"
                                                   : NULL;
  if (fault) {
    fmi_warn(self, "fmi.experiment", wish->experiment_line, "the default experiment %s", fault);
  }
}

static costep_status accept(void *context, const xml_element *element, costep_error *err) {
  (void)context, (void)element, (void)err;
  return COSTEP_OK;
}

// The reason is of the form ":line: what" or ":line:column: what".
static void report_unreadable(fmi_checker *self, const char *path, const costep_error *reason) {
  const char *rule = reason->status == COSTEP_LIMIT                        ? "fmi.description"
                     : xml_read(path, "", accept, NULL, NULL) != COSTEP_OK ? "fmi.xml.malformed"
                     : reason->status == COSTEP_UNSUPPORTED                ? "fmi.version"
                                                                           : "fmi.description";
  const char *text = reason->message;
  bool has_place = *text == ':';
  fmi_error(self, rule, has_place ? strtoul(text + 1, NULL, 10) : 0, "%s",
            has_place ? text + strspn(text, ":0123456789 ") : text);
}

costep_status fmi_check_description(fmi_checker *self, const char *path, costep_error *err) {
  fmi_description *description = ARENA_NEW(&self->memory, fmi_description, 1);
  costep_error reason;
  costep_status status = description
                             ? fmi_description_read(path, "", &self->memory, description, &reason)
                             : costep_fail_memory(&reason);
  if (is_damage(status)) {
    report_unreadable(self, path, &reason);
    return COSTEP_OK;
  }
  if (status != COSTEP_OK) {
    return costep_fail(err, status, "%s", reason.message);
  }
  self->description = description;
  TRY(fmi_sort_by_reference(description, &self->memory, err));
  TRY(fmi_check_schema(self, path, err));
  check_interfaces(self);
  check_experiment(self);
  TRY(fmi_check_variables(self, err));
  fmi_check_definitions(self);
  return fmi_check_structure(self, path, err);
}
