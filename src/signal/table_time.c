#include "signal/table_time.h"

#include <math.h>

#include "base/ascii.h"
#include "base/number.h"
#include "signal/date.h"
#include "signal/table_format.h"
#include "signal/time_unit.h"
#include "signal/zone.h"

typedef enum day_order { ORDER_UNKNOWN, MONTH_FIRST, DAY_FIRST } day_order;

typedef struct time_reader {
  bool is_number;
  size_t clock_column;  // Differs from the time column if that has only the day.
  day_order order;
  const time_zone *zone;  // NULL if none was named.
  int64_t before_s;       // The date of the row before,
  int64_t step_s;         // and how far that was from the one before it.
} time_reader;

static bool parse_number(csv_cell cell, numeral_style style, double *number) {
  plain_numeral room;
  return numeral_make_plain(&cell, style, &room) &&
         number_parse_double(cell.text, cell.length, number) && isfinite(*number);
}

bool table_time_is_in(const csv_cell *cell) {
  double number = 0;
  written_date date;
  return parse_number(*cell, NUMERAL_ANY_DECIMAL, &number) || date_parse(cell->text, &date);
}

static bool parse_cell(const csv_reader *row, size_t column, written_date *date) {
  return column < row->cell_count && date_parse(row->cells[column].text, date);
}

static bool parse_row(const table *source, const csv_reader *row, written_date *date) {
  const time_reader *self = source->state;
  written_date day;
  if (!parse_cell(row, self->clock_column, date)) {
    return false;
  }
  if (self->clock_column == source->time_column) {
    return true;
  }
  if (date->has_day || !parse_cell(row, source->time_column, &day) || day.has_clock) {
    return false;
  }
  date->has_day = true;
  date->is_order_open = day.is_order_open;
  date->year = day.year;
  date->month = day.month;
  date->day = day.day;
  return true;
}

// ---- Learning how times are written

static costep_status take_hints(table *source, costep_error *err) {
  time_reader *self = source->state;
  char *rest = arena_string(&source->memory, source->hints ? source->hints : "");
  if (!rest) {
    return costep_fail_memory(err);
  }
  for (const char *hint = NULL; (hint = strsep(&rest, "#")) != NULL;) {
    if (ascii_alike(hint, "mdy") || ascii_alike(hint, "dmy")) {
      self->order = ascii_alike(hint, "mdy") ? MONTH_FIRST : DAY_FIRST;
    } else if (*hint) {
      costep_status status = zone_load(hint, &source->memory, &self->zone, err);
      TRY(costep_fail_within(err, status, "%s", source->path));
    }
  }
  return COSTEP_OK;
}

// A day and a time of day in neighbouring columns belong together.
static void find_other_half(table *source, const written_date *half) {
  time_reader *self = source->state;
  const size_t neighbours[] = {source->time_column + 1, source->time_column - 1};
  for (size_t i = 0; i < COUNT_OF(neighbours); i++) {
    written_date other;
    if (neighbours[i] < source->column_count &&
        parse_cell(&source->reader, neighbours[i], &other) && other.has_day != half->has_day &&
        other.has_clock != half->has_clock) {
      *(half->has_day ? &self->clock_column : &source->time_column) = neighbours[i];
      source->names[self->clock_column] = "";
      return;
    }
  }
}

static day_order order_in(const char *pattern) {
  const char *day = pattern ? strcasestr(pattern, "dd") : NULL;
  const char *month = pattern ? strcasestr(pattern, "mm") : NULL;
  return day && month == day + 3     ? DAY_FIRST
         : month && day == month + 3 ? MONTH_FIRST
                                     : ORDER_UNKNOWN;
}

// Reads on until a day exists in only one order, or only one order keeps the days in sequence.
static costep_status search_order(table *source, csv_reader *again, written_date before,
                                  bool *does_order_matter, costep_error *err) {
  time_reader *self = source->state;
  TRY(csv_open(again, source->path, err));
  *does_order_matter = false;
  again->separator = source->reader.separator;
  while (self->order == ORDER_UNKNOWN) {
    TRY(csv_next(again, err));
    written_date date;
    if (again->line < source->reader.line || !parse_row(source, again, &date) ||
        !date.is_order_open) {
      continue;
    }
    written_date swapped = date_swapped(date);
    int64_t as_month_first = date_day_number(date.year, date.month, date.day) -
                             date_day_number(before.year, before.month, before.day);
    int64_t as_day_first = date_day_number(date.year, date.day, date.month) -
                           date_day_number(before.year, before.day, before.month);
    if (!date_is_real(&date) || !date_is_real(&swapped)) {
      self->order = date_is_real(&swapped) ? DAY_FIRST : MONTH_FIRST;
    } else if ((as_month_first < 0) != (as_day_first < 0)) {
      self->order = as_month_first < 0 ? DAY_FIRST : MONTH_FIRST;
    }
    *does_order_matter |= as_month_first != as_day_first;
    before = date;
  }
  return COSTEP_OK;
}

