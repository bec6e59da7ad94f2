#include "cxf/tree.h"

#include <math.h>

enum { LONGEST_LINEAGE = 64 };

const char *cxf_suffixed(cdl_library *library, const char *name, const char *suffix) {
  bool is_quoted = name[0] == '\'';
  return cdl_printf(library, "%.*s%s%s", (int)strlen(name) - is_quoted, name, suffix,
                    is_quoted ? "'" : "");
}

void cxf_add_flattened(buffer *out, const char *name) {
  bool is_inside = false;
  bool is_quoted = false;
  for (; *name; name++) {
    is_quoted ^= *name == '\'';
    is_inside |= *name == '[' && !is_quoted;
    if (is_inside && (*name == '[' || *name == ',')) {
      buffer_add_char(out, '_');
    } else if (!is_inside || (*name != ']' && *name != ' ')) {
      buffer_add_char(out, *name);
    }
    is_inside &= *name != ']';
  }
}

const cdl_expression *cxf_number(cdl_library *library, double number, cdl_place place) {
  double size = fabs(number);
  bool is_integer = size <= INT32_MAX + (number < 0 ? 1.0 : 0.0) && size == floor(size) &&
                    !(size == 0 && signbit(number));
  cdl_form form = is_integer ? CDL_INTEGER_LITERAL : CDL_REAL_LITERAL;
  cdl_expression *literal = cdl_expression_new(library, form, place, NULL, 0);
  if (literal && is_integer) {
    literal->integer = (int64_t)size;
  } else if (literal) {
    literal->real = size;
  }
  const cdl_expression *operand = literal;
  return signbit(number) ? cdl_expression_new(library, CDL_NEGATE, place, &operand, 1) : literal;
}

bool cxf_is_number(const cdl_expression *expression, double *number) {
  bool is_negative = expression && expression->form == CDL_NEGATE;
  const cdl_expression *literal = is_negative ? expression->operands[0] : expression;
  if (!literal || (literal->form != CDL_INTEGER_LITERAL && literal->form != CDL_REAL_LITERAL)) {
    return false;
  }
  *number = literal->form == CDL_REAL_LITERAL ? (is_negative ? -literal->real : literal->real)
                                              : (double)(literal->integer * (is_negative ? -1 : 1));
  return true;
}

static const cdl_expression *with_text(cdl_expression *expression, const char *text) {
  if (expression) {
    expression->text = text;
  }
  return expression;
}

const cdl_expression *cxf_string(cdl_library *library, const char *text, cdl_place place) {
  return with_text(cdl_expression_new(library, CDL_STRING_LITERAL, place, NULL, 0), text);
}

const cdl_expression *cxf_part_named(cdl_library *library, const char *name,
                                     const cdl_expression *const *subscripts, size_t count,
                                     cdl_place place) {
  return with_text(cdl_expression_new(library, CDL_PART, place, subscripts, count), name);
}

const cdl_expression *cxf_reference(cdl_library *library, const char *name, cdl_place place) {
  const cdl_expression *part = cxf_part_named(library, name, NULL, 0, place);
  return cdl_expression_new(library, CDL_REFERENCE, place, &part, 1);
}

const cdl_expression *cxf_nest(cdl_library *library, const cdl_expression *const *items,
                               const cdl_shape *shape, cdl_place place) {
  size_t count = shape->count;
  for (uint32_t level = shape->rank; level-- > 0;) {
    size_t width = shape->sizes[level];
    count = width > 0 ? count / width : 1;
    const cdl_expression **rows = CDL_NEW(library, const cdl_expression *, count);
    if (!rows || width == 0) {
      return NULL;
    }
    for (size_t i = 0; i < count; i++) {
      rows[i] = cdl_expression_new(library, CDL_ARRAY, place, items + i * width, width);
    }
    items = rows;
  }
  return items[0];
}

const char *cxf_dotted_name(cdl_library *library, const cdl_expression *reference, size_t count) {
  buffer name = {0};
  for (size_t i = 0; i < count; i++) {
    buffer_add_string(&name, i > 0 || reference->integer ? "." : "");
    buffer_add_string(&name, reference->operands[i]->text);
  }
  const char *kept = cdl_keep_buffer(library, &name);
  buffer_free(&name);
  return kept;
}

const char *cxf_plain_name(const cdl_expression *expression) {
  bool is_plain = expression && expression->form == CDL_REFERENCE && expression->count == 1 &&
                  expression->operands[0]->count == 0;
  return is_plain ? expression->operands[0]->text : NULL;
}

