#include "base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/xz.h"

// The longest stride still fits a processor's second-level cache, beside the reader's output.
enum { SHORTEST_STRIDE = 4 << 10, LONGEST_STRIDE = 256 << 10, LARGEST_READ = 16 << 20 };

static bool is_file(const input *in) {
  return in->file_size != INPUT_UNKNOWN_SIZE;
}

// One read, which gives nothing only at the end. A file that grows ends where it did when opened.
static costep_status read_some(const input *in, uint64_t offset, uint8_t *to, size_t size,
                               size_t *got, costep_error *err) {
  uint64_t left = offset < in->file_size ? in->file_size - offset : 0;
  size = size < left ? size : (size_t)left;
  ssize_t count = 0;
  while (size > 0) {
    count = is_file(in) ? pread(in->fd, to, size, (off_t)offset) : read(in->fd, to, size);
    if (count >= 0) {
      break;
    }
    if (errno != EINTR) {
      return costep_fail_errno(err, "%s: cannot read", in->path);
    }
  }
  *got = (size_t)count;
  return COSTEP_OK;
}

static costep_status read_on(input *in, uint8_t *to, size_t size, size_t *got, costep_error *err) {
  TRY(read_some(in, in->file_offset, to, size, got, err));
  in->file_offset += *got;
  if (!is_file(in)) {  // Other threads may be reading that of a file.
    in->stored_size += *got;
  }
  return COSTEP_OK;
}

static costep_status unpack_on(input *in, uint8_t *to, size_t size, size_t *got,
                               costep_error *err) {
  xz_stream *xz = in->xz;
  for (*got = 0; *got == 0 && !xz->has_ended;) {
    if (xz_is_hungry(xz)) {
      buffer_clear(&xz->packed);
      xz->taken = 0;
      uint8_t *room = buffer_room(&xz->packed, LONGEST_STRIDE);
      TRY(buffer_status(&xz->packed, err));
      TRY(read_on(in, room, LONGEST_STRIDE, &xz->packed.size, err));
    }
    TRY(xz_unpack(xz, to, size, got, err));
  }
  return COSTEP_OK;
}

static costep_status check_held(const input *in, uint64_t offset, size_t size, costep_error *err) {
  costep_status status = size > input_limit(in)
                             ? fail_expanding(err, "what is packed here", input_limit(in))
                             : COSTEP_OK;
  return costep_fail_within(err, status, "offset %" PRIu64, offset);
}

// Drops what has been taken from the window, without touching what is lent.
static void slide_window(input *in) {
  size_t left = in->window.size - in->taken;
  if (in->is_lent) {
    buffer lent = in->window;
    in->window = in->spare;
    in->spare = lent;
    in->is_lent = false;
    buffer_clear(&in->window);
    buffer_add(&in->window, lent.data + in->taken, left);
  } else if (in->taken > 0) {
    memmove(in->window.data, in->window.data + in->taken, left);
    in->window.size = left;
  }
  in->window_offset += in->taken;
  in->taken = 0;
}

costep_status input_fill(input *in, size_t size, costep_error *err) {
  if (in->has_ended) {
    return COSTEP_OK;
  }
  if (!in->keeps_all) {
    slide_window(in);
  }
  size += in->taken;
  while (!in->has_ended && in->window.size < size) {
    TRY(check_held(in, input_position(in), in->window.size, err));
    size_t missing = size - in->window.size;
    size_t piece = missing < in->window.size ? missing : in->window.size;
    piece = piece < LARGEST_READ ? piece : LARGEST_READ;
    piece = piece > in->stride ? piece : in->stride;
    in->stride = in->stride < LONGEST_STRIDE ? 2 * in->stride : LONGEST_STRIDE;
    uint8_t *room = buffer_room(&in->window, piece);
    TRY(buffer_status(&in->window, err));
    size_t got = 0;
    bool is_packed = in->xz && in->size == INPUT_UNKNOWN_SIZE;
    TRY(is_packed ? unpack_on(in, room, piece, &got, err) : read_on(in, room, piece, &got, err));
    in->window.size += got;
    in->has_ended = got == 0 || in->window_offset + in->window.size >= in->size;
  }
  return COSTEP_OK;
}

static void restart_window(input *in, uint64_t offset) {
  buffer_clear(&in->window);
  in->taken = 0;
  in->window_offset = offset;
  in->file_offset = offset;
  in->stride = SHORTEST_STRIDE;
  in->has_ended = false;
}

static costep_status notice_packing(input *in, costep_error *err) {
  costep_bytes start;
  TRY(input_peek(in, XZ_SIGNATURE_SIZE, &start, err));
  const char *name = xz_recognise(start);
  if (!name) {
    return COSTEP_OK;
  }
  in->xz = calloc(1, sizeof *in->xz);
  if (!in->xz) {
    return costep_fail_memory(err);
  }
  in->xz->name = name;
  TRY(xz_start(in->xz, err));
  buffer_add(&in->xz->packed, start.data, start.size);
  buffer_clear(&in->window);
  in->size = INPUT_UNKNOWN_SIZE;
  in->has_ended = false;
  return buffer_status(&in->xz->packed, err);
}

