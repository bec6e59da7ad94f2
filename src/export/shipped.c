// The project's own sources that go into an export: the blocks, the engine and the kit.
#include "base/file.h"
#include "export/exporter.h"

// For each file its path and its text, both ending in a zero byte.
extern const costep_bytes export_bundle;

// Start with a zeroed `file`.
static bool next_shipped(export_file *file) {
  const char *start = (const char *)export_bundle.data;
  file->path = file->text ? file->text + strlen(file->text) + 1 : start;
  if (file->path == start + export_bundle.size) {
    return false;
  }
  file->text = file->path + strlen(file->path) + 1;
  return true;
}

const char *shipped_text(const char *path) {
  for (export_file file = {0}; next_shipped(&file);) {
    if (strcmp(file.path, path) == 0) {
      return file.text;
    }
  }
  return NULL;
}

static bool is_word_character(char c) {
  return c == '_' || (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

// The first file in which `word` stands after `before`, at the start of a word, and before `after`.
static const char *find_word(const char *before, const char *word, const char *after) {
  size_t lead = strlen(before);
  for (export_file file = {0}; next_shipped(&file);) {
    for (const char *at = file.text + lead + 1; (at = strstr(at, word)); at++) {
      if (!is_word_character(at[-1]) && strncmp(at - lead, before, lead) == 0 &&
          strncmp(at + strlen(word), after, strlen(after)) == 0) {
        return file.path;
      }
    }
  }
  return NULL;
}

bool shipped_uses(const char *start) {
  return find_word("", start, "");
}

// Macros start with a capital, but for those of FMI.
bool shipped_defines(const char *name) {
  bool may_be = (*name >= 'A' && *name <= 'Z') || strncmp(name, "fmi", 3) == 0;
  return may_be && find_word("#define ", name, " ");
}

const char *shipped_header_of(block_action action) {
  return path_name(find_word("static inline void ", block_action_name(action), "("));
}

void add_file(exporter *self, const char *path, const char *text) {
  export_file added = {path, text_of(self, EXPORT_MARK ", which replaces any change.\n%s", text)};
  EXPORT_APPEND(self, self->files, self->file_count, added);
}

// What is included is called .inc, so that no build system compiles it by itself.
static const char *block_file_text(exporter *self, const char *name) {
  const char *own = shipped_text(text_of(self, "src/export/runtime/%s", name));
  const char *header = own ? own : shipped_text(text_of(self, "src/blocks/%s", name));
  int stem = (int)strcspn(name, ".");
  return header ? header : shipped_text(text_of(self, "src/blocks/%.*s.c", stem, name));
}

void add_block_file(exporter *self, const char *name) {
  static const char directive[] = "\n#include \"";
  const char *path = text_of(self, "blocks/%s", name);
  for (size_t i = 0; i < self->file_count; i++) {
    if (strcmp(self->files[i].path, path) == 0) {
      return;
    }
  }
  const char *text = block_file_text(self, name);
  if (!text || self->is_out_of_memory) {
    return;
  }
  add_file(self, path, text);
  while ((text = strstr(text, directive))) {
    text += sizeof directive - 1;
    add_block_file(self, text_of(self, "%.*s", (int)strcspn(text, "\""), text));
  }
}
