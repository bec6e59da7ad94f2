// Reads modelDescription.xml: a table says which function takes which element. It is lenient,
// and refuses only what has no clear meaning.
#include "fmi/description.h"

#include <math.h>

#include "base/number.h"
#include "fmi/xml.h"

typedef struct declared_type {
  const char *unit;
  const char *mime_type;
  enum_literal *literals;
  size_t literal_count;
  fmi_clock clock;
} declared_type;

typedef struct reader {
  fmi_description *description;
  arena *memory;
  const xml_element *element;
  costep_error *err;
  declared_type *types;
  size_t type_count;
  name_index type_index;
  bool in_types;
  fmi_variable *variable;  // The one whose element is open, or NULL.
} reader;

// Attributes. Each leaves the result alone if the attribute is absent.

static costep_bytes trimmed(const char *text) {
  static const char spaces[] = " \t\r\n";
  costep_bytes word = bytes_of_string(text + strspn(text, spaces));
  while (word.size > 0 && strchr(spaces, word.data[word.size - 1])) {
    word.size--;
  }
  return word;
}

static costep_status refuse(const reader *in, const char *name, const char *wanted) {
  const char *found = xml_attribute(in->element, name);
  return found ? costep_fail(in->err, COSTEP_MALFORMED, "<%s> has %s=\"%.80s\" but needs %s",
                             in->element->name, name, found, wanted)
               : costep_fail(in->err, COSTEP_MALFORMED, "<%s> lacks the attribute %s",
                             in->element->name, name);
}

static costep_status read_text(const reader *in, const char *name, const char **result) {
  const char *text = xml_attribute(in->element, name);
  if (text) {
    *result = arena_string(in->memory, text);
  }
  return !text || *result ? COSTEP_OK : costep_fail_memory(in->err);
}

static costep_status require_text(const reader *in, const char *name, const char **result) {
  return xml_attribute(in->element, name) ? read_text(in, name, result) : refuse(in, name, "");
}

static costep_status read_real(const reader *in, const char *name, double *result) {
  const char *text = xml_attribute(in->element, name);
  costep_bytes word = trimmed(text ? text : "");
  return word.size == 0 || number_parse_double((const char *)word.data, word.size, result)
             ? COSTEP_OK
             : refuse(in, name, "a number");
}

static costep_status require_integer(const reader *in, const char *name, int64_t lowest,
                                     int64_t highest, int64_t *result) {
  const char *text = xml_attribute(in->element, name);
  costep_bytes word = trimmed(text ? text : "");
  bool parsed = number_parse_signed((const char *)word.data, word.size, result);
  return parsed && *result >= lowest && *result <= highest
             ? COSTEP_OK
             : refuse(in, name, lowest == 0 ? "a natural number of 32 bits" : "an integer");
}

static costep_status require_reference(const reader *in, uint32_t *reference) {
  int64_t number = 0;
  TRY(require_integer(in, "valueReference", 0, UINT32_MAX, &number));
  *reference = (uint32_t)number;
  return COSTEP_OK;
}

static bool is_set(const reader *in, const char *name) {
  const char *text = xml_attribute(in->element, name);
  costep_bytes word = trimmed(text ? text : "");
  return bytes_equal(word, bytes_of_string("true")) || bytes_equal(word, bytes_of_string("1"));
}

// `words` ends with a NULL name.
static costep_status read_word(const reader *in, const char *name, const enum_literal *words,
                               int64_t *result) {
  const char *text = xml_attribute(in->element, name);
  for (; text && words->name; words++) {
    if (bytes_equal(trimmed(text), bytes_of_string(words->name))) {
      *result = words->number;
      return COSTEP_OK;
    }
  }
  return text ? refuse(in, name, "one of the words that FMI defines") : COSTEP_OK;
}

// The model as a whole

static costep_status read_root(reader *in) {
  if (strcmp(in->element->name, "fmiModelDescription") != 0) {
    return costep_fail(in->err, COSTEP_MALFORMED, "found <%s> but wanted <fmiModelDescription>",
                       in->element->name);
  }
  const char *version = "";
  TRY(require_text(in, "fmiVersion", &version));
  if (!string_starts_with(version, "2.") && !string_starts_with(version, "3.")) {
    return costep_fail(in->err, COSTEP_UNSUPPORTED, "this is FMI %s; costep reads FMI 2 and 3",
                       version);
  }
  in->description->version = version[0] - '0';
  return read_text(in, version[0] == '2' ? "guid" : "instantiationToken", &in->description->token);
}

