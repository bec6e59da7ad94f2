// The bindings of parameters as C, so that what a user sets reaches all that depends on it.
#ifndef COSTEP_EXPORT_FORMULAS_H
#define COSTEP_EXPORT_FORMULAS_H

#include "export/exporter.h"

// An array of C expressions, in which `p` points to the parameters. Booleans are C's, and all else
// is a double. It has the form of an array of strings, so that CDL's own code can slice and join
// it.
typedef struct formula {
  cdl_value terms;  // Of the type CDL_UNKNOWN if there is no translation.
  bool is_real;
} formula;

typedef struct translator {
  exporter *owner;
  buffer *out;  // The body of the function, for statements that must come first.
  name_index done;
  formula **formulas;
  size_t formula_count;
  size_t temporary_count;
  size_t term_count;
} translator;

// A parameter's value. If its binding cannot be translated, what that depends on becomes fixed.
formula translate_member(translator *self, const cdl_instance *instance, const cdl_member *member);

// The same for the binding itself, even if the parameter can be set.
formula translate_binding(translator *self, const cdl_instance *instance, const cdl_member *member);

// Whether the term is a plain number or truth value.
bool term_is_literal(const char *term);

// parameters.c: writes the statements that give a following parameter its default.
void write_follower(translator *self, const variable *follower);

#endif
