#include "osi/file_name.h"

#include <stdio.h>

#include "base/file.h"

enum { TIME_PART, TYPE_PART, VERSION_PART, PROTOBUF_PART, FRAMES_PART, NAME_PART };

static const char digits[] = "0123456789";

static const char *end_of_stem(const char *name) {
  static const char *const extensions[] = {".xz",   ".lzma", ".partial", ".osi",
                                           ".txth", ".txt",  ".mcap"};
  char stem[256];
  snprintf(stem, sizeof stem, "%s", name);
  for (size_t i = 0; i < COUNT_OF(extensions); i++) {
    if (path_has_extension(stem, extensions[i])) {
      stem[strlen(stem) - strlen(extensions[i])] = '\0';
    }
  }
  return name + strlen(stem);
}

osi_file_name osi_file_name_parse(const char *path) {
  const char *name = path_name(path);
  const char *end = end_of_stem(name);
  osi_file_name parsed = {.name = {(const uint8_t *)name, (size_t)(end - name)}};
  bool keeps_convention =
      strspn(name, digits) == 8 && name[8] == 'T' && strspn(name + 9, digits) == 6;
  costep_bytes protobuf = {0};
  const char *word = name;
  for (int part = 0; word < end; part++) {
    size_t length = strcspn(word, keeps_convention && part == TIME_PART ? "_" : "_-. ");
    char text[32];
    snprintf(text, sizeof text, "%.*s", (int)length, word);
    parsed.type = parsed.type ? parsed.type : osi_top_level_named(text);
    if (part >= VERSION_PART && part <= FRAMES_PART && strspn(text, digits) != length) {
      keeps_convention = false;
    }
    if (keeps_convention && part == VERSION_PART && length == 3 && text[0] == '3') {
      parsed.version = (osi_version){3, (uint32_t)(text[1] - '0'), (uint32_t)(text[2] - '0')};
    }
    protobuf = part == PROTOBUF_PART ? (costep_bytes){(const uint8_t *)word, length} : protobuf;
    if (keeps_convention && part == NAME_PART) {
      parsed.protobuf = protobuf;
      parsed.time = (costep_bytes){(const uint8_t *)name, strcspn(name, "_")};
      parsed.name = (costep_bytes){(const uint8_t *)word, (size_t)(end - word)};
    }
    word += length + (word[length] != '\0');
  }
  return parsed;
}
