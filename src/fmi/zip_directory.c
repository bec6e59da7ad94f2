// The records are those of APPNOTE.TXT, 4.3.12 to 4.3.16.
#include "fmi/zip_directory.h"

#include <string.h>
#include <unistd.h>

enum {
  ENTRY_SIZE = 46,
  END_SIZE = 22,
  LOCATOR_SIZE = 20,
  END64_SIZE = 56,
  LONGEST_COMMENT = 65535
};

static uint64_t little_endian(const uint8_t *at, size_t size) {
  uint64_t number = 0;
  memcpy(&number, at, size);
  return number;
}

static bool read_record(int fd, uint64_t offset, const char *signature, uint8_t *record,
                        size_t size) {
  return offset <= INT64_MAX && pread(fd, record, size, (off_t)offset) == (ssize_t)size &&
         memcmp(record, signature, 4) == 0;
}

// In an archive of the 64-bit kind, a locator before the end record leads to a larger one.
static zip_directory read_end(int fd, uint64_t offset, const uint8_t *end) {
  uint8_t record[END64_SIZE];
  if (read_record(fd, offset - LOCATOR_SIZE, "PK\6\7", record, LOCATOR_SIZE) &&
      read_record(fd, little_endian(record + 8, 8), "PK\6\6", record, END64_SIZE)) {
    return (zip_directory){fd, little_endian(record + 48, 8), little_endian(record + 40, 8)};
  }
  return (zip_directory){fd, little_endian(end + 16, 4), little_endian(end + 12, 4)};
}

zip_directory zip_directory_find(int fd, uint64_t file_size) {
  uint8_t tail[END_SIZE + LONGEST_COMMENT];
  uint64_t start = file_size > sizeof tail ? file_size - sizeof tail : 0;
  for (ssize_t at = pread(fd, tail, sizeof tail, (off_t)start) - END_SIZE; at >= 0; at--) {
    if (memcmp(tail + at, "PK\5\6", 4) == 0) {
      zip_directory found = read_end(fd, start + (uint64_t)at, tail + at);
      if (found.size <= file_size) {
        return found;
      }
    }
  }
  return (zip_directory){fd, 0, 0};
}

bool zip_directory_next(zip_directory *directory, zip_directory_entry *entry) {
  enum { HAS_DESCRIPTOR = 8 };
  uint8_t record[ENTRY_SIZE];
  if (directory->size == 0 ||
      !read_record(directory->fd, directory->offset, "PK\1\2", record, ENTRY_SIZE)) {
    return false;
  }
  uint64_t size = ENTRY_SIZE + little_endian(record + 28, 2) + little_endian(record + 30, 2) +
                  little_endian(record + 32, 2);
  directory->offset += size;
  directory->size -= size < directory->size ? size : directory->size;
  *entry = (zip_directory_entry){record[6], record[8] & HAS_DESCRIPTOR};
  return true;
}
