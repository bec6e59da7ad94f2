// The plan of elaboration, and the walk that settles every member.
#include <math.h>
#include <stdlib.h>

#include "cdl/class_checks.h"
#include "cdl/evaluate.h"
#include "cdl/shelves.h"
#include "cdl/wiring.h"

enum { MOST_ALIASES = 100, STEPS_OF_MEMBER = 20 };

// Counts what is there whatever the parameters are, so that a class that doubles at every level is
// refused before it is built.
static uint64_t least_instances(cdl_library *library, const cdl_class *definition, int depth) {
  cdl_layout *layout = cdl_outline_of(library, definition);
  if (!layout || layout->least_instances > 0 || depth > DEEPEST_HIERARCHY) {
    return layout ? layout->least_instances : 0;
  }
  uint64_t count = layout->least_instances = 1;
  for (size_t i = 0; !definition->is_extension && !definition->foreign && i < layout->field_count;
       i++) {
    const cdl_field *field = &layout->fields[i];
    const cdl_component *declaration = field->declaration;
    if (declaration->condition || declaration->rank > 0 || declaration->is_replaceable ||
        declaration->variability != CDL_VARIABLE || cdl_marks_extension(declaration)) {
      continue;
    }
    cdl_field_resolve(library, field);
    count +=
        field->role == CDL_ROLE_BLOCK ? least_instances(library, field->definition, depth + 1) : 0;
  }
  return layout->least_instances = count < UINT32_MAX ? count : UINT32_MAX;
}

static void expect_room(cdl_netlist *netlist, const cdl_member *member, uint64_t more) {
  if (netlist->workshop->instance_count + more > MOST_INSTANCES) {
    complain_of_limit(netlist, member->field->declaration->place, NULL, TOO_MANY_BLOCKS,
                      MOST_INSTANCES);
  }
}

static void settle_instance(cdl_netlist *netlist, cdl_instance *instance);

// The first element of an array shows how large the others will be, unless they differ a lot.
static void settle_block(cdl_netlist *netlist, cdl_instance *parent, cdl_member *member) {
  member_instances(netlist, parent, member);
  size_t count = instance_count_of(member);
  if (count > 0 && !cdl_instance_is_leaf(member->instances)) {
    expect_room(netlist, member,
                count * (least_instances(netlist->library, member->field->definition, 0) - 1));
  }
  for (size_t i = 0; i < count && !is_over(netlist); i++) {
    size_t before = netlist->workshop->instance_count;
    settle_instance(netlist, &member->instances[i]);
    if (i == 0) {
      expect_room(netlist, member, (netlist->workshop->instance_count - before) * (count - 1) / 4);
    }
  }
}

static void settle_member(cdl_netlist *netlist, cdl_instance *instance, cdl_member *member,
                          bool is_leaf) {
  bool is_hidden = is_leaf && member->field->is_protected && !member->field->owner->is_built_in;
  bool is_parameter = member->field->declaration->variability != CDL_VARIABLE;
  if (is_hidden || (is_leaf && !is_parameter && !cdl_is_connector(member->field))) {
    // The inside of an extension block is its own business. A size may still ask for a parameter.
    if (!is_parameter) {
      *member = (cdl_member){.field = member->field,
                             .presence = CDL_REMOVED,
                             .progress = PRESENCE_BEGUN | PRESENCE_DONE};
    }
    return;
  }
  member_shape(netlist, instance, member);
  check_member_modifiers(netlist, instance, member);
  cdl_role role = member->field->role;
  if (role == CDL_ROLE_INPUT && member->field->declaration->notes) {
    check_input_default(netlist, instance, member);
  }
  if (role == CDL_ROLE_PARAMETER && member->presence != CDL_REMOVED) {
    parameter_value(netlist, instance, member, is_leaf ? DEMAND_NEEDED : DEMAND_NONE);
    check_parameter_attributes(netlist, instance, member);
  } else if (role >= CDL_ROLE_BLOCK) {
    settle_block(netlist, instance, member);
  }
}

