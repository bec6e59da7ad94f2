// The program that is linked with a model to pack it.
//
// Usage: pack FMU 2|3 IDENTIFIER DESCRIPTION [MEMBER FILE]...
// Writes the model's description to DESCRIPTION, and then the archive FMU with it and the files.
#include "pack.h"

#include <stdlib.h>
#include <string.h>

enum { ARCHIVE = 1, FMI_VERSION, IDENTIFIER, DESCRIPTION, FIRST_MEMBER };

static costep_status write_description(char **arguments, costep_error *err) {
  FILE *out = fopen(arguments[DESCRIPTION], "wb");
  if (out) {
    kit_packaging packaging = {.fmi = strcmp(arguments[FMI_VERSION], "2") == 0 ? 2 : 3,
                               .identifier = arguments[IDENTIFIER],
                               .tool = "costep model kit"};
    kit_describe(out, &costep_kit_fmu, &packaging);
    bool whole = !ferror(out);
    if (fclose(out) == 0 && whole) {
      return COSTEP_OK;
    }
  }
  return costep_kit_fail(err, "cannot write %s", arguments[DESCRIPTION]);
}

static costep_status write_archive(const char *path, kit_member *members, size_t count,
                                   costep_error *err) {
  FILE *out = fopen(path, "wb");
  if (!out) {
    return costep_kit_fail(err, "cannot create the archive");
  }
  costep_status status = kit_write_zip(out, members, count, err);
  if (fclose(out) != 0 && status == COSTEP_OK) {
    status = costep_kit_fail(err, "cannot write the archive");
  }
  if (status != COSTEP_OK) {
    remove(path);
  }
  return status;
}

static costep_status pack(char **arguments, size_t file_count, costep_error *err) {
  kit_member *members = calloc(1 + file_count, sizeof *members);
  if (!members) {
    return costep_kit_fail(err, "out of memory");
  }
  members[0] = (kit_member){.name = "modelDescription.xml", .path = arguments[DESCRIPTION]};
  for (size_t i = 0; i < file_count; i++) {
    char **pair = &arguments[FIRST_MEMBER + 2 * i];
    members[1 + i] = (kit_member){.name = pair[0], .path = pair[1]};
  }
  costep_status status = kit_check(&costep_kit_fmu, err);
  if (status == COSTEP_OK) {
    status = write_description(arguments, err);
  }
  if (status == COSTEP_OK) {
    status = write_archive(arguments[ARCHIVE], members, 1 + file_count, err);
  }
  free(members);
  return status;
}

int main(int count, char **arguments) {
  if (count < FIRST_MEMBER || (count - FIRST_MEMBER) % 2 != 0) {
    fputs("usage: pack FMU 2|3 IDENTIFIER DESCRIPTION [MEMBER FILE]...\n", stderr);
    return 2;
  }
  costep_error err;
  if (pack(arguments, (size_t)(count - FIRST_MEMBER) / 2, &err) != COSTEP_OK) {
    fprintf(stderr, "%s: error: %s\n", arguments[ARCHIVE], err.message);
    return 1;
  }
  return 0;
}
