// From the URI in a `source` attribute to a file on this machine.
#include "ssp/reader.h"

#include <unistd.h>

#include "base/file.h"
#include "base/uri.h"
#include "fmi/archive.h"

enum { EFFORT_OF_LOOKING = 10 * EFFORT_OF_ITEM };

static bool exists(const char *path) {
  return access(path, F_OK) == 0;
}

// Takes "." and "name/.." out of a relative path. What leads further up stays at the front.
static void simplify(char *path) {
  char *floor = path;
  char *end = path;
  for (const char *part = path; *part; part += strspn(part, "/")) {
    size_t length = strcspn(part, "/");
    bool goes_up = length == 2 && memcmp(part, "..", 2) == 0;
    if (goes_up && end > floor) {
      for (end--; end > floor && end[-1] != '/'; end--) {
      }
    } else if (length > 1 || *part != '.') {
      size_t size = length + (part[length] == '/');
      end = (char *)memmove(end, part, size) + size;
      floor = goes_up ? end : floor;
    }
    part += length;
  }
  *end = '\0';
}

static costep_status locate_member(ssp_reader *in, ssp_package *package, const char *member,
                                   ssp_location *found) {
  *found = (ssp_location){arena_printf(in->memory, "%s/%s", package->folder, member),
                          arena_printf(in->memory, "%s%s%s", package->archive.shown,
                                       package->is_temporary ? ": " : "/", member),
                          package};
  return found->path && found->shown ? COSTEP_OK : costep_fail_memory(in->err);
}

// A package is like a folder: ".." leads from its top to the files beside it.
static costep_status resolve(ssp_reader *in, ssp_location base, const char *path,
                             ssp_location *found) {
  if (*path == '/' || !base.package) {
    const char *joined = *path == '/' ? path : path_beside(in->memory, base.path, path);
    *found = (ssp_location){joined, joined, NULL};
    return joined ? COSTEP_OK : costep_fail_memory(in->err);
  }
  char *member =
      (char *)path_beside(in->memory, base.path + strlen(base.package->folder) + 1, path);
  if (!member) {
    return costep_fail_memory(in->err);
  }
  simplify(member);
  return string_starts_with(member, "../")
             ? resolve(in, base.package->archive, member + strlen("../"), found)
             : locate_member(in, base.package, member, found);
}

// The advice may well be pasted into a shell, and the names in it come from a file.
static void append_as_one_word(costep_error *text, const char *component, const char *path) {
  static const char special[] = " \t\n!\"#$&'()*;<>?[\\]^`{|}~";
  const char *quote = strpbrk(component, special) || strpbrk(path, special) ? "'" : "";
  costep_error word = {0};
  error_append(&word, "%s=%s", component, path);
  error_append(text, "%s", quote);
  for (const char *at = word.message; *at; at += *at == '\'') {
    int length = (int)strcspn(at, "'");
    error_append(text, "%.*s%s", length, at, at[length] ? "'\\''" : "");
    at += length;
  }
  error_append(text, "%s", quote);
}

// A file of the same name near the SSD is likely the one that is meant.
static costep_status advise(ssp_reader *in, ssp_location base, const char *component,
                            const char *uri, costep_error *text) {
  static const char *const places[] = {"", "resources/"};
  const char *name = path_name(uri);
  const char *likely = exists(name) && !path_is_folder(name) ? name : "FILE";
  for (size_t i = 0; i < COUNT_OF(places) && *name && !base.package; i++) {
    const char *relative = arena_printf(in->memory, "%s%s", places[i], name);
    const char *near = relative ? path_beside(in->memory, base.path, relative) : NULL;
    if (!near) {
      return costep_fail_memory(in->err);
    }
    likely = exists(near) ? near : likely;
  }
  error_append(text, "; say where it is with --source ");
  append_as_one_word(text, component, likely);
  return COSTEP_OK;
}

static costep_status note_missing(ssp_reader *in, const ssp_node *node, ssp_location base,
                                  const char *component, uri_parts uri, ssp_location tried) {
  const char *source = ssp_attribute(node, "source");
  costep_error text = {0};
  if (component) {
    error_append(&text, "component '%s': ", component);
  }
  if (tried.package) {
    error_append(&text, "%s does not hold '%s'", tried.package->archive.shown, source);
  } else if (uri.is_local && *uri.path != '/') {
    error_append(&text, "there is no file '%s'", tried.shown);
  } else if (uri_has_scheme(source, "http") || uri_has_scheme(source, "https")) {
    error_append(&text, "'%s' is on a server, and costep does not download it", source);
  } else {
    error_append(&text, "'%s' is not on this machine, and may be a path on its author's", source);
  }
  TRY(component ? advise(in, base, component, uri.path, &text) : COSTEP_OK);
  ssp_rule rule = ssp_node_is(node, "SignalDictionary") ? SSP_DICTIONARY_ENTRY
                  : tried.package                       ? SSP_SOURCE_MISSING
                                                        : SSP_SOURCE_ELSEWHERE;
  ssp_faults_add(in->faults, rule, node, "%s", text.message);
  return COSTEP_OK;
}

