// Logic to CXF, to CDL or to a diagram.
#include <errno.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/observer.h"
#include "base/output.h"
#include "cxf/translation.h"
#include "toolkit/logic.h"

typedef enum target { TO_DOCUMENT, TO_FOLDER, TO_CDL, TO_DIAGRAM } target;

static costep_status choose_target(const char *path, target *chosen, costep_error *err) {
  static const struct {
    const char *extension;
    target chosen;
  } targets[] = {{".jsonld", TO_DOCUMENT}, {".json", TO_DOCUMENT}, {".cxf", TO_DOCUMENT},
                 {".mo", TO_CDL},          {".dot", TO_DIAGRAM},   {".gv", TO_DIAGRAM}};
  *chosen = path_is_folder(path) || (*path && !*path_name(path)) ? TO_FOLDER : TO_DOCUMENT;
  if (*chosen == TO_FOLDER || strcmp(path, "-") == 0 || string_starts_with(path, "/dev/")) {
    return COSTEP_OK;
  }
  for (size_t i = 0; i < COUNT_OF(targets); i++) {
    if (path_has_extension(path, targets[i].extension)) {
      *chosen = targets[i].chosen;
      return COSTEP_OK;
    }
  }
  return costep_fail(err, COSTEP_USAGE,
                     "%s: logic becomes CXF (.jsonld, or a folder), CDL (.mo) or a diagram (.dot)",
                     path);
}

typedef struct delivery {
  cxf_translation *translation;
  target chosen;
  cxf_dialect dialect;
  const costep_observer *observer;
} delivery;

static costep_status fill(const delivery *job, const cdl_class *only, output *out,
                          costep_error *err) {
  cdl_library *library = job->translation->library;
  if (job->chosen == TO_CDL) {
    cxf_write_cdl(job->translation, &out->pending);
  } else if (job->chosen == TO_DIAGRAM) {
    cxf_write_diagram(job->translation, &out->pending);
  } else {
    TRY(cxf_write_document(job->translation, job->dialect, only, out, err));
  }
  cdl_expect_buffer(library, &out->pending);
  return cdl_report_status(&library->report, err);
}

static costep_status save(const delivery *job, const cdl_class *only, const char *path,
                          costep_error *err) {
  output out = {0};
  costep_status status = output_open(&out, path, err);
  status = status == COSTEP_OK ? fill(job, only, &out, err) : status;
  status = status == COSTEP_OK ? output_commit(&out, err) : status;
  if (status == COSTEP_OK && output_position(&out) > CDL_LARGEST_FILE) {
    observer_warn(job->observer,
                  "%s: costep cannot read this back, since it is larger than the limit of %d MiB "
                  "for a file of logic",
                  out.path, CDL_LARGEST_FILE >> 20);
  }
  output_close(&out);
  return status;
}

static bool can_name_file(const char *name, size_t length) {
  for (size_t i = 0; i < length; i++) {
    if (name[i] == '/' || (unsigned char)name[i] < ' ' || name[i] == '\x7f') {
      return false;
    }
  }
  return length > 0;
}

// Makes the folder of each package, and gives the path of the class's file.
static costep_status make_way(const char *folder, const cdl_class *definition, buffer *path,
                              costep_error *err) {
  buffer_clear(path);
  buffer_add(path, folder, strlen(folder) - (strlen(folder) > 1 && !*path_name(folder)));
  for (const char *rest = definition->full_name; *rest;) {
    size_t length = cdl_first_name_length(rest);
    if (!can_name_file(rest, length)) {
      return costep_fail(err, COSTEP_USAGE, "the class '%s' cannot give its name to a file",
                         definition->full_name);
    }
    const char *package = buffer_string(path);
    TRY(buffer_status(path, err));
    if (mkdir(package, 0777) != 0 && errno != EEXIST) {
      return costep_fail_errno(err, "%s", package);
    }
    buffer_printf(path, "/%.*s", (int)length, rest);
    rest += length + (rest[length] == '.');
  }
  buffer_add_string(path, ".jsonld");
  buffer_string(path);
  return buffer_status(path, err);
}

