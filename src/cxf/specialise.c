// A class for each instance, with its arrays flattened or its expressions evaluated. CXF, 8.6.
//
// An evaluated value stands in the class that declares it. An expression that is kept stands in the
// class whose names it uses.
#include "cxf/draft.h"
#include "cxf/vocabulary.h"

#define WHOLE SIZE_MAX

enum { MOST_BLAMED = 1000 };

// The value, or an attribute, of a parameter or connector in some instance.
typedef struct slot {
  cdl_instance *instance;
  const cdl_member *member;
  const char *attribute;
  cdl_binding binding;
  bool is_literal;  // It is written as its value.
} slot;

static const char *path_of(cxf_job *job, const cdl_instance *instance, const cdl_member *member) {
  buffer path = {0};
  cdl_print_path(job->netlist, instance, &path);
  buffer_printf(&path, "%s%s", path.size > 0 ? "." : "", member->field->name);
  const char *kept = cdl_keep_buffer(job->library, &path);
  buffer_free(&path);
  return kept;
}

typedef struct blame {
  cxf_job *job;
  cdl_instance *scope;
  const char *what;
  size_t *steps_left;
  bool is_placed;
} blame;

static const cdl_expression *blame_reference(void *context, const cdl_expression *reference) {
  blame *search = context;
  cxf_job *job = search->job;
  const cdl_member *member =
      search->scope ? cdl_instance_member(search->scope, reference->operands[0]->text) : NULL;
  if (!member || member->field->role != CDL_ROLE_PARAMETER || member->has_value ||
      !*search->steps_left) {
    return reference;
  }
  --*search->steps_left;
  cdl_binding binding = cdl_binding_of(job->netlist, search->scope, member, NULL);
  blame further = {job, binding.scope, search->what, search->steps_left, false};
  cxf_rewrite(job->library, binding.expression, blame_reference, &further);
  if (!binding.expression) {
    cdl_binding use = {.expression = reference, .scope = search->scope};
    cdl_report_add(&job->library->report, CDL_BROKEN, "cxf.unbound",
                   member->field->declaration->place,
                   "the parameter '%s' has no value, so %s cannot be evaluated%s",
                   path_of(job, search->scope, member), search->what,
                   cxf_is_imposed(job, &use) ? "" : "; --set gives it one");
  }
  search->is_placed |= further.is_placed || !binding.expression;
  return reference;
}

// Names the parameters without a value on which the slot's binding depends.
static void report_unbound(cxf_job *job, const slot *at) {
  size_t steps_left = MOST_BLAMED;
  const char *what =
      cdl_printf(job->library, "the %s of '%s'", at->attribute ? at->attribute : "value",
                 path_of(job, at->instance, at->member));
  blame search = {job, at->binding.scope, what, &steps_left, false};
  cxf_rewrite(job->library, at->binding.expression, blame_reference, &search);
  if (!search.is_placed) {
    cdl_report_add(&job->library->report, CDL_BROKEN, "cxf.unbound",
                   at->member->field->declaration->place,
                   "%s cannot be evaluated, as it depends on something that has no value", what);
  }
}

static slot slot_of(cxf_job *job, cdl_instance *instance, const cdl_member *member,
                    const char *attribute) {
  cdl_binding binding = cdl_binding_of(job->netlist, instance, member, attribute);
  cdl_spend(job->library, 8);
  return (slot){instance, member, attribute, binding,
                job->translation->evaluates || cxf_is_imposed(job, &binding)};
}

static bool is_bound_from_above(const slot *at) {
  return at->binding.expression && at->binding.scope && at->binding.scope != at->instance;
}

static const cdl_expression *literal_of(cxf_job *job, const slot *at, size_t element) {
  cdl_value value =
      at->attribute ? cdl_evaluate(job->netlist, &at->binding) : cdl_member_value(at->member);
  value = element == WHOLE ? value : cxf_element_of(value, element);
  if (value.type == CDL_UNKNOWN && at->binding.expression) {
    report_unbound(job, at);
  }
  return cxf_literal(job, value, at->member->field->declaration->place);
}

// An attribute of an array may be one scalar for all its elements.
static const cdl_expression *element_of(cxf_job *job, const slot *at, size_t element) {
  if (at->is_literal) {
    return literal_of(job, at, element);
  }
  const cdl_shape *shape = at->member->shape;
  bool is_each = at->attribute && shape->rank > 0 && cxf_rank_of_binding(job, &at->binding) == 0;
  return cxf_element_expression(job, &at->binding, is_each ? NULL : shape, element);
}

