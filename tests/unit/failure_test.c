// Each allocation and each write of the main jobs fails in turn. The job then says so and leaves an
// earlier output alone, or it does without and gives the same result. The sanitizers watch for
// leaks.
//
// Of the calls with one stack only the first two and the last fail, unless the environment has
// COSTEP_EVERY_FAILURE.
#include "jobs.h"

#include <costep/costep.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "sabotage/sabotage.h"

static size_t count_files(const char *path) {
  size_t count = 0;
  DIR *folder = opendir(path);
  while (folder && readdir(folder)) {
    count++;
  }
  assert_int_equal(folder ? closedir(folder) : -1, 0);
  return count;
}

// A folder stays as the job left it.
static void make_earlier_output(const char *path) {
  FILE *file = fopen(path, "w");
  if (file) {
    fputs("earlier", file);
    fclose(file);
  }
}

static bool holds(const char *path, const buffer *wanted) {
  buffer found = {0};
  add_snapshot(&found, path);
  bool is_same = bytes_equal(buffer_bytes(&found), buffer_bytes(wanted));
  buffer_free(&found);
  return is_same;
}

static bool names_the_cause(call_kind kind, const costep_error *err) {
  if (kind == WRITE) {
    return err->status == COSTEP_IO && strstr(err->message, "No space left");
  }
  return !is_damage(err->status) && strstr(err->message, "memory");
}

// A model may give no reason, and its run then leaves what happened until then.
static bool was_the_model(costep_status status) {
  const char *extension = strrchr(sabotage_victim(), '.');
  return status == COSTEP_MODEL_FAILED && extension && strcmp(extension, ".so") == 0;
}

// What a run had recorded by then may stay beside the output, if the error says so.
static void remove_named_remains(const job *self, const costep_error *err) {
  char path[4096];
  snprintf(path, sizeof path, "%s.partial", self->output);
  if (strstr(err->message, "costep recover")) {
    unlink(path);
  }
}

static bool survives(const job *self, call_kind kind, long turn, const buffer *usual) {
  buffer earlier = {0};
  make_earlier_output(self->output);
  add_snapshot(&earlier, self->output);
  size_t files = count_files(self->folder);
  size_t open_files = count_files("/proc/self/fd");

  costep_error err = {0};
  sabotage_begin(kind, turn);
  costep_status status = self->run(self, self->output, &err);
  sabotage_end();

  remove_named_remains(self, &err);
  const char *fault = NULL;
  if (count_files(self->folder) != files) {
    fault = "a file is left behind";
  } else if (count_files("/proc/self/fd") != open_files) {
    fault = "a file is left open";
  } else if (was_the_model(status)) {
    fault = NULL;
  } else if (!holds(self->output, status == COSTEP_OK ? usual : &earlier)) {
    fault = "the output is wrong";
  } else if (status != COSTEP_OK && !names_the_cause(kind, &err)) {
    fault = "the error hides the cause";
  }
  if (fault) {
    print_error("%s, %s %ld in %s: %s. Status %d: %s\n", self->name,
                kind == WRITE ? "write" : "allocation", turn, sabotage_victim(), fault, status,
                status == COSTEP_OK ? "" : err.message);
  }
  buffer_free(&earlier);
  return !fault;
}

static void a_failure_at_any_point_is_reported_and_harmless(void **state) {
  const job *self = *state;
  bool tries_every_turn = getenv("COSTEP_EVERY_FAILURE");
  buffer usual = {0};
  add_snapshot(&usual, self->output);
  costep_error err;
  long faults = 0;
  for (call_kind kind = 0; kind < CALL_KINDS; kind++) {
    sabotage_begin(kind, 0);
    costep_status status = self->run(self, self->output, &err);
    long calls = sabotage_end();
    assert_ok(status);
    assert_true(calls > 0 || (kind == WRITE && strstr(self->output, "out.txt")));
    long tried = 0;
    for (long turn = 1; turn <= calls; turn++) {
      if (tries_every_turn || sabotage_is_typical(turn)) {
        tried++;
        faults += !survives(self, kind, turn, &usual);
      }
    }
    print_message("%ld of %ld %s failed\n", tried, calls, kind == WRITE ? "writes" : "allocations");
  }
  buffer_free(&usual);
  assert_ok(self->run(self, self->output, &err));  // Later jobs read it.
  assert_int_equal(faults, 0);
}

int main(void) {
  return jobs_test_each(a_failure_at_any_point_is_reported_and_harmless);
}
