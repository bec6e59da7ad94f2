// `info` and `check` for tables. Both read every cell.
#include <math.h>
#include <stdio.h>

#include "base/findings.h"
#include "base/number.h"
#include "base/observer.h"
#include "signal/date.h"
#include "signal/table.h"
#include "toolkit/kind.h"

// Each takes in those before it.
typedef enum cell_kind { CELL_NONE, CELL_BOOLEAN, CELL_INTEGER, CELL_REAL, CELL_TEXT } cell_kind;

static const char *const kind_names[] = {"empty", "Boolean", "Integer", "Real", "text"};
static const char *const format_names[] = {[TABLE_CSV] = "csv",
                                           [TABLE_MODELICA] = "modelica",
                                           [TABLE_BUILDINGS] = "buildings",
                                           [TABLE_MCAP] = "mcap"};

typedef struct cell_count {
  size_t count;
  size_t first_line;
} cell_count;

typedef struct column_survey {
  cell_kind kind;
  size_t numbers;
  cell_count gaps;
  cell_count texts;
  double lowest;
  double highest;
} column_survey;

typedef struct survey {
  table table;
  column_survey *columns;
  double first_s;
} survey;

static void count_cell(cell_count *cells, const table *source) {
  cells->first_line = cells->count++ == 0 ? source->reader.line : cells->first_line;
}

static void survey_cell(table *source, size_t column, column_survey *seen) {
  static const value_shape real = {.type = VALUE_FLOAT64, .count = 1};
  value number = {0};
  uint8_t no_storage = 0;
  cell_kind kind = CELL_NONE;
  if (table_cell_is_gap(source, column)) {
    count_cell(&seen->gaps, source);
  } else if (table_parse_cell(source, column, &real, &number, &no_storage, NULL) != COSTEP_OK) {
    count_cell(&seen->texts, source);
    kind = CELL_TEXT;
  } else {
    bool is_whole = isfinite(number.real) && number.real == floor(number.real);
    kind = !is_whole ? CELL_REAL : table_cell_is_word(source, column) ? CELL_BOOLEAN : CELL_INTEGER;
    seen->lowest = seen->numbers > 0 ? fmin(seen->lowest, number.real) : number.real;
    seen->highest = seen->numbers++ > 0 ? fmax(seen->highest, number.real) : number.real;
  }
  seen->kind = kind > seen->kind ? kind : seen->kind;
}

static costep_status survey_table(survey *self, const char *path, const costep_observer *observer,
                                  costep_error *err) {
  table *source = &self->table;
  progress_ticker ticker = {.observer = observer};
  TRY(table_open(source, path, err));
  self->columns = ARENA_NEW(&source->memory, column_survey, source->column_count);
  costep_status status = self->columns ? COSTEP_OK : costep_fail_memory(err);
  while (status == COSTEP_OK && (status = table_next(source, err)) == COSTEP_OK) {
    self->first_s = source->rows_read == 1 ? source->time_s : self->first_s;
    for (size_t i = 0; i < source->column_count; i++) {
      if (table_is_signal(source, i)) {
        survey_cell(source, i, &self->columns[i]);
      }
    }
    status = progress_due(&ticker) ? progress_report(&ticker, -1, err) : COSTEP_OK;
  }
  // A constant of a reference result is stored as its two ends, and lacks nothing.
  for (size_t i = 0; self->columns && source->format == TABLE_BUILDINGS && i < source->column_count;
       i++) {
    self->columns[i].gaps.count = self->columns[i].numbers == 2 ? 0 : self->columns[i].gaps.count;
  }
  return status == COSTEP_END ? COSTEP_OK : status;
}

// ---- info

static void add_origin(buffer *out, table_date origin) {
  written_date date = date_of_seconds(origin.since_1970_s);
  int clock_s = (int)date.clock_s;
  buffer_printf(out, "%04d-%02d-%02dT%02d:%02d:%02d", date.year, date.month, date.day,
                clock_s / SECONDS_PER_HOUR, clock_s / 60 % 60, clock_s % 60);
  if (origin.fraction_s > 0) {
    buffer_printf(out, ".%06d", (int)fmin(round(origin.fraction_s * 1e6), 999999));
  }
  buffer_add_string(out, origin.is_utc ? "Z" : "");
}

static void add_text(buffer *out, const survey *self) {
  const table *source = &self->table;
  buffer_printf(out, "format   %s table\nrows     %zu\ntime     %s to %s s",
                format_names[source->format], source->rows_read, number_text(self->first_s).text,
                number_text(source->time_s).text);
  if (source->origin.is_set) {
    buffer_add_string(out, ", counted from ");
    add_origin(out, source->origin);
    buffer_add_string(out, source->origin.is_order_open ? " if the month comes first" : "");
  }
  buffer_add_string(out, "\nsignals\n");
  for (size_t i = 0; i < source->column_count; i++) {
    const column_survey *seen = &self->columns[i];
    if (!table_is_signal(source, i)) {
      continue;
    }
    buffer_add_string(out, "  ");
    buffer_add_printable(out, source->names[i]);
    buffer_printf(out, ": %s", kind_names[seen->kind]);
    if (seen->kind == CELL_INTEGER || seen->kind == CELL_REAL) {
      buffer_printf(out, ", %s to %s", number_text(seen->lowest).text,
                    number_text(seen->highest).text);
    }
    if (source->columns[i].unit) {
      buffer_add_char(out, ' ');
      buffer_add_printable(out, source->columns[i].unit);
    }
    if (seen->kind == CELL_TEXT && seen->numbers > 0) {
      buffer_printf(out, ", first on line %zu, among numbers", seen->texts.first_line);
    }
    if (seen->gaps.count > 0) {
      buffer_printf(out, ", %zu gap%s", seen->gaps.count, seen->gaps.count == 1 ? "" : "s");
    }
    buffer_add_char(out, '\n');
  }
}

