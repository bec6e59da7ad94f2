// Writes a model's declarations as the modelDescription.xml of FMI 2 or 3, with OSMP's annotations.
#include "pack.h"

#include "../instance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define OSI_MIME_TYPE "application/x-open-simulation-interface"

typedef struct writer {
  FILE *out;
  const costep_kit_model *model;
  const kit_packaging *packaging;
  bool fmi2;
} writer;

static const char *const fmi2_types[] = {"Real", "Integer", "Boolean", "String", "Integer"};
static const char *const fmi3_types[] = {"Float64", "Int32", "Boolean", "String", "Binary"};
static const char *const causalities[] = {"parameter", "calculatedParameter", "input", "output"};
static const char *const leg_roles[KIT_LEGS] = {"base.lo", "base.hi", "size"};

// What XML cannot hold becomes U+FFFD.
static void write_escaped(const writer *xml, const char *text) {
  while (*text) {
    size_t length = kit_xml_character_length(text);
    if (length == 0 || strchr("&<>\"\t\n\r", *text)) {
      fprintf(xml->out, "&#%d;", length == 0 ? 0xfffd : *text);
    } else {
      fwrite(text, 1, length, xml->out);
    }
    text += length == 0 ? 1 : length;
  }
}

// Writes nothing for NULL.
static void text_attribute(const writer *xml, const char *name, const char *text) {
  if (text) {
    fprintf(xml->out, " %s=\"", name);
    write_escaped(xml, text);
    fputc('"', xml->out);
  }
}

static void number_attribute(const writer *xml, const char *name, double value) {
  char text[32];
  snprintf(text, sizeof text, "%s", isnan(value) ? "NaN" : value < 0 ? "-INF" : "INF");
  for (int digits = 15; digits <= 17 && isfinite(value); digits++) {
    snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, NULL) == value) {
      break;
    }
  }
  text_attribute(xml, name, text);
}

static const char *osi_version(const costep_kit_model *model) {
  return model->osi_version ? model->osi_version : "3.8.0";
}

static void mime_attribute(const writer *xml, const char *name,
                           const costep_kit_variable *variable) {
  char implied[200] = "application/octet-stream";
  const char *message = kit_implied_message(variable->name);
  if (message) {
    snprintf(implied, sizeof implied, OSI_MIME_TYPE "; type=%s; version=%s", message,
             osi_version(xml->model));
  }
  text_attribute(xml, name, variable->mime_type ? variable->mime_type : implied);
}

static void begin_annotation(const writer *xml, const char *element) {
  fprintf(
      xml->out,
      "<%s=\"net.pmsf.osmp\" xmlns:osmp=\"http://xsd.pmsf.net/OSISensorModelPackaging\"><osmp:%s",
      xml->fmi2 ? "Tool name" : "Annotation type", element);
}

static void end_annotation(const writer *xml) {
  fputs(xml->fmi2 ? "/></Tool>" : "/></Annotation>", xml->out);
}

static void write_model_annotation(const writer *xml) {
  bool has_binary = false;
  bool has_osi = false;
  for (size_t i = 0; i < xml->model->variable_count; i++) {
    const costep_kit_variable *variable = &xml->model->variables[i];
    has_binary |= variable->type == COSTEP_KIT_BINARY;
    has_osi |= kit_implied_message(variable->name) ||
               (variable->mime_type && strstr(variable->mime_type, OSI_MIME_TYPE));
  }
  if (has_binary) {
    const char *element = xml->fmi2 ? "VendorAnnotations" : "Annotations";
    fprintf(xml->out, "  <%s>", element);
    begin_annotation(xml, "osmp version=\"1.6.0\"");
    text_attribute(xml, "osi-version", has_osi ? osi_version(xml->model) : NULL);
    end_annotation(xml);
    fprintf(xml->out, "</%s>\n", element);
  }
}

static void write_variable_annotation(const writer *xml, const costep_kit_variable *variable,
                                      const char *role) {
  fputs("      <Annotations>", xml->out);
  begin_annotation(xml, "osmp-binary-variable");
  text_attribute(xml, "name", variable->name);
  text_attribute(xml, "role", role);
  mime_attribute(xml, "mime-type", variable);
  end_annotation(xml);
  fputs("</Annotations>\n", xml->out);
}

