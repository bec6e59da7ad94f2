// The table of a plan: its dialect, its header and its rows.
#include "sweep/plan.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/number.h"

enum { MOST_TITLE_LINES = 100, MOST_COLUMNS = 2000 };

// "#1" is more likely a name.
static bool is_comment(const csv_reader *row) {
  return row->cells[0].text[0] == '#' && !isdigit((unsigned char)row->cells[0].text[1]);
}

static bool is_header(const csv_reader *row) {
  for (size_t i = 0; i < row->cell_count; i++) {
    const char *subject = NULL;
    if (key_of_heading(row->cells[i].text, &subject) == KEY_MODEL) {
      return !is_comment(row);
    }
  }
  return false;
}

// Leaves the reader on the header, or gives COSTEP_END.
static costep_status open_at_header(csv_reader *reader, const char *path, char separator,
                                    costep_error *err) {
  TRY(csv_open(reader, path, err));
  reader->separator = separator;
  for (size_t titles = 0; titles <= MOST_TITLE_LINES; titles += !is_comment(reader)) {
    TRY(csv_next(reader, err));
    if (is_header(reader)) {
      return COSTEP_OK;
    }
  }
  return COSTEP_END;
}

// The separator is the one that gives the widest header. Spaces count last, as titles have them.
static costep_status open_table(csv_reader *reader, const char *path, costep_error *err) {
  char best = 0;
  size_t widest = 0;
  costep_status fault = COSTEP_END;  // A wrong separator may cause one, so it counts only last.
  for (const char *each = ",;\t| "; *each && !(*each == ' ' && best); each++) {
    costep_status status = open_at_header(reader, path, *each, err);
    if (status == COSTEP_OK && reader->cell_count > widest) {
      best = *each;
      widest = reader->cell_count;
    }
    csv_close(reader);
    TRY(status == COSTEP_END || is_damage(status) ? COSTEP_OK : status);
    fault = is_damage(status) ? status : fault;
  }
  if (widest > MOST_COLUMNS) {
    return costep_fail(err, COSTEP_LIMIT, "%s: has more than %d columns", path, MOST_COLUMNS);
  }
  if (!best && fault != COSTEP_END) {
    return fault;
  }
  return best ? open_at_header(reader, path, best, err)
              : costep_fail(err, COSTEP_USAGE,
                            "%s: found no header with a column 'model'; a plan is a CSV table",
                            path);
}

static const char *text_of(const csv_cell *cell) {
  return cell->text + csv_cell_is_guarded(bytes_of_string(cell->text));
}

static void read_header(plan *self, const csv_reader *row) {
  for (size_t i = 0; i < row->cell_count; i++) {
    plan_column added = {.heading = plan_printf(self, "%s", text_of(&row->cells[i]))};
    added.key = key_of_heading(added.heading, &added.subject);
    bool is_single = *added.heading && !key_rules[added.key].is_list;
    for (size_t j = 0; is_single && j < self->column_count; j++) {
      const plan_column *earlier = &self->columns[j];
      if (earlier->key == added.key && strcmp(earlier->subject, added.subject) == 0) {
        plan_complain(self, row->line, "the column '%s' is there twice", added.heading);
      }
    }
    PLAN_APPEND(self, self->columns, self->column_count, added);
  }
}

static void read_row(plan *self, const csv_reader *reader) {
  plan_row row = {.line = reader->line};
  size_t complaints = self->complaints;
  self->row_count++;
  for (size_t i = 0; i < reader->cell_count; i++) {
    const char *text = text_of(&reader->cells[i]);
    if (strlen(reader->cells[i].text) != reader->cells[i].length) {
      plan_complain(self, row.line, "column %zu has a zero byte in it", i + 1);
    } else if (reader->cells[i].length > LONGEST_CELL) {
      plan_complain(self, row.line, "column %zu is longer than the limit of %d KiB", i + 1,
                    LONGEST_CELL >> 10);
    } else if (*text && (i >= self->column_count || !*self->columns[i].heading)) {
      plan_complain(self, row.line, "'%s' is in column %zu, which has no heading", text, i + 1);
    } else if (*text) {
      row_add_cell(self, &row, i, text);
    }
  }
  size_t first = self->run_count;
  plan_add_runs(self, &row);
  for (size_t i = first; i < self->run_count; i++) {
    self->runs[i].needs_check &= self->complaints == complaints;
  }
}

