// It mirrors the evaluator of src/cdl operation by operation, and leaves to it whatever depends on
// no parameter that can be set.
#include "export/formulas.h"

#include "cdl/evaluate.h"

#include <stdio.h>

enum { LONGEST_TERM = 200 };

#define NO_FORMULA ((formula){0})

// Where an expression stands.
typedef struct site {
  translator *job;
  context in;
} site;

static formula translate(const site *at, const cdl_expression *node);

static bool is_known(const formula *made) {
  return made->terms.type != CDL_UNKNOWN;
}

// A scalar stands for any element.
static const char *term(const formula *of, size_t element) {
  return of->terms.items[of->terms.shape.rank > 0 ? element : 0].string;
}

bool term_is_literal(const char *term) {
  return !term[strspn(term, "0123456789.e+-")] || strcmp(term, "true") == 0 ||
         strcmp(term, "false") == 0;
}

// The caller fills `*items`, unless that is NULL.
static formula formula_new(translator *self, cdl_shape shape, bool is_real, cdl_scalar **items) {
  *items = EXPORT_NEW(self->owner, cdl_scalar, shape.count);
  return *items ? (formula){{CDL_STRING, NULL, shape, *items}, is_real} : NO_FORMULA;
}

// A long term gets a name, so that no chain of bindings doubles its text at each link.
static const char *shortened(translator *self, const char *code) {
  if (strlen(code) <= LONGEST_TERM) {
    return code;
  }
  size_t number = ++self->temporary_count;
  buffer_printf(self->out, "  const double t%zu = %s;\n  (void)t%zu;\n", number, code, number);
  return text_of(self->owner, "t%zu", number);
}

static formula formula_of_value(translator *self, cdl_value known) {
  if (known.type == CDL_UNKNOWN || known.type == CDL_STRING) {
    return NO_FORMULA;
  }
  cdl_scalar *items;
  formula made = formula_new(self, known.shape, known.type == CDL_REAL, &items);
  for (size_t i = 0; items && i < known.shape.count; i++) {
    items[i].string = known.type == CDL_BOOLEAN ? c_scalar(self->owner, known.type, known.items[i])
                                                : c_double(self->owner, cdl_number(&known, i));
  }
  return made;
}

// Operations

typedef enum result_rule {
  LIKE_OPERANDS,  // Real if one of them is.
  MAY_BE_ZERO,    // The same, but an Integer result could be a negative zero.
  GIVES_REAL,
  GIVES_INTEGER,
  GIVES_BOOLEAN,
} result_rule;

typedef struct operation {
  const char *name;    // Of a function.
  const char *format;  // With one or two operands.
  result_rule rule;
  const char *start;  // Of a reduction. Empty if that is its first element.
} operation;

static const operation operators[] = {
    [CDL_NOT] = {NULL, "(!%s)", GIVES_BOOLEAN, NULL},
    [CDL_NEGATE] = {NULL, "(0.0 - %s)", LIKE_OPERANDS, NULL},
    [CDL_OR] = {NULL, "(%s || %s)", GIVES_BOOLEAN, NULL},
    [CDL_AND] = {NULL, "(%s && %s)", GIVES_BOOLEAN, NULL},
    [CDL_LESS] = {NULL, "(%s < %s)", GIVES_BOOLEAN, NULL},
    [CDL_LESS_EQUAL] = {NULL, "(%s <= %s)", GIVES_BOOLEAN, NULL},
    [CDL_GREATER] = {NULL, "(%s > %s)", GIVES_BOOLEAN, NULL},
    [CDL_GREATER_EQUAL] = {NULL, "(%s >= %s)", GIVES_BOOLEAN, NULL},
    [CDL_EQUAL] = {NULL, "(%s == %s)", GIVES_BOOLEAN, NULL},
    [CDL_UNEQUAL] = {NULL, "(%s != %s)", GIVES_BOOLEAN, NULL},
    [CDL_ADD] = {NULL, "(%s + %s)", LIKE_OPERANDS, NULL},
    [CDL_SUBTRACT] = {NULL, "(%s - %s)", LIKE_OPERANDS, NULL},
    [CDL_ADD_EACH] = {NULL, "(%s + %s)", LIKE_OPERANDS, NULL},
    [CDL_SUBTRACT_EACH] = {NULL, "(%s - %s)", LIKE_OPERANDS, NULL},
    [CDL_MULTIPLY] = {NULL, "(%s * %s)", MAY_BE_ZERO, NULL},
    [CDL_DIVIDE] = {NULL, "(%s / %s)", GIVES_REAL, NULL},
    [CDL_MULTIPLY_EACH] = {NULL, "(%s * %s)", MAY_BE_ZERO, NULL},
    [CDL_DIVIDE_EACH] = {NULL, "(%s / %s)", GIVES_REAL, NULL},
    [CDL_POWER] = {NULL, "power(%s, %s)", GIVES_REAL, NULL},
    [CDL_POWER_EACH] = {NULL, "power(%s, %s)", GIVES_REAL, NULL},
};

