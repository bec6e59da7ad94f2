#include "base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = alignof(max_align_t), SMALLEST_BLOCK = 4096, LARGEST_BLOCK = 1 << 20 };

// Under AddressSanitizer a poisoned gap follows each piece, so that overruns are still caught.
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
enum { GAP = ALIGNMENT };
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
enum { GAP = 0 };
#endif

struct arena_block {
  struct arena_block *older;
  alignas(max_align_t) uint8_t bytes[];
};

static uint8_t *add_block(arena *memory, size_t size) {
  struct arena_block *block = calloc(1, sizeof *block + size);
  if (!block) {
    return NULL;
  }
  ASAN_POISON_MEMORY_REGION(block->bytes, size);
  block->older = memory->blocks;
  memory->blocks = block;
  memory->total += size;
  return block->bytes;
}

// Blocks grow with the arena. A large piece gets its own, and the current block stays in use.
static uint8_t *take(arena *memory, size_t size) {
  if (size > memory->left || !memory->next) {
    size_t block_size = SMALLEST_BLOCK + memory->total / 2;
    block_size = block_size < LARGEST_BLOCK ? block_size : LARGEST_BLOCK;
    if (size > block_size / 4) {
      return add_block(memory, size);
    }
    uint8_t *block = add_block(memory, block_size);
    if (!block) {
      return NULL;
    }
    memory->next = block;
    memory->left = block_size;
  }
  uint8_t *piece = memory->next;
  memory->next += size;
  memory->left -= size;
  return piece;
}

void *arena_alloc(arena *memory, size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
    return NULL;
  }
  uint8_t *piece = take(memory, (bytes + GAP + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT);
  if (piece) {
    ASAN_UNPOISON_MEMORY_REGION(piece, bytes);
  }
  return piece;
}

void *arena_copy(arena *memory, const void *data, size_t size) {
  void *copy = size < SIZE_MAX ? arena_alloc(memory, size + 1, 1) : NULL;
  if (copy && size > 0) {
    memcpy(copy, data, size);
  }
  return copy;
}

char *arena_string(arena *memory, const char *text) {
  return arena_copy(memory, text, strlen(text));
}

char *arena_printf(arena *memory, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = length < 0 ? NULL : arena_alloc(memory, (size_t)length + 1, 1);
  if (text) {
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
  }
  return text;
}

// The capacity is not stored: it is the count, rounded up to a power of two.
bool arena_make_room(arena *memory, void *items_address, size_t count, size_t size) {
  uint8_t *items = NULL;
  memcpy(&items, items_address, sizeof items);
  if ((count & (count - 1)) == 0) {
    uint8_t *larger = arena_alloc(memory, count ? 2 * count : 1, size);
    if (!larger) {
      return false;
    }
    if (count > 0) {
      memcpy(larger, items, count * size);
    }
    items = larger;
    memcpy(items_address, &items, sizeof items);
  }
  memset(items + count * size, 0, size);
  return true;
}

void arena_free(arena *memory) {
  struct arena_block *block = memory->blocks;
  *memory = (arena){0};
  while (block) {
    struct arena_block *older = block->older;
    free(block);
    block = older;
  }
}
