// Expressions for a class whose arrays are flattened. CXF, 8.6.
#include "cxf/draft.h"

enum { MOST_SUBSCRIPTS = 2 * CDL_MOST_DIMENSIONS };

const cdl_expression *cxf_literal(cxf_job *job, cdl_value value, cdl_place place) {
  if (value.type == CDL_ENUMERATED) {
    cxf_add_holder(job, value.enumeration);
  }
  return cdl_value_expression(job->library, &value, place);
}

cdl_value cxf_element_of(cdl_value value, size_t element) {
  if (value.type != CDL_UNKNOWN && value.shape.rank > 0) {
    value.type = element < value.shape.count ? value.type : CDL_UNKNOWN;
    value.items += value.type == CDL_UNKNOWN ? 0 : element;
    value.shape = (cdl_shape){.count = 1};
  }
  return value;
}

const char *cxf_element_name(cdl_library *library, const cdl_member *member, size_t element,
                             bool keeps_brackets) {
  if (member->shape->rank == 0 || !cdl_spend(library, 20)) {
    return member->field->name;
  }
  buffer subscripts = {0};
  buffer flat = {0};
  cdl_print_subscripts(member->shape, element, &subscripts);
  cxf_add_flattened(&flat, cdl_text_of(library, &subscripts));
  const char *name =
      keeps_brackets ? cdl_join(library, member->field->name, cdl_text_of(library, &subscripts), "")
                     : cxf_suffixed(library, member->field->name, cdl_text_of(library, &flat));
  buffer_free(&subscripts);
  buffer_free(&flat);
  return name;
}

typedef struct flattening {
  cxf_job *job;
  cdl_instance *scope;
  const cdl_class *owner;
  bool is_free;  // For is_fixed.
} flattening;

// Subscripts that are still to be applied, counted from 0.
typedef struct picks {
  const uint32_t *at;
  size_t count;
} picks;

static picks rest_of(picks from, size_t taken) {
  return (picks){from.at + taken, from.count - taken};
}

static cdl_value evaluate(const flattening *flat, const cdl_expression *expression) {
  // As an array it is worked out once, however many of its elements are asked for.
  cdl_binding binding = {
      .expression = expression, .scope = flat->scope, .owner = flat->owner, .rank = 1};
  return cdl_evaluate(flat->job->netlist, &binding);
}

// The part of an array at the first subscripts. Unknown if it has no such part.
static cdl_value part_of(cdl_value array, picks subscripts) {
  cdl_shape *shape = &array.shape;
  for (size_t i = 0; i < subscripts.count; i++) {
    if (shape->rank == 0 || subscripts.at[i] >= shape->sizes[0]) {
      return (cdl_value){0};
    }
    array.items += cdl_shape_narrow(shape, subscripts.at[i]);
  }
  return array;
}

static const cdl_member *member_of(const flattening *flat, const cdl_expression *reference) {
  const cdl_instance *scope = flat->scope;
  return scope && !reference->integer ? cdl_instance_member(scope, reference->operands[0]->text)
                                      : NULL;
}

static int rank_of_name(void *context, const cdl_expression *reference) {
  const cdl_member *member = member_of(context, reference);
  return !member                                  ? 0
         : member->shape && reference->count == 1 ? (int)member->shape->rank
                                                  : CXF_UNKNOWN_RANK;
}

static const cdl_expression *with_subscripts(cdl_library *library, const cdl_expression *array,
                                             const cdl_expression *const *subscripts,
                                             size_t count) {
  const cdl_expression *operands[1 + MOST_SUBSCRIPTS] = {array};
  if (!array || count == 0 || count > MOST_SUBSCRIPTS) {
    return array;
  }
  memcpy((void *)(operands + 1), (const void *)subscripts, count * sizeof *operands);
  return cdl_expression_new(library, CDL_INDEX, array->place, operands, 1 + count);
}

// A[2] is A_2, A is {A_1, A_2}, and A[n] is ({A_1, A_2})[n].
static const cdl_expression *flatten_reference(void *context, const cdl_expression *reference) {
  const flattening *flat = context;
  cdl_library *library = flat->job->library;
  const cdl_member *member = member_of(flat, reference);
  const cdl_expression *part = reference->operands[0];
  if (!member || (reference->count == 1 && (!member->shape || member->shape->rank == 0))) {
    return reference;
  }
  if (reference->count > 1 || member->shape->count == 0) {
    const cdl_expression *value = cxf_literal(flat->job, evaluate(flat, reference), part->place);
    return value ? value : reference;
  }
  cdl_shape shape = *member->shape;
  size_t first = 0;
  size_t taken = 0;
  for (;
       taken < part->count && shape.rank > 0 && part->operands[taken]->form == CDL_INTEGER_LITERAL;
       taken++) {
    int64_t subscript = part->operands[taken]->integer;
    if (subscript < 1 || subscript > shape.sizes[0]) {
      break;
    }
    first += cdl_shape_narrow(&shape, (size_t)subscript - 1);
  }
  const cdl_expression **items = CDL_NEW(library, const cdl_expression *, shape.count);
  for (size_t i = 0; items && i < shape.count && !library->report.is_out_of_memory; i++) {
    items[i] =
        cxf_reference(library, cxf_element_name(library, member, first + i, false), part->place);
  }
  const cdl_expression *array = items ? cxf_nest(library, items, &shape, part->place) : NULL;
  return taken == part->count
             ? array
             : with_subscripts(library, array, part->operands + taken, part->count - taken);
}