static bool is_first_with_unit(const costep_kit_model *model, const costep_kit_variable *variable) {
  for (const costep_kit_variable *other = model->variables; other < variable; other++) {
    if (other->unit && strcmp(other->unit, variable->unit) == 0) {
      return false;
    }
  }
  return true;
}

static void write_units(const writer *xml) {
  bool any = false;
  for (size_t i = 0; i < xml->model->variable_count; i++) {
    const costep_kit_variable *variable = &xml->model->variables[i];
    if (variable->unit && is_first_with_unit(xml->model, variable)) {
      fputs(any ? "    <Unit" : "  <UnitDefinitions>\n    <Unit", xml->out);
      text_attribute(xml, "name", variable->unit);
      fputs("/>\n", xml->out);
      any = true;
    }
  }
  fputs(any ? "  </UnitDefinitions>\n" : "", xml->out);
}

static bool is_first_with_enumeration(const costep_kit_model *model,
                                      const costep_kit_variable *variable) {
  const costep_kit_variable *first = model->variables;
  while (first->enumeration != variable->enumeration) {
    first++;
  }
  return first == variable;
}

static void write_enumeration(const writer *xml, const costep_kit_enumeration *type) {
  fputs(xml->fmi2 ? "    <SimpleType" : "    <EnumerationType", xml->out);
  text_attribute(xml, "name", type->name);
  text_attribute(xml, "description", type->description);
  fputs(xml->fmi2 ? "><Enumeration>\n" : ">\n", xml->out);
  for (size_t i = 0; i < type->count; i++) {
    fputs("      <Item", xml->out);
    text_attribute(xml, "name", type->literals[i]);
    fprintf(xml->out, " value=\"%zu\"", i + 1);
    text_attribute(xml, "description",
                   type->literal_descriptions ? type->literal_descriptions[i] : NULL);
    fputs("/>\n", xml->out);
  }
  fputs(xml->fmi2 ? "    </Enumeration></SimpleType>\n" : "    </EnumerationType>\n", xml->out);
}

static void write_types(const writer *xml) {
  bool any = false;
  for (size_t i = 0; i < xml->model->variable_count; i++) {
    const costep_kit_variable *variable = &xml->model->variables[i];
    if (variable->enumeration && is_first_with_enumeration(xml->model, variable)) {
      fputs(any ? "" : "  <TypeDefinitions>\n", xml->out);
      write_enumeration(xml, variable->enumeration);
      any = true;
    }
  }
  fputs(any ? "  </TypeDefinitions>\n" : "", xml->out);
}

static void write_log_categories(const writer *xml) {
  fputs("  <LogCategories>\n", xml->out);
  for (int severity = COSTEP_NOTE; severity <= COSTEP_ERROR; severity++) {
    fprintf(xml->out, "    <Category name=\"%s\"/>\n", kit_categories[severity]);
  }
  fputs("  </LogCategories>\n", xml->out);
}

static void write_experiment(const writer *xml) {
  fputs("  <DefaultExperiment", xml->out);
  number_attribute(xml, "startTime", xml->model->default_start_s);
  if (xml->model->default_stop_s != 0 && isfinite(xml->model->default_stop_s)) {
    number_attribute(xml, "stopTime", xml->model->default_stop_s);
  }
  if (xml->model->default_tolerance != 0) {
    number_attribute(xml, "tolerance", xml->model->default_tolerance);
  }
  if (xml->model->default_step_s != 0) {
    number_attribute(xml, "stepSize", xml->model->default_step_s);
  }
  fputs("/>\n", xml->out);
}

// OSMP wants binary outputs to start empty. Other outputs are calculated during initialisation.
static bool has_start(const costep_kit_variable *variable) {
  if (variable->role == COSTEP_KIT_IS_OUTPUT) {
    return variable->type == COSTEP_KIT_BINARY;
  }
  return variable->role != COSTEP_KIT_IS_CALCULATED;
}

static void write_causality(const writer *xml, const costep_kit_variable *variable) {
  bool is_port = variable->role == COSTEP_KIT_IS_INPUT || variable->role == COSTEP_KIT_IS_OUTPUT;
  const char *change = variable->type == COSTEP_KIT_REAL ? "continuous" : "discrete";
  text_attribute(xml, "description", variable->description);
  text_attribute(xml, "causality", causalities[variable->role]);
  text_attribute(xml, "variability", is_port ? change : "fixed");
  if (variable->role != COSTEP_KIT_IS_INPUT) {
    text_attribute(xml, "initial", has_start(variable) ? "exact" : "calculated");
  }
}

