// A table of signals over time, read row by row: CSV as people save it, a Modelica table, or a
// reference result of the Buildings library. The content tells which.
#ifndef COSTEP_SIGNAL_TABLE_H
#define COSTEP_SIGNAL_TABLE_H

#include "base/arena.h"
#include "signal/csv.h"
#include "signal/value.h"

typedef enum table_format { TABLE_CSV, TABLE_MODELICA, TABLE_BUILDINGS } table_format;

// A zeroed table is closed.
typedef struct table {
  const char *path;
  table_format format;
  const char **names;  // Of every column, the time's included.
  size_t column_count;
  size_t time_column;
  double time_s;  // Of the current row.

  size_t rows_read;
  const char *part;   // What follows a '#' after the file's name, or NULL.
  void *state;        // The format's own.
  csv_reader reader;  // Its cells and line are those of the current row, in every format.
  arena memory;
} table;

// The table must be closed even if this fails. The path "-" is standard input.
costep_status table_open(table *source, const char *path, costep_error *err);

// Moves to the next row. Returns COSTEP_END after the last. Time must not run backwards.
costep_status table_next(table *source, costep_error *err);

// The length of a cell of the current row. 0 means that it is empty.
size_t table_cell_length(const table *source, size_t column);

// It lasts until the next row.
const char *table_cell_text(const table *source, size_t column);

// Whether a cell says that there is no number: it is empty, NaN, or a word such as "N/A".
bool table_cell_is_gap(const table *source, size_t column);
bool table_cell_is_nan(const table *source, size_t column);

// Reads a cell of the current row, as values_parse does. The error names line and column.
costep_status table_parse_cell(table *source, size_t column, const value_shape *shape,
                               value *values, uint8_t *storage, costep_error *err);

void table_close(table *source);

#endif
