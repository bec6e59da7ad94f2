// The function that checks the user's parameters at a start, and gives each block its own.
#include "base/number.h"
#include "export/formulas.h"

#define INTEGER_CAST "(double)"

static void write_refusal(translator *self, const char *condition, const char *name,
                          const char *why) {
  buffer_printf(self->out, "  if (!(%s)) return fail(self, %s, \"%s\");\n", condition,
                c_string(self->owner, name), why);
}

static const char *element_name(exporter *self, const cdl_selection *part, size_t element) {
  return text_of(self, "%s%s", member_name(self, part->instance, part->member),
                 cdl_subscripts(self, part->member->shape, element));
}

// The term as a value of the parameter's type. Unless it is just a setting, it is checked first.
static const char *checked_term(translator *self, const cdl_selection *part, size_t element,
                                const char *term) {
  exporter *owner = self->owner;
  cdl_type type = part->member->field->type;
  size_t cast = strncmp(term, INTEGER_CAST, strlen(INTEGER_CAST)) == 0 ? strlen(INTEGER_CAST) : 0;
  if (term_is_literal(term)) {
    return c_scalar(owner, type, cdl_member_value(part->member).items[element]);
  }
  if (strncmp(term + cast, "p->", 3) == 0) {
    return term + cast;
  }
  owner->uses_arithmetic = true;
  if (type == CDL_BOOLEAN) {
    return text_of(owner, "%s != 0", term);
  }
  int brackets = *term == '(';
  buffer_printf(self->out, "  x = %.*s;\n", (int)strlen(term) - 2 * brackets, term + brackets);
  write_refusal(self, type == CDL_REAL ? "isfinite(x)" : "fits_integer(x)",
                element_name(owner, part, element), "its expression has no value");
  return type == CDL_REAL ? "x" : "(int32_t)x";
}

// Fills `target` from one element of a parameter at any depth.
static void write_assignment(translator *self, const char *target, const cdl_selection *part,
                             size_t element) {
  exporter *owner = self->owner;
  formula given = member_depends(owner, part->instance, part->member)
                      ? translate_member(self, part->instance, part->member)
                      : (formula){0};
  cdl_value fixed = cdl_member_value(part->member);
  const char *code = given.terms.items
                         ? checked_term(self, part, element, given.terms.items[element].string)
                         : c_scalar(owner, fixed.type, fixed.items[element]);
  buffer_printf(self->out, "  %s = %s;\n", target, code);
}

// The user's parameters

void write_follower(translator *self, const variable *follower) {
  exporter *owner = self->owner;
  const cdl_selection *part = &follower->part;
  cdl_type type = part->member->field->type;
  formula wish = translate_binding(self, part->instance, part->member);
  owner->uses_arithmetic = true;
  for (size_t i = 0; wish.terms.items && i < part->count; i++) {
    const char *field =
        text_of(owner, "%s%s", follower->field, c_subscripts(owner, follower->shape, i));
    buffer_printf(self->out, "  x = FOLLOW(p->%s, self->following.%s, %s);\n", field, field,
                  wish.terms.items[i].string);
    write_refusal(self, type == CDL_REAL ? "isfinite(x)" : "fits_integer(x)",
                  element_name(owner, part, i), "it has no finite value");
    buffer_printf(self->out, "  p->%s = %s;\n", field,
                  type == CDL_REAL      ? "x"
                  : type == CDL_BOOLEAN ? "x != 0"
                                        : "(int32_t)x");
  }
}

// The elements of a variable that one statement checks: one, or in a loop all.
typedef struct check_target {
  const variable *given;
  size_t first, count;
  const char *loop, *code, *name;
} check_target;

static void write_check(translator *self, const check_target *target, const char *condition,
                        const char *why) {
  buffer_add_string(self->out, target->loop);
  write_refusal(self, condition, target->name, why);
}

