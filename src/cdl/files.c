// Classes on disk. Modelica 3.6, section 13.4.
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/file.h"
#include "cdl/parser.h"
#include "cdl/shelves.h"

enum { DEEPEST_LOAD = 100, STEPS_OF_SYSTEM_CALL = 400 };

costep_status cdl_load_text(const char *path, buffer *text, costep_error *err) {
  TRY(file_load_text(path, CDL_LARGEST_FILE, text, err));
  buffer_string(text);
  return buffer_status(text, err);
}

static bool is_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

// A folder's name is empty for the current one, and otherwise ends in a slash.
static const char *as_folder(cdl_library *library, const char *path, size_t length) {
  const char *kept = cdl_keep(library, path, length);
  return length == 0 || path[length - 1] == '/' ? kept : cdl_join(library, kept, "/", "");
}

static const char *folder_above(cdl_library *library, const char *folder) {
  const char *own = cdl_keep(library, folder, *folder ? strlen(folder) - 1 : 0);
  const char *name = path_name(own);
  if (!*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
    return cdl_join(library, folder, "../", "");
  }
  return cdl_keep(library, own, (size_t)(name - own));
}

static const char *package_of(cdl_library *library, const char *full_name) {
  size_t length = (size_t)(cdl_last_name(full_name) - full_name);
  return cdl_keep(library, full_name, length > 0 ? length - 1 : 0);
}

static void add_mount(cdl_library *library, mount added) {
  struct cdl_shelves *shelves = library->shelves;
  size_t at = shelves->mount_count - shelves->last_resorts;
  for (size_t i = 0; i < at; i++) {
    const mount *known = &shelves->mounts[i];
    if (strcmp(known->package, added.package) == 0 && strcmp(known->folder, added.folder) == 0) {
      return;
    }
  }
  if (CDL_PUSH(library, shelves->mounts, shelves->mount_count)) {
    memmove(&shelves->mounts[at + 1], &shelves->mounts[at], shelves->last_resorts * sizeof(mount));
    shelves->mounts[at] = added;
  }
}

static bool folder_is_package(cdl_library *library, const char *folder, const char *name) {
  char real[PATH_MAX];
  return is_file(cdl_join(library, folder, "package.mo", "")) ||
         (realpath(*folder ? folder : ".", real) && strcmp(path_name(real), name) == 0);
}

// Mounts the package's folder, and those above it as far as they mirror the packages above.
static void mount_upwards(cdl_library *library, const char *package, const char *folder) {
  while (*package) {
    bool mirrors = folder_is_package(library, folder, cdl_last_name(package));
    add_mount(library, (mount){package, folder, !mirrors});
    folder = mirrors ? folder_above(library, folder) : folder;
    package = mirrors ? package_of(library, package) : "";
  }
  add_mount(library, (mount){"", folder, false});
}

void cdl_library_look_beside(cdl_library *library, const char *path, const char *full_name) {
  const char *name = path_name(path);
  bool is_package = strcmp(name, "package.mo") == 0 || strcmp(name, "package.jsonld") == 0;
  const char *kept = cdl_keep(library, full_name, strlen(full_name));
  mount_upwards(library, is_package ? kept : package_of(library, kept),
                as_folder(library, path, (size_t)(name - path)));
}

// Every kind of line end becomes a line feed.
static costep_bytes keep_text(cdl_library *library, costep_bytes text) {
  uint8_t *kept = CDL_NEW(library, uint8_t, text.size + 1);
  size_t size = 0;
  for (size_t at = 0; kept && at < text.size;) {
    const uint8_t *mark = memchr(text.data + at, '\r', text.size - at);
    size_t length = mark ? (size_t)(mark - text.data) - at : text.size - at;
    memcpy(kept + size, text.data + at, length);
    size += length;
    at += length + 1;
    if (mark && (at == text.size || text.data[at] != '\n')) {
      kept[size++] = '\n';
    }
  }
  return kept ? (costep_bytes){kept, size} : bytes_of_string("");
}