static costep_status read_rows(plan *self, csv_reader *reader, costep_error *err) {
  self->numerals = numeral_style_of(csv_head(reader), reader->separator);
  read_header(self, reader);
  costep_status status = COSTEP_OK;
  while (plan_has_room(self) && (status = csv_next(reader, err)) == COSTEP_OK) {
    if (!is_comment(reader)) {
      read_row(self, reader);
    }
  }
  TRY(self->lacks_memory ? costep_fail_memory(err) : status == COSTEP_END ? COSTEP_OK : status);
  if (!plan_has_room(self)) {
    return costep_fail(err, COSTEP_LIMIT, "%s:%zu: the plan expands beyond the limit of %d MiB",
                       self->path, reader->line, LARGEST_PLAN >> 20);
  }
  return self->row_count > 0
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE, "%s: has no row under its header", self->path);
}

static costep_status resolve(plan *self, const char *path, const char **absolute,
                             costep_error *err) {
  char resolved[PATH_MAX];
  if (!realpath(path, resolved)) {
    return costep_fail_errno(err, "%s: cannot open", path);
  }
  *absolute = plan_printf(self, "%s", resolved);
  return COSTEP_OK;
}

// They come after the row's own entries, so a row's timeout wins.
static costep_status take_options(plan *self, const costep_sweep_options *options,
                                  costep_error *err) {
  for (size_t i = 0; i < options->folders.count; i++) {
    const char *folder = NULL;
    TRY(resolve(self, options->folders.items[i], &folder, err));
    PLAN_APPEND(self, self->common, self->common_count, (entry){KEY_LIBRARY, "", folder});
  }
  if (options->timeout_s > 0) {
    const char *limit = plan_printf(self, "%s", number_text(options->timeout_s).text);
    PLAN_APPEND(self, self->common, self->common_count, (entry){KEY_TIMEOUT, "", limit});
  }
  return COSTEP_OK;
}

costep_status plan_read(plan *self, const char *path, const costep_sweep_options *options,
                        costep_error *err) {
  struct stat facts;
  if (stat(path, &facts) != 0) {
    return costep_fail_errno(err, "%s: cannot open", path);
  }
  if (!S_ISREG(facts.st_mode)) {
    return costep_fail(err, COSTEP_USAGE, "%s: a plan must be a plain file", path);
  }
  self->path = path;
  const char *folder = plan_printf(self, "%.*s.", (int)(path_name(path) - path), path);
  TRY(self->lacks_memory ? costep_fail_memory(err) : resolve(self, folder, &self->base, err));
  TRY(take_options(self, options, err));

  csv_reader reader = {0};
  costep_status status = open_table(&reader, path, err);
  status = status == COSTEP_OK ? read_rows(self, &reader, err) : status;
  csv_close(&reader);
  return status;
}

static void print_row(const plan *self, const planned_run *shown, buffer *out) {
  buffer_add_csv_cell(out, bytes_of_string(shown ? shown->run.name : "name"));
  for (size_t i = 0; i < self->column_count; i++) {
    const plan_column *column = &self->columns[i];
    if (column->key != KEY_NAME && *column->heading) {
      buffer_add_char(out, ',');
      buffer_add_csv_cell(out, bytes_of_string(shown ? shown->cells[i] : column->heading));
    }
  }
  buffer_add_char(out, '\n');
}

void plan_print(const plan *self, buffer *out) {
  print_row(self, NULL, out);
  for (size_t i = 0; i < self->run_count; i++) {
    print_row(self, &self->runs[i], out);
  }
}