static costep_status read_grant(input *in, costep_error *err) {
  const char *text = getenv(EXPANSION_VARIABLE);
  size_t digits = text ? strspn(text, "0123456789") : 0;
  if (text && (text[digits] || digits > 6)) {
    return costep_fail(err, COSTEP_USAGE,
                       EXPANSION_VARIABLE " is '%.40s', and not a number of up to six digits",
                       text);
  }
  in->granted = text ? (size_t)strtoul(text, NULL, 10) << 20 : 0;
  return COSTEP_OK;
}

costep_status input_open(input *in, const char *path, costep_error *err) {
  bool is_standard = strcmp(path, "-") == 0;
  *in = (input){.path = strdup(is_standard ? "standard input" : path), .stride = SHORTEST_STRIDE};
  if (!in->path) {
    return costep_fail_memory(err);
  }
  TRY(read_grant(in, err));
  if (!is_standard) {
    TRY(file_open(path, &in->fd, err));
  } else if ((in->fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)) < 0) {
    return costep_fail_errno(err, "%s: cannot read", in->path);
  }
  in->is_open = true;
  struct stat facts;
  bool is_regular =
      fstat(in->fd, &facts) == 0 && S_ISREG(facts.st_mode) && lseek(in->fd, 0, SEEK_CUR) == 0;
  in->size = in->file_size = is_regular ? (uint64_t)facts.st_size : INPUT_UNKNOWN_SIZE;
  in->stored_size = is_regular ? in->size : 0;
  return notice_packing(in, err);
}

void input_close(input *in) {
  if (in->is_open) {
    close(in->fd);
  }
  if (in->xz) {
    xz_free(in->xz);
  }
  free(in->xz);
  free(in->path);
  buffer_free(&in->window);
  buffer_free(&in->spare);
  *in = (input){0};
}

const char *input_packing(const input *in) {
  return in->xz ? in->xz->name : NULL;
}

void input_vouch(input *in) {
  if (in->xz) {
    in->xz->useful_size = input_position(in);
  }
}

costep_status input_seek(input *in, uint64_t offset, costep_error *err) {
  if (offset >= in->window_offset && offset - in->window_offset <= in->window.size) {
    in->taken = (size_t)(offset - in->window_offset);
    return COSTEP_OK;
  }
  bool is_plain = in->size != INPUT_UNKNOWN_SIZE;
  if (!is_plain && (!is_file(in) || offset != 0)) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s: cannot go back in a pipe", in->path);
  }
  restart_window(in, offset);
  return is_plain ? COSTEP_OK : xz_start(in->xz, err);
}

costep_status input_read_at(const input *in, uint64_t offset, size_t size, buffer *content,
                            costep_error *err) {
  uint64_t left = offset < in->size ? in->size - offset : 0;
  size = size < left ? size : (size_t)left;
  TRY(check_held(in, offset, size, err));
  buffer_clear(content);
  uint8_t *room = buffer_room(content, size);
  TRY(buffer_status(content, err));
  for (size_t got = 1; got > 0 && content->size < size; content->size += got) {
    size_t done = content->size;
    TRY(read_some(in, offset + done, room + done, size - done, &got, err));
  }
  return COSTEP_OK;
}

// The file has no name by the time this returns, so nothing can be left behind.
static costep_status open_nameless(int *fd, costep_error *err) {
  arena memory = {0};
  const char *folder = NULL;
  costep_status status = folder_make_temporary(&memory, NULL, &folder, err);
  if (status == COSTEP_OK) {
    const char *path = arena_printf(&memory, "%s/input", folder);
    *fd = path ? open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;
    status = *fd < 0 ? costep_fail_errno(err, "%s: cannot make a file", folder) : COSTEP_OK;
    folder_remove(folder);
  }
  arena_free(&memory);
  return status;
}

static costep_status copy_rest(input *in, int fd, costep_error *err) {
  for (;;) {
    costep_bytes piece;
    TRY(input_peek(in, LONGEST_STRIDE, &piece, err));
    if (piece.size == 0) {
      return COSTEP_OK;
    }
    TRY(file_write(fd, "a temporary copy of the input", piece.data, piece.size, err));
    input_skip(in, piece.size);
  }
}

costep_status input_make_plain(input *in, costep_error *err) {
  if (in->size != INPUT_UNKNOWN_SIZE) {
    return COSTEP_OK;
  }
  int fd = -1;
  TRY(open_nameless(&fd, err));
  costep_status status = copy_rest(in, fd, err);
  close(in->fd);
  in->fd = fd;
  in->size = in->file_size = input_position(in);
  restart_window(in, 0);
  return status;
}

costep_status input_check_end(const input *in, costep_error *err) {
  costep_status damage = in->xz ? in->xz->damage : COSTEP_OK;
  if (damage == COSTEP_OK) {
    return COSTEP_OK;
  }
  return costep_fail(err, damage, "the %s packing %s", in->xz->name, in->xz->complaint);
}

double input_progress(const input *in) {
  return is_file(in) && in->file_size > 0 ? (double)in->file_offset / (double)in->file_size : -1;
}
