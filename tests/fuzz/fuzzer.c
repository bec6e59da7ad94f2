// The entry for libFuzzer. The environment variable FUZZ_TARGET names the parser.
#include <stdlib.h>
#include <string.h>

#include "targets.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const char *name = getenv("FUZZ_TARGET");
  for (const fuzz_target *each = fuzz_targets; name && each->name; each++) {
    if (strcmp(each->name, name) == 0) {
      fuzz_one(each, (costep_bytes){data, size});
      return 0;
    }
  }
  abort();
}