static costep_status find_order(table *source, const written_date *first, costep_error *err) {
  time_reader *self = source->state;
  const table_column *column = &source->columns[source->time_column];
  written_date swapped = date_swapped(*first);
  self->order = !date_is_real(&swapped)                   ? MONTH_FIRST
                : !date_is_real(first)                    ? DAY_FIRST
                : order_in(column->unit) != ORDER_UNKNOWN ? order_in(column->unit)
                                                          : order_in(column->heading);
  bool does_order_matter = true;
  if (self->order == ORDER_UNKNOWN && table_can_be_reread(source)) {
    csv_reader again;
    costep_status status = search_order(source, &again, *first, &does_order_matter, err);
    csv_close(&again);
    TRY(status == COSTEP_END ? COSTEP_OK : status);
  }
  if (self->order == ORDER_UNKNOWN && does_order_matter) {
    return table_fail(source, err, COSTEP_USAGE,
                      "the date '%.80s' is ambiguous; write %s#mdy if the month comes first, or "
                      "%s#dmy if the day does",
                      table_cell_text(source, source->time_column), source->request,
                      source->request);
  }
  source->origin.is_order_open = self->order == ORDER_UNKNOWN && first->day != first->month;
  return COSTEP_OK;
}

static costep_status check_unit(table *source, double first, costep_error *err) {
  enum { SERIAL_OF_1990 = 32874, SERIAL_OF_2100 = 73051 };  // Spreadsheets count days from 1900.
  table_column *column = &source->columns[source->time_column];
  bool is_named_date = strcasestr(column->heading, "dat") || strcasestr(column->heading, "stamp");
  if (is_named_date && !column->unit && first >= SERIAL_OF_1990 && first < SERIAL_OF_2100) {
    return table_fail(source, err, COSTEP_MALFORMED,
                      "'%.80s' looks like a spreadsheet's number for a date; format the column as "
                      "dates, or put [s] after its name",
                      table_cell_text(source, source->time_column));
  }
  return time_unit_find(source, err);
}

// ---- Reading

// Where clocks go back, an hour comes twice: the second counts once the first is used up.
static int64_t to_utc(const table *source, int64_t local_s) {
  const time_reader *self = source->state;
  int64_t old_s = local_s - zone_offset_at(self->zone, local_s - SECONDS_PER_DAY);
  int64_t new_s = local_s - zone_offset_at(self->zone, local_s + SECONDS_PER_DAY);
  bool is_old_real = old_s + zone_offset_at(self->zone, old_s) == local_s;
  bool is_new_real = new_s + zone_offset_at(self->zone, new_s) == local_s;
  bool is_used_up =
      source->rows_read > 0 &&
      old_s < self->before_s + (self->step_s >= SECONDS_PER_HOUR || source->rows_read == 1);
  return is_new_real && (!is_old_real || is_used_up) ? new_s : old_s;
}

// The Sundays on which clocks change, or used to, in America, Europe, Australia or New Zealand.
static bool is_day_of_change(const written_date *date) {
  static const struct {
    int month;
    int first_day;
  } weeks[] = {{3, 8}, {3, 25}, {4, 1}, {9, 24}, {10, 1}, {10, 25}, {11, 1}};
  for (size_t i = 0; i < COUNT_OF(weeks); i++) {
    if (date->month == weeks[i].month && date->day >= weeks[i].first_day &&
        date->day < weeks[i].first_day + 7) {
      return date_weekday(date_day_number(date->year, date->month, date->day)) == 0;
    }
  }
  return false;
}

// Whether the step to this date skips or repeats the hour in which clocks change.
static bool is_clock_change(const time_reader *self, const written_date *date, int64_t step_s) {
  int64_t hour = date->clock_s / SECONDS_PER_HOUR;
  bool skips = hour >= 2 && step_s > SECONDS_PER_HOUR &&
               step_s - SECONDS_PER_HOUR <= SECONDS_PER_HOUR && 2 * step_s > 3 * self->step_s;
  bool repeats =
      step_s < 0 ? step_s >= -SECONDS_PER_HOUR : step_s == 0 && self->step_s == SECONDS_PER_HOUR;
  return hour >= 1 && hour <= 4 && (skips || repeats) && is_day_of_change(date);
}

