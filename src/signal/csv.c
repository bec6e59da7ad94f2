#include "signal/csv.h"

costep_status csv_open(csv_reader *reader, const char *path, costep_error *err) {
  *reader = (csv_reader){.separator = ',', .next_line = 1};
  TRY(text_stream_open(&reader->stream, path, err));
  return text_stream_read(&reader->stream, &reader->text, err);
}

costep_bytes csv_head(const csv_reader *reader) {
  costep_bytes text = buffer_bytes(&reader->text);
  return reader->record_start > 0
             ? (costep_bytes){text.data + reader->record_start, text.size - reader->record_start}
             : text;
}

// Drops the text before the current record, and reads more.
static costep_status refill(csv_reader *reader, costep_error *err) {
  buffer *text = &reader->text;
  if (reader->record_start > 0) {
    text->size -= reader->record_start;
    memmove(text->data, text->data + reader->record_start, text->size);
    reader->record_end -= reader->record_start;
    reader->record_start = 0;
  }
  if (text->size > CSV_LONGEST_RECORD) {
    return costep_fail(err, COSTEP_LIMIT, "%s:%zu: a row is longer than the limit of %d MiB",
                       reader->stream.path, reader->line, CSV_LONGEST_RECORD >> 20);
  }
  return text_stream_read(&reader->stream, text, err);
}

enum { END_OF_FILE = -1 };

// The character at the end of the record so far. Only a failure to read stops it.
static inline costep_status peek(csv_reader *reader, int *character, costep_error *err) {
  while (reader->record_end == reader->text.size) {
    costep_status status = refill(reader, err);
    if (status != COSTEP_OK) {
      *character = END_OF_FILE;
      return status == COSTEP_END ? COSTEP_OK : status;
    }
  }
  *character = reader->text.data[reader->record_end];
  return COSTEP_OK;
}

static inline costep_status advance(csv_reader *reader, int *character, costep_error *err) {
  reader->record_end++;
  return peek(reader, character, err);
}

static bool is_padding(const csv_reader *reader, int character) {
  return character == ' ' || (character == '\t' && reader->separator != '\t');
}

static bool ends_record(int character) {
  return character == '\n' || character == '\r' || character == END_OF_FILE;
}

static bool ends_cell(const csv_reader *reader, int character) {
  return character == reader->separator || ends_record(character) ||
         (reader->separator == ' ' && character == '\t');
}

// quoted = '"' (anything but '"' | '""')* '"'
static costep_status read_quoted(csv_reader *reader, int *character, costep_error *err) {
  for (;;) {
    TRY(advance(reader, character, err));
    if (*character == END_OF_FILE) {
      return costep_fail(err, COSTEP_TRUNCATED, "%s:%zu: a quote is never closed",
                         reader->stream.path, reader->line);
    }
    if (*character == '"') {
      TRY(advance(reader, character, err));
      if (*character != '"') {
        return COSTEP_OK;
      }
    }
    reader->next_line += *character == '\n';
    buffer_add_char(&reader->cell_text, (char)*character);
  }
}

// cell = padding* [quoted] (anything but the separator)*
static costep_status read_cell(csv_reader *reader, int *character, costep_error *err) {
  buffer *text = &reader->cell_text;
  size_t start = text->size;
  while (is_padding(reader, *character)) {
    TRY(advance(reader, character, err));
  }
  if (*character == '"' && reader->separator != '\n') {
    TRY(read_quoted(reader, character, err));
  }
  size_t end = text->size;
  while (!ends_cell(reader, *character)) {
    buffer_add_char(text, (char)*character);
    end = is_padding(reader, *character) ? end : text->size;
    TRY(advance(reader, character, err));
  }
  text->size = end;
  buffer_add_char(text, '\0');
  if (end > start || reader->separator != ' ') {
    buffer_add(&reader->cell_list, &(csv_cell){.length = end - start}, sizeof(csv_cell));
  } else if (!text->failed) {
    text->size = start;
  }
  return COSTEP_OK;
}

// record = cell (separator cell)* ("\r\n" | "\n" | "\r" | end of file)
static costep_status read_record(csv_reader *reader, costep_error *err) {
  buffer_clear(&reader->cell_text);
  buffer_clear(&reader->cell_list);
  reader->record_start = reader->record_end;
  reader->line = reader->next_line++;
  int character = 0;
  TRY(peek(reader, &character, err));
  if (character == END_OF_FILE) {
    return COSTEP_END;
  }
  TRY(read_cell(reader, &character, err));
  while (!ends_record(character)) {
    if (reader->cell_list.size >= CSV_MOST_CELLS * sizeof(csv_cell)) {
      return costep_fail(err, COSTEP_LIMIT, "%s:%zu: a row has more than the limit of %d cells",
                         reader->stream.path, reader->line, CSV_MOST_CELLS);
    }
    TRY(advance(reader, &character, err));
    TRY(read_cell(reader, &character, err));
  }
  if (character == '\r') {
    TRY(advance(reader, &character, err));
  }
  reader->record_end += character == '\n';
  TRY(buffer_status(&reader->cell_text, err));
  return buffer_status(&reader->cell_list, err);
}

costep_status csv_next(csv_reader *reader, costep_error *err) {
  do {
    TRY(read_record(reader, err));
    reader->cell_count = reader->cell_list.size / sizeof(csv_cell);
  } while (reader->cell_text.size == reader->cell_count);

  reader->cells = (csv_cell *)reader->cell_list.data;
  char *text = (char *)reader->cell_text.data;
  for (size_t i = 0; i < reader->cell_count; i++) {
    reader->cells[i].text = text;
    text += reader->cells[i].length + 1;
  }
  return COSTEP_OK;
}

costep_status csv_next_line(csv_reader *reader, char **line, costep_error *err) {
  char separator = reader->separator;
  reader->separator = '\n';
  costep_status status = csv_next(reader, err);
  reader->separator = separator;
  *line = status == COSTEP_OK ? reader->cells[0].text : NULL;
  return status;
}

void csv_close(csv_reader *reader) {
  text_stream_close(&reader->stream);
  buffer_free(&reader->text);
  buffer_free(&reader->cell_text);
  buffer_free(&reader->cell_list);
}