typedef struct substitution {
  const char *name;
  const cdl_expression *value;
} substitution;

static const cdl_expression *substitute(void *context, const cdl_expression *reference) {
  const substitution *iterator = context;
  const char *name = cxf_plain_name(reference);
  return name && strcmp(name, iterator->name) == 0 ? iterator->value : reference;
}

static const cdl_expression *pick(flattening *flat, const cdl_expression *from, picks subscripts);

// {body for i in range}
static const cdl_expression *pick_from_loop(flattening *flat, const cdl_expression *loop,
                                            picks subscripts) {
  const cdl_expression *iterator = loop->operands[1];
  if (loop->count != 2 || iterator->count != 1) {
    return NULL;
  }
  substitution each = {iterator->text,
                       pick(flat, iterator->operands[0], (picks){subscripts.at, 1})};
  const cdl_expression *body =
      each.value ? cxf_rewrite(flat->job->library, loop->operands[0], substitute, &each) : NULL;
  return body ? pick(flat, body, rest_of(subscripts, 1)) : NULL;
}

static const cdl_expression *pick_from_operands(flattening *flat, const cdl_expression *from,
                                                picks subscripts) {
  const cdl_expression *operands[2] = {0};
  size_t arrays = 0;
  for (size_t i = 0; i < from->count; i++) {
    int rank = cxf_rank_of(from->operands[i], rank_of_name, flat);
    if (rank != 0 && rank != (int)subscripts.count) {
      return NULL;
    }
    arrays += rank > 0;
    operands[i] = rank > 0 ? pick(flat, from->operands[i], subscripts) : from->operands[i];
  }
  bool is_product = from->form == CDL_POWER || (from->form == CDL_MULTIPLY && arrays == 2);
  return is_product ? NULL
                    : cdl_expression_new(flat->job->library, from->form, from->place, operands,
                                         from->count);
}

static bool mentions_end(const cdl_expression *expression) {
  bool mentions = expression->form == CDL_END;
  for (size_t i = 0; i < expression->count && !mentions; i++) {
    mentions = mentions_end(expression->operands[i]);
  }
  return mentions;
}

// A[:, 3] or A[2:n]. Each subscript that takes several elements gives way to one of them.
static const cdl_expression *pick_from_slice(flattening *flat, const cdl_expression *part,
                                             picks subscripts) {
  cdl_library *library = flat->job->library;
  const cdl_expression *chosen[MOST_SUBSCRIPTS];
  size_t count = 0;
  for (; count < MOST_SUBSCRIPTS && (count < part->count || subscripts.count > 0); count++) {
    const cdl_expression *given = count < part->count ? part->operands[count] : NULL;
    bool is_all = !given || given->form == CDL_COLON;
    int rank = is_all ? 1 : cxf_rank_of(given, rank_of_name, flat);
    if (rank < 0 || (size_t)rank > subscripts.count || (given && mentions_end(given))) {
      return NULL;
    }
    chosen[count] = is_all ? cxf_number(library, subscripts.at[0] + 1.0, part->place)
                           : pick(flat, given, (picks){subscripts.at, (size_t)rank});
    subscripts = rest_of(subscripts, (size_t)rank);
  }
  const cdl_expression *element = cxf_part_named(library, part->text, chosen, count, part->place);
  return cdl_expression_new(library, CDL_REFERENCE, part->place, &element, 1);
}

