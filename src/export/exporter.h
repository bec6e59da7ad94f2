// What the files that write an export share.
//
// They build text in the exporter's memory. Running out of it is sticky: a string comes out empty,
// `is_out_of_memory` is set, and that is looked at before anything is written.
#ifndef COSTEP_EXPORT_EXPORTER_H
#define COSTEP_EXPORT_EXPORTER_H

#include <costep/export.h>

#include "logic/compiled.h"

// Where in the generated struct a variable is.
typedef enum variable_group {
  GROUP_PARAMETERS,
  GROUP_INPUTS,
  GROUP_OUTPUTS,
  GROUP_RECORDED,
  GROUP_FIXED,  // Parameters that were used up by the export, and have no place.
} variable_group;

// A connector or a parameter that the user of the export sees, or one recorded element of one.
typedef struct variable {
  variable_group group;
  cdl_selection part;
  const char *name;        // As in CDL. That of a recorded element has its subscripts.
  const char *field;       // In C.
  const char *path;        // From the struct: "inputs.TZon".
  const cdl_shape *shape;  // Of the field.
  block_slot inner;        // A signal inside the block whose output `part` is.
  bool follows;            // A parameter whose default depends on others that can be set.
} variable;

typedef struct variable_list {
  variable *items;
  size_t count;
} variable_list;

// An ExtensionBlock, which the user supplies as a function.
typedef struct supplied_block {
  uint32_t block;
  const char *field;
  variable_list variables;
} supplied_block;

typedef struct named_type {
  const cdl_class *definition;
  const char *name;
  const char **literals;  // In C.
} named_type;

typedef struct export_file {
  const char *path;
  const char *text;
} export_file;

typedef struct exporter {
  costep_export_options options;
  const char *name;  // An identifier, which starts all public ones.
  cdl_netlist *netlist;
  compiled_logic logic;
  cell *cells;  // With the parameters' defaults.

  bool *is_settable;       // For each member of the top.
  name_index dependences;  // What dependence.c has found out.
  bool has_fixed_more;
  int depth;  // Of the expressions that are being followed, through all their bindings.
  bool is_too_deep, has_too_many_terms;  // Both are sticky.

  variable_list variables;
  supplied_block *supplied;
  size_t supplied_count;
  named_type *types;
  size_t type_count;

  const char **cell_names;  // NULL for a cell that is told by its distance from an earlier one.
  bool *is_tuned;           // For each block: a parameter of it depends on one that can be set.
  bool uses_arithmetic;

  export_file *files;
  size_t file_count;
  arena memory;
  bool is_out_of_memory;
} exporter;

static inline bool is_parameter(const cdl_member *member) {
  return member->field->role == CDL_ROLE_PARAMETER;
}

static inline bool is_present(const cdl_member *member) {
  return member->presence != CDL_REMOVED && member->shape;
}

// c_text.c

PRINTF_LIKE(2) const char *text_of(exporter *self, const char *format, ...);

// Moves what was written into the exporter's memory, and frees the buffer.
const char *keep_text(exporter *self, buffer *written);

// Zeroed, or NULL.
void *export_alloc(exporter *self, size_t count, size_t size);
#define EXPORT_NEW(self, type, count) ((type *)export_alloc(self, count, sizeof(type)))
#define EXPORT_APPEND(self, items, count, ...)                                                     \
  ((self)->is_out_of_memory |= !ARENA_APPEND(&(self)->memory, items, count, __VA_ARGS__))

// An identifier like `wanted` that is no keyword or macro, and that `taken` did not have and now
// has.
const char *c_identifier(exporter *self, name_index *taken, const char *wanted);

// Any text as one line that cannot end or continue a comment.
const char *c_comment(exporter *self, const char *text);

// A string literal, or "NULL".
const char *c_string(exporter *self, const char *text);

// A literal of the type double that has the very bits.
const char *c_double(exporter *self, double number);

// A literal of the type that c_type gives.
const char *c_scalar(exporter *self, cdl_type type, cdl_scalar scalar);
const char *c_type(cdl_type type);

// Longer arrays are handled in loops.
enum { MOST_ONE_BY_ONE = 4 };

// The lines that define a flat array called `values`.
const char *c_table(exporter *self, const cdl_value *array);

