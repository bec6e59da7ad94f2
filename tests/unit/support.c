#include "support.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"

void check_status(costep_status got, costep_status wanted, const costep_error *err,
                  const char *words, const char *file, int line) {
  if (got != wanted || (words && !strstr(err->message, words))) {
    print_error("wanted status %d %s, got %d %s\n", wanted, words ? words : "", got,
                is_failure(got) ? err->message : "");
    _fail(file, line);
  }
}

// SplitMix64.
uint64_t random_next(uint64_t *state) {
  uint64_t mixed = *state += 0x9E3779B97F4A7C15U;
  mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
  mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
  return mixed ^ mixed >> 31;
}

int scratch_set_up(void **state) {
  scratch *place = calloc(1, sizeof *place);
  *state = place;
  return !place || folder_make_temporary(&place->memory, NULL, &place->folder, NULL) != COSTEP_OK;
}

int scratch_tear_down(void **state) {
  scratch *place = *state;
  folder_remove(place->folder);
  arena_free(&place->memory);
  free(place);
  return 0;
}

const char *scratch_path(scratch *place, const char *name) {
  return arena_printf(&place->memory, "%s/%s", place->folder, name);
}

const char *scratch_file(scratch *place, const char *name, costep_bytes content) {
  const char *path = scratch_path(place, name);
  remove(path);  // A file system may write to the disk at once what replaces a file.
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  assert_true(content.size == 0 || fwrite(content.data, content.size, 1, file) == 1);
  assert_int_equal(fclose(file), 0);
  return path;
}

costep_bytes scratch_load(scratch *place, const char *path) {
  costep_error err;
  buffer content = {0};
  assert_ok(file_load(path, SIZE_MAX, &content, &err));
  costep_bytes copy = {arena_copy(&place->memory, content.data, content.size), content.size};
  buffer_free(&content);
  return copy;
}