// An archive in an archive would multiply what each may unpack to, so all share one limit.
static costep_status allow_for_unpacking(ssp_reader *in, ssp_location file) {
  if (!file.package || !file.package->is_temporary ||
      name_index_get(&in->inner_archives, file.path) != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  return name_index_put(&in->inner_archives, in->memory, file.path, 0)
             ? ssp_spend_on_archive(&in->system->budget, file.path, true, in->err)
             : costep_fail_memory(in->err);
}

costep_status ssp_locate(ssp_reader *in, const ssp_node *node, ssp_location base,
                         const char *component, ssp_reference *found) {
  *found = (ssp_reference){0};
  const char *source = ssp_attribute(node, "source");
  uri_parts uri;
  if (!uri_split(in->memory, source, &uri)) {
    return costep_fail_memory(in->err);
  }
  found->fragment = uri.fragment;
  TRY(ssp_reader_spend(in, EFFORT_OF_LOOKING));
  ssp_location tried = {0};
  TRY(uri.is_local ? resolve(in, base, uri.path, &tried) : COSTEP_OK);
  if (!tried.path || !exists(tried.path)) {
    return note_missing(in, node, base, component, uri, tried);
  }
  if (base.package && base.package->is_temporary && !tried.package) {
    ssp_faults_add(in->faults, SSP_SOURCE_OUTSIDE, node,
                   "'%s' is outside the package, which will not work without it", source);
  }
  found->location = tried;
  return allow_for_unpacking(in, tried);
}

// A "#" starts a fragment only where the whole is not the name of a file.
costep_status ssp_locate_path(ssp_reader *in, const char *path, ssp_reference *found) {
  char *copy = arena_string(in->memory, path);
  if (!copy) {
    return costep_fail_memory(in->err);
  }
  *found = (ssp_reference){.location = {copy, copy, NULL}};
  char *mark = exists(copy) ? NULL : strrchr(copy, '#');
  if (mark) {
    *mark = '\0';
    found->fragment = mark + 1;
  }
  return COSTEP_OK;
}

costep_status ssp_is_package(const char *path, bool *answer, costep_error *err) {
  *answer = path_is_folder(path);
  if (*answer) {
    return COSTEP_OK;
  }
  int fd = -1;
  char magic[2] = {0};
  TRY(file_open(path, &fd, err));
  *answer = pread(fd, magic, sizeof magic, 0) == sizeof magic && memcmp(magic, "PK", 2) == 0;
  close(fd);
  return COSTEP_OK;
}

static costep_status unpack(ssp_reader *in, const ssp_node *node, ssp_package *package) {
  const char *path = package->archive.path;
  bool is_allowed_for = name_index_get(&in->inner_archives, path) != NAME_NOT_FOUND;
  TRY(is_allowed_for ? COSTEP_OK : ssp_spend_on_archive(&in->system->budget, path, false, in->err));
  TRY(folder_make_temporary(in->memory, in->options.temporary_folder, &package->folder, in->err));
  package->is_temporary = true;
  costep_error reason;
  costep_status status = archive_unpack(path, package->folder, in->options.observer, &reason);
  package->is_whole = status == COSTEP_OK;
  if (is_damage(status)) {
    ssp_name_as_shown(package->archive, &reason);
    ssp_faults_add(in->faults, SSP_FILE, node, "%s", reason.message);
    return COSTEP_OK;
  }
  return package->is_whole ? COSTEP_OK : costep_fail(in->err, status, "%s", reason.message);
}

static costep_status open_package(ssp_reader *in, const ssp_node *node, ssp_location archive,
                                  ssp_package **found) {
  enum { MOST_PACKAGES = 1000 };
  ssp_system *system = in->system;
  size_t known = name_index_get(&system->package_index, archive.path);
  if (known != NAME_NOT_FOUND) {
    *found = system->packages[known];
    return COSTEP_OK;
  }
  if (system->package_count == MOST_PACKAGES) {
    return costep_fail(in->err, COSTEP_LIMIT, "%s: more packages are used than the limit of %d",
                       archive.shown, MOST_PACKAGES);
  }
  ssp_package *package = *found = ARENA_NEW(in->memory, ssp_package, 1);
  if (!package || !ARENA_APPEND(in->memory, system->packages, system->package_count, package) ||
      !name_index_put(&system->package_index, in->memory, archive.path,
                      system->package_count - 1)) {
    return costep_fail_memory(in->err);
  }
  *package = (ssp_package){
      .archive = archive, .folder = archive.path, .is_whole = path_is_folder(archive.path)};
  return package->is_whole ? COSTEP_OK : unpack(in, node, package);
}

costep_status ssp_enter(ssp_reader *in, const ssp_node *node, ssp_location archive,
                        const char *member, ssp_location *inside) {
  ssp_package *package = NULL;
  *inside = (ssp_location){0};
  TRY(open_package(in, node, archive, &package));
  return package->is_whole ? locate_member(in, package, member, inside) : COSTEP_OK;
}

void ssp_name_as_shown(ssp_location location, costep_error *err) {
  if (err && location.package && string_starts_with(err->message, location.path)) {
    costep_error before = *err;
    error_set(err, before.status, "%s%s", location.shown, before.message + strlen(location.path));
  }
}
