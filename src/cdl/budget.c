#include "cdl/budget.h"

#include <stdarg.h>
#include <stdio.h>

#include "cdl/library.h"

enum { STEPS_OF_ALLOCATION = 4, STEPS_OF_INDEXING = 16, BYTES_IN_A_STEP = 16 };
enum { MOST_GUESSWORK = 50000000 };

bool cdl_spend(cdl_library *library, uint64_t steps) {
  cdl_report *report = &library->report;
  report->steps += steps;
  if (report->steps > CDL_MOST_STEPS) {
    cdl_report_give_up(report,
                       "working out this logic takes more than the limit of %d million steps",
                       CDL_MOST_STEPS / 1000000);
  }
  return !report->is_out_of_memory;
}

bool cdl_affords(cdl_library *library, uint64_t more_bytes) {
  if (more_bytes > CDL_MOST_BYTES || library->bytes_held + more_bytes > CDL_MOST_BYTES) {
    cdl_report_give_up(&library->report, "this logic takes more than the limit of %d MB of memory",
                       CDL_MOST_BYTES / 1000000);
  }
  return !library->report.is_out_of_memory;
}

bool cdl_expect_memory(cdl_library *library, bool is_there) {
  library->report.is_out_of_memory |= !is_there;
  return is_there;
}

bool cdl_expect_buffer(cdl_library *library, const buffer *scratch) {
  if (scratch->failed && scratch->size > CDL_LONGEST_TEXT) {
    cdl_report_give_up(&library->report, "as text, this logic passes the limit of %d MiB",
                       CDL_LONGEST_TEXT >> 20);
  }
  return cdl_expect_memory(library, !scratch->failed) &&
         cdl_affords(library, scratch->capacity + scratch->capacity / 2);
}

const char *cdl_text_of(cdl_library *library, buffer *scratch) {
  const char *text = buffer_string(scratch);
  cdl_expect_buffer(library, scratch);
  return text;
}

bool cdl_hold(cdl_library *library, size_t bytes) {
  library->bytes_held += bytes;
  return cdl_affords(library, 0);
}

void cdl_let_go(cdl_library *library, size_t bytes) {
  library->bytes_held -= bytes;
}

static bool pay_for(cdl_library *library, size_t count, size_t size) {
  uint64_t bytes = 0;
  return cdl_affords(library, __builtin_mul_overflow(count, size, &bytes) ? UINT64_MAX : bytes) &&
         cdl_spend(library, STEPS_OF_ALLOCATION + bytes / BYTES_IN_A_STEP);
}

void *cdl_alloc_in(cdl_library *library, arena *memory, size_t count, size_t size) {
  size_t before = memory->total;
  void *piece = pay_for(library, count, size) ? arena_alloc(memory, count, size) : NULL;
  library->bytes_held += memory->total - before;
  cdl_expect_memory(library, piece != NULL);
  return piece;
}

bool cdl_make_room_in(cdl_library *library, arena *memory, void *items_address, size_t count,
                      size_t size) {
  size_t before = memory->total;
  bool doubles = (count & (count - 1)) == 0;
  bool has_room = pay_for(library, doubles ? 2 * count : 1, size) &&
                  arena_make_room(memory, items_address, count, size);
  library->bytes_held += memory->total - before;
  return cdl_expect_memory(library, has_room);
}

const char *cdl_keep_in(cdl_library *library, arena *memory, const void *text, size_t length) {
  char *copy = CDL_NEW_IN(library, memory, char, length + 1);
  if (copy && length > 0) {
    memcpy(copy, text, length);
  }
  return copy ? copy : "";
}

bool cdl_index_in(cdl_library *library, arena *memory, name_index *index, const char *name,
                  size_t number) {
  size_t before = memory->total;
  bool is_put =
      cdl_spend(library, STEPS_OF_INDEXING) && name_index_put(index, memory, name, number);
  library->bytes_held += memory->total - before;
  return cdl_expect_memory(library, is_put);
}

void cdl_release(cdl_library *library, arena *memory) {
  cdl_let_go(library, memory->total);
  arena_free(memory);
}

const char *cdl_keep(cdl_library *library, const void *text, size_t length) {
  return cdl_keep_in(library, &library->memory, text, length);
}

const char *cdl_keep_buffer(cdl_library *library, const buffer *text) {
  return cdl_expect_buffer(library, text) ? cdl_keep(library, text->data, text->size) : "";
}

const char *cdl_join(cdl_library *library, const char *a, const char *b, const char *c) {
  char *joined = CDL_NEW(library, char, strlen(a) + strlen(b) + strlen(c) + 1);
  if (!joined) {
    return "";
  }
  stpcpy(stpcpy(stpcpy(joined, a), b), c);
  return joined;
}

const char *cdl_printf(cdl_library *library, const char *format, ...) {
  enum { STEPS_OF_FORMATTING = 20 };
  if (!cdl_spend(library, STEPS_OF_FORMATTING)) {
    return "";
  }
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = CDL_NEW(library, char, length < 0 ? SIZE_MAX : (size_t)length + 1);
  if (!text) {
    return "";
  }
  va_start(arguments, format);
  vsnprintf(text, (size_t)length + 1, format, arguments);
  va_end(arguments);
  return text;
}

bool cdl_index(cdl_library *library, name_index *index, const char *name, size_t number) {
  return cdl_index_in(library, &library->memory, index, name, number);
}

// Guessing has a budget of its own, so that many faults are still told, if without advice.
bool cdl_suggest(cdl_library *library, suggestion *guess, const char *candidate) {
  enum { OVERHEAD = 4 };
  if (library->report.guesswork > MOST_GUESSWORK) {
    return false;
  }
  library->report.guesswork += (strlen(guess->typed) + OVERHEAD) * (strlen(candidate) + OVERHEAD);
  suggestion_consider(guess, candidate);
  return true;
}
