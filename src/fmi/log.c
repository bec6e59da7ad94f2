#include "fmi/log.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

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

// reference = "#" ("r" | "i" | "b" | "s") digit+ "#"
static const char *referenced_name(const fmi_description *description, const char *text,
                                   size_t *length) {
  static const char letters[] = "ribs";
  static const value_type types[] = {VALUE_FLOAT64, VALUE_INT32, VALUE_BOOLEAN, VALUE_STRING};
  const char *letter = text[1] ? strchr(letters, text[1]) : NULL;
  size_t digits = letter ? strspn(text + 2, "0123456789") : 0;
  uint64_t reference = 0;
  if (!letter || text[2 + digits] != '#' || !number_parse_unsigned(text + 2, digits, &reference)) {
    return NULL;
  }
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->reference == reference && variable->shape.type == types[letter - letters]) {
      *length = 3 + digits;
      return variable->name;
    }
  }
  return NULL;
}

static void expand_references(buffer *out, const fmi_description *description, const char *text) {
  while (*text) {
    size_t length = text[0] == '#' && text[1] == '#' ? 2 : 1;
    const char *name = *text == '#' ? referenced_name(description, text, &length) : NULL;
    buffer_add(out, name ? name : text, name ? strlen(name) : 1);
    text += length;
  }
}

void fmi2_expand_log(buffer *out, const fmi_description *description, const char *format,
                     va_list arguments) {
  char *text = NULL;
  if (is_format(format) && vasprintf(&text, format, arguments) >= 0) {
    expand_references(out, description, text);
    free(text);
  } else {
    expand_references(out, description, format);
  }
}
