// Holds <ModelStructure> and <UnitDefinitions> against the variables.
#include "base/number.h"
#include "fmi/checker.h"
#include "fmi/xml.h"

// What is known of a variable.
enum {
  LISTED_OUTPUT = 1,
  LISTED_DERIVATIVE = 2,
  LISTED_INITIAL = 4,
  LISTED_OTHER = 8,
  IS_STATE = 16,
};

static const struct list {
  const char *parent2;  // Of the <Unknown> in FMI 2.
  const char *name3;
  uint8_t mark;
} lists[] = {
    {"Outputs", "Output", LISTED_OUTPUT},
    {"Derivatives", "ContinuousStateDerivative", LISTED_DERIVATIVE},
    {"InitialUnknowns", "InitialUnknown", LISTED_INITIAL},
    {"", "EventIndicator", LISTED_OTHER},
    {"", "ClockedState", LISTED_OTHER},
};

typedef struct survey {
  fmi_checker *checker;
  uint8_t *marks;  // For each variable.
  name_index units;
} survey;

static uint8_t *marks_of(const survey *self, const fmi_variable *variable) {
  return &self->marks[variable - self->checker->description->variables];
}

// What is no number is a fault against the schema.
static const fmi_variable *resolve(survey *self, size_t line, costep_bytes handle) {
  uint64_t number = 0;
  if (!number_parse_unsigned((const char *)handle.data, handle.size, &number)) {
    return NULL;
  }
  const fmi_variable *variable = fmi_variable_at(self->checker->description, number);
  if (!variable) {
    fmi_error(self->checker, "fmi.structure.reference", line, "no variable has the %s %llu",
              self->checker->description->version == 2 ? "index" : "value reference",
              (unsigned long long)number);
  }
  return variable;
}

static void check_dependencies(survey *self, const xml_element *element) {
  const char *handles = xml_attribute(element, "dependencies");
  const char *kinds = xml_attribute(element, "dependenciesKind");
  bool has_kinds = kinds != NULL;
  bool has_enough = true;
  for (costep_bytes handle; (handle = xml_next_item(&handles)).size > 0;) {
    resolve(self, element->line, handle);
    has_enough &= xml_next_item(&kinds).size > 0;
  }
  if (has_kinds && (!has_enough || xml_next_item(&kinds).size > 0)) {
    fmi_error(self->checker, "fmi.structure.dependencies", element->line,
              "dependencies and dependenciesKind differ in length");
  }
}

static void check_unknown(survey *self, const xml_element *element, uint8_t mark) {
  fmi_checker *checker = self->checker;
  const char *key = checker->description->version == 2 ? "index" : "valueReference";
  const fmi_variable *listed =
      resolve(self, element->line, xml_trimmed(xml_attribute(element, key)));
  check_dependencies(self, element);
  if (!listed) {
    return;
  }
  if (*marks_of(self, listed) & mark & ~LISTED_OTHER) {
    fmi_error(checker, "fmi.structure.duplicate", element->line, "'%s' is listed twice",
              listed->name);
  }
  *marks_of(self, listed) |= mark;
  if (mark == LISTED_OUTPUT && listed->role != PORT_OUTPUT) {
    fmi_report(checker, (fmi_fault){COSTEP_ERROR, "fmi.structure.outputs", element->line, "extra"},
               "ModelStructure lists '%s' as an output, but its causality is %s", listed->name,
               fmi_causality_name(listed));
  }
  const fmi_variable *state = fmi_variable_at(checker->description, listed->state);
  if (mark == LISTED_DERIVATIVE && !listed->is_derivative) {
    fmi_error(checker, "fmi.structure.derivatives", element->line,
              "ModelStructure lists '%s' as a derivative, but it does not say of what",
              listed->name);
  } else if (mark == LISTED_DERIVATIVE && state) {
    *marks_of(self, state) |= IS_STATE;
  }
}

static costep_status visit(void *context, const xml_element *element, costep_error *err) {
  survey *self = context;
  arena *memory = &self->checker->memory;
  bool is_fmi2 = self->checker->description->version == 2;
  for (const struct list *list = lists; list < lists + COUNT_OF(lists); list++) {
    if (element->depth == (is_fmi2 ? 3 : 2) &&
        strcmp(element->parent, is_fmi2 ? list->parent2 : "ModelStructure") == 0 &&
        strcmp(element->name, is_fmi2 ? "Unknown" : list->name3) == 0) {
      check_unknown(self, element, list->mark);
    }
  }
  const char *name = xml_attribute(element, "name");
  if (name && strcmp(element->parent, "UnitDefinitions") == 0) {
    name = arena_string(memory, name);
    return name && name_index_put(&self->units, memory, name, 0) ? COSTEP_OK
                                                                 : costep_fail_memory(err);
  }
  return COSTEP_OK;
}

// Clocked variables may be listed, but need not be.
static bool is_initial_unknown(const fmi_variable *variable, uint8_t marks) {
  return fmi_initial_of(variable) != FMI_EXACT && variable->shape.type != VALUE_CLOCK &&
         variable->clock_count == 0 &&
         (variable->role == PORT_OUTPUT || variable->role == PORT_CALCULATED_PARAMETER ||
          marks & (IS_STATE | LISTED_DERIVATIVE));
}

static void check_variable(survey *self, const fmi_variable *variable) {
  uint8_t marks = *marks_of(self, variable);
  if (variable->role == PORT_OUTPUT && !(marks & LISTED_OUTPUT)) {
    fmi_error(self->checker, "fmi.structure.outputs", variable->line,
              "the output '%s' is missing from the outputs in ModelStructure", variable->name);
  }
  if (is_initial_unknown(variable, marks) && !(marks & LISTED_INITIAL)) {
    fmi_warn(self->checker, "fmi.structure.initial_unknowns", variable->line,
             "'%s' is calculated, but is missing from the initial unknowns in ModelStructure",
             variable->name);
  }
  const char *unit = variable->unit;
  if (unit && *unit && name_index_get(&self->units, unit) == NAME_NOT_FOUND) {
    fmi_warn(self->checker, "fmi.variable.unit", variable->line,
             "the unit '%s' of '%s' is not among the unit definitions", unit, variable->name);
  }
}

costep_status fmi_check_structure(fmi_checker *self, const char *path, costep_error *err) {
  size_t count = self->description->variable_count;
  survey state = {.checker = self, .marks = ARENA_NEW(&self->memory, uint8_t, count)};
  TRY(state.marks ? xml_read(path, path, visit, &state, err) : costep_fail_memory(err));
  for (size_t i = 0; i < count; i++) {
    check_variable(&state, &self->description->variables[i]);
  }
  return COSTEP_OK;
}
