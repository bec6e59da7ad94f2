// Splitting a CSV file into records and cells (RFC 4180), as a stream.
//
// It departs from the RFC where people do: lines end in any way, spaces around a cell do not count,
// and a quote that does not start a cell is a character like any other.
#ifndef COSTEP_SIGNAL_CSV_H
#define COSTEP_SIGNAL_CSV_H

#include "base/text_stream.h"

enum { CSV_MOST_CELLS = 250000, CSV_LONGEST_RECORD = 64 << 20 };

// Without quotes or the spaces around it, and with a zero byte after it. It may be changed.
typedef struct csv_cell {
  char *text;
  size_t length;
} csv_cell;

// A zeroed reader is closed.
typedef struct csv_reader {
  // The record that was read last. It lasts until the next call.
  csv_cell *cells;
  size_t cell_count;
  size_t line;

  char separator;  // The caller sets it. A space stands for any run of spaces and tabs.

  text_stream stream;
  buffer text;
  size_t record_start;
  size_t record_end;
  size_t next_line;
  buffer cell_text;
  buffer cell_list;
} csv_reader;

costep_status csv_open(csv_reader *reader, const char *path, costep_error *err);

// What is in memory from the current record on, for telling the dialect. At first that is all of
// the file, or more than 32 KiB.
costep_bytes csv_head(const csv_reader *reader);

// Reads the next record that has a cell with something in it. Returns COSTEP_END after the last.
costep_status csv_next(csv_reader *reader, costep_error *err);

// The same for a whole line, with its quotes and separators. It may be changed.
costep_status csv_next_line(csv_reader *reader, char **line, costep_error *err);

void csv_close(csv_reader *reader);

#endif
