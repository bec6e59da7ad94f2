#include "cxf/source.h"

#include <sys/stat.h>

#include "base/file.h"
#include "cxf/reader.h"
#include "cxf/repair.h"

static void load_class(cdl_library *library, const char *path, const char *full_name) {
  buffer text = {0};
  costep_error err;
  costep_status status = cdl_load_text(path, &text, &err);
  if (status == COSTEP_OK) {
    cxf_read_document(library, path, &text, full_name);
  } else if (cdl_expect_memory(library, status != COSTEP_NO_MEMORY)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.file", (cdl_place){0}, "%s", err.message);
  }
  buffer_free(&text);
}

static bool is_class_name(const char *source) {
  static const char *const extensions[] = {".mo", ".jsonld", ".json", ".cxf"};
  struct stat facts;
  bool is_path = strchr(source, '/') || stat(source, &facts) == 0;
  for (size_t i = 0; i < COUNT_OF(extensions); i++) {
    is_path |= path_has_extension(source, extensions[i]);
  }
  return !is_path;
}

static bool is_document(const char *path, const char *start) {
  start += strspn(start, " \t\r\n");
  bool is_named = path_has_extension(path, ".jsonld") || path_has_extension(path, ".json") ||
                  path_has_extension(path, ".cxf");
  return *start == '{' || *start == '[' || (is_named && !strstr(start, "\nend "));
}

static costep_status open_file(cdl_library *library, const char *path, const cdl_class **root,
                               costep_error *err) {
  buffer text = {0};
  struct stat facts;
  costep_status status = cdl_load_text(path, &text, err);
  if (status == COSTEP_OK && is_document(path, buffer_string(&text))) {
    *root = cxf_read_document(library, path, &text, NULL);
    // Elaborating a class with holes would only add faults that follow from them.
    *root = cdl_report_reaches(&library->report, CDL_BROKEN) ? NULL : *root;
  } else if (status == COSTEP_OK) {
    bool is_in_folder = stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    *root = is_in_folder ? cdl_library_open_file(library, path, buffer_bytes(&text))
                         : cdl_library_open_text(library, path, buffer_bytes(&text));
  }
  buffer_free(&text);
  return status;
}

costep_status cxf_open_source(const char *source, costep_strings folders, cdl_library **library,
                              const cdl_class **root, costep_error *err) {
  *library = NULL;
  *root = NULL;
  cdl_library_options options = {
      .folders = folders.items, .folder_count = folders.count, .load_cxf = load_class};
  TRY(cdl_library_new(&options, library, err));
  if (is_class_name(source)) {
    *root = cdl_library_open_class(*library, source);
  } else {
    const char *path =
        cdl_printf(*library, "%s%s", source, path_is_folder(source) ? "/package.mo" : "");
    TRY(cdl_report_status(&(*library)->report, err));
    TRY(open_file(*library, path, root, err));
  }
  if (*root && !(*root)->layout) {
    cxf_imply_extension_blocks(*library, *root);
  }
  *root = (*library)->report.is_out_of_memory ? NULL : *root;
  return cdl_report_is_void(&(*library)->report) ? costep_fail_memory(err) : COSTEP_OK;
}

costep_status cxf_reopen_source(const char *source, costep_strings folders, cdl_library **library,
                                const cdl_class **root, const char ***paths, size_t count,
                                costep_error *err) {
  buffer saved = {0};
  for (size_t i = 0; i < count; i++) {
    buffer_add(&saved, (*paths)[i], strlen((*paths)[i]) + 1);
  }
  uint64_t steps = (*library)->report.steps;
  cdl_library_free(*library);
  costep_status status = cxf_open_source(source, folders, library, root, err);
  if (status == COSTEP_OK) {
    cdl_spend(*library, steps);
    const char *path = cdl_keep_buffer(*library, &saved);
    *paths = CDL_NEW(*library, const char *, count);
    for (size_t i = 0; *paths && i < count; i++, path += strlen(path) + 1) {
      (*paths)[i] = path;
    }
    *root = *paths ? *root : NULL;
  }
  buffer_free(&saved);
  return status;
}