#define FROM_LIBM(name)                                                                            \
  { #name, #name "(opaque(%s))", GIVES_REAL, NULL }

static const operation functions[] = {
    {"abs", "fabs(%s)", LIKE_OPERANDS, NULL},
    {"ceil", "ceil(%s)", GIVES_REAL, NULL},
    {"div", "div_of(%s, %s)", MAY_BE_ZERO, NULL},
    {"floor", "floor(%s)", GIVES_REAL, NULL},
    {"integer", "whole(floor(%s))", GIVES_INTEGER, NULL},
    {"max", "fmax(%s, %s)", LIKE_OPERANDS, ""},
    {"min", "fmin(%s, %s)", LIKE_OPERANDS, ""},
    {"mod", "mod_of(%s, %s)", MAY_BE_ZERO, NULL},
    {"product", "(%s * %s)", MAY_BE_ZERO, "1.0"},
    {"rem", "rem_of(%s, %s)", MAY_BE_ZERO, NULL},
    {"sign", "sign_of(%s)", GIVES_INTEGER, NULL},
    {"sqrt", "sqrt(%s)", GIVES_REAL, NULL},
    {"sum", "(%s + %s)", LIKE_OPERANDS, "0.0"},
    {"Integer", "%s", GIVES_INTEGER, NULL},
    {"atan2", "atan2(opaque(%s), %s)", GIVES_REAL, NULL},
    {"from_deg", "from_deg(%s)", GIVES_REAL, NULL},
    {"from_degC", "from_degC(%s)", GIVES_REAL, NULL},
    {"from_degF", "from_degF(%s)", GIVES_REAL, NULL},
    {"andTrue", "(%s && %s)", GIVES_BOOLEAN, "true"},
    {"anyTrue", "(%s || %s)", GIVES_BOOLEAN, "false"},
    {"countTrue", "(%s + %s)", GIVES_INTEGER, "0.0"},
    // clang-format off
    FROM_LIBM(acos), FROM_LIBM(asin), FROM_LIBM(atan), FROM_LIBM(cos), FROM_LIBM(cosh),
    FROM_LIBM(exp), FROM_LIBM(log), FROM_LIBM(log10), FROM_LIBM(sin), FROM_LIBM(sinh),
    FROM_LIBM(tan), FROM_LIBM(tanh),
    // clang-format on
};

static bool gives_real(const operation *kind, const formula *a, const formula *b) {
  return kind->rule == GIVES_REAL || (kind->rule <= MAY_BE_ZERO && (a->is_real || b->is_real));
}

static const char *apply(translator *self, const operation *kind, bool is_real, const char *a,
                         const char *b) {
  if (++self->term_count > MOST_TERMS) {
    self->owner->has_too_many_terms = true;
    return a;
  }
  const char *code = text_of(self->owner, kind->format, a, b);
  bool is_whole = kind->rule == MAY_BE_ZERO && !is_real;
  return shortened(self, is_whole ? text_of(self->owner, "whole(%s)", code) : code);
}

static formula apply_to_each(translator *self, const operation *kind, const formula *a,
                             const formula *b) {
  if (a->terms.shape.rank > 0 && b->terms.shape.rank > 0 &&
      !cdl_shapes_are_equal(&a->terms.shape, &b->terms.shape)) {
    return NO_FORMULA;
  }
  cdl_shape shape = a->terms.shape.rank > 0 ? a->terms.shape : b->terms.shape;
  cdl_scalar *items;
  formula made = formula_new(self, shape, gives_real(kind, a, b), &items);
  for (size_t i = 0; items && i < shape.count; i++) {
    items[i].string = apply(self, kind, made.is_real, term(a, i), term(b, i));
  }
  return made;
}

static formula reduce(translator *self, const operation *kind, const formula *array) {
  size_t first = !*kind->start;
  cdl_scalar *item;
  formula made = formula_new(self, SCALAR_SHAPE, gives_real(kind, array, array), &item);
  if (!item || array->terms.shape.count < first) {
    return NO_FORMULA;
  }
  item->string = first ? term(array, 0) : kind->start;
  for (size_t i = first; i < array->terms.shape.count; i++) {
    item->string = apply(self, kind, made.is_real, item->string, term(array, i));
  }
  return made;
}

// A vector on the left counts as a row, and one on the right as a column.
static formula multiply_arrays(translator *self, const formula *a, const formula *b) {
  const cdl_shape *left = &a->terms.shape;
  const cdl_shape *right = &b->terms.shape;
  uint32_t inner = right->sizes[0];
  uint32_t rows = left->rank == 2 ? left->sizes[0] : 1;
  uint32_t columns = right->rank == 2 ? right->sizes[1] : 1;
  if (left->rank > 2 || right->rank > 2 || left->sizes[left->rank - 1] != inner ||
      (double)rows * columns * (inner + 1) > MOST_TERMS) {
    return NO_FORMULA;
  }
  cdl_shape shape = {.count = rows * columns};
  if (left->rank == 2) {
    shape.sizes[shape.rank++] = rows;
  }
  if (right->rank == 2) {
    shape.sizes[shape.rank++] = columns;
  }
  cdl_scalar *items;
  formula made = formula_new(self, shape, a->is_real || b->is_real, &items);
  for (size_t i = 0; items && i < shape.count; i++) {
    items[i].string = "0.0";
    for (size_t k = 0; k < inner; k++) {
      const char *product =
          apply(self, &operators[CDL_MULTIPLY], true, term(a, i / columns * inner + k),
                term(b, k * columns + i % columns));
      items[i].string = apply(self, &operators[CDL_ADD], true, items[i].string, product);
    }
  }
  return made;
}

static formula translate_operation(const site *at, const cdl_expression *node) {
  formula a = translate(at, node->operands[0]);
  formula b = node->count > 1 ? translate(at, node->operands[1]) : a;
  if (!is_known(&a) || !is_known(&b)) {
    return NO_FORMULA;
  }
  return node->form == CDL_MULTIPLY && a.terms.shape.rank > 0 && b.terms.shape.rank > 0
             ? multiply_arrays(at->job, &a, &b)
             : apply_to_each(at->job, &operators[node->form], &a, &b);
}

static formula translate_if(const site *at, const cdl_expression *node, size_t first) {
  formula condition = translate(at, node->operands[first]);
  if (first + 1 == node->count || !is_known(&condition)) {
    return condition;
  }
  const char *test = condition.terms.shape.rank == 0 ? term(&condition, 0) : "";
  if (strcmp(test, "false") == 0) {
    return translate_if(at, node, first + 2);
  }
  formula yes = translate(at, node->operands[first + 1]);
  if (strcmp(test, "true") == 0) {
    return yes;
  }
  formula no = translate_if(at, node, first + 2);
  if (!*test || !is_known(&yes) || !is_known(&no) || yes.terms.shape.rank != no.terms.shape.rank) {
    return NO_FORMULA;
  }
  operation choice = {.format = text_of(at->job->owner, "(%s ? %%s : %%s)", test)};
  return apply_to_each(at->job, &choice, &yes, &no);
}

// Arrays

typedef struct collection {
  translator *job;
  cdl_value *parts;
  size_t count;
  bool is_real;
  bool has_gap;
} collection;

static bool collect(collection *self, formula part) {
  self->is_real |= part.is_real;
  self->has_gap |= !is_known(&part);
  EXPORT_APPEND(self->job->owner, self->parts, self->count, part.terms);
  self->has_gap |= self->job->owner->is_out_of_memory;
  return !self->has_gap;
}

static formula stack(const site *at, const cdl_expression *node, const collection *all,
                     cdl_shape outer) {
  return all->has_gap ? NO_FORMULA
                      : (formula){array_stack(&at->in, node, all->parts, &outer), all->is_real};
}

static formula stack_vector(const site *at, const cdl_expression *node, const collection *all) {
  uint32_t count = (uint32_t)all->count;
  return stack(at, node, all, (cdl_shape){1, count, {count}});
}

static formula join(const site *at, const cdl_expression *node, const collection *all,
                    uint32_t dimension) {
  if (all->has_gap || all->count == 0 || dimension >= all->parts->shape.rank) {
    return NO_FORMULA;
  }
  return (formula){array_join(&at->in, node, all->parts, all->count, dimension), all->is_real};
}

typedef struct comprehension {
  collection elements;
  const cdl_expression *node;
  size_t open;  // How many of its iterators are not yet bound.
} comprehension;

static formula comprehend(const site *at, const cdl_expression *node, size_t open);

static bool collect_turn(const context *in, void *state) {
  comprehension *making = state;
  const site inner = {making->elements.job, *in};
  return collect(&making->elements, comprehend(&inner, making->node, making->open));
}

static bool depends(const site *at, const cdl_expression *node) {
  return expression_depends(at->job->owner, at->in.scope, node);
}

// The last iterator is the first dimension. What one runs over is fixed.
static formula comprehend(const site *at, const cdl_expression *node, size_t open) {
  if (open == 0) {
    return translate(at, node->operands[0]);
  }
  if (depends(at, node->operands[open])) {
    fix_expression(at->job->owner, at->in.scope, node->operands[open]);
  }
  comprehension making = {{.job = at->job}, node, open - 1};
  return evaluate_loop(&at->in, node->operands[open], collect_turn, &making)
             ? stack_vector(at, node, &making.elements)
             : NO_FORMULA;
}

// An array, a matrix or one of its rows. In the last two, a vector counts as a column.
static formula translate_list(const site *at, const cdl_expression *node) {
  if (node->count == 1 && node->operands[0]->form == CDL_FOR) {
    return translate(at, node->operands[0]);
  }
  collection all = {.job = at->job};
  for (size_t i = 0; i < node->count; i++) {
    formula part = translate(at, node->operands[i]);
    for (cdl_shape *shape = &part.terms.shape; node->form != CDL_ARRAY && shape->rank < 2;) {
      shape->sizes[shape->rank++] = 1;
    }
    collect(&all, part);
  }
  return node->form == CDL_ARRAY ? stack_vector(at, node, &all)
                                 : join(at, node, &all, node->form == CDL_ROW);
}

// Subscripts are fixed, like sizes.
static void fix_operands(const site *at, const cdl_expression *node, size_t first) {
  for (size_t i = first; i < node->count; i++) {
    if (depends(at, node->operands[i])) {
      fix_expression(at->job->owner, at->in.scope, node->operands[i]);
    }
  }
}

static formula subscript(const site *at, const cdl_expression *node, size_t first, formula array) {
  fix_operands(at, node, first);
  array.terms = array_subscript(&at->in, node, first, "", &array.terms);
  return array;
}

static formula translate_fill(const site *at, const cdl_expression *node) {
  formula filler = translate(at, node->operands[0]);
  fix_operands(at, node, 1);
  cdl_shape shape = SCALAR_SHAPE;
  for (size_t i = 1; i < node->count; i++) {
    uint32_t size = 0;
    if (!evaluate_size(&at->in, node->operands[i], &size) ||
        !shape_extend(&at->in, node, &shape, size)) {
      return NO_FORMULA;
    }
  }
  collection all = {.job = at->job};
  for (size_t i = 0; i < shape.count && collect(&all, filler);) {
    i++;
  }
  return stack(at, node, &all, shape);
}

static formula translate_cat(const site *at, const cdl_expression *node) {
  uint32_t dimension = 0;
  if (depends(at, node->operands[0]) || !evaluate_size(&at->in, node->operands[0], &dimension)) {
    return NO_FORMULA;
  }
  collection all = {.job = at->job};
  for (size_t i = 1; i < node->count; i++) {
    collect(&all, translate(at, node->operands[i]));
  }
  return join(at, node, &all, dimension - 1);
}

static formula transpose(translator *self, const formula *matrix) {
  const cdl_shape *from = &matrix->terms.shape;
  cdl_shape shape = {2, from->count, {from->sizes[1], from->sizes[0]}};
  cdl_scalar *items;
  formula made = formula_new(self, shape, matrix->is_real, &items);
  for (size_t i = 0; items && i < shape.count; i++) {
    items[i].string = term(matrix, i % from->sizes[0] * from->sizes[1] + i / from->sizes[0]);
  }
  return made;
}

static formula translate_call(const site *at, const cdl_expression *node) {
  const char *name = cdl_last_name(node->text);
  if (node->count > 1 && (strcmp(name, "fill") == 0 || strcmp(name, "cat") == 0)) {
    return *name == 'f' ? translate_fill(at, node) : translate_cat(at, node);
  }
  formula a = node->count <= 2 ? translate(at, node->operands[0]) : NO_FORMULA;
  formula b = node->count == 2 ? translate(at, node->operands[1]) : a;
  if (!is_known(&a) || !is_known(&b)) {
    return NO_FORMULA;
  }
  for (const operation *kind = functions; kind < functions + COUNT_OF(functions); kind++) {
    if (strcmp(kind->name, name) == 0) {
      return kind->start && node->count == 1 ? reduce(at->job, kind, &a)
                                             : apply_to_each(at->job, kind, &a, &b);
    }
  }
  bool is_transposed = strcmp(name, "transpose") == 0 && a.terms.shape.rank == 2;
  return is_transposed ? transpose(at->job, &a) : NO_FORMULA;
}

// References

// Follows a.b.c from its part `first`.
static formula translate_reference(const site *at, const cdl_expression *node,
                                   const cdl_instance *instance, size_t first) {
  const cdl_expression *part = node->operands[first];
  const cdl_member *member = node->integer ? NULL : cdl_instance_member(instance, part->text);
  for (const iterator *bound = at->in.iterators; bound && node->count == 1; bound = bound->outer) {
    member = strcmp(bound->name, part->text) == 0 ? NULL : member;
  }
  if (!member || !is_present(member)) {
    for (size_t i = 0; i < node->count; i++) {
      fix_operands(at, node->operands[i], 0);
    }
    return formula_of_value(at->job, evaluate(&at->in, node));
  }
  if (first + 1 == node->count) {
    return subscript(at, part, 0, translate_member(at->job, instance, member));
  }
  slice chosen;
  fix_operands(at, part, 0);
  if (member->field->role < CDL_ROLE_BLOCK || !member->instances ||
      !slice_find(&at->in, part, 0, "", member->shape, &chosen)) {
    return NO_FORMULA;
  }
  collection all = {.job = at->job};
  for (size_t i = 0; i < chosen.shape.count; i++) {
    const cdl_instance *inner = &member->instances[slice_index(&chosen, i)];
    collect(&all, translate_reference(at, node, inner, first + 1));
  }
  return stack(at, node, &all, chosen.shape);
}

static formula translate_by_form(const site *at, const cdl_expression *node) {
  if (node->form == CDL_FOR) {
    return comprehend(at, node, node->count - 1);
  }
  if (!depends(at, node)) {
    return formula_of_value(at->job, evaluate(&at->in, node));
  }
  switch (node->form) {
  case CDL_REFERENCE:
    return translate_reference(at, node, at->in.scope, 0);
  case CDL_CALL:
    return translate_call(at, node);
  case CDL_ARRAY:
  case CDL_MATRIX:
  case CDL_ROW:
    return translate_list(at, node);
  case CDL_INDEX:
    return subscript(at, node, 1, translate(at, node->operands[0]));
  case CDL_IF:
    return translate_if(at, node, 0);
  default:
    return node->form >= CDL_NOT && node->form <= CDL_POWER_EACH ? translate_operation(at, node)
                                                                 : NO_FORMULA;
  }
}

static formula translate(const site *at, const cdl_expression *node) {
  if (!enter_expression(at->job->owner)) {
    return NO_FORMULA;
  }
  formula made = translate_by_form(at, node);
  at->job->owner->depth--;
  return made;
}

// Parameters

// What has been translated, by the addresses of two things. It is unknown while it is under way.
static formula *find_done(translator *self, const void *a, const void *b, bool *is_new) {
  exporter *owner = self->owner;
  char key[48];
  snprintf(key, sizeof key, "%p %p", a, b);
  size_t index = name_index_get(&self->done, key);
  *is_new = index == NAME_NOT_FOUND;
  if (!*is_new) {
    return self->formulas[index];
  }
  formula *added = EXPORT_NEW(owner, formula, 1);
  EXPORT_APPEND(owner, self->formulas, self->formula_count, added);
  owner->is_out_of_memory |= !name_index_put(&self->done, &owner->memory, text_of(owner, "%s", key),
                                             self->formula_count - 1);
  return added;
}

// An array of blocks shares one value, of which each takes its own element.
static formula take_element(formula whole, const cdl_binding *binding) {
  cdl_shape *shape = &whole.terms.shape;
  size_t spare = shape->rank > binding->rank ? shape->rank - binding->rank : 0;
  size_t count = binding->subscript_count;
  for (size_t i = spare < count ? count - spare : 0; i < count; i++) {
    if (shape->sizes[0] != binding->sizes[i] || shape->sizes[0] == 0) {
      return NO_FORMULA;
    }
    shape->count /= shape->sizes[0];
    whole.terms.items += (size_t)shape->count * binding->subscripts[i];
    memmove(shape->sizes, shape->sizes + 1, --shape->rank * sizeof *shape->sizes);
  }
  return whole;
}

formula translate_binding(translator *self, const cdl_instance *instance,
                          const cdl_member *member) {
  exporter *owner = self->owner;
  cdl_binding binding = cdl_binding_of(owner->netlist, instance, member, NULL);
  bool is_new = false;
  formula *whole =
      owner->is_out_of_memory ? NULL : find_done(self, binding.expression, binding.scope, &is_new);
  if (whole && is_new) {
    site at = {self, {.netlist = owner->netlist, .scope = binding.scope, .owner = binding.owner}};
    *whole = translate(&at, binding.expression);
  }
  formula made = whole && is_known(whole) ? take_element(*whole, &binding) : NO_FORMULA;
  if (!is_known(&made) || !cdl_shapes_are_equal(&made.terms.shape, member->shape)) {
    fix_expression(owner, binding.scope, binding.expression);
    return formula_of_value(self, cdl_member_value(member));
  }
  made.is_real = member->field->type == CDL_REAL;
  return made;
}

static formula formula_of_setting(translator *self, const cdl_member *member) {
  exporter *owner = self->owner;
  const variable *given = owner->variables.items;
  while (given->part.member != member) {
    given++;
  }
  if (given->follows) {
    write_follower(self, given);
  }
  cdl_type type = member->field->type;
  cdl_scalar *items;
  formula made = formula_new(self, *member->shape, type == CDL_REAL, &items);
  for (size_t i = 0; items && i < member->shape->count; i++) {
    items[i].string =
        text_of(owner, "%sp->%s%s", type == CDL_REAL || type == CDL_BOOLEAN ? "" : "(double)",
                given->field, c_subscripts(owner, member->shape, i));
  }
  return made;
}

formula translate_member(translator *self, const cdl_instance *instance, const cdl_member *member) {
  exporter *owner = self->owner;
  if (!is_parameter(member) || owner->is_out_of_memory) {
    return NO_FORMULA;
  }
  if (!member_depends(owner, instance, member) || member->shape->count == 0) {
    return formula_of_value(self, cdl_member_value(member));
  }
  if (!member_is_settable(owner, instance, member)) {
    return translate_binding(self, instance, member);
  }
  bool is_new;
  formula *made = find_done(self, member, NULL, &is_new);
  if (made && is_new) {
    *made = formula_of_setting(self, member);
  }
  return made ? *made : NO_FORMULA;
}
