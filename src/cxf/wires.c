// The connections of an instance, element by element.
#include "cxf/draft.h"

enum { LONGEST_END = 64 };

static const cdl_expression *part_for(const cxf_draft *draft, const cdl_instance *instance,
                                      const cdl_member *member, size_t element, cdl_place place) {
  cdl_library *library = draft->job->library;
  bool is_own = instance == draft->instance;
  bool is_split = is_own && draft->is_split && draft->is_split[member - instance->members];
  if (is_split || (draft->flattens && !cdl_instance_is_leaf(instance))) {
    return cxf_part_named(library, cxf_element_name(library, member, element, !draft->flattens),
                          NULL, 0, place);
  }
  const cdl_shape *shape = member->shape;
  const cdl_expression *subscripts[CDL_MOST_DIMENSIONS];
  for (size_t i = shape->rank; i-- > 0; element /= shape->sizes[i]) {
    subscripts[i] = cxf_number(library, (double)(element % shape->sizes[i] + 1), place);
  }
  return cxf_part_named(library, member->field->name, subscripts, shape->rank, place);
}

static const cdl_expression *end_for(const cxf_draft *draft, const cdl_selection *pin,
                                     cdl_place place) {
  const cdl_expression *parts[LONGEST_END];
  size_t first = LONGEST_END;
  parts[--first] = part_for(draft, pin->instance, pin->member, pin->first, place);
  for (const cdl_instance *at = pin->instance; at != draft->instance && first > 0;
       at = at->parent) {
    parts[--first] =
        part_for(draft, at->parent, &at->parent->members[at->member], at->element, place);
  }
  return cdl_expression_new(draft->job->library, CDL_REFERENCE, place, parts + first,
                            LONGEST_END - first);
}

static bool is_sink(const cxf_draft *draft, const cdl_instance *instance,
                    const cdl_member *member) {
  return member->field->role == (instance == draft->instance ? CDL_ROLE_OUTPUT : CDL_ROLE_INPUT);
}

static void add_connection(cxf_draft *draft, cdl_connection made) {
  if (made.ends[0] && made.ends[1]) {
    CDL_APPEND(draft->job->library, draft->made->connections, draft->made->connection_count, made);
  }
}

typedef struct pairing {
  cxf_draft *draft;
  cdl_connection next;
} pairing;

static void add_pair(void *context, const cdl_selection *a, const cdl_selection *b) {
  pairing *pairs = context;
  const cdl_selection *pins[] = {a, b};
  if (pairs->draft->job->library->report.is_out_of_memory) {
    return;
  }
  for (size_t i = 0; i < 2; i++) {
    pairs->next.ends[i] = end_for(pairs->draft, pins[i], pairs->next.place);
    if (is_sink(pairs->draft, pins[i]->instance, pins[i]->member)) {
      pairs->draft->job->is_driven[pins[i]->member->first_pin + pins[i]->first] = true;
    }
  }
  add_connection(pairs->draft, pairs->next);
  pairs->next.notes = NULL;  // One line is enough.
}

void cxf_add_pairs(cxf_draft *draft, const cdl_class *owner, const cdl_connection *connection) {
  pairing pairs = {draft,
                   {.place = connection->place,
                    .description = connection->description,
                    .notes = connection->notes}};
  cdl_library *library = draft->job->library;
  if (!cdl_connection_expand(draft->job->netlist, draft->instance, owner, connection, add_pair,
                             &pairs) &&
      !cdl_report_reaches(&library->report, CDL_BROKEN)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.unbound", connection->place,
                   "which elements this connection joins depends on a parameter that has no value; "
                   "--set gives it one");
  }
}

static void add_constant(cxf_draft *draft, const cdl_selection *pin, const cdl_fallback *fallback) {
  static const char *const blocks[] = {[CDL_REAL] = "Reals.Sources.Constant",
                                       [CDL_INTEGER] = "Integers.Sources.Constant",
                                       [CDL_BOOLEAN] = "Logical.Sources.Constant"};
  cdl_library *library = draft->job->library;
  cdl_place place = pin->member->field->declaration->place;
  cdl_component constant = {.place = place,
                            .is_protected = true,
                            .description = "The default of an input that was removed"};
  size_t number = draft->made->component_count;
  do {
    constant.name = cdl_printf(library, "default%zu", ++number);
  } while (*constant.name && (cdl_layout_field(draft->source, constant.name) ||
                              cdl_layout_field(draft->made->layout, constant.name)));
  cdl_value value = {.type = fallback->type, .shape = {.count = 1}, .items = &fallback->value};
  cdl_modifier_add(library, &constant.modifier, "k", cxf_literal(draft->job, value, place), place);
  cxf_add_component(draft, &(cdl_field){.role = CDL_ROLE_BLOCK}, constant,
                    cdl_library_elementary(library, blocks[fallback->type]), NULL);
  const cdl_expression *source =
      cdl_reference_new(library, cdl_join(library, constant.name, ".y", ""), place);
  add_connection(draft,
                 (cdl_connection){.ends = {source, end_for(draft, pin, place)}, .place = place});
}

// A pin whose only driver was an input that has been removed gets that input's default.
static void add_fallbacks(cxf_draft *draft, const cdl_instance *instance) {
  const cdl_netlist *netlist = draft->job->netlist;
  size_t first_fallback = netlist->signal_count - netlist->fallback_count;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    size_t count = member->presence != CDL_REMOVED && member->shape ? member->shape->count : 0;
    for (size_t element = 0; element < count; element++) {
      if (member->field->role == CDL_ROLE_BLOCK && instance == draft->instance &&
          member->instances) {
        add_fallbacks(draft, &member->instances[element]);
      } else if (is_sink(draft, instance, member)) {
        size_t pin = member->first_pin + element;
        uint32_t signal = netlist->signal_of_pin[pin];
        if (!draft->job->is_driven[pin] && signal != CDL_NO_SIGNAL && signal >= first_fallback) {
          add_constant(draft, &(cdl_selection){instance, member, element, 1},
                       &netlist->fallbacks[signal - first_fallback]);
        }
      }
    }
  }
}

void cxf_add_wires(cxf_draft *draft) {
  for (size_t n = 0; n < draft->source->lineage_count; n++) {
    const cdl_class *owner = draft->source->lineage[n];
    for (size_t i = 0; i < owner->connection_count; i++) {
      cxf_add_pairs(draft, owner, &owner->connections[i]);
    }
  }
  if (draft->job->netlist->fallback_count > 0) {
    add_fallbacks(draft, draft->instance);
  }
}