static const cdl_expression *expression_of(cxf_job *job, const slot *at, size_t element) {
  const cdl_shape *shape = at->member->shape;
  if (element != WHOLE) {
    return element_of(job, at, element);
  }
  if (!at->attribute && (at->is_literal || shape->count == 0)) {
    return literal_of(job, at, WHOLE);
  }
  const cdl_expression **items = CDL_NEW(job->library, const cdl_expression *, shape->count);
  for (size_t i = 0; items && i < shape->count && cdl_spend(job->library, 4); i++) {
    items[i] = element_of(job, at, i);
  }
  return items ? cxf_nest(job->library, items, shape, at->member->field->declaration->place) : NULL;
}

// Whether the draft is the class in which the slot is to stand.
static bool belongs_in(const cxf_draft *draft, const slot *at) {
  bool is_own = at->instance == draft->instance;
  if (!at->is_literal) {
    return at->binding.expression &&
           (is_bound_from_above(at) ? at->binding.scope == draft->instance : is_own);
  }
  if (is_own) {
    return at->binding.expression || !at->attribute;
  }
  // Between composite blocks the value is repeated, so that a reader sees what was handed down.
  return at->instance->parent == draft->instance && is_bound_from_above(at) &&
         (cdl_instance_is_leaf(at->instance) || !at->attribute);
}

// Nothing that was worked out from a value would follow a change to it, so it is final. But a value
// that stands twice is final only in the outer place.
static bool is_final_in(const cxf_draft *draft, const slot *at) {
  const cxf_job *job = draft->job;
  bool is_own = at->instance == draft->instance;
  if (is_own && at->instance != job->netlist->top && is_bound_from_above(at)) {
    return false;
  }
  if (at->binding.is_final || at->attribute || cdl_instance_is_leaf(at->instance)) {
    return at->binding.is_final;
  }
  bool shapes_structure =
      at->member->is_structural && (at->member->field->type == CDL_INTEGER || !job->keeps_removed);
  return job->translation->evaluates ||
         (shapes_structure && is_own && at->instance == job->netlist->top);
}

static void fill_modifier(cxf_draft *draft, cdl_instance *instance, const cdl_member *member,
                          size_t element, cdl_modifier *to) {
  cxf_job *job = draft->job;
  for (size_t i = member->field->role != CDL_ROLE_PARAMETER; i <= CXF_ATTRIBUTE_COUNT; i++) {
    slot at = slot_of(job, instance, member, i == 0 ? NULL : cxf_attributes[i - 1].name);
    const cdl_expression *said = belongs_in(draft, &at) ? expression_of(job, &at, element) : NULL;
    cdl_modifier *filled = said && at.attribute
                               ? cdl_modifier_add(job->library, to, at.attribute, said, said->place)
                               : to;
    if (said && filled) {
      filled->value = said;
      filled->is_final = is_final_in(draft, &at);
    }
  }
}

static bool is_usable(const cdl_member *member) {
  cdl_role role = member->field->role;
  return member->presence != CDL_REMOVED && member->shape && role != CDL_ROLE_NONE &&
         role != CDL_ROLE_RECORD &&
         (role != CDL_ROLE_BLOCK || member->instances || member->shape->count == 0);
}

// What the draft says about the members of an instance inside it. `written` is what the source
// says.
static void modify_instance(cxf_draft *draft, cdl_instance *instance, const cdl_modifier *written,
                            cdl_modifier *to) {
  cdl_library *library = draft->job->library;
  bool flattens = draft->flattens && !cdl_instance_is_leaf(instance);
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    bool is_block = member->field->role == CDL_ROLE_BLOCK;
    const cdl_modifier *deeper = is_block && cdl_spend(library, written->child_count)
                                     ? cdl_modifier_find(written, member->field->name)
                                     : NULL;
    size_t count = !is_usable(member) || (is_block && !deeper) ? 0
                   : flattens                                  ? member->shape->count
                                                               : 1;
    for (size_t element = 0; element < count && !library->report.is_out_of_memory; element++) {
      cdl_modifier made = {.name = flattens ? cxf_element_name(library, member, element, false)
                                            : member->field->name};
      if (is_block) {
        modify_instance(draft, &member->instances[element], deeper, &made);
      } else {
        fill_modifier(draft, instance, member, flattens ? element : WHOLE, &made);
      }
      if (made.value || made.child_count > 0) {
        CDL_APPEND(library, to->children, to->child_count, made);
      }
    }
  }
}

