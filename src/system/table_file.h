// A CSV result. A thread keeps its partial file up to date even while a model holds the run up.
#ifndef COSTEP_SYSTEM_TABLE_FILE_H
#define COSTEP_SYSTEM_TABLE_FILE_H

#include <costep/toolkit.h>

#include "signal/rows.h"

typedef struct table_file table_file;

// The file must be closed even if this fails.
costep_status table_file_open(const char *path, column_set columns, table_file **result,
                              costep_error *err);

costep_status table_file_add_row(table_file *self, column_set row, double time_s,
                                 costep_error *err);

// Hands the rows so far to the system at once, for whoever watches them come.
costep_status table_file_flush(table_file *self, costep_error *err);

costep_status table_file_commit(table_file *self, costep_error *err);

// Saves the rows if it can. See output_keep_partial.
const char *table_file_keep_partial(table_file *self);

// Discards the file unless it was committed or kept.
void table_file_close(table_file *self);

// table_recover.c: copies the whole rows of such a file that was cut.
costep_status table_file_recover(const char *cut, const char *path, const costep_observer *observer,
                                 costep_recovery *recovery, costep_error *err);

#endif
