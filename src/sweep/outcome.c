#include "sweep/outcome.h"

#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/json.h"
#include "base/number.h"
#include "base/text.h"

#define OUTCOME_NAME "outcome.json"

const char *const status_words[STATUS_COUNT] = {"unfinished", "passed",  "differs", "failed",
                                                "crashed",    "timeout", "error"};

static const struct {
  const char *key;
  size_t offset;
} numbers[] = {
    {"steps", offsetof(run_outcome, steps)}, {"start_s", offsetof(run_outcome, start_s)},
    {"end_s", offsetof(run_outcome, end_s)}, {"wall_s", offsetof(run_outcome, wall_s)},
    {"cpu_s", offsetof(run_outcome, cpu_s)}, {"timeout_s", offsetof(run_outcome, timeout_s)}};

static void add_key(buffer *out, const char *before, const char *key) {
  buffer_add_string(out, before);
  buffer_add_json_string(out, bytes_of_string(key));
  buffer_add_string(out, ": ");
}

static void add_text(buffer *out, const char *before, const char *key, const char *text) {
  add_key(out, before, key);
  buffer_add_json_string(out, bytes_of_string(text));
}

static void add_result_sizes(buffer *out, const char *path) {
  DIR *folder = opendir(path);
  const char *before = "";
  for (struct dirent *each = NULL; folder && (each = readdir(folder)) != NULL;) {
    struct stat facts;
    if (string_starts_with(each->d_name, "result.") &&
        !path_has_extension(each->d_name, ".partial") &&
        fstatat(dirfd(folder), each->d_name, &facts, 0) == 0) {
      add_key(out, before, each->d_name);
      buffer_add_signed(out, facts.st_size);
      before = ", ";
    }
  }
  if (folder) {
    closedir(folder);
  }
}

static void print(const run_outcome *self, const char *folder, buffer *out) {
  add_text(out, "{", "status", status_words[self->status]);
  add_text(out, ",\n ", "cause", self->cause);
  add_text(out, ",\n ", "fingerprint", self->fingerprint);
  add_text(out, ",\n ", "call", self->call);
  buffer_printf(out, ",\n \"compared\": %s,\n \"recorded\": %s",
                self->is_compared ? "true" : "false", self->has_recorded ? "true" : "false");
  for (size_t i = 0; i < COUNT_OF(numbers); i++) {
    double number = 0;
    memcpy(&number, (const char *)self + numbers[i].offset, sizeof number);
    add_key(out, ",\n ", numbers[i].key);
    buffer_add_double(out, isfinite(number) ? number : 0);
  }
  buffer_add_string(out, ",\n \"sizes\": {");
  add_result_sizes(out, folder);
  buffer_add_string(out, "},\n \"final\": {");
  for (size_t i = 0; i < self->final_count; i++) {
    add_text(out, i > 0 ? ", " : "", self->finals[i].name, self->finals[i].text);
  }
  buffer_add_string(out, "}}\n");
}

// The folder is not yet in its place, so the file needs no name of its own while it grows.
costep_status outcome_write(const run_outcome *self, const char *folder, arena *memory,
                            costep_error *err) {
  const char *path = arena_printf(memory, "%s/" OUTCOME_NAME, folder);
  TRY(path ? COSTEP_OK : costep_fail_memory(err));
  int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  TRY(fd >= 0 ? COSTEP_OK : costep_fail_errno(err, "%s: cannot create", path));
  buffer text = {0};
  print(self, folder, &text);
  costep_status status = buffer_status(&text, err);
  status = status == COSTEP_OK ? file_write(fd, path, text.data, text.size, err) : status;
  buffer_free(&text);
  return close(fd) == 0 || status != COSTEP_OK ? status
                                               : costep_fail_errno(err, "%s: cannot write", path);
}

typedef struct reader {
  arena *memory;
  bool lacks_memory;
} reader;

static const char *keep(reader *in, const char *text) {
  const char *copy = text ? arena_string(in->memory, text) : NULL;
  in->lacks_memory |= text && !copy;
  return copy;
}

static bool results_are_whole(reader *in, json_t *sizes, const char *folder) {
  const char *name = NULL;
  json_t *size = NULL;
  json_object_foreach(sizes, name, size) {
    const char *path = arena_printf(in->memory, "%s/%s", folder, name);
    in->lacks_memory |= !path;
    struct stat facts;
    if (!path || stat(path, &facts) != 0 || (double)facts.st_size != json_number_value(size)) {
      return false;
    }
  }
  return json_is_object(sizes);
}

static bool take(reader *in, json_t *root, run_outcome *self) {
  const char *word = json_string_value(json_object_get(root, "status"));
  for (run_status status = 0; word && status < STATUS_COUNT; status++) {
    self->status = strcmp(word, status_words[status]) == 0 ? status : self->status;
  }
  self->cause = keep(in, json_string_value(json_object_get(root, "cause")));
  self->fingerprint = keep(in, json_string_value(json_object_get(root, "fingerprint")));
  self->call = keep(in, json_string_value(json_object_get(root, "call")));
  self->is_compared = json_is_true(json_object_get(root, "compared"));
  self->has_recorded = json_is_true(json_object_get(root, "recorded"));
  for (size_t i = 0; i < COUNT_OF(numbers); i++) {
    double number = json_number_value(json_object_get(root, numbers[i].key));
    memcpy((char *)self + numbers[i].offset, &number, sizeof number);
  }
  json_t *finals = json_object_get(root, "final");
  const char *name = NULL;
  json_t *text = NULL;
  json_object_foreach(finals, name, text) {
    final_value kept = {keep(in, name), keep(in, json_string_value(text))};
    if (!kept.name || !kept.text) {
      return false;
    }
    in->lacks_memory |= !ARENA_APPEND(in->memory, self->finals, self->final_count, kept);
  }
  return self->status != STATUS_UNFINISHED && self->cause && self->fingerprint && self->call;
}

bool outcome_read(const char *folder, arena *memory, run_outcome *found) {
  const char *path = arena_printf(memory, "%s/" OUTCOME_NAME, folder);
  json_t *root = NULL;
  reader in = {memory, !path || json_load_bounded(path, &root, NULL) == COSTEP_NO_MEMORY};
  run_outcome made = {0};
  bool is_sound = root && take(&in, root, &made) &&
                  results_are_whole(&in, json_object_get(root, "sizes"), folder);
  json_decref(root);
  *found = is_sound && !in.lacks_memory ? made : (run_outcome){0};
  return !in.lacks_memory;
}
