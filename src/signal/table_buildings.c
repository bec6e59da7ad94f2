// The reference results that BuildingsPy writes: a line for each series, on an even grid between
// the two entries of `time`. A series of two values has empty cells between them.
#include <math.h>

#include "base/number.h"
#include "signal/table_format.h"

enum { USUAL_ROWS = 101, MOST_CELLS = 20000000 };

typedef struct series {
  csv_cell *values;
  size_t count;
  size_t line;
} series;

typedef struct results {
  series *columns;
  size_t row_count;
  csv_cell *row;
} results;

bool table_buildings_recognise(const char *start) {
  size_t name = strcspn(start, "=\r\n");
  return string_starts_with(start, "last-generated=") || string_starts_with(start, "svn-id=") ||
         (start[name] == '=' && string_starts_with(start, "statistics-")) ||
         (string_starts_with(start + name, "=[") && strstr(start, "time=["));
}

// values = number {"," number} "]"
static costep_status read_values(table *source, const char *text, series *to, costep_error *err) {
  for (bool is_last = false; !is_last; text++) {
    text += strspn(text, " \t");
    size_t length = strcspn(text, ",] \t");
    csv_cell cell = {arena_copy(&source->memory, text, length), length};
    text += length + strspn(text + length, " \t");
    double number = 0;
    TRY(table_check_size(source, err));
    if (!cell.text || !ARENA_APPEND(&source->memory, to->values, to->count, cell)) {
      return costep_fail_memory(err);
    }
    if (*text == '\0') {
      return table_fail(source, err, COSTEP_TRUNCATED, "the series stops before its ']'");
    }
    if (!number_parse_double(cell.text, length, &number) || (*text != ',' && *text != ']')) {
      return table_fail(source, err, COSTEP_MALFORMED,
                        "found '%.40s' but wanted a number and then ',' or ']'", cell.text);
    }
    is_last = *text == ']';
  }
  return COSTEP_OK;
}

// line = name "=[" values  |  ("last-generated" | "svn-id" | "statistics-" kind) "=" anything
// Statistics go on over lines that have no "=".
static costep_status read_line(table *source, char *line, bool *in_statistics, costep_error *err) {
  results *self = source->state;
  char *equals = strchr(line, '=');
  if (!equals && *in_statistics) {
    return COSTEP_OK;
  }
  *in_statistics = string_starts_with(line, "statistics-");
  if (*in_statistics || string_starts_with(line, "last-generated=") ||
      string_starts_with(line, "svn-id=")) {
    return COSTEP_OK;
  }
  if (!equals || equals[1] != '[') {
    return table_fail(source, err, COSTEP_MALFORMED, "found '%.40s' but wanted name=[values]",
                      line);
  }
  size_t count = source->column_count;
  const char *name = arena_copy(&source->memory, line, (size_t)(equals - line));
  if (!name || !ARENA_APPEND(&source->memory, source->names, source->column_count, name) ||
      !ARENA_APPEND(&source->memory, self->columns, count, (series){.line = source->reader.line})) {
    return costep_fail_memory(err);
  }
  return read_values(source, equals + 2, &self->columns[count - 1], err);
}

static costep_status find_grid(table *source, costep_error *err) {
  results *self = source->state;
  source->time_column = SIZE_MAX;
  for (size_t i = 0; i < source->column_count; i++) {
    size_t count = self->columns[i].count;
    source->time_column = strcmp(source->names[i], "time") == 0 ? i : source->time_column;
    self->row_count = self->row_count == 0 && count > 2 ? count : self->row_count;
    if (count != 2 && count != self->row_count) {
      source->reader.line = self->columns[i].line;
      return table_fail(source, err, COSTEP_MALFORMED, "'%s' has %zu values but wanted 2 or %zu",
                        source->names[i], count, self->row_count ? self->row_count : USUAL_ROWS);
    }
  }
  if (source->time_column == SIZE_MAX) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: the reference result has no series 'time'",
                       source->path);
  }
  self->row_count = self->row_count ? self->row_count : USUAL_ROWS;
  if (source->column_count > MOST_CELLS / self->row_count) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s: %zu series on %zu points pass the limit of %d values", source->path,
                       source->column_count, self->row_count, MOST_CELLS);
  }
  self->row = ARENA_NEW(&source->memory, csv_cell, source->column_count);
  return self->row ? COSTEP_OK : costep_fail_memory(err);
}

costep_status table_buildings_open(table *source, costep_error *err) {
  source->state = ARENA_NEW(&source->memory, results, 1);
  if (!source->state) {
    return costep_fail_memory(err);
  }
  bool in_statistics = false;
  char *line = NULL;
  costep_status status = COSTEP_OK;
  while ((status = csv_next_line(&source->reader, &line, err)) == COSTEP_OK) {
    TRY(read_line(source, line, &in_statistics, err));
  }
  return status == COSTEP_END ? find_grid(source, err) : status;
}

static double number_at(const series *column, size_t index) {
  double number = 0;
  number_parse_double(column->values[index].text, column->values[index].length, &number);
  return number;
}

costep_status table_buildings_next(table *source, double *time_s, costep_error *err) {
  results *self = source->state;
  size_t row = source->rows_read;
  size_t last = self->row_count - 1;
  if (row > last) {
    return COSTEP_END;
  }
  for (size_t i = 0; i < source->column_count; i++) {
    const series *column = &self->columns[i];
    self->row[i] = column->count > 2 || row == 0 ? column->values[row]
                   : row == last                 ? column->values[1]
                                                 : (csv_cell){"", 0};
  }
  const series *time = &self->columns[source->time_column];
  source->reader.cells = self->row;
  source->reader.cell_count = source->column_count;
  source->reader.line = time->line;
  double start_s = number_at(time, 0);
  *time_s = time->count > 2 || row == last
                ? number_at(time, time->count > 2 ? row : 1)
                : start_s + (double)row / (double)last * (number_at(time, 1) - start_s);
  return isfinite(*time_s) ? COSTEP_OK
                           : table_fail(source, err, COSTEP_MALFORMED, "the time is not finite");
}
