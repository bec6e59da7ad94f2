#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/ascii.h"
#include "base/text.h"

const char *path_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

bool path_has_extension(const char *path, const char *extension) {
  size_t length = strlen(path);
  return length >= strlen(extension) && ascii_alike(path + length - strlen(extension), extension);
}

const char *path_absolute(arena *memory, const char *path) {
  char folder[PATH_MAX];
  bool is_relative = *path != '/' && getcwd(folder, sizeof folder);
  return is_relative ? arena_printf(memory, "%s/%s", folder, path) : arena_string(memory, path);
}

const char *path_beside(arena *memory, const char *file, const char *relative) {
  return arena_printf(memory, "%.*s%s", (int)(path_name(file) - file), file, relative);
}

bool path_is_special(const char *path) {
  struct stat facts;
  return strcmp(path, "-") == 0 || (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode));
}

bool path_is_folder(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool paths_are_one_file(const char *a, const char *b) {
  struct stat first;
  struct stat second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

costep_status file_open(const char *path, int *fd, costep_error *err) {
  *fd = open(path, O_RDONLY | O_CLOEXEC);
  if (*fd < 0) {
    return costep_fail_errno(err, "%s: cannot open", path);
  }
  flock(*fd, LOCK_SH | LOCK_NB);  // Refused while it is being recorded; it can still be read.
  return COSTEP_OK;
}

costep_status file_read(int fd, const char *path, void *to, size_t size, size_t *got,
                        costep_error *err) {
  for (*got = 0; *got < size;) {
    ssize_t count = read(fd, (uint8_t *)to + *got, size - *got);
    if (count == 0) {
      break;
    }
    if (count < 0 && errno != EINTR) {
      return costep_fail_errno(err, "%s: cannot read", path);
    }
    *got += count > 0 ? (size_t)count : 0;
  }
  return COSTEP_OK;
}

costep_status file_write(int fd, const char *path, const void *data, size_t size,
                         costep_error *err) {
  for (size_t done = 0; done < size;) {
    ssize_t count = write(fd, (const uint8_t *)data + done, size - done);
    if (count < 0 && errno != EINTR) {
      return costep_fail_errno(err, "%s: cannot write", path);
    }
    done += count > 0 ? (size_t)count : 0;
  }
  return COSTEP_OK;
}

static costep_status read_to_end(int fd, const char *path, size_t limit, buffer *content,
                                 costep_error *err) {
  enum { PIECE = 64 * 1024 };
  for (size_t total = 0, got = PIECE; got == PIECE; content->size += got) {
    uint8_t *room = buffer_room(content, PIECE);
    if (!room) {
      return costep_fail_memory(err);
    }
    TRY(file_read(fd, path, room, PIECE, &got, err));
    total += got;
    if (total > limit) {
      return costep_fail(err, COSTEP_LIMIT, "%s: larger than the limit of %zu bytes", path, limit);
    }
  }
  return COSTEP_OK;
}

costep_status file_load(const char *path, size_t limit, buffer *content, costep_error *err) {
  int fd = -1;
  TRY(file_open(path, &fd, err));
  costep_status status = read_to_end(fd, path, limit, content, err);
  close(fd);
  return status;
}

costep_status file_load_text(const char *path, size_t limit, buffer *content, costep_error *err) {
  buffer saved = {0};
  costep_status status = file_load(path, limit, &saved, err);
  if (status == COSTEP_OK) {
    costep_bytes text = buffer_bytes(&saved);
    status = text_decode_file(&(text_decoder){0}, path, &text, true, content, err);
  }
  buffer_free(&saved);
  return status;
}

costep_status folder_make_temporary(arena *memory, const char *parent, const char **path,
                                    costep_error *err) {
  parent = parent ? parent : getenv("TMPDIR");
  parent = parent && *parent ? parent : "/tmp";
  char absolute[PATH_MAX];
  if (!realpath(parent, absolute)) {
    return costep_fail_errno(err, "%s: cannot make a temporary folder", parent);
  }
  char *pattern = arena_printf(memory, "%s/costep-XXXXXX", absolute);
  if (!pattern) {
    return costep_fail_memory(err);
  }
  if (!mkdtemp(pattern)) {
    return costep_fail_errno(err, "%s: cannot make a temporary folder", parent);
  }
  *path = pattern;
  return COSTEP_OK;
}

// Unlike nftw and opendir this does not allocate, so it still tidies up when memory has run out.
static void remove_entry(int parent, const char *name) {
  if (unlinkat(parent, name, 0) == 0) {
    return;
  }
  int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (folder < 0) {
    return;
  }
  struct dirent64 entries[4];
  for (ssize_t size = 0; (size = getdents64(folder, entries, sizeof entries)) > 0;) {
    for (char *at = (char *)entries; at < (char *)entries + size;) {
      const struct dirent64 *entry = (void *)at;
      if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
        remove_entry(folder, entry->d_name);
      }
      at += entry->d_reclen;
    }
  }
  close(folder);
  unlinkat(parent, name, AT_REMOVEDIR);
}

void folder_remove(const char *path) {
  remove_entry(AT_FDCWD, path);
}
