#include "fmi/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>

#include "base/bytes.h"
#include "fmi/pages.h"

costep_status fmi_library_inspect(fmi_package *package, const char **path, elf_needs *needs,
                                  costep_error *err) {
  TRY(fmi_package_find_library(package, path, err));
  costep_status status = elf_read_needs(*path, &package->memory, needs, err);
  return costep_fail_within(err, status, "%s", package->path);
}

// FMUs written in Python leave it to the importer to provide the interpreter. The user's python3
// says where its library is. That stays loaded, as Python cannot be unloaded.
static costep_status load_python(costep_error *err) {
  static const char ask[] = "python3 -c 'from sysconfig import get_config_var as v; "
                            "print(v(\"LIBDIR\"), v(\"INSTSONAME\"), sep=\"/\", end=\"\")'";
  if (dlsym(RTLD_DEFAULT, "Py_Initialize")) {
    return COSTEP_OK;
  }
  char path[PATH_MAX] = "";
  FILE *answer = popen(ask, "re");
  if (answer) {
    path[fread(path, 1, sizeof path - 1, answer)] = '\0';
    pclose(answer);
  }
  if (!*path) {
    return costep_fail(err, COSTEP_UNSUPPORTED,
                       "it is written in Python, and python3 is not found");
  }
  if (!dlopen(path, RTLD_NOW | RTLD_GLOBAL)) {
    return costep_fail(err, COSTEP_UNSUPPORTED,
                       "it is written in Python, and needs python3's shared library: %s",
                       dlerror());
  }
  return COSTEP_OK;
}

// Binding is lazy, since real libraries name functions that they never call.
static void *open_with(const char *path, const char *const *beside, size_t count) {
  if (count == 0) {
    return dlopen(path, RTLD_LAZY | RTLD_LOCAL);
  }
  // Once loaded, a library is found by its name, although the FMU forgot to say where to look.
  void *helper = dlopen(beside[0], RTLD_LAZY | RTLD_LOCAL);
  void *handle = helper ? open_with(path, beside + 1, count - 1) : NULL;
  if (handle) {
    dlclose(helper);
  }
  return handle;
}

static void share_code(const fmi_package *package, void *handle, const char *inside) {
  char original[PATH_MAX];
  if (package->original_folder && strcmp(package->original_folder, package->folder) != 0) {
    snprintf(original, sizeof original, "%s/%s", package->original_folder, inside);
    pages_share(handle, original);
  }
}

costep_status fmi_library_load(fmi_package *package, void **handle, costep_error *err) {
  const char *path = NULL;
  elf_needs needs;
  TRY(fmi_library_inspect(package, &path, &needs, err));
  costep_status status = needs.python ? load_python(err) : COSTEP_OK;
  TRY(costep_fail_within(err, status, "%s", package->path));

  errno = 0;
  *handle = open_with(path, NULL, 0);
  if (!*handle && needs.beside_count > 0) {
    *handle = open_with(path, needs.beside, needs.beside_count);
  }
  if (!*handle && errno == ENOMEM) {
    return costep_fail_memory(err);
  }
  size_t inside = strlen(package->folder) + 1;
  if (!*handle) {
    const char *reason = dlerror();
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s: cannot load %s: %s", package->path,
                       path + inside,
                       string_starts_with(reason, package->folder) ? reason + inside : reason);
  }
  share_code(package, *handle, path + inside);
  return COSTEP_OK;
}