static costep_status read_co_simulation(reader *in) {
  fmi_description *description = in->description;
  description->varies_step = is_set(in, "canHandleVariableCommunicationStepSize");
  description->is_once_per_process = is_set(in, "canBeInstantiatedOnlyOncePerProcess");
  description->has_event_mode = description->version == 3 && is_set(in, "hasEventMode");
  description->might_return_early = is_set(in, "mightReturnEarlyFromDoStep");
  TRY(read_real(in, "fixedInternalStepSize", &description->internal_step_s));
  TRY(require_text(in, "modelIdentifier", &description->identifier));
  return strchr(description->identifier, '/') ? refuse(in, "modelIdentifier", "a plain name")
                                              : COSTEP_OK;
}

static costep_status read_other_interface(reader *in) {
  in->description->other_interface =
      in->element->name[0] == 'M' ? "Model Exchange" : "Scheduled Execution";
  return COSTEP_OK;
}

static costep_status read_experiment(reader *in) {
  TRY(read_real(in, "startTime", &in->description->start_s));
  TRY(read_real(in, "stopTime", &in->description->stop_s));
  TRY(read_real(in, "stepSize", &in->description->step_s));
  return read_real(in, "tolerance", &in->description->tolerance);
}

static costep_status read_osmp(reader *in) {
  in->description->has_osmp_annotation = true;
  return read_text(in, "osi-version", &in->description->osi_version);
}

// Types

// What a declared type and a variable can both say.
static costep_status read_type_attributes(const reader *in, declared_type *type) {
  static const enum_literal intervals[] = {{"constant", FMI_PERIODIC},
                                           {"fixed", FMI_PERIODIC},
                                           {"tunable", FMI_PERIODIC},
                                           {"changing", FMI_ANNOUNCED},
                                           {"countdown", FMI_ANNOUNCED},
                                           {"triggered", FMI_TRIGGERED},
                                           {0}};
  int64_t kind = type->clock.kind;
  TRY(read_word(in, "intervalVariability", intervals, &kind));
  type->clock.kind = (fmi_interval)kind;
  TRY(read_real(in, "intervalDecimal", &type->clock.interval_s));
  TRY(read_real(in, "shiftDecimal", &type->clock.shift_s));
  TRY(read_text(in, "mimeType", &type->mime_type));
  return read_text(in, "unit", &type->unit);
}

static costep_status read_declared_type(reader *in) {
  const char *name = "";
  TRY(require_text(in, "name", &name));
  declared_type *type = ARENA_PUSH(in->memory, in->types, in->type_count);
  if (!type || !name_index_put(&in->type_index, in->memory, name, in->type_count - 1)) {
    return costep_fail_memory(in->err);
  }
  type->clock.interval_s = NAN;
  return read_type_attributes(in, type);
}

static costep_status read_inside_type(reader *in) {
  declared_type *type = &in->types[in->type_count - 1];
  if (strcmp(in->element->name, "Item") != 0) {
    return strcmp(in->element->parent, "SimpleType") == 0 ? read_type_attributes(in, type)
                                                          : COSTEP_OK;
  }
  enum_literal *literal = ARENA_PUSH(in->memory, type->literals, type->literal_count);
  if (!literal) {
    return costep_fail_memory(in->err);
  }
  TRY(require_text(in, "name", &literal->name));
  return require_integer(in, "value", INT64_MIN, INT64_MAX, &literal->number);
}

// Variables

static bool find_value_type(const reader *in, value_type *type) {
  const char *name = in->element->name;
  bool is_fmi2 = in->description->version == 2;
  if (strcmp(name, "Enumeration") == 0 || strcmp(name, "Integer") == 0) {
    *type = is_fmi2 ? VALUE_INT32 : VALUE_INT64;
    return is_fmi2 || name[0] == 'E';
  }
  if (is_fmi2 && strcmp(name, "Real") == 0) {
    *type = VALUE_FLOAT64;
    return true;
  }
  for (*type = 0; *type < VALUE_TYPE_COUNT; ++*type) {
    if (strcmp(name, value_type_name(*type)) == 0) {
      return !is_fmi2 || *type == VALUE_BOOLEAN || *type == VALUE_STRING;
    }
  }
  return false;
}

