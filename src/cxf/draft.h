// What the files that make a translation share.
#ifndef COSTEP_CXF_DRAFT_H
#define COSTEP_CXF_DRAFT_H

#include "cxf/translation.h"
#include "cxf/tree.h"

typedef struct cxf_qualified {
  const cdl_expression *written, *qualified;
  const cdl_instance *scope;
} cxf_qualified;

enum { CXF_MOST_RECENT = 16, CXF_DEEPEST_BLOCK = 200 };

// The translation of one netlist.
typedef struct cxf_job {
  cxf_translation *translation;
  cdl_library *library;
  cdl_netlist *netlist;
  bool keeps_removed;  // As the netlist was made.
  bool *is_driven;     // For each pin.
  size_t loops_seen;   // Classes whose connections needed an instance.
  size_t depth;        // Of the expressions that are being qualified inside each other.
  cxf_qualified recent[CXF_MOST_RECENT];  // The elements of an array ask for the same ones in turn.
  size_t recent_count;
} cxf_job;

// A class of the translation while it is being made.
typedef struct cxf_draft {
  cxf_job *job;
  const cdl_layout *source;
  cdl_instance *instance;  // NULL if there is none, as for a removed block.
  cdl_class *made;
  bool flattens;
  bool *is_split;  // For each field: its elements differ, so each is declared alone. May be NULL.
} cxf_draft;

// draft.c

bool cxf_start_draft(cxf_job *job, const cdl_layout *source, cdl_instance *instance,
                     const cdl_component *use, cxf_draft *draft);

// Whether the class of the draft has a place for the field.
bool cxf_takes_field(const cxf_draft *draft, const cdl_field *field);

// The declaration without its sizes, modifiers, condition and notes.
cdl_component cxf_bare_component(const cdl_field *field);

// `block` is the translation of a block's class. `fallback` is the value of `__cdl(default)`.
void cxf_add_component(cxf_draft *draft, const cdl_field *field, cdl_component component,
                       const cdl_class *block, const cdl_expression *fallback);

// Yields the class, or an equal one that was there before. NULL if memory has run out.
const cdl_class *cxf_finish_draft(cxf_draft *draft);

// The translation of an enumeration, or of a package that is as yet empty.
const cdl_class *cxf_add_holder(cxf_job *job, const cdl_class *source);

// Whether a value comes from outside the logic: from a setting, or from the model around it.
bool cxf_is_imposed(const cxf_job *job, const cdl_binding *binding);

// The FMU of an extension block, or NULL for any other. `use` may be NULL.
const char *cxf_fmu_path(cdl_library *library, const cdl_class *definition,
                         const cdl_component *use);

// resolve.c: classes as they were written.

// Gives constants and literals their full names, and adds their classes to the translation. Names
// of `members`, which may be NULL, stay. Others are looked up from `owner`.
const cdl_expression *cxf_qualify(cxf_job *job, const cdl_expression *expression,
                                  const cdl_class *owner, const cdl_layout *members);

// All that the class says about a field, as one qualified modifier.
cdl_modifier cxf_merge_modifiers(cxf_job *job, const cdl_layout *members, const cdl_field *field);

const cdl_class *cxf_resolve_top(cxf_job *job, bool has_imposed_values);

// impose.c

// Writes into the top class each value that cxf_is_imposed.
void cxf_impose_values(cxf_draft *top);

// specialise.c: a class for each instance.

const cdl_class *cxf_specialise(cxf_job *job, cdl_instance *instance);

// wires.c

// Adds a connection for each pair of elements that this one joins.
void cxf_add_pairs(cxf_draft *draft, const cdl_class *owner, const cdl_connection *connection);

// The same for all the connections of the instance.
void cxf_add_wires(cxf_draft *draft);

// elements.c

// A value as an expression, whose enumeration joins the translation. NULL if the value is unknown.
const cdl_expression *cxf_literal(cxf_job *job, cdl_value value, cdl_place place);

// "A_1_2", or with `keeps_brackets` "A[1,2]". For a scalar, its name.
const char *cxf_element_name(cdl_library *library, const cdl_member *member, size_t element,
                             bool keeps_brackets);

// One element of a value. A scalar is each of its own elements.
cdl_value cxf_element_of(cdl_value value, size_t element);

// An expression for one element of what is bound to a member, in the names of the flattened class.
// With a NULL `shape`, for all of it.
const cdl_expression *cxf_element_expression(cxf_job *job, const cdl_binding *binding,
                                             const cdl_shape *shape, size_t element);

// How many dimensions the bound value has. Negative if that cannot be told.
int cxf_rank_of_binding(cxf_job *job, const cdl_binding *binding);

#endif
