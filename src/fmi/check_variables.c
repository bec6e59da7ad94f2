// The rules of "Definition of Model Variables" in FMI 2.0 and 3.0.
#include <math.h>

#include "fmi/checker.h"
#include "fmi/grammar.h"
#include "kit/pack/conventions.h"

// name = identifier | "der(" identifier ["," digits] ")"
bool fmi_name_is_structured(const char *name) {
  bool is_derivative = string_starts_with(name, "der(");
  const char *at = fmi_after_identifier(is_derivative ? name + strlen("der(") : name);
  if (at && is_derivative && *at == ',') {
    at = fmi_after_digits(at + 1);
  }
  return at && strcmp(at, is_derivative ? ")" : "") == 0;
}

static costep_status check_name(fmi_checker *self, name_index *seen, const char *name, size_t line,
                                costep_error *err) {
  if (!*name) {
    fmi_error(self, "fmi.variable.name", line, "a variable has an empty name");
  } else if (strpbrk(name, "\t\r\n")) {
    fmi_error(self, "fmi.variable.name", line, "'%s' has a tab or a line break", name);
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
  if (variable->assumes_variability) {
    fmi_warn(self, "fmi.variable.default_variability", variable->line,
             "'%s' states no variability, and cannot be continuous, which is the default",
             variable->name);
  }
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

static bool is_value_of(const fmi_checker *self, const fmi_variable *variable, costep_bytes item) {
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
  bool is_name = variable->is_enumeration && !strchr("+-0123456789", item.data[0]);
  if (is_name || values_parse(&shape, item, &parsed, NULL, NULL) != COSTEP_OK) {
    return false;
  }
  return self->description->version == 3 || !value_is_real(shape.type) || isfinite(parsed.real);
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
    if (!is_value_of(self, variable, item)) {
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
  if (array->shape.is_array && array->role == PORT_STRUCTURAL_PARAMETER) {
    fmi_error(self, "fmi.variable.dimension", array->line,
              "the structural parameter '%s' is an array", array->name);
  }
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

static const char *fault_of_clock(const fmi_checker *self, const fmi_variable *clock) {
  const fmi_description *description = self->description;
  const fmi_clock *timing = &clock->clock;
  if (clock->variability != FMI_DISCRETE) {
    return "is a clock, so it must be discrete";
  }
  if (clock->role != PORT_INPUT && timing->kind != FMI_TRIGGERED) {
    return "is a clock and no input, so it must be triggered";
  }
  if (timing->interval_s <= 0 || timing->shift_s < 0) {
    return "has an interval that is not above 0, or a shift below 0";
  }
  return description->interfaces[FMI_CO_SIMULATION].identifier && !description->has_event_mode
             ? "is a clock, so Co-Simulation must have hasEventMode"
             : NULL;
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
  const char *fault = variable->shape.type == VALUE_CLOCK ? fault_of_clock(self, variable)
                      : variable->clock_count > 0 && variable->variability != FMI_DISCRETE &&
                              variable->variability != FMI_TUNABLE
                          ? "is clocked, so it must be discrete or tunable"
                          : NULL;
  if (fault) {
    fmi_error(self, "fmi.variable.clock", variable->line, "'%s' %s", variable->name, fault);
  }
}

static void check_links(fmi_checker *self, const fmi_variable *variable) {
  const fmi_variable *state = fmi_variable_at(self->description, variable->state);
  if (variable->is_derivative && (!state || !value_is_real(state->shape.type))) {
    fmi_error(self, "fmi.variable.derivative", variable->line,
              "'%s' has derivative=\"%u\", which names no real variable", variable->name,
              variable->state);
  }
  check_dimensions(self, variable);
  check_clocks(self, variable);
}

// The variables as a whole

// FMI 2: what keeps two variables of one type from sharing a reference, or NULL.
static const char *fault_of_aliases(const fmi_variable *a, const fmi_variable *b) {
  if ((a->variability == FMI_CONSTANT) != (b->variability == FMI_CONSTANT)) {
    return "only one of them is constant";
  }
  return strcmp(a->unit ? a->unit : "", b->unit ? b->unit : "") != 0 ? "they differ in unit" : NULL;
}

static bool are_aliases(const fmi_variable *a, const fmi_variable *b) {
  return a && a->reference == b->reference && a->shape.type == b->shape.type;
}

static void check_aliases(fmi_checker *self) {
  const fmi_variable **sorted = self->description->by_reference;
  const fmi_variable *settable = NULL;
  for (size_t i = 0; i < self->description->variable_count; i++) {
    const fmi_variable *variable = sorted[i];
    bool is_set = variable->start && variable->variability != FMI_CONSTANT;
    if (is_set && are_aliases(settable, variable)) {
      fmi_error(self, "fmi.variable.alias", variable->line,
                "'%s' shares its value reference with '%s', and both have a start value",
                variable->name, settable->name);
    }
    settable = is_set ? variable : settable;
    const char *fault = i > 0 && are_aliases(sorted[i - 1], variable)
                            ? fault_of_aliases(sorted[i - 1], variable)
                            : NULL;
    if (fault) {
      fmi_warn(self, "fmi.variable.unlike_alias", variable->line,
               "'%s' shares its value reference with '%s', but %s", variable->name,
               sorted[i - 1]->name, fault);
    }
  }
}

static void check_references(fmi_checker *self) {
  const fmi_variable **sorted = self->description->by_reference;
  for (size_t i = 1; i < self->description->variable_count; i++) {
    if (sorted[i - 1]->reference == sorted[i]->reference) {
      fmi_error(self, "fmi.variable.reference", sorted[i]->line,
                "'%s' has the same value reference as '%s', %u", sorted[i]->name,
                sorted[i - 1]->name, sorted[i]->reference);
    }
  }
}

static void check_independent(fmi_checker *self) {
  const fmi_description *description = self->description;
  size_t count = 0;
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->is_independent && !value_is_real(variable->shape.type)) {
      fmi_error(self, "fmi.variable.independent", variable->line,
                "the independent variable '%s' is no real", variable->name);
    }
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
  (self->description->version == 2 ? check_aliases : check_references)(self);
  check_independent(self);
  return COSTEP_OK;
}
