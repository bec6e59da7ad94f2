#include "cxf/vocabulary.h"

#include "base/bytes.h"

static const char *const keys[CXF_TERM_COUNT] = {
    [CXF_TYPE] = "@type",
    [CXF_HAS_INSTANCE] = "S231:hasInstance",
    [CXF_HAS_PARAMETER] = "S231:hasParameter",
    [CXF_HAS_CONSTANT] = "S231:hasConstant",
    [CXF_HAS_INPUT] = "S231:hasInput",
    [CXF_HAS_OUTPUT] = "S231:hasOutput",
    [CXF_CONTAINS_BLOCK] = "S231:containsBlock",
    [CXF_CONNECTED_TO] = "S231:connectedTo",
    [CXF_IS_CONNECTED_TO] = "S231:isConnectedTo",
    [CXF_DATA_TYPE] = "S231:isOfDataType",
    [CXF_QUDT_UNIT] = "qudt:hasUnit",
    [CXF_QUDT_DISPLAY_UNIT] = "S231:hasDisplayUnit",
    [CXF_QUDT_QUANTITY] = "qudt:hasQuantityKind",
    [CXF_LABEL] = "S231:label",
    [CXF_DESCRIPTION] = "S231:description",
    [CXF_DOCUMENTATION] = "S231:documentation",
    [CXF_ACCESS] = "S231:accessSpecifier",
    [CXF_VALUE] = "S231:value",
    [CXF_IS_FINAL] = "S231:isFinal",
    [CXF_IS_ARRAY] = "S231:isArray",
    [CXF_RANK] = "S231:numberDimensions",
    [CXF_SIZES] = "S231:sizeOfDimensions",
    [CXF_IS_CONDITIONAL] = "S231:isConditionalComponent",
    [CXF_CONDITION] = "S231:conditionalExpression",
    [CXF_DEFAULT] = "S231:defaultValue",
    [CXF_MIN] = "S231:min",
    [CXF_MAX] = "S231:max",
    [CXF_NOMINAL] = "S231:nominal",
    [CXF_START] = "S231:start",
    [CXF_FIXED] = "S231:fixed",
    [CXF_UNIT] = "S231:unit",
    [CXF_DISPLAY_UNIT] = "S231:displayUnit",
    [CXF_QUANTITY] = "S231:quantity",
    [CXF_FMU_PATH] = "S231:hasFmuPath",
    [CXF_POINT_LIST] = "S231:generatePointlist",
    [CXF_DEVICE] = "S231:controlledDevice",
    [CXF_GRAPHICS] = "S231:graphics",
    [CXF_ICON] = "S231:icon",
    [CXF_DIAGRAM] = "S231:diagram",
    [CXF_EXTENDS] = "S231:extends",
    [CXF_REDECLARE] = "S231:redeclare",
    [CXF_IS_REPLACEABLE] = "S231:isReplaceable",
    [CXF_CONSTRAINED_BY] = "S231:constrainedBy",
    [CXF_SOFTWARE] = "S231:translationSoftware",
    [CXF_SOFTWARE_VERSION] = "S231:translationSoftwareVersion",
    [CXF_ORDER] = "costep:order",
    [CXF_EACH_OF] = "costep:each",
    [CXF_FINAL_OF] = "costep:final",
    [CXF_UNIT_EXPRESSION] = "costep:unit",
    [CXF_DISPLAY_UNIT_EXPRESSION] = "costep:displayUnit",
    [CXF_QUANTITY_EXPRESSION] = "costep:quantity",
    [CXF_ANNOTATION] = "costep:annotation",
    [CXF_VENDOR_ANNOTATION] = "costep:cdl",
    [CXF_CONNECTION] = "costep:connection",
    [CXF_CONNECTION_TO] = "costep:to",
};

static const struct {
  const char *name;
  cxf_term term;
} other_spellings[] = {{"constrainedby", CXF_CONSTRAINED_BY}, {"default", CXF_DEFAULT}};