static cdl_class parse_text(cdl_library *library, const char *path, costep_bytes text) {
  library->report.focus = (cdl_place){.file = path};
  cdl_hold(library, text.size);
  cdl_class file = parse_file(library, path, keep_text(library, text));
  cdl_let_go(library, text.size);
  return file;
}

static cdl_class read_file(cdl_library *library, const char *path) {
  buffer content = {0};
  costep_error why;
  cdl_class file = {.is_damaged = true};
  if (cdl_load_text(path, &content, &why) == COSTEP_OK) {
    file = parse_text(library, path, buffer_bytes(&content));
  } else if (cdl_expect_memory(library, why.status != COSTEP_NO_MEMORY)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.file.unreadable", (cdl_place){0}, "%s",
                   why.message);
    library->report.failure = why.status;
  }
  buffer_free(&content);
  return file;
}

static const char *name_in_file(cdl_library *library, const cdl_class *file, size_t index) {
  const char *within = file->name ? file->name : "";
  return cdl_join(library, within, *within ? "." : "", file->classes[index]->name);
}

static bool is_named_for(const char *path, const cdl_class *definition) {
  const char *name = path_name(path);
  return strcmp(name, "package.mo") == 0 ||
         (string_starts_with(name, definition->name) &&
          strcasecmp(name + strlen(definition->name), ".mo") == 0);
}

// The class of a file with several is the one that it is named for, or else the last.
static const cdl_class *open_parsed(cdl_library *library, const char *path, const cdl_class *file) {
  const cdl_class *chosen = NULL;
  for (size_t i = 0; !file->is_damaged && i < file->class_count; i++) {
    const char *full_name = name_in_file(library, file, i);
    const cdl_class *definition = file->classes[i];
    if (!cdl_library_add(library, full_name, file->classes[i])) {
      const cdl_class *known = shelf_known(library, full_name);
      definition = known && known->is_built_in ? known : definition;
    }
    chosen = chosen && is_named_for(path, chosen) ? chosen : definition;
  }
  return chosen && chosen->full_name ? chosen : NULL;
}

const cdl_class *cdl_library_open_text(cdl_library *library, const char *name, costep_bytes text) {
  const char *path = cdl_keep(library, name, strlen(name));
  cdl_class file = parse_text(library, path, text);
  return open_parsed(library, path, &file);
}

const cdl_class *cdl_library_open_file(cdl_library *library, const char *path, costep_bytes text) {
  const cdl_class *definition = cdl_library_open_text(library, path, text);
  if (definition) {
    cdl_library_look_beside(library, path, definition->full_name);
    if (!is_named_for(path, definition)) {
      cdl_report_add(&library->report, CDL_ADVICE, "cdl.file.name", definition->place,
                     "other classes can find '%s' only in a file named %s.mo", definition->name,
                     definition->name);
    }
  }
  return definition;
}

// The folder may be a library itself, or any package in one.
void files_mount_named(cdl_library *library, const char *folder) {
  if (!path_is_folder(folder)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.file.unreadable", (cdl_place){0},
                   "'%s' is not a folder, so it holds no libraries", folder);
    library->report.failure = COSTEP_USAGE;
    return;
  }
  folder = as_folder(library, folder, strlen(folder));
  const char *path = cdl_join(library, folder, "package.mo", "");
  cdl_class file = is_file(path) ? read_file(library, path) : (cdl_class){0};
  if (file.class_count > 0) {
    mount_upwards(library, name_in_file(library, &file, 0), folder);
  } else {
    add_mount(library, (mount){"", folder, false});
  }
}

void files_mount_modelica_path(cdl_library *library) {
  for (const char *rest = getenv("MODELICAPATH"); rest && *rest;) {
    size_t length = strcspn(rest, ":");
    const char *folder = cdl_keep(library, rest, length);
    if (path_is_folder(folder)) {
      files_mount_named(library, folder);
    }
    rest += length + (rest[length] == ':');
  }
  library->shelves->last_resorts = library->shelves->mount_count;
}

