// Putting back into a class what producers of CXF leave out. The class must have no layout yet.
#ifndef COSTEP_CXF_REPAIR_H
#define COSTEP_CXF_REPAIR_H

#include "cxf/tree.h"

// repair.c

// The class name of a parameter whose type the file does not give. It reads "Real", and is told by
// its address.
extern const char cxf_unstated_type[];

// The class name for a parameter with this value, or NULL for a number, which may be meant as Real
// or as Integer. And how many dimensions that would have.
const char *cxf_type_of_value(cdl_library *library, const cdl_class *scope,
                              const cdl_expression *value);
int cxf_rank_of_value(cdl_library *library, const cdl_class *scope, const cdl_expression *value);

// Gives those parameters the type that their values or their uses show.
void cxf_infer_types(cdl_library *library, cdl_class *definition);

// Puts `each` before the modifiers of an array that have too few dimensions to do without.
void cxf_infer_each(cdl_library *library, cdl_class *definition);

// For a class that declares A_1 and A_2, turns A[1] in expressions into A_1.
void cxf_refer_to_elements(cdl_library *library, cdl_class *definition);

// A block that is defined in place may use the parameters of the classes `around` it, a list from
// the inside out that ends in NULL. In CDL its `instance` has to hand them in.
void cxf_pass_down_parameters(cdl_library *library, cdl_class *definition, cdl_component *instance,
                              const cdl_class *const *around);

// implied_blocks.c

// Makes up the class of each extension block that has none, from how the block is used.
void cxf_imply_extension_blocks(cdl_library *library, const cdl_class *definition);

// guideline36.c

// Like cdl_library_find, but first adds the class if it is a missing type of Guideline 36.
const cdl_class *cxf_supply_type(cdl_library *library, const cdl_class *scope, const char *name);

// Sorts the literals of an enumeration of Guideline 36. Yields false for any other.
bool cxf_order_known_literals(cdl_class *enumeration);

#endif
