// Putting an export's files on the disk. They are written aside, and moved when all are whole.
#include "base/file.h"
#include "export/exporter.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

// Makes the folders on the way from `folder` to the file, and yields the file's path.
static costep_status make_way(exporter *self, const char *folder, const char *file,
                              const char **path, costep_error *err) {
  for (const char *slash = file; (slash = strchr(slash + 1, '/'));) {
    const char *inner = text_of(self, "%s/%.*s", folder, (int)(slash - file), file);
    TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
    if (mkdir(inner, 0777) != 0 && !(errno == EEXIST && path_is_folder(inner))) {
      return costep_fail_errno(err, "cannot make the folder %s", inner);
    }
  }
  *path = text_of(self, "%s/%s", folder, file);
  return self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK;
}

costep_status write_file(exporter *self, const char *folder, export_file file, costep_error *err) {
  const char *path;
  TRY(make_way(self, folder, file.path, &path, err));
  int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (fd < 0) {
    return costep_fail_errno(err, "cannot create %s", path);
  }
  costep_status status = file_write(fd, path, file.text, strlen(file.text), err);
  if (close(fd) != 0 && status == COSTEP_OK) {
    status = costep_fail_errno(err, "cannot write %s", path);
  }
  return status;
}

costep_status write_files(exporter *self, const char *folder, costep_error *err) {
  for (size_t i = 0; i < self->file_count; i++) {
    TRY(write_file(self, folder, self->files[i], err));
  }
  return COSTEP_OK;
}

static costep_status check_replaceable(const char *path, costep_error *err) {
  struct stat found;
  if (lstat(path, &found) != 0) {
    return errno == ENOENT ? COSTEP_OK : costep_fail_errno(err, "cannot write %s", path);
  }
  char start[sizeof EXPORT_MARK] = {0};
  if (S_ISREG(found.st_mode)) {
    int fd;
    size_t got;
    TRY(file_open(path, &fd, err));
    costep_status status = file_read(fd, path, start, sizeof start - 1, &got, err);
    close(fd);
    TRY(status);
  }
  return strcmp(start, EXPORT_MARK) == 0
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE,
                           "%s is in the way, and is no file of an earlier export; move it, or "
                           "choose another folder or --name",
                           path);
}

static costep_status move(const char *from, const char *to, costep_error *err) {
  return rename(from, to) == 0 ? COSTEP_OK : costep_fail_errno(err, "cannot write %s", to);
}

static costep_status merge(exporter *self, const char *draft, const char *folder,
                           costep_error *err) {
  const char **paths = EXPORT_NEW(self, const char *, 2 * self->file_count);
  for (size_t i = 0; paths && i < self->file_count; i++) {
    paths[2 * i] = text_of(self, "%s/%s", draft, self->files[i].path);
    TRY(check_replaceable(text_of(self, "%s/%s", folder, self->files[i].path), err));
  }
  TRY(paths ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < self->file_count; i++) {
    TRY(make_way(self, folder, self->files[i].path, &paths[2 * i + 1], err));
  }
  for (size_t i = 0; i < self->file_count; i++) {
    TRY(move(paths[2 * i], paths[2 * i + 1], err));
  }
  return COSTEP_OK;
}

static const char *parent_of(exporter *self, const char *path) {
  size_t length = strlen(path);
  while (length > 1 && path[length - 1] == '/') {
    length--;
  }
  while (length > 0 && path[length - 1] != '/') {
    length--;
  }
  return length == 0 ? "." : text_of(self, "%.*s", (int)length, path);
}

costep_status deliver_folder(exporter *self, const char *folder, costep_error *err) {
  struct stat found;
  bool exists = stat(folder, &found) == 0;
  if (exists && !S_ISDIR(found.st_mode)) {
    return costep_fail(err, COSTEP_USAGE, "%s is a file, but C needs a folder", folder);
  }
  const char *parent = exists ? folder : parent_of(self, folder);
  TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  const char *scratch;
  TRY(folder_make_temporary(&self->memory, parent, &scratch, err));
  // A folder inside the private one gets the permissions that the user expects.
  const char *draft;
  costep_status status = make_way(self, scratch, "draft/", &draft, err);
  status = status == COSTEP_OK ? write_files(self, draft, err) : status;
  if (status == COSTEP_OK) {
    status = exists ? merge(self, draft, folder, err) : move(draft, folder, err);
  }
  folder_remove(scratch);
  return status;
}