static costep_status read_date(table *source, table_date *found, costep_error *err) {
  time_reader *self = source->state;
  const char *text = table_cell_text(source, source->time_column);
  const char *clock =
      self->clock_column != source->time_column ? table_cell_text(source, self->clock_column) : "";
  written_date date;
  if (!parse_row(source, &source->reader, &date) || date.has_day != source->origin.is_set) {
    return table_fail(source, err, COSTEP_MALFORMED, "found '%.80s%s%.80s' but wanted %s", text,
                      *clock ? " " : "", clock,
                      source->rows_read == 0
                          ? "a time in seconds, or a date such as 2024-03-01 14:30"
                      : source->origin.is_set ? "a date"
                                              : "a time such as 14:30:00");
  }
  date = date.is_order_open && self->order == DAY_FIRST ? date_swapped(date) : date;
  if (date.has_day && !date_is_real(&date)) {
    return table_fail(source, err, COSTEP_MALFORMED, "there is no such day as '%.80s'", text);
  }
  int64_t local_s = date.has_day ? date_local_s(&date) : date.clock_s;
  *found = (table_date){.is_utc = date.has_day && (date.has_offset || self->zone),
                        .since_1970_s = !date.has_day     ? local_s
                                        : date.has_offset ? local_s - date.offset_s
                                        : self->zone      ? to_utc(source, local_s)
                                                          : local_s,
                        .fraction_s = date.fraction_s};
  if (source->rows_read > 0 && found->is_utc != source->origin.is_utc) {
    return table_fail(source, err, COSTEP_MALFORMED,
                      "'%.80s' has %s offset from UTC, unlike the rows before", text,
                      found->is_utc ? "an" : "no");
  }
  if (source->rows_read > 0 && date.has_day && !found->is_utc &&
      is_clock_change(self, &date, local_s - self->before_s)) {
    return table_fail(
        source, err, COSTEP_MALFORMED,
        "the step to '%.80s%s%.80s' looks like a change of daylight-saving time; name "
        "the time zone, as in %s#America/Chicago, or write #UTC if clocks did not change",
        text, *clock ? " " : "", clock, source->request);
  }
  return COSTEP_OK;
}

costep_status table_time_start(table *source, costep_error *err) {
  time_reader *self = source->state = ARENA_NEW(&source->memory, time_reader, 1);
  if (!self) {
    return costep_fail_memory(err);
  }
  TRY(take_hints(source, err));
  double number = 0;
  self->clock_column = source->time_column;
  self->is_number =
      parse_number(source->reader.cells[source->time_column], NUMERAL_ANY_DECIMAL, &number);
  if (self->is_number) {
    return check_unit(source, number, err);
  }
  written_date first;
  if (parse_row(source, &source->reader, &first) && first.has_day != first.has_clock) {
    find_other_half(source, &first);
  }
  source->origin.is_set = parse_row(source, &source->reader, &first) && first.has_day;
  if (source->origin.is_set && first.is_order_open && self->order == ORDER_UNKNOWN) {
    TRY(find_order(source, &first, err));
  }
  table_date found;
  TRY(read_date(source, &found, err));
  found.is_set = true;
  found.is_order_open = source->origin.is_order_open;
  source->origin = source->origin.is_set ? found : source->origin;
  return COSTEP_OK;
}

double table_seconds_between(table_date from, table_date to) {
  return (double)(to.since_1970_s - from.since_1970_s) + (to.fraction_s - from.fraction_s);
}

costep_status table_time_read(table *source, double *time_s, costep_error *err) {
  time_reader *self = source->state;
  if (self->is_number) {
    const table_column *column = &source->columns[source->time_column];
    if (source->time_column >= source->reader.cell_count ||
        !parse_number(source->reader.cells[source->time_column], source->numerals, time_s)) {
      return table_fail(source, err, COSTEP_MALFORMED, "found '%.80s' but wanted a time in %s",
                        table_cell_text(source, source->time_column),
                        column->from ? column->unit : "seconds");
    }
    *time_s = unit_convert(*time_s, column->from, column->to);
    return COSTEP_OK;
  }
  table_date found;
  TRY(read_date(source, &found, err));
  self->step_s = source->rows_read > 0 ? found.since_1970_s - self->before_s : 0;
  self->before_s = found.since_1970_s;
  *time_s = table_seconds_between(source->origin, found);
  return COSTEP_OK;
}

// ---- Origins

costep_status table_set_origin(table *source, table_date origin, const char *owner,
                               costep_error *err) {
  table_date own = source->origin;
  if (!own.is_set || !origin.is_set) {
    return COSTEP_OK;
  }
  if (own.is_utc != origin.is_utc) {
    return costep_fail(
        err, COSTEP_USAGE,
        "%s has dates with an offset from UTC and %s without; give both one, or name "
        "the time zone, as in FILE#Europe/Berlin",
        own.is_utc ? source->path : owner, own.is_utc ? owner : source->path);
  }
  bool is_same_day = own.since_1970_s / SECONDS_PER_DAY == origin.since_1970_s / SECONDS_PER_DAY;
  if (own.is_order_open != origin.is_order_open || (own.is_order_open && !is_same_day)) {
    const char *open = own.is_order_open ? source->request : owner;
    return costep_fail(
        err, COSTEP_USAGE,
        "%s: its date is ambiguous; write %s#mdy if the month comes first, or %s#dmy "
        "if the day does",
        open, open, open);
  }
  source->time_s += table_seconds_between(origin, own);
  source->origin = origin;
  return COSTEP_OK;
}

costep_status table_parse_origin(const char *text, table_date *origin, costep_error *err) {
  written_date date;
  if (!date_parse(text, &date) || !date.has_day || date.is_order_open || !date_is_real(&date)) {
    return costep_fail(err, COSTEP_USAGE,
                       "the origin is '%s' but must be a date such as 2024-03-01T14:30", text);
  }
  *origin = (table_date){.is_set = true,
                         .is_utc = date.has_offset,
                         .since_1970_s = date_local_s(&date) - date.offset_s,
                         .fraction_s = date.fraction_s};
  return COSTEP_OK;
}
