// A checksum of all that a run's result depends on: its entries, and the files behind them.
// Fingerprints are stored, so whatever changes them makes every finished run be done again.
#include "sweep/plan.h"

#include <dirent.h>
#include <inttypes.h>
#include <limits.h>
#include <lzma.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/uri.h"
#include "signal/table.h"
#include "sweep/folder.h"
#include "system/identify.h"

enum {
  LARGEST_READ = 16 << 20,  // A larger file is known by its size and the time of its last change.
  DEEPEST = 32,
};

// How much of what lies at a path counts.
typedef enum reach { REACH_ALL, REACH_LIBRARY, REACH_NEIGHBOURS, REACH_MODEL } reach;

typedef struct surveyor {
  plan *plan;
  name_index known;               // The checksum of each place that was visited.
  name_index entries[KEY_COUNT];  // The same by what a plan says, which spares system calls.
  buffer content;
  int depth;
} surveyor;

static uint64_t survey(surveyor *self, const char *path, reach extent);

static uint64_t mix(uint64_t sum, uint64_t more) {
  return lzma_crc64((const uint8_t *)&more, sizeof more, sum);
}

static uint64_t mix_text(uint64_t sum, const char *text) {
  return lzma_crc64((const uint8_t *)text, strlen(text) + 1, sum);
}

static uint64_t survey_file(surveyor *self, const char *path, const struct stat *facts) {
  uint64_t sum = mix(0, (uint64_t)facts->st_size);
  buffer_clear(&self->content);
  if (facts->st_size <= LARGEST_READ &&
      file_load(path, LARGEST_READ, &self->content, NULL) == COSTEP_OK) {
    return lzma_crc64(self->content.data, self->content.size, sum);
  }
  return mix(mix(sum, (uint64_t)facts->st_mtim.tv_sec), (uint64_t)facts->st_mtim.tv_nsec);
}

static bool has(surveyor *self, const char *folder, const char *name) {
  return access(plan_printf(self->plan, "%s/%s", folder, name), F_OK) == 0;
}

static bool is_package(surveyor *self, const char *folder) {
  return has(self, folder, "package.mo") || has(self, folder, "package.jsonld");
}

// An ExtensionBlock's FMU is named after its class.
static bool is_of_extension(surveyor *self, const char *path) {
  int stem = (int)(strlen(path) - strlen(".fmu"));
  return path_has_extension(path, ".fmu") &&
         access(plan_printf(self->plan, "%.*s.mo", stem, path), F_OK) == 0;
}

static uint64_t survey_member(surveyor *self, const char *path, reach extent) {
  if (extent == REACH_ALL || path_has_extension(path, ".mo") ||
      path_has_extension(path, ".jsonld") || path_has_extension(path, ".cxf") ||
      is_of_extension(self, path)) {
    return survey(self, path, REACH_ALL);
  }
  bool counts = extent == REACH_LIBRARY
                    ? path_has_extension(path, ".json") || path_has_extension(path, ".fmu") ||
                          path_is_folder(path)
                    : is_package(self, path);
  return counts ? survey(self, path, REACH_LIBRARY) : 0;
}

// Members are added up, so their order does not matter, nor does a folder with nothing in it.
static uint64_t survey_folder(surveyor *self, const char *path, reach extent) {
  uint64_t sum = 0;
  DIR *folder = has(self, path, FOLDER_MARKER) ? NULL : opendir(path);
  for (struct dirent *each = NULL; folder && (each = readdir(folder)) != NULL;) {
    const char *member = plan_printf(self->plan, "%s/%s", path, each->d_name);
    uint64_t own = *each->d_name != '.' ? survey_member(self, member, extent) : 0;
    sum += own ? mix_text(own, each->d_name) : 0;
  }
  if (folder) {
    closedir(folder);
  }
  return sum;
}

static const char *parent_of(surveyor *self, const char *path) {
  const char *name = path_name(path);
  return plan_printf(self->plan, "%.*s", name > path ? (int)(name - path - 1) : 0, path);
}

// Every file that a system's description names stands in an attribute `source`.
static uint64_t survey_sources(surveyor *self, const char *path) {
  uint64_t sum = 0;
  buffer text = {0};
  file_load_text(path, LARGEST_READ, &text, NULL);
  for (const char *at = buffer_string(&text); (at = strstr(at, "source")) != NULL;) {
    at += strlen("source");
    at += strspn(at, " \t\r\n=");
    size_t length = *at == '"' || *at == '\'' ? strcspn(at + 1, "\"'") : 0;
    uri_parts source = {0};
    if (length > 0) {
      const char *uri = plan_printf(self->plan, "%.*s", (int)length, at + 1);
      self->plan->lacks_memory |= !uri_split(&self->plan->memory, uri, &source);
    }
    if (source.is_local && source.path && *source.path) {
      const char *folder = *source.path == '/' ? "" : parent_of(self, path);
      const char *file = plan_printf(self->plan, "%s/%s", folder, source.path);
      sum = mix(sum, survey(self, file, REACH_MODEL));
    }
  }
  buffer_free(&text);
  return sum;
}

