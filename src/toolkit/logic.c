// Finding the blocks that a source of logic stands for, and checking them.
#include "toolkit/logic.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

#include "base/file.h"
#include "cxf/source.h"
#include "cxf/translation.h"

enum { DEEPEST_PACKAGE = 32 };

static costep_status read_settings(cdl_library *library, costep_strings given, cdl_options *options,
                                   costep_error *err) {
  cdl_setting *settings = CDL_NEW(library, cdl_setting, given.count);
  for (size_t i = 0; settings && i < given.count; i++) {
    const char *text = given.items[i];
    const char *sign = strchr(text, '=');
    if (!sign || sign == text) {
      return costep_fail(err, COSTEP_USAGE, "the setting '%s' should be NAME=VALUE", text);
    }
    settings[i] = (cdl_setting){cdl_keep(library, text, (size_t)(sign - text)), sign + 1};
  }
  options->settings = settings;
  options->setting_count = settings ? given.count : 0;
  return COSTEP_OK;
}

static void add_units(logic_source *source, const cdl_class *definition, int depth);

static int by_bytes(const struct dirent **a, const struct dirent **b) {
  return strcmp((*a)->d_name, (*b)->d_name);
}

static void add_folder(logic_source *source, const cdl_class *package, int depth) {
  cdl_library *library = source->library;
  const char *path = package->place.file;
  const char *folder =
      cdl_join(library, cdl_keep(library, path, (size_t)(path_name(path) - path)), ".", "");
  struct dirent **entries = NULL;
  int count = scandir(folder, &entries, NULL, by_bytes);
  if (count < 0 && cdl_expect_memory(library, errno != ENOMEM)) {
    costep_error why;
    error_set_errno(&why, "cannot list the classes beside it");
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.file.unreadable", package->place, "%s",
                   why.message);
  }
  for (int i = 0; i < count; i++) {
    const char *file = entries[i]->d_name;
    const char *name = cdl_keep(library, file, strcspn(file, "."));
    bool is_class = cdl_is_identifier(name) && strcmp(name, "package") != 0 &&
                    (!strchr(file, '.') || path_has_extension(file, ".mo"));
    const cdl_class *member =
        is_class ? cdl_library_find(library, NULL, cdl_join(library, package->full_name, ".", name))
                 : NULL;
    if (member) {
      add_units(source, member, depth + 1);
    }
    free(entries[i]);
  }
  free((void *)entries);
}

static void add_units(logic_source *source, const cdl_class *definition, int depth) {
  bool is_block = definition->kind == CDL_BLOCK || definition->kind == CDL_MODEL;
  if (is_block && (depth == 0 || !(definition->is_partial || definition->is_built_in ||
                                   definition->is_damaged))) {
    CDL_APPEND(source->library, source->units, source->unit_count,
               (logic_unit){.definition = definition});
  }
  if (definition->kind != CDL_PACKAGE || depth == DEEPEST_PACKAGE) {
    return;
  }
  for (size_t i = 0; i < definition->class_count; i++) {
    add_units(source, definition->classes[i], depth + 1);
  }
  if (definition->place.file && strcmp(path_name(definition->place.file), "package.mo") == 0) {
    add_folder(source, definition, depth);
  }
}

static costep_status add_exports(const char *path, costep_strings folders, logic_source *source,
                                 costep_error *err) {
  const char **paths = NULL;
  size_t count = 0;
  cxf_find_exports(source->library, source->root, &paths, &count);
  if (count == 0 || source->library->report.is_out_of_memory) {
    return COSTEP_OK;
  }
  TRY(cxf_reopen_source(path, folders, &source->library, &source->root, &paths, count, err));
  for (size_t i = 0; source->root && i < count; i++) {
    CDL_APPEND(source->library, source->units, source->unit_count,
               (logic_unit){source->root, {.component = paths[i]}, NULL});
  }
  return COSTEP_OK;
}

costep_status logic_source_open(const char *path, const costep_logic_options *options,
                                logic_source *source, costep_error *err) {
  costep_strings folders = options->folders;
  TRY(cxf_open_source(path, folders, &source->library, &source->root, err));
  if (source->root && (source->root->kind == CDL_MODEL || source->root->kind == CDL_BLOCK)) {
    TRY(add_exports(path, folders, source, err));
  }
  if (source->root && source->unit_count == 0) {
    add_units(source, source->root, 0);
  }
  cdl_options given = {0};
  TRY(read_settings(source->library, options->settings, &given, err));
  for (logic_unit *unit = source->units; unit < source->units + source->unit_count; unit++) {
    unit->options.settings = given.settings;
    unit->options.setting_count = given.setting_count;
    unit->options.allows_unbound = true;
  }
  return COSTEP_OK;
}

void logic_source_elaborate(logic_source *source, bool keeps_removed) {
  for (logic_unit *unit = source->units; unit < source->units + source->unit_count; unit++) {
    unit->options.keeps_removed = keeps_removed;
    unit->netlist = cdl_elaborate(source->library, unit->definition, &unit->options);
  }
}

void logic_source_close(logic_source *source) {
  for (size_t i = 0; i < source->unit_count; i++) {
    cdl_netlist_free(source->units[i].netlist);
  }
  cdl_library_free(source->library);
}

static costep_status logic_check(const char *path, const costep_check_options *options,
                                 costep_findings *findings, costep_error *err) {
  logic_source source = {0};
  costep_status status = logic_source_open(path, &options->logic, &source, err);
  if (status == COSTEP_OK) {
    for (const logic_unit *unit = source.units; unit < source.units + source.unit_count; unit++) {
      cdl_netlist_free(cdl_elaborate(source.library, unit->definition, &unit->options));
    }
    const cdl_report *report = &source.library->report;
    bool is_unreadable = report->failure != COSTEP_OK && !is_damage(report->failure);
    status = is_unreadable ? cdl_report_conclude(report, CDL_BROKEN, NULL, err)
                           : cdl_report_list(report, path, findings, err);
  }
  logic_source_close(&source);
  return status;
}

const kind_jobs logic_jobs = {"logic", logic_info, logic_check, logic_convert};
