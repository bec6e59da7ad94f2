// A system of SSP 1.0 or 2.0, from a package or a bare SSD, as one flat description: components,
// the wires between them, and the values that their variables get. See docs/ssp.md.
#ifndef COSTEP_SSP_SSP_H
#define COSTEP_SSP_SSP_H

#include "model/model.h"
#include "ssp/faults.h"
#include "ssp/units.h"

typedef struct ssp_connector ssp_connector;
typedef struct ssp_element ssp_element;

// What a connector or a parameter says of its values.
typedef struct ssp_type {
  const char *name;  // As written: "Real". NULL if it does not say, and then so is all else.
  value_shape shape;
  bool is_enumeration;
  ssp_unit unit;
} ssp_type;

typedef enum ssp_transformation_kind {
  SSP_UNCHANGED,
  SSP_LINEAR,
  SSP_BOOLEAN_MAP,
  SSP_INTEGER_MAP,
  SSP_ENUMERATION_MAP,
} ssp_transformation_kind;

extern const char *const ssp_transformation_names[SSP_ENUMERATION_MAP + 1];

typedef struct ssp_map_entry {
  const char *source_name;  // Only an enumeration's entries go by name.
  const char *target_name;
  int64_t source;
  int64_t target;
} ssp_map_entry;

typedef struct ssp_transformation {
  const ssp_node *node;  // The connection or the mapping entry.
  ssp_transformation_kind kind;
  bool keeps_units;  // suppressUnitConversion
  double factor;
  double offset;
  ssp_map_entry *entries;
  size_t entry_count;
} ssp_transformation;

typedef struct ssp_parameter {
  const char *name;
  const ssp_node *node;  // NULL if the user gave it.
  ssp_type type;
  const char **items;  // One text for each element.
  size_t item_count;
  bool is_used;
} ssp_parameter;

// A parameter on its way to a variable.
typedef struct ssp_assignment {
  const char *name;
  ssp_parameter *parameter;
  ssp_transformation mapping;
} ssp_assignment;

typedef enum ssp_kind {
  SSP_INPUT,
  SSP_OUTPUT,
  SSP_PARAMETER,
  SSP_STRUCTURAL_PARAMETER,
  SSP_CALCULATED_PARAMETER,
  SSP_CONSTANT,
  SSP_LOCAL,
  SSP_INOUT,
  SSP_UNSPECIFIED,
} ssp_kind;

extern const char *const ssp_kind_names[SSP_UNSPECIFIED + 1];

// In place of the position of an element in an array.
#define SSP_WHOLE SIZE_MAX

// One connection as it is written, in the direction of the data.
typedef struct ssp_connection {
  ssp_connector *from;
  ssp_connector *to;
  size_t from_index;
  size_t to_index;
  ssp_transformation transformation;
} ssp_connection;

struct ssp_connector {
  const char *name;
  const char *full_name;  // With its element's in front.
  const char *port_name;  // In the component's model.
  const ssp_node *node;
  ssp_element *element;
  ssp_kind kind;
  ssp_type type;
  ssp_connection *feeds;
  size_t feed_count;
  ssp_assignment value;  // Of a system's connector. Its parameter is NULL if it has none.
  ssp_connector *entry;  // In a signal dictionary, if it belongs to a reference to one.

  // An openMCx vector stands for the connectors "name[first_member]" and so on.
  ssp_connector **members;
  size_t member_count;
  size_t first_member;

  // One of OSMP's three integers belongs to a Binary connector, which takes its place in wires.
  ssp_connector *binary;
  size_t leg;
  size_t bundle;  // Of that Binary, while its legs are gathered.

  const struct ssp_wire *wire;  // The first that ends here, or NULL.
  bool is_wired;
  bool is_visited;

  // Where it is in a run: see bind.h.
  model *model;
  port *port;
  const char *probed_name;  // If it is a probe, the port that it looks at.
  bool adapts;              // A probe or a table, which can feed a number of any type.
  bool is_linked;
};

typedef enum ssp_interface { SSP_ANY, SSP_CO_SIMULATION, SSP_MODEL_EXCHANGE } ssp_interface;

// A component, a system or a signal dictionary.
struct ssp_element {
  const char *name;  // Through all levels: "axle.left.brake". The root's is empty.
  const ssp_node *node;
  ssp_element *parent;
  ssp_element *namesake;  // Names may hold dots, so two elements can have the same.
  size_t number;          // Its place among the system's elements.
  ssp_connector **connectors;
  size_t connector_count;
  name_index connector_index;
  bool lists_entries;  // A signal dictionary whose content could be read.

