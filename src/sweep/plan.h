// A plan: a table whose rows expand to runs. Reading it collects faults, and goes on.
#ifndef COSTEP_SWEEP_PLAN_H
#define COSTEP_SWEEP_PLAN_H

#include <costep/sweep.h>

#include "base/names.h"
#include "signal/numeral.h"
#include "sweep/columns.h"

enum {
  MOST_RUNS = 100000,
  MOST_ITEMS = 4000,  // In one row.
  LONGEST_CELL = 256 << 10,
  LONGEST_TEMPLATE = 1024,  // A name or a reference, which is filled in for each run.
  LARGEST_PLAN = 256 << 20,
};

typedef struct plan_column {
  const char *heading;
  plan_key key;
  const char *subject;
} plan_column;

typedef struct planned_run {
  sweep_run run;
  size_t line;
  const char **cells;  // One for each column, as a plan of this run alone would have it.
  bool needs_check;    // It is sound so far, and has something that no run before it has.
} planned_run;

typedef struct plan_fault {
  size_t line;
  const char *message;
  size_t last_line;
  size_t other_rows;  // Those with the same fault.
} plan_fault;

// A zeroed plan is empty. Running out of memory is sticky: see plan_verdict.
typedef struct plan {
  const char *path;
  const char *base;  // The absolute path of its folder.
  numeral_style numerals;
  plan_column *columns;
  size_t column_count;
  entry *common;  // What the caller adds to every run.
  size_t common_count;

  planned_run *runs;
  size_t run_count;
  name_index run_names;
  size_t row_count;

  plan_fault *faults;
  size_t fault_count;
  name_index fault_messages;
  size_t complaints;  // Every fault, also those that repeat.
  size_t filled_in;   // The work on templates, which counts like memory.
  bool lacks_memory;
  arena memory;
} plan;

// plan.c

// Fails only if the file is no plan at all. `path` must last as long as the plan.
costep_status plan_read(plan *self, const char *path, const costep_sweep_options *options,
                        costep_error *err);

// Writes the plan with one row for each run.
void plan_print(const plan *self, buffer *out);

// faults.c

// Text that lasts as long as the plan. It is empty if memory ran out.
#define plan_printf(self, ...) plan_keep(self, arena_printf(&(self)->memory, __VA_ARGS__))
const char *plan_keep(plan *self, const char *text);

// Whether to go on expanding it. If not, plan_read fails.
bool plan_has_room(const plan *self);

#define PLAN_APPEND(self, items, count, ...)                                                       \
  ((self)->lacks_memory |= !ARENA_APPEND(&(self)->memory, items, count, __VA_ARGS__))

PRINTF_LIKE(3) void plan_complain(plan *self, size_t line, const char *format, ...);

// Fails if there are faults, after telling them to the observer in the order of their rows.
costep_status plan_verdict(plan *self, const costep_observer *observer, costep_error *err);

// cell.c

typedef struct axis_value {
  const char *text;   // Empty leaves the default.
  const char *label;  // Stands for it in the name of a run.
  bool is_implied;    // It lies inside a range, so it is as good as the first two and the last.
} axis_value;

// One item of a cell, and all that it may be. The runs of a row are the product of its axes.
typedef struct axis {
  size_t column;
  const char *subject;
  const char *prefix;  // What stands before a value in the cell: "PORT=", a backslash or nothing.
  axis_value *values;
  size_t count;
  bool varies;  // It is a list, a range or a pattern, even if that gives one value.
} axis;

typedef struct plan_row {
  size_t line;
  axis *axes;
  size_t axis_count;
} plan_row;

void row_add_cell(plan *self, plan_row *row, size_t column, const char *text);

// paths.c

// The path as seen from the working directory.
const char *plan_locate(plan *self, const char *path);

// Adds the files that a pattern matches, or else the path itself.
void axis_add_paths(plan *self, size_t line, axis *to, const char *text);

void axis_label_paths(plan *self, axis *paths);

// Complains unless the path is of something that the key can take.
void plan_check_path(plan *self, size_t line, plan_key key, const char *path);

// grid.c

void plan_add_runs(plan *self, const plan_row *row);

// fingerprint.c

void plan_take_fingerprints(plan *self);

#endif
