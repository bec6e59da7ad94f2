// Whether a member is there, how large it is, and the instances of one that is a block.
#include "cdl/class_checks.h"
#include "cdl/evaluate.h"

static const cdl_shape scalar_shape = {.count = 1};

bool member_begin(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member, uint8_t step) {
  if (!(member->progress & step)) {
    member->progress |= step;
    return true;
  }
  if (!(member->progress & step << 1)) {
    const cdl_component *declaration = member->field->declaration;
    complain(netlist,
             (complaint){CDL_BROKEN, "cdl.value.circular", declaration->place, instance, NULL},
             "the %s of '%s' depends on itself",
             step == PRESENCE_BEGUN ? "condition"
             : step == SHAPE_BEGUN  ? "size"
                                    : "value",
             name_of(netlist, instance, member).text);
  }
  return false;
}

// The class in whose text the field's first declaration, and so its condition, stands.
static const cdl_class *first_owner(cdl_netlist *netlist, const cdl_instance *instance,
                                    const cdl_field *field) {
  for (size_t i = 0; field->declaration->is_redeclared && i < instance->layout->lineage_count;
       i++) {
    const cdl_layout *ancestor = cdl_outline_of(netlist->library, instance->layout->lineage[i]);
    if (cdl_layout_field(ancestor, field->name)) {
      return ancestor->definition;
    }
  }
  return field->owner;
}

cdl_presence member_presence(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member) {
  if (member_begin(netlist, instance, member, PRESENCE_BEGUN)) {
    member->field = field_redeclared(netlist, instance->layers, member->field);
    cdl_field_resolve(netlist->library, member->field);
    const cdl_expression *condition = member->field->declaration->condition;
    if (condition && netlist->workshop->keeps_removed) {
      member->presence = CDL_UNDECIDED;
    } else if (condition) {
      context in = {.netlist = netlist,
                    .scope = instance,
                    .owner = first_owner(netlist, instance, member->field),
                    .demand = DEMAND_STRUCTURAL};
      bool is_true = false;
      bool is_known = evaluate_condition(&in, condition, &is_true);
      member->presence = !is_known ? CDL_UNDECIDED : is_true ? CDL_PRESENT : CDL_REMOVED;
    }
    member->progress |= PRESENCE_DONE;
  }
  return member->presence;
}

// The dimensions in a `redeclare` belong to the scope of its modifier.
static context context_of_dimension(cdl_netlist *netlist, cdl_instance *instance,
                                    const cdl_field *field, size_t index) {
  context in = {
      .netlist = netlist, .scope = instance, .owner = first_owner(netlist, instance, field)};
  if (index >= field->declaration->rank) {
    in.owner = field->sized_by;
  }
  for (const layer *each = instance->layers; field->declaration->is_redeclared && each;
       each = each->next) {
    workshop_spend(netlist, each->modifier->child_count);
    const cdl_modifier *child = cdl_modifier_find(each->modifier, field->name);
    if (child && child->redeclared && child->redeclared->dimensions == field->dimensions) {
      in.scope = each->scope;
      in.owner = each->owner;
    }
  }
  return in;
}

// The size of a `:` comes from the parameter's value.
static bool size_from_value(const context *in, const cdl_instance *instance,
                            const cdl_member *member, size_t index, uint32_t *size) {
  const cdl_field *field = member->field;
  cdl_binding binding = field->role == CDL_ROLE_PARAMETER
                            ? parameter_binding(in->netlist, instance, member)
                            : (cdl_binding){0};
  if (field->role != CDL_ROLE_PARAMETER) {
    (void)fault(in, "cdl.size", field->dimensions[index],
                "only a parameter can take its size from its value");
  }
  cdl_value whole = binding_value(in->netlist, &binding, field->rank, DEMAND_NONE);
  if (binding.expression && whole.type != CDL_UNKNOWN && whole.shape.rank != field->rank) {
    whole = fault(in, "cdl.size", binding.expression, "'%s' has %zu dimension%s, but this is %s",
                  name_of(in->netlist, instance, member).text, field->rank,
                  field->rank == 1 ? "" : "s", describe(&whole).text);
  }
  *size = whole.shape.sizes[index % CDL_MOST_DIMENSIONS];
  return whole.type != CDL_UNKNOWN;
}

