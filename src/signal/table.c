#include "signal/table.h"

#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/ascii.h"
#include "base/names.h"
#include "base/number.h"
#include "signal/table_format.h"

enum { LARGEST_DESCRIPTION = 128 << 20 };

static const struct {
  costep_status (*open)(table *source, costep_error *err);
  costep_status (*next)(table *source, double *time_s, costep_error *err);
} formats[] = {
    [TABLE_CSV] = {table_csv_open, table_csv_next},
    [TABLE_MODELICA] = {table_modelica_open, table_modelica_next},
    [TABLE_BUILDINGS] = {table_buildings_open, table_buildings_next},
    [TABLE_MCAP] = {table_mcap_open, table_mcap_next},
};

// heading = name [" "] "[" unit "]" | name [" "] "(" unit ")", but u[1] and der(h) are names.
static costep_status split_heading(table *source, size_t column, costep_error *err) {
  const char *heading = source->columns[column].heading = source->names[column];
  size_t length = strlen(heading);
  char close = length > 0 ? heading[length - 1] : ' ';
  const char *open = close == ']'   ? strrchr(heading, '[')
                     : close == ')' ? strrchr(heading, '(')
                                    : NULL;
  if (!open || open == heading) {
    return COSTEP_OK;
  }
  const char *unit = arena_copy(&source->memory, open + 1, (size_t)(heading + length - open) - 2);
  bool is_subscript = unit && unit[strspn(unit, "0123456789, ")] == '\0';
  bool is_operator = string_starts_with(heading, "der(") || string_starts_with(heading, "pre(");
  bool is_known = column == source->time_column ? unit_named(unit) : unit_spelled(unit);
  if (open[-1] == ' ' || (!is_subscript && !is_operator && is_known)) {
    while (open > heading && open[-1] == ' ') {
      open--;
    }
    source->columns[column].unit = unit;
    source->names[column] = arena_copy(&source->memory, heading, (size_t)(open - heading));
  }
  return unit && source->names[column] ? COSTEP_OK : costep_fail_memory(err);
}

costep_status table_split_headings(table *source, costep_error *err) {
  source->columns = ARENA_NEW(&source->memory, table_column, source->column_count);
  if (!source->columns) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < source->column_count; i++) {
    TRY(split_heading(source, i, err));
  }
  return COSTEP_OK;
}

