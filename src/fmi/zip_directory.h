// What libzip does not tell of an archive's central directory, or only once it has loaded it all.
#ifndef COSTEP_FMI_ZIP_DIRECTORY_H
#define COSTEP_FMI_ZIP_DIRECTORY_H

#include "base/error.h"

// The part that is still to be read.
typedef struct zip_directory {
  int fd;
  uint64_t offset;
  uint64_t size;  // 0 if there is none.
} zip_directory;

typedef struct zip_directory_entry {
  unsigned version_needed;  // Times ten.
  bool has_data_descriptor;
} zip_directory_entry;

zip_directory zip_directory_find(int fd, uint64_t file_size);

// False after the last entry, and at one that is damaged.
bool zip_directory_next(zip_directory *directory, zip_directory_entry *entry);

#endif
