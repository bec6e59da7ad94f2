// What table.c needs from the reader of each format.
//
// `recognise` looks at the start of the file. `open` sets the columns. `next` leaves a row in the
// cells of the table's reader and gives its time, or returns COSTEP_END.
#ifndef COSTEP_SIGNAL_TABLE_FORMAT_H
#define COSTEP_SIGNAL_TABLE_FORMAT_H

#include "signal/table.h"

costep_status table_csv_open(table *source, costep_error *err);
costep_status table_csv_next(table *source, double *time_s, costep_error *err);

bool table_modelica_recognise(const char *start);
costep_status table_modelica_open(table *source, costep_error *err);
costep_status table_modelica_next(table *source, double *time_s, costep_error *err);

bool table_buildings_recognise(const char *start);
costep_status table_buildings_open(table *source, costep_error *err);
costep_status table_buildings_next(table *source, double *time_s, costep_error *err);

costep_status table_mcap_open(table *source, costep_error *err);
costep_status table_mcap_next(table *source, double *time_s, costep_error *err);
void table_mcap_close(table *source);

// Sets `columns` from `names`, and takes the units out of those.
costep_status table_split_headings(table *source, costep_error *err);

// Opens a second reader that gives the same rows and times. It must be closed even if this fails.
costep_status table_open_again(const table *source, table *again, costep_error *err);

// Like table_parse_cell, for a cell from any line.
costep_status table_parse_text(const table *source, size_t column, size_t line, csv_cell cell,
                               const value_shape *shape, value *values, uint8_t *storage,
                               costep_error *err);

void table_gaps_free(table *source);

// Refuses the table with its path and the current line.
#define table_fail(source, err, status, ...)                                                       \
  (error_set(err, status, __VA_ARGS__),                                                            \
   error_add_place(err, status, "%s:%zu", (source)->path, (source)->reader.line),                  \
   (costep_status)(status))

#endif
