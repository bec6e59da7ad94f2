// What the unit tests share: cmocka, checks on statuses, seeded randomness and scratch folders.
#ifndef COSTEP_TESTS_SUPPORT_H
#define COSTEP_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/arena.h"
#include "base/buffer.h"

// Both expect the call to fill a `costep_error err` that is in scope.
#define assert_ok(call) check_status(call, COSTEP_OK, &err, NULL, __FILE__, __LINE__)
#define assert_fails(call, status, words)                                                          \
  check_status(call, status, &err, words, __FILE__, __LINE__)

void check_status(costep_status got, costep_status wanted, const costep_error *err,
                  const char *words, const char *file, int line);

// The next of a sequence that the first value of `state` decides.
uint64_t random_next(uint64_t *state);

// The `*state` of a scratch_test: an empty folder, removed after the test.
typedef struct scratch {
  const char *folder;
  arena memory;
} scratch;

int scratch_set_up(void **state);
int scratch_tear_down(void **state);
#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_set_up, scratch_tear_down)

const char *scratch_path(scratch *place, const char *name);

// Writes the file and returns its path.
const char *scratch_file(scratch *place, const char *name, costep_bytes content);

// A file's content, with a zero byte after it.
costep_bytes scratch_load(scratch *place, const char *path);

#endif
