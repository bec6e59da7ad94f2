// What a shared library needs, found out without loading it.
#ifndef COSTEP_FMI_ELF_H
#define COSTEP_FMI_ELF_H

#include "base/names.h"

typedef struct elf_needs {
  const char **beside;  // Paths of the needed libraries that lie in its folder, deepest first.
  size_t beside_count;
  bool protobuf;       // It, or one of those, uses a shared libprotobuf.
  bool python;         // It expects whoever loads it to bring Python.
  bool is_stateless;   // It has no variables of its own, so a second copy could not differ from it.
  bool has_symbols;    // Its tables of symbols were found.
  name_index exports;  // Those that it or one of those defines, and that begin with "fmi".
} elf_needs;

// `path` is absolute. Fails unless the file is a whole library for this processor.
costep_status elf_read_needs(const char *path, arena *memory, elf_needs *needs, costep_error *err);

// Whether this process has loaded a shared libprotobuf.
bool elf_protobuf_is_loaded(void);

#endif
