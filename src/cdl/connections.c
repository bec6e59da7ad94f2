// From one `connect` to pairs of connector elements. Modelica 3.6, section 9.1.
#include <stdio.h>

#include "cdl/class_checks.h"
#include "cdl/evaluate.h"
#include "cdl/wiring.h"

typedef enum side_state { SIDE_KNOWN, SIDE_REMOVED, SIDE_UNKNOWN } side_state;

// One argument of `connect`.
typedef struct side {
  side_state state;
  const cdl_field *field;  // Of the connector, if that much is known.
  cdl_shape shape;         // That of the blocks, and then that of the connector in each.
  buffer elements;         // Selections of one element. If it is unknown, all that it might mean.
} side;

typedef struct expansion {
  const cdl_connection *connection;
  const connection_listener *listener;
  size_t controls_passed;
  bool is_doubtful;  // A loop or a condition around it is unknown.
  bool is_sound;
} expansion;

static size_t count_of(const side *of) {
  return of->elements.size / sizeof(cdl_selection);
}

static const cdl_selection *element_of(const side *of, size_t index) {
  return (const cdl_selection *)(const void *)of->elements.data + index;
}

static cdl_phrase text_of(const context *in, const cdl_expression *end) {
  buffer text = {0};
  cdl_phrase phrase;
  cdl_expression_print(end, &text);
  snprintf(phrase.text, sizeof phrase.text, "%s", cdl_text_of(in->netlist->library, &text));
  buffer_free(&text);
  return phrase;
}

// The subscripts' choice, or if that is unknown everything.
static slice choose(const context *in, const cdl_expression *part, const cdl_member *member,
                    bool is_doubtful, side *into) {
  slice chosen;
  if (!is_doubtful && member->shape &&
      slice_find(in, part, 0, part->text, member->shape, &chosen)) {
    return chosen;
  }
  into->state = SIDE_UNKNOWN;
  return (slice){.shape = {.count = (uint32_t)(pin_count_of(member) + instance_count_of(member))}};
}

// The elements of a removed connector, in an array of blocks, hold the places of the others'.
static void add_elements(const context *in, const cdl_expression *part,
                         const cdl_instance *instance, const cdl_member *member,
                         const cdl_member *model, bool is_first, side *into) {
  slice chosen = choose(in, part, member->presence == CDL_REMOVED ? model : member,
                        into->state == SIDE_UNKNOWN, into);
  for (size_t i = 0; is_first && into->state == SIDE_KNOWN && i < chosen.shape.rank; i++) {
    into->state =
        shape_extend(in, part, &into->shape, chosen.shape.sizes[i]) ? SIDE_KNOWN : SIDE_UNKNOWN;
  }
  // The other side is as large, and each may have half as much again to grow into.
  size_t count = count_of(into) + chosen.shape.count;
  bool has_room = workshop_spend(in->netlist, 8 + 6 * (uint64_t)chosen.shape.count) &&
                  cdl_affords(in->netlist->library, 3 * count * sizeof(cdl_selection));
  into->state = has_room ? into->state : SIDE_UNKNOWN;
  for (size_t i = 0; has_room && i < chosen.shape.count; i++) {
    cdl_selection element = {instance, member, slice_index(&chosen, i), 1};
    buffer_add(&into->elements, &element, sizeof element);
  }
}

static const cdl_field *connector_in(const context *in, const cdl_layout *layout,
                                     const cdl_expression *part) {
  const cdl_field *field = cdl_layout_field(layout, part->text);
  if (!field) {
    report_unknown_member(in->netlist->library, layout, "connector", part->text, part->place);
    return NULL;
  }
  cdl_field_resolve(in->netlist->library, field);
  if (field->role != CDL_ROLE_NONE && !cdl_is_connector(field)) {
    (void)fault(in, "cdl.connector.unknown", part, "'%s' is a %s, and not a connector", part->text,
                field->role == CDL_ROLE_BLOCK ? "block" : "parameter");
  } else if (field->role == CDL_ROLE_NONE && (field->type != CDL_UNKNOWN || !layout->is_checked ||
                                              layout->definition->is_extension)) {
    (void)fault(in, "cdl.connector.unknown", part, "'%s' is not a connector of CDL", part->text);
  }
  return cdl_is_connector(field) ? field : NULL;
}

static void resolve_own(const context *in, const cdl_expression *part, side *into) {
  into->field = connector_in(in, in->scope->layout, part);
  const cdl_member *member = cdl_instance_member(in->scope, part->text);
  if (!into->field) {
    into->state = SIDE_UNKNOWN;
  } else if (member->presence == CDL_REMOVED) {
    into->state = SIDE_REMOVED;
    buffer_add(&into->elements, &(cdl_selection){in->scope, member, 0, 0}, sizeof(cdl_selection));
  } else {
    add_elements(in, part, in->scope, member, member, true, into);
  }
}