static const char *type_element(const writer *xml, const costep_kit_variable *variable) {
  const char *const *elements = xml->fmi2 ? fmi2_types : fmi3_types;
  return variable->enumeration ? "Enumeration" : elements[variable->type];
}

static void write_value_attributes(const writer *xml, const costep_kit_variable *variable) {
  text_attribute(xml, "declaredType", variable->enumeration ? variable->enumeration->name : NULL);
  text_attribute(xml, "quantity", variable->quantity);
  text_attribute(xml, "unit", variable->unit);
  // FMI 2 has no spelling for infinity, and such a limit is none.
  if (variable->has_min && isfinite(variable->min)) {
    number_attribute(xml, "min", variable->min);
  }
  if (variable->has_max && isfinite(variable->max)) {
    number_attribute(xml, "max", variable->max);
  }
  if (!has_start(variable) || (!xml->fmi2 && variable->type >= COSTEP_KIT_STRING)) {
    return;
  }
  if (variable->type == COSTEP_KIT_STRING) {
    text_attribute(xml, "start", variable->start_text ? variable->start_text : "");
  } else if (variable->type == COSTEP_KIT_BOOLEAN) {
    text_attribute(xml, "start", variable->start != 0 ? "true" : "false");
  } else {
    number_attribute(xml, "start", variable->start);
  }
}

static size_t count_legs(const writer *xml, const costep_kit_variable *variable) {
  return xml->fmi2 && variable->type == COSTEP_KIT_BINARY ? KIT_LEGS : 1;
}

static void write_fmi2_variable(const writer *xml, size_t number, size_t leg) {
  const costep_kit_variable *variable = &xml->model->variables[number];
  bool is_binary = variable->type == COSTEP_KIT_BINARY;
  fputs("    <ScalarVariable name=\"", xml->out);
  write_escaped(xml, variable->name);
  if (is_binary) {
    fprintf(xml->out, ".%s", leg_roles[leg]);
  }
  fprintf(xml->out, "\" valueReference=\"%zu\"", number * KIT_FMI2_STRIDE + leg);
  write_causality(xml, variable);
  fprintf(xml->out, ">\n      <%s", type_element(xml, variable));
  write_value_attributes(xml, variable);
  fputs("/>\n", xml->out);
  if (is_binary) {
    write_variable_annotation(xml, variable, leg_roles[leg]);
  }
  fputs("    </ScalarVariable>\n", xml->out);
}

static void write_fmi3_variable(const writer *xml, size_t number) {
  const costep_kit_variable *variable = &xml->model->variables[number];
  fprintf(xml->out, "    <%s", type_element(xml, variable));
  text_attribute(xml, "name", variable->name);
  fprintf(xml->out, " valueReference=\"%zu\"", number);
  write_causality(xml, variable);
  write_value_attributes(xml, variable);
  if (variable->type < COSTEP_KIT_STRING) {
    fputs("/>\n", xml->out);
    return;
  }
  if (variable->type == COSTEP_KIT_BINARY) {
    mime_attribute(xml, "mimeType", variable);
    fputs(">\n", xml->out);
    write_variable_annotation(xml, variable, "full");
  } else {
    fputs(">\n", xml->out);
  }
  if (has_start(variable)) {
    fputs("      <Start", xml->out);
    text_attribute(xml, "value", variable->start_text ? variable->start_text : "");
    fputs("/>\n", xml->out);
  }
  fprintf(xml->out, "    </%s>\n", fmi3_types[variable->type]);
}

static void write_variables(const writer *xml) {
  size_t count = xml->model->variable_count;
  bool is_time_taken = false;
  fputs("  <ModelVariables>\n", xml->out);
  for (size_t number = 0; number < count; number++) {
    is_time_taken |= strcmp(xml->model->variables[number].name, "time") == 0;
    if (!xml->fmi2) {
      write_fmi3_variable(xml, number);
      continue;
    }
    for (size_t leg = 0; leg < count_legs(xml, &xml->model->variables[number]); leg++) {
      write_fmi2_variable(xml, number, leg);
    }
  }
  if (!xml->fmi2) {
    fprintf(xml->out,
            "    <Float64 name=\"%s\" valueReference=\"%zu\" causality=\"independent\" "
            "variability=\"continuous\"/>\n",
            is_time_taken ? "fmi.time" : "time", count);
  }
  fputs("  </ModelVariables>\n", xml->out);
}

