// The rules of "Definition of Model Variables" in FMI 2.0 and 3.0.
#include <ctype.h>

#include "fmi/checker.h"
#include "fmi/grammar.h"
#include "fmi/xml.h"

// Names. Each returns the end of what it matched, or NULL.

static const char *after_digits(const char *at) {
  size_t count = strspn(at, "0123456789");
  return count > 0 ? at + count : NULL;
}

// quoted = "'" (character | escape)+ "'"
static const char *after_quoted(const char *start) {
  const char *at = start + 1;
  for (; *at != '\''; at++) {
    bool is_escape = *at == '\\' && at[1] && strchr("'\"?\\abfnrtv", at[1]);
    if (!is_escape && (*at < ' ' || *at > '~' || strchr("\"\\`", *at))) {
      return NULL;
    }
    at += is_escape;
  }
  return at > start + 1 ? at + 1 : NULL;
}

// part = (nondigit (digit | nondigit)* | quoted) ["[" digits ("," digits)* "]"]
static const char *after_part(const char *at) {
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
  size_t length = after_digits(at) ? 0 : strspn(at, letters);
  at = length > 0 ? at + length : *at == '\'' ? after_quoted(at) : NULL;
  if (!at || *at != '[') {
    return at;
  }
  do {
    at = after_digits(at + 1);
  } while (at && *at == ',');
  return at && *at == ']' ? at + 1 : NULL;
}

// name = identifier | "der(" identifier ["," digits] ")"
// identifier = part ("." part)*
bool fmi_name_is_structured(const char *name) {
  bool is_derivative = string_starts_with(name, "der(");
  const char *at = after_part(is_derivative ? name + strlen("der(") : name);
  while (at && *at == '.') {
    at = after_part(at + 1);
  }
  if (at && is_derivative && *at == ',') {
    at = after_digits(at + 1);
  }
  return at && strcmp(at, is_derivative ? ")" : "") == 0;
}

static costep_status check_name(fmi_checker *self, name_index *seen, const char *name, size_t line,
                                costep_error *err) {
  if (!*name) {
    fmi_error(self, "fmi.variable.name", line, "a variable has an empty name");
  } else if (self->description->has_structured_names && !fmi_name_is_structured(name)) {
    fmi_error(self, "fmi.variable.name", line,
              "'%s' is not a structured name, as variableNamingConvention promises", name);
  }
  size_t first_line = name_index_get(seen, name);
  if (first_line != NAME_NOT_FOUND) {
    fmi_error(self, "fmi.variable.duplicate", line, "the name '%s' is already used in line %zu",
              name, first_line);
    return COSTEP_OK;
  }
  return name_index_put(seen, &self->memory, name, line) ? COSTEP_OK : costep_fail_memory(err);
}

// Causality, variability and initial

enum {
  EXACT = 1 << FMI_EXACT,
  WORKED_OUT = 1 << FMI_APPROX | 1 << FMI_CALCULATED,
  ANY = EXACT | WORKED_OUT,
};

// What `initial` may be. 0 where the pair is not allowed.
static const unsigned allowed_initials[][FMI_CONTINUOUS + 1] = {
    // constant, fixed, tunable, discrete, continuous
    [PORT_LOCAL] = {EXACT, WORKED_OUT, WORKED_OUT, ANY, ANY},
    [PORT_INPUT] = {0, 0, 0, EXACT, EXACT},
    [PORT_OUTPUT] = {EXACT, 0, 0, ANY, ANY},
    [PORT_PARAMETER] = {0, EXACT, EXACT, 0, 0},
    [PORT_STRUCTURAL_PARAMETER] = {0, EXACT, EXACT, 0, 0},
    [PORT_CALCULATED_PARAMETER] = {0, WORKED_OUT, WORKED_OUT, 0, 0},
};

fmi_initial fmi_initial_of(const fmi_variable *variable) {
  if (variable->initial != FMI_INITIAL_UNSTATED) {
    return variable->initial;
  }
  return variable->takes_start || variable->variability == FMI_CONSTANT ? FMI_EXACT
                                                                        : FMI_CALCULATED;
}

