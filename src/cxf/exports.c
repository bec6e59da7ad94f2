// Finding the instances that a larger model marks for translation. CXF, 8.3.
#include "cxf/source.h"
#include "cxf/translation.h"
#include "cxf/tree.h"

enum { DEEPEST_MODEL = 32, MOST_EXPORTS = 10000 };

typedef struct search {
  cdl_library *library;
  const char **paths;
  size_t count;
  name_index barren;  // Classes in which there is nothing to find.
} search;

// modelica-json's own examples say `True`.
static bool is_marked(const cdl_note *notes) {
  static const char *const keys[] = {"export", "isControls"};
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    const char *word = cxf_plain_name(cdl_note_value(notes, "__cdl", keys[i]));
    if (cdl_notes_say(notes, keys[i]) || (word && strcmp(word, "True") == 0)) {
      return true;
    }
  }
  return false;
}

static bool may_hold_exports(const search *job, const cdl_class *definition) {
  return !definition->is_built_in &&
         name_index_get(&job->barren, definition->full_name) == NAME_NOT_FOUND;
}

static void search_class(search *job, const cdl_class *definition, const char *prefix, int depth) {
  cdl_library *library = job->library;
  const cdl_layout *layout = depth < DEEPEST_MODEL ? cdl_outline_of(library, definition) : NULL;
  size_t before = job->count;
  for (size_t i = 0;
       layout && i < layout->field_count && job->count < MOST_EXPORTS && cdl_spend(library, 4);
       i++) {
    const cdl_field *field = &layout->fields[i];
    cdl_field_resolve(library, field);
    if (is_marked(field->declaration->notes)) {
      CDL_APPEND(library, job->paths, job->count, cdl_join(library, prefix, field->name, ""));
    } else if (field->role == CDL_ROLE_BLOCK && may_hold_exports(job, field->definition)) {
      search_class(job, field->definition, cdl_join(library, prefix, field->name, "."), depth + 1);
    }
  }
  if (job->count == before) {
    cdl_index(library, &job->barren, definition->full_name, 0);
  }
}

void cxf_find_exports(cdl_library *library, const cdl_class *model, const char ***paths,
                      size_t *count) {
  search job = {.library = library};
  search_class(&job, model, "", 0);
  bool is_whole = job.count > 0 && model->kind == CDL_BLOCK && cdl_layout_of(library, model) &&
                  !cdl_report_reaches(&library->report, CDL_BROKEN);
  *paths = job.paths;
  *count = is_whole ? 0 : job.count;
}

static const cdl_class *class_at(cdl_library *library, const cdl_class *scope, const char *path) {
  while (scope && *path) {
    const cdl_layout *layout = cdl_outline_of(library, scope);
    size_t length = cdl_first_name_length(path);
    size_t index = layout ? name_index_get_sized(&layout->index, path, length) : NAME_NOT_FOUND;
    if (index == NAME_NOT_FOUND) {
      return NULL;
    }
    cdl_field_resolve(library, &layout->fields[index]);
    scope = layout->fields[index].definition;
    path += length + (path[length] == '.');
  }
  return scope;
}

static bool is_all_logic(cdl_library *library, const cdl_class *model) {
  cdl_netlist_free(cdl_elaborate(library, model, &(cdl_options){.allows_unbound = true}));
  return !cdl_report_reaches(&library->report, CDL_BROKEN);
}

static void choose(cdl_library *library, const char *path, cxf_choice *choice) {
  choice->component = path;
  choice->block = class_at(library, choice->root, path);
  cdl_report_add(&library->report, CDL_DOUBT, "cxf.export", choice->root->place,
                 "'%s' is not all CDL, so only its marked instance '%s' is taken",
                 choice->root->name, path);
}

costep_status cxf_open_block(const char *source, costep_strings folders, cdl_library **library,
                             cxf_choice *choice, costep_error *err) {
  *choice = (cxf_choice){0};
  TRY(cxf_open_source(source, folders, library, &choice->root, err));
  choice->block = choice->root;
  const char **paths = NULL;
  size_t count = 0;
  if (choice->root && choice->root->kind <= CDL_MODEL) {
    cxf_find_exports(*library, choice->root, &paths, &count);
  }
  bool is_plant = count > 0 && !is_all_logic(*library, choice->root);
  TRY(cdl_report_status(&(*library)->report, err));
  if (count == 0) {
    return COSTEP_OK;
  }
  if (is_plant && count > 1) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s marks %zu instances for export, such as '%s' and '%s'; convert it to a "
                       "folder, and name one of the files in that",
                       source, count, paths[0], paths[1]);
  }
  TRY(cxf_reopen_source(source, folders, library, &choice->root, &paths, 1, err));
  choice->block = choice->root;
  if (choice->root && is_plant) {
    choose(*library, paths[0], choice);
  }
  return COSTEP_OK;
}
