// Holds <ModelStructure> against the variables.
#include "base/number.h"
#include "fmi/checker.h"
#include "fmi/grammar.h"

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
  uint8_t *marks;                    // For each variable.
  const fmi_variable *last_initial;  // The latest of the initial unknowns.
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

static void check_dependencies(survey *self, const xml_element *element, uint8_t mark) {
  const char *allowed =
      mark == LISTED_INITIAL ? "dependent|constant" : "dependent|constant|fixed|tunable|discrete";
  const char *handles = xml_attribute(element, "dependencies");
  const char *kinds = xml_attribute(element, "dependenciesKind");
  bool has_kinds = kinds != NULL;
  bool has_enough = true;
  for (costep_bytes handle; (handle = xml_next_item(&handles)).size > 0;) {
    resolve(self, element->line, handle);
    costep_bytes kind = xml_next_item(&kinds);
    has_enough &= kind.size > 0;
    if (kind.size > 0 && !fmi_names_include(bytes_of_string(allowed), kind)) {
      fmi_error(self->checker, "fmi.structure.dependencies", element->line,
                "dependenciesKind has '%.*s', but needs %s here", (int)kind.size,
                (const char *)kind.data, allowed);
    }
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
  check_dependencies(self, element, mark);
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
  if (mark == LISTED_INITIAL && checker->description->version == 2) {
    if (self->last_initial && listed < self->last_initial) {
      fmi_report(
          checker,
          (fmi_fault){COSTEP_WARNING, "fmi.structure.initial_unknowns", element->line, "order"},
          "the initial unknowns are not in the order of their indices at '%s'", listed->name);
    }
    self->last_initial = listed;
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
  (void)err;
  survey *self = context;
  bool is_fmi2 = self->checker->description->version == 2;
  for (const struct list *list = lists; list < lists + COUNT_OF(lists); list++) {
    if (element->depth == (is_fmi2 ? 3 : 2) &&
        strcmp(element->parent, is_fmi2 ? list->parent2 : "ModelStructure") == 0 &&
        strcmp(element->name, is_fmi2 ? "Unknown" : list->name3) == 0) {
      check_unknown(self, element, list->mark);
    }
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
