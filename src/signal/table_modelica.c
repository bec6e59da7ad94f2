// The text tables of Modelica's CombiTimeTable, often saved as .mos: "#1", then matrices that each
// follow a declaration. The format has no names for columns, so they are taken from comments.
#include <math.h>
#include <stdlib.h>

#include "base/ascii.h"
#include "base/number.h"
#include "signal/table_format.h"

enum { MOST_COMMENTS = 1000 };

static const char separators[] = " \t,;";

typedef struct matrix {
  const char *name;
  size_t row_count;
  char **comments;  // Those between the matrix before and the first row.
  size_t comment_count;
  char *waiting_line;  // Collecting the comments reads one line too far.
  csv_cell *row;
} matrix;

static const char *after_type(const char *line) {
  size_t length = string_starts_with(line, "double")  ? 6
                  : string_starts_with(line, "float") ? 5
                                                      : 0;
  size_t spaces = strspn(line + length, " \t");
  return length > 0 && spaces > 0 ? line + length + spaces : NULL;
}

bool table_modelica_recognise(const char *start) {
  for (start += strspn(start, " \t\r\n"); *start == '#'; start += strspn(start, " \t\r\n")) {
    start += strcspn(start, "\r\n");
  }
  const char *name = after_type(start);
  return name && name[strcspn(name, "(\r\n")] == '(';
}

static costep_status keep_comment(table *source, const char *comment, costep_error *err) {
  matrix *self = source->state;
  if (source->rows_read > 0 || self->comment_count == MOST_COMMENTS) {
    return COSTEP_OK;
  }
  char *copy = arena_string(&source->memory, comment + strspn(comment, "# \t"));
  return copy && ARENA_APPEND(&source->memory, self->comments, self->comment_count, copy)
             ? table_check_size(source, err)
             : costep_fail_memory(err);
}

// The next line that has more than a comment, without it.
static costep_status next_line(table *source, char **line, costep_error *err) {
  do {
    TRY(csv_next_line(&source->reader, line, err));
    char *comment = strchr(*line, '#');
    if (comment) {
      TRY(keep_comment(source, comment, err));
      *comment = '\0';
    }
  } while ((*line)[strspn(*line, separators)] == '\0');
  return COSTEP_OK;
}

static bool read_size(const char **text, char before, size_t *size) {
  *text += strspn(*text, " \t");
  if (**text != before) {
    return false;
  }
  *text += 1 + strspn(*text + 1, " \t");
  size_t digits = strspn(*text, "0123456789");
  uint64_t number = 0;
  bool is_number = number_parse_unsigned(*text, digits, &number);
  *text += digits + strspn(*text + digits, " \t");
  *size = number;
  return is_number && number > 0;
}

// declaration = ("double" | "float") name "(" rows "," columns ")"
static costep_status read_declaration(table *source, const char *text, costep_error *err) {
  matrix *self = source->state;
  const char *rest = text + strcspn(text, "( \t");
  self->name = arena_copy(&source->memory, text, (size_t)(rest - text));
  if (!read_size(&rest, '(', &self->row_count) || !read_size(&rest, ',', &source->column_count) ||
      *rest != ')') {
    return table_fail(source, err, COSTEP_MALFORMED, "found '%.80s' but wanted name(rows,columns)",
                      text);
  }
  if (source->column_count > CSV_MOST_CELLS) {
    return table_fail(source, err, COSTEP_LIMIT, "the limit is %d columns", CSV_MOST_CELLS);
  }
  return self->name ? table_check_size(source, err) : costep_fail_memory(err);
}

static costep_status find_matrix(table *source, costep_error *err) {
  matrix *self = source->state;
  char *line = NULL;
  costep_status status = COSTEP_OK;
  while ((status = next_line(source, &line, err)) == COSTEP_OK) {
    if (!after_type(line)) {
      self->comments = NULL;
      self->comment_count = 0;
      continue;
    }
    TRY(read_declaration(source, after_type(line), err));
    if (!source->hints || strcmp(source->hints, self->name) == 0) {
      return COSTEP_OK;
    }
  }
  return status == COSTEP_END ? costep_fail(err, COSTEP_USAGE, "%s: has no table named '%s'",
                                            source->path, source->hints ? source->hints : "")
                              : status;
}

// Finds the words of a line, keeps as many as there are columns, and counts them all.
static size_t split(const table *source, char *text, const char *between) {
  const matrix *self = source->state;
  size_t count = 0;
  for (text += strspn(text, separators); *text; text += strspn(text, separators), count++) {
    size_t length = strcspn(text, between);
    if (count < source->column_count) {
      self->row[count] = (csv_cell){text, length};
    }
    text += length;
  }
  return count;
}

