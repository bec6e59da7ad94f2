// A class elaborated: the tree of its instances with parameters evaluated and conditions decided,
// and its wiring as a flat list of blocks and signals. Elaborating makes every check.
#ifndef COSTEP_CDL_NETLIST_H
#define COSTEP_CDL_NETLIST_H

#include "cdl/layout.h"

typedef struct cdl_instance cdl_instance;

typedef enum cdl_presence {
  CDL_PRESENT,
  CDL_REMOVED,    // Its condition is false. It has no shape, value, pins or instances.
  CDL_UNDECIDED,  // Its condition depends on a parameter with no value. It is built as if present.
} cdl_presence;

// What one field of a class is in one instance.
typedef struct cdl_member {
  const cdl_field *field;
  const cdl_shape *shape;  // NULL if it is unknown. An array of blocks then has one, as a sample.
  union {
    cdl_scalar scalar;  // These two are for cdl_member_value.
    const cdl_scalar *items;
    cdl_instance *instances;  // Of a block or a record: shape->count, row-major. NULL on a fault.
    uint32_t first_pin;       // Of a connector. Each element is a pin.
  };
  uint8_t presence;  // A cdl_presence.
  bool has_value;    // A parameter's. Its type is the field's: an Integer given to a Real is Real.
  bool is_structural;  // A size, a condition or a connection's subscript depends on this parameter.
  uint8_t progress;
} cdl_member;

struct cdl_instance {
  const cdl_layout *layout;
  cdl_instance *parent;            // NULL at the top.
  cdl_member *members;             // One for each field of the layout.
  const struct cdl_layer *layers;  // The modifiers that reach it.
  uint32_t member;                 // Which of the parent's members it belongs to,
  uint32_t element;                // and which element of that it is.
  uint32_t first_pin;  // Its own pins come first, and then those of the instances in it.
};

// An elementary or extension block. The elements of its inputs, in the order of its fields and
// without removed ones, are pins in a row. Those of its outputs are signals in a row.
typedef struct cdl_block {
  const cdl_instance *instance;  // layout->definition->elementary is NULL for an extension block.
  uint32_t first_input_pin, input_count;
  uint32_t first_signal, output_count;
  const uint32_t *routed_inputs;  // For cdl_routed_input.
} cdl_block;

// A signal that never changes: the default of a removed input that was some pin's only driver.
typedef struct cdl_fallback {
  cdl_type type;
  cdl_scalar value;
} cdl_fallback;

typedef struct cdl_experiment {
  double start_s, stop_s, interval_s, tolerance;  // Each is NAN unless the annotation gives it.
} cdl_experiment;

#define CDL_NO_SIGNAL UINT32_MAX

// Signals are numbered: the elements of the top's inputs in the order of its fields, the outputs of
// each block, and the fallbacks. If the report stays below CDL_UNRUNNABLE, and the options do not
// allow unbound parameters, every shape is known, and so is every parameter of a block in `blocks`,
// and each of their pins has a signal. A parameter that nothing needs may still lack a value.
typedef struct cdl_netlist {
  cdl_library *library;
  cdl_instance *top;  // If its class is elementary, it is also the one block.
  cdl_block *blocks;  // In the order of declaration, depth first.
  size_t block_count;
  uint32_t *signal_of_pin;  // For every connector at every depth. May hold CDL_NO_SIGNAL.
  size_t pin_count;
  size_t input_count;  // How many signals are the top's inputs.
  cdl_fallback *fallbacks;
  size_t fallback_count;
  size_t signal_count;
  cdl_experiment experiment;
  struct cdl_workshop *workshop;
  arena memory;
} cdl_netlist;

// A value for a parameter at any depth, such as "con.gai[2].k" or "table[1,2]". The text is an
// expression in the scope of the top. A String may go without quotes, and an enumeration's literal
// without its type.
typedef struct cdl_setting {
  const char *name;
  const char *text;
} cdl_setting;

typedef struct cdl_options {
  const cdl_setting *settings;
  size_t setting_count;
  bool allows_unbound;  // The top's parameters may lack values. What depends on them is unknown.
  bool keeps_removed;   // Every condition counts as undecided.
  // Elaborates only this component of the class, which may be any Modelica model, with the
  // modifiers that it has there. The top's `parent` is then that model, of which only what those
  // modifiers use is evaluated. Names, in settings too, start inside the component. It may
  // be a path such as "sub.ctl", or NULL.
  const char *component;
} cdl_options;

