#include "system/history.h"

costep_status history_open(history *self, column_set columns, costep_error *err) {
  self->columns = columns;
  self->series = ARENA_NEW(&self->memory, buffer, columns.count + 1);
  return self->series ? COSTEP_OK : costep_fail_memory(err);
}

static void add_cell(history *self, const column *cell, buffer *series) {
  for (size_t i = 0; i < cell->shape.count; i++) {
    value kept = cell->values[i];
    if (value_has_bytes(cell->shape.type)) {
      kept.bytes.data = arena_copy(&self->memory, kept.bytes.data, kept.bytes.size);
      series->failed |= !kept.bytes.data;
    }
    buffer_add(series, &kept, packed_size(cell->shape.type));
  }
}

costep_status history_add_row(history *self, column_set row, double time_s, costep_error *err) {
  buffer_add(self->series, &time_s, sizeof time_s);
  TRY(buffer_status(self->series, err));
  for (size_t i = 0; i < row.count; i++) {
    add_cell(self, &row.columns[i], &self->series[i + 1]);
    TRY(buffer_status(&self->series[i + 1], err));
  }
  self->rows++;
  return COSTEP_OK;
}

void history_free(history *self) {
  for (size_t i = 0; self->series && i <= self->columns.count; i++) {
    buffer_free(&self->series[i]);
  }
  arena_free(&self->memory);
}