  // The rest is for components, which have a source.
  const char *source;      // As written, or as the user replaced it.
  ssp_location location;   // Its path is NULL if the file was not found.
  const char *fragment;    // What follows "#", or NULL.
  const char *class_name;  // Of logic, if the source is only the library that holds it.
  bool is_replaced;
  ssp_interface interface;
  double step_s;                // NAN if it has none of its own.
  ssp_assignment *assignments;  // A later one overrules an earlier one.
  size_t assignment_count;

  // See bind.h.
  model *model;
  bool is_played;  // A trace or a table, which has no model.
  bool is_table;
  bool is_open_to_settings;      // Logic, which takes parameters that are not among its ports.
  const char *description_path;  // An FMU's, for the definitions of its units.
};

// What a wire does to a value: a real is scaled, and an integer goes through each map in turn.
typedef struct ssp_conversion {
  double factor;
  double offset;
  ssp_transformation *maps;
  size_t map_count;
} ssp_conversion;

// The connections that lead to one input of a component, or to one output of the root system. It
// begins at a component, or at a connector of a system that nothing feeds.
typedef struct ssp_wire {
  ssp_connector *from;
  ssp_connector *to;
  size_t from_index;
  size_t to_index;
  const ssp_connection **hops;
  size_t hop_count;
  bool is_folded;             // It stands for three, and the hops are those of one of them.
  ssp_conversion conversion;  // See bind.h.
} ssp_wire;

typedef struct ssp_options {
  costep_strings sources;        // Each is COMPONENT=FILE, and must name a component.
  const char *temporary_folder;  // May be NULL, as for folder_make_temporary.
  const costep_observer *observer;
} ssp_options;

typedef enum ssp_content { SSP_NOTHING, SSP_STRUCTURE, SSP_VALUES, SSP_MAPPING } ssp_content;

typedef struct ssp_system {
  ssp_content content;
  const ssp_node *top;     // The root element of the file. NULL if it could not be read.
  ssp_element *root;       // NULL unless the file holds a system.
  ssp_element **elements;  // All, each before those inside it.
  size_t element_count;
  name_index element_index;
  ssp_element **components;
  size_t component_count;
  ssp_wire *wires;  // Those to one connector are side by side.
  size_t wire_count;
  ssp_assignment *bound;  // Every value of every binding, or what an SSV or SSM file holds.
  size_t bound_count;
  ssp_units units;  // Those of the first file.
  ssp_fmu_units fmu_units;

  // The default experiment. Each is NAN if it is not given.
  double start_s;
  double stop_s;
  double step_s;

  ssp_faults faults;
  ssp_budget budget;
  struct ssp_package **packages;
  size_t package_count;
  name_index package_index;
  arena memory;
} ssp_system;

// Reads a package, which may be unpacked or followed by "#VARIANT.ssd", or an SSD, SSV or SSM file.
// What is wrong in the files goes to `faults`, and is no failure. Close the system even if this
// fails. Files that came out of packages last until then.
costep_status ssp_read(ssp_system *system, const char *path, const ssp_options *options,
                       costep_error *err);
void ssp_close(ssp_system *system);

// For a message that starts with the file's path: the folder that a package was unpacked into
// means nothing to the user.
void ssp_name_as_shown(ssp_location location, costep_error *err);

// Gives a value, with the highest precedence, to each connector of a system that has this name.
costep_status ssp_set_connector(ssp_system *system, const char *name, const char *text,
                                bool *is_found, costep_error *err);

// The number of elements that the dimensions of a connector or a parameter give, at most INT32_MAX.
// SSP_WHOLE if one has no size.
size_t ssp_declared_count(const ssp_node *owner);

// NULL if the enumeration has no item of exactly this name.
const enum_literal *ssp_find_item(const value_shape *shape, const char *name);

// NULL if there is none.
ssp_connector *ssp_find_connector(const ssp_element *element, const char *name);

static inline bool ssp_is_component(const ssp_element *element) {
  return element->source != NULL;
}

// The connection that messages about a wire point to.
static inline const ssp_node *ssp_wire_node(const ssp_wire *wire) {
  return wire->hops[wire->hop_count - 1]->transformation.node;
}

#endif
