// Linked with a test FMU's model, writes its modelDescription.xml to the file in its argument.
#include "skeleton.h"

#include <stdio.h>
#include <string.h>

#define OSMP "=\"net.pmsf.osmp\" xmlns:osmp=\"http://xsd.pmsf.net/OSISensorModelPackaging\"><osmp:"

static const char *const type_names[] = {"Float64",     "Float32", "Int8",   "UInt8",  "Int16",
                                         "UInt16",      "Int32",   "UInt32", "Int64",  "UInt64",
                                         "Enumeration", "Boolean", "String", "Binary", "Clock"};

void send_log(fmu *self, outcome status, const char *text) {
  (void)self, (void)status, (void)text;
}

static const char *truth(bool flag) {
  return flag ? "true" : "false";
}

static const char *type_name(size_t index) {
  type kind = is_triple(index) ? INT32 : this_model.variables[index].type;
  if (this_model.fmi == 2 && (kind == FLOAT64 || kind == INT32)) {
    return kind == FLOAT64 ? "Real" : "Integer";
  }
  return type_names[kind];
}

static bool has_start(const variable *declared) {
  if (declared->role == OUTPUT) {
    return declared->is_osmp || declared->start;
  }
  return declared->role != CALCULATED && declared->role != LOCAL && declared->type != CLOCK;
}

static uint32_t count_legs(size_t index) {
  return is_triple(index) ? LEGS : 1;
}

// How one variable names another.
static uint32_t handle_of(size_t index) {
  uint32_t position = 1;
  for (size_t i = 0; i < index; i++) {
    position += count_legs(i);
  }
  return this_model.fmi == 2 ? position : reference_of(index);
}

static void print_osmp(const char *outer, const char *element) {
  bool fmi2 = this_model.fmi == 2;
  printf("<%s><%s" OSMP "%s/></%s></%s>\n", outer, fmi2 ? "Tool name" : "Annotation type", element,
         fmi2 ? "Tool" : "Annotation", outer);
}

static void print_annotation(const variable *declared, const char *leg) {
  if (declared->is_osmp) {
    char element[512];
    snprintf(element, sizeof element,
             "osmp-binary-variable name=\"%s\" role=\"%s\" mime-type=\"%s\"", declared->name, leg,
             declared->mime_type);
    print_osmp("Annotations", element);
  }
}

static void print_causality(const variable *declared) {
  static const char *const causalities[] = {
      "parameter", "parameter", "structuralParameter", "calculatedParameter", "input",
      "output",    "local"};
  const char *variability = declared->role == TUNABLE ? "tunable" : "fixed";
  if (declared->role >= INPUT) {
    variability = declared->type <= FLOAT32 ? "continuous" : "discrete";
  }
  printf(" causality=\"%s\" variability=\"%s\"", causalities[declared->role], variability);
  fputs(declared->role == OUTPUT && has_start(declared) ? " initial=\"exact\"" : "", stdout);
}

// The attributes that FMI 2 puts on the inner element.
static void print_type_attributes(size_t index) {
  const variable *declared = &this_model.variables[index];
  bool is_text = !is_triple(index) && (declared->type == STRING || declared->type == BINARY);
  fputs(declared->type == ENUMERATION ? " declaredType=\"Colour\"" : "", stdout);
  if (declared->derivative_of) {
    printf(" derivative=\"%u\"", handle_of(index_of(declared->derivative_of)));
  }
  if (has_start(declared) && (this_model.fmi == 2 || !is_text)) {
    const char *start = declared->start ? declared->start : is_text ? "" : "0";
    printf(" start=\"%s\"", declared->type == BOOLEAN ? truth(*start == '1') : start);
  }
}

static void print_fmi2_rest(size_t index, const char *leg) {
  const variable *declared = &this_model.variables[index];
  printf("><%s", type_name(index));
  print_type_attributes(index);
  fputs("/>", stdout);
  print_annotation(declared, leg);
  puts("</ScalarVariable>");
}

static void print_start_element(const variable *declared) {
  fputs("<Start value=\"", stdout);
  for (const char *at = declared->start; at && *at; at++) {
    printf(declared->type == BINARY ? "%02x" : "%c", (unsigned char)*at);
  }
  fputs("\"/>", stdout);
}

static void print_fmi3_rest(size_t index, const char *leg) {
  const variable *declared = &this_model.variables[index];
  type kind = access_type(index);
  print_type_attributes(index);
  if (kind == BINARY) {
    printf(" mimeType=\"%s\"", declared->mime_type);
  }
  if (declared->clocked_by) {
    printf(" clocks=\"%u\"", reference_of(index_of(declared->clocked_by)));
  }
  if (kind == CLOCK) {
    printf(" %s", declared->timing ? declared->timing : "intervalVariability='triggered'");
  }
  fputs(">", stdout);
  print_annotation(declared, leg);
  if (declared->sized_by) {
    printf("<Dimension valueReference=\"%u\"/>", reference_of(index_of(declared->sized_by)));
  }
  if (has_start(declared) && (kind == STRING || kind == BINARY)) {
    print_start_element(declared);
  }
  if (declared->alias) {
    printf("<Alias name=\"%s\"/>", declared->alias);
  }
  printf("</%s>\n", type_name(index));
}

static void print_variable(size_t index, uint32_t leg) {
  static const char *const legs[] = {".base.lo", ".base.hi", ".size"};
  const variable *declared = &this_model.variables[index];
  printf("<%s name=\"%s%s\" valueReference=\"%u\"",
         this_model.fmi == 2 ? "ScalarVariable" : type_name(index), declared->name,
         is_triple(index) ? legs[leg] : "", reference_of(index) + leg);
  print_causality(declared);
  (this_model.fmi == 2 ? print_fmi2_rest : print_fmi3_rest)(index, is_triple(index) ? legs[leg] + 1
                                                                                    : "full");
}

