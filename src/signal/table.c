#include "signal/table.h"

#include <strings.h>
#include <unistd.h>

#include "base/names.h"
#include "base/number.h"
#include "signal/table_format.h"

static const struct {
  costep_status (*open)(table *source, costep_error *err);
  costep_status (*next)(table *source, double *time_s, costep_error *err);
} formats[] = {
    [TABLE_CSV] = {table_csv_open, table_csv_next},
    [TABLE_MODELICA] = {table_modelica_open, table_modelica_next},
    [TABLE_BUILDINGS] = {table_buildings_open, table_buildings_next},
};

static costep_status refuse_repeated_names(table *source, costep_error *err) {
  name_index seen = {0};
  for (size_t i = 0; i < source->column_count; i++) {
    const char *name = source->names[i];
    if (*name && name_index_get(&seen, name) != NAME_NOT_FOUND) {
      return costep_fail(err, COSTEP_MALFORMED, "%s: two columns are named '%s'", source->path,
                         name);
    }
    if (!name_index_put(&seen, &source->memory, name, i)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

// FILE#NAME is one of the tables in a file, unless a file has that whole name.
static costep_status open_file(table *source, const char *path, costep_error *err) {
  char *file = arena_string(&source->memory, path);
  if (!file) {
    return costep_fail_memory(err);
  }
  char *mark = strrchr(file, '#');
  if (mark && access(file, F_OK) != 0) {
    *mark = '\0';
    source->part = access(file, F_OK) == 0 ? mark + 1 : NULL;
    *mark = source->part ? '\0' : '#';
  }
  source->path = file;
  return csv_open(&source->reader, strcmp(file, "-") == 0 ? "/dev/stdin" : file, err);
}

costep_status table_open(table *source, const char *path, costep_error *err) {
  *source = (table){0};
  TRY(open_file(source, path, err));
  const char *start = buffer_string(&source->reader.text);
  source->format = table_modelica_recognise(start)    ? TABLE_MODELICA
                   : table_buildings_recognise(start) ? TABLE_BUILDINGS
                                                      : TABLE_CSV;
  if (source->part && source->format != TABLE_MODELICA) {
    return costep_fail(err, COSTEP_USAGE, "%s: holds one table only, so '#%s' selects nothing",
                       source->path, source->part);
  }
  TRY(formats[source->format].open(source, err));
  return refuse_repeated_names(source, err);
}

costep_status table_next(table *source, costep_error *err) {
  double time_s = 0;
  TRY(formats[source->format].next(source, &time_s, err));
  if (source->rows_read++ > 0 && time_s < source->time_s) {
    return table_fail(source, err, COSTEP_MALFORMED, "time runs backwards, from %s to %s",
                      number_text(source->time_s).text, number_text(time_s).text);
  }
  source->time_s = time_s;
  return COSTEP_OK;
}

size_t table_cell_length(const table *source, size_t column) {
  return column < source->reader.cell_count ? source->reader.cells[column].length : 0;
}

const char *table_cell_text(const table *source, size_t column) {
  return column < source->reader.cell_count ? source->reader.cells[column].text : "";
}

bool table_cell_is_nan(const table *source, size_t column) {
  const char *text = table_cell_text(source, column);
  return strcasecmp(text + (*text == '-'), "nan") == 0;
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
    if (strcasecmp(text, words[i]) == 0) {
      return true;
    }
  }
  return table_cell_is_nan(source, column);
}

costep_status table_parse_cell(table *source, size_t column, const value_shape *shape,
                               value *values, uint8_t *storage, costep_error *err) {
  costep_bytes text = {0};
  if (table_cell_length(source, column) > 0) {
    csv_cell *cell = &source->reader.cells[column];
    if (!value_has_bytes(shape->type)) {
      csv_use_decimal_points(cell);
    }
    text = (costep_bytes){(const uint8_t *)cell->text, cell->length};
  }
  if (csv_cell_is_guarded(text)) {
    text = (costep_bytes){text.data + 1, text.size - 1};
  }
  costep_status status = values_parse(shape, text, values, storage, err);
  return costep_fail_within(err, status, "%s:%zu: column '%s'", source->path, source->reader.line,
                            source->names[column]);
}

void table_close(table *source) {
  csv_close(&source->reader);
  arena_free(&source->memory);
  *source = (table){0};
}
