// A table of signals over time, read row by row: CSV as people save it, a Modelica table, a
// reference result of the Buildings library, or the signals in the MCAP of a run. The content tells
// which.
#ifndef COSTEP_SIGNAL_TABLE_H
#define COSTEP_SIGNAL_TABLE_H

#include "base/arena.h"
#include "signal/numeral.h"
#include "signal/unit.h"
#include "signal/value.h"

typedef enum table_format { TABLE_CSV, TABLE_MODELICA, TABLE_BUILDINGS, TABLE_MCAP } table_format;

typedef struct table_column {
  const char *heading;     // As it is written, with any unit.
  const char *unit;        // NULL if the table gives none.
  const known_unit *from;  // If the caller sets these two, reals are converted.
  const known_unit *to;
} table_column;

typedef struct table_date {
  bool is_set;
  bool is_utc;         // Otherwise it is what some clock showed.
  bool is_order_open;  // The table has one day only, such as 03/04/2024.
  int64_t since_1970_s;
  double fraction_s;
} table_date;

// A zeroed table is closed.
typedef struct table {
  const char *path;
  table_format format;
  const char **names;  // Of every column, the time's included. Empty for one that is no signal.
  table_column *columns;
  size_t column_count;
  size_t time_column;
  const char *prefix;  // If not NULL, a name means the same with this before it.
  table_date origin;   // If the times are dates: the one that is time 0. At first, the first row's.
  double time_s;       // Of the current row.
  bool nan_ends_gap;   // The caller may set it, before it asks for the end of any.

  size_t rows_read;
  size_t header_width;  // Of CSV, with the empty cells at its end.
  numeral_style numerals;
  double time_before_s;
  const char *request;          // The path as it was given.
  const char *hints;            // What follows a '#' after the file's name, or NULL.
  void *state;                  // The format's own.
  struct gap_scout *scouts[2];  // For short gaps, and for long ones.
  csv_reader reader;            // Its cells and line are those of the current row, in every format.
  arena memory;
} table;

// The table must be closed even if this fails. The path "-" is standard input. After the path may
// come "#NAME" for one of several Modelica tables, or "#dmy", "#mdy" and "#ZONE" for dates.
costep_status table_open(table *source, const char *path, costep_error *err);

// How much of such a path names the file.
size_t table_path_length(const char *request);

bool table_is_mcap(const char *path);

// Fails once the names and whatever else describes the table take too much memory.
costep_status table_check_size(const table *source, costep_error *err);

// Moves to the next row. Returns COSTEP_END after the last. Time must not run backwards.
costep_status table_next(table *source, costep_error *err);

// Reads the whole file once more, to find the time of its last row.
costep_status table_find_end(const table *source, double *end_s, costep_error *err);

// Makes a table with dates count from another origin, unless the two cannot be set side by side.
// `owner` says where that comes from. Rows that were read keep their distances.
costep_status table_set_origin(table *source, table_date origin, const char *owner,
                               costep_error *err);

double table_seconds_between(table_date from, table_date to);

// For an origin that the user gave.
costep_status table_parse_origin(const char *text, table_date *origin, costep_error *err);

static inline bool table_is_signal(const table *source, size_t index) {
  return index != source->time_column && source->names[index][0] != '\0';
}

// The length of a cell of the current row. 0 means that it is empty.
size_t table_cell_length(const table *source, size_t column);

// It lasts until the next row.
const char *table_cell_text(const table *source, size_t column);

// Whether a cell says that there is no number: it is empty, NaN, or a word such as "N/A".
bool table_cell_is_gap(const table *source, size_t column);
bool table_cell_is_nan(const table *source, size_t column);

// Whether a cell starts with a letter of ASCII.
bool table_cell_is_word(const table *source, size_t column);

// Reads a cell of the current row, as values_parse does. The error names line and column.
costep_status table_parse_cell(table *source, size_t column, const value_shape *shape,
                               value *values, uint8_t *storage, costep_error *err);

// The same for a caller that reads this column in every row, and wants its gaps filled. `above` is
// what the row before gave. Reals that are `is_linear` go straight on to the column's next value,
// and all else is held. Before the column's first value, that one holds.
costep_status table_fill_cell(table *source, size_t column, const value_shape *shape,
                              bool is_linear, const value *above, value *values, uint8_t *storage,
                              costep_error *err);

// From how many rows on a gap is long.
size_t table_long_gap(const table *source);

// The first value after a gap. Its cell lasts until the next search.
typedef struct gap_end {
  size_t row;  // As `rows_read` counts.
  size_t line;
  double time_s;
  csv_cell cell;
} gap_end;

// For a column whose current cell is in a long gap, in a table that can be read again. Returns
// COSTEP_END if the column has no further value.
costep_status table_find_long_gap_end(table *source, size_t column, gap_end *end,
                                      costep_error *err);

// A pipe cannot.
bool table_can_be_reread(const table *source);

void table_close(table *source);

#endif
