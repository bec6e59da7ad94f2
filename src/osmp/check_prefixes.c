// What OSMP 1.6 asks of each kind of variable that it names.
#include <stdio.h>
#include <stdlib.h>

#include "kit/pack/conventions.h"
#include "osmp/check.h"
#include "osmp/mime.h"

typedef struct family {
  fmi_checker *checker;
  const osmp_notional *all;
  const name_index *by_name;
} family;

// name = prefix ["[" digits "]"] rest
typedef struct parsed_name {
  const osmp_prefix *prefix;  // NULL if it has none of OSMP's.
  long index;                 // -1 without one.
  const char *rest;
} parsed_name;

#define report(self, rule, notional, ...)                                                          \
  osmp_report((self)->checker, COSTEP_ERROR, rule, notional, (notional)->first->line, __VA_ARGS__)

static parsed_name parse_name(const char *name) {
  size_t length = strcspn(name, "[.");
  parsed_name parsed = {osmp_find_prefix(name, length), -1, name + length};
  size_t digits = *parsed.rest == '[' ? strspn(parsed.rest + 1, "0123456789") : 0;
  if (digits > 0 && parsed.rest[1 + digits] == ']') {
    parsed.index = strtol(parsed.rest + 1, NULL, 10);
    parsed.rest += digits + 2;
  }
  return parsed;
}

bool osmp_name_is_reserved(const char *name) {
  parsed_name parsed = parse_name(name);
  return parsed.prefix &&
         (!*parsed.rest || (*parsed.rest == '.' && osmp_leg_of(parsed.rest + 1) < LEG_COUNT));
}

static const osmp_notional *find(const family *self, const char *prefix, long index) {
  char name[80];
  snprintf(name, sizeof name, index < 0 ? "%s" : "%s[%ld]", prefix, index);
  size_t position = name_index_get(self->by_name, name);
  return position == NAME_NOT_FOUND ? NULL : &self->all[position];
}

static void check_kind(const family *self, const osmp_notional *notional,
                       const osmp_prefix *prefix) {
  const fmi_variable *first = notional->first;
  static const port_role roles[] = {[COSTEP_KIT_IS_PARAMETER] = PORT_PARAMETER,
                                    [COSTEP_KIT_IS_CALCULATED] = PORT_CALCULATED_PARAMETER,
                                    [COSTEP_KIT_IS_INPUT] = PORT_INPUT,
                                    [COSTEP_KIT_IS_OUTPUT] = PORT_OUTPUT};
  port_role role = roles[prefix->role];
  bool is_signal = role == PORT_INPUT || role == PORT_OUTPUT;
  bool may_be_tuned = prefix->numbering == OSMP_BY_INPUT;
  bool fits = is_signal ? first->variability == FMI_DISCRETE
                        : first->variability == FMI_FIXED ||
                              (may_be_tuned && first->variability == FMI_TUNABLE);
  if (!fits || first->role != role) {
    report(self, "osmp.prefix.causality", notional, "%s is a %s %s, but must be a %s %s",
           notional->name, fmi_variability_name(first->variability), fmi_causality_name(first),
           is_signal      ? "discrete"
           : may_be_tuned ? "fixed or tunable"
                          : "fixed",
           fmi_causality_name(&(fmi_variable){.role = role}));
  }
  mime_type mime = mime_parse(osmp_mime_of(first));
  if (!mime.is_osi || !bytes_equal(mime.type, bytes_of_string(prefix->message))) {
    report(self, "osmp.prefix.message", notional,
           "%s must carry OSI's %s, but its MIME type is '%s'", notional->name, prefix->message,
           osmp_mime_of(first));
  }
}

static void check_index(const family *self, const osmp_notional *notional, parsed_name name) {
  const osmp_prefix *prefix = name.prefix;
  const char *fault = NULL;
  if (prefix->numbering == OSMP_NEVER_NUMBERED) {
    fault = "it takes no index";
  } else if (name.index == 0) {
    fault = "indices start at 1";
  } else if (find(self, prefix->name, -1)) {
    fault = "it stands beside one without an index";
  } else if (name.index > 1 && !find(self, prefix->name, name.index - 1)) {
    fault = "the index before it is missing";
  } else if (prefix->numbering == OSMP_BY_COUNT && name.index == 1 &&
             !find(self, prefix->name, 2)) {
    fault = "a single one takes no index, and there is no [2]";
  }
  if (fault) {
    report(self, "osmp.prefix.index", notional, "%s is numbered wrongly: %s", notional->name,
           fault);
  }
}

static void check_handshake(const family *self, const osmp_notional *notional, parsed_name name) {
  if (!find(self, OSMP_VIEW_INPUT, name.index)) {
    report(self, "osmp.config.input", notional, "%s has no %s%s to configure", notional->name,
           OSMP_VIEW_INPUT, notional->name + strlen(name.prefix->name));
  }
  bool is_request = name.prefix->role == COSTEP_KIT_IS_CALCULATED;
  const osmp_notional *answer = find(self, OSMP_CONFIGURATION, name.index);
  if (is_request && !answer) {
    report(self, "osmp.config.missing", notional, "%s has no parameter %s%s to answer it",
           notional->name, OSMP_CONFIGURATION, notional->name + strlen(OSMP_REQUEST));
  } else if (is_request && answer->first->variability != notional->first->variability) {
    report(self, "osmp.config.variability", notional, "%s is %s, but %s is %s", notional->name,
           fmi_variability_name(notional->first->variability), answer->name,
           fmi_variability_name(answer->first->variability));
  }
}

void osmp_check_prefixes(fmi_checker *checker, const osmp_notional *all, size_t count,
                         const name_index *by_name) {
  family self = {checker, all, by_name};
  for (size_t i = 0; i < count; i++) {
    const osmp_notional *each = &all[i];
    parsed_name name = parse_name(each->name);
    if (name.prefix && !*name.rest) {
      check_kind(&self, each, name.prefix);
      if (name.index >= 0) {
        check_index(&self, each, name);
      }
      if (name.prefix->numbering == OSMP_BY_INPUT) {
        check_handshake(&self, each, name);
      }
    } else if (string_starts_with(each->name, "OSMP") ||
               mime_parse(osmp_mime_of(each->first)).is_osi) {
      osmp_report(checker, COSTEP_WARNING, "osmp.prefix.unknown", each, each->first->line,
                  "%s is none of the variables that OSMP defines, so other tools may not wire it",
                  each->name);
    }
  }
}
