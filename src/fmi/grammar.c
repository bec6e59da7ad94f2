#include "fmi/grammar.h"

// clang-format off
#define ROOT "!fmiVersion !modelName description author version copyright license generationTool " \
             "generationDateAndTime:time variableNamingConvention=flat|structured "
#define INTERFACE "!modelIdentifier needsExecutionTool:bool canBeInstantiatedOnlyOncePerProcess:bool "
#define STEPS "canHandleVariableCommunicationStepSize:bool maxOutputDerivativeOrder:nat "
#define EXPERIMENT "startTime:real stopTime:real tolerance:real stepSize:real"
#define BASE_UNIT "kg:int m:int s:int A:int K:int mol:int cd:int rad:int factor:real offset:real"
#define NAMED "!name description "
#define VARIABLE NAMED "!valueReference causality variability canHandleMultipleSetPerTimeInstant:bool "
#define REAL "quantity unit displayUnit relativeQuantity:bool unbounded:bool min:real max:real nominal:real "
#define INTEGER "quantity min:int max:int "
#define STATE "derivative:nat reinit:bool "
#define DEPENDENCIES "dependencies:nats dependenciesKind"

#define INTERFACE2 INTERFACE "canNotUseMemoryManagementFunctions:bool canGetAndSetFMUstate:bool " \
                   "canSerializeFMUstate:bool providesDirectionalDerivative:bool "
#define TYPES2 "Real|Integer|Boolean|String|Enumeration"

static const fmi_element_rule fmi2[] = {
    {NULL, "fmiModelDescription", ROOT "!guid numberOfEventIndicators",
     "ModelExchange|CoSimulation* UnitDefinitions? TypeDefinitions? LogCategories? "
     "DefaultExperiment? VendorAnnotations? ModelVariables ModelStructure"},
    {NULL, "ScalarVariable", "causality=parameter|calculatedParameter|input|output|local|independent "
     VARIABLE "initial", TYPES2 " Annotations?"},
    {"ScalarVariable", "Real", REAL STATE "declaredType start", ""},
    {"ScalarVariable", "Integer", INTEGER "declaredType start", ""},
    {"ScalarVariable", "Boolean|String", "declaredType start", ""},
    {"ScalarVariable", "Enumeration", INTEGER "!declaredType start", ""},
    {NULL, "Unknown", "!index:nat " DEPENDENCIES, ""},
    {NULL, "ModelExchange", INTERFACE2 "completedIntegratorStepNotNeeded:bool", "SourceFiles?"},
    {NULL, "CoSimulation", INTERFACE2 STEPS "canInterpolateInputs:bool canRunAsynchronuously:bool", "SourceFiles?"},
    {NULL, "SourceFiles", "", "File+"},
    {NULL, "File", "!name", ""},
    {NULL, "UnitDefinitions", "", "Unit+"},
    {NULL, "Unit", "!name", "BaseUnit? DisplayUnit*"},
    {NULL, "BaseUnit", BASE_UNIT, ""},
    {NULL, "DisplayUnit", "!name factor:real offset:real", ""},
    {NULL, "TypeDefinitions", "", "SimpleType+"},
    {NULL, "SimpleType", NAMED, TYPES2},
    {NULL, "Real", REAL, ""},
    {NULL, "Integer", INTEGER, ""},
    {NULL, "Boolean|String", "*", NULL},
    {NULL, "Enumeration", "quantity", "Item+"},
    {NULL, "Item", NAMED "!value", ""},
    {NULL, "LogCategories", "", "Category+"},
    {NULL, "Category", NAMED, ""},
    {NULL, "DefaultExperiment", EXPERIMENT, ""},
    {NULL, "VendorAnnotations|Annotations", "", "Tool+"},
    {NULL, "Tool", "!name", NULL},
    {NULL, "ModelVariables", "", "ScalarVariable+"},
    {NULL, "ModelStructure", "", "Outputs? Derivatives? InitialUnknowns?"},
    {NULL, "Outputs|Derivatives|InitialUnknowns", "", "Unknown+"},
    {0},
};

#define INTERFACE3 INTERFACE "canGetAndSetFMUState:bool canSerializeFMUState:bool " \
                   "providesDirectionalDerivatives:bool providesAdjointDerivatives:bool " \
                   "providesPerElementDependencies:bool providesEvaluateDiscreteStates:bool "
#define VALUE VARIABLE "clocks declaredType initial intermediateUpdate:bool previous:nat "
#define CLOCK "!intervalVariability canBeDeactivated:bool priority:nat intervalDecimal shiftDecimal " \
              "supportsFraction:bool resolution:nat intervalCounter:nat shiftCounter:nat"
