#include "system/identify.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "osi/file_kind.h"
#include "signal/table.h"

enum { SAMPLE_SIZE = 16384 };

typedef struct clue {
  const char *text;
  file_kind kind;
} clue;

static file_kind kind_of_extension(const char *path) {
  static const clue extensions[] = {
      {".osi", KIND_TRACE},    {".txth", KIND_TRACE}, {".mcap", KIND_TRACE}, {".xz", KIND_TRACE},
      {".lzma", KIND_TRACE},   {".csv", KIND_TABLE},  {".tsv", KIND_TABLE},  {".mos", KIND_TABLE},
      {".txt", KIND_TABLE},    {".fmu", KIND_FMU},    {".xml", KIND_FMU},    {".ssp", KIND_SSP},
      {".ssd", KIND_SSP},      {".ssv", KIND_SSP},    {".ssm", KIND_SSP},    {".mo", KIND_LOGIC},
      {".jsonld", KIND_LOGIC}, {".json", KIND_LOGIC}, {".cxf", KIND_LOGIC}};
  for (size_t i = 0; i < COUNT_OF(extensions); i++) {
    if (path_has_extension(path, extensions[i].text)) {
      return extensions[i].kind;
    }
  }
  return KIND_UNKNOWN;
}

static file_kind kind_of_folder(const char *path) {
  static const clue members[] = {{"modelDescription.xml", KIND_FMU},
                                 {"SystemStructure.ssd", KIND_SSP},
                                 {"package.mo", KIND_LOGIC}};
  int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  file_kind kind = KIND_UNKNOWN;
  for (size_t i = 0; folder >= 0 && i < COUNT_OF(members) && kind == KIND_UNKNOWN; i++) {
    kind = faccessat(folder, members[i].text, F_OK, 0) == 0 ? members[i].kind : kind;
  }
  if (folder >= 0) {
    close(folder);
  }
  return kind;
}

static bool is_capital(int letter) {
  return letter >= 'A' && letter <= 'Z';
}

// In a class name, unlike the name of a file, the last part starts with a capital.
static file_kind kind_of_absent(const char *path) {
  const char *dot = strrchr(path, '.');
  file_kind named = kind_of_extension(path);
  bool is_name = !strpbrk(path, "/\\- ") && is_capital(*path & ~0x20);
  bool is_class = is_name && is_capital(*(dot ? dot + 1 : path));
  bool is_shouted = dot && !strpbrk(dot, "abcdefghijklmnopqrstuvwxyz");
  return is_class && !(is_shouted && named != KIND_UNKNOWN) ? KIND_LOGIC : named;
}

static const char *after_comments(const char *text) {
  for (;;) {
    text += strspn(text, " \t\r\n");
    const char *end = string_starts_with(text, "//")   ? strchr(text, '\n')
                      : string_starts_with(text, "/*") ? strstr(text, "*/")
                                                       : NULL;
    if (!end) {
      return text;
    }
    text = end + (*end == '*' ? 2 : 1);
  }
}

static bool starts_as_modelica(const char *text) {
  static const char *const words[] = {"within",  "block",        "model",     "package",
                                      "partial", "encapsulated", "connector", "class"};
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    if (string_starts_with(text, words[i]) && strspn(text + strlen(words[i]), " \t\r\n;") > 0) {
      return true;
    }
  }
  return false;
}

static file_kind kind_of_text(const char *text, file_kind named) {
  static const clue roots[] = {{"fmiModelDescription", KIND_FMU},
                               {"SystemStructureDescription", KIND_SSP},
                               {"ParameterSet", KIND_SSP},
                               {"ParameterMapping", KIND_SSP}};
  text = after_comments(text);
  for (size_t i = 0; *text == '<' && i < COUNT_OF(roots); i++) {
    if (strstr(text, roots[i].text)) {
      return roots[i].kind;
    }
  }
  if (*text == '{' || (*text == '[' && text[1 + strspn(text + 1, " \t\r\n")] == '{')) {
    return KIND_LOGIC;
  }
  return named != KIND_UNKNOWN                ? named
         : starts_as_modelica(text)           ? KIND_LOGIC
         : *text != '<' && strchr(text, '\n') ? KIND_TABLE
                                              : KIND_UNKNOWN;
}

// The names of the members stand at the end.
static file_kind kind_of_zip(int fd, off_t size, file_kind named) {
  static const char member[] = "SystemStructure.ssd";
  if (named == KIND_FMU || named == KIND_SSP) {
    return named;
  }
  char tail[SAMPLE_SIZE];
  ssize_t got = pread(fd, tail, sizeof tail, size > SAMPLE_SIZE ? size - SAMPLE_SIZE : 0);
  return got > 0 && memmem(tail, (size_t)got, member, strlen(member)) ? KIND_SSP : KIND_FMU;
}

static bool is_text(costep_bytes decoded) {
  for (size_t i = 0; i < decoded.size; i++) {
    if (decoded.data[i] > 0 && decoded.data[i] < '\t') {
      return false;
    }
  }
  return true;
}

static costep_status identify_content(int fd, off_t size, file_kind *kind, costep_error *err) {
  uint8_t sample[SAMPLE_SIZE];
  ssize_t got = pread(fd, sample, sizeof sample, 0);
  costep_bytes start = {sample, got > 0 ? (size_t)got : 0};
  if (bytes_start_with(start, "PK\3\4", 4)) {
    *kind = kind_of_zip(fd, size, *kind);
    return COSTEP_OK;
  }
  buffer text = {0};
  text_encoding encoding = text_detect_encoding(&start);
  text_decode(&text, encoding, start, false);
  *kind = is_text(buffer_bytes(&text)) ? kind_of_text(buffer_string(&text), *kind) : *kind;
  costep_status status = buffer_status(&text, err);
  buffer_free(&text);
  return status;
}

// Of all kinds, only a table takes hints after its name.
static costep_status identify_before_hints(const char *path, file_kind *kind, costep_error *err) {
  char file[PATH_MAX];
  snprintf(file, sizeof file, "%.*s", (int)table_path_length(path), path);
  TRY(identify_file(file, kind, err));
  *kind = *kind == KIND_TABLE ? *kind : kind_of_absent(path);
  return COSTEP_OK;
}

costep_status identify_file(const char *path, file_kind *kind, costep_error *err) {
  struct stat facts;
  file_kind named = kind_of_extension(path);
  if (path[table_path_length(path)] == '#') {
    return identify_before_hints(path, kind, err);
  }
  if (stat(path, &facts) != 0) {
    *kind = kind_of_absent(path);
    return COSTEP_OK;
  }
  if (!S_ISREG(facts.st_mode)) {
    *kind = S_ISDIR(facts.st_mode) ? kind_of_folder(path) : named;
    return COSTEP_OK;
  }
  costep_trace_format format = OSI_NOT_A_TRACE;
  TRY(osi_file_format(path, &format, err));
  *kind = format == OSI_NOT_A_TRACE ? named : KIND_TRACE;
  if (format != OSI_NOT_A_TRACE) {
    return COSTEP_OK;
  }
  int fd = -1;
  TRY(file_open(path, &fd, err));
  costep_status status = identify_content(fd, facts.st_size, kind, err);
  close(fd);
  return status;
}
