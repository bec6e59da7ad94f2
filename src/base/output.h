// An output file that appears whole or not at all.
//
// It grows as PATH.partial and takes its name when committed. If that file is in use, because it is
// the input of `recover` or another run writes it, PATH.2.partial is taken instead. The path "-"
// is standard output; that, a pipe and a device are written in place.
#ifndef COSTEP_BASE_OUTPUT_H
#define COSTEP_BASE_OUTPUT_H

#include "base/arena.h"
#include "base/buffer.h"

// A zeroed output is closed.
typedef struct output {
  buffer pending;  // Writers may add to this directly, and then call output_drain.
  uint64_t flushed;
  size_t draft_size;
  const char *path;
  const char *final_path;    // `path` with links resolved.
  const char *partial_path;  // NULL when writing in place.
  bool stays_partial;        // A commit completes the file, but does not give it its name.
  bool is_kept;
  int fd;
  bool is_open;
  arena memory;
} output;

// Fails if `path` cannot be written. Unlike opening, it spares the partial file of a killed run.
costep_status output_check_path(const char *path, costep_error *err);

costep_status output_open(output *out, const char *path, costep_error *err);

// Large pieces go straight to the file, without a copy.
costep_status output_write(output *out, const void *data, size_t size, costep_error *err);

// Hands what is pending to the system, where it survives the death of this process.
costep_status output_flush(output *out, costep_error *err);

// Flushes, and puts `draft` after the end of a partial file, until the next flush replaces it.
// Between two flushes a draft may only grow.
costep_status output_set_draft(output *out, costep_bytes draft, costep_error *err);

enum { OUTPUT_PIECE = 128 * 1024 };

// Flushes if enough is pending to be worth a system call.
static inline costep_status output_drain(output *out, costep_error *err) {
  return out->pending.size >= OUTPUT_PIECE ? output_flush(out, err) : COSTEP_OK;
}

static inline uint64_t output_position(const output *out) {
  return out->flushed + out->pending.size;
}

// Flushes, and replaces whatever had the path. output_close must still follow.
costep_status output_commit(output *out, costep_error *err);

// Instead of a commit, for what cannot be made again: lets the partial file outlast output_close.
// Gives its path, which lasts until then, or NULL if there is no such file or it is empty.
const char *output_keep_partial(output *out);

// Releases everything. Unless the output was committed or kept, its partial file is removed.
void output_close(output *out);

#endif
