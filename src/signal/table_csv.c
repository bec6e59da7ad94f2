#include <math.h>
#include <strings.h>

#include "base/number.h"
#include "signal/table_format.h"

enum { MOST_TITLE_LINES = 100 };

// A semicolon or tab between cells leaves the comma free for decimals, so they are tried first.
// The separator is the first that stands, outside quotes, in most lines that begin with a number.
static char guess_separator(costep_bytes head) {
  static const char candidates[] = "\t;|, ";
  size_t lines_with[sizeof candidates] = {0};
  size_t lines = 0;
  for (size_t at = 0; at < head.size; at++) {
    size_t start = at;
    unsigned seen = 0;
    bool in_quotes = false;
    for (; at < head.size && (in_quotes || (head.data[at] != '\n' && head.data[at] != '\r'));
         at++) {
      const char *found = memchr(candidates, head.data[at], sizeof candidates - 1);
      seen |= found && !in_quotes ? 1U << (found - candidates) : 0;
      in_quotes ^= head.data[at] == '"';
    }
    while (start < at && strchr("\" \t+-.", head.data[start])) {
      start++;
    }
    if (start < at && head.data[start] >= '0' && head.data[start] <= '9') {
      lines++;
      for (size_t i = 0; candidates[i]; i++) {
        lines_with[i] += seen >> i & 1;
      }
    }
  }
  for (size_t i = 0; candidates[i]; i++) {
    if (2 * lines_with[i] > lines) {
      return candidates[i];
    }
  }
  return ',';
}

static bool parse_time(const csv_cell *cell, double *time_s) {
  char text[64];
  if (cell->length >= sizeof text) {
    return number_parse_double(cell->text, cell->length, time_s) && isfinite(*time_s);
  }
  csv_cell copy = {memcpy(text, cell->text, cell->length + 1), cell->length};
  csv_use_decimal_points(&copy);
  return number_parse_double(copy.text, copy.length, time_s) && isfinite(*time_s);
}

// The time is the column so named, with or without a unit after it, or else the first.
static size_t find_time_column(const table *source) {
  for (size_t i = 0; i < source->column_count; i++) {
    const char *name = source->names[i];
    if (strncasecmp(name, "time", 4) == 0 && strchr("[(", name[4 + strspn(name + 4, " ")])) {
      return i;
    }
  }
  return 0;
}

static costep_status keep_as_header(table *source, costep_error *err) {
  const csv_reader *reader = &source->reader;
  source->names = ARENA_NEW(&source->memory, const char *, reader->cell_count);
  for (size_t i = 0; source->names && i < reader->cell_count; i++) {
    const char *name = reader->cells[i].text;
    name += i == 0 ? strspn(name, "# ") : 0;
    name += csv_cell_is_guarded(bytes_of_string(name));
    source->names[i] = arena_string(&source->memory, name);
    source->names = source->names[i] ? source->names : NULL;
  }
  if (!source->names) {
    return costep_fail_memory(err);
  }
  source->column_count = reader->cell_count;
  source->time_column = find_time_column(source);
  return COSTEP_OK;
}

// The header is the last line before the first that has a time, unless an earlier one names its
// time column: then a line of units or comments stands between.
static costep_status read_header(table *source, costep_error *err) {
  csv_reader *reader = &source->reader;
  bool is_certain = false;
  bool has_row = false;
  costep_status status = COSTEP_OK;
  while (reader->line < MOST_TITLE_LINES && (status = csv_next(reader, err)) == COSTEP_OK) {
    if (source->time_column < reader->cell_count &&
        parse_time(&reader->cells[source->time_column], &source->time_s)) {
      has_row = true;
      break;
    }
    if (!is_certain) {
      TRY(keep_as_header(source, err));
      is_certain = source->column_count > 1 &&
                   strncasecmp(source->names[source->time_column], "time", 4) == 0;
    }
  }
  if (is_failure(status)) {
    return status;
  }
  if (!has_row) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: found no row that starts with a time in seconds",
                       source->path);
  }
  if (source->column_count == 0) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "%s:%zu: found numbers but wanted a header that names the columns",
                       source->path, reader->line);
  }
  return COSTEP_OK;
}

// Separators at the end of a line may be too many, as spreadsheets write them.
static costep_status check_width(const table *source, costep_error *err) {
  const csv_reader *reader = &source->reader;
  size_t cells = reader->cell_count;
  size_t columns = source->column_count;
  while (cells > columns && reader->cells[cells - 1].length == 0) {
    cells--;
  }
  while (columns > cells && source->names[columns - 1][0] == '\0') {
    columns--;
  }
  if (cells == columns) {
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_MALFORMED, "%s:%zu: found %zu cells but the header has %zu%s",
                     source->path, reader->line, cells, columns,
                     cells > columns && reader->separator == ','
                         ? "; decimal commas need quotes or another separator"
                         : "");
}

costep_status table_csv_open(table *source, costep_error *err) {
  source->reader.separator = guess_separator(csv_head(&source->reader));
  return read_header(source, err);
}

costep_status table_csv_next(table *source, double *time_s, costep_error *err) {
  if (source->rows_read > 0) {
    TRY(csv_next(&source->reader, err));
  }
  TRY(check_width(source, err));
  const csv_cell *cell = &source->reader.cells[source->time_column];
  return parse_time(cell, time_s)
             ? COSTEP_OK
             : table_fail(source, err, COSTEP_MALFORMED,
                          "found '%.80s' but wanted a time in seconds", cell->text);
}
