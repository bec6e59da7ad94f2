// A table of signals over time, read row by row from CSV as people save it.
#ifndef COSTEP_SIGNAL_TABLE_H
#define COSTEP_SIGNAL_TABLE_H

#include "base/arena.h"
#include "signal/csv.h"
#include "signal/value.h"

// A zeroed table is closed.
typedef struct table {
  const char *path;
  const char **names;  // Of every column, the time's included.
  size_t column_count;
  size_t time_column;
  double time_s;  // Of the current row.

  size_t rows_read;
  bool is_row_waiting;  // Finding the header reads one row too far.
  csv_reader reader;
  arena memory;
} table;

costep_status table_open(table *source, const char *path, costep_error *err);

// Moves to the next row. Returns COSTEP_END after the last. Time must not run backwards.
costep_status table_next(table *source, costep_error *err);

// The length of a cell of the current row. 0 means that it is empty.
size_t table_cell_length(const table *source, size_t column);

// Reads a cell of the current row, as values_parse does. The error names line and column.
costep_status table_parse_cell(table *source, size_t column, const value_shape *shape,
                               value *values, uint8_t *storage, costep_error *err);

void table_close(table *source);

#endif