// Lists the outputs, or the unknowns of initialisation. Once the run has begun an output changes
// only in a step, so it depends directly on no input.
static void write_unknowns(const writer *xml, bool initial) {
  const char *element = initial ? "InitialUnknown" : "Output";
  const char *dependencies = initial ? "" : " dependencies=\"\"";
  bool opened = false;
  size_t index = 0;
  for (size_t number = 0; number < xml->model->variable_count; number++) {
    const costep_kit_variable *variable = &xml->model->variables[number];
    bool listed = initial ? !has_start(variable) : variable->role == COSTEP_KIT_IS_OUTPUT;
    if (listed && !xml->fmi2) {
      fprintf(xml->out, "    <%s valueReference=\"%zu\"%s/>\n", element, number, dependencies);
    } else if (listed) {
      if (!opened) {
        fprintf(xml->out, "    <%ss>\n", element);
      }
      opened = true;
      for (size_t leg = 1; leg <= count_legs(xml, variable); leg++) {
        fprintf(xml->out, "      <Unknown index=\"%zu\"%s/>\n", index + leg, dependencies);
      }
    }
    index += count_legs(xml, variable);
  }
  if (opened) {
    fprintf(xml->out, "    </%ss>\n", element);
  }
}

static void write_sources(const writer *xml, const char *element) {
  costep_strings sources = xml->packaging->sources;
  for (size_t i = 0; i < sources.count; i++) {
    fprintf(xml->out, "      <%s", element);
    text_attribute(xml, "name", sources.items[i]);
    fputs("/>\n", xml->out);
  }
}

static void write_head(const writer *xml) {
  const kit_packaging *packaging = xml->packaging;
  const costep_kit_model *model = xml->model;
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription", xml->out);
  text_attribute(xml, "fmiVersion", xml->fmi2 ? "2.0" : "3.0");
  text_attribute(xml, "modelName", model->name);
  text_attribute(xml, xml->fmi2 ? "guid" : "instantiationToken", kit_model_token(model).text);
  text_attribute(xml, "description", model->description);
  text_attribute(xml, "author", model->author);
  text_attribute(xml, "version", model->version);
  text_attribute(xml, "generationTool", packaging->tool);
  text_attribute(xml, "variableNamingConvention",
                 packaging->has_flat_names ? "flat" : "structured");
  fputs(">\n  <CoSimulation", xml->out);
  text_attribute(xml, "modelIdentifier", packaging->identifier);
  text_attribute(xml, "canHandleVariableCommunicationStepSize", "true");
  text_attribute(xml, "canNotUseMemoryManagementFunctions", xml->fmi2 ? "true" : NULL);
  if (xml->fmi2 && packaging->sources.count > 0) {
    fputs(">\n    <SourceFiles>\n", xml->out);
    write_sources(xml, "File");
    fputs("    </SourceFiles>\n  </CoSimulation>\n", xml->out);
  } else {
    fputs("/>\n", xml->out);
  }
}

void kit_describe_build(FILE *out, const kit_packaging *packaging) {
  const writer xml = {.out = out, .packaging = packaging};
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<fmiBuildDescription fmiVersion=\"3.0\">\n  <BuildConfiguration",
        out);
  text_attribute(&xml, "modelIdentifier", packaging->identifier);
  fputs(">\n    <SourceFileSet language=\"C11\">\n", out);
  write_sources(&xml, "SourceFile");
  fputs("    </SourceFileSet>\n    <Library name=\"m\" external=\"true\"/>\n"
        "  </BuildConfiguration>\n</fmiBuildDescription>\n",
        out);
}

void kit_describe(FILE *out, const costep_kit_model *model, const kit_packaging *packaging) {
  const writer xml = {out, model, packaging, packaging->fmi == 2};
  write_head(&xml);
  write_units(&xml);
  write_types(&xml);
  write_log_categories(&xml);
  write_experiment(&xml);
  if (xml.fmi2) {
    write_model_annotation(&xml);
  }
  write_variables(&xml);
  fputs("  <ModelStructure>\n", out);
  write_unknowns(&xml, false);
  write_unknowns(&xml, true);
  fputs("  </ModelStructure>\n", out);
  if (!xml.fmi2) {
    write_model_annotation(&xml);
  }
  fputs("</fmiModelDescription>\n", out);
}
