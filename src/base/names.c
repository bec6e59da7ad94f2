#include "base/names.h"

#include <string.h>

struct name_slot {
  const char *name;
  size_t number;
  size_t hash;  // Spares reading the names of other slots, which in a large index miss the cache.
};

// FNV-1a, with the high half folded in because only the low bits choose a slot.
static size_t hash(const char *name, size_t length) {
  uint64_t state = 0xcbf29ce484222325U;
  for (size_t i = 0; i < length; i++) {
    state = (state ^ (uint8_t)name[i]) * 0x100000001b3U;
  }
  return (size_t)(state ^ state >> 32);
}

// The slot that holds the name, or the empty one where it belongs.
static struct name_slot *find_slot(const name_index *index, const char *name, size_t length,
                                   size_t hashed) {
  for (size_t at = hashed;; at++) {
    struct name_slot *slot = &index->slots[at & (index->capacity - 1)];
    if (!slot->name || (slot->hash == hashed && strnlen(slot->name, length + 1) == length &&
                        memcmp(slot->name, name, length) == 0)) {
      return slot;
    }
  }
}

static bool grow(name_index *index, arena *memory) {
  name_index larger = {.capacity = index->capacity ? 2 * index->capacity : 8,
                       .count = index->count};
  larger.slots = ARENA_NEW(memory, struct name_slot, larger.capacity);
  if (!larger.slots) {
    return false;
  }
  for (size_t i = 0; i < index->capacity; i++) {
    const struct name_slot *slot = &index->slots[i];
    if (slot->name) {
      size_t at = slot->hash;
      while (larger.slots[at & (larger.capacity - 1)].name) {
        at++;
      }
      larger.slots[at & (larger.capacity - 1)] = *slot;
    }
  }
  *index = larger;
  return true;
}

bool name_index_put(name_index *index, arena *memory, const char *name, size_t number) {
  if (4 * index->count >= 3 * index->capacity && !grow(index, memory)) {
    return false;
  }
  size_t length = strlen(name);
  size_t hashed = hash(name, length);
  struct name_slot *slot = find_slot(index, name, length, hashed);
  index->count += !slot->name;
  *slot = (struct name_slot){name, number, hashed};
  return true;
}

size_t name_index_get_sized(const name_index *index, const char *name, size_t length) {
  const struct name_slot *slot =
      index->count ? find_slot(index, name, length, hash(name, length)) : NULL;
  return slot && slot->name ? slot->number : NAME_NOT_FOUND;
}

size_t name_index_get(const name_index *index, const char *name) {
  return name_index_get_sized(index, name, strlen(name));
}

enum { LONGEST_COMPARED = 255 };

static bool same_letter(char a, char b) {
  return a == b || ((a ^ b) == 0x20 && (a | 0x20) >= 'a' && (a | 0x20) <= 'z');
}

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

// Insertions, deletions, replacements and swaps of neighbours count one each. Case is free.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
  size_t rows[3][LONGEST_COMPARED + 1];
  for (size_t i = 0; i <= a_length; i++) {
    size_t *row = rows[i % 3];
    const size_t *above = rows[(i + 2) % 3];
    for (size_t j = 0; j <= b_length; j++) {
      if (i == 0 || j == 0) {
        row[j] = i + j;
        continue;
      }
      row[j] = smaller(above[j - 1] + !same_letter(a[i - 1], b[j - 1]),
                       smaller(above[j], row[j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 1);
      }
    }
  }
  return rows[a_length % 3][b_length];
}

// A likely meaning differs in about a third of its letters at most, or contains what was typed.
void suggestion_consider(suggestion *guess, const char *candidate) {
  size_t typed_length = strnlen(guess->typed, LONGEST_COMPARED);
  size_t length = strnlen(candidate, LONGEST_COMPARED);
  size_t allowed = 1 + typed_length / 3;
  bool contains = typed_length > 2 && strcasestr(candidate, guess->typed);
  if (!contains && (length > typed_length + allowed || length + allowed < typed_length)) {
    return;
  }
  size_t distance = edit_distance(guess->typed, typed_length, candidate, length);
  if ((contains || distance <= allowed) && (!guess->best || distance < guess->distance)) {
    guess->best = candidate;
    guess->distance = distance;
  }
}

void suggestion_append(const suggestion *guess, costep_error *err) {
  if (guess->best) {
    error_append(err, "; did you mean '%s'?", guess->best);
  }
}

const char *costep_nearest_name(const char *typed, const char *const *names, size_t count) {
  suggestion guess = {.typed = typed};
  for (size_t i = 0; i < count; i++) {
    suggestion_consider(&guess, names[i]);
  }
  return guess.best;
}

bool name_matches(const char *pattern, const char *text) {
  const char *after_star = NULL;
  const char *retry = text;
  while (*text) {
    if (*pattern == '*') {
      after_star = ++pattern;
      retry = text;
    } else if (*pattern == '?' || *pattern == *text) {
      pattern++;
      text++;
    } else if (after_star) {
      pattern = after_star;
      text = ++retry;
    } else {
      return false;
    }
  }
  return pattern[strspn(pattern, "*")] == '\0';
}

bool name_matches_any(const char *const *patterns, size_t count, const char *text) {
  for (size_t i = 0; i < count; i++) {
    if (name_matches(patterns[i], text)) {
      return true;
    }
  }
  return false;
}