static const cdl_shape *find_shape(cdl_netlist *netlist, cdl_instance *instance,
                                   const cdl_member *member) {
  const cdl_field *field = member->field;
  cdl_shape *shape = WORKSHOP_NEW(netlist, cdl_shape, 1);
  bool is_known = shape != NULL;
  if (shape) {
    *shape = scalar_shape;
  }
  for (size_t i = 0; shape && i < field->rank; i++) {
    context in = context_of_dimension(netlist, instance, field, i);
    const cdl_expression *dimension = field->dimensions[i];
    uint32_t size = 0;
    bool has_size = dimension->form == CDL_COLON
                        ? is_known && size_from_value(&in, instance, member, i, &size)
                        : evaluate_size(&in, dimension, &size);
    is_known = is_known && has_size && shape_extend(&in, dimension, shape, size);
  }
  return is_known ? shape : NULL;
}

const cdl_shape *member_shape(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member) {
  if (member_presence(netlist, instance, member) != CDL_REMOVED &&
      member_begin(netlist, instance, member, SHAPE_BEGUN)) {
    member->shape = member->field->rank > 0 ? find_shape(netlist, instance, member) : &scalar_shape;
    member->progress |= SHAPE_DONE;
  }
  return member->shape;
}

static bool give_members(cdl_netlist *netlist, cdl_instance *instance) {
  const cdl_layout *layout = instance->layout;
  instance->members = layout ? WORKSHOP_NEW(netlist, cdl_member, layout->field_count) : NULL;
  for (size_t i = 0; instance->members && i < layout->field_count; i++) {
    instance->members[i].field = &layout->fields[i];
  }
  return instance->members != NULL;
}

cdl_instance *instance_new_alone(cdl_netlist *netlist, const cdl_layout *layout,
                                 const layer *layers) {
  cdl_instance *instance = WORKSHOP_NEW(netlist, cdl_instance, 1);
  if (instance) {
    *instance = (cdl_instance){.layout = layout, .layers = layers};
  }
  return instance && give_members(netlist, instance) ? instance : NULL;
}

static bool may_be_inside(cdl_netlist *netlist, const cdl_instance *parent,
                          const cdl_member *member) {
  const cdl_field *field = member->field;
  cdl_place place = field->declaration->class_place;
  int depth = 0;
  for (const cdl_instance *around = parent; around; around = around->parent, depth++) {
    if (around->layout->definition == field->definition) {
      complain(netlist, (complaint){CDL_BROKEN, "cdl.class.circular", place, NULL, NULL},
               "'%s' contains itself, as '%s'", field->definition->full_name,
               name_from(netlist, around, parent, member, SIZE_MAX).text);
      return false;
    }
  }
  if (depth >= DEEPEST_HIERARCHY) {
    complain_of_limit(netlist, place, NULL, "blocks are nested more than %d levels deep",
                      DEEPEST_HIERARCHY);
  }
  return workshop_spend(netlist, (uint64_t)depth);
}

// What is no logic, such as a part of a plant whose parameter a controller is given, is not
// checked.
static const cdl_layout *layout_for(cdl_netlist *netlist, const cdl_instance *parent,
                                    const cdl_member *member) {
  const cdl_field *field = member->field;
  bool is_logic = parent->layout->is_checked || member == netlist->workshop->exported;
  if (field->role == CDL_ROLE_RECORD || !is_logic) {
    return cdl_outline_of(netlist->library, field->definition);
  }
  return field->is_extension ? cdl_extension_layout_of(netlist->library, field->definition)
                             : cdl_layout_of(netlist->library, field->definition);
}

static cdl_instance *make_instances(cdl_netlist *netlist, cdl_instance *parent,
                                    const cdl_member *member) {
  size_t count = member->shape ? member->shape->count : 1;
  netlist->workshop->instance_count += count;
  if (netlist->workshop->instance_count > MOST_INSTANCES) {
    complain_of_limit(netlist, member->field->declaration->place, NULL, TOO_MANY_BLOCKS,
                      MOST_INSTANCES);
  }
  cdl_instance *instances =
      may_be_inside(netlist, parent, member) ? WORKSHOP_NEW(netlist, cdl_instance, count) : NULL;
  const cdl_layout *layout = instances ? layout_for(netlist, parent, member) : NULL;
  uint64_t steps = steps_of_layers(parent->layers);
  for (size_t i = 0; instances && i < count; i++) {
    cdl_spend(netlist->library, steps);
    instances[i] = (cdl_instance){.layout = layout,
                                  .parent = parent,
                                  .layers = layers_for_element(netlist, parent, member, i),
                                  .member = (uint32_t)(member - parent->members),
                                  .element = (uint32_t)i};
    instances = give_members(netlist, &instances[i]) ? instances : NULL;
  }
  return instances;
}

cdl_instance *member_instances(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member) {
  member_shape(netlist, instance, member);
  if ((member->progress & SHAPE_DONE) && member_begin(netlist, instance, member, CONTENT_BEGUN)) {
    member->instances = make_instances(netlist, instance, member);
    member->progress |= CONTENT_DONE;
  }
  return member->instances;
}
