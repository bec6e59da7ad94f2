// Finding things by name, and guessing what a mistyped name meant.
#ifndef COSTEP_BASE_NAMES_H
#define COSTEP_BASE_NAMES_H

#include "base/arena.h"

// A hash table from names to numbers. A zeroed one is empty. It borrows the names, and offers no
// iteration, so nothing can depend on hash order.
typedef struct name_index {
  struct name_slot *slots;
  size_t capacity;
  size_t count;
} name_index;

#define NAME_NOT_FOUND SIZE_MAX

// Adds the name, or replaces its number. Returns false when memory runs out.
bool name_index_put(name_index *index, arena *memory, const char *name, size_t number);

size_t name_index_get(const name_index *index, const char *name);
size_t name_index_get_sized(const name_index *index, const char *name, size_t length);

// Only * and ? are special in the pattern, because names hold brackets.
bool name_matches(const char *pattern, const char *text);
bool name_matches_any(const char *const *patterns, size_t count, const char *text);

// Keeps the candidate nearest to `typed`. Start with only `typed` set.
typedef struct suggestion {
  const char *typed;
  const char *best;  // NULL while no candidate is near enough to be a likely meaning.
  size_t distance;
} suggestion;

void suggestion_consider(suggestion *guess, const char *candidate);

// Ends the error's message with "; did you mean 'best'?" if there is a best.
void suggestion_append(const suggestion *guess, costep_error *err);

#endif