// A limit that the default breaks is left out: the logic was accepted with that.
static void write_limit(translator *self, const check_target *target, double limit, bool is_least) {
  exporter *owner = self->owner;
  cdl_value start = cdl_member_value(target->given->part.member);
  bool counts = fabs(limit) < (start.type == CDL_REAL ? HUGE_VAL : INT32_MAX);
  for (size_t i = target->first; i < target->first + target->count; i++) {
    counts &= is_least ? cdl_number(&start, i) >= limit : cdl_number(&start, i) <= limit;
  }
  if (counts) {
    const char *sign = is_least ? ">=" : "<=";
    write_check(self, target,
                text_of(owner, "%s %s %s", target->code, sign, c_double(owner, limit)),
                text_of(owner, "it must be at %s %s", is_least ? "least" : "most",
                        number_text(limit).text));
  }
}

static void write_target_checks(translator *self, const check_target *target) {
  exporter *owner = self->owner;
  const variable *given = target->given;
  const named_type *type = variable_type(owner, given);
  cdl_attributes limits = variable_attributes(owner, given, target->first);
  if (given->part.member->field->type == CDL_REAL && !given->follows) {
    write_check(self, target, text_of(owner, "isfinite(%s)", target->code),
                "it has no finite value");
  }
  write_limit(self, target, type ? 1 : limits.min, true);
  write_limit(self, target, type ? (double)type->definition->literal_count : limits.max, false);
}

static bool has_equal_limits(exporter *self, const variable *array) {
  cdl_attributes first = variable_attributes(self, array, 0);
  for (size_t i = 1; i < array->part.count; i++) {
    cdl_attributes other = variable_attributes(self, array, i);
    if (other.min != first.min || other.max != first.max) {
      return false;
    }
  }
  return true;
}

// The element `i` of an array of any rank.
static const char *flat_element(exporter *self, const variable *array) {
  return text_of(self, "((const %s*)p->%s)[i]", c_type(array->part.member->field->type),
                 array->field);
}

static void write_checks(translator *self, const variable *given) {
  exporter *owner = self->owner;
  size_t count = given->part.count;
  if (given->part.member->field->type == CDL_BOOLEAN) {
    return;
  }
  if (count > MOST_ONE_BY_ONE && has_equal_limits(owner, given)) {
    const char *loop = text_of(owner, "  for (uint32_t i = 0; i < %zu; i++)\n  ", count);
    write_target_checks(
        self, &(check_target){given, 0, count, loop, flat_element(owner, given), given->name});
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const char *code =
        text_of(owner, "p->%s%s", given->field, c_subscripts(owner, given->shape, i));
    write_target_checks(
        self, &(check_target){given, i, 1, "", code, element_name(owner, &given->part, i)});
  }
}

static void write_copies(translator *self, variable_list list, variable_group group) {
  for (size_t i = 0; i < list.count; i++) {
    const variable *each = &list.items[i];
    bool counts = each->group == group && is_parameter(each->part.member);
    for (size_t j = 0; counts && j < each->part.count; j++) {
      write_assignment(self, variable_code(self->owner, each, j), &each->part,
                       each->part.first + j);
    }
  }
}

// The blocks' parameters

typedef struct block_filler {
  translator *job;
  uint32_t block;
  bool *is_done;     // For each cell.
  bool is_in_array;  // The present parameter has been written as a whole.
} block_filler;

// The user's array that the parameter is just a copy of, or NULL.
static const variable *find_original(translator *self, const cdl_selection *part) {
  const variable_list *all = &self->owner->variables;
  const cdl_scalar *terms = translate_member(self, part->instance, part->member).terms.items;
  for (const variable *each = all->items; each < all->items + all->count; each++) {
    if (each->group == GROUP_PARAMETERS && each->part.count == part->member->shape->count &&
        translate_member(self, each->part.instance, each->part.member).terms.items == terms) {
      return each;
    }
  }
  return NULL;
}

