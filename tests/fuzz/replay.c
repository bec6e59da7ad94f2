// Usage: replay TARGET MUTANTS FILE...
// Puts each file through the target, and then so many seeded mutants of it.
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "support.h"
#include "targets.h"

// Cuts the input, changes a byte, or repeats a stretch.
static void mutate(costep_bytes whole, uint64_t *seed, buffer *out) {
  size_t at = random_next(seed) % whole.size;
  size_t length = 1 + random_next(seed) % (whole.size - at < 40 ? whole.size - at : 40);
  uint64_t way = random_next(seed) % 4;
  buffer_clear(out);
  buffer_add(out, whole.data, way == 3 ? at + length : at);
  if (way == 1) {
    buffer_add_char(out, (char)random_next(seed));
  }
  size_t resume = way == 0 ? whole.size : way == 1 ? at + 1 : way == 2 ? at + length : at;
  buffer_add(out, whole.data + resume, whole.size - resume);
}

int main(int count, char **words) {
  const fuzz_target *target = fuzz_targets;
  while (count > 3 && target->name && strcmp(target->name, words[1]) != 0) {
    target++;
  }
  bool is_done = count > 3 && target->name;
  buffer input = {0};
  buffer mutant = {0};
  for (int i = 3; is_done && i < count; i++) {
    buffer_clear(&input);
    is_done = file_load(words[i], 1 << 24, &input, NULL) == COSTEP_OK;
    fprintf(stderr, "%s\n", words[i]);
    fuzz_one(target, buffer_bytes(&input));
    uint64_t seed = input.size;
    for (long left = strtol(words[2], NULL, 10); left > 0 && input.size > 0; left--) {
      mutate(buffer_bytes(&input), &seed, &mutant);
      fuzz_one(target, buffer_bytes(&mutant));
    }
  }
  buffer_free(&input);
  buffer_free(&mutant);
  return is_done ? EXIT_SUCCESS : EXIT_FAILURE;
}
