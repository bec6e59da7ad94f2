#include "signal/samples.h"

#include <math.h>

#include "base/number.h"

// How many numbers a cell holds, or 1 if anything else is in it.
static size_t count_elements(const table *source, size_t column) {
  const char *text = table_cell_text(source, column);
  size_t count = 0;
  for (text += csv_cell_is_guarded(bytes_of_string(text)); *text; count++) {
    size_t length = strcspn(text, " ");
    double number = 0;
    if (!number_parse_double(text, length, &number)) {
      return 1;
    }
    text += length + strspn(text + length, " ");
  }
  return count > 0 ? count : 1;
}

static costep_status add_signals(samples *source, size_t column, costep_error *err) {
  arena *memory = &source->table.memory;
  const char *name = source->table.names[column];
  size_t count = count_elements(&source->table, column);
  if (count > CSV_MOST_CELLS - source->signal_count) {
    return costep_fail(err, COSTEP_LIMIT, "%s: has more than the limit of %d signals",
                       source->table.path, CSV_MOST_CELLS);
  }
  for (size_t i = 1; i <= count; i++) {
    TRY(table_check_size(&source->table, err));
    sampled_signal added = {.name = count > 1 ? arena_printf(memory, "%s[%zu]", name, i) : name,
                            .column = column};
    if (!added.name || !ARENA_APPEND(memory, source->signals, source->signal_count, added)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

costep_status samples_open(samples *source, const char *path, costep_error *err) {
  *source = (samples){.is_row_waiting = true};
  TRY(table_open(&source->table, path, err));
  TRY(table_next(&source->table, err));
  for (size_t i = 0; i < source->table.column_count; i++) {
    if (table_is_signal(&source->table, i)) {
      TRY(add_signals(source, i, err));
    }
  }
  source->elements = ARENA_NEW(&source->table.memory, value, source->signal_count);
  return source->elements ? COSTEP_OK : costep_fail_memory(err);
}

// FNV-1a, cut to what a double holds.
static double number_for_text(const char *text) {
  uint64_t hash = 0xCBF29CE484222325U;
  for (; *text; text++) {
    hash = (hash ^ (uint8_t)*text) * 0x100000001B3U;
  }
  return (double)((hash ^ hash >> 53) & ((UINT64_C(1) << 53) - 1));
}

static costep_status read_cell(samples *source, sampled_signal *signals, size_t count,
                               costep_error *err) {
  table *rows = &source->table;
  size_t column = signals->column;
  bool is_present = signals->is_text || !table_cell_is_gap(rows, column) ||
                    (!source->nan_is_gap && table_cell_is_nan(rows, column));
  if (is_present && !signals->is_text) {
    value_shape shape = {.type = VALUE_FLOAT64, .is_array = count > 1, .count = count};
    uint8_t no_storage = 0;
    costep_status status =
        table_parse_cell(rows, column, &shape, source->elements, &no_storage, err);
    signals->is_text = status != COSTEP_OK && status != COSTEP_UNSUPPORTED && count == 1 &&
                       !signals->has_had_number;
    signals->has_had_number = true;
    TRY(signals->is_text ? COSTEP_OK : status);
  }
  if (signals->is_text) {
    signals->text = table_cell_text(rows, column);
    signals->text += csv_cell_is_guarded(bytes_of_string(signals->text));
    source->elements[0].real = number_for_text(signals->text);
  }
  signals->is_in_words = signals->is_text || (is_present && table_cell_is_word(rows, column) &&
                                              isfinite(source->elements[0].real));
  for (size_t i = 0; i < count; i++) {
    signals[i].is_present = is_present;
    signals[i].row = is_present ? rows->rows_read : signals[i].row;
    signals[i].time_s = is_present ? rows->time_s : signals[i].time_s;
    signals[i].value = is_present ? source->elements[i].real : signals[i].value;
  }
  return COSTEP_OK;
}

// The cell that ends the gap is read in place of the current one.
static costep_status skip_gap(samples *source, sampled_signal *signals, size_t count,
                              costep_error *err) {
  csv_reader *row = &source->table.reader;
  gap_end end = {.row = SIZE_MAX};
  source->table.nan_ends_gap = !source->nan_is_gap;
  costep_status status = table_find_long_gap_end(&source->table, signals->column, &end, err);
  if (status == COSTEP_OK) {
    gap_end own = {.line = row->line, .cell = row->cells[signals->column]};
    row->line = end.line;
    row->cells[signals->column] = end.cell;
    status = read_cell(source, signals, count, err);
    row->line = own.line;
    row->cells[signals->column] = own.cell;
  }
  for (size_t i = 0; i < count; i++) {
    signals[i].has_ended = status == COSTEP_END;
    signals[i].row = end.row;
    signals[i].time_s = end.time_s;
  }
  return status == COSTEP_END ? COSTEP_OK : status;
}

static costep_status read_column(samples *source, sampled_signal *signals, size_t count,
                                 costep_error *err) {
  const table *rows = &source->table;
  if (signals->row >= rows->rows_read) {
    for (size_t i = 0; i < count; i++) {
      signals[i].is_present = false;
    }
    return COSTEP_OK;
  }
  TRY(read_cell(source, signals, count, err));
  bool is_long = source->skips_long_gaps && !signals->is_present &&
                 rows->rows_read - signals->row == table_long_gap(rows);
  return is_long && table_can_be_reread(rows) ? skip_gap(source, signals, count, err) : COSTEP_OK;
}

costep_status samples_next(samples *source, costep_error *err) {
  TRY(source->is_row_waiting ? COSTEP_OK : table_next(&source->table, err));
  source->is_row_waiting = false;
  sampled_signal *end = source->signals + source->signal_count;
  for (sampled_signal *first = source->signals, *next = first; first < end; first = next) {
    bool is_wanted = false;
    for (; next < end && next->column == first->column; next++) {
      is_wanted |= next->is_wanted;
    }
    TRY(is_wanted ? read_column(source, first, (size_t)(next - first), err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

void samples_close(samples *source) {
  table_close(&source->table);
  *source = (samples){0};
}
