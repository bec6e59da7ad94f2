// The final values of a run: the header and the last row of its result, without what lies between.
#include "sweep/outcome.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

enum { MOST_FINALS = 1000, LONGEST_FINAL = 4096 };

typedef struct cursor {
  const char *at;  // NULL after the last cell of the row.
  const char *end;
} cursor;

// Quotes come in pairs, so a line end with an even number of them after it is outside any cell.
static const char *last_row(const char *start, const char *end) {
  bool in_quotes = false;
  for (end--; end > start && (in_quotes || end[-1] != '\n'); end--) {
    in_quotes ^= end[-1] == '"';
  }
  return end;
}

// Undoes buffer_add_csv_cell.
static const char *next_cell(cursor *row, buffer *cell) {
  buffer_clear(cell);
  const char *at = row->at;
  for (bool in_quotes = false; at < row->end && (in_quotes || (*at != ',' && *at != '\n')); at++) {
    buffer_add(cell, at, *at != '"' || (!in_quotes && at > row->at));
    in_quotes ^= *at == '"';
  }
  row->at = at < row->end && *at == ',' ? at + 1 : NULL;
  bool is_guarded = !cell->failed && csv_cell_is_guarded(buffer_bytes(cell));
  return buffer_string(cell) + is_guarded;
}

static costep_status pair_up(run_outcome *self, const char *start, const char *end, arena *memory,
                             costep_error *err) {
  cursor names = {start, end};
  cursor values = {last_row(start, end), end};
  buffer cell = {0};
  bool has_memory = true;
  bool has_rows = values.at > start;
  for (size_t i = 0; has_rows && has_memory && names.at && values.at && i <= MOST_FINALS; i++) {
    final_value found = {.name = arena_string(memory, next_cell(&names, &cell))};
    has_memory = found.name && !cell.failed;
    found.text = arena_string(memory, next_cell(&values, &cell));
    has_memory &= found.text && !cell.failed;
    if (has_memory && i > 0 && cell.size <= LONGEST_FINAL) {  // The first is the time.
      has_memory = ARENA_APPEND(memory, self->finals, self->final_count, found);
    }
  }
  buffer_free(&cell);
  return has_memory ? COSTEP_OK : costep_fail_memory(err);
}

costep_status outcome_take_finals(run_outcome *self, const char *folder, arena *memory,
                                  costep_error *err) {
  const char *path = arena_printf(memory, "%s/result.csv", folder);
  TRY(path ? COSTEP_OK : costep_fail_memory(err));
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) {
    return COSTEP_OK;
  }
  struct stat facts;
  size_t size = fstat(fd, &facts) == 0 ? (size_t)facts.st_size : 0;
  char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
  costep_status status = text == MAP_FAILED ? costep_fail_errno(err, "%s: cannot read", path)
                                            : pair_up(self, text, text + size, memory, err);
  if (text != MAP_FAILED) {
    munmap(text, size);
  }
  close(fd);
  return status;
}