// The element that names the type is the variable itself in FMI 3, and its child in FMI 2.
static costep_status read_variable_type(reader *in) {
  fmi_variable *variable = in->variable;
  if (!find_value_type(in, &variable->shape.type)) {
    return costep_fail(in->err, COSTEP_MALFORMED, "<%s> is no type of FMI %d", in->element->name,
                       in->description->version);
  }
  const char *declared = xml_attribute(in->element, "declaredType");
  size_t index = declared ? name_index_get(&in->type_index, declared) : NAME_NOT_FOUND;
  declared_type type =
      index == NAME_NOT_FOUND ? (declared_type){.clock.interval_s = NAN} : in->types[index];
  TRY(read_type_attributes(in, &type));
  variable->unit = type.unit;
  variable->mime_type = type.mime_type;
  variable->clock = type.clock;
  variable->shape.count = 1;
  variable->shape.literals = type.literals;
  variable->shape.literal_count = type.literal_count;
  if (variable->variability == FMI_CONTINUOUS && !value_is_real(variable->shape.type)) {
    variable->variability = FMI_DISCRETE;
  }
  return read_text(in, "start", &variable->start);
}

static costep_status read_clocks(reader *in) {
  fmi_variable *variable = in->variable;
  const char *list = xml_attribute(in->element, "clocks");
  while (list && *(list += strspn(list, " "))) {
    size_t length = strcspn(list, " ");
    uint64_t reference = 0;
    if (!number_parse_unsigned(list, length, &reference) || reference > UINT32_MAX) {
      return refuse(in, "clocks", "value references");
    }
    uint32_t *slot = ARENA_PUSH(in->memory, variable->clocks, variable->clock_count);
    if (!slot) {
      return costep_fail_memory(in->err);
    }
    *slot = (uint32_t)reference;
    list += length;
  }
  return COSTEP_OK;
}

static costep_status read_kind_of_variable(reader *in) {
  static const enum_literal causalities[] = {{"local", PORT_LOCAL},
                                             {"independent", PORT_LOCAL},
                                             {"input", PORT_INPUT},
                                             {"output", PORT_OUTPUT},
                                             {"parameter", PORT_PARAMETER},
                                             {"structuralParameter", PORT_STRUCTURAL_PARAMETER},
                                             {"calculatedParameter", PORT_CALCULATED_PARAMETER},
                                             {0}};
  static const enum_literal variabilities[] = {
      {"constant", FMI_CONSTANT}, {"fixed", FMI_FIXED},           {"tunable", FMI_TUNABLE},
      {"discrete", FMI_DISCRETE}, {"continuous", FMI_CONTINUOUS}, {0}};
  static const enum_literal initials[] = {{"exact", 1}, {"approx", 1}, {"calculated", 0}, {0}};

  int64_t role = PORT_LOCAL;
  TRY(read_word(in, "causality", causalities, &role));
  int64_t variability = role >= PORT_PARAMETER ? FMI_FIXED : FMI_CONTINUOUS;
  TRY(read_word(in, "variability", variabilities, &variability));
  int64_t has_start = 0;
  TRY(read_word(in, "initial", initials, &has_start));

  in->variable->role = (port_role)role;
  in->variable->variability = (fmi_variability)variability;
  in->variable->takes_start =
      variability != FMI_CONSTANT && (has_start || role == PORT_INPUT || role == PORT_PARAMETER ||
                                      role == PORT_STRUCTURAL_PARAMETER);
  return COSTEP_OK;
}

static costep_status read_variable(reader *in) {
  fmi_description *description = in->description;
  in->variable = ARENA_PUSH(in->memory, description->variables, description->variable_count);
  if (!in->variable) {
    return costep_fail_memory(in->err);
  }
  in->variable->line = in->element->line;
  TRY(require_text(in, "name", &in->variable->name));
  TRY(require_reference(in, &in->variable->reference));
  TRY(read_kind_of_variable(in));
  TRY(read_clocks(in));
  return description->version == 3 ? read_variable_type(in) : COSTEP_OK;
}