#define BINARY "mimeType maxSize:nat"
#define NOTES "Annotations? "
#define INTEGERS(end) "Int8" end "|UInt8" end "|Int16" end "|UInt16" end "|Int32" end "|UInt32" end \
                      "|Int64" end "|UInt64" end
#define TYPES3(end) "Float64" end "|Float32" end "|" INTEGERS(end) "|Boolean" end "|String" end \
                    "|Binary" end "|Enumeration" end "|Clock" end

static const fmi_element_rule fmi3[] = {
    {NULL, "fmiModelDescription", ROOT "!instantiationToken",
     "ModelExchange? CoSimulation? ScheduledExecution? UnitDefinitions? TypeDefinitions? "
     "LogCategories? DefaultExperiment? ModelVariables ModelStructure Annotations?"},
    {NULL, "Float64|Float32", VALUE REAL STATE "start", NOTES "Dimension* Alias*"},
    {NULL, INTEGERS(""), VALUE INTEGER "start", NOTES "Dimension* Alias*"},
    {NULL, "Boolean", VALUE "start", NOTES "Dimension* Alias*"},
    {NULL, "Enumeration", "!declaredType " VALUE INTEGER "start", NOTES "Dimension* Alias*"},
    {NULL, "String", VALUE, NOTES "Dimension* Start* Alias*"},
    {NULL, "Binary", VALUE BINARY, NOTES "Dimension* Start* Alias*"},
    {NULL, "Clock", VARIABLE "clocks declaredType " CLOCK, NOTES "Alias*"},
    {NULL, "Output|ContinuousStateDerivative|ClockedState|InitialUnknown|EventIndicator",
     "!valueReference:nat " DEPENDENCIES, NOTES},
    {NULL, "Dimension", "start valueReference", ""},
    {NULL, "Start", "value", ""},
    {"Float64|Float32", "Alias", NAMED "displayUnit", ""},
    {NULL, "Alias", NAMED, ""},
    {NULL, "ModelExchange", INTERFACE3 "needsCompletedIntegratorStep:bool *", NOTES},
    {NULL, "CoSimulation", INTERFACE3 STEPS "recommendedIntermediateInputSmoothness:int "
     "providesIntermediateUpdate:bool mightReturnEarlyFromDoStep:bool hasEventMode:bool "
     "canReturnEarlyAfterIntermediateUpdate:bool *", NOTES},
    {NULL, "ScheduledExecution", INTERFACE3 "*", NOTES},
    {NULL, "UnitDefinitions", "", "Unit+"},
    {NULL, "Unit", "!name", "BaseUnit? DisplayUnit* Annotations?"},
    {NULL, "BaseUnit", BASE_UNIT, ""},
    {NULL, "DisplayUnit", "!name factor:real offset:real inverse:bool", NOTES},
    {NULL, "TypeDefinitions", "", TYPES3("Type") "+"},
    {NULL, "Float64Type|Float32Type", NAMED REAL, NOTES},
    {NULL, INTEGERS("Type"), NAMED INTEGER, NOTES},
    {NULL, "BooleanType|StringType|Category", NAMED, NOTES},
    {NULL, "BinaryType", NAMED BINARY, NOTES},
    {NULL, "EnumerationType", NAMED INTEGER, NOTES "Item+"},
    {NULL, "ClockType", NAMED CLOCK, NOTES},
    {NULL, "Item", NAMED "!value", NOTES},
    {NULL, "LogCategories", "", "Category+"},
    {NULL, "DefaultExperiment", EXPERIMENT, NOTES},
    {NULL, "ModelVariables", "", TYPES3("") "+"},
    {NULL, "ModelStructure", "",
     "Output* ContinuousStateDerivative* ClockedState* InitialUnknown* EventIndicator*"},
    {NULL, "Annotations", "", "Annotation+"},
    {NULL, "Annotation", "!type", NULL},
    {0},
};
// clang-format on

bool fmi_names_include(costep_bytes names, costep_bytes name) {
  const uint8_t *end = names.data + names.size;
  for (const uint8_t *start = names.data;;) {
    const uint8_t *bar = memchr(start, '|', (size_t)(end - start));
    if (bytes_equal((costep_bytes){start, (size_t)((bar ? bar : end) - start)}, name)) {
      return true;
    }
    if (!bar) {
      return false;
    }
    start = bar + 1;
  }
}

const fmi_element_rule *fmi_element_rule_for(int version, const char *parent, const char *name) {
  for (const fmi_element_rule *rule = version == 2 ? fmi2 : fmi3; rule->names; rule++) {
    if (fmi_names_include(bytes_of_string(rule->names), bytes_of_string(name)) &&
        (!rule->parents ||
         fmi_names_include(bytes_of_string(rule->parents), bytes_of_string(parent)))) {
      return rule;
    }
  }
  return NULL;
}
