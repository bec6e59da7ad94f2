#include "fmi/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"
#include "base/observer.h"

// Many models pass finished text as the format, in which "50% done" is no conversion. Text that is
// not clearly a format is taken as it is.
//
// conversion = "%" [-+#0]* [0-9*]* ["." [0-9*]*] [hlLzjt]* [diouxXeEfFgGaAcsp%]
static bool is_format(const char *text) {
  while ((text = strchr(text, '%')) != NULL) {
    text += 1 + strspn(text + 1, "-+#0123456789*.");
    text += strspn(text, "hlLzjt");
    if (!*text || !strchr("diouxXeEfFgGaAcsp%", *text++)) {
      return false;
    }
  }
  return true;
}

// reference = "#" ("r" | "i" | "b" | "s") digit+ "#"    in FMI 2
//           | "#" digit+ "#"                            in FMI 3
static const char *referenced_name(const fmi_description *description, const char *text,
                                   size_t *length) {
  static const char letters[] = "ribs";
  static const value_type types[] = {VALUE_FLOAT64, VALUE_INT32, VALUE_BOOLEAN, VALUE_STRING};
  const char *letter = text[1] ? strchr(letters, text[1]) : NULL;
  const char *digits = text + 1 + (letter != NULL);
  size_t count = strspn(digits, "0123456789");
  uint64_t reference = 0;
  if ((letter != NULL) != (description->version == 2) || digits[count] != '#' ||
      !number_parse_unsigned(digits, count, &reference)) {
    return NULL;
  }
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->reference == reference &&
        (!letter || variable->shape.type == types[letter - letters])) {
      *length = (size_t)(digits + count + 1 - text);
      return variable->name;
    }
  }
  return NULL;
}

static void expand_references(buffer *out, const fmi_description *description, const char *text) {
  while (text[strspn(text, "\r\n")]) {
    size_t length = text[0] == '#' && text[1] == '#' ? 2 : 1;
    const char *name = *text == '#' ? referenced_name(description, text, &length) : NULL;
    buffer_add(out, name ? name : text, name ? strlen(name) : 1);
    text += length;
  }
}

// In FMI 1 the logger took the FMU's own instance, and some FMUs still pass that.
static bool is_heard(const void *environment, int status) {
  const void *first = NULL;
  if (environment) {
    memcpy(&first, environment, sizeof first);
  }
  return first && first == environment &&
         (status != fmi3OK || !((const fmi_logger *)environment)->drops_notes);
}

// Both versions number their statuses alike.
static void pass_on(const fmi_logger *self, int status, const char *text) {
  costep_severity severity = status == fmi3Error || status == fmi3Fatal ? COSTEP_ERROR
                             : status == fmi3OK                         ? COSTEP_NOTE
                                                                        : COSTEP_WARNING;
  buffer expanded = {0};
  expand_references(&expanded, self->description, text);
  observer_log(self->observer, severity, "%s: %s", self->name, buffer_string(&expanded));
  buffer_free(&expanded);
}

void fmi2_log(void *logger, const char *name, fmi2Status status, const char *category,
              const char *format, ...) {
  (void)name, (void)category;
  if (!format || !is_heard(logger, (int)status)) {
    return;
  }
  char *text = NULL;
  va_list arguments;
  va_start(arguments, format);
  if (is_format(format) && vasprintf(&text, format, arguments) < 0) {
    text = NULL;
  }
  va_end(arguments);
  pass_on(logger, (int)status, text ? text : format);
  free(text);
}

void fmi3_log(void *logger, fmi3Status status, const char *category, const char *text) {
  (void)category;
  if (text && is_heard(logger, (int)status)) {
    pass_on(logger, (int)status, text);
  }
}