// Where the class would be in this mount, without an extension. Yields false if it cannot be there.
static bool path_in(const mount *where, const char *full_name, char path[PATH_MAX]) {
  size_t length = strlen(where->package);
  if (!string_starts_with(full_name, where->package) || strpbrk(full_name, "'/") ||
      (length > 0 && full_name[length] && full_name[length] != '.')) {
    return false;
  }
  const char *rest = full_name + length + (length > 0 && full_name[length]);
  if (snprintf(path, PATH_MAX, "%s%s", where->folder, rest) >= PATH_MAX - NAME_MAX) {
    return false;
  }
  for (char *dot = path + strlen(where->folder); (dot = strchr(dot, '.'));) {
    *dot = '/';
  }
  return true;
}

// Names that lead into a class that could not be read cause no further complaints.
static void add_damaged(cdl_library *library, const char *path, const char *full_name) {
  cdl_class *damaged = cdl_class_new(library, CDL_BLOCK, (cdl_place){.file = path});
  if (damaged) {
    damaged->is_damaged = true;
    cdl_library_add(library, full_name, damaged);
  }
}

static void load_modelica(cdl_library *library, const char *path, const char *full_name) {
  cdl_class file = read_file(library, path);
  const char *package = package_of(library, full_name);
  if (file.is_damaged) {
    add_damaged(library, path, full_name);
    return;
  }
  if (file.name && strcmp(file.name, package) != 0) {
    cdl_report_add(&library->report, CDL_DOUBT, "cdl.file.within", file.place,
                   "the file says 'within %s', but it was found as '%s'", file.name, full_name);
  }
  for (size_t i = 0; i < file.class_count; i++) {
    if (strcmp(file.classes[i]->name, cdl_last_name(full_name)) == 0) {
      cdl_library_add(library, full_name, file.classes[i]);
      return;
    }
  }
  cdl_report_add(&library->report, CDL_BROKEN, "cdl.file.name", file.classes[0]->place,
                 "the file should hold '%s', but it holds '%s'", cdl_last_name(full_name),
                 file.classes[0]->name);
  add_damaged(library, path, full_name);
}

static void load_cxf(cdl_library *library, const char *path, const char *full_name) {
  if (++library->shelves->depth > DEEPEST_LOAD) {
    cdl_report_give_up(&library->report, "documents refer to each other more than %d levels deep",
                       DEEPEST_LOAD);
  } else {
    library->load_cxf(library, path, full_name);
  }
  library->shelves->depth--;
  if (!shelf_known(library, full_name) && cdl_report_reaches(&library->report, CDL_BROKEN)) {
    add_damaged(library, path, full_name);
  }
}

// Loads the file whose path is `stem` and `ending`, if there is one.
static bool load(cdl_library *library, const char *stem, const char *ending,
                 const char *full_name) {
  char candidate[PATH_MAX];
  bool is_cxf = strcasecmp(ending, ".jsonld") == 0;
  if (snprintf(candidate, sizeof candidate, "%s%s", stem, ending) >= PATH_MAX ||
      (is_cxf && !library->load_cxf) || !cdl_spend(library, STEPS_OF_SYSTEM_CALL) ||
      !is_file(candidate)) {
    return false;
  }
  (is_cxf ? load_cxf : load_modelica)(library, cdl_keep(library, candidate, strlen(candidate)),
                                      full_name);
  return true;
}

static bool load_any(cdl_library *library, const char *stem, const char *full_name) {
  static const char *const endings[] = {"/package.mo", ".mo", ".jsonld", ".MO", ".JSONLD"};
  for (size_t i = 0; i < COUNT_OF(endings); i++) {
    if (load(library, stem, endings[i], full_name)) {
      return true;
    }
  }
  return false;
}

// NULL if the folder cannot be listed. An empty path is the working folder.
static DIR *open_listing(cdl_library *library, const char *folder) {
  DIR *listing = opendir(*folder ? folder : ".");
  cdl_expect_memory(library, listing || errno != ENOMEM);
  return listing;
}

static const struct dirent *next_item(cdl_library *library, DIR *listing) {
  enum { STEPS_OF_ITEM = 40 };
  return listing && cdl_spend(library, STEPS_OF_ITEM) ? readdir(listing) : NULL;
}

