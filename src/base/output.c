#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"

enum { MOST_PARTIALS = 100 };

costep_status output_check_path(const char *path, costep_error *err) {
  if (path_is_folder(path)) {
    errno = EISDIR;
    return costep_fail_errno(err, "%s: cannot write", path);
  }
  if (path_is_special(path)) {
    return COSTEP_OK;
  }
  char resolved[PATH_MAX];
  arena memory = {0};
  const char *folder = path_beside(&memory, realpath(path, resolved) ? resolved : path, ".");
  TRY(folder ? COSTEP_OK : costep_fail_memory(err));
  costep_status status = faccessat(AT_FDCWD, folder, W_OK | X_OK, AT_EACCESS) == 0
                             ? COSTEP_OK
                             : costep_fail_errno(err, "%s: cannot create", path);
  arena_free(&memory);
  return status;
}

// What a killed run left behind is reused. Whoever still works on a partial file holds its lock.
static costep_status open_partial(output *out, costep_error *err) {
  for (int number = 1; number <= MOST_PARTIALS; number++) {
    const char *path = number == 1
                           ? arena_printf(&out->memory, "%s.partial", out->final_path)
                           : arena_printf(&out->memory, "%s.%d.partial", out->final_path, number);
    if (!path) {
      return costep_fail_memory(err);
    }
    int fd = open(path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (fd < 0) {
      return costep_fail_errno(err, "%s: cannot create", out->path);
    }
    if (flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
      out->fd = fd;
      out->is_open = true;
      out->partial_path = path;
      bool is_empty = lseek(fd, 0, SEEK_END) == 0;
      return is_empty || (ftruncate(fd, 0) == 0 && lseek(fd, 0, SEEK_SET) == 0)
                 ? COSTEP_OK
                 : costep_fail_errno(err, "%s: cannot empty", path);
    }
    close(fd);
  }
  return costep_fail(err, COSTEP_IO, "%s: too many programs are writing it", out->path);
}

static costep_status open_in_place(output *out, int fd, costep_error *err) {
  out->fd = fd;
  out->is_open = fd >= 0;
  return fd >= 0 ? COSTEP_OK : costep_fail_errno(err, "%s: cannot write", out->path);
}

costep_status output_open(output *out, const char *path, costep_error *err) {
  *out = (output){0};
  if (strcmp(path, "-") == 0) {
    out->path = "standard output";
    return open_in_place(out, fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), err);
  }
  char resolved[PATH_MAX];
  struct stat earlier;
  bool exists = stat(path, &earlier) == 0;
  out->path = arena_string(&out->memory, path);
  out->final_path =  // A model may change the working folder before the file is whole.
      path_absolute(&out->memory, exists && realpath(path, resolved) ? resolved : path);
  if (!out->path || !out->final_path) {
    return costep_fail_memory(err);
  }
  if (exists && !S_ISREG(earlier.st_mode)) {
    return open_in_place(out, open(path, O_WRONLY | O_CLOEXEC), err);
  }
  TRY(open_partial(out, err));
  if (exists) {
    fchmod(out->fd, earlier.st_mode & ACCESSPERMS);  // A private file stays private.
  }
  return COSTEP_OK;
}

static costep_status put(output *out, const void *data, size_t size, costep_error *err) {
  if (out->draft_size > 0 && size > 0) {
    off_t end = (off_t)out->flushed;
    if (ftruncate(out->fd, end) != 0 || lseek(out->fd, end, SEEK_SET) != end) {
      return costep_fail_errno(err, "%s: cannot write", out->path);
    }
    out->draft_size = 0;
  }
  TRY(file_write(out->fd, out->path, data, size, err));
  out->flushed += size;
  return COSTEP_OK;
}

costep_status output_flush(output *out, costep_error *err) {
  TRY(buffer_status(&out->pending, err));
  TRY(put(out, out->pending.data, out->pending.size, err));
  buffer_clear(&out->pending);
  return COSTEP_OK;
}

costep_status output_write(output *out, const void *data, size_t size, costep_error *err) {
  if (size < OUTPUT_PIECE) {
    buffer_add(&out->pending, data, size);
    return output_drain(out, err);
  }
  TRY(output_flush(out, err));
  return put(out, data, size, err);
}

costep_status output_set_draft(output *out, costep_bytes draft, costep_error *err) {
  TRY(output_flush(out, err));
  size_t done = out->draft_size;
  if (!out->partial_path || draft.size <= done) {
    return COSTEP_OK;
  }
  out->draft_size = draft.size;
  return file_write(out->fd, out->path, draft.data + done, draft.size - done, err);
}

costep_status output_commit(output *out, costep_error *err) {
  TRY(output_flush(out, err));
  // A network file system reports a failed write on close. Closing a copy keeps the lock.
  int copy = fcntl(out->fd, F_DUPFD_CLOEXEC, 0);
  if (copy >= 0 && close(copy) != 0) {
    return costep_fail_errno(err, "%s: cannot write", out->path);
  }
  if (out->stays_partial) {
    return COSTEP_OK;
  }
  if (out->partial_path && rename(out->partial_path, out->final_path) != 0) {
    return costep_fail_errno(err, "%s: cannot replace", out->path);
  }
  out->partial_path = NULL;
  return COSTEP_OK;
}

const char *output_keep_partial(output *out) {
  struct stat facts;
  out->is_kept = out->partial_path && (fstat(out->fd, &facts) != 0 || facts.st_size > 0);
  return out->is_kept ? out->partial_path : NULL;
}

void output_close(output *out) {
  if (out->partial_path && !out->is_kept) {
    unlink(out->partial_path);
  }
  if (out->is_open) {
    close(out->fd);
  }
  buffer_free(&out->pending);
  arena_free(&out->memory);
  *out = (output){0};
}
