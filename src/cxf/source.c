#include "cxf/source.h"

#include <sys/stat.h>

#include "base/file.h"
#include "cxf/reader.h"
#include "cxf/repair.h"

#define LARGEST_DOCUMENT ((size_t)1 << 30)

static void load_class(void *context, cdl_library *library, const char *path,
                       const char *full_name) {
  (void)context;
  buffer text = {0};
  costep_error err;
  costep_status status = file_load_text(path, LARGEST_DOCUMENT, &text, &err);
  if (status == COSTEP_OK) {
    cxf_read_document(library, path, buffer_bytes(&text), full_name);
  } else if (cxf_check_memory(library, status != COSTEP_NO_MEMORY)) {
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

static bool is_document(const char *path, buffer *text) {
  const char *start = buffer_string(text);
  start += strspn(start, " \t\r\n");
  bool is_named = path_has_extension(path, ".jsonld") || path_has_extension(path, ".json") ||
                  path_has_extension(path, ".cxf");
  return *start == '{' || *start == '[' || (is_named && !strstr(start, "\nend "));
}

static costep_status open_file(cdl_library *library, const char *path, const cdl_class **root,
                               costep_error *err) {
  buffer text = {0};
  struct stat facts;
  costep_status status = file_load_text(path, LARGEST_DOCUMENT, &text, err);
  if (status == COSTEP_OK && is_document(path, &text)) {
    *root = cxf_read_document(library, path, buffer_bytes(&text), NULL);
    // Elaborating a class with holes would only add faults that follow from them.
    *root = cdl_report_reaches(&library->report, CDL_BROKEN) ? NULL : *root;
  } else if (status == COSTEP_OK) {
    bool can_be_read_again = stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
    *root = can_be_read_again ? cdl_library_open_file(library, path)
                              : cdl_library_open_text(library, path, buffer_string(&text));
  }
  buffer_free(&text);
  return status;
}

costep_status cxf_open_source(const char *source, const char *const *folders, size_t folder_count,
                              cdl_library **library, const cdl_class **root, costep_error *err) {
  *library = NULL;
  *root = NULL;
  cdl_library_options options = {
      .folders = folders, .folder_count = folder_count, .load_cxf = load_class};
  TRY(cdl_library_new(&options, library, err));
  if (is_class_name(source)) {
    *root = cdl_library_open_class(*library, source);
  } else {
    const char *path =
        cxf_printf(*library, "%s%s", source, path_is_folder(source) ? "/package.mo" : "");
    TRY(open_file(*library, path, root, err));
  }
  if (*root && !(*root)->layout) {
    cxf_imply_extension_blocks(*library, *root);
  }
  return (*library)->report.is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK;
}