static const cdl_member *block_named(const context *in, const cdl_expression *end) {
  const cdl_layout *layout = in->scope->layout;
  const cdl_expression *part = end->operands[0];
  const cdl_member *member = cdl_instance_member(in->scope, part->text);
  if (!member && !layout->is_incomplete) {
    suggestion guess = guess_field(in->netlist->library, layout, part->text, false);
    costep_error message;
    error_set(&message, COSTEP_MALFORMED, "'%s' has no block '%s'", layout->definition->name,
              part->text);
    suggestion_append(&guess, &message);
    (void)fault(in, "cdl.name.unknown", part, "%s", message.message);
  } else if (member && member->field->role != CDL_ROLE_NONE &&
             (member->field->role != CDL_ROLE_BLOCK || end->count > 2)) {
    (void)fault(in, "cdl.connector.unknown", end,
                "'%s' is no connector of this block or of one of its own blocks",
                text_of(in, end).text);
    return NULL;
  }
  return member && member->field->role == CDL_ROLE_BLOCK ? member : NULL;
}

static void resolve_child(const context *in, const cdl_expression *end, side *into) {
  const cdl_member *block = block_named(in, end);
  const cdl_layout *layout =
      block ? cdl_outline_of(in->netlist->library, block->field->definition) : NULL;
  const cdl_expression *part = end->operands[1];
  into->field = layout ? connector_in(in, layout, part) : NULL;
  if (into->field && into->field->is_protected) {
    (void)fault(in, "cdl.protected", part, "'%s' is protected in '%s'", part->text,
                layout->definition->name);
    into->field = NULL;
  }
  if (!into->field || !block->instances) {
    into->state = into->field && block->presence == CDL_REMOVED ? SIDE_REMOVED : SIDE_UNKNOWN;
    return;
  }
  size_t index = (size_t)(into->field - layout->fields);
  slice blocks = choose(in, end->operands[0], block, into->state == SIDE_UNKNOWN, into);
  into->shape = blocks.shape;
  workshop_spend(in->netlist, blocks.shape.count);
  const cdl_member *model = NULL;
  for (size_t i = 0; !model && i < blocks.shape.count; i++) {
    const cdl_member *member = &block->instances[slice_index(&blocks, i)].members[index];
    model = member->presence == CDL_REMOVED ? NULL : member;
  }
  into->state =
      model || into->state == SIDE_UNKNOWN || blocks.shape.count == 0 ? into->state : SIDE_REMOVED;
  for (size_t i = 0; model && i < blocks.shape.count; i++) {
    const cdl_instance *instance = &block->instances[slice_index(&blocks, i)];
    add_elements(in, part, instance, &instance->members[index], model, i == 0, into);
  }
}

static void leave_open(const connection_listener *listener, const side *open, const side *other) {
  for (size_t i = 0; listener->leave_open && open->state != SIDE_REMOVED && i < count_of(open);
       i++) {
    bool is_for_sure = open->state == SIDE_KNOWN && other->state == SIDE_REMOVED;
    if (element_of(open, i)->member->presence != CDL_REMOVED &&
        (!is_for_sure || count_of(other) > 0)) {
      listener->leave_open(listener->state, element_of(open, i),
                           is_for_sure ? element_of(other, 0) : NULL);
    }
  }
}

// Before version 9 of Buildings, Logical.Switch was the switch for Reals.
static bool is_old_switch(const side *ends) {
  for (size_t i = 0; i < 2; i++) {
    const char *name = ends[i].field->owner->elementary;
    if (name && strcmp(name, "Logical.Switch") == 0 && strcmp(ends[i].field->name, "u2") != 0 &&
        ends[1 - i].field->type == CDL_REAL) {
      return true;
    }
  }
  return false;
}

static bool types_agree(const context *in, const cdl_connection *connection, const side *ends) {
  if (!ends[0].field || !ends[1].field || ends[0].field->type == ends[1].field->type) {
    return ends[0].field && ends[1].field;
  }
  bool is_dormant = ends[0].state == SIDE_REMOVED || ends[1].state == SIDE_REMOVED;
  complain(in->netlist,
           (complaint){is_dormant ? CDL_DEPARTURE : CDL_BROKEN, "cdl.connection.type",
                       connection->place, NULL, NULL},
           "'%s' is %s, but '%s' is %s%s", text_of(in, connection->ends[0]).text,
           cdl_type_name(ends[0].field->type), text_of(in, connection->ends[1]).text,
           cdl_type_name(ends[1].field->type),
           is_old_switch(ends) ? "; the switch for Reals is now called Reals.Switch" : "");
  return is_dormant;
}

