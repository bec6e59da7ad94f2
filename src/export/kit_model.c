#include "export/kit_model.h"

#include "base/text.h"

typedef struct kit_writer {
  exporter *owner;
  costep_kit_variable *variables;
  size_t count;
  costep_kit_enumeration *enumerations;  // One for each of the exporter's types.
  buffer fixed_fields;
  buffer rows;
  buffer followers;
} kit_writer;

// NULL for no text. XML can hold neither control characters nor U+FFFE and U+FFFF.
static const char *xml_text(exporter *self, const char *text) {
  if (!text || !*text) {
    return NULL;
  }
  buffer clean = {0};
  for (size_t left = strlen(text); left > 0;) {
    size_t length = utf8_character_length((costep_bytes){(const uint8_t *)text, left});
    bool fits = length > 0 && ((uint8_t)*text >= ' ' || strchr("\t\n\r", *text)) &&
                strncmp(text, "\xef\xbf\xbe", 3) != 0 && strncmp(text, "\xef\xbf\xbf", 3) != 0;
    buffer_add(&clean, fits ? text : " ", fits ? length : 1);
    length += length == 0;
    text += length;
    left -= length;
  }
  return keep_text(self, &clean);
}

static costep_kit_enumeration make_enumeration(exporter *self, const named_type *type) {
  const cdl_class *definition = type->definition;
  size_t count = definition->literal_count;
  const char **texts = EXPORT_NEW(self, const char *, 2 * count);
  for (size_t i = 0; texts && i < count; i++) {
    texts[i] = xml_text(self, definition->literals[i].name);
    texts[count + i] = xml_text(self, definition->literals[i].description);
  }
  return (costep_kit_enumeration){.name = xml_text(self, definition->full_name),
                                  .description = xml_text(self, definition->description),
                                  .literals = texts,
                                  .literal_descriptions = texts ? texts + count : NULL,
                                  .count = count};
}

static costep_kit_role role_of(const variable *given) {
  if (is_parameter(given->part.member)) {
    return given->group == GROUP_RECORDED ? COSTEP_KIT_IS_CALCULATED : COSTEP_KIT_IS_PARAMETER;
  }
  return given->group == GROUP_INPUTS ? COSTEP_KIT_IS_INPUT : COSTEP_KIT_IS_OUTPUT;
}

static const char *description_of(exporter *self, const variable *given) {
  const char *own = variable_description(given);
  const char *note = given->group == GROUP_FIXED ? "(fixed at export)"
                     : given->follows            ? "(follows other parameters unless it is set)"
                                                 : "";
  return xml_text(self, text_of(self, "%s%s%s", own, *own && *note ? " " : "", note));
}

// FMI wants a start value within the limits, and CDL does not.
static void take_limits(const cdl_attributes *attributes, costep_kit_variable *made) {
  bool has_start = made->role == COSTEP_KIT_IS_PARAMETER || made->role == COSTEP_KIT_IS_INPUT;
  double widest = made->type == COSTEP_KIT_REAL ? HUGE_VAL : INT32_MAX;
  made->has_min = fabs(attributes->min) < widest && !(has_start && made->start < attributes->min);
  made->has_max = fabs(attributes->max) < widest && !(has_start && made->start > attributes->max);
  made->min = made->has_min ? attributes->min : 0;
  made->max = made->has_max ? attributes->max : 0;
}

static costep_kit_variable make_variable(kit_writer *self, const variable *given, size_t element) {
  static const costep_kit_type types[] = {[CDL_REAL] = COSTEP_KIT_REAL,
                                          [CDL_INTEGER] = COSTEP_KIT_INTEGER,
                                          [CDL_BOOLEAN] = COSTEP_KIT_BOOLEAN,
                                          [CDL_STRING] = COSTEP_KIT_STRING,
                                          [CDL_ENUMERATED] = COSTEP_KIT_INTEGER};
  exporter *owner = self->owner;
  cdl_type type = given->part.member->field->type;
  const named_type *named = variable_type(owner, given);
  const char *subscripts = cdl_subscripts(owner, given->shape, element);
  costep_kit_variable made = {
      .name = xml_text(owner, text_of(owner, "%s%s", given->name, subscripts)),
      .role = role_of(given),
      .type = types[type],
      .description = description_of(owner, given),
      .is_fixed = given->group == GROUP_FIXED,
      .enumeration = named ? &self->enumerations[named - owner->types] : NULL};
  if (made.role == COSTEP_KIT_IS_PARAMETER || made.role == COSTEP_KIT_IS_INPUT) {
    cdl_scalar start = variable_default(owner, given, element);
    made.start_text = type == CDL_STRING ? xml_text(owner, start.string) : NULL;
    made.start = type == CDL_STRING ? 0 : type == CDL_REAL ? start.real : (double)start.integer;
  }
  cdl_attributes attributes = variable_attributes(owner, given, element);
  made.unit = type == CDL_REAL ? xml_text(owner, attributes.unit) : NULL;
  made.quantity = type == CDL_REAL ? xml_text(owner, attributes.quantity) : NULL;
  if (type == CDL_REAL || type == CDL_INTEGER) {
    take_limits(&attributes, &made);
  }
  return made;
}