typedef struct rewriting {
  cdl_library *library;
  cxf_rewriter *rewrite;
  void *context;
  const cdl_expression *loop;  // The CDL_FOR that we are in, or NULL.
  const struct rewriting *outer;
} rewriting;

static bool is_iterator(const rewriting *job, const char *name) {
  for (; job->loop; job = job->outer) {
    for (size_t i = 1; i < job->loop->count; i++) {
      if (strcmp(job->loop->operands[i]->text, name) == 0) {
        return true;
      }
    }
  }
  return false;
}

static const cdl_expression *rewrite_node(const rewriting *job, const cdl_expression *node) {
  rewriting inner = {job->library, job->rewrite, job->context, node, job};
  cdl_expression *copy = NULL;
  if (!cdl_spend(job->library, 2 + (job->loop ? job->loop->count : 0))) {
    return NULL;
  }
  for (size_t i = 0; i < node->count; i++) {
    const rewriting *scope = node->form == CDL_FOR && i == 0 ? &inner : job;
    const cdl_expression *operand = rewrite_node(scope, node->operands[i]);
    if (operand && operand != node->operands[i] && !copy) {
      copy = cdl_expression_new(job->library, node->form, node->place, node->operands, node->count);
    }
    if (!operand || (operand != node->operands[i] && !copy)) {
      return NULL;
    }
    if (copy) {
      copy->operands[i] = operand;
      copy->integer = node->integer;  // The widest member of the union.
      copy->height = operand->height < copy->height ? copy->height : operand->height + 1;
    }
  }
  node = copy ? copy : node;
  bool is_free = node->form == CDL_REFERENCE && !is_iterator(job, node->operands[0]->text);
  return is_free ? job->rewrite(job->context, node) : node;
}

const cdl_expression *cxf_rewrite(cdl_library *library, const cdl_expression *expression,
                                  cxf_rewriter *rewrite, void *context) {
  rewriting job = {.library = library, .rewrite = rewrite, .context = context};
  return expression ? rewrite_node(&job, expression) : NULL;
}

static void rewrite_modifier(cdl_library *library, cdl_modifier *modifier, cxf_rewriter *rewrite,
                             void *context) {
  modifier->value = cxf_rewrite(library, modifier->value, rewrite, context);
  for (size_t i = 0; i < modifier->child_count; i++) {
    rewrite_modifier(library, &modifier->children[i], rewrite, context);
  }
}

void cxf_rewrite_component(cdl_library *library, cdl_component *component, cxf_rewriter *rewrite,
                           void *context) {
  for (size_t i = 0; i < component->rank; i++) {
    const cdl_expression *size = cxf_rewrite(library, component->dimensions[i], rewrite, context);
    component->dimensions[i] = size ? size : component->dimensions[i];
  }
  component->condition = cxf_rewrite(library, component->condition, rewrite, context);
  rewrite_modifier(library, &component->modifier, rewrite, context);
}

static void print_argument(const cdl_modifier *argument, buffer *out) {
  buffer_add_string(out, argument->name);
  for (size_t i = 0; i < argument->child_count; i++) {
    buffer_add_string(out, i > 0 ? ", " : "(");
    print_argument(&argument->children[i], out);
  }
  buffer_add_string(out, argument->child_count > 0 ? ")" : "");
  if (argument->value) {
    buffer_add_char(out, '=');
    cdl_expression_print(argument->value, out);
  }
  if (argument->description) {
    buffer_add_char(out, ' ');
    cdl_print_string(argument->description, out);
  }
}

cdl_modifier *cxf_modifier_for(cdl_library *library, cdl_modifier *parent, const char *name,
                               cdl_place place) {
  const cdl_modifier *known =
      cdl_spend(library, parent->child_count) ? cdl_modifier_find(parent, name) : NULL;
  return known ? (cdl_modifier *)known : cdl_modifier_add(library, parent, name, NULL, place);
}

static void print_vendor_notes(const cdl_note *notes, const char *const *names, bool takes_named,
                               buffer *out) {
  for (const cdl_note *note = notes; note; note = note->next) {
    bool is_vendors = strcmp(note->name, "__cdl") == 0 && note->parsed;
    for (size_t i = 0; is_vendors && i < note->parsed->child_count; i++) {
      const cdl_modifier *argument = &note->parsed->children[i];
      const char *const *name = names;
      while (*name && strcmp(*name, argument->name) != 0) {
        name++;
      }
      if ((*name != NULL) == takes_named) {
        buffer_add_string(out, out->size > 0 ? ", " : "");
        print_argument(argument, out);
      }
    }
  }
}

