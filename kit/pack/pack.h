// Turns a model's declarations into an FMU, at build time. None of this is in the FMU itself.
#ifndef COSTEP_KIT_PACK_H
#define COSTEP_KIT_PACK_H

#include "costep/kit.h"

#include <stdio.h>

// check.c

// The OSI message that the name of a binary variable implies, or NULL.
const char *kit_implied_message(const char *name);

// Fails, naming the variable, if the declarations would make an FMU that breaks FMI or OSMP.
costep_status kit_check(const costep_kit_model *model, costep_error *err);

// describe.c

// Writes the modelDescription.xml of a checked model. `fmi` is 2 or 3.
void kit_describe(FILE *out, const costep_kit_model *model, const char *identifier, int fmi);

// zip.c

typedef struct kit_member {
  const char *name;
  const char *path;            // Of the file that holds its content.
  uint32_t offset, size, crc;  // Filled by kit_write_zip.
} kit_member;

// Writes an uncompressed archive whose bytes depend on the members' names and contents alone.
costep_status kit_write_zip(FILE *out, kit_member *members, size_t count, costep_error *err);

#endif