// NULL unless the form of the expression shows the element.
static const cdl_expression *pick_by_form(flattening *flat, const cdl_expression *from,
                                          picks subscripts) {
  const cdl_expression *const *operands = from->operands;
  if (from->form == CDL_ARRAY && from->count == 1 && operands[0]->form == CDL_FOR) {
    return pick_from_loop(flat, operands[0], subscripts);
  }
  if (from->form == CDL_REFERENCE && from->count == 1 && member_of(flat, from)) {
    return pick_from_slice(flat, operands[0], subscripts);
  }
  if (from->form == CDL_ARRAY && subscripts.at[0] < from->count) {
    return pick(flat, operands[subscripts.at[0]], rest_of(subscripts, 1));
  }
  if (from->form == CDL_CALL && strcmp(from->text, "fill") == 0 && from->count > 1 &&
      from->count - 1 <= subscripts.count) {
    return pick(flat, operands[0], rest_of(subscripts, from->count - 1));
  }
  if (from->form == CDL_MATRIX && subscripts.count == 2 && subscripts.at[0] < from->count) {
    const cdl_expression *row = operands[subscripts.at[0]];
    bool is_plain = subscripts.at[1] < row->count && operands[0]->count == row->count;
    for (size_t i = 0; is_plain && i <= subscripts.at[1]; i++) {
      is_plain = cdl_spend(flat->job->library, 2) &&
                 cxf_rank_of(row->operands[i], rank_of_name, flat) == 0 &&
                 cxf_rank_of(operands[0]->operands[i], rank_of_name, flat) == 0;
    }
    return is_plain ? row->operands[subscripts.at[1]] : NULL;
  }
  bool is_operator = from->form >= CDL_NOT && from->form <= CDL_POWER_EACH;
  return is_operator ? pick_from_operands(flat, from, subscripts) : NULL;
}

static const cdl_expression *note_free_parameter(void *context, const cdl_expression *reference) {
  flattening *flat = context;
  const cdl_member *member = member_of(flat, reference);
  flat->is_free |= member && !(member->is_structural && member->field->type == CDL_INTEGER);
  return reference;
}

// Whether it depends on nothing but constants and sizes, which flattening fixes anyway.
static bool is_fixed(const flattening *flat, const cdl_expression *expression) {
  flattening trial = *flat;
  cxf_rewrite(flat->job->library, expression, note_free_parameter, &trial);
  return !trial.is_free;
}

static const cdl_expression *pick(flattening *flat, const cdl_expression *from, picks subscripts) {
  cdl_library *library = flat->job->library;
  if (!cdl_spend(library, 4 + from->height)) {
    return NULL;
  }
  const cdl_expression *picked = subscripts.count > 0 ? pick_by_form(flat, from, subscripts) : from;
  if (picked) {
    return picked;
  }
  const cdl_expression *numbers[MOST_SUBSCRIPTS];
  for (size_t i = 0; i < subscripts.count; i++) {
    numbers[i] = cxf_number(library, subscripts.at[i] + 1.0, from->place);
  }
  picked = with_subscripts(library, from, numbers, subscripts.count);
  const cdl_expression *value =
      picked && is_fixed(flat, from)
          ? cxf_literal(flat->job, part_of(evaluate(flat, from), subscripts), from->place)
          : NULL;
  return value ? value : picked;
}

static const cdl_expression *qualify_once(cxf_job *job, const cdl_binding *binding) {
  for (const cxf_qualified *known = job->recent; known < job->recent + CXF_MOST_RECENT; known++) {
    if (known->written == binding->expression && known->scope == binding->scope) {
      return known->qualified;
    }
  }
  const cdl_layout *members = binding->scope ? binding->scope->layout : NULL;
  const cdl_expression *qualified = cxf_qualify(job, binding->expression, binding->owner, members);
  job->recent[job->recent_count++ % CXF_MOST_RECENT] =
      (cxf_qualified){binding->expression, qualified, binding->scope};
  return qualified;
}

const cdl_expression *cxf_element_expression(cxf_job *job, const cdl_binding *binding,
                                             const cdl_shape *shape, size_t element) {
  flattening flat = {job, binding->scope, binding->owner, false};
  uint32_t subscripts[MOST_SUBSCRIPTS];
  size_t count = binding->subscript_count;
  memcpy(subscripts, binding->subscripts, count * sizeof *subscripts);
  for (size_t i = shape ? shape->rank : 0; i-- > 0; element /= shape->sizes[i]) {
    subscripts[count + i] = (uint32_t)(element % shape->sizes[i]);
  }
  count += shape ? shape->rank : 0;
  const cdl_expression *qualified = qualify_once(job, binding);
  if (!qualified) {
    return NULL;
  }
  // A value with too few dimensions is for each element, as if it had said so.
  int rank =
      binding->subscript_count > 0 ? cxf_rank_of(qualified, rank_of_name, &flat) : CXF_UNKNOWN_RANK;
  size_t surplus = rank >= 0 && (size_t)rank < count ? count - (size_t)rank : 0;
  const cdl_expression *picked =
      pick(&flat, qualified, rest_of((picks){subscripts, count}, surplus));
  return cxf_rewrite(job->library, picked, flatten_reference, &flat);
}

int cxf_rank_of_binding(cxf_job *job, const cdl_binding *binding) {
  flattening flat = {job, binding->scope, binding->owner, false};
  cdl_value value = cdl_evaluate(job->netlist, binding);
  return value.type != CDL_UNKNOWN ? (int)value.shape.rank
                                   : cxf_rank_of(binding->expression, rank_of_name, &flat) -
                                         (int)binding->subscript_count;
}
