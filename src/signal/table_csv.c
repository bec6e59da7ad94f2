// The layout of a CSV table: its separator, and the title, header and units above its rows.

#include "base/ascii.h"
#include "signal/table_format.h"
#include "signal/table_time.h"
#include "signal/time_unit.h"

enum { MOST_TITLE_LINES = 1000 };

// A semicolon or tab between cells leaves the comma free for decimals, so they are tried first.
// The separator is the first that stands, outside quotes, in most lines that begin with a number,
// or failing those in most that end with one.
static char guess_separator(costep_bytes head, bool by_end) {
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
      bool may_open = at == start || head.data[at - 1] == '"' ||
                      memchr(candidates, head.data[at - 1], sizeof candidates - 1);
      in_quotes ^= head.data[at] == '"' && (in_quotes || may_open);  // Not so in 12" duct.
    }
    while (start < at && strchr("\" \t+-.", head.data[start])) {
      start++;
    }
    uint8_t telling = start < at ? head.data[by_end ? at - 1 : start] : 0;
    if (telling >= '0' && telling <= '9') {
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
  return by_end ? ',' : guess_separator(head, true);
}

// How surely a heading, with or without a unit, names the time. 0 if it does not.
static size_t time_rank(const char *heading) {
  static const char *const names[] = {"datum",      "date",      "zeit",      "zeitstempel",
                                      "date_time",  "date time", "date/time", "datetime",
                                      "time stamp", "timestamp", "time"};
  heading += strspn(heading, "# ");
  for (size_t i = COUNT_OF(names); i > 0; i--) {
    size_t length = strlen(names[i - 1]);
    if (ascii_alike_up_to(heading, names[i - 1], length) &&
        strchr("[(", heading[length + strspn(heading + length, " ")])) {
      return i;
    }
  }
  return 0;
}

// The column that is named like the time, or SIZE_MAX.
static size_t find_time_column(const csv_reader *row) {
  size_t best = SIZE_MAX;
  for (size_t i = 0, best_rank = 0; i < row->cell_count; i++) {
    size_t rank = time_rank(row->cells[i].text);
    best = rank > best_rank ? i : best;
    best_rank = rank > best_rank ? rank : best_rank;
  }
  return best;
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
  source->time_column = find_time_column(reader) != SIZE_MAX ? find_time_column(reader) : 0;
  return table_split_headings(source, err);
}

static const char *without_brackets(arena *memory, csv_cell cell) {
  size_t has_brackets =
      cell.length > 1 && strchr("[(", cell.text[0]) && strchr("])", cell.text[cell.length - 1]);
  return arena_copy(memory, cell.text + has_brackets, cell.length - 2 * has_brackets);
}

// A line under the header gives units if it has one that is known, or a pattern for dates. Under a
// line that may be a title, it must also leave the time without a name.
static costep_status take_units(table *source, bool is_header_certain, bool *has_units,
                                costep_error *err) {
  const csv_reader *row = &source->reader;
  size_t count = row->cell_count < source->column_count ? row->cell_count : source->column_count;
  const char **units = ARENA_NEW(&source->memory, const char *, count);
  *has_units = false;
  for (size_t i = 0; units && i < count; i++) {
    units[i] = without_brackets(&source->memory, row->cells[i]);
    *has_units = *has_units || (is_header_certain ? unit_named : unit_spelled)(units[i]) ||
                 (units[i] && strcasestr(units[i], "yy")) ||
                 (units[i] && i == source->time_column && time_unit_is_doubtful(units[i]));
    units = units[i] ? units : NULL;
  }
  if (!units) {
    return costep_fail_memory(err);
  }
  *has_units &=
      is_header_certain || (count > 1 && source->names[1][0] &&
                            (!*units[0] || unit_spelled(units[0]) || strcasestr(units[0], "yy")));
  for (size_t i = 0; *has_units && i < count; i++) {
    const char **unit = &source->columns[i].unit;
    bool is_open = !*unit || (i == source->time_column && !unit_named(*unit));
    *unit = *units[i] && is_open ? units[i] : *unit;
  }
  return COSTEP_OK;
}

static size_t count_filled(const csv_reader *row) {
  size_t count = 0;
  for (size_t i = 0; i < row->cell_count; i++) {
    count += row->cells[i].length > 0;
  }
  return count;
}

static bool starts_as_number(const char *text) {
  text += *text == '-';
  return *text >= '0' && *text <= '9';
}

static bool is_mostly_numbers(const csv_reader *row) {
  size_t numbers = 0;
  for (size_t i = 0; i < row->cell_count; i++) {
    numbers += table_time_is_in(&row->cells[i]);
  }
  return numbers > 0 && 2 * numbers >= count_filled(row);
}

// A date or a year alone on its line is a title. What looks like a row but has no time is one all
// the same, so that it is refused and not passed over.
static bool is_row(const table *source, bool is_header_certain) {
  const csv_reader *row = &source->reader;
  if (source->time_column >= row->cell_count) {
    return false;
  }
  const csv_cell *time = &row->cells[source->time_column];
  bool has_company = count_filled(row) > 1;
  if (table_time_is_in(time)) {
    return has_company || source->column_count > 1 ||
           (source->column_count == 1 && time_rank(source->names[0]) > 0);
  }
  if (find_time_column(row) != SIZE_MAX || unit_named(time->text) ||
      time_unit_is_doubtful(time->text)) {
    return false;
  }
  return is_header_certain
             ? starts_as_number(time->text) ||
                   (row->cell_count == source->column_count && is_mostly_numbers(row))
             : starts_as_number(time->text) && has_company && source->column_count > 1;
}

