// Building and inspecting class trees, for reading CXF and for writing it.
//
// What allocates takes the library's memory. When that runs out the report knows, and the result is
// NULL, or for text empty.
#ifndef COSTEP_CXF_TREE_H
#define COSTEP_CXF_TREE_H

#include "cdl/layout.h"

// The suffix goes inside the quotes of a name that has them.
const char *cxf_suffixed(cdl_library *library, const char *name, const char *suffix);

// Appends "B_1_2" for "B[1,2]".
void cxf_add_flattened(buffer *out, const char *name);

// A literal of any sign. It is an Integer if the number is one.
const cdl_expression *cxf_number(cdl_library *library, double number, cdl_place place);
const cdl_expression *cxf_string(cdl_library *library, const char *text, cdl_place place);

// The reverse of cxf_number. `expression` may be NULL.
bool cxf_is_number(const cdl_expression *expression, double *number);

// One part of a reference, and a reference of one part without subscripts.
const cdl_expression *cxf_part_named(cdl_library *library, const char *name,
                                     const cdl_expression *const *subscripts, size_t count,
                                     cdl_place place);
const cdl_expression *cxf_reference(cdl_library *library, const char *name, cdl_place place);

// Arrays within arrays, from row-major items. For a scalar's shape, the one item.
const cdl_expression *cxf_nest(cdl_library *library, const cdl_expression *const *items,
                               const cdl_shape *shape, cdl_place place);

// The first `count` parts of a reference, without their subscripts.
const char *cxf_dotted_name(cdl_library *library, const cdl_expression *reference, size_t count);

// The name, if the expression is a reference that has one part and no subscripts.
const char *cxf_plain_name(const cdl_expression *expression);

// Gives what is to stand for a reference, whose subscripts have been rewritten already.
typedef const cdl_expression *cxf_rewriter(void *context, const cdl_expression *reference);

// Rewrites each reference but those to the expression's own iterators. What does not change is
// shared. `expression` may be NULL.
const cdl_expression *cxf_rewrite(cdl_library *library, const cdl_expression *expression,
                                  cxf_rewriter *rewrite, void *context);

// The same, in place, for all the expressions of a component.
void cxf_rewrite_component(cdl_library *library, cdl_component *component, cxf_rewriter *rewrite,
                           void *context);

// The child of that name, which is added if there is none. NULL if memory has run out.
cdl_modifier *cxf_modifier_for(cdl_library *library, cdl_modifier *parent, const char *name,
                               cdl_place place);

// Appends the arguments of all `__cdl` notes, but those whose names are in a list that ends in
// NULL. Each follows a comma, unless `out` is empty.
void cxf_print_vendor_notes(const cdl_note *notes, const char *const *left_out, buffer *out);

// The same for the arguments `semantic` alone.
void cxf_print_semantics(const cdl_note *notes, buffer *out);

enum { CXF_UNKNOWN_RANK = -1 };

// How many dimensions the named thing has.
typedef int cxf_ranker(void *context, const cdl_expression *reference);

// How many dimensions a value has, as far as can be told without evaluating it.
int cxf_rank_of(const cdl_expression *expression, cxf_ranker *rank_of_name, void *context);

// The component of that name in the class or one that it extends, without making its layout, so the
// class need not be finished. `*owner` becomes the class that declares it.
cdl_component *cxf_find_declaration(cdl_library *library, const cdl_class **owner,
                                    const char *name);

#endif
