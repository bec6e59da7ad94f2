// A class with its names looked up: its own and its inherited components in one list.
#ifndef COSTEP_CDL_LAYOUT_H
#define COSTEP_CDL_LAYOUT_H

#include "cdl/library.h"
#include "cdl/value.h"

typedef enum cdl_role {
  CDL_ROLE_NONE,       // Its class is unknown, or it is Modelica but not CDL.
  CDL_ROLE_PARAMETER,  // Also a constant: see the declaration's variability.
  CDL_ROLE_INPUT,
  CDL_ROLE_OUTPUT,
  CDL_ROLE_BLOCK,
  CDL_ROLE_RECORD,  // A parameter that groups parameters. Modelica, but not CDL.
} cdl_role;

// A modifier, and the class in whose text it stands.
typedef struct cdl_written {
  const cdl_modifier *modifier;
  const cdl_class *owner;
} cdl_written;

typedef struct cdl_field {
  const char *name;
  const cdl_component *declaration;  // After a `redeclare`, the new one.
  const cdl_class *owner;            // The class in whose text that stands.
  cdl_role role;
  cdl_type type;  // Of a parameter or a connector.
  // The block, record or enumeration, with short definitions such as `block B = A(k=1)` followed.
  const cdl_class *definition;
  bool is_protected;  // A protected connector is a junction, and no part of the interface.
  bool is_resolved;
  bool is_extension;  // Its declaration marks it as an extension block.
  bool is_delayed;    // An input of an elementary block that reaches no output at once.
  // What the class says about it, the strongest first: `extends` clauses, the declaration, the
  // constraining clause, and from `first_of_type` on the short definitions of its type.
  const cdl_written *modifiers;
  size_t modifier_count, first_of_type;
  const cdl_modifier *replaceable_part;     // The one of them that a `redeclare` drops, or NULL.
  const cdl_expression *const *dimensions;  // Those of the declaration, then those of its type.
  size_t rank;
  const cdl_class *sized_by;  // The short definition that has dimensions, or NULL.
} cdl_field;

static inline bool cdl_is_connector(const cdl_field *field) {
  return field->role == CDL_ROLE_INPUT || field->role == CDL_ROLE_OUTPUT;
}

// A protected input only joins connections inside its block, and has no signal of its own.
static inline bool cdl_is_inner_input(const cdl_field *field) {
  return field->role == CDL_ROLE_INPUT && field->is_protected;
}

typedef struct cdl_layout {
  const cdl_class *definition;
  cdl_field *fields;  // Inherited ones first, and otherwise in the order of the text.
  size_t field_count;
  const cdl_class **lineage;  // The classes that it extends, and last itself. Each has connections.
  size_t lineage_count;
  name_index index;    // From a name to a field.
  bool is_incomplete;  // A class that it extends is missing, so unknown names prove nothing.
  bool is_foreign;     // It has equations or variables that CDL does not allow.
  bool is_busy, is_checked;
  uint64_t least_instances;  // How many blocks any instance holds, or 0 if that was not yet asked.
} cdl_layout;

// The class that a short definition such as `block B = A(k=1)` stands for, or the class itself.
const cdl_class *cdl_class_behind(cdl_library *library, const cdl_class *definition);

// Made once for each class, and reports what is wrong with it. Like the next two, it is NULL only
// if memory has run out.
const cdl_layout *cdl_layout_of(cdl_library *library, const cdl_class *definition);

// The same, but only the public parameters and connectors are resolved and checked.
const cdl_layout *cdl_extension_layout_of(cdl_library *library, const cdl_class *definition);

// The same, with fields that have only their names, declarations and modifiers. It is for a plant
// model, in which nothing is looked up, or complained of, unless it is used.
cdl_layout *cdl_outline_of(cdl_library *library, const cdl_class *definition);

// Looks up the class of an outline's field, and reports nothing.
void cdl_field_resolve(cdl_library *library, const cdl_field *unresolved);

// The field with a plain name, or NULL. The layout may be NULL.
const cdl_field *cdl_layout_field(const cdl_layout *layout, const char *name);

#endif