// Returns whether the three make sense together.
static bool check_kind(fmi_checker *self, const fmi_variable *variable) {
  static const char *const initials[] = {"", "exact", "approx", "calculated"};
  const char *causality = fmi_causality_name(variable);
  const char *variability = fmi_variability_name(variable->variability);
  unsigned allowed = allowed_initials[variable->role][variable->variability];
  bool takes_none =
      variable->is_independent || (variable->role == PORT_INPUT && self->description->version == 2);
  if (variable->claims_continuity) {
    fmi_error(self, "fmi.variable.variability", variable->line,
              "'%s' is continuous, which only a real can be", variable->name);
  } else if (!allowed || (variable->is_independent && variable->variability != FMI_CONTINUOUS)) {
    fmi_error(self, "fmi.variable.variability", variable->line,
              "'%s' has the causality %s, which cannot be %s", variable->name, causality,
              variability);
  } else if (variable->initial && (takes_none || !(allowed & 1U << variable->initial))) {
    fmi_error(self, "fmi.variable.initial", variable->line,
              "'%s' has initial=\"%s\", which a %s %s cannot have", variable->name,
              initials[variable->initial], variability, causality);
  } else {
    return true;
  }
  return false;
}

// Start values

static bool is_value_of(const fmi_variable *variable, costep_bytes item) {
  if (variable->shape.type == VALUE_BOOLEAN) {
    return fmi_names_include(bytes_of_string("true|false|1|0"), item);
  }
  if (variable->shape.type == VALUE_BINARY) {
    return item.size % 2 == 0 &&
           strspn((const char *)item.data, "0123456789abcdefABCDEF") >= item.size;
  }
  value_shape shape = variable->shape;
  shape.is_array = false;
  value parsed;
  // A start is the number of an item, and never its name.
  return !(variable->is_enumeration && isalpha(item.data[0])) &&
         values_parse(&shape, item, &parsed, NULL, NULL) == COSTEP_OK;
}

// A dimension that makes no sense is 0.
static uint64_t size_of(const fmi_checker *self, const fmi_dimension *dimension) {
  uint64_t size = 0;
  return fmi_dimension_start(self->description, dimension, &size) ? size : 0;
}

static void check_start_value(fmi_checker *self, const fmi_variable *variable) {
  uint64_t count = 0;
  const char *list = variable->start;
  for (costep_bytes item; (item = xml_next_item(&list)).size > 0; count++) {
    if (!is_value_of(variable, item)) {
      fmi_error(self, "fmi.variable.start.value", variable->line,
                "'%s' starts at '%.80s', which is no value of its %s type", variable->name,
                variable->start, fmi_type_name(self->description, variable));
      return;
    }
  }
  uint64_t wanted = 1;
  for (size_t i = 0; i < variable->dimension_count; i++) {
    wanted *= size_of(self, &variable->dimensions[i]);
  }
  // One value may stand for all elements.
  if (variable->shape.type != VALUE_BINARY && count != 1 && count != wanted && wanted > 0) {
    fmi_error(self, "fmi.variable.start.value", variable->line,
              "'%s' has %llu start values but needs %llu", variable->name,
              (unsigned long long)count, (unsigned long long)wanted);
  }
}

static void check_start(fmi_checker *self, const fmi_variable *variable) {
  bool needs_start = fmi_initial_of(variable) != FMI_CALCULATED;
  if (needs_start && !variable->start) {
    fmi_error(self, "fmi.variable.start.missing", variable->line, "the %s '%s' has no start value",
              fmi_causality_name(variable), variable->name);
  } else if (!needs_start && variable->start) {
    fmi_error(self, "fmi.variable.start.forbidden", variable->line,
              "'%s' has a start value, but %s", variable->name,
              variable->is_independent ? "is the independent variable"
                                       : "its initial is calculated");
  } else if (variable->start && variable->shape.type != VALUE_STRING) {
    check_start_value(self, variable);
  }
}

// What a variable refers to

