// Reads modelDescription.xml: a table says which function takes which element. It is lenient,
// and refuses only what has no clear meaning.
#include "fmi/description.h"

#include <math.h>

#include "base/number.h"
#include "fmi/xml.h"

enum { MOST_ENTRIES = 2000000, MOST_TEXT_MIB = 256 };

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
  size_t namespace_depth;  // One more than that of the open element that declares OSMP's, or 0.
  bool in_osmp;            // The last <Tool> or <Annotation> was OSMP's.
  buffer variables;        // They are most of a description, and an arena would keep each old size.
  fmi_variable *variable;  // The one whose element is open, or NULL.
  size_t entry_count;
  size_t annotation_count;
  size_t text_size;
} reader;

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

// For whatever is kept in a list.
static costep_status count_entry(reader *in) {
  return ++in->entry_count <= MOST_ENTRIES
             ? COSTEP_OK
             : costep_fail(in->err, COSTEP_LIMIT,
                           "has more variables, types and parts of them than the limit of %d",
                           MOST_ENTRIES);
}

// Attributes. Each leaves the result alone if the attribute is absent.

static costep_status refuse(const reader *in, const char *name, const char *wanted) {
  const char *found = xml_attribute(in->element, name);
  return found ? costep_fail(in->err, COSTEP_MALFORMED, "<%s> has %s=\"%.80s\" but needs %s",
                             in->element->name, name, found, wanted)
               : costep_fail(in->err, COSTEP_MALFORMED, "<%s> lacks the attribute %s",
                             in->element->name, name);
}

static costep_status read_text(reader *in, const char *name, const char **result) {
  const char *text = xml_attribute(in->element, name);
  if (!text) {
    return COSTEP_OK;
  }
  size_t size = strlen(text);
  in->text_size += size;
  if (in->text_size > (size_t)MOST_TEXT_MIB << 20) {
    return costep_fail(in->err, COSTEP_LIMIT, "has more text than the limit of %d MiB",
                       MOST_TEXT_MIB);
  }
  *result = arena_copy(in->memory, text, size);
  return *result ? COSTEP_OK : costep_fail_memory(in->err);
}

static costep_status require_text(reader *in, const char *name, const char **result) {
  return xml_attribute(in->element, name) ? read_text(in, name, result) : refuse(in, name, "");
}

static costep_status read_real(const reader *in, const char *name, double *result) {
  const char *text = xml_attribute(in->element, name);
  costep_bytes word = xml_trimmed(text);
  return word.size == 0 || number_parse_double((const char *)word.data, word.size, result)
             ? COSTEP_OK
             : refuse(in, name, "a number");
}

static costep_status require_integer(const reader *in, const char *name, int64_t lowest,
                                     int64_t highest, int64_t *result) {
  const char *text = xml_attribute(in->element, name);
  costep_bytes word = xml_trimmed(text);
  bool parsed = number_parse_signed((const char *)word.data, word.size, result);
  return parsed && *result >= lowest && *result <= highest
             ? COSTEP_OK
             : refuse(in, name, lowest == 0 ? "a natural number of 32 bits" : "an integer");
}

static costep_status require_natural(const reader *in, const char *name, uint32_t *result) {
  int64_t number = 0;
  TRY(require_integer(in, name, 0, UINT32_MAX, &number));
  *result = (uint32_t)number;
  return COSTEP_OK;
}

static bool says(const reader *in, const char *name, const char *word) {
  return bytes_equal(xml_trimmed(xml_attribute(in->element, name)), bytes_of_string(word));
}

static bool is_set(const reader *in, const char *name) {
  return says(in, name, "true") || says(in, name, "1");
}

