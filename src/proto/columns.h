// Field paths as the columns of a table, which has a row for each element of the innermost list.
#ifndef COSTEP_PROTO_COLUMNS_H
#define COSTEP_PROTO_COLUMNS_H

#include "proto/outline.h"

typedef struct proto_column {
  const costep_path *path;
  const proto_field *leaf;
  size_t list_steps;  // Those up to and with its last list. The rest lead to one value at most.
  proto_outlines *outlines;  // For that rest.
  bool is_set;
  wire_field stored;  // In the current row, or the field's default.
} proto_column;

// A zeroed one has no column. Reading changes it, so each thread needs its own.
typedef struct proto_columns {
  proto_column *items;
  size_t count;
  size_t deepest;  // The column whose lists make the rows.
} proto_columns;

// Returns COSTEP_USAGE if the path and an earlier one go through lists that are not one inside the
// other.
costep_status proto_columns_add(proto_columns *columns, arena *memory, const costep_path *path,
                                costep_error *err);

typedef void proto_row_taker(void *context, const proto_columns *row);

// Calls `take` for each row of the message. Damage shows when the decoder is finished.
void proto_columns_read(proto_columns *columns, costep_decoder *decoder, costep_bytes message,
                        proto_row_taker *take, void *context);

#endif
