#include "cdl/expression.h"

#include "cdl/parser.h"

static const struct {
  const char *symbol;
  precedence binds;
} operators[] = {
    [CDL_NOT] = {"not", BINDS_AS_NOT},
    [CDL_NEGATE] = {"-", BINDS_AS_SUM},
    [CDL_OR] = {"or", BINDS_AS_OR},
    [CDL_AND] = {"and", BINDS_AS_AND},
    [CDL_LESS] = {"<", BINDS_AS_RELATION},
    [CDL_LESS_EQUAL] = {"<=", BINDS_AS_RELATION},
    [CDL_GREATER] = {">", BINDS_AS_RELATION},
    [CDL_GREATER_EQUAL] = {">=", BINDS_AS_RELATION},
    [CDL_EQUAL] = {"==", BINDS_AS_RELATION},
    [CDL_UNEQUAL] = {"<>", BINDS_AS_RELATION},
    [CDL_ADD] = {"+", BINDS_AS_SUM},
    [CDL_SUBTRACT] = {"-", BINDS_AS_SUM},
    [CDL_ADD_EACH] = {".+", BINDS_AS_SUM},
    [CDL_SUBTRACT_EACH] = {".-", BINDS_AS_SUM},
    [CDL_MULTIPLY] = {"*", BINDS_AS_PRODUCT},
    [CDL_DIVIDE] = {"/", BINDS_AS_PRODUCT},
    [CDL_MULTIPLY_EACH] = {".*", BINDS_AS_PRODUCT},
    [CDL_DIVIDE_EACH] = {"./", BINDS_AS_PRODUCT},
    [CDL_POWER] = {"^", BINDS_AS_POWER},
    [CDL_POWER_EACH] = {".^", BINDS_AS_POWER},
};

precedence cdl_precedence(cdl_form form) {
  if (form >= CDL_NOT && form <= CDL_POWER_EACH) {
    return operators[form].binds;
  }
  return form == CDL_IF ? BINDS_AS_IF : form == CDL_RANGE ? BINDS_AS_RANGE : BINDS_AS_PRIMARY;
}

const char *cdl_operator_symbol(cdl_form form) {
  return operators[form].symbol;
}

cdl_expression *cdl_expression_new(cdl_library *library, cdl_form form, cdl_place place,
                                   const cdl_expression *const *operands, size_t count) {
  cdl_expression *node =
      cdl_alloc_in(library, &library->memory, 1, sizeof *node + count * sizeof(void *));
  if (!node) {
    return NULL;
  }
  *node = (cdl_expression){.form = form, .height = 1, .place = place, .count = count};
  node->operands = (const cdl_expression **)(node + 1);
  for (size_t i = 0; i < count; i++) {
    if (!operands[i]) {
      return NULL;
    }
    node->operands[i] = operands[i];
    node->height = operands[i]->height < node->height ? node->height : operands[i]->height + 1;
  }
  return node;
}

cdl_expression *cdl_reference_new(cdl_library *library, const char *dotted_name, cdl_place place) {
  const cdl_expression **parts = NULL;
  size_t count = 0;
  bool is_global = *dotted_name == '.';
  for (const char *rest = dotted_name + is_global;; rest++) {
    size_t length = cdl_first_name_length(rest);
    cdl_expression *part = cdl_expression_new(library, CDL_PART, place, NULL, 0);
    if (!part || !CDL_APPEND_IN(library, &library->memory, parts, count, part)) {
      return NULL;
    }
    part->text = cdl_keep(library, rest, length);
    rest += length;
    if (!*rest) {
      break;
    }
  }
  cdl_expression *reference = cdl_expression_new(library, CDL_REFERENCE, place, parts, count);
  if (reference) {
    reference->integer = is_global;
  }
  return reference;
}
