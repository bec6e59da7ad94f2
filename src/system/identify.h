// Telling what kind of thing a path stands for.
#ifndef COSTEP_SYSTEM_IDENTIFY_H
#define COSTEP_SYSTEM_IDENTIFY_H

#include "base/error.h"

typedef enum file_kind {
  KIND_UNKNOWN,
  KIND_TRACE,
  KIND_TABLE,
  KIND_FMU,    // Zipped, unpacked, or its description alone.
  KIND_SSP,    // A package, or one of the XML files that it may hold.
  KIND_LOGIC,  // CXF, Modelica, or the dotted name of a class.
} file_kind;

// The content decides. The extension counts where the content says nothing, or cannot be read, so
// that the reader of that kind can say what is wrong.
costep_status identify_file(const char *path, file_kind *kind, costep_error *err);

#endif