// "[1][0]" for an element, counting from 0.
const char *c_subscripts(exporter *self, const cdl_shape *shape, size_t element);

// "[2,1]" for an element, counting from 1.
const char *cdl_subscripts(exporter *self, const cdl_shape *shape, size_t element);

// "con.gai[2]", or the class's name for the top.
const char *instance_name(exporter *self, const cdl_instance *instance);

// "con.gai[2].k"
const char *member_name(exporter *self, const cdl_instance *instance, const cdl_member *member);

// dependence.c

enum { MOST_BINDING_DEPTH = 2000, MOST_TERMS = 1000000 };

// Goes a level deeper, unless a limit has been met. Afterwards the caller lowers `depth` again.
static inline bool enter_expression(exporter *self) {
  self->is_too_deep |= self->depth == MOST_BINDING_DEPTH;
  bool may_enter = !self->is_too_deep && !self->has_too_many_terms;
  self->depth += may_enter;
  return may_enter;
}

// Finds the top's parameters that may be set, as far as the structure of the logic tells.
void choose_settable(exporter *self);

// Whether CDL lets a user give the parameter a value.
bool is_open_parameter(exporter *self, const cdl_instance *instance, const cdl_member *member);

bool member_is_settable(const exporter *self, const cdl_instance *instance,
                        const cdl_member *member);

// Whether the value can change with a parameter that may be set.
bool member_depends(exporter *self, const cdl_instance *instance, const cdl_member *member);
bool expression_depends(exporter *self, const cdl_instance *scope, const cdl_expression *given);

// Takes away the right to set whatever the expression depends on, and sets `has_fixed_more`.
void fix_expression(exporter *self, const cdl_instance *scope, const cdl_expression *given);

// variables.c

costep_status list_variables(exporter *self, costep_error *err);

// The default of an input or a parameter.
cdl_scalar variable_default(exporter *self, const variable *given, size_t element);

// Limits that depend on a parameter that may be set are left out.
cdl_attributes variable_attributes(exporter *self, const variable *given, size_t element);

const char *variable_description(const variable *given);
placed_signal variable_signal(const exporter *self, const variable *connector, size_t element);

// NULL unless the variable is an enumeration.
const named_type *variable_type(const exporter *self, const variable *given);

// "self->inputs.u[0]"
const char *variable_code(exporter *self, const variable *given, size_t element);

// cell_names.c

void name_cells(exporter *self);
void write_cell_names(exporter *self, buffer *out);

// "at_con_y", or "at_con_y + 2".
const char *cell_code(exporter *self, uint32_t index);

// parameters.c

// Writes `set_parameters`. If that fixes more parameters, it must be written again.
void write_parameters(exporter *self, buffer *out);

// routines.c

// Writes the routines, and `run_routine`.
void write_routines(exporter *self, buffer *out);

// tables.c

// Writes the program's `code`, and the alarms.
void write_tables(exporter *self, buffer *out);
size_t count_alarms(const exporter *self);

// header.c and source.c

const char *header_text(exporter *self);
const char *source_text(exporter *self, const char *parameters);
double default_tolerance(const exporter *self);

// shipped.c

// Starts every file of an export, and tells it from the user's own.
#define EXPORT_MARK "// Written by costep export"

// The text of one of the project's files, such as "kit/fmi2.c".
const char *shipped_text(const char *path);

// Whether any of those files has an identifier that starts with `start`.
bool shipped_uses(const char *start);

// Whether one of them defines the macro.
bool shipped_defines(const char *name);

// The name of the header with the block's function.
const char *shipped_header_of(block_action action);

// Adds the text to the export's files, after the mark.
void add_file(exporter *self, const char *path, const char *text);

// Adds blocks/NAME, and all that it includes, unless it is there.
void add_block_file(exporter *self, const char *name);

// folder.c

// These two write into a folder that is ours alone.
costep_status write_file(exporter *self, const char *folder, export_file file, costep_error *err);
costep_status write_files(exporter *self, const char *folder, costep_error *err);

// Puts the files into the user's folder.
costep_status deliver_folder(exporter *self, const char *folder, costep_error *err);

// fmu.c

costep_status deliver_fmu(exporter *self, const char *path, costep_error *err);

#endif