// modelica-json writes M3-PER-MIN for cfm and for nothing else, so that is how we read it.
static const struct {
  const char *unit;
  const char *qudt;
} units[] = {
    {"1", "UNITLESS"},
    {"K", "K"},
    {"degC", "DEG_C"},
    {"degF", "DEG_F"},
    {"s", "SEC"},
    {"min", "MIN"},
    {"h", "HR"},
    {"d", "DAY"},
    {"Hz", "HZ"},
    {"Pa", "PA"},
    {"kPa", "KiloPA"},
    {"bar", "BAR"},
    {"psi", "PSI"},
    {"inH2O", "IN_H2O_60DEG_F"},
    {"m", "M"},
    {"m2", "M2"},
    {"m3", "M3"},
    {"gal", "GAL_US"},
    {"m/s", "M-PER-SEC"},
    {"m3/s", "M3-PER-SEC"},
    {"cfm", "FT3-PER-MIN"},
    {"cfm", "M3-PER-MIN"},
    {"kg", "KiloGM"},
    {"kg/s", "KiloGM-PER-SEC"},
    {"W", "W"},
    {"kW", "KiloW"},
    {"hp", "HP"},
    {"ton", "TON_FG"},
    {"J", "J"},
    {"quad", "QUAD"},
    {"Btu", "BTU_IT"},
    {"BtuPerHour", "BTU_IT-PER-HR"},
    {"rad", "RAD"},
    {"J/kg", "J-PER-KiloGM"},
    {"deg", "DEG"},
    {"kJ/kg", "KiloJ-PER-KiloGM"},
    {"W/m2", "W-PER-M2"},
    {"ppm", "PPM"},
};

static const char *const quantities[] = {
    "Angle",          "Area",        "Energy",         "Frequency",
    "Illuminance",    "Irradiance",  "MassFlowRate",   "MassFraction",
    "Power",          "PowerFactor", "SpecificEnergy", "TemperatureDifference",
    "Pressure",       "Time",        "Velocity",       "ThermodynamicTemperature",
    "VolumeFlowRate",
};

const cxf_attribute cxf_attributes[CXF_ATTRIBUTE_COUNT] = {
    {"quantity", CXF_QUANTITY, CXF_QUDT_QUANTITY, CXF_QUANTITY_EXPRESSION},
    {"unit", CXF_UNIT, CXF_QUDT_UNIT, CXF_UNIT_EXPRESSION},
    {"displayUnit", CXF_DISPLAY_UNIT, CXF_QUDT_DISPLAY_UNIT, CXF_DISPLAY_UNIT_EXPRESSION},
    {.name = "min", .term = CXF_MIN},
    {.name = "max", .term = CXF_MAX},
    {.name = "nominal", .term = CXF_NOMINAL},
    {.name = "start", .term = CXF_START},
    {.name = "fixed", .term = CXF_FIXED},
};

static const struct {
  const char *name;
  unsigned traits;
} classes[] = {
    {"Package", CXF_IS_PACKAGE},
    {"Block", CXF_IS_BLOCK},
    {"CompositeBlock", CXF_IS_BLOCK},
    {"ElementaryBlock", CXF_IS_ELEMENTARY},
    {"ExtensionBlock", CXF_IS_EXTENSION},
    {"EnumerationType", CXF_IS_ENUMERATION},
    {"Parameter", CXF_IS_PARAMETER},
    {"Constant", CXF_IS_CONSTANT},
    {"InputConnector", CXF_IS_INPUT},
    {"OutputConnector", CXF_IS_OUTPUT},
    {"RealInput", CXF_IS_REAL | CXF_IS_INPUT},
    {"RealOutput", CXF_IS_REAL | CXF_IS_OUTPUT},
    {"AnalogInput", CXF_IS_REAL | CXF_IS_INPUT},
    {"AnalogOutput", CXF_IS_REAL | CXF_IS_OUTPUT},
    {"IntegerInput", CXF_IS_INTEGER | CXF_IS_INPUT},
    {"IntegerOutput", CXF_IS_INTEGER | CXF_IS_OUTPUT},
    {"BooleanInput", CXF_IS_BOOLEAN | CXF_IS_INPUT},
    {"BooleanOutput", CXF_IS_BOOLEAN | CXF_IS_OUTPUT},
    {"Real", CXF_IS_REAL},
    {"Analog", CXF_IS_REAL},
    {"Integer", CXF_IS_INTEGER},
    {"Boolean", CXF_IS_BOOLEAN},
    {"String", CXF_IS_STRING},
};