static void add_sizes(cdl_library *library, const cdl_shape *shape, cdl_component *to) {
  for (size_t i = 0; i < shape->rank; i++) {
    CDL_APPEND(library, to->dimensions, to->rank, cxf_number(library, shape->sizes[i], to->place));
  }
}

static cdl_binding binding_in(const cxf_draft *draft, const cdl_field *field,
                              const cdl_expression *expression) {
  return (cdl_binding){.expression = expression, .scope = draft->instance, .owner = field->owner};
}

static cdl_component start_component(cxf_draft *draft, const cdl_field *field) {
  cdl_component made = cxf_bare_component(field);
  cdl_binding condition = binding_in(draft, field, field->declaration->condition);
  if (condition.expression && !draft->job->translation->evaluates) {
    made.condition = cxf_element_expression(draft->job, &condition, NULL, 0);
  }
  return made;
}

static const cdl_expression *fallback_of(cxf_draft *draft, const cdl_member *member,
                                         size_t element) {
  cxf_job *job = draft->job;
  const cdl_expression *written =
      cdl_note_value(member->field->declaration->notes, "__cdl", "default");
  slot fallback = {draft->instance, member, "default", binding_in(draft, member->field, written),
                   job->translation->evaluates};
  fallback.binding.rank = member->field->rank;
  return written ? expression_of(job, &fallback, element) : NULL;
}

static void add_data(cxf_draft *draft, const cdl_member *member) {
  cxf_job *job = draft->job;
  const cdl_field *field = member->field;
  for (size_t i = 0;
       i < (draft->flattens ? member->shape->count : 1) && !job->library->report.is_out_of_memory;
       i++) {
    size_t element = draft->flattens ? i : WHOLE;
    cdl_component made = start_component(draft, field);
    if (draft->flattens) {
      made.name = cxf_element_name(job->library, member, i, false);
    } else {
      add_sizes(job->library, member->shape, &made);
    }
    fill_modifier(draft, draft->instance, member, element, &made.modifier);
    made.is_final = made.modifier.is_final && made.variability == CDL_PARAMETER;
    made.modifier.is_final = false;
    cxf_add_component(draft, field, made, NULL, fallback_of(draft, member, element));
  }
}

// One modifier for an array, from those of its elements. Yields false if their forms differ.
static bool stack(cdl_library *library, const cdl_modifier *const *each, const cdl_shape *shape,
                  cdl_modifier *to) {
  const cdl_expression **values = CDL_NEW(library, const cdl_expression *, shape->count);
  const cdl_modifier **children = CDL_NEW(library, const cdl_modifier *, shape->count);
  const cdl_modifier *first = each[0];
  for (size_t i = 0; i < shape->count; i++) {
    if (!values || !children || !each[i]->value != !first->value ||
        each[i]->child_count != first->child_count ||
        (first->name && strcmp(each[i]->name, first->name) != 0)) {
      return false;
    }
    values[i] = each[i]->value;
  }
  *to = (cdl_modifier){.name = first->name, .is_final = first->is_final};
  to->value = first->value ? cxf_nest(library, values, shape, first->value->place) : NULL;
  for (size_t n = 0; n < first->child_count; n++) {
    for (size_t i = 0; i < shape->count; i++) {
      children[i] = &each[i]->children[n];
    }
    cdl_modifier *child = CDL_PUSH(library, to->children, to->child_count);
    if (!child || !stack(library, children, shape, child)) {
      return false;
    }
  }
  return true;
}