// As in the title line "Date;2024-03-01".
static bool has_time_as_value(const csv_reader *row) {
  return count_filled(row) == 2 && strpbrk(row->cells[1].text, ":/-.") &&
         table_time_is_in(&row->cells[1]);
}

// The header is the last line before the rows that names its time column, or else the last of all
// but a line of units.
static costep_status read_header(table *source, costep_error *err) {
  csv_reader *reader = &source->reader;
  bool is_certain = false;
  for (size_t lines = 0; lines <= MOST_TITLE_LINES + 2; lines++) {
    TRY(table_check_size(source, err));
    TRY(csv_next(reader, err));
    if (is_row(source, is_certain)) {
      return COSTEP_OK;
    }
    bool names_time = find_time_column(reader) != SIZE_MAX && reader->cell_count > 1 &&
                      !has_time_as_value(reader);
    bool has_units = false;
    TRY(names_time ? COSTEP_OK : take_units(source, is_certain, &has_units, err));
    bool is_wider = count_filled(reader) > source->column_count;
    if (names_time || (!has_units && (!is_certain || is_wider))) {
      TRY(keep_as_header(source, err));
      is_certain = names_time;
    }
  }
  return costep_fail(err, COSTEP_MALFORMED,
                     "%s: found no row that starts with a time in seconds or a date, within the "
                     "limit of %d lines of title",
                     source->path, MOST_TITLE_LINES);
}

// Separators at the end of a line may be too many, as spreadsheets write them.
static costep_status check_width(const table *source, costep_error *err) {
  const csv_reader *reader = &source->reader;
  size_t cells = reader->cell_count;
  while (cells > source->header_width && reader->cells[cells - 1].length == 0) {
    cells--;
  }
  size_t columns = cells < source->column_count ? source->column_count : source->header_width;
  if (cells >= source->column_count && cells <= source->header_width) {
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_MALFORMED, "%s:%zu: found %zu cells but the header has %zu%s",
                     source->path, reader->line, cells, columns,
                     cells > columns && reader->separator == ','
                         ? "; decimal commas need quotes or another separator"
                         : "");
}

// A header that starts as costep's own do leaves no doubt, whatever the text in its rows holds.
static char find_separator(costep_bytes head) {
  size_t length = 0;
  while (length < head.size && !strchr("\r\n\t;", head.data[length])) {
    length++;
  }
  bool is_whole_line = length < head.size && strchr("\r\n", head.data[length]);
  bool is_plain = bytes_start_with(head, "time,", 5) && is_whole_line && head.data[5] != ' ';
  return is_plain ? ',' : guess_separator(head, false);
}

costep_status table_csv_open(table *source, costep_error *err) {
  source->reader.separator = find_separator(csv_head(&source->reader));
  costep_status status = read_header(source, err);
  if (status == COSTEP_END) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "%s: found no row that starts with a time in seconds or a date",
                       source->path);
  }
  if (status == COSTEP_OK && source->column_count == 0) {
    return table_fail(source, err, COSTEP_MALFORMED,
                      "found numbers but wanted a header that names the columns");
  }
  TRY(status);
  source->numerals = numeral_style_of(csv_head(&source->reader), source->reader.separator);
  TRY(table_time_start(source, err));
  source->header_width = source->column_count;
  while (source->column_count > source->time_column + 1 &&
         source->names[source->column_count - 1][0] == '\0') {
    source->column_count--;
  }
  return COSTEP_OK;
}

// A comment, words alone on their line, or the last line of EnergyPlus's results.
static bool is_remark(const table *source) {
  const csv_cell *first = &source->reader.cells[0];
  if (source->time_column != 0 || ((uint8_t)first->text[0] < 'A' && first->text[0] != '#')) {
    return false;
  }
  return string_starts_with(first->text, "# ") || strcmp(first->text, "End of Data") == 0 ||
         (count_filled(&source->reader) == 1 && source->column_count > 1 &&
          !table_time_is_in(first));
}

// Remarks may end a table. Between rows, only comments may stand.
static costep_status next_row(table *source, costep_error *err) {
  csv_reader *reader = &source->reader;
  size_t footer_line = 0;
  for (;;) {
    TRY(csv_next(reader, err));
    if (!is_remark(source)) {
      break;
    }
    footer_line = footer_line > 0 || reader->cells[0].text[0] == '#' ? footer_line : reader->line;
  }
  return footer_line == 0
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED, "%s:%zu: found words between the rows",
                           source->path, footer_line);
}

costep_status table_csv_next(table *source, double *time_s, costep_error *err) {
  TRY(source->rows_read > 0 ? next_row(source, err) : COSTEP_OK);
  TRY(check_width(source, err));
  return table_time_read(source, time_s, err);
}
