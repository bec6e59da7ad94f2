// The time of a row of CSV: a number in some unit, a time of day, or a date in one or two columns.
#ifndef COSTEP_SIGNAL_TABLE_TIME_H
#define COSTEP_SIGNAL_TABLE_TIME_H

#include "signal/table.h"

bool table_time_is_in(const csv_cell *cell);

// Learns how times are written. The first row must be the current one.
costep_status table_time_start(table *source, costep_error *err);

costep_status table_time_read(table *source, double *time_s, costep_error *err);

#endif