// The binary needs only what decides whether a value may be set.
static void write_row(kit_writer *self, const variable *given, size_t element,
                      const costep_kit_variable *made) {
  static const char *const roles[] = {"PARAMETER", "CALCULATED", "INPUT", "OUTPUT"};
  exporter *owner = self->owner;
  buffer *out = &self->rows;
  const char *subscripts = c_subscripts(owner, given->shape, element);
  const char *field = made->is_fixed ? text_of(owner, "fixed%zu", self->count)
                                     : text_of(owner, "logic.%s%s", given->path, subscripts);
  buffer_printf(out, "    {COSTEP_KIT_%s(fmu_state, %s, %s)", roles[made->role], field,
                c_string(owner, made->name));
  if (made->is_fixed) {
    buffer_printf(&self->fixed_fields, "  %s%s;\n", c_type(given->part.member->field->type), field);
    buffer_add_string(out, ", .is_fixed = true");
  }
  if (made->start_text) {
    buffer_printf(out, ", .start_text = %s", c_string(owner, made->start_text));
  } else if (made->start != 0 || signbit(made->start)) {
    buffer_printf(out, ", .start = %s", c_double(owner, made->start));
  }
  if (made->has_min) {
    buffer_printf(out, ", COSTEP_KIT_MIN(%s)", c_double(owner, made->min));
  }
  if (made->has_max) {
    buffer_printf(out, ", COSTEP_KIT_MAX(%s)", c_double(owner, made->max));
  }
  if (given->follows) {
    buffer_printf(&self->followers, "  self->following.%s%s.last = %s;\n", given->field, subscripts,
                  c_double(owner, made->start));
    buffer_printf(out, ",\n     COSTEP_KIT_GIVEN(fmu_state, logic.following.%s%s.is_given)",
                  given->field, subscripts);
  }
  buffer_add_string(out, "},\n");
}

static void list_rows(kit_writer *self) {
  exporter *owner = self->owner;
  for (size_t i = 0; i < owner->variables.count; i++) {
    const variable *each = &owner->variables.items[i];
    for (size_t j = 0; j < each->part.count; j++) {
      costep_kit_variable made = make_variable(self, each, j);
      write_row(self, each, j, &made);
      EXPORT_APPEND(owner, self->variables, self->count, made);
    }
  }
  // FMI 2 and C both want at least one.
  if (self->count == 0) {
    buffer_add_string(&self->rows, "    {COSTEP_KIT_OUTPUT(fmu_state, logic.time_s, \"now\")},\n");
    costep_kit_variable now = {.name = "now", .role = COSTEP_KIT_IS_OUTPUT, .unit = "s"};
    EXPORT_APPEND(owner, self->variables, self->count, now);
  }
}

static double or_zero(double wish) {
  return isnan(wish) ? 0 : wish;
}

const char *kit_model_make(exporter *self, costep_kit_model *model) {
  kit_writer writer = {.owner = self,
                       .enumerations = EXPORT_NEW(self, costep_kit_enumeration, self->type_count)};
  if (!writer.enumerations) {
    return "";
  }
  for (size_t i = 0; i < self->type_count; i++) {
    writer.enumerations[i] = make_enumeration(self, &self->types[i]);
  }
  list_rows(&writer);
  const cdl_class *top = self->netlist->top->layout->definition;
  const cdl_experiment *wishes = &self->netlist->experiment;
  *model = (costep_kit_model){.name = xml_text(self, top->full_name),
                              .description = xml_text(self, top->description),
                              .default_start_s = or_zero(wishes->start_s),
                              .default_stop_s = or_zero(wishes->stop_s),
                              .default_step_s = or_zero(wishes->interval_s),
                              .default_tolerance = self->options.scan ? 0 : default_tolerance(self),
                              .variables = writer.variables,
                              .variable_count = writer.count};
  return text_of(
      self,
      "#include \"../%s.h\"\n#include \"costep/kit.h\"\n\n#include <math.h>\n\n"
      "typedef %s_state logic;\n#define PUBLIC(function) %s_##function\n#define IS_SCANNED %d\n\n"
      "typedef struct fmu_state {\n  logic logic%s;\n  const costep_kit_run *run;\n"
      "  uint64_t warnings;\n%s} fmu_state;\n\n"
      "static const costep_kit_variable variables[] = {\n%s};\n\n"
      "// The kit's start values are no changes by the user.\n"
      "static void expect_start_values(logic *self) {\n%s  (void)self;\n}\n\n"
      "#include \"fmu.inc\"\n\n"
      "const costep_kit_model costep_kit_fmu = {\n"
      "    .name = %s,\n    .default_start_s = %s,\n    .default_tolerance = %s,\n"
      "    COSTEP_KIT_STATE(fmu_state, variables),\n"
      "    .create = create, .calculate = calculate, .init = init, .step = step};\n",
      self->name, self->name, self->name, self->options.scan, self->options.scan ? "" : ", copy",
      keep_text(self, &writer.fixed_fields), keep_text(self, &writer.rows),
      keep_text(self, &writer.followers), c_string(self, model->name),
      c_double(self, model->default_start_s), c_double(self, model->default_tolerance));
}