// The `requires` of built_in.mo. What they read is known by now, or was complained of.
static void check_requirements(cdl_netlist *netlist, cdl_instance *instance) {
  const cdl_class *definition = instance->layout->definition;
  const cdl_modifier *requirements = definition->notes ? definition->notes->parsed : NULL;
  context in = {.netlist = netlist, .scope = instance, .owner = definition};
  for (size_t i = 0; requirements && i < requirements->child_count; i++) {
    const cdl_modifier *requirement = &requirements->children[i];
    bool holds = false;
    if (evaluate_condition(&in, requirement->value, &holds) && !holds) {
      complain(netlist,
               (complaint){CDL_UNRUNNABLE, "cdl.block.parameters", requirement->place, instance,
                           requirement->description},
               "in '%s', %s", name_of(netlist, instance, NULL).text, requirement->description);
    }
  }
}

// Whether it is made of literals, operators and parameters with values, so that it is safe to
// evaluate. A dotted name that starts outside the block is a literal or a constant.
static bool is_settled(cdl_netlist *netlist, const cdl_instance *instance,
                       const cdl_expression *expression) {
  if (expression->form == CDL_REFERENCE) {
    const cdl_member *member = cdl_instance_member(instance, expression->operands[0]->text);
    if (member ? !member->has_value : expression->count == 1) {
      return false;
    }
  }
  bool is_plain = workshop_spend(netlist, 4) && expression->form != CDL_NAMED &&
                  (expression->form != CDL_CALL || strcmp(expression->text, "abs") == 0 ||
                   strcmp(expression->text, "size") == 0);
  for (size_t i = 0; is_plain && i < expression->count; i++) {
    is_plain = is_settled(netlist, instance, expression->operands[i]);
  }
  return is_plain;
}

static void check_assertions(cdl_netlist *netlist, cdl_instance *instance, const cdl_class *owner) {
  context in = {.netlist = netlist, .scope = instance, .owner = owner};
  for (size_t i = 0; workshop_spend(netlist, 1) && i < owner->assertion_count; i++) {
    const cdl_expression *call = owner->assertions[i];
    const cdl_expression *message = call->operands[1];
    bool holds = false;
    if (is_settled(netlist, instance, call->operands[0]) &&
        evaluate_condition(&in, call->operands[0], &holds) && !holds) {
      bool is_text = message->form == CDL_STRING_LITERAL;
      complain(netlist, (complaint){CDL_DEPARTURE, "cdl.assert", call->place, instance, NULL},
               "this assertion fails%s%s", is_text ? ": " : "", is_text ? message->text : "");
    }
  }
}

static void settle_instance(cdl_netlist *netlist, cdl_instance *instance) {
  bool is_leaf = cdl_instance_is_leaf(instance);
  uint64_t steps = STEPS_OF_MEMBER + steps_of_layers(instance->layers);
  check_instance_modifiers(netlist, instance);
  for (size_t i = 0; i < instance->layout->field_count && !is_over(netlist); i++) {
    const cdl_field *field = instance->members[i].field;
    cdl_spend(netlist->library, steps + field->modifier_count * instance->layout->lineage_count);
    settle_member(netlist, instance, &instance->members[i], is_leaf);
  }
  if (instance->layout->definition->elementary) {
    check_requirements(netlist, instance);
  }
  for (size_t i = 0; !is_leaf && i < instance->layout->lineage_count && !is_over(netlist); i++) {
    check_assertions(netlist, instance, instance->layout->lineage[i]);
  }
}

// A short definition such as `block B = A(k=1)` is its base with a layer.
static cdl_instance *make_top(cdl_netlist *netlist, const cdl_class *definition) {
  cdl_library *library = netlist->library;
  const cdl_class *behind = cdl_class_behind(library, definition);
  const layer *layers = NULL;
  const layer **end = &layers;
  for (int i = 0; definition && definition != behind && i < MOST_ALIASES; i++) {
    layer *added = WORKSHOP_NEW(netlist, layer, 1);
    if (added) {
      *added = (layer){.modifier = &definition->bases->modifier, .owner = definition};
      *end = added;
      end = &added->next;
    }
    definition = lookup_base(library, definition, 0);
  }
  if (behind->kind > CDL_MODEL) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.class.kind", behind->place,
                   "'%s' is a %s, and not a block", behind->full_name, cdl_kind_name(behind->kind));
    return NULL;
  }
  return behind->is_damaged ? NULL
                            : instance_new_alone(netlist, cdl_layout_of(library, behind), layers);
}

