// A table as a model, with an output for each column that is used.
//
// Continuous reals are interpolated linearly and everything else is held. Before the first row and
// after the last, the nearest row holds. Two rows with one time make a jump, which is an event.
#ifndef COSTEP_SYSTEM_TABLE_PLAYER_H
#define COSTEP_SYSTEM_TABLE_PLAYER_H

#include "model/model.h"
#include "signal/table.h"

// The model must be freed even if this fails.
costep_status table_player_new(const char *path, model **result, costep_error *err);

table *table_player_table(model *player);

size_t table_player_signal_count(const model *player);

// The first signal of that name, or NAME_NOT_FOUND. The only one of a table answers to any name.
size_t table_player_find_column(const model *player, const char *name);

// Connects the column to the input, whose type decides how its cells are read.
costep_status table_player_feed(model *player, size_t column, port *input, bool hold,
                                costep_error *err);

static inline costep_status table_player_find_end(model *player, double *end_s, costep_error *err) {
  return table_find_end(table_player_table(player), end_s, err);
}

#endif
