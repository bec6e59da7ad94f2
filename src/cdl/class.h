// The class tree: what a CDL file or a CXF document declares, with names not yet looked up.
//
// It is plain data in a library's memory. To build a class, take one from cdl_class_new, fill it
// with CDL_APPEND, and hand it to cdl_library_add. Zero is every default.
#ifndef COSTEP_CDL_CLASS_H
#define COSTEP_CDL_CLASS_H

#include "cdl/expression.h"

typedef struct cdl_class cdl_class;
typedef struct cdl_component cdl_component;

// `name(children) = value`. A dotted name is nested: `a.b = 1` is `a(b = 1)`, so two children may
// have one name. The modifier of a declaration has no name, and its value is the binding.
typedef struct cdl_modifier {
  const char *name;
  cdl_place place;
  bool is_each, is_final;
  bool is_break;                // Modelica's `break`, which CDL forbids.
  bool is_copy;                 // It stands for `record = other`, which may repeat what is final.
  const cdl_expression *value;  // May be NULL.
  const char *description;      // May be NULL, like every description.
  struct cdl_modifier *children;
  size_t child_count;
  const cdl_component *redeclared;  // `redeclare Class name(...)`, which has its own modifier.
  const cdl_class *redeclared_class;
} cdl_modifier;

// One argument of an annotation, such as `Placement(...)`, `Line(...)` or `Documentation(...)`.
// Most are never needed, so they stay text until cdl_note_parse.
typedef struct cdl_note {
  const char *name;
  costep_bytes text;  // As written, from the name on. No zero byte follows it.
  cdl_place place;
  const cdl_modifier *parsed;  // Set for `__cdl` and `experiment`.
  struct cdl_note *next;
} cdl_note;

// An `extends` clause, a `constrainedby` clause, or the right side of `type T = Real(...)`.
typedef struct cdl_base {
  const char *name;
  cdl_place place;
  cdl_modifier modifier;
  bool is_protected;
  cdl_note *notes;  // Of a constraint. They are also the last notes of its declaration.
} cdl_base;

typedef enum cdl_variability { CDL_VARIABLE, CDL_PARAMETER, CDL_CONSTANT } cdl_variability;
typedef enum cdl_causality { CDL_ACAUSAL, CDL_INPUT, CDL_OUTPUT } cdl_causality;

// A parameter, a constant, a connector or an instance of a block. Which of the last two it is
// depends on its class: a connector is a component of class "CDL.Interfaces.RealInput" or the like.
// Attributes such as `unit` and `min` are children of the modifier.
struct cdl_component {
  const char *name;
  const char *class_name;  // As written. After a leading dot it is looked up from the top.
  cdl_place place;         // Of the name.
  cdl_place class_place;
  cdl_variability variability;
  cdl_causality causality;  // The prefix `input` or `output`, which CDL does not use.
  bool is_final, is_protected, is_replaceable, is_redeclared, is_inner, is_outer;
  const cdl_expression **dimensions;
  size_t rank;
  cdl_modifier modifier;
  const cdl_expression *condition;  // May be NULL.
  const cdl_base *constraint;       // May be NULL.
  const char *description;
  cdl_note *notes;
  const cdl_note *semantics;  // If it is redeclared, the notes whose `semantic` holds.
  const char *fmu_path;       // From CXF's hasFmuPath, or NULL.
};

typedef struct cdl_connection {
  const cdl_expression *ends[2];  // References. Their order means nothing.
  cdl_place place;
  const char *description;
  cdl_note *notes;
  // Outside the chapter, `connect` may stand in `for` and `if`. These are the CDL_ITERATORs and the
  // conditions around it, from the outermost in.
  const cdl_expression **controls;
  size_t control_count;
} cdl_connection;

typedef struct cdl_literal {
  const char *name;
  const char *description;
} cdl_literal;

typedef struct cdl_import {
  const char *alias;  // NULL for `import name.*`.
  const char *name;
  cdl_place place;
} cdl_import;

typedef enum cdl_kind {
  CDL_BLOCK,
  CDL_MODEL,  // Also `class`.
  CDL_PACKAGE,
  CDL_TYPE,
  CDL_ENUMERATION,
  CDL_CONNECTOR,
  CDL_RECORD,
  CDL_FUNCTION,
} cdl_kind;