static bool sizes_agree(const context *in, const cdl_connection *connection, const side *ends) {
  bool has_counts = count_of(&ends[0]) == count_of(&ends[1]);
  if (has_counts && (count_of(ends) == 0 || cdl_shapes_are_equal(&ends[0].shape, &ends[1].shape))) {
    return true;
  }
  bool is_clear = has_counts && count_of(ends) == 1;
  complain(in->netlist,
           (complaint){is_clear ? CDL_DEPARTURE : CDL_BROKEN, "cdl.connection.size",
                       connection->place, NULL, NULL},
           "'%s' is %s, but '%s' is %s", text_of(in, connection->ends[0]).text,
           cdl_describe(ends[0].field->type, NULL, &ends[0].shape).text,
           text_of(in, connection->ends[1]).text,
           cdl_describe(ends[1].field->type, NULL, &ends[1].shape).text);
  return is_clear;
}

static bool is_removed(const context *in, const cdl_expression *end) {
  const cdl_member *member = cdl_instance_member(in->scope, end->operands[0]->text);
  if (member && end->count == 2 && member->field->role == CDL_ROLE_BLOCK &&
      instance_count_of(member) == 1) {
    member = cdl_instance_member(member->instances, end->operands[1]->text);
  }
  return member && member->presence == CDL_REMOVED;
}

// The subscripts of a connection that is removed may be out of range.
static void resolve_sides(const context *in, const expansion *work, side *ends) {
  struct cdl_workshop *workshop = in->netlist->workshop;
  const cdl_expression *const *written = work->connection->ends;
  workshop->forgives_subscripts = (written[0]->height > 2 || written[1]->height > 2) &&
                                  (is_removed(in, written[0]) || is_removed(in, written[1]));
  for (size_t i = 0; i < 2; i++) {
    ends[i].state = work->is_doubtful ? SIDE_UNKNOWN : SIDE_KNOWN;
    ends[i].shape = SCALAR_SHAPE;
    if (written[i]->form != CDL_REFERENCE) {
      evaluate(in, written[i]);
      ends[i].state = SIDE_UNKNOWN;
    } else if (written[i]->count == 1) {
      resolve_own(in, written[i]->operands[0], &ends[i]);
    } else {
      resolve_child(in, written[i], &ends[i]);
    }
  }
  workshop->forgives_subscripts = false;
}

static void pair_up(const context *in, expansion *work) {
  const connection_listener *listener = work->listener;
  side ends[2] = {0};
  workshop_spend(in->netlist, 30);
  resolve_sides(in, work, ends);
  bool is_dormant = ends[0].state == SIDE_REMOVED || ends[1].state == SIDE_REMOVED;
  bool are_known = ends[0].state == SIDE_KNOWN && ends[1].state == SIDE_KNOWN;
  bool is_sound = cdl_expect_memory(in->netlist->library,
                                    !ends[0].elements.failed && !ends[1].elements.failed) &&
                  types_agree(in, work->connection, ends) &&
                  (is_dormant || (are_known && sizes_agree(in, work->connection, ends)));
  for (size_t i = 0; is_sound && are_known && i < count_of(ends); i++) {
    const cdl_selection *a = element_of(&ends[0], i);
    const cdl_selection *b = element_of(&ends[1], i);
    if (a->member->presence != CDL_REMOVED && b->member->presence != CDL_REMOVED) {
      listener->join(listener->state, a, b);
    }
  }
  for (size_t i = 0; i < 2; i++) {
    if (!is_sound || (is_dormant && ends[i].state == SIDE_KNOWN)) {
      leave_open(listener, &ends[i], &ends[1 - i]);
    }
  }
  work->is_sound &= is_sound;
  buffer_free(&ends[0].elements);
  buffer_free(&ends[1].elements);
}

static bool pass_control(const context *in, void *state) {
  expansion *work = state;
  const cdl_connection *connection = work->connection;
  if (work->controls_passed == connection->control_count || work->is_doubtful) {
    pair_up(in, work);
    return !is_over(in->netlist);
  }
  const cdl_expression *control = connection->controls[work->controls_passed++];
  bool is_true = false;
  bool is_known = control->form == CDL_ITERATOR ? evaluate_loop(in, control, pass_control, work)
                                                : evaluate_condition(in, control, &is_true);
  work->is_doubtful = !is_known;
  if (is_true || !is_known) {
    pass_control(in, work);
  }
  work->is_doubtful = false;
  work->controls_passed--;
  return !is_over(in->netlist);
}

bool connection_expand(cdl_netlist *netlist, cdl_instance *instance, const cdl_class *owner,
                       const cdl_connection *connection, const connection_listener *listener) {
  context in = {.netlist = netlist, .scope = instance, .owner = owner, .demand = DEMAND_STRUCTURAL};
  expansion work = {.connection = connection, .listener = listener, .is_sound = true};
  pass_control(&in, &work);
  return work.is_sound;
}

bool cdl_connection_expand(cdl_netlist *netlist, cdl_instance *instance, const cdl_class *owner,
                           const cdl_connection *connection, cdl_pair_visitor *visit, void *state) {
  return connection_expand(netlist, instance, owner, connection,
                           &(connection_listener){.state = state, .join = visit});
}