static void add_json_signal(buffer *out, const survey *self, size_t column) {
  const column_survey *seen = &self->columns[column];
  const char *unit = self->table.columns[column].unit;
  buffer_add_string(out, "\n  {\"name\": ");
  buffer_add_json_string(out, bytes_of_string(self->table.names[column]));
  buffer_printf(out, ", \"type\": \"%s\", \"unit\": %s", kind_names[seen->kind],
                unit ? "" : "null");
  if (unit) {
    buffer_add_json_string(out, bytes_of_string(unit));
  }
  buffer_printf(
      out, ", \"min\": %s, \"max\": %s, \"gaps\": %zu}",
      seen->numbers > 0 && isfinite(seen->lowest) ? number_text(seen->lowest).text : "null",
      seen->numbers > 0 && isfinite(seen->highest) ? number_text(seen->highest).text : "null",
      seen->gaps.count);
}

static void add_json(buffer *out, const survey *self) {
  const table *source = &self->table;
  buffer_printf(
      out, "{\"format\": \"%s\", \"rows\": %zu, \"first_s\": %s, \"last_s\": %s, \"origin\": %s",
      format_names[source->format], source->rows_read, number_text(self->first_s).text,
      number_text(source->time_s).text, source->origin.is_set ? "\"" : "null");
  if (source->origin.is_set) {
    add_origin(out, source->origin);
    buffer_add_char(out, '"');
  }
  buffer_add_string(out, ", \"signals\": [");
  for (size_t i = 0, listed = 0; i < source->column_count; i++) {
    if (table_is_signal(source, i)) {
      buffer_add_string(out, listed++ > 0 ? "," : "");
      add_json_signal(out, self, i);
    }
  }
  buffer_add_string(out, "\n]}\n");
}

static costep_status table_info(const char *path, const costep_info_options *options, buffer *text,
                                costep_error *err) {
  survey self = {0};
  costep_status status = survey_table(&self, path, options->observer, err);
  if (status == COSTEP_OK) {
    (options->as_json ? add_json : add_text)(text, &self);
  }
  table_close(&self.table);
  return status;
}

// ---- check

static void report(costep_findings *findings, costep_severity severity, const char *rule,
                   cell_count cells, const char *name, const char *fault) {
  char where[NUMBER_ROOM];
  snprintf(where, sizeof where, "line %zu", cells.first_line);
  findings_add(findings, &(finding_site){severity, rule, where, name, cells.count},
               "column '%s' %s", name, fault);
}

static void check_column(const column_survey *seen, const char *name, costep_findings *findings) {
  if (seen->texts.count > 0 && seen->numbers >= seen->texts.count) {
    report(findings, COSTEP_ERROR, "table.number", seen->texts, name, "has text among its numbers");
  }
  if (seen->gaps.count > 0 && seen->kind == CELL_NONE) {
    report(findings, COSTEP_WARNING, "table.empty", seen->gaps, name, "has no value in any row");
  } else if (seen->gaps.count > 0 && seen->kind != CELL_TEXT) {
    report(findings, COSTEP_WARNING, "table.gap", seen->gaps, name, "has no value here");
  }
}

// A message of the reader starts with "PATH:LINE: " or "PATH: ".
static void report_fault(const char *path, const char *message, costep_findings *findings) {
  char where[NUMBER_ROOM] = "";
  if (string_starts_with(message, path) && message[strlen(path)] == ':') {
    message += strlen(path) + 1;
    int digits = (int)strspn(message, "0123456789");
    snprintf(where, sizeof where, "%s%.*s", digits > 0 ? "line " : "", digits, message);
    message += (size_t)digits + strspn(message + digits, ": ");
  }
  findings_error(findings, "table.syntax", where, "%s", message);
}

static costep_status table_check(const char *path, const costep_check_options *options,
                                 costep_findings *findings, costep_error *err) {
  survey self = {0};
  costep_error fault = {0};
  costep_status status = survey_table(&self, path, options->observer, &fault);
  for (size_t i = 0; self.columns && i < self.table.column_count; i++) {
    check_column(&self.columns[i], self.table.names[i], findings);
  }
  // A file that is no table at all is of no known kind.
  if (is_damage(status) && self.table.column_count > 1) {
    report_fault(self.table.path, fault.message, findings);
    status = COSTEP_OK;
  }
  table_close(&self.table);
  return status == COSTEP_OK ? status : costep_fail(err, status, "%s", fault.message);
}

const kind_jobs table_jobs = {.noun = "a table", .info = table_info, .check = table_check};
