// The files that a plan names. Paths start from its folder, and may end in hints after a "#".
#include "sweep/plan.h"

#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "signal/table.h"

const char *plan_locate(plan *self, const char *path) {
  return *path == '/' ? path : plan_printf(self, "%s/%s", self->base, path);
}

static const char *locate_without_hints(plan *self, const char *path) {
  const char *located = plan_locate(self, path);
  return plan_printf(self, "%.*s", (int)table_path_length(located), located);
}

// A plan that was written on Windows has backslashes.
static const char *with_slashes(plan *self, const char *path) {
  char *copy = arena_string(&self->memory, path);
  for (char *at = copy; at && *at; at++) {
    *at = *at == '\\' ? '/' : *at;
  }
  return plan_keep(self, copy);
}

// Only * and ? are special, and only in what the plan says.
static void add_escaped(buffer *out, const char *text, size_t length, const char *specials) {
  for (size_t i = 0; i < length; i++) {
    buffer_add(out, "\\", strchr(specials, text[i]) != NULL);
    buffer_add_char(out, text[i]);
  }
}

static int by_natural_order(const void *a, const void *b) {
  return strverscmp(*(char *const *)a, *(char *const *)b);
}

static void add_matches(plan *self, size_t line, axis *to, const char *text) {
  const char *hints = strchrnul(strpbrk(text, "*?"), '#');
  const char *base = *text == '/' ? "" : plan_locate(self, "");
  buffer pattern = {0};
  add_escaped(&pattern, base, strlen(base), "\\[*?");
  add_escaped(&pattern, text, (size_t)(hints - text), "[");
  glob_t found = {0};
  int failure = glob(buffer_string(&pattern), GLOB_NOSORT, NULL, &found);
  self->lacks_memory |= pattern.failed || failure == GLOB_NOSPACE;
  if (failure) {
    plan_complain(self, line, "no file matches '%s'", text);
  } else {
    qsort(found.gl_pathv, found.gl_pathc, sizeof *found.gl_pathv, by_natural_order);
  }
  for (size_t i = 0; !failure && i < found.gl_pathc; i++) {
    const char *path = plan_printf(self, "%s%s", found.gl_pathv[i] + strlen(base), hints);
    PLAN_APPEND(self, to->values, to->count, (axis_value){path, path, false});
  }
  globfree(&found);
  buffer_free(&pattern);
}

void axis_add_paths(plan *self, size_t line, axis *to, const char *text) {
  bool exists = access(locate_without_hints(self, text), F_OK) == 0;
  text = exists ? text : with_slashes(self, text);
  if (!exists && strpbrk(text, "*?")) {
    to->varies = true;
    add_matches(self, line, to, text);
  } else {
    PLAN_APPEND(self, to->values, to->count, (axis_value){text, text, false});
  }
}

// From the last dot of the file's name on, with any hints.
static const char *extension_of(const char *path) {
  const char *end = strchrnul(path, '#');
  const char *dot = memrchr(path, '.', (size_t)(end - path));
  return dot && !memchr(dot, '/', (size_t)(end - dot)) ? dot : end;
}

// A label is the path without the folders and the extension that all of them share.
void axis_label_paths(plan *self, axis *paths) {
  const char *first = NULL;
  size_t shared = 0;
  bool share_extension = true;
  for (size_t i = 0; i < paths->count; i++) {
    const char *path = paths->values[i].text;
    if (*path && !first) {
      first = path;
      shared = (size_t)(extension_of(path) - path);
    }
    while (*path && shared > 0 && (first[shared - 1] != '/' || strncmp(first, path, shared) != 0)) {
      shared--;
    }
    share_extension &= !*path || strcmp(extension_of(path), extension_of(first)) == 0;
  }
  for (size_t i = 0; i < paths->count; i++) {
    const char *path = paths->values[i].text;
    const char *rest = *path ? path + shared : path;
    size_t length = share_extension ? (size_t)(extension_of(rest) - rest) : strlen(rest);
    paths->values[i].label = plan_printf(self, "%.*s", (int)length, rest);
  }
}

// Whether there is such a class is found out when the run is checked.
static bool may_be_class(plan_key key, const char *path) {
  const char *dot = strrchr(path, '.');
  char initial = *(dot ? dot + 1 : path);
  return (key == KEY_MODEL || key == KEY_SOURCE) && !strchr(path, '/') && initial >= 'A' &&
         initial <= 'Z';
}

void plan_check_path(plan *self, size_t line, plan_key key, const char *path) {
  const char *file = locate_without_hints(self, path);
  const char *word = key_rules[key].word;
  bool takes_folder = key != KEY_INPUT && key != KEY_REFERENCE;
  struct stat facts;
  costep_error reason;
  if (access(file, R_OK) != 0 || stat(file, &facts) != 0) {
    error_set_errno(&reason, "%s: cannot open '%s'", word, path);
    if (!may_be_class(key, path)) {
      plan_complain(self, line, "%s", reason.message);
    }
  } else if (!S_ISREG(facts.st_mode) && !(takes_folder && S_ISDIR(facts.st_mode))) {
    plan_complain(self, line, "%s: '%s' is not a plain file", word, path);
  }
}