static costep_status read_dimension(reader *in) {
  fmi_variable *variable = in->variable;
  fmi_dimension *dimension =
      ARENA_PUSH(in->memory, variable->dimensions, variable->dimension_count);
  if (!dimension) {
    return costep_fail_memory(in->err);
  }
  variable->shape.is_array = true;
  dimension->has_reference = xml_attribute(in->element, "valueReference") != NULL;
  if (dimension->has_reference) {
    return require_reference(in, &dimension->reference);
  }
  int64_t size = 0;
  TRY(require_integer(in, "start", 0, UINT32_MAX, &size));
  dimension->size = (uint64_t)size;
  return COSTEP_OK;
}

static costep_status read_alias(reader *in) {
  const char **alias = ARENA_PUSH(in->memory, in->variable->aliases, in->variable->alias_count);
  return alias ? require_text(in, "name", alias) : costep_fail_memory(in->err);
}

static costep_status read_binary_annotation(reader *in) {
  fmi_binary_annotation *binary = ARENA_NEW(in->memory, fmi_binary_annotation, 1);
  if (!binary) {
    return costep_fail_memory(in->err);
  }
  in->variable->binary = binary;
  TRY(read_text(in, "name", &binary->name));
  TRY(read_text(in, "role", &binary->role));
  return read_text(in, "mime-type", &binary->mime_type);
}

static costep_status skip(reader *in) {
  (void)in;
  return COSTEP_OK;
}

// The first row that fits is taken. NULL fits any name, and depth 0 any depth.
static const struct element_rule {
  size_t depth;
  const char *parent;
  const char *name;
  costep_status (*read)(reader *in);
  bool needs_variable;
} rules[] = {
    {2, "ModelVariables", NULL, read_variable, false},
    {3, "ScalarVariable", "Annotations", skip, true},
    {3, "ScalarVariable", NULL, read_variable_type, true},
    {3, NULL, "Dimension", read_dimension, true},
    {3, NULL, "Alias", read_alias, true},
    {0, NULL, "osmp-binary-variable", read_binary_annotation, true},
    {3, NULL, "osmp", read_osmp, false},
    {2, "TypeDefinitions", NULL, read_declared_type, false},
    {1, NULL, "CoSimulation", read_co_simulation, false},
    {1, NULL, "ModelExchange", read_other_interface, false},
    {1, NULL, "ScheduledExecution", read_other_interface, false},
    {1, NULL, "DefaultExperiment", read_experiment, false},
};

static bool fits(const char *wanted, const char *found) {
  return !wanted || strcmp(wanted, found) == 0;
}

static costep_status visit(void *context, const xml_element *element, costep_error *err) {
  reader *in = context;
  in->element = element;
  in->err = err;
  if (element->depth == 0) {
    return read_root(in);
  }
  if (element->depth == 1) {
    in->variable = NULL;
    in->in_types = strcmp(element->name, "TypeDefinitions") == 0;
  }
  if (in->in_types && element->depth > 2) {
    return read_inside_type(in);
  }
  for (const struct element_rule *rule = rules; rule < rules + COUNT_OF(rules); rule++) {
    if ((!rule->depth || rule->depth == element->depth) && fits(rule->parent, element->parent) &&
        fits(rule->name, element->name) && (in->variable || !rule->needs_variable)) {
      return rule->read(in);
    }
  }
  return COSTEP_OK;
}

costep_status fmi_description_read(const char *path, const char *shown_name, arena *memory,
                                   fmi_description *description, costep_error *err) {
  *description = (fmi_description){.token = "",
                                   .start_s = NAN,
                                   .stop_s = NAN,
                                   .step_s = NAN,
                                   .tolerance = NAN,
                                   .internal_step_s = NAN};
  TRY(xml_read(path, shown_name, visit, &(reader){.description = description, .memory = memory},
               err));
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->shape.count == 0) {
      return costep_fail(err, COSTEP_MALFORMED, "%s:%zu: the variable '%s' has no type", shown_name,
                         variable->line, variable->name);
    }
  }
  return COSTEP_OK;
}