struct cdl_class {
  const char *name;
  const char *full_name;  // Set by the library. Built-in ones are "Buildings.Controls.OBC.CDL...".
  cdl_class *parent;      // Likewise. The parent of a top-level class has an empty name.
  cdl_kind kind;
  cdl_place place;
  const char *description;
  cdl_note *notes;
  bool is_partial, is_encapsulated, is_replaceable, is_protected;

  cdl_base *bases;
  size_t base_count;
  cdl_component *components;
  size_t component_count;
  cdl_connection *connections;
  size_t connection_count;
  cdl_literal *literals;  // Of an enumeration. The first has the value 1.
  size_t literal_count;
  cdl_import *imports;
  size_t import_count;
  cdl_class **classes;  // Those declared in this one's text.
  size_t class_count;

  // `connector C = input Real[3](...)` is short, and has one base.
  bool is_short;
  cdl_causality causality;
  const cdl_expression **dimensions;
  size_t rank;

  // The first thing in the class that is Modelica but not CDL, such as "an algorithm section".
  const char *foreign;
  cdl_place foreign_place;
  cdl_place assertion_place;  // Of the first `assert` among its equations. Line 0 if there is none.
  const cdl_expression **assertions;  // The calls of `assert` that stand in no `for` or `if`.
  size_t assertion_count;
  bool is_damaged;    // Its text has a syntax error, which was reported.
  bool is_unordered;  // An enumeration from CXF that does not tell the order of its literals.

  bool is_built_in;
  costep_bytes unread;     // Its text, until a look-up first leads to it. Only if it is built in.
  const char *elementary;  // For an elementary block, its name of today inside CDL: "Reals.Add".
  bool is_extension;       // Only its public parameters and connectors count.
  const char *fmu_path;    // From CXF's hasFmuPath, or NULL.

  name_index members;  // For cdl_class_member.
  size_t members_indexed;
  struct cdl_contents *contents;  // What the library has looked up in it.
  struct cdl_layout *layout;      // See layout.h.
};

cdl_class *cdl_class_new(cdl_library *library, cdl_kind kind, cdl_place place);

// Which of its own components has the name, or for an enumeration which literal. NAME_NOT_FOUND if
// none has. The class may still grow, but what it has must keep its name and place.
size_t cdl_class_member(cdl_library *library, const cdl_class *definition, const char *name);

// Appends the child `name = value`, and yields it. The name is not copied. `value` may be NULL.
cdl_modifier *cdl_modifier_add(cdl_library *library, cdl_modifier *parent, const char *name,
                               const cdl_expression *value, cdl_place place);

// The first child of that name, or NULL. `parent` may be NULL.
const cdl_modifier *cdl_modifier_find(const cdl_modifier *parent, const char *name);

// Appends the arguments of an annotation, such as "__cdl(default=0), Placement(...)". If the text
// is no such thing, it adds and reports nothing, and yields false.
bool cdl_notes_add(cdl_library *library, cdl_note **notes, const char *text, cdl_place place);

const cdl_note *cdl_note_find(const cdl_note *notes, const char *name);

// The note as a tree, or NULL if it is garbled. Nothing is reported.
const cdl_modifier *cdl_note_parse(cdl_library *library, const cdl_note *note);

// The argument `key` of a note such as `__cdl(key(...))`, or NULL.
const cdl_modifier *cdl_note_argument(const cdl_note *notes, const char *name, const char *key);

// The value of `key` in `__cdl(key = value)` or `experiment(key = value)`, or NULL.
const cdl_expression *cdl_note_value(const cdl_note *notes, const char *name, const char *key);

// Whether the notes say `__cdl(key = true)`, as for "export" and "isControls".
bool cdl_notes_say(const cdl_note *notes, const char *key);

// Whether they say `__cdl(extensionBlock = true)`, in any of its spellings.
bool cdl_notes_mark_extension(const cdl_note *notes);

// Whether the declaration makes an extension block of an instance, whatever its class is.
bool cdl_marks_extension(const cdl_component *declaration);

// The keyword that declares such a class.
const char *cdl_kind_name(cdl_kind kind);

// Appends the class as CDL, with the classes in `classes`. With `as_file`, `within` comes first.
void cdl_class_print(const cdl_class *definition, bool as_file, buffer *out);

#endif