// Fills the cells of a long parameter in a loop, or returns false.
static bool write_array(translator *self, const cdl_selection *part, bool is_tuned,
                        uint32_t first) {
  exporter *owner = self->owner;
  cdl_value given = cdl_member_value(part->member);
  const variable *original = is_tuned ? find_original(self, part) : NULL;
  if (is_tuned && !original) {
    return false;
  }
  buffer_printf(self->out,
                "  for (uint32_t i = 0; i < %u; i++) {\n%s    cells[%s + i].%s = %s;\n  }\n",
                given.shape.count, original ? "" : c_table(owner, &given), cell_code(owner, first),
                given.type == CDL_REAL ? "real" : "integer",
                original ? flat_element(owner, original) : "values[i]");
  return true;
}

static bool is_zero(cell held) {
  return held.real == 0 && !signbit(held.real);
}

static void fill_parameter(void *context, const cdl_member *parameter, size_t element,
                           uint32_t cell_index) {
  block_filler *self = context;
  exporter *owner = self->job->owner;
  cdl_selection part = {.instance = owner->netlist->blocks[self->block].instance,
                        .member = parameter};
  bool is_tuned = member_depends(owner, part.instance, parameter);
  owner->is_tuned[self->block] |= is_tuned;
  self->is_done[cell_index] = true;
  if (element == 0) {
    self->is_in_array = parameter->shape->count > MOST_ONE_BY_ONE &&
                        write_array(self->job, &part, is_tuned, cell_index);
  }
  if (!self->is_in_array && (is_tuned || !is_zero(owner->cells[cell_index]))) {
    const char *target = text_of(owner, "cells[%s].%s", cell_code(owner, cell_index),
                                 parameter->field->type == CDL_REAL ? "real" : "integer");
    write_assignment(self->job, target, &part, element);
  }
}

// The defaults of removed inputs, and the sizes of tables and histories.
static void fill_the_rest(exporter *self, bool *is_done, buffer *out) {
  const cdl_netlist *netlist = self->netlist;
  const placed_signal *signals =
      self->logic.signals + netlist->signal_count - netlist->fallback_count;
  for (size_t i = 0; i < netlist->fallback_count; i++) {
    const cdl_fallback *fallback = &netlist->fallbacks[i];
    buffer_printf(out, "  cells[%s].%s = %s;\n", cell_code(self, signals[i].cell),
                  fallback->type == CDL_REAL ? "real" : "integer",
                  c_scalar(self, fallback->type, fallback->value));
    is_done[signals[i].cell] = true;
  }
  for (uint32_t i = 0; i < self->logic.cell_count; i++) {
    if (!is_done[i] && self->cells[i].integer != 0) {
      buffer_printf(out, "  cells[%s].integer = %d;\n", cell_code(self, i), self->cells[i].integer);
    }
  }
}

void write_parameters(exporter *self, buffer *out) {
  translator job = {.owner = self, .out = out};
  block_filler filler = {.job = &job, .is_done = EXPORT_NEW(self, bool, self->logic.cell_count)};
  if (!filler.is_done) {
    return;
  }
  self->uses_arithmetic = false;
  buffer_printf(out,
                "// The cells are zero before.\n"
                "static bool set_parameters(logic *self, cell *cells) {\n"
                "  %s_parameters *p = &self->parameters;\n  double x = 0;\n"
                "  (void)p, (void)x, (void)cells;\n",
                self->name);
  for (size_t i = 0; i < self->variables.count; i++) {
    const variable *each = &self->variables.items[i];
    if (each->group == GROUP_PARAMETERS) {
      (void)translate_member(&job, each->part.instance, each->part.member);
      write_checks(&job, each);
    }
  }
  buffer_add_char(out, '\n');
  for (; filler.block < self->netlist->block_count; filler.block++) {
    self->is_tuned[filler.block] = false;
    logic_visit_parameters(&self->logic, filler.block, fill_parameter, &filler);
  }
  fill_the_rest(self, filler.is_done, out);
  for (size_t i = 0; i < self->supplied_count; i++) {
    write_copies(&job, self->supplied[i].variables, GROUP_PARAMETERS);
  }
  write_copies(&job, self->variables, GROUP_RECORDED);
  buffer_add_string(out, "  return true;\n}\n\n");
}