// `words` ends with a NULL name.
static costep_status read_word(const reader *in, const char *name, const enum_literal *words,
                               int64_t *result) {
  const char *text = xml_attribute(in->element, name);
  for (; text && words->name; words++) {
    if (says(in, name, words->name)) {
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
  fmi_description *description = in->description;
  description->version = version[0] - '0';
  description->version_text = version;
  description->line = in->element->line;
  description->has_structured_names = says(in, "variableNamingConvention", "structured");
  uint32_t indicator_count = 0;
  if (version[0] == '2' &&
      xml_trimmed(xml_attribute(in->element, "numberOfEventIndicators")).size) {
    TRY(require_natural(in, "numberOfEventIndicators", &indicator_count));
  }
  description->indicator_count = indicator_count;
  TRY(read_text(in, "modelName", &description->model_name));
  TRY(read_text(in, "description", &description->summary));
  TRY(read_text(in, "generationTool", &description->tool));
  return read_text(in, version[0] == '2' ? "guid" : "instantiationToken", &description->token);
}

static costep_status read_interface(reader *in, fmi_interface_kind kind) {
  fmi_interface *offered = &in->description->interfaces[kind];
  offered->line = in->element->line;
  offered->identifier = "";
  in->description->is_once_per_process |= is_set(in, "canBeInstantiatedOnlyOncePerProcess");
  TRY(require_text(in, "modelIdentifier", &offered->identifier));
  return strchr(offered->identifier, '/') ? refuse(in, "modelIdentifier", "a plain name")
                                          : COSTEP_OK;
}

static costep_status read_co_simulation(reader *in) {
  fmi_description *description = in->description;
  description->varies_step = is_set(in, "canHandleVariableCommunicationStepSize");
  description->has_event_mode = description->version == 3 && is_set(in, "hasEventMode");
  description->might_return_early = is_set(in, "mightReturnEarlyFromDoStep");
  TRY(read_real(in, "fixedInternalStepSize", &description->internal_step_s));
  return read_interface(in, FMI_CO_SIMULATION);
}

static costep_status read_model_exchange(reader *in) {
  in->description->needs_completed_step = in->description->version == 2
                                              ? !is_set(in, "completedIntegratorStepNotNeeded")
                                              : is_set(in, "needsCompletedIntegratorStep");
  return read_interface(in, FMI_MODEL_EXCHANGE);
}

static costep_status read_scheduled_execution(reader *in) {
  return read_interface(in, FMI_SCHEDULED_EXECUTION);
}

static costep_status count_state(reader *in) {
  in->description->state_count++;
  return COSTEP_OK;
}

static costep_status count_indicator(reader *in) {
  in->description->indicator_count++;
  return COSTEP_OK;
}

static costep_status read_category(reader *in) {
  static const char *const troubles[] = {"logStatusWarning", "logStatusDiscard", "logStatusError",
                                         "logStatusFatal"};
  fmi_description *description = in->description;
  for (size_t i = 0; i < COUNT_OF(troubles); i++) {
    if (says(in, "name", troubles[i]) &&
        description->trouble_category_count < COUNT_OF(description->trouble_categories)) {
      description->trouble_categories[description->trouble_category_count++] = troubles[i];
    }
  }
  return COSTEP_OK;
}

static costep_status read_experiment(reader *in) {
  in->description->experiment_line = in->element->line;
  TRY(read_real(in, "startTime", &in->description->start_s));
  TRY(read_real(in, "stopTime", &in->description->stop_s));
  TRY(read_real(in, "stepSize", &in->description->step_s));
  return read_real(in, "tolerance", &in->description->tolerance);
}

static costep_status read_vendor(reader *in) {
  in->in_osmp = says(in, in->description->version == 2 ? "name" : "type", "net.pmsf.osmp");
  return COSTEP_OK;
}

static void track_namespace(reader *in) {
  in->namespace_depth = in->element->depth < in->namespace_depth ? 0 : in->namespace_depth;
  for (const char **pair = in->element->attributes; *pair && !in->namespace_depth; pair += 2) {
    in->namespace_depth = strcmp(pair[1], OSMP_NAMESPACE) == 0 ? in->element->depth + 1 : 0;
  }
}

static bool is_in_osmp_element(const reader *in) {
  const char *wanted = in->description->version == 2 ? "Tool" : "Annotation";
  return in->in_osmp && in->namespace_depth > 0 && strcmp(in->element->parent, wanted) == 0;
}

static costep_status read_osmp(reader *in) {
  in->description->osmp_line = in->element->line;
  in->description->osmp_is_in_its_place = is_in_osmp_element(in);
  TRY(read_text(in, "version", &in->description->osmp_version));
  return read_text(in, "osi-version", &in->description->osi_version);
}

// Types

// What a declared type and a variable can both say.
static costep_status read_type_attributes(reader *in, declared_type *type) {
  static const enum_literal intervals[] = {{"constant", FMI_PERIODIC},
                                           {"fixed", FMI_PERIODIC},
                                           {"tunable", FMI_TUNABLE_PERIODIC},
                                           {"changing", FMI_CHANGING},
                                           {"countdown", FMI_COUNTDOWN},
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
  TRY(count_entry(in));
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
  TRY(count_entry(in));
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
  variable->is_enumeration = strcmp(in->element->name, "Enumeration") == 0;
  variable->lacks_its_type = declared && index == NAME_NOT_FOUND;
  variable->is_derivative = xml_attribute(in->element, "derivative") &&
                            require_natural(&(reader){.element = in->element}, "derivative",
                                            &variable->state) == COSTEP_OK;
  variable->claims_continuity &= !value_is_real(variable->shape.type);
  variable->assumes_variability &=
      variable->role >= PORT_PARAMETER || !value_is_real(variable->shape.type);
  if (variable->variability == FMI_CONTINUOUS && !value_is_real(variable->shape.type)) {
    variable->variability = FMI_DISCRETE;
  }
  return read_text(in, "start", &variable->start);
}

static costep_status read_clocks(reader *in) {
  fmi_variable *variable = in->variable;
  const char *list = xml_attribute(in->element, "clocks");
  for (costep_bytes item; (item = xml_next_item(&list)).size > 0;) {
    uint64_t reference = 0;
    if (!number_parse_unsigned((const char *)item.data, item.size, &reference) ||
        reference > UINT32_MAX) {
      return refuse(in, "clocks", "value references");
    }
    TRY(count_entry(in));
    uint32_t *slot = ARENA_PUSH(in->memory, variable->clocks, variable->clock_count);
    if (!slot) {
      return costep_fail_memory(in->err);
    }
    *slot = (uint32_t)reference;
  }
  return COSTEP_OK;
}

static costep_status read_kind_of_variable(reader *in) {
  static const enum_literal initials[] = {
      {"exact", FMI_EXACT}, {"approx", FMI_APPROX}, {"calculated", FMI_CALCULATED}, {0}};
  int64_t role = PORT_LOCAL;
  TRY(read_word(in, "causality", causalities, &role));
  int64_t variability = role >= PORT_PARAMETER ? FMI_FIXED : FMI_CONTINUOUS;
  TRY(read_word(in, "variability", variabilities, &variability));
  int64_t initial = FMI_INITIAL_UNSTATED;
  TRY(read_word(in, "initial", initials, &initial));
  bool has_start = initial == FMI_EXACT || initial == FMI_APPROX;

  in->variable->role = (port_role)role;
  in->variable->variability = (fmi_variability)variability;
  in->variable->initial = (fmi_initial)initial;
  in->variable->is_independent = says(in, "causality", "independent");
  in->variable->claims_continuity = says(in, "variability", "continuous");
  in->variable->assumes_variability =
      in->description->version == 2 && !xml_attribute(in->element, "variability");
  in->variable->takes_start =
      variability != FMI_CONSTANT && (has_start || role == PORT_INPUT || role == PORT_PARAMETER ||
                                      role == PORT_STRUCTURAL_PARAMETER);
  return COSTEP_OK;
}

static costep_status read_variable(reader *in) {
  TRY(count_entry(in));
  in->variable = (fmi_variable *)buffer_room(&in->variables, sizeof *in->variable);
  if (!in->variable) {
    return costep_fail_memory(in->err);
  }
  in->variables.size += sizeof *in->variable;
  *in->variable = (fmi_variable){.line = in->element->line};
  TRY(require_text(in, "name", &in->variable->name));
  TRY(require_natural(in, "valueReference", &in->variable->reference));
  TRY(read_text(in, "description", &in->variable->summary));
  TRY(read_kind_of_variable(in));
  TRY(read_clocks(in));
  return in->description->version == 3 ? read_variable_type(in) : COSTEP_OK;
}

static costep_status read_dimension(reader *in) {
  fmi_variable *variable = in->variable;
  TRY(count_entry(in));
  fmi_dimension *dimension =
      ARENA_PUSH(in->memory, variable->dimensions, variable->dimension_count);
  if (!dimension) {
    return costep_fail_memory(in->err);
  }
  variable->shape.is_array = true;
  dimension->has_reference = xml_attribute(in->element, "valueReference") != NULL;
  if (dimension->has_reference) {
    return require_natural(in, "valueReference", &dimension->reference);
  }
  int64_t size = 0;
  TRY(require_integer(in, "start", 0, UINT32_MAX, &size));
  dimension->size = (uint64_t)size;
  return COSTEP_OK;
}

static costep_status read_start(reader *in) {
  if (in->variable->start) {
    return COSTEP_OK;
  }
  in->variable->start = "";
  return read_text(in, "value", &in->variable->start);
}

static costep_status read_alias(reader *in) {
  TRY(count_entry(in));
  const char **alias = ARENA_PUSH(in->memory, in->variable->aliases, in->variable->alias_count);
  return alias ? require_text(in, "name", alias) : costep_fail_memory(in->err);
}

static costep_status read_binary_annotation(reader *in) {
  if (++in->annotation_count > FMI_MOST_MESSAGE_VARIABLES) {
    return costep_fail(in->err, COSTEP_LIMIT, "has more of OSMP's variables than the limit of %d",
                       FMI_MOST_MESSAGE_VARIABLES);
  }
  fmi_binary_annotation *binary = ARENA_NEW(in->memory, fmi_binary_annotation, 1);
  if (!binary) {
    return costep_fail_memory(in->err);
  }
  in->variable->binary = binary;
  binary->is_in_its_place = is_in_osmp_element(in);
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
    {3, NULL, "Start", read_start, true},
    {3, NULL, "Alias", read_alias, true},
    {0, NULL, "osmp-binary-variable", read_binary_annotation, true},
    {0, NULL, "Tool", read_vendor, false},
    {0, NULL, "Annotation", read_vendor, false},
    {3, "Derivatives", "Unknown", count_state, false},
    {2, "ModelStructure", "ContinuousStateDerivative", count_state, false},
    {2, "ModelStructure", "EventIndicator", count_indicator, false},
    {3, NULL, "osmp", read_osmp, false},
    {2, "LogCategories", "Category", read_category, false},
    {2, "TypeDefinitions", NULL, read_declared_type, false},
    {1, NULL, "CoSimulation", read_co_simulation, false},
    {1, NULL, "ModelExchange", read_model_exchange, false},
    {1, NULL, "ScheduledExecution", read_scheduled_execution, false},
    {1, NULL, "DefaultExperiment", read_experiment, false},
};

static bool fits(const char *wanted, const char *found) {
  return !wanted || strcmp(wanted, found) == 0;
}

static costep_status visit(void *context, const xml_element *element, costep_error *err) {
  reader *in = context;
  in->element = element;
  in->err = err;
  track_namespace(in);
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

static costep_status read_file(reader *in, const char *path, const char *shown_name,
                               costep_error *err) {
  costep_status status = xml_read(path, shown_name, visit, in, err);
  if (status == COSTEP_OK) {
    fmi_variable *kept = arena_copy(in->memory, in->variables.data, in->variables.size);
    in->description->variables = kept;
    in->description->variable_count = kept ? in->variables.size / sizeof *kept : 0;
    status = kept ? COSTEP_OK : costep_fail_memory(err);
  }
  buffer_free(&in->variables);
  return status;
}

costep_status fmi_description_read(const char *path, const char *shown_name, arena *memory,
                                   fmi_description *description, costep_error *err) {
  *description = (fmi_description){.token = "",
                                   .start_s = NAN,
                                   .stop_s = NAN,
                                   .step_s = NAN,
                                   .tolerance = NAN,
                                   .internal_step_s = NAN};
  TRY(read_file(&(reader){.description = description, .memory = memory}, path, shown_name, err));
  for (size_t i = 0; i < description->variable_count; i++) {
    const fmi_variable *variable = &description->variables[i];
    if (variable->shape.count == 0) {
      return costep_fail(err, COSTEP_MALFORMED, "%s:%zu: the variable '%s' has no type", shown_name,
                         variable->line, variable->name);
    }
  }
  return description->version == 3 ? fmi_sort_by_reference(description, memory, err) : COSTEP_OK;
}

const char *fmi_interface_name(fmi_interface_kind kind) {
  static const char *const names[] = {"Co-Simulation", "Model Exchange", "Scheduled Execution"};
  return names[kind];
}

const char *fmi_causality_name(const fmi_variable *variable) {
  const enum_literal *word = causalities;
  while (word->number != variable->role) {
    word++;
  }
  return variable->is_independent ? "independent" : word->name;
}

const char *fmi_variability_name(fmi_variability variability) {
  return variabilities[variability].name;
}

const char *fmi_type_name(const fmi_description *description, const fmi_variable *variable) {
  value_type type = variable->shape.type;
  if (variable->is_enumeration) {
    return "Enumeration";
  }
  if (description->version == 2 && (type == VALUE_FLOAT64 || type == VALUE_INT32)) {
    return type == VALUE_FLOAT64 ? "Real" : "Integer";
  }
  return value_type_name(type);
}
