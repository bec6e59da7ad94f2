#include "sabotage.h"

#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

enum { MOST_CALLS = 1 << 20, FRAMES = 10 };

static atomic_int counted_kind = CALL_KINDS;
static atomic_long calls;
static long fatal_turn;
static long surveyed_calls;
static char victim[256];
static uint64_t stacks[MOST_CALLS];

static uint64_t hash_of_stack(void) {
  void *frames[FRAMES];
  int count = backtrace(frames, FRAMES);
  uint64_t hash = 0;
  for (int i = 0; i < count; i++) {
    hash = (hash ^ (uintptr_t)frames[i]) * 0x100000001B3;
  }
  return hash;
}

void sabotage_begin(call_kind kind, long turn) {
  hash_of_stack();  // The first one allocates.
  calls = 0;
  fatal_turn = turn;
  victim[0] = '\0';
  counted_kind = (int)kind;
}

long sabotage_end(void) {
  counted_kind = CALL_KINDS;
  surveyed_calls = fatal_turn == 0 ? calls : surveyed_calls;
  return calls;
}

const char *sabotage_victim(void) {
  return victim;
}

bool sabotage_is_typical(long turn) {
  long before = 0;
  for (long i = turn - 1; i > 0 && before < 2; i--) {
    before += stacks[i] == stacks[turn];
  }
  long next = turn + 1;
  while (next <= surveyed_calls && stacks[next] != stacks[turn]) {
    next++;
  }
  return before < 2 || next > surveyed_calls;
}

static bool is_inside(const char *function) {
  void *frames[FRAMES];
  bool is_found = false;
  for (int i = backtrace(frames, FRAMES); i-- > 0;) {
    Dl_info found;
    is_found |=
        dladdr(frames[i], &found) && found.dli_sname && strcmp(found.dli_sname, function) == 0;
  }
  return is_found;
}

// The tests' own model would abort, and so would a sanitizer that starts a thread. SUNDIALS 6 does
// not check its allocations: costep guards only the large ones, which are its matrices.
static bool is_spared(void) {
  return strcmp(victim, "ode.so") == 0 || is_inside("pthread_getattr_np") ||
         (strstr(victim, "sundials") && !is_inside("SUNDenseMatrix"));
}

static bool is_its_turn(call_kind kind, void *caller) {
  if (counted_kind != (int)kind) {
    return false;
  }
  long turn = ++calls;
  if (turn >= MOST_CALLS) {
    abort();
  }
  if (fatal_turn == 0) {
    stacks[turn] = hash_of_stack();
  }
  if (turn != fatal_turn) {
    return false;
  }
  Dl_info found = {.dli_fname = ""};
  dladdr(caller, &found);
  snprintf(victim, sizeof victim, "%s", basename(found.dli_fname));
  if (is_spared()) {
    return false;
  }
  errno = kind == ALLOCATION ? ENOMEM : ENOSPC;
  return true;
}

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-inconsistent-*)

// These three lose a few bytes of their own when an allocation of theirs fails.
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void);
const char *__lsan_default_suppressions(void) {
  return "leak:libzip.so\nleak:yaml_parser_load\nleak:_dl_map_object_deps\n";
}

// These stand in for the C library's in the whole process. Behind them is a sanitizer's, if any.
#define ALLOCATOR(name, parameters, arguments)                                                     \
  void *__libc_##name parameters;                                                                  \
  __attribute__((weak)) void *__interceptor_##name parameters;                                     \
  __attribute__((visibility("default"))) void *name parameters {                                   \
    if (is_its_turn(ALLOCATION, __builtin_return_address(0))) {                                    \
      return NULL;                                                                                 \
    }                                                                                              \
    return __interceptor_##name ? __interceptor_##name arguments : __libc_##name arguments;        \
  }

// The linker sends the calls of costep's own code to these.
#define WRITER(type, name, parameters, arguments)                                                  \
  type __real_##name parameters;                                                                   \
  type __wrap_##name parameters;                                                                   \
  type __wrap_##name parameters {                                                                  \
    return is_its_turn(WRITE, __builtin_return_address(0)) ? -1 : __real_##name arguments;         \
  }

// clang-format off
ALLOCATOR(malloc, (size_t size), (size))
ALLOCATOR(calloc, (size_t count, size_t size), (count, size))
ALLOCATOR(realloc, (void *old, size_t size), (old, size))
WRITER(ssize_t, write, (int fd, const void *data, size_t size), (fd, data, size))
WRITER(int, rename, (const char *from, const char *to), (from, to))
WRITER(int, mkdir, (const char *path, mode_t mode), (path, mode))
WRITER(int, mkdirat, (int folder, const char *path, mode_t mode), (folder, path, mode))
// clang-format on

// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-inconsistent-*)