static void check_dimensions(fmi_checker *self, const fmi_variable *array) {
  for (size_t i = 0; i < array->dimension_count; i++) {
    const fmi_dimension *dimension = &array->dimensions[i];
    const fmi_variable *decider = fmi_variable_at(self->description, dimension->reference);
    if (dimension->has_reference &&
        (!decider || decider->shape.type != VALUE_UINT64 || decider->shape.is_array ||
         (decider->role != PORT_STRUCTURAL_PARAMETER && decider->variability != FMI_CONSTANT))) {
      fmi_error(self, "fmi.variable.dimension", array->line,
                "a size of '%s' is the reference %u, which is no UInt64 constant or structural "
                "parameter",
                array->name, dimension->reference);
    } else if (size_of(self, dimension) == 0) {
      fmi_error(self, "fmi.variable.dimension", array->line,
                "a size of '%s' does not start above 0", array->name);
    }
  }
}

static void check_clocks(fmi_checker *self, const fmi_variable *variable) {
  for (size_t i = 0; i < variable->clock_count; i++) {
    const fmi_variable *clock = fmi_variable_at(self->description, variable->clocks[i]);
    if (!clock || clock->shape.type != VALUE_CLOCK) {
      fmi_error(self, "fmi.variable.clock", variable->line,
                "'%s' is clocked by the reference %u, which is no clock", variable->name,
                variable->clocks[i]);
    }
  }
  if (variable->shape.type == VALUE_CLOCK && variable->role != PORT_INPUT &&
      variable->clock.kind != FMI_TRIGGERED) {
    fmi_error(self, "fmi.variable.clock", variable->line,
              "the clock '%s' is no input, so it must be triggered", variable->name);
  }
}

static void check_links(fmi_checker *self, const fmi_variable *variable) {
  const fmi_variable *state = fmi_variable_at(self->description, variable->state);
  if (variable->is_derivative && (!state || !value_is_real(state->shape.type))) {
    fmi_error(self, "fmi.variable.derivative", variable->line,
              "'%s' has derivative=\"%u\", which names no real variable", variable->name,
              variable->state);
  }
  if (variable->lacks_its_type) {
    fmi_error(self, "fmi.variable.type", variable->line,
              "the declaredType of '%s' is not among the type definitions", variable->name);
  }
  check_dimensions(self, variable);
  check_clocks(self, variable);
}

// The variables as a whole

// In FMI 2, variables of one type that share a reference are aliases, of which only one is set.
static void check_references(fmi_checker *self) {
  const fmi_variable *settable = NULL;
  for (size_t i = 0; i < self->description->variable_count; i++) {
    const fmi_variable *variable = self->description->by_reference[i];
    const fmi_variable *earlier = self->description->version == 2 ? settable
                                  : i > 0                         ? self->description->by_reference[i - 1]
                                                                  : NULL;
    bool is_set = variable->start && variable->variability != FMI_CONSTANT;
    bool is_shared = earlier && earlier->reference == variable->reference;
    if (is_shared && self->description->version == 3) {
      fmi_error(self, "fmi.variable.reference", variable->line,
                "'%s' has the same value reference as '%s', %u", variable->name, earlier->name,
                variable->reference);
    } else if (is_shared && is_set && earlier->shape.type == variable->shape.type) {
      fmi_error(self, "fmi.variable.alias", variable->line,
                "'%s' shares its value reference with '%s', and both have a start value",
                variable->name, earlier->name);
    }
    settable = is_set ? variable : settable;
  }
}

static void check_independent(fmi_checker *self) {
  const fmi_description *description = self->description;
  size_t count = 0;
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->is_independent && ++count > 1) {
      fmi_error(self, "fmi.variable.independent", variable->line,
                "'%s' is a second independent variable", variable->name);
    }
  }
  if (count == 0 && description->version == 3) {
    fmi_error(self, "fmi.variable.independent", description->line,
              "has no independent variable, such as time");
  }
}

costep_status fmi_check_variables(fmi_checker *self, costep_error *err) {
  name_index names = {0};
  for (size_t i = 0; i < self->description->variable_count; i++) {
    const fmi_variable *variable = &self->description->variables[i];
    TRY(check_name(self, &names, variable->name, variable->line, err));
    for (size_t j = 0; j < variable->alias_count; j++) {
      TRY(check_name(self, &names, variable->aliases[j], variable->line, err));
    }
    if (check_kind(self, variable) && variable->shape.type != VALUE_CLOCK) {
      check_start(self, variable);
    }
    check_links(self, variable);
  }
  check_references(self);
  check_independent(self);
  return COSTEP_OK;
}
