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

// Refuses the table with its path and the current line.
#define table_fail(source, err, status, ...)                                                       \
  (error_set(err, status, __VA_ARGS__),                                                            \
   error_add_place(err, status, "%s:%zu", (source)->path, (source)->reader.line),                  \
   (costep_status)(status))

#endif