// The component is wanted whatever its condition. Of an array, the first element is taken.
static cdl_instance *enter_component(cdl_netlist *netlist, cdl_instance *around, const char *path) {
  cdl_library *library = netlist->library;
  const cdl_class *model = around->layout->definition;
  size_t length = cdl_first_name_length(path);
  const char *name = cdl_keep(library, path, length);
  cdl_member *member = cdl_instance_member(around, name);
  if (!member) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.name.unknown", model->place,
                   "'%s' has no component '%s'", model->name, name);
    return NULL;
  }
  member->field = field_redeclared(netlist, around->layers, member->field);
  member->progress = PRESENCE_BEGUN | PRESENCE_DONE;
  field_check(library, member->field);
  if (member->field->role == CDL_ROLE_BLOCK) {
    netlist->workshop->exported = path[length] ? NULL : member;
    member_instances(netlist, around, member);
  }
  if (instance_count_of(member) > 0) {
    return path[length] ? enter_component(netlist, member->instances, path + length + 1)
                        : member->instances;
  }
  if (!cdl_report_reaches(&library->report, CDL_BROKEN)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.class.kind",
                   member->field->declaration->place, "'%s' is not a block", name);
  }
  return NULL;
}

static cdl_instance *make_top_inside(cdl_netlist *netlist, const cdl_class *model,
                                     const char *path) {
  cdl_instance *around = instance_new_alone(netlist, cdl_outline_of(netlist->library, model), NULL);
  return around ? enter_component(netlist, around, path) : NULL;
}

static double experiment_value(cdl_netlist *netlist, const cdl_class *asked, const char *key) {
  const cdl_layout *layout = netlist->top->layout;
  context in = {.netlist = netlist, .scope = netlist->top, .owner = asked};
  for (size_t i = layout->lineage_count;
       !cdl_note_find(in.owner->notes, "experiment") && i-- > 0;) {
    in.owner = layout->lineage[i];
  }
  const cdl_expression *written = cdl_note_value(in.owner->notes, "experiment", key);
  while (in.scope->parent) {
    in.scope = in.scope->parent;
  }
  cdl_value found = written ? evaluate(&in, written) : UNKNOWN_VALUE;
  if (found.type != CDL_UNKNOWN && (!is_numeric(found.type) || found.shape.rank > 0)) {
    complain(netlist, (complaint){CDL_DEPARTURE, "cdl.type", written->place, NULL, NULL},
             "%s must be a number, but this is %s", key, describe(&found).text);
    return NAN;
  }
  return found.type != CDL_UNKNOWN ? cdl_number(&found, 0) : NAN;
}

static bool build(cdl_netlist *netlist, const cdl_class *definition, const cdl_options *options) {
  netlist->library->report.focus = definition->place;
  netlist->workshop = WORKSHOP_NEW(netlist, struct cdl_workshop, 1);
  if (!netlist->workshop) {
    return false;
  }
  netlist->workshop->allows_unbound = options->allows_unbound;
  netlist->workshop->keeps_removed = options->keeps_removed;
  settings_read(netlist, options);
  netlist->top = options->component ? make_top_inside(netlist, definition, options->component)
                                    : make_top(netlist, definition);
  if (!netlist->top) {
    return false;
  }
  settle_instance(netlist, netlist->top);
  if (workshop_spend(netlist, 0)) {
    settings_check_used(netlist);
    netlist->experiment = (cdl_experiment){experiment_value(netlist, definition, "StartTime"),
                                           experiment_value(netlist, definition, "StopTime"),
                                           experiment_value(netlist, definition, "Interval"),
                                           experiment_value(netlist, definition, "Tolerance")};
    netlist_wire(netlist);
  }
  netlist->library->report.focus = definition->place;
  return workshop_spend(netlist, 0);
}

cdl_netlist *cdl_elaborate(cdl_library *library, const cdl_class *definition,
                           const cdl_options *options) {
  cdl_netlist *netlist = definition ? calloc(1, sizeof *netlist) : NULL;
  library->report.is_out_of_memory |= definition && !netlist;
  if (netlist) {
    netlist->library = library;
  }
  if (netlist && !build(netlist, definition, options ? options : &(cdl_options){0})) {
    cdl_netlist_free(netlist);
    return NULL;
  }
  return netlist;
}

void cdl_netlist_free(cdl_netlist *netlist) {
  if (netlist) {
    cdl_release(netlist->library, &netlist->memory);
    free(netlist);
  }
}
