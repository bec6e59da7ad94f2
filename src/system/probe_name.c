// Taking the name of a probe apart.
#include "system/probe.h"

static const char *const openings[] = {
    [PROBE_COUNT] = "count(", [PROBE_MIN] = "min(", [PROBE_MAX] = "max("};

static char *without_spaces(char *text) {
  text += strspn(text, " ");
  for (size_t length = strlen(text); length > 0 && text[length - 1] == ' '; length--) {
    text[length - 1] = '\0';
  }
  return text;
}

// Cuts off what stands around the field.
static char *find_field(char *text, probe_name *split) {
  static const char otherwise[] = " else ";
  char *tail = strstr(text, otherwise);
  if (tail) {
    *tail = '\0';
    split->fallback = without_spaces(tail + strlen(otherwise));
  }
  text = without_spaces(text);
  for (probe_kind kind = PROBE_COUNT; kind <= PROBE_MAX; kind++) {
    if (string_starts_with(text, openings[kind]) && text[strlen(text) - 1] == ')') {
      split->kind = kind;
      text[strlen(text) - 1] = '\0';
      return without_spaces(text + strlen(openings[kind]));
    }
  }
  return text;
}

costep_status probe_split(arena *memory, const char *text, probe_port_finder *find, void *context,
                          probe_name *split, costep_error *err) {
  *split = (probe_name){.text = text};
  char *copy = arena_string(memory, text);
  if (!copy) {
    return costep_fail_memory(err);
  }
  char *field = find_field(copy, split);
  for (size_t at = strlen(field); at-- > 0;) {
    if (field[at] != '.') {
      continue;
    }
    field[at] = '\0';
    const port *found = find(context, field);
    if (found && port_is_binary(found)) {
      split->port_name = field;
      split->source = found;
      split->path = field + at + 1;
      break;
    }
    field[at] = '.';
  }
  return COSTEP_OK;
}