// The first root comes last, so it appears only when all that it needs is there.
static costep_status save_classes(const delivery *job, const char *folder, buffer *path,
                                  costep_error *err) {
  enum { MOST_FILES = 20000 };
  const cxf_translation *translation = job->translation;
  if (translation->class_count > MOST_FILES) {
    return costep_fail(err, COSTEP_LIMIT, "%s: this would be %zu files, and the limit is %d",
                       folder, translation->class_count, MOST_FILES);
  }
  for (size_t i = 0; i <= translation->class_count; i++) {
    bool is_last = i == translation->class_count;
    const cdl_class *definition = is_last ? translation->roots[0] : translation->classes[i];
    if (is_last || definition != translation->roots[0]) {
      TRY(make_way(folder, definition, path, err));
      TRY(save(job, definition, buffer_string(path), err));
    }
  }
  return COSTEP_OK;
}

static costep_status write_out(const delivery *job, const char *path, buffer *written,
                               costep_error *err) {
  if (job->chosen == TO_FOLDER) {
    return save_classes(job, path, written, err);
  }
  buffer_add_string(written, path);
  buffer_string(written);
  TRY(buffer_status(written, err));
  return save(job, NULL, path, err);
}

// Flattening keeps conditional parts, which needs their sizes to agree even where they are removed.
// If they do not, it starts again and decides the conditions.
static costep_status elaborate(const char *path, const costep_convert_options *options,
                               logic_source *source, costep_error *err) {
  bool keeps_removed = options->flatten_arrays && !options->evaluate;
  TRY(logic_source_open(path, &options->logic, source, err));
  logic_source_elaborate(source, keeps_removed);
  const cdl_report *report = &source->library->report;
  if (!keeps_removed || !source->root || report->is_out_of_memory ||
      !cdl_report_reaches(report, CDL_BROKEN)) {
    return COSTEP_OK;
  }
  uint64_t steps = report->steps;
  logic_source_close(source);
  *source = (logic_source){0};
  TRY(logic_source_open(path, &options->logic, source, err));
  cdl_spend(source->library, steps);
  logic_source_elaborate(source, false);
  if (!cdl_report_reaches(&source->library->report, CDL_BROKEN)) {
    observer_warn(
        options->observer,
        "%s: parts whose condition is false cannot be flattened here, so they are left out", path);
  }
  return COSTEP_OK;
}

static costep_status translate(logic_source *source, const char *path, target chosen,
                               const costep_convert_options *options, cxf_translation *translation,
                               costep_error *err) {
  cdl_report *report = &source->library->report;
  *translation = (cxf_translation){.library = source->library,
                                   .flattens = options->flatten_arrays,
                                   .evaluates = options->evaluate};
  for (size_t i = 0; i < source->unit_count && !cdl_report_reaches(report, CDL_BROKEN); i++) {
    if (source->units[i].netlist) {
      cxf_translate(translation, source->units[i].netlist, &source->units[i].options);
    }
  }
  const cdl_class *root = source->root;
  bool is_holder = root && (root->kind == CDL_ENUMERATION ||
                            (root->kind == CDL_PACKAGE && root->component_count > 0));
  if (is_holder && !options->flatten_arrays && !options->evaluate) {
    cxf_translate_holder(translation, root);
  }
  TRY(cdl_report_conclude(report, CDL_BROKEN, options->observer, err));
  if (translation->root_count == 0) {
    return costep_fail(err, COSTEP_USAGE, "%s: holds no block to translate", path);
  }
  if (chosen == TO_CDL && (translation->root_count > 1 || translation->roots[0]->elementary)) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: a .mo file holds one composite block, and this is %s", path,
                       translation->root_count > 1 ? "several" : "an elementary one");
  }
  return COSTEP_OK;
}

costep_status logic_convert(const char *const *inputs, size_t input_count, const char *output_path,
                            const costep_convert_options *options, buffer *written,
                            costep_error *err) {
  if (input_count > 1) {
    return costep_fail(
        err, COSTEP_USAGE,
        "logic is converted from one source at a time; -L names the folders of others");
  }
  target chosen = TO_DOCUMENT;
  TRY(choose_target(output_path, &chosen, err));
  cxf_dialect dialect =
      options->dialect == COSTEP_DIALECT_MODELICA_JSON ? CXF_MODELICA_JSON : CXF_CHAPTER;
  logic_source source = {0};
  cxf_translation translation;
  costep_status status = elaborate(inputs[0], options, &source, err);
  if (status == COSTEP_OK) {
    status = translate(&source, inputs[0], chosen, options, &translation, err);
  }
  if (status == COSTEP_OK) {
    delivery job = {&translation, chosen, dialect, options->observer};
    status = write_out(&job, output_path, written, err);
  }
  logic_source_close(&source);
  return status;
}
