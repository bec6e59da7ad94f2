// What one identifier of an expression means.
#ifndef COSTEP_CDL_LOOKUP_H
#define COSTEP_CDL_LOOKUP_H

#include "cdl/library.h"

// A class, or a component of one.
typedef struct cdl_meaning {
  const cdl_class *definition;
  const char *component;  // If set, `definition` is the class that has it.
} cdl_meaning;

// One identifier, from inside `scope` outwards, and as a member of `owner`.
cdl_meaning cdl_lookup_outwards(cdl_library *library, const cdl_class *scope, const char *name);
cdl_meaning cdl_lookup_inside(cdl_library *library, const cdl_class *owner, const char *name);

#endif