static void print_variables(void) {
  puts("<ModelVariables>");
  if (this_model.fmi == 3) {
    puts("<Float64 name=\"time\" valueReference=\"0\" causality=\"independent\"/>");
  }
  for (size_t i = 0; i < this_model.count; i++) {
    for (uint32_t leg = 0; leg < count_legs(i); leg++) {
      print_variable(i, leg);
    }
  }
  for (size_t i = 0; i < this_model.count && this_model.fmi == 2; i++) {
    if (this_model.variables[i].alias) {
      printf("<ScalarVariable name=\"%s\" valueReference=\"%u\"><%s/></ScalarVariable>\n",
             this_model.variables[i].alias, reference_of(i), type_name(i));
    }
  }
  puts("</ModelVariables>");
}

static bool is_output(const variable *declared) {
  return declared->role == OUTPUT;
}

static bool is_derivative(const variable *declared) {
  return declared->derivative_of != NULL;
}

static bool is_indicator(const variable *declared) {
  return declared->is_indicator;
}

static bool is_initial_unknown(const variable *declared) {
  return !has_start(declared) && declared->type != CLOCK && !declared->clocked_by &&
         (declared->role != LOCAL || is_derivative(declared));
}

static size_t count_variables(bool (*is_listed)(const variable *)) {
  size_t count = 0;
  for (size_t i = 0; i < this_model.count; i++) {
    count += is_listed(&this_model.variables[i]);
  }
  return count;
}

static void print_unknowns(const char *element, bool (*is_listed)(const variable *)) {
  bool is_wrapped = this_model.fmi == 2 && count_variables(is_listed) > 0;
  if (is_wrapped) {
    printf("<%ss>\n", element);
  }
  for (size_t i = 0; i < this_model.count; i++) {
    for (uint32_t leg = 0; is_listed(&this_model.variables[i]) && leg < count_legs(i); leg++) {
      printf("<%s %s=\"%u\"/>\n", is_wrapped ? "Unknown" : element,
             is_wrapped ? "index" : "valueReference", handle_of(i) + leg);
    }
  }
  if (is_wrapped) {
    printf("</%ss>\n", element);
  }
}

static void print_co_simulation(const model *self) {
  printf("<CoSimulation modelIdentifier=\"%s\" canHandleVariableCommunicationStepSize=\"%s\" "
         "canBeInstantiatedOnlyOncePerProcess=\"%s\"",
         self->name, truth(!self->needs_fixed_step), truth(self->is_once_per_process));
  if (self->fmi == 3) {
    printf(" hasEventMode=\"%s\" mightReturnEarlyFromDoStep=\"%s\"", truth(self->has_event_mode),
           truth(self->returns_early));
  }
  puts("/>");
}

static void print_head(void) {
  const model *self = &this_model;
  printf("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription fmiVersion=\"%d.0\" "
         "modelName=\"%s\" %s=\"%s\" variableNamingConvention=\"structured\"",
         self->fmi, self->name, self->fmi == 2 ? "guid" : "instantiationToken", self->name);
  printf(self->fmi == 2 ? " numberOfEventIndicators=\"%zu\">\n" : ">\n",
         count_variables(is_indicator));
  if (self->offers_exchange) {
    printf("<ModelExchange modelIdentifier=\"%s\"%s/>\n", self->name,
           self->fmi == 3 ? " needsCompletedIntegratorStep=\"true\"" : "");
  }
  if (!self->lacks_co_simulation) {
    print_co_simulation(self);
  }
  printf("<TypeDefinitions>%s<Item name=\"red\" value=\"1\"/><Item name=\"green\" "
         "value=\"2\"/><Item name=\"blue\" value=\"5\"/>%s</TypeDefinitions>\n",
         self->fmi == 2 ? "<SimpleType name=\"Colour\"><Enumeration>"
                        : "<EnumerationType name=\"Colour\">",
         self->fmi == 2 ? "</Enumeration></SimpleType>" : "</EnumerationType>");
  fputs("<DefaultExperiment startTime=\"0\"", stdout);
  if (self->stop_time > 0) {
    printf(" stopTime=\"%g\"", self->stop_time);
  }
  printf(self->step_size > 0 ? " stepSize=\"%g\"/>\n" : "/>\n", self->step_size);
}

int main(int count, char **arguments) {
  if (count != 2 || this_model.count > MAX_VARIABLES || !freopen(arguments[1], "w", stdout)) {
    return 1;
  }
  static const char version[] = "osmp version=\"1.6.0\" osi-version=\"3.8.0\"";
  bool is_osmp = false;
  for (size_t i = 0; i < this_model.count; i++) {
    is_osmp |= this_model.variables[i].is_osmp;
  }
  print_head();
  if (is_osmp && this_model.fmi == 2) {
    print_osmp("VendorAnnotations", version);
  }
  print_variables();
  puts("<ModelStructure>");
  print_unknowns("Output", is_output);
  print_unknowns(this_model.fmi == 2 ? "Derivative" : "ContinuousStateDerivative", is_derivative);
  print_unknowns("InitialUnknown", is_initial_unknown);
  if (this_model.fmi == 3) {
    print_unknowns("EventIndicator", is_indicator);
  }
  puts("</ModelStructure>");
  if (is_osmp && this_model.fmi == 3) {
    print_osmp("Annotations", version);
  }
  puts("</fmiModelDescription>");
  return ferror(stdout) || fclose(stdout) != 0;
}