static costep_status set_name(table *source, size_t column, csv_cell name, costep_error *err) {
  while (name.length > 0 && strchr(" \t\"", name.text[name.length - 1])) {
    name.length--;
  }
  size_t quote = name.length > 0 && name.text[0] == '"';
  source->names[column] = arena_copy(&source->memory, name.text + quote, name.length - quote);
  return source->names[column] ? COSTEP_OK : costep_fail_memory(err);
}

// comment = ("C" | "Column") number [":"] name  |  ["Columns:"] time name...
static costep_status take_names(table *source, char *comment, costep_error *err) {
  const matrix *self = source->state;
  size_t word = ascii_alike_up_to(comment, "column", 6) ? 6 : comment[0] == 'C';
  char *rest = comment;
  size_t number = word > 0 ? strtoul(comment + word, &rest, 10) : 0;
  if (number > 1 && number <= source->column_count) {
    rest += strspn(rest, " \t:=-");
    return set_name(source, number - 1, (csv_cell){rest, strlen(rest)}, err);
  }
  comment += ascii_alike_up_to(comment, "columns:", 8) ? 8 : 0;
  const char *between = strpbrk(comment, ",;") ? ",;" : strchr(comment, '\t') ? "\t" : " ";
  if (number > 0 || split(source, comment, between) != source->column_count) {
    return COSTEP_OK;
  }
  const char *first = self->row[0].text + (self->row[0].text[0] == '"');
  bool is_header =
      ascii_alike_up_to(first, "time", 4) || (self->row[0].length == 1 && *first == 't');
  for (size_t i = 1; is_header && i < source->column_count; i++) {
    TRY(set_name(source, i, self->row[i], err));
  }
  return COSTEP_OK;
}

// A column that no comment names is called like the output of CombiTimeTable that shows it.
static costep_status name_columns(table *source, costep_error *err) {
  matrix *self = source->state;
  self->row = ARENA_NEW(&source->memory, csv_cell, source->column_count);
  source->names = ARENA_NEW(&source->memory, const char *, source->column_count);
  if (!self->row || !source->names) {
    return costep_fail_memory(err);
  }
  source->names[0] = "time";
  for (size_t i = 0; i < self->comment_count; i++) {
    TRY(take_names(source, self->comments[i], err));
    TRY(table_check_size(source, err));
  }
  for (size_t i = 1; i < source->column_count; i++) {
    if (!source->names[i] && !(source->names[i] = arena_printf(&source->memory, "y[%zu]", i))) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

costep_status table_modelica_open(table *source, costep_error *err) {
  matrix *self = source->state = ARENA_NEW(&source->memory, matrix, 1);
  if (!self) {
    return costep_fail_memory(err);
  }
  TRY(find_matrix(source, err));
  costep_status status = next_line(source, &self->waiting_line, err);
  if (status == COSTEP_END) {
    return table_fail(source, err, COSTEP_TRUNCATED, "'%s' has no rows", self->name);
  }
  return status == COSTEP_OK ? name_columns(source, err) : status;
}

// `line` is what follows the rows that were read, or NULL.
static costep_status check_end(const table *source, const char *line, costep_error *err) {
  const matrix *self = source->state;
  if (source->rows_read < self->row_count) {
    return table_fail(source, err, COSTEP_TRUNCATED, "'%s' declares %zu rows but has %zu",
                      self->name, self->row_count, source->rows_read);
  }
  if (line && !after_type(line)) {
    return table_fail(source, err, COSTEP_MALFORMED, "'%s' has more than the %zu rows it declares",
                      self->name, self->row_count);
  }
  if (line && !source->hints) {
    return table_fail(source, err, COSTEP_USAGE,
                      "the file has several tables; choose one, as in %s#%s", source->path,
                      self->name);
  }
  return COSTEP_END;
}

costep_status table_modelica_next(table *source, double *time_s, costep_error *err) {
  matrix *self = source->state;
  char *line = self->waiting_line;
  costep_status status = line ? COSTEP_OK : next_line(source, &line, err);
  self->waiting_line = NULL;
  if (is_failure(status)) {
    return status;
  }
  if (status == COSTEP_END || source->rows_read == self->row_count || after_type(line)) {
    return check_end(source, status == COSTEP_END ? NULL : line, err);
  }
  size_t count = split(source, line, separators);
  if (count != source->column_count) {
    return table_fail(source, err, COSTEP_MALFORMED, "found %zu numbers but '%s' declares %zu",
                      count, self->name, source->column_count);
  }
  for (size_t i = 0; i < count; i++) {
    self->row[i].text[self->row[i].length] = '\0';
  }
  source->reader.cells = self->row;
  source->reader.cell_count = count;
  if (!number_parse_double(self->row[0].text, self->row[0].length, time_s) || !isfinite(*time_s)) {
    return table_fail(source, err, COSTEP_MALFORMED, "found '%.80s' but wanted a time in seconds",
                      self->row[0].text);
  }
  return COSTEP_OK;
}
