// The rules of Modelica's grammar that the files of the parser share.
#ifndef COSTEP_CDL_PARSER_H
#define COSTEP_CDL_PARSER_H

#include "cdl/scanner.h"

// An expression is NULL only after a failure.
const cdl_expression *parse_expression(scanner *in);
const cdl_expression *parse_reference(scanner *in);
const cdl_expression *parse_iterator(scanner *in);
void parse_dimensions(scanner *in, const cdl_expression ***dimensions, size_t *rank);
const char *parse_dotted_name(scanner *in);

void parse_modification(scanner *in, cdl_modifier *modifier);
const char *parse_description(scanner *in);
void parse_comment(scanner *in, const char **description, cdl_note **notes);

// Adds a class, or one or more components, to `owner`.
void parse_element(scanner *in, cdl_class *owner, bool is_protected, bool is_in_modifier);

// Reads equations or statements up to the next section.
void parse_equations(scanner *in, cdl_class *owner);

// Takes the semicolon after an item. After a failure, reports it and moves on to the next item.
void parse_item_end(scanner *in);

void parse_mark_foreign(cdl_class *owner, const char *what, cdl_place place);

// A file's classes are the `classes` of the result, whose name is that after `within`, or NULL if
// there is no such clause. `text` must last. Syntax errors are reported, and set `is_damaged`.
cdl_class parse_file(cdl_library *library, const char *path, costep_bytes text);

// Fills a class from its `unread` text. The classes in that are left unread in turn, which needs
// each to have its `end` in the column of its first word.
void parse_unread(cdl_library *library, cdl_class *definition);

// How tightly forms bind, from the loosest.
typedef enum precedence {
  BINDS_AS_IF,
  BINDS_AS_RANGE,
  BINDS_AS_OR,
  BINDS_AS_AND,
  BINDS_AS_NOT,
  BINDS_AS_RELATION,
  BINDS_AS_SUM,
  BINDS_AS_PRODUCT,
  BINDS_AS_POWER,
  BINDS_AS_PRIMARY,
} precedence;

precedence cdl_precedence(cdl_form form);

// For the forms from CDL_NOT to CDL_POWER_EACH.
const char *cdl_operator_symbol(cdl_form form);

#endif
