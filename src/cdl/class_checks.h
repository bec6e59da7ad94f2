// The checks of a class that hold whatever its parameters are.
#ifndef COSTEP_CDL_CLASS_CHECKS_H
#define COSTEP_CDL_CLASS_CHECKS_H

#include "cdl/layout.h"

// layout.c

// Gives the field a new declaration, which it checks against the constraining class.
void field_redeclare(cdl_library *library, cdl_field *field, const cdl_component *declaration,
                     const cdl_class *owner);

// check_class.c

// Resolves the field, and reports if it is no CDL.
void field_check(cdl_library *library, const cdl_field *field);

// The parameter or constant, or else the connector or block, that the name is nearest to.
suggestion guess_field(cdl_library *library, const cdl_layout *layout, const char *name,
                       bool wants_parameter);

// Reports that the class has no such member. `kind` is "parameter" or "connector", and names the
// rule.
void report_unknown_member(cdl_library *library, const cdl_layout *layout, const char *kind,
                           const char *name, cdl_place place);

// check_notes.c

// `inner` is the class of the instance that has the notes, or NULL.
void check_notes(cdl_library *library, const cdl_note *notes, const cdl_class *owner,
                 const cdl_class *inner);

#endif
