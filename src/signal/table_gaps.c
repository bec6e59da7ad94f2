// Filling the gaps of a column. What ends a gap is further down, so a scout reads the file in
// front, and notes only the cells that end one. It goes no further than a short gap can reach. A
// second scout goes as far as it must, but notes only the ends of long gaps, which are few. So
// neither a dead sensor nor any number of them makes the others' values pile up, or the file be
// read anew.
#include <stdlib.h>

#include "signal/funnel.h"
#include "signal/table_format.h"

enum { MOST_QUEUED = 256 << 20, LONG_GAP_ROWS = 1000, LONG_GAP_CELLS = 1000000 };
enum { SHORT_GAPS, LONG_GAPS };

// In a queue, each is followed by the cell's text and a zero byte.
typedef struct queued_end {
  size_t row;
  size_t line;
  double time_s;
  size_t length;
} queued_end;

typedef struct column_gaps {
  size_t rows_in_gap;
  buffer ends;
  size_t taken;
} column_gaps;

typedef struct gap_scout {
  table ahead;
  size_t shortest_gap;
  bool has_ended;
  size_t queued;  // The memory of all queues.
  column_gaps columns[];
} gap_scout;

size_t table_long_gap(const table *source) {
  size_t rows = 1 + LONG_GAP_CELLS / source->column_count;
  return rows < LONG_GAP_ROWS ? rows : LONG_GAP_ROWS;
}

static costep_status start_scout(table *source, size_t kind, size_t column, costep_error *err) {
  if (!table_can_be_reread(source)) {
    return table_fail(source, err, COSTEP_UNSUPPORTED,
                      "column '%s' has a gap, which cannot be filled when reading a pipe",
                      source->names[column]);
  }
  gap_scout *scout = source->scouts[kind] =
      calloc(1, sizeof(gap_scout) + source->column_count * sizeof(column_gaps));
  if (!scout) {
    return costep_fail_memory(err);
  }
  scout->shortest_gap = kind == LONG_GAPS ? table_long_gap(source) : 1;
  return table_open_again(source, &scout->ahead, err);
}

// Drops the ends that the table has passed, and gives the next one if it is known.
static bool next_end(column_gaps *gaps, size_t row, queued_end *end) {
  for (; gaps->taken < gaps->ends.size; gaps->taken += sizeof *end + end->length + 1) {
    memcpy(end, gaps->ends.data + gaps->taken, sizeof *end);
    if (end->row > row) {
      return true;
    }
  }
  gaps->taken = gaps->ends.size = 0;
  return false;
}

static costep_status note_end(const table *source, gap_scout *scout, size_t column,
                              costep_error *err) {
  const table *ahead = &scout->ahead;
  column_gaps *gaps = &scout->columns[column];
  queued_end end;
  if (next_end(gaps, source->rows_read, &end) && gaps->taken > gaps->ends.size / 2) {
    gaps->ends.size -= gaps->taken;
    memmove(gaps->ends.data, gaps->ends.data + gaps->taken, gaps->ends.size);
    gaps->taken = 0;
  }
  end = (queued_end){ahead->rows_read, ahead->reader.line, ahead->time_s,
                     table_cell_length(ahead, column)};
  scout->queued -= gaps->ends.capacity;
  buffer_add(&gaps->ends, &end, sizeof end);
  buffer_add(&gaps->ends, table_cell_text(ahead, column), end.length + 1);
  scout->queued += gaps->ends.capacity;
  return buffer_status(&gaps->ends, err);
}

static costep_status scout_row(const table *source, gap_scout *scout, costep_error *err) {
  costep_status status = table_next(&scout->ahead, err);
  scout->has_ended = status == COSTEP_END;
  TRY(status);
  for (size_t i = 0; i < source->column_count; i++) {
    size_t *rows = &scout->columns[i].rows_in_gap;
    bool is_gap = table_cell_is_gap(&scout->ahead, i) &&
                  !(source->nan_ends_gap && table_cell_is_nan(&scout->ahead, i));
    TRY(!is_gap && *rows >= scout->shortest_gap ? note_end(source, scout, i, err) : COSTEP_OK);
    *rows = is_gap ? *rows + 1 : 0;
  }
  return COSTEP_OK;
}

// Returns COSTEP_END if the column has no further value.
static costep_status find_end(table *source, size_t kind, size_t column, gap_end *found,
                              costep_error *err) {
  TRY(source->scouts[kind] ? COSTEP_OK : start_scout(source, kind, column, err));
  gap_scout *scout = source->scouts[kind];
  column_gaps *gaps = &scout->columns[column];
  queued_end end;
  while (!next_end(gaps, source->rows_read, &end)) {
    if (kind == SHORT_GAPS &&
        scout->ahead.rows_read >= source->rows_read + table_long_gap(source)) {
      return find_end(source, LONG_GAPS, column, found, err);
    }
    if (scout->queued > MOST_QUEUED) {
      return table_fail(source, err, COSTEP_LIMIT,
                        "looking for the next value of column '%s' passes the limit of %d MiB; "
                        "give it a file of its own",
                        source->names[column], MOST_QUEUED >> 20);
    }
    TRY(scout->has_ended ? COSTEP_END : scout_row(source, scout, err));
  }
  *found = (gap_end){end.row,
                     end.line,
                     end.time_s,
                     {(char *)gaps->ends.data + gaps->taken + sizeof end, end.length}};
  return COSTEP_OK;
}

costep_status table_find_long_gap_end(table *source, size_t column, gap_end *end,
                                      costep_error *err) {
  return find_end(source, LONG_GAPS, column, end, err);
}

static costep_status read_next_value(table *source, size_t column, const value_shape *shape,
                                     value *values, double *time_s, costep_error *err) {
  gap_end end;
  TRY(find_end(source, SHORT_GAPS, column, &end, err));
  *time_s = end.time_s;
  uint8_t no_storage = 0;
  return table_parse_text(source, column, end.line, end.cell, shape, values, &no_storage, err);
}

costep_status table_fill_cell(table *source, size_t column, const value_shape *shape,
                              bool is_linear, const value *above, value *values, uint8_t *storage,
                              costep_error *err) {
  bool is_literal = shape->literal_count > 0 &&
                    table_parse_cell(source, column, shape, values, storage, NULL) == COSTEP_OK;
  if (is_literal || value_has_bytes(shape->type) || !table_cell_is_gap(source, column)) {
    return is_literal ? COSTEP_OK : table_parse_cell(source, column, shape, values, storage, err);
  }
  bool is_first = source->rows_read == 1;
  double next_s = 0;
  costep_status status = is_first || is_linear
                             ? read_next_value(source, column, shape, values, &next_s, err)
                             : COSTEP_END;
  if (status == COSTEP_END && is_first) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: column '%s' has no value in any row",
                       source->path, source->names[column]);
  }
  if (status == COSTEP_END) {
    memcpy(values, above, shape->count * sizeof *values);
    return COSTEP_OK;
  }
  curve_point from = {.time_s = source->time_before_s};
  for (size_t i = 0; status == COSTEP_OK && !is_first && i < shape->count; i++) {
    from.value = above[i].real;
    values[i].real = curve_between(from, (curve_point){next_s, values[i].real}, source->time_s);
  }
  return status;
}

void table_gaps_free(table *source) {
  for (size_t kind = 0; kind < COUNT_OF(source->scouts); kind++) {
    gap_scout *scout = source->scouts[kind];
    if (scout) {
      for (size_t i = 0; i < source->column_count; i++) {
        buffer_free(&scout->columns[i].ends);
      }
      table_close(&scout->ahead);
      free(scout);
    }
  }
}
