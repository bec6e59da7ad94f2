// What the files that elaborate a class share.
//
// Each fact about a member (its presence, its shape, its value or instances) is worked out when it
// is first asked for, so declarations may come in any order.
#ifndef COSTEP_CDL_WORKSHOP_H
#define COSTEP_CDL_WORKSHOP_H

#include "cdl/netlist.h"

enum {
  MOST_ELEMENTS = 2000000,   // In one array.
  MOST_INSTANCES = 1000000,  // In all.
  MOST_PINS = 4000000,
  DEEPEST_HIERARCHY = 64,
};

#define TOO_MANY_BLOCKS "with this the logic has more than %d blocks, which is the limit"

// Why a value is asked for. The parameters that it depends on are asked for the same reason.
typedef enum demand {
  DEMAND_NONE,
  DEMAND_NEEDED,      // Running needs it, so a parameter that lacks a value is at fault.
  DEMAND_STRUCTURAL,  // It also decides what parts there are.
} demand;

// Which element of the arrays of blocks around it an instance is, as far as a modifier goes.
typedef struct pick {
  uint32_t count;
  uint32_t subscripts[CDL_MOST_DIMENSIONS], sizes[CDL_MOST_DIMENSIONS];
} pick;

// A modifier that has reached a member or an instance. A list starts with the strongest.
typedef struct cdl_layer {
  const cdl_modifier *modifier;
  cdl_instance *scope;
  const cdl_class *owner;
  const pick *pick;             // May be NULL.
  const cdl_modifier **sorted;  // The children by name, if an instance's layer has many.
  const struct cdl_layer *next;
  bool is_final;
  bool is_of_type;  // It is the same for every element, whether or not it says `each`.
} layer;

typedef struct setting {
  const cdl_expression *target;
  const char *name, *text;
  bool is_used;
} setting;

struct cdl_workshop {
  bool allows_unbound, keeps_removed;
  bool is_quiet;               // Something is evaluated again, and its faults are known.
  bool forgives_subscripts;    // They belong to a connection that is removed.
  bool has_halted;             // A limit was passed.
  const cdl_member *exported;  // The component that the options name.
  setting *settings;
  size_t setting_count;
  name_index packages;  // From a class's full name to the instance that holds its constants.
  cdl_instance **package_instances;
  size_t package_count;
  name_index shared_index;  // The values that the elements of an array of blocks pick from.
  cdl_value *shared;
  size_t shared_count;
  size_t instance_count;
  unsigned depth;
};

// workshop.c

#define WORKSHOP_NEW(netlist, type, count)                                                         \
  CDL_NEW_IN((netlist)->library, &(netlist)->memory, type, count)
#define WORKSHOP_APPEND(netlist, ...)                                                              \
  CDL_APPEND_IN((netlist)->library, &(netlist)->memory, __VA_ARGS__)

// Pays for work, and yields whether that may go on.
static inline bool workshop_spend(cdl_netlist *netlist, uint64_t steps) {
  return cdl_spend(netlist->library, steps) && !netlist->workshop->has_halted;
}

typedef struct complaint {
  cdl_grade grade;
  const char *rule;
  cdl_place place;
  const cdl_instance *instance;  // Its declaration stands in for a place in a built-in class.
  const char *subject;           // May be NULL.
} complaint;

PRINTF_LIKE(3) void complain(cdl_netlist *netlist, complaint about, const char *format, ...);

// Counts the complaint if it was made before, and so saves the wording of one that is costly.
bool complained_before(cdl_netlist *netlist, complaint about);

// Reports that a limit was passed, and halts the work.
#define complain_of_limit(netlist, place, instance, ...)                                           \
  (complain(netlist, (complaint){CDL_BROKEN, "cdl.limit", place, instance, NULL}, __VA_ARGS__),    \
   (void)((netlist)->workshop->has_halted = true))

// The name of a member as seen from `viewer`, or from the top if that is NULL. `member` may be
// NULL, and `element` SIZE_MAX for all of them.
cdl_phrase name_from(const cdl_netlist *netlist, const cdl_instance *viewer,
                     const cdl_instance *instance, const cdl_member *member, size_t element);
#define name_of(netlist, instance, member) name_from(netlist, NULL, instance, member, SIZE_MAX)

static inline cdl_member *member_holding(const cdl_instance *instance) {
  return &instance->parent->members[instance->member];
}

