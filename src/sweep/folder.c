#include "sweep/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/json.h"
#include "base/observer.h"
#include "base/output.h"

#define LOCK_NAME ".lock"

enum { FOLDER_VERSION = 1 };

static const char *random_name(arena *memory) {
  uint64_t bits = (uint64_t)monotonic_ns();
  (void)!getrandom(&bits, sizeof bits, 0);
  return arena_printf(memory, "%016" PRIx64, bits);
}

// With those above it.
static costep_status make_folder(const char *path, arena *memory, costep_error *err) {
  char *part = path ? arena_string(memory, path) : NULL;
  TRY(part ? COSTEP_OK : costep_fail_memory(err));
  for (char *slash = part; *slash && (slash = strchr(slash + 1, '/')) != NULL;) {
    *slash = '\0';
    mkdir(part, ACCESSPERMS);
    *slash = '/';
  }
  return mkdir(path, ACCESSPERMS) == 0 || (errno == EEXIST && path_is_folder(path))
             ? COSTEP_OK
             : costep_fail_errno(err, "%s: cannot make a folder", path);
}

// What a first call has when it is killed early does not count.
static bool is_empty(const char *path) {
  DIR *folder = opendir(path);
  bool has_member = false;
  for (struct dirent *each = NULL; folder && !has_member && (each = readdir(folder)) != NULL;) {
    has_member = *each->d_name != '.' && strcmp(each->d_name, "lost+found") != 0 &&
                 !string_starts_with(each->d_name, FOLDER_MARKER);
  }
  if (folder) {
    closedir(folder);
  }
  return !has_member;
}

static costep_status check_marker(const char *marker, const char *shown, costep_error *err) {
  json_t *root = NULL;
  costep_status status = json_load_bounded(marker, &root, err);
  TRY(is_damage(status) ? COSTEP_OK : status);
  double version = json_number_value(json_object_get(root, "version"));
  json_decref(root);
  if (version < 1) {
    return costep_fail(err, COSTEP_MALFORMED, "%s/" FOLDER_MARKER ": found no version in it",
                       shown);
  }
  return version <= FOLDER_VERSION
             ? COSTEP_OK
             : costep_fail(err, COSTEP_UNSUPPORTED,
                           "%s: is a sweep of version %.0f, which needs a newer costep", shown,
                           version);
}

static costep_status write_marker(const char *marker, costep_error *err) {
  output out = {0};
  costep_status status = output_open(&out, marker, err);
  if (status == COSTEP_OK) {
    buffer_printf(&out.pending, "{\"version\": %d}\n", FOLDER_VERSION);
    status = output_commit(&out, err);
  }
  output_close(&out);
  return status;
}

static costep_status lock(sweep_folder *self, const char *shown, const costep_observer *observer,
                          costep_error *err) {
  const char *path = arena_printf(&self->memory, "%s/" LOCK_NAME, self->path);
  TRY(path ? COSTEP_OK : costep_fail_memory(err));
  self->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  TRY(self->lock >= 0 ? COSTEP_OK : costep_fail_errno(err, "%s: cannot write", shown));
  if (flock(self->lock, LOCK_EX | LOCK_NB) != 0) {
    if (errno == EWOULDBLOCK) {
      close(self->lock);
      return costep_fail(err, COSTEP_IO, "%s: another sweep is writing it", shown);
    }
    observer_warn(observer, "%s: cannot be locked, so see to it that no other sweep writes it",
                  shown);
  }
  self->is_locked = true;
  return COSTEP_OK;
}

// It is renamed first, so that no attempt can be committed when it is half removed.
static void clear_work(sweep_folder *self) {
  const char *work = arena_printf(&self->memory, "%s/work", self->path);
  const char *waste = arena_printf(&self->memory, "%s/.waste", self->path);
  const char *name = random_name(&self->memory);
  const char *moved = waste && name ? arena_printf(&self->memory, "%s/%s", waste, name) : NULL;
  if (work && moved) {
    if (access(work, F_OK) == 0) {
      mkdir(waste, ACCESSPERMS);
      rename(work, moved);
    }
    folder_remove(waste);
  }
}

costep_status sweep_folder_open(sweep_folder *self, const char *path,
                                const costep_observer *observer, costep_error *err) {
  arena *memory = &self->memory;
  char absolute[PATH_MAX];
  TRY(make_folder(path, memory, err));
  TRY(realpath(path, absolute) ? COSTEP_OK : costep_fail_errno(err, "%s: cannot open", path));
  const char *marker = arena_printf(memory, "%s/" FOLDER_MARKER, absolute);
  self->path = arena_string(memory, absolute);
  self->call = random_name(memory);
  TRY(marker && self->path && self->call ? COSTEP_OK : costep_fail_memory(err));

  bool was_empty = is_empty(absolute);
  bool is_marked = access(marker, F_OK) == 0;
  if (!is_marked && !was_empty) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: holds files but is no sweep's folder; name a new or an empty one",
                       path);
  }
  TRY(is_marked ? check_marker(marker, path, err) : COSTEP_OK);
  TRY(lock(self, path, observer, err));
  TRY(is_marked ? COSTEP_OK : write_marker(marker, err));
  self->is_new = !is_marked;
  clear_work(self);
  TRY(make_folder(arena_printf(memory, "%s/runs", absolute), memory, err));
  return make_folder(arena_printf(memory, "%s/work/%s", absolute, self->call), memory, err);
}

void sweep_folder_close(sweep_folder *self) {
  if (self->is_locked) {
    clear_work(self);
    close(self->lock);
  }
  arena_free(&self->memory);
  *self = (sweep_folder){0};
}

const char *sweep_folder_of_run(const sweep_folder *self, const char *name, arena *memory) {
  return arena_printf(memory, "%s/runs/%s", self->path, name);
}

costep_status sweep_folder_begin(const sweep_folder *self, arena *memory, const char **attempt,
                                 costep_error *err) {
  const char *name = random_name(memory);
  *attempt = name ? arena_printf(memory, "%s/work/%s/%s", self->path, self->call, name) : NULL;
  TRY(*attempt ? COSTEP_OK : costep_fail_memory(err));
  if (mkdir(*attempt, ACCESSPERMS) == 0) {
    return COSTEP_OK;
  }
  bool is_absent = errno == ENOENT;
  error_set_errno(err, "%s: cannot write", self->path);
  error_append(err, "%s", is_absent ? "; every worker must see this folder at this path" : "");
  return COSTEP_IO;
}

costep_status sweep_folder_commit(const char *attempt, const char *place, arena *memory,
                                  costep_error *err) {
  if (rename(attempt, place) == 0 ||
      renameat2(AT_FDCWD, attempt, AT_FDCWD, place, RENAME_EXCHANGE) == 0) {
    return COSTEP_OK;
  }
  // Network file systems cannot exchange.
  const char *aside = arena_printf(memory, "%s.old", attempt);
  TRY(aside ? COSTEP_OK : costep_fail_memory(err));
  bool has_moved = rename(place, aside) == 0;
  if (rename(attempt, place) != 0) {
    error_set_errno(err, "%s: cannot replace", place);
    if (has_moved) {
      rename(aside, place);
    }
    return COSTEP_IO;
  }
  folder_remove(aside);
  return COSTEP_OK;
}