static void add_blocks(cxf_draft *draft, const cdl_member *member) {
  cxf_job *job = draft->job;
  cdl_library *library = job->library;
  const cdl_field *field = member->field;
  size_t count = member->shape->count;
  const cdl_class **classes = CDL_NEW(library, const cdl_class *, count);
  const cdl_modifier **each = CDL_NEW(library, const cdl_modifier *, count);
  cdl_modifier *modifiers = CDL_NEW(library, cdl_modifier, count);
  if (!classes || !each || !modifiers || count == 0) {
    return;
  }
  bool is_literal = job->translation->evaluates;
  cdl_modifier written =
      is_literal ? (cdl_modifier){0} : cxf_merge_modifiers(job, draft->source, field);
  bool is_one_array = !draft->flattens;
  for (size_t i = 0; i < count; i++) {
    cdl_instance *instance = &member->instances[i];
    const char *elementary = instance->layout->definition->elementary;
    classes[i] =
        elementary ? cdl_library_elementary(library, elementary) : cxf_specialise(job, instance);
    modify_instance(draft, instance, &written, &modifiers[i]);
    each[i] = &modifiers[i];
    is_one_array &= classes[i] == classes[0];
    if (library->report.is_out_of_memory) {
      return;
    }
  }
  cdl_component made = start_component(draft, field);
  if (is_one_array && stack(library, each, member->shape, &made.modifier)) {
    add_sizes(library, member->shape, &made);
    cxf_add_component(draft, field, made, classes[0], NULL);
    return;
  }
  draft->is_split[member - draft->instance->members] = true;
  for (size_t i = 0; i < count; i++) {
    made.name = cxf_element_name(library, member, i, !draft->flattens);
    made.modifier = modifiers[i];
    cxf_add_component(draft, field, made, classes[i], NULL);
  }
}

// "If there already exists an instance with the same name as a flattened array reference, then the
// translation process shall raise an error."
static void refuse_clashes(const cxf_draft *draft, const cdl_member *member, name_index *taken) {
  cdl_library *library = draft->job->library;
  const cdl_layout *source = draft->source;
  for (size_t i = 0;
       member->shape->rank > 0 && i < member->shape->count && !cdl_report_is_full(&library->report);
       i++) {
    const char *name = cxf_element_name(library, member, i, false);
    size_t other = name_index_get(&source->index, name);
    other = other == NAME_NOT_FOUND ? name_index_get(taken, name) : other;
    if (other != NAME_NOT_FOUND) {
      bool is_element = strcmp(source->fields[other].name, name) != 0;
      cdl_report_add(&library->report, CDL_BROKEN, "cxf.flatten.clash",
                     member->field->declaration->place,
                     "flattening would turn '%s' into '%s', which is already the name of %s'%s'",
                     cxf_element_name(library, member, i, true), name,
                     is_element ? "an element of " : "the instance ", source->fields[other].name);
    }
    cdl_index(library, taken, name, (size_t)(member - draft->instance->members));
  }
}

static bool is_settled(cxf_draft *draft, const cdl_member *member) {
  cxf_job *job = draft->job;
  const cdl_field *field = member->field;
  slot at = {draft->instance, member, "condition",
             binding_in(draft, field, field->declaration->condition), true};
  if (member->presence == CDL_UNDECIDED && job->translation->evaluates) {
    report_unbound(job, &at);
    return false;
  }
  if (!member->shape && field->rank > 0) {
    at.attribute = "size";
    cdl_place place = field->declaration->place;
    at.binding.expression =
        field->dimensions[0]->form == CDL_COLON
            ? cxf_reference(job->library, field->name, place)
            : cdl_expression_new(job->library, CDL_ARRAY, place, field->dimensions, field->rank);
    report_unbound(job, &at);
  }
  return is_usable(member);
}

const cdl_class *cxf_specialise(cxf_job *job, cdl_instance *instance) {
  const cdl_layout *source = instance->layout;
  const cdl_component *use =
      instance->parent ? instance->parent->members[instance->member].field->declaration : NULL;
  cxf_draft draft;
  if (!cxf_start_draft(job, source, instance, use, &draft)) {
    return NULL;
  }
  draft.is_split = CDL_NEW(job->library, bool, source->field_count);
  name_index taken = {0};
  for (size_t i = 0; i < source->field_count && !job->library->report.is_out_of_memory; i++) {
    const cdl_member *member = &instance->members[i];
    if (member->presence == CDL_REMOVED || !cxf_takes_field(&draft, member->field) ||
        !is_settled(&draft, member)) {
      continue;
    }
    if (job->translation->flattens) {
      refuse_clashes(&draft, member, &taken);
    }
    if (member->field->role == CDL_ROLE_BLOCK) {
      add_blocks(&draft, member);
    } else {
      add_data(&draft, member);
    }
  }
  if (!cdl_instance_is_leaf(instance) && !cdl_report_reaches(&job->library->report, CDL_BROKEN)) {
    cxf_add_wires(&draft);
  }
  return cxf_finish_draft(&draft);
}