static inline size_t instance_count_of(const cdl_member *member) {
  bool has_any = member->field->role >= CDL_ROLE_BLOCK && member->instances;
  return !has_any ? 0 : member->shape ? member->shape->count : 1;
}

static inline size_t pin_count_of(const cdl_member *member) {
  return cdl_is_connector(member->field) && member->shape ? member->shape->count : 0;
}

// Whether a limit was passed, or so much is broken that going on helps nobody.
static inline bool is_over(cdl_netlist *netlist) {
  netlist->workshop->has_halted |= cdl_report_is_full(&netlist->library->report);
  return netlist->workshop->has_halted;
}

// layers.c

// Goes through the modifiers of one member, from the strongest. Start with the first two set.
typedef struct layer_cursor {
  cdl_instance *instance;
  const cdl_field *field;
  layer found;
  bool has_started, is_redeclared, is_outer;
  const layer *outer;
  size_t next_child, next_own;
} layer_cursor;

bool layer_next(layer_cursor *cursor);

// What a layer's child says, as a layer.
layer layer_of_child(const layer *parent, const cdl_modifier *child);

// The list for an element of a block or a record.
const layer *layers_for_element(cdl_netlist *netlist, cdl_instance *parent,
                                const cdl_member *member, size_t element);

// The binding that the text gives, whatever the settings say.
cdl_binding binding_written(const cdl_instance *instance, const cdl_field *field,
                            const char *attribute);

// What it costs to go through the layers for one member.
uint64_t steps_of_layers(const layer *layers);

// The field as the modifiers that reach the instance have redeclared it.
const cdl_field *field_redeclared(cdl_netlist *netlist, const layer *layers,
                                  const cdl_field *field);

// check_modifiers.c

void check_instance_modifiers(cdl_netlist *netlist, const cdl_instance *instance);
void check_member_modifiers(cdl_netlist *netlist, cdl_instance *instance, const cdl_member *member);

// member.c

cdl_instance *instance_new_alone(cdl_netlist *netlist, const cdl_layout *layout,
                                 const layer *layers);

// Each of these settles what comes before it too.
cdl_presence member_presence(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member);
const cdl_shape *member_shape(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member);
cdl_instance *member_instances(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member);

// Bits of a member's `progress`. A step that was begun and is not done has led back to itself.
enum {
  PRESENCE_BEGUN = 1,
  PRESENCE_DONE = 2,
  SHAPE_BEGUN = 4,
  SHAPE_DONE = 8,
  CONTENT_BEGUN = 16,
  CONTENT_DONE = 32,
  WAS_BLAMED = 64,
};

// Yields whether the caller is to take the step, and then set the next bit.
bool member_begin(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member, uint8_t step);

// parameter.c

cdl_value parameter_value(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member,
                          demand why);

// The value of a binding for a member with that many dimensions.
cdl_value binding_value(cdl_netlist *netlist, const cdl_binding *binding, size_t rank, demand why);

// The binding of a parameter as a whole, with settings applied.
cdl_binding parameter_binding(cdl_netlist *netlist, const cdl_instance *instance,
                              const cdl_member *member);

// settings.c

void settings_read(cdl_netlist *netlist, const cdl_options *options);

// Replaces the binding if a setting names the whole parameter.
void settings_bind(cdl_netlist *netlist, const cdl_instance *instance, const cdl_member *member,
                   cdl_binding *binding);

// The next setting from `*next` on that names part of the parameter, with its subscripts.
bool settings_next_patch(cdl_netlist *netlist, const cdl_instance *instance,
                         const cdl_member *member, size_t *next, cdl_binding *patch,
                         const cdl_expression **part);

void settings_check_used(cdl_netlist *netlist);

// attributes.c

// For all elements of a member. One that is not set is unknown.
typedef struct attribute_values {
  cdl_value unit, quantity, display_unit, min, max, nominal;
} attribute_values;

attribute_values attribute_values_of(cdl_netlist *netlist, const cdl_instance *instance,
                                     const cdl_member *member);
cdl_attributes attributes_at(const attribute_values *all, size_t element);

void check_parameter_attributes(cdl_netlist *netlist, cdl_instance *instance,
                                const cdl_member *member);
void check_input_default(cdl_netlist *netlist, cdl_instance *instance, const cdl_member *member);
bool member_has_attributes(cdl_instance *instance, const cdl_member *member);

#endif
