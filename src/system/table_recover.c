// Saving the whole rows of a CSV result. A kill can cut a row, even in the middle of a number.
#include <unistd.h>

#include "base/file.h"
#include "base/observer.h"
#include "base/output.h"
#include "system/table_file.h"

enum { LONGEST_ROW_MIB = 256 };

typedef struct rescue {
  const char *path;
  int fd;
  output out;
  buffer rest;  // What has been read after the last whole line.
  bool is_in_quotes;
  uint64_t lines;
  progress_ticker ticker;
} rescue;

static bool starts_as_result(costep_bytes start) {
  size_t compared = start.size < strlen("time") ? start.size : strlen("time");
  return bytes_start_with(start, "time", compared);
}

// Writes the lines that end in the bytes from `first_new` on.
static costep_status pass_on_lines(rescue *self, size_t first_new, costep_error *err) {
  buffer *rest = &self->rest;
  size_t whole = 0;
  for (size_t i = first_new; i < rest->size; i++) {
    self->is_in_quotes ^= rest->data[i] == '"';
    if (rest->data[i] == '\n' && !self->is_in_quotes) {
      whole = i + 1;
      self->lines++;
    }
  }
  if (whole > 0) {
    TRY(output_write(&self->out, rest->data, whole, err));
    rest->size -= whole;
    memmove(rest->data, rest->data + whole, rest->size);
  }
  return rest->size >> 20 < LONGEST_ROW_MIB
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT, "%s: a row is longer than the limit of %d MiB",
                           self->path, LONGEST_ROW_MIB);
}

static costep_status copy_lines(rescue *self, costep_error *err) {
  for (size_t got = OUTPUT_PIECE; got == OUTPUT_PIECE;) {
    uint8_t *room = buffer_room(&self->rest, OUTPUT_PIECE);
    TRY(room ? file_read(self->fd, self->path, room, OUTPUT_PIECE, &got, err)
             : costep_fail_memory(err));
    self->rest.size += got;
    if (self->lines == 0 && !starts_as_result(buffer_bytes(&self->rest))) {
      return costep_fail(err, COSTEP_USAGE,
                         "%s: is no CSV result of a run; a trace is saved as .mcap, .osi or .txth",
                         self->path);
    }
    TRY(pass_on_lines(self, self->rest.size - got, err));
    TRY(progress_due(&self->ticker) ? progress_report(&self->ticker, -1, err) : COSTEP_OK);
  }
  return self->lines > 0 ? output_commit(&self->out, err)
                         : costep_fail(err, COSTEP_TRUNCATED,
                                       "%s: ends before its first row, so there is nothing to save",
                                       self->path);
}

costep_status table_file_recover(const char *cut, const char *path, const costep_observer *observer,
                                 costep_recovery *recovery, costep_error *err) {
  if (paths_are_one_file(cut, path)) {
    return costep_fail(err, COSTEP_USAGE, "%s: cannot be recovered onto itself", path);
  }
  rescue self = {.path = cut, .ticker.observer = observer};
  TRY(file_open(cut, &self.fd, err));
  costep_status status = output_open(&self.out, path, err);
  status = status == COSTEP_OK ? copy_lines(&self, err) : status;
  if (status == COSTEP_OK) {
    bool is_cut = self.rest.size > 0;
    *recovery = (costep_recovery){
        .messages = self.lines - 1,
        .loss = {
            .places = is_cut, .bytes = self.rest.size, .messages = is_cut, .is_exact = !is_cut}};
  }
  close(self.fd);
  output_close(&self.out);
  buffer_free(&self.rest);
  return status;
}