// A library's folder may have its version after a space: "Buildings 12.1.0". The newest counts.
static bool load_versioned(cdl_library *library, const mount *where, const char *name) {
  DIR *listing = *where->package ? NULL : open_listing(library, where->folder);
  const char *newest = NULL;
  for (const struct dirent *item; (item = next_item(library, listing));) {
    if (string_starts_with(item->d_name, name) && item->d_name[strlen(name)] == ' ') {
      const char *folder = cdl_join(library, where->folder, item->d_name, "/");
      bool is_newer = !newest || strverscmp(folder, newest) > 0;
      newest = is_newer && is_file(cdl_join(library, folder, "package.mo", "")) ? folder : newest;
    }
  }
  if (listing) {
    closedir(listing);
  }
  if (newest) {
    add_mount(library, (mount){name, newest, false});
  }
  return newest && load(library, newest, "package.mo", name);
}

// Beside a stray file there may be whole libraries, which are no members of the file's package.
static bool is_other_library(cdl_library *library, const char *path, const char *full_name) {
  const char *package_file = cdl_join(library, path, "/package.mo", "");
  if (!is_file(package_file)) {
    return path_is_folder(path) && shelf_known(library, cdl_last_name(full_name));
  }
  cdl_class file = read_file(library, package_file);
  return !file.name || !*file.name;
}

void files_load(cdl_library *library, const char *full_name) {
  bool has_folder = false;
  for (size_t i = 0; i < library->shelves->mount_count && cdl_spend(library, 1); i++) {
    mount where = library->shelves->mounts[i];
    char path[PATH_MAX];
    if (!path_in(&where, full_name, path) ||
        (where.is_guess && strcmp(where.package, package_of(library, full_name)) == 0 &&
         is_other_library(library, path, full_name))) {
      continue;
    }
    if (strcmp(where.package, full_name) == 0) {
      if (load(library, path, "package.mo", full_name)) {
        return;
      }
    } else if (load_any(library, path, full_name) ||
               (!strchr(full_name, '.') && load_versioned(library, &where, full_name))) {
      return;
    }
    has_folder = has_folder || path_is_folder(path);
  }
  cdl_class *package = has_folder && !shelf_known(library, full_name)
                           ? cdl_class_new(library, CDL_PACKAGE, (cdl_place){0})
                           : NULL;
  if (package && cdl_library_add(library, full_name, package) && shelf_contents(library, package)) {
    package->contents->is_stand_in = true;
    package->contents->mounts_tried = library->shelves->mount_count;
  }
}

void files_load_flat(cdl_library *library, const char *full_name) {
  for (size_t i = 0; !strchr(full_name, '/') && i < library->shelves->mount_count; i++) {
    const char *stem = cdl_join(library, library->shelves->mounts[i].folder, full_name, "");
    if (load(library, stem, ".jsonld", full_name)) {
      return;
    }
  }
}

// Ties go to the first in the alphabet, whatever the order of the folder.
static void suggest_file(cdl_library *library, const char *file_name, suggestion *guess) {
  size_t length = strcspn(file_name, ".");
  const char *ending = file_name + length;
  suggestion own = {.typed = guess->typed};
  if (!*ending || strcmp(ending, ".mo") == 0 || strcmp(ending, ".jsonld") == 0) {
    const char *name = cdl_keep(library, file_name, length);
    if (cdl_is_identifier(name) && strcmp(name, guess->typed) != 0) {
      cdl_suggest(library, &own, name);
    }
  }
  if (own.best && (!guess->best || own.distance < guess->distance ||
                   (own.distance == guess->distance && strcmp(own.best, guess->best) < 0))) {
    *guess = own;
  }
}

bool files_suggest(cdl_library *library, const char *package, suggestion *guess) {
  bool has_folder = false;
  for (size_t i = 0; i < library->shelves->mount_count; i++) {
    char path[PATH_MAX];
    DIR *listing =
        path_in(&library->shelves->mounts[i], package, path) ? open_listing(library, path) : NULL;
    if (listing) {
      for (const struct dirent *item; (item = next_item(library, listing));) {
        suggest_file(library, item->d_name, guess);
      }
      closedir(listing);
      has_folder = true;
    }
  }
  return has_folder;
}