const char *cxf_term_key(cxf_term term) {
  return keys[term];
}

// What follows `start`, or NULL if the text does not begin with it.
static const char *after(const char *text, const char *start) {
  size_t length = strlen(start);
  return text && strncmp(text, start, length) == 0 ? text + length : NULL;
}

// What follows `name` and a '#' or '/' in an http or https IRI.
static const char *within(const char *iri, const char *name) {
  const char *rest = after(iri, "http://");
  rest = after(rest ? rest : after(iri, "https://"), name);
  return rest && (*rest == '#' || *rest == '/') ? rest + 1 : NULL;
}

// What follows the namespace, if that is one that Standard 231 has had. Otherwise NULL.
static const char *standard_name(const char *iri) {
  const char *name = within(iri, "data.ashrae.org/S231");
  return name ? name : within(iri, "data.ashrae.org/S231P");
}

unsigned cxf_traits_of(const char *iri) {
  const char *name = standard_name(iri);
  for (size_t i = 0; name && i < COUNT_OF(classes); i++) {
    if (strcmp(classes[i].name, name) == 0) {
      return classes[i].traits;
    }
  }
  return string_starts_with(iri, CXF_MODELICA_IRI) ? CXF_IS_MODEL : 0;
}

const char *cxf_data_type_of(unsigned traits) {
  return traits & CXF_IS_REAL      ? "Real"
         : traits & CXF_IS_INTEGER ? "Integer"
         : traits & CXF_IS_BOOLEAN ? "Boolean"
         : traits & CXF_IS_STRING  ? "String"
                                   : NULL;
}

cxf_term cxf_term_of(const char *iri) {
  const char *own = after(iri, CXF_OWN_IRI);
  const char *name = own ? own : standard_name(iri);
  name = name ? name : within(iri, "qudt.org/schema/qudt");
  if (!name) {
    return CXF_TERM_COUNT;
  }
  for (cxf_term term = own ? CXF_ORDER : CXF_HAS_INSTANCE;
       term < (own ? CXF_TERM_COUNT : CXF_ORDER); term++) {
    if (strcmp(strchr(keys[term], ':') + 1, name) == 0) {
      return term;
    }
  }
  for (size_t i = 0; i < COUNT_OF(other_spellings); i++) {
    if (strcmp(other_spellings[i].name, name) == 0) {
      return other_spellings[i].term;
    }
  }
  return CXF_TERM_COUNT;
}

const char *cxf_qudt_of_unit(const char *unit) {
  for (size_t i = 0; i < COUNT_OF(units); i++) {
    if (strcmp(units[i].unit, unit) == 0) {
      return units[i].qudt;
    }
  }
  return NULL;
}

const char *cxf_unit_of_qudt(const char *name) {
  for (size_t i = 0; i < COUNT_OF(units); i++) {
    if (strcmp(units[i].qudt, name) == 0) {
      return units[i].unit;
    }
  }
  return NULL;
}

bool cxf_qudt_has_quantity(const char *quantity) {
  for (size_t i = 0; i < COUNT_OF(quantities); i++) {
    if (strcmp(quantities[i], quantity) == 0) {
      return true;
    }
  }
  return false;
}

const cxf_attribute *cxf_attribute_named(const char *name) {
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT; i++) {
    if (strcmp(cxf_attributes[i].name, name) == 0) {
      return &cxf_attributes[i];
    }
  }
  return NULL;
}