// Logic may use the classes and libraries beside it or its top package, and those on MODELICAPATH.
static uint64_t survey_classes(surveyor *self, const char *folder) {
  while (*folder && is_package(self, folder)) {
    folder = parent_of(self, folder);
  }
  uint64_t sum = survey(self, folder, REACH_NEIGHBOURS);
  for (const char *list = getenv("MODELICAPATH"); list && *list; list += *list == ':') {
    int length = (int)strcspn(list, ":");
    const char *library = plan_locate(self->plan, plan_printf(self->plan, "%.*s", length, list));
    sum += length > 0 ? survey(self, library, REACH_LIBRARY) : 0;
    list += length;
  }
  return sum;
}

static uint64_t survey_model(surveyor *self, const char *path) {
  file_kind kind = KIND_UNKNOWN;
  identify_file(path, &kind, NULL);
  bool is_folder = path_is_folder(path);
  if (kind == KIND_LOGIC) {
    return is_folder
               ? survey_classes(self, path)
               : mix(survey(self, path, REACH_ALL), survey_classes(self, parent_of(self, path)));
  }
  if (kind == KIND_SSP && path_has_extension(path, ".ssd")) {
    return mix(survey(self, path, REACH_ALL), survey_sources(self, path));
  }
  bool is_description = kind == KIND_FMU && path_has_extension(path, ".xml");
  return survey(self, is_description ? parent_of(self, path) : path, REACH_ALL);
}

// 0 if nothing is there. A place that leads back to itself counts once.
static uint64_t survey(surveyor *self, const char *path, reach extent) {
  struct stat facts;
  if (self->depth > DEEPEST || stat(path, &facts) != 0) {
    return 0;
  }
  char key[64];
  snprintf(key, sizeof key, "%d %jx %jx", extent, (uintmax_t)facts.st_dev, (uintmax_t)facts.st_ino);
  size_t known = name_index_get(&self->known, key);
  if (known != NAME_NOT_FOUND) {
    return known;
  }
  plan *owner = self->plan;
  const char *kept = plan_printf(owner, "%s", key);
  owner->lacks_memory |= !name_index_put(&self->known, &owner->memory, kept, 0);
  self->depth++;
  uint64_t sum = extent == REACH_MODEL    ? survey_model(self, path)
                 : S_ISDIR(facts.st_mode) ? survey_folder(self, path, extent)
                 : S_ISREG(facts.st_mode) ? survey_file(self, path, &facts)
                                          : 0;
  self->depth--;
  owner->lacks_memory |= !name_index_put(&self->known, &owner->memory, kept, sum);
  return sum;
}

static uint64_t survey_new_entry(surveyor *self, const entry *given) {
  const char *located = plan_locate(self->plan, given->text);
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%.*s", (int)table_path_length(located), located);
  if (given->key != KEY_MODEL && given->key != KEY_SOURCE) {
    return survey(self, path, given->key == KEY_LIBRARY ? REACH_LIBRARY : REACH_ALL);
  }
  bool is_class = access(path, F_OK) != 0;
  return is_class ? survey_classes(self, self->plan->base) : survey(self, path, REACH_MODEL);
}

static uint64_t survey_entry(surveyor *self, const entry *given) {
  name_index *known = &self->entries[given->key];
  uint64_t sum = name_index_get(known, given->text);
  if (sum == NAME_NOT_FOUND) {
    sum = survey_new_entry(self, given);
    self->plan->lacks_memory |= !name_index_put(known, &self->plan->memory, given->text, sum);
  }
  return sum;
}

// The order of columns counts only among those of one kind, and not at all for parameters.
static uint64_t fingerprint_of(surveyor *self, const sweep_run *run) {
  uint64_t sum = 0;
  for (plan_key key = 0; key < KEY_COUNT; key++) {
    uint64_t of_key = 0;
    for (const entry *each = run->entries; each < run->entries + run->entry_count; each++) {
      if (each->key == key && key != KEY_TIMEOUT) {
        uint64_t own = mix_text(mix_text(key, each->subject), key == KEY_LIBRARY ? "" : each->text);
        own = key_rules[key].form == FORM_PATH ? mix(own, survey_entry(self, each)) : own;
        of_key = key_rules[key].is_list ? mix(mix(of_key, key), own) : of_key + own;
      }
    }
    sum += of_key;
  }
  return sum;
}

void plan_take_fingerprints(plan *self) {
  surveyor scout = {.plan = self};
  for (size_t i = 0; i < self->run_count; i++) {
    sweep_run *run = &self->runs[i].run;
    run->fingerprint = plan_printf(self, "%016" PRIx64, fingerprint_of(&scout, run));
  }
  buffer_free(&scout.content);
}
