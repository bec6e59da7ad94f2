#include "sweep/outcome.h"

#include <dirent.h>
#include <fcntl.h>
#include <jansson.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/number.h"
#include "base/text.h"

#define OUTCOME_NAME "outcome.json"

enum { LARGEST_OUTCOME = 64 << 20 };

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

static const char *keep_text(const json_t *text, arena *memory) {
  return json_is_string(text) ? arena_string(memory, json_string_value(text)) : NULL;
}

static bool results_are_whole(json_t *sizes, const char *folder, arena *memory) {
  const char *name = NULL;
  json_t *size = NULL;
  json_object_foreach(sizes, name, size) {
    const char *path = arena_printf(memory, "%s/%s", folder, name);
    struct stat facts;
    if (!path || stat(path, &facts) != 0 || (double)facts.st_size != json_number_value(size)) {
      return false;
    }
  }
  return json_is_object(sizes);
}

static bool take(run_outcome *self, json_t *root, arena *memory) {
  const char *word = json_string_value(json_object_get(root, "status"));
  for (run_status status = 0; word && status < STATUS_COUNT; status++) {
    self->status = strcmp(word, status_words[status]) == 0 ? status : self->status;
  }
  self->cause = keep_text(json_object_get(root, "cause"), memory);
  self->fingerprint = keep_text(json_object_get(root, "fingerprint"), memory);
  self->call = keep_text(json_object_get(root, "call"), memory);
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
    final_value kept = {arena_string(memory, name), keep_text(text, memory)};
    if (!kept.name || !kept.text || !ARENA_APPEND(memory, self->finals, self->final_count, kept)) {
      return false;
    }
  }
  return self->status != STATUS_UNFINISHED && self->cause && self->fingerprint && self->call;
}

run_outcome outcome_read(const char *folder, arena *memory) {
  const char *path = arena_printf(memory, "%s/" OUTCOME_NAME, folder);
  buffer text = {0};
  json_t *root = path && file_load(path, LARGEST_OUTCOME, &text, NULL) == COSTEP_OK
                     ? json_loadb((const char *)text.data, text.size, JSON_DECODE_INT_AS_REAL, NULL)
                     : NULL;
  run_outcome found = {0};
  bool is_sound = root && take(&found, root, memory) &&
                  results_are_whole(json_object_get(root, "sizes"), folder, memory);
  json_decref(root);
  buffer_free(&text);
  return is_sound ? found : (run_outcome){0};
}
