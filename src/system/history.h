// Rows of signals that are kept in memory, column by column.
#ifndef COSTEP_SYSTEM_HISTORY_H
#define COSTEP_SYSTEM_HISTORY_H

#include "base/arena.h"
#include "signal/rows.h"

// A zeroed history is empty.
typedef struct history {
  column_set columns;
  buffer *series;  // The times, and then each column's values, packed.
  size_t rows;
  arena memory;
} history;

// A number is packed into 8 bytes, and anything else is a costep_bytes.
static inline size_t packed_size(value_type type) {
  return value_has_bytes(type) ? sizeof(costep_bytes) : sizeof(int64_t);
}

costep_status history_open(history *self, column_set columns, costep_error *err);

// `row` has columns like those that it was opened with.
costep_status history_add_row(history *self, column_set row, double time_s, costep_error *err);

void history_free(history *self);

#endif