// Problems go to the library's report. The result may be partial, and is NULL if there is nothing
// to show. It must be freed before the library.
cdl_netlist *cdl_elaborate(cdl_library *library, const cdl_class *definition,
                           const cdl_options *options);
void cdl_netlist_free(cdl_netlist *netlist);

// The member with a plain name, or NULL.
cdl_member *cdl_instance_member(const cdl_instance *instance, const char *name);

// A parameter's value. It lasts as long as the netlist.
cdl_value cdl_member_value(const cdl_member *member);

// Appends a path such as "con.gai[2]". The top's is empty.
void cdl_print_path(const cdl_netlist *netlist, const cdl_instance *instance, buffer *out);

// Whether the wiring ends at it: it is elementary, an extension, or no CDL at all.
bool cdl_instance_is_leaf(const cdl_instance *instance);

// Whether the class, or the declaration of the instance, is marked as an extension block.
bool cdl_instance_is_extension(const cdl_instance *instance);

// Part or all of a parameter or a connector.
typedef struct cdl_selection {
  const cdl_instance *instance;
  const cdl_member *member;
  size_t first, count;  // Its elements. With fewer subscripts than dimensions there are several.
} cdl_selection;

// Finds a name such as "con.gai[2].y[1]", or fails with COSTEP_USAGE and suggests another. In
// logic whose arrays were flattened, `gai[2]` finds `gai_2`, here and in settings.
costep_status cdl_netlist_find(const cdl_netlist *netlist, const char *name, cdl_selection *found,
                               costep_error *err);

// Where a value comes from.
typedef struct cdl_binding {
  const cdl_expression *expression;  // NULL if there is none.
  cdl_instance *scope;               // The instance whose members its names mean.
  const cdl_class *owner;            // The class from which other names are looked up.
  bool is_final;
  // A modifier of an array of blocks, without `each`, has a value for each. These subscripts, from
  // 0, pick this instance's.
  uint32_t subscripts[CDL_MOST_DIMENSIONS];
  uint32_t sizes[CDL_MOST_DIMENSIONS];  // Of the dimensions that they pick from.
  size_t subscript_count;
  size_t rank;    // Of what it is for. It tells a value for each element from one for all.
  bool is_start;  // It is the `start` attribute of a parameter that has no value.
} cdl_binding;

// The binding of a parameter, or with `attribute` that of its or a connector's "unit", "quantity",
// "displayUnit", "min", "max" or "nominal". What its type says counts too, and so do settings.
cdl_binding cdl_binding_of(cdl_netlist *netlist, const cdl_instance *instance,
                           const cdl_member *member, const char *attribute);

// Evaluates any expression in any scope of the netlist, and applies the subscripts. Faults are
// reported, and give an unknown value. The result lasts as long as the netlist.
cdl_value cdl_evaluate(cdl_netlist *netlist, const cdl_binding *binding);

// What a connector or a parameter declares for one of its elements.
typedef struct cdl_attributes {
  const char *unit, *quantity, *display_unit;  // Empty if not set.
  double min, max;                             // Infinite if not set.
  double nominal;                              // NAN if not set.
} cdl_attributes;

cdl_attributes cdl_attributes_of(cdl_netlist *netlist, const cdl_instance *instance,
                                 const cdl_member *member, size_t element);

// What stands in for an input: its `__cdl(default = ...)`, or else the chapter's value for its
// unit.
cdl_scalar cdl_input_default(cdl_netlist *netlist, const cdl_instance *instance,
                             const cdl_member *member, size_t element);

// Each output of a block depends at once on all its inputs but the `is_delayed` ones, except in the
// blocks that only route: replicators, vector filters, ExtractSignal, and a LimitSlewRate that is
// not enabled. For those this yields the input that an output repeats, counting both from 0 in the
// block, and for others SIZE_MAX.
size_t cdl_routed_input(const cdl_block *block, size_t output);

// Calls `visit` for each pair of connector elements that a connection of the instance joins. Pairs
// with a removed end are left out. Yields false if an end is unknown or faulty.
typedef void cdl_pair_visitor(void *state, const cdl_selection *a, const cdl_selection *b);
bool cdl_connection_expand(cdl_netlist *netlist, cdl_instance *instance, const cdl_class *owner,
                           const cdl_connection *connection, cdl_pair_visitor *visit, void *state);

#endif
