// The memory and the work that one piece of logic may take.
//
// A few lines of CDL can ask for any amount of either, in more ways than could be limited one by
// one. So all that lasts is allocated here, and each loop that the input can multiply pays in
// steps. Past a limit the report gives up, and from then on it is as if memory had run out.
#ifndef COSTEP_CDL_BUDGET_H
#define COSTEP_CDL_BUDGET_H

#include "base/buffer.h"
#include "base/names.h"

typedef struct cdl_library cdl_library;

// A step takes about as long as comparing two short names. Steps are counted, and not timed, so
// that a file is taken or refused alike on every machine.
enum { CDL_MOST_STEPS = 500000000, CDL_MOST_BYTES = 600000000 };

// Each of these yields whether the work may go on.
bool cdl_spend(cdl_library *library, uint64_t steps);
bool cdl_affords(cdl_library *library, uint64_t more_bytes);
bool cdl_expect_memory(cdl_library *library, bool is_there);

// For scratch that grows with the input: whether the buffer is sound, and could grow once more.
bool cdl_expect_buffer(cdl_library *library, const buffer *scratch);

// buffer_string, after which the report knows if the buffer has failed.
const char *cdl_text_of(cdl_library *library, buffer *scratch);

// Counts memory that is no arena's, from now until it is let go.
bool cdl_hold(cdl_library *library, size_t bytes);
void cdl_let_go(cdl_library *library, size_t bytes);

// The functions of an arena, for one that is used through these alone. If they fail, the report
// knows. Text is then empty, and not NULL.
void *cdl_alloc_in(cdl_library *library, arena *memory, size_t count, size_t size);
bool cdl_make_room_in(cdl_library *library, arena *memory, void *items_address, size_t count,
                      size_t size);
const char *cdl_keep_in(cdl_library *library, arena *memory, const void *text, size_t length);
bool cdl_index_in(cdl_library *library, arena *memory, name_index *index, const char *name,
                  size_t number);
void cdl_release(cdl_library *library, arena *memory);

#define CDL_NEW_IN(library, memory, type, count)                                                   \
  ((type *)cdl_alloc_in(library, memory, count, sizeof(type)))
#define CDL_APPEND_IN(library, memory, items, count, ...)                                          \
  (cdl_make_room_in(library, memory, &(items), count, sizeof *(items)) &&                          \
   ((items)[(count)++] = (__VA_ARGS__), true))

// The same for the library's own arena.
#define CDL_NEW(library, type, count) CDL_NEW_IN(library, &(library)->memory, type, count)
#define CDL_APPEND(library, ...) ((void)CDL_APPEND_IN(library, &(library)->memory, __VA_ARGS__))
#define CDL_PUSH(library, items, count)                                                            \
  (cdl_make_room_in(library, &(library)->memory, &(items), count, sizeof *(items))                 \
       ? &(items)[(count)++]                                                                       \
       : NULL)
const char *cdl_keep(cdl_library *library, const void *text, size_t length);
const char *cdl_keep_buffer(cdl_library *library, const buffer *text);
const char *cdl_join(cdl_library *library, const char *a, const char *b, const char *c);
PRINTF_LIKE(2) const char *cdl_printf(cdl_library *library, const char *format, ...);
bool cdl_index(cdl_library *library, name_index *index, const char *name, size_t number);

// Offers a candidate, unless guessing has taken too long already. Then it yields false.
bool cdl_suggest(cdl_library *library, suggestion *guess, const char *candidate);

#endif
