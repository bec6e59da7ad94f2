// The words of CXF: properties, namespaces, and QUDT's names for units.
#ifndef COSTEP_CXF_VOCABULARY_H
#define COSTEP_CXF_VOCABULARY_H

#include <stdbool.h>

#define CXF_STANDARD_IRI "http://data.ashrae.org/S231#"
#define CXF_QUDT_IRI "http://qudt.org/schema/qudt#"
#define CXF_UNIT_IRI "http://qudt.org/vocab/unit#"
#define CXF_QUANTITY_IRI "http://qudt.org/vocab/quantitykind#"
#define CXF_MODELICA_IRI "https://modelica.org/"
#define CXF_OWN_IRI "urn:costep:cxf#"

// Elementary blocks and their types have their names in this package.
#define CXF_CDL_PACKAGE "Buildings.Controls.OBC.CDL."

typedef enum cxf_term {
  CXF_TYPE,

  // These six list the members of a block.
  CXF_HAS_INSTANCE,
  CXF_HAS_PARAMETER,
  CXF_HAS_CONSTANT,
  CXF_HAS_INPUT,
  CXF_HAS_OUTPUT,
  CXF_CONTAINS_BLOCK,

  CXF_CONNECTED_TO,
  CXF_IS_CONNECTED_TO,
  CXF_DATA_TYPE,
  CXF_QUDT_UNIT,
  CXF_QUDT_DISPLAY_UNIT,
  CXF_QUDT_QUANTITY,  // The last whose values are links.

  CXF_LABEL,
  CXF_DESCRIPTION,
  CXF_DOCUMENTATION,
  CXF_ACCESS,
  CXF_VALUE,
  CXF_IS_FINAL,
  CXF_IS_ARRAY,
  CXF_RANK,
  CXF_SIZES,
  CXF_IS_CONDITIONAL,
  CXF_CONDITION,
  CXF_DEFAULT,
  CXF_MIN,
  CXF_MAX,
  CXF_NOMINAL,
  CXF_START,
  CXF_FIXED,
  CXF_UNIT,
  CXF_DISPLAY_UNIT,
  CXF_QUANTITY,
  CXF_FMU_PATH,
  CXF_POINT_LIST,
  CXF_DEVICE,
  CXF_GRAPHICS,
  CXF_ICON,
  CXF_DIAGRAM,
  CXF_EXTENDS,
  CXF_REDECLARE,
  CXF_IS_REPLACEABLE,
  CXF_CONSTRAINED_BY,
  CXF_SOFTWARE,
  CXF_SOFTWARE_VERSION,

  // Our own, for what the standard has no word for.
  CXF_ORDER,
  CXF_EACH_OF,
  CXF_FINAL_OF,
  CXF_UNIT_EXPRESSION,
  CXF_DISPLAY_UNIT_EXPRESSION,
  CXF_QUANTITY_EXPRESSION,
  CXF_ANNOTATION,
  CXF_VENDOR_ANNOTATION,
  CXF_CONNECTION,
  CXF_CONNECTION_TO,

  CXF_TERM_COUNT,
} cxf_term;

// A bit for each of the six.
enum { CXF_LISTING_TERMS = (2 << CXF_CONTAINS_BLOCK) - (1 << CXF_HAS_INSTANCE) };

static inline bool cxf_term_lists_members(cxf_term term) {
  return term >= CXF_HAS_INSTANCE && term <= CXF_CONTAINS_BLOCK;
}

static inline bool cxf_term_takes_links(cxf_term term) {
  return term <= CXF_QUDT_QUANTITY;
}

// The key that we write, such as "S231:hasInput".
const char *cxf_term_key(cxf_term term);

// The property with this expanded IRI, or CXF_TERM_COUNT.
cxf_term cxf_term_of(const char *iri);

// What the types of a node say about it.
typedef enum cxf_trait {
  CXF_IS_PACKAGE = 1 << 0,
  CXF_IS_BLOCK = 1 << 1,
  CXF_IS_ELEMENTARY = 1 << 2,
  CXF_IS_EXTENSION = 1 << 3,
  CXF_IS_ENUMERATION = 1 << 4,
  CXF_IS_MODEL = 1 << 5,
  CXF_IS_PARAMETER = 1 << 6,
  CXF_IS_CONSTANT = 1 << 7,
  CXF_IS_INPUT = 1 << 8,
  CXF_IS_OUTPUT = 1 << 9,
  CXF_IS_REAL = 1 << 10,
  CXF_IS_INTEGER = 1 << 11,
  CXF_IS_BOOLEAN = 1 << 12,
  CXF_IS_STRING = 1 << 13,

  CXF_IS_CLASS = CXF_IS_PARAMETER - 1,
  CXF_IS_CONNECTOR = CXF_IS_INPUT | CXF_IS_OUTPUT,
} cxf_trait;

// The traits of the type with this expanded IRI. None, unless it is one of CXF's own classes.
unsigned cxf_traits_of(const char *iri);

// "Real", "Integer", "Boolean" or "String". NULL if the traits name no data type.
const char *cxf_data_type_of(unsigned traits);

// From Modelica's spelling of a unit to QUDT's and back. NULL for one that is not in our table.
const char *cxf_qudt_of_unit(const char *unit);
const char *cxf_unit_of_qudt(const char *name);

bool cxf_qudt_has_quantity(const char *quantity);

// An attribute of a parameter or connector, such as its `min`.
typedef struct cxf_attribute {
  const char *name;
  cxf_term term;
  // The three that hold text have `term` for a literal, and these two. The others have CXF_TYPE.
  cxf_term qudt_term;
  cxf_term expression_term;
} cxf_attribute;

enum { CXF_ATTRIBUTE_COUNT = 8 };
extern const cxf_attribute cxf_attributes[CXF_ATTRIBUTE_COUNT];

// NULL if `name` is no attribute.
const cxf_attribute *cxf_attribute_named(const char *name);

#endif
