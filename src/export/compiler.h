// Running the user's C compiler.
#ifndef COSTEP_EXPORT_COMPILER_H
#define COSTEP_EXPORT_COMPILER_H

#include "base/arena.h"

// Runs `command`, or if that is NULL the variable CC or cc, with the arguments after its own words.
// No shell is involved. What it prints goes to the file `log`, and into the message if it fails.
costep_status compiler_run(const char *command, costep_strings arguments, const char *log,
                           arena *memory, costep_error *err);

// The folder under binaries/ for the processor that a shared library was compiled for.
costep_status compiler_find_platform(const char *library, int fmi, const char **platform,
                                     costep_error *err);

#endif
