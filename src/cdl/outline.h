// The steps by which a layout is made. A plant model or an extension block takes only the first, so
// that nothing in it is looked up, or complained of, unless it is used.
#ifndef COSTEP_CDL_OUTLINE_H
#define COSTEP_CDL_OUTLINE_H

#include "cdl/layout.h"

// Guessing what a name meant looks at this many fields, so that many faults in a large class are
// quick.
enum { MOST_SUGGESTED = 1000 };

// The layout, with fields that have only their names, declarations and modifiers.
cdl_layout *outline_of(cdl_library *library, const cdl_class *definition);

// Looks up the field's class, and reports nothing.
void field_resolve(cdl_library *library, const cdl_field *unresolved);

// Gives the field a new declaration, which it checks against the constraining class.
void field_redeclare(cdl_library *library, cdl_field *field, const cdl_component *declaration,
                     const cdl_class *owner);

// check_class.c

// Resolves the field, and reports if it is no CDL.
void field_check(cdl_library *library, const cdl_field *field);

// Resolves and checks the public parameters and connectors alone.
const cdl_layout *extension_layout_of(cdl_library *library, const cdl_class *definition);

// Reports that the class has no such member. `kind` is "parameter" or "connector", and names the
// rule.
void report_unknown_member(cdl_library *library, const cdl_layout *layout, const char *kind,
                           const char *name, cdl_place place);

// check_notes.c

// `inner` is the class of the instance that has the notes, or NULL.
void check_notes(cdl_library *library, const cdl_note *notes, const cdl_class *owner,
                 const cdl_class *inner);

#endif