void cxf_print_vendor_notes(const cdl_note *notes, const char *const *left_out, buffer *out) {
  print_vendor_notes(notes, left_out, false, out);
}

void cxf_print_semantics(const cdl_note *notes, buffer *out) {
  print_vendor_notes(notes, (const char *const[]){"semantic", NULL}, true, out);
}

static int add_ranks(int a, int b) {
  return a == CXF_UNKNOWN_RANK || b == CXF_UNKNOWN_RANK ? CXF_UNKNOWN_RANK : a + b;
}

static int rank_of_call(const cdl_expression *call, cxf_ranker *rank_of_name, void *context) {
  static const char *const reductions[] = {"min", "max", "sum", "product"};
  int count = (int)call->count;
  for (size_t i = 0; i < COUNT_OF(reductions); i++) {
    if (strcmp(call->text, reductions[i]) == 0) {
      return 0;
    }
  }
  if (count == 0 || strcmp(call->text, "size") == 0) {
    return count == 1;
  }
  if (strcmp(call->text, "zeros") == 0 || strcmp(call->text, "ones") == 0) {
    return count;
  }
  if (strcmp(call->text, "linspace") == 0 || strcmp(call->text, "identity") == 0) {
    return CXF_UNKNOWN_RANK;
  }
  bool is_cat = strcmp(call->text, "cat") == 0 && count > 1;
  int rank = cxf_rank_of(call->operands[is_cat], rank_of_name, context);
  return add_ranks(rank, strcmp(call->text, "fill") == 0 ? count - 1 : 0);
}

static int rank_of_reference(const cdl_expression *reference, cxf_ranker *rank_of_name,
                             void *context) {
  int rank = rank_of_name(context, reference);
  const cdl_expression *last = reference->operands[reference->count - 1];
  for (size_t i = 0; i < last->count && rank > 0; i++) {
    cdl_form form = last->operands[i]->form;
    bool is_slice = form == CDL_COLON || cxf_rank_of(last->operands[i], rank_of_name, context) > 0;
    rank -= !is_slice;
  }
  return rank;
}

int cxf_rank_of(const cdl_expression *expression, cxf_ranker *rank_of_name, void *context) {
  const cdl_expression *const *operands = expression->operands;
  switch (expression->form) {
  case CDL_REFERENCE:
    return rank_of_reference(expression, rank_of_name, context);
  case CDL_CALL:
    return rank_of_call(expression, rank_of_name, context);
  case CDL_RANGE:
    return 1;
  case CDL_MATRIX:
    return 2;
  case CDL_INDEX:
    return CXF_UNKNOWN_RANK;
  case CDL_ARRAY:
    return expression->count ? add_ranks(cxf_rank_of(operands[0], rank_of_name, context), 1) : 1;
  case CDL_FOR:
    return add_ranks(cxf_rank_of(operands[0], rank_of_name, context), (int)expression->count - 2);
  case CDL_IF:
    return cxf_rank_of(operands[1], rank_of_name, context);
  default:
    break;
  }
  int left = expression->count > 0 ? cxf_rank_of(operands[0], rank_of_name, context) : 0;
  int right = expression->count > 1 ? cxf_rank_of(operands[1], rank_of_name, context) : 0;
  if (left <= 0 || right <= 0) {
    return add_ranks(left, right);
  }
  return expression->form == CDL_MULTIPLY ? left + right - 2 : left;
}

cdl_component *cxf_find_declaration(cdl_library *library, const cdl_class **owner,
                                    const char *name) {
  const cdl_class *at = *owner;
  for (int steps = 0; at && steps < LONGEST_LINEAGE && cdl_spend(library, 8 + at->base_count);
       steps++) {
    size_t index =
        at->kind == CDL_ENUMERATION ? NAME_NOT_FOUND : cdl_class_member(library, at, name);
    if (index != NAME_NOT_FOUND) {
      *owner = at;
      return &at->components[index];
    }
    // CDL allows one base. Beside it there may be icons.
    const cdl_class *heir = at;
    at = NULL;
    for (size_t i = 0; i < heir->base_count; i++) {
      const cdl_class *base = cdl_library_find(library, heir, heir->bases[i].name);
      at = base && (!at || base->component_count > 0) ? base : at;
    }
  }
  return NULL;
}
