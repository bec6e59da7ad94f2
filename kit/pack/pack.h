// Turns a model's declarations into an FMU, at build time. None of this is in the FMU itself.
#ifndef COSTEP_KIT_PACK_H
#define COSTEP_KIT_PACK_H

#include "costep/kit.h"

#include <stdio.h>

// check.c

// The OSI message that the name of a binary variable implies, or NULL.
const char *kit_implied_message(const char *name);

// The length of the UTF-8 character that the text starts with, or 0 if XML cannot hold that.
size_t kit_xml_character_length(const char *text);

// Fails, naming the variable, if the declarations would make an FMU that breaks FMI or OSMP.
costep_status kit_check(const costep_kit_model *model, costep_error *err);

// describe.c

typedef struct kit_packaging {
  int fmi;  // 2 or 3.
  const char *identifier;
  const char *tool;
  bool has_flat_names;     // They need not follow FMI's grammar.
  costep_strings sources;  // The files under sources/ that are to be compiled.
} kit_packaging;

// Writes the modelDescription.xml of a checked model.
void kit_describe(FILE *out, const costep_kit_model *model, const kit_packaging *packaging);

// Writes FMI 3's sources/buildDescription.xml.
void kit_describe_build(FILE *out, const kit_packaging *packaging);

// zip.c

typedef struct kit_member {
  const char *name;
  const char *path;            // Of the file that holds its content.
  uint32_t offset, size, crc;  // Filled by kit_write_zip.
} kit_member;

// Writes an uncompressed archive whose bytes depend on the members' names and contents alone.
costep_status kit_write_zip(FILE *out, kit_member *members, size_t count, costep_error *err);

#endif