// A column that differs from an earlier one only in its unit keeps that in its name.
static costep_status refuse_repeated_names(table *source, costep_error *err) {
  name_index seen = {0};
  for (size_t i = 0; i < source->column_count; i++) {
    size_t earlier = *source->names[i] ? name_index_get(&seen, source->names[i]) : NAME_NOT_FOUND;
    const char *heading = source->columns[i].heading;
    if (earlier != NAME_NOT_FOUND && (strcmp(source->columns[earlier].heading, heading) == 0 ||
                                      name_index_get(&seen, heading) != NAME_NOT_FOUND)) {
      return costep_fail(err, COSTEP_MALFORMED, "%s: two columns are named '%s'", source->path,
                         source->names[i]);
    }
    source->names[i] = earlier != NAME_NOT_FOUND ? heading : source->names[i];
    if (!name_index_put(&seen, &source->memory, source->names[i], i)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

size_t table_path_length(const char *request) {
  char path[PATH_MAX];
  size_t length = strlen(request);
  if (length >= sizeof path) {
    return length;
  }
  char *mark = (char *)memcpy(path, request, length + 1) + length;
  while (strcmp(path, "-") != 0 && access(path, F_OK) != 0) {
    if ((mark = strrchr(path, '#')) == NULL) {
      return length;
    }
    *mark = '\0';
  }
  return (size_t)(mark - path);
}

static costep_status open_file(table *source, const char *request, costep_error *err) {
  size_t length = table_path_length(request);
  source->request = arena_string(&source->memory, request);
  source->path = arena_copy(&source->memory, request, length);
  if (!source->request || !source->path) {
    return costep_fail_memory(err);
  }
  source->hints = request[length] ? source->request + length + 1 : NULL;
  if (table_is_mcap(source->path)) {
    source->format = TABLE_MCAP;
    return COSTEP_OK;
  }
  TRY(csv_open(&source->reader, strcmp(source->path, "-") == 0 ? "/dev/stdin" : source->path, err));
  const char *start = buffer_string(&source->reader.text);
  source->format = table_modelica_recognise(start)    ? TABLE_MODELICA
                   : table_buildings_recognise(start) ? TABLE_BUILDINGS
                                                      : TABLE_CSV;
  return COSTEP_OK;
}

costep_status table_open(table *source, const char *path, costep_error *err) {
  *source = (table){0};
  TRY(open_file(source, path, err));
  if (source->hints && (source->format == TABLE_BUILDINGS || source->format == TABLE_MCAP)) {
    return costep_fail(err, COSTEP_USAGE, "%s: holds one table only, so '#%s' selects nothing",
                       source->path, source->hints);
  }
  TRY(formats[source->format].open(source, err));
  TRY(source->columns ? COSTEP_OK : table_split_headings(source, err));
  return refuse_repeated_names(source, err);
}

costep_status table_check_size(const table *source, costep_error *err) {
  return source->memory.total <= LARGEST_DESCRIPTION
             ? COSTEP_OK
             : table_fail(source, err, COSTEP_LIMIT,
                          "the table up to here needs more than the limit of %d MiB of memory",
                          LARGEST_DESCRIPTION >> 20);
}

bool table_can_be_reread(const table *source) {
  struct stat facts;
  return strcmp(source->path, "-") != 0 && stat(source->path, &facts) == 0 &&
         S_ISREG(facts.st_mode);
}

costep_status table_open_again(const table *source, table *again, costep_error *err) {
  TRY(table_open(again, source->request, err));
  again->origin = source->origin;
  return again->column_count == source->column_count
             ? COSTEP_OK
             : costep_fail(err, COSTEP_IO, "%s: changed while it was being read", source->path);
}

costep_status table_next(table *source, costep_error *err) {
  double time_s = 0;
  TRY(formats[source->format].next(source, &time_s, err));
  if (source->rows_read++ > 0 && time_s < source->time_s) {
    return table_fail(source, err, COSTEP_MALFORMED, "time runs backwards, from %s to %s s%s",
                      number_text(source->time_s).text, number_text(time_s).text,
                      source->rows_read == 2 ? "; the oldest row must come first" : "");
  }
  source->time_before_s = source->time_s;
  source->time_s = time_s;
  return COSTEP_OK;
}

costep_status table_find_end(const table *source, double *end_s, costep_error *err) {
  if (!table_can_be_reread(source)) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: the end of a pipe is not known in advance; give --stop", source->path);
  }
  table again;
  costep_status status = table_open_again(source, &again, err);
  while (status == COSTEP_OK) {
    status = table_next(&again, err);
  }
  *end_s = again.time_s;
  table_close(&again);
  return status == COSTEP_END ? COSTEP_OK : status;
}

size_t table_cell_length(const table *source, size_t column) {
  return column < source->reader.cell_count ? source->reader.cells[column].length : 0;
}

const char *table_cell_text(const table *source, size_t column) {
  return column < source->reader.cell_count ? source->reader.cells[column].text : "";
}

bool table_cell_is_nan(const table *source, size_t column) {
  const char *text = table_cell_text(source, column);
  return ascii_alike(text + (*text == '-'), "nan");
}

bool table_cell_is_word(const table *source, size_t column) {
  int first = *table_cell_text(source, column) | 0x20;
  return first >= 'a' && first <= 'z';
}

bool table_cell_is_gap(const table *source, size_t column) {
  static const char *const words[] = {"",     "-",    "--",      "---",    "?",
                                      "na",   "n/a",  "#n/a",    "#nv",    "<na>",
                                      "null", "none", "no data", "nodata", "missing"};
  const char *text = table_cell_text(source, column);
  char first = text[*text == '-'];
  if (first >= '0' && first <= '9') {
    return false;
  }
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    if (ascii_alike(text, words[i])) {
      return true;
    }
  }
  return table_cell_is_nan(source, column);
}

costep_status table_parse_text(const table *source, size_t column, size_t line, csv_cell cell,
                               const value_shape *shape, value *values, uint8_t *storage,
                               costep_error *err) {
  plain_numeral room;
  if (!value_has_bytes(shape->type) && !numeral_make_plain(&cell, source->numerals, &room)) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s:%zu: column '%s': '%s' " NUMERAL_DOUBT,
                       source->path, line, source->names[column], cell.text);
  }
  costep_bytes text = {(const uint8_t *)cell.text, cell.length};
  if (csv_cell_is_guarded(text)) {
    text = (costep_bytes){text.data + 1, text.size - 1};
  }
  costep_status status = values_parse(shape, text, values, storage, err);
  TRY(costep_fail_within(err, status, "%s:%zu: column '%s'", source->path, line,
                         source->names[column]));
  const table_column *units = &source->columns[column];
  for (size_t i = 0; units->from && value_is_real(shape->type) && i < shape->count; i++) {
    values[i].real = unit_convert(values[i].real, units->from, units->to);
  }
  return COSTEP_OK;
}

costep_status table_parse_cell(table *source, size_t column, const value_shape *shape,
                               value *values, uint8_t *storage, costep_error *err) {
  const csv_reader *row = &source->reader;
  csv_cell cell = column < row->cell_count ? row->cells[column] : (csv_cell){"", 0};
  return table_parse_text(source, column, row->line, cell, shape, values, storage, err);
}

void table_close(table *source) {
  if (source->format == TABLE_MCAP) {
    table_mcap_close(source);
  }
  table_gaps_free(source);
  csv_close(&source->reader);
  arena_free(&source->memory);
  *source = (table){0};
}
