// Filling the gaps of a column. What ends a gap may be far ahead, so a second reader of the file
// goes in front, and notes only the cells that end one.
#include <stdlib.h>

#include "signal/funnel.h"
#include "signal/table_format.h"

enum { MOST_QUEUED = 256 << 20 };

// In a queue, each is followed by the cell's text and a zero byte.
typedef struct gap_end {
  size_t row;  // As `rows_read` counts.
  size_t line;
  double time_s;
  size_t length;
} gap_end;

typedef struct column_gaps {
  bool is_in_gap;
  buffer ends;
  size_t taken;
} column_gaps;

typedef struct gap_scout {
  table ahead;
  bool has_ended;
  size_t queued;  // The memory of all queues.
  column_gaps columns[];
} gap_scout;

static costep_status start_scout(table *source, size_t column, costep_error *err) {
  if (!table_can_be_reread(source)) {
    return table_fail(source, err, COSTEP_UNSUPPORTED,
                      "column '%s' has a gap, which cannot be filled when reading a pipe",
                      source->names[column]);
  }
  source->scout = calloc(1, sizeof(gap_scout) + source->column_count * sizeof(column_gaps));
  return source->scout ? table_open_again(source, &source->scout->ahead, err)
                       : costep_fail_memory(err);
}

// Drops the ends that the table has passed, and gives the next one if it is known.
static bool next_end(column_gaps *gaps, size_t row, gap_end *end) {
  for (; gaps->taken < gaps->ends.size; gaps->taken += sizeof *end + end->length + 1) {
    memcpy(end, gaps->ends.data + gaps->taken, sizeof *end);
    if (end->row > row) {
      return true;
    }
  }
  gaps->taken = gaps->ends.size = 0;
  return false;
}

static costep_status note_end(const table *source, size_t column, costep_error *err) {
  const table *ahead = &source->scout->ahead;
  column_gaps *gaps = &source->scout->columns[column];
  gap_end end;
  if (next_end(gaps, source->rows_read, &end) && gaps->taken > gaps->ends.size / 2) {
    gaps->ends.size -= gaps->taken;
    memmove(gaps->ends.data, gaps->ends.data + gaps->taken, gaps->ends.size);
    gaps->taken = 0;
  }
  end = (gap_end){ahead->rows_read, ahead->reader.line, ahead->time_s,
                  table_cell_length(ahead, column)};
  source->scout->queued -= gaps->ends.capacity;
  buffer_add(&gaps->ends, &end, sizeof end);
  buffer_add(&gaps->ends, table_cell_text(ahead, column), end.length + 1);
  source->scout->queued += gaps->ends.capacity;
  return buffer_status(&gaps->ends, err);
}

static costep_status scout_row(const table *source, costep_error *err) {
  gap_scout *scout = source->scout;
  costep_status status = table_next(&scout->ahead, err);
  scout->has_ended = status == COSTEP_END;
  TRY(status);
  for (size_t i = 0; i < source->column_count; i++) {
    bool was_in_gap = scout->columns[i].is_in_gap;
    scout->columns[i].is_in_gap = table_cell_is_gap(&scout->ahead, i);
    TRY(was_in_gap && !scout->columns[i].is_in_gap ? note_end(source, i, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// Returns COSTEP_END if the column has no further value.
static costep_status read_next_value(table *source, size_t column, const value_shape *shape,
                                     value *values, double *time_s, costep_error *err) {
  TRY(source->scout ? COSTEP_OK : start_scout(source, column, err));
  column_gaps *gaps = &source->scout->columns[column];
  gap_end end;
  while (!next_end(gaps, source->rows_read, &end)) {
    if (source->scout->queued > MOST_QUEUED) {
      return table_fail(source, err, COSTEP_LIMIT,
                        "looking for the next value of column '%s' passes the limit of %d MiB; "
                        "give it a file of its own",
                        source->names[column], MOST_QUEUED >> 20);
    }
    TRY(source->scout->has_ended ? COSTEP_END : scout_row(source, err));
  }
  *time_s = end.time_s;
  csv_cell cell = {(char *)gaps->ends.data + gaps->taken + sizeof end, end.length};
  uint8_t no_storage = 0;
  return table_parse_text(source, column, end.line, cell, shape, values, &no_storage, err);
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
  if (source->scout) {
    for (size_t i = 0; i < source->column_count; i++) {
      buffer_free(&source->scout->columns[i].ends);
    }
    table_close(&source->scout->ahead);
    free(source->scout);
  }
}
