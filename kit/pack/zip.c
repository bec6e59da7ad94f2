// Writes a zip archive. Archivers record times and owners, and a library would be a dependency of
// every model's build, whereas stored members need only two kinds of header and a CRC.
#include "pack.h"

#include <string.h>

enum {
  LOCAL_HEADER = 0x04034b50,
  CENTRAL_HEADER = 0x02014b50,
  END_OF_DIRECTORY = 0x06054b50,
  VERSION_1_0 = 10,
  MADE_ON_UNIX = 3 << 8,
  UTF8_NAMES = 1 << 11,
  FIRST_DAY_OF_1980 = 1 << 5 | 1,
  FILE_MODE = 0100755,
};

static void put(FILE *out, int width, uint64_t value) {
  for (int i = 0; i < width; i++) {
    fputc((int)(value >> 8 * i & 0xff), out);
  }
}

// The fields that the local and the central header share.
static void put_shared_fields(FILE *out, const kit_member *member) {
  put(out, 2, VERSION_1_0);
  put(out, 2, UTF8_NAMES);
  put(out, 4, 0);  // stored, at midnight
  put(out, 2, FIRST_DAY_OF_1980);
  put(out, 4, member->crc);
  put(out, 4, member->size);
  put(out, 4, member->size);
  put(out, 2, strlen(member->name));
  put(out, 2, 0);  // no extra field
}

// Finds the member's size and CRC, and copies it to `out` if that is given.
static bool read_member(kit_member *member, FILE *out) {
  uint32_t table[256];
  for (uint32_t byte = 0; byte < 256; byte++) {
    table[byte] = byte;
    for (int bit = 0; bit < 8; bit++) {
      table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? 0xedb88320 : 0);
    }
  }
  FILE *in = fopen(member->path, "rb");
  if (!in) {
    return false;
  }
  uint32_t crc = UINT32_MAX;
  uint8_t block[1 << 14];
  member->size = 0;
  for (size_t size; (size = fread(block, 1, sizeof block, in)) > 0;) {
    for (size_t i = 0; i < size; i++) {
      crc = table[(crc ^ block[i]) & 0xff] ^ crc >> 8;
    }
    member->size += (uint32_t)size;
    if (out) {
      fwrite(block, 1, size, out);
    }
  }
  member->crc = ~crc;
  bool whole = !ferror(in);
  fclose(in);
  return whole;
}

static bool put_member(FILE *out, kit_member *member) {
  if (!read_member(member, NULL)) {
    return false;
  }
  member->offset = (uint32_t)ftell(out);
  put(out, 4, LOCAL_HEADER);
  put_shared_fields(out, member);
  fputs(member->name, out);
  return read_member(member, out);
}

static void put_directory_entry(FILE *out, const kit_member *member) {
  put(out, 4, CENTRAL_HEADER);
  put(out, 2, MADE_ON_UNIX | VERSION_1_0);
  put_shared_fields(out, member);
  put(out, 6, 0);  // no comment, the first disk, binary content
  put(out, 4, (uint32_t)FILE_MODE << 16);
  put(out, 4, member->offset);
  fputs(member->name, out);
}

costep_status kit_write_zip(FILE *out, kit_member *members, size_t count, costep_error *err) {
  for (size_t i = 0; i < count; i++) {
    if (!put_member(out, &members[i])) {
      return costep_kit_fail(err, "cannot read %s", members[i].path);
    }
  }
  uint64_t start = (uint64_t)ftell(out);
  for (size_t i = 0; i < count; i++) {
    put_directory_entry(out, &members[i]);
  }
  uint64_t end = (uint64_t)ftell(out);
  put(out, 4, END_OF_DIRECTORY);
  put(out, 4, 0);  // one disk
  put(out, 2, count);
  put(out, 2, count);
  put(out, 4, end - start);
  put(out, 4, start);
  put(out, 2, 0);  // no comment
  if (fflush(out) != 0 || ferror(out)) {
    return costep_kit_fail(err, "cannot write the archive");
  }
  if (end >= UINT32_MAX || count >= UINT16_MAX) {
    return costep_kit_fail(err, "an FMU holds less than 4 GB, in fewer than 65,535 files");
  }
  return COSTEP_OK;
}
