// A row of results as text: CSV for a table, or JSON for a message in a trace.
#ifndef COSTEP_SIGNAL_ROWS_H
#define COSTEP_SIGNAL_ROWS_H

#include "signal/value.h"

typedef struct column {
  const char *name;
  const char *unit;  // May be NULL.
  value_shape shape;
  const value *values;  // Where the current values always are.
} column;

typedef struct column_set {
  column *columns;
  size_t count;
} column_set;

// `time` comes first. An array is one cell, with spaces between its elements.
void csv_add_header(buffer *out, column_set set);
void csv_add_row(buffer *out, column_set set, double time_s, buffer *scratch);

// One object with a key for each column, and its JSON Schema. JSON has no infinity and no NaN:
// they become null.
#define JSON_TIME_KEY "@time"      // Of a row that tells its own time, in seconds.
#define JSON_TOPIC_END ".signals"  // After the name of the model, in the topic of its rows.
void json_add_row(buffer *out, column_set set);
void json_add_row_schema(buffer *out, column_set set);

#endif
