// Memory that is handed out piece by piece and freed all at once. A zeroed arena is ready to use.
// Every function that allocates returns NULL when memory runs out.
#ifndef COSTEP_BASE_ARENA_H
#define COSTEP_BASE_ARENA_H

#include "base/error.h"

typedef struct arena {
  struct arena_block *blocks;
  uint8_t *next;
  size_t left;
  size_t total;
} arena;

// Zeroed and aligned for any type. Zero items still give a pointer.
void *arena_alloc(arena *memory, size_t count, size_t size);
#define ARENA_NEW(memory, type, count) ((type *)arena_alloc(memory, count, sizeof(type)))

// A copy with a zero byte after it, so that a copy of text is a C string.
void *arena_copy(arena *memory, const void *data, size_t size);
char *arena_string(arena *memory, const char *text);
PRINTF_LIKE(2) char *arena_printf(arena *memory, const char *format, ...);

// Appends a zeroed item to an array that starts as NULL and 0 and grows only by this, and yields
// the item. The array may move.
#define ARENA_PUSH(memory, items, count)                                                           \
  (arena_make_room(memory, &(items), count, sizeof *(items)) ? &(items)[(count)++] : NULL)
bool arena_make_room(arena *memory, void *items_address, size_t count, size_t size);

// The same with a value for the item. Yields false when memory runs out.
#define ARENA_APPEND(memory, items, count, ...)                                                    \
  (arena_make_room(memory, &(items), count, sizeof *(items)) &&                                    \
   ((items)[(count)++] = (__VA_ARGS__), true))

void arena_free(arena *memory);

#endif
