// Modelica's expressions, as trees. They hold no brackets: printing adds those that are needed.
#ifndef COSTEP_CDL_EXPRESSION_H
#define COSTEP_CDL_EXPRESSION_H

#include "cdl/budget.h"
#include "cdl/report.h"

typedef union cdl_scalar {
  double real;
  int64_t integer;  // Also Booleans, and enumerations from 1. A parameter's fits in 32 bits.
  const char *string;
} cdl_scalar;

typedef enum cdl_form {
  CDL_INTEGER_LITERAL,  // `integer`, never negative.
  CDL_REAL_LITERAL,     // `real`, finite and never negative.
  CDL_BOOLEAN_LITERAL,  // `integer`.
  CDL_STRING_LITERAL,   // `text`, without quotes and escapes.
  CDL_REFERENCE,        // a[1].b: each operand is a CDL_PART. `integer` is 1 after a leading dot.
  CDL_PART,             // `text` is an identifier, and the operands are its subscripts.
  CDL_COLON,            // The subscript or the dimension `:`.
  CDL_END,              // The subscript `end`.
  CDL_CALL,             // `text` is the function's dotted name, and the operands its arguments.
  CDL_NAMED,            // The argument `text` = operand.
  CDL_FOR,              // A body and CDL_ITERATORs. It is the one operand of an array or a call.
  CDL_ITERATOR,         // `text` in operand. The operand may be missing.
  CDL_ARRAY,            // {a, b}
  CDL_MATRIX,           // [a, b; c, d]: each operand is a CDL_ROW.
  CDL_ROW,
  CDL_INDEX,  // (a)[i, j]: the array, and then the subscripts.
  CDL_IF,     // Condition and result, any number of times, and then the result for `else`.
  CDL_RANGE,  // first:last or first:step:last
  CDL_NOT,    // These two have one operand, and the rest have two.
  CDL_NEGATE,
  CDL_OR,
  CDL_AND,
  CDL_LESS,
  CDL_LESS_EQUAL,
  CDL_GREATER,
  CDL_GREATER_EQUAL,
  CDL_EQUAL,
  CDL_UNEQUAL,
  CDL_ADD,
  CDL_SUBTRACT,
  CDL_ADD_EACH,  // .+
  CDL_SUBTRACT_EACH,
  CDL_MULTIPLY,
  CDL_DIVIDE,
  CDL_MULTIPLY_EACH,
  CDL_DIVIDE_EACH,
  CDL_POWER,
  CDL_POWER_EACH,
  CDL_TUPLE,  // (a, b), which is Modelica but has no value in CDL.
} cdl_form;

typedef struct cdl_expression {
  cdl_form form;
  uint32_t height;  // Of the tree. The parser caps it, so that a walk may recurse.
  cdl_place place;
  union {
    const char *text;
    int64_t integer;
    double real;
    cdl_scalar scalar;
  };
  const struct cdl_expression **operands;
  size_t count;
} cdl_expression;

// A node in the library's memory, with a copy of the list of operands. If one of those is NULL, so
// is the result, so that calls can be nested and checked once.
cdl_expression *cdl_expression_new(cdl_library *library, cdl_form form, cdl_place place,
                                   const cdl_expression *const *operands, size_t count);

// A reference without subscripts, from a name such as "Types.SimpleController.PI".
cdl_expression *cdl_reference_new(cdl_library *library, const char *dotted_name, cdl_place place);

// Reads all of `text` as one expression. If it is none, the result is NULL and `why`, which may be
// NULL, says what is wrong. Nothing is reported, so this also serves to try a text.
const cdl_expression *cdl_expression_parse(cdl_library *library, const char *text, cdl_place place,
                                           costep_error *why);

enum { CDL_LONGEST_TEXT = 64 << 20 };

// Whether it is worth printing more. Past the limit the buffer fails, as if memory had run out.
static inline bool cdl_text_has_room(buffer *out) {
  out->failed |= out->size > CDL_LONGEST_TEXT;
  return !out->failed;
}

// What this prints parses back to an equal tree.
void cdl_expression_print(const cdl_expression *expression, buffer *out);

// Appends a string literal, with its quotes.
void cdl_print_string(const char *text, buffer *out);

enum { CDL_LONGEST_NAME = 255 };

// Whether the text can stand as a name in CDL: a plain identifier that is no keyword, or one in
// single quotes. Names in a class tree must be such. The quotes are part of the name.
bool cdl_is_identifier(const char *text);

// The first and the last identifier of a dotted name. One in quotes may hold dots.
size_t cdl_first_name_length(const char *dotted_name);
const char *cdl_last_name(const char *dotted_name);

#endif
