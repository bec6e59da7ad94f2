// Finding the instances that a larger model marks for translation. CXF, 8.3.
#include "cdl/outline.h"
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

static void search_class(search *job, const cdl_class *definition, const char *prefix, int depth) {
  cdl_library *library = job->library;
  bool is_open = !definition->is_built_in && depth < DEEPEST_MODEL &&
                 name_index_get(&job->barren, definition->full_name) == NAME_NOT_FOUND;
  const cdl_layout *layout = is_open ? outline_of(library, definition) : NULL;
  size_t before = job->count;
  for (size_t i = 0; layout && i < layout->field_count && job->count < MOST_EXPORTS; i++) {
    const cdl_field *field = &layout->fields[i];
    field_resolve(library, field);
    if (is_marked(field->declaration->notes)) {
      CDL_APPEND(library, job->paths, job->count, cdl_join(library, prefix, field->name, ""));
    } else if (field->role == CDL_ROLE_BLOCK && field->definition) {
      search_class(job, field->definition, cdl_join(library, prefix, field->name, "."), depth + 1);
    }
  }
  if (job->count == before) {
    cxf_index(library, &job->barren, definition->full_name, 0);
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
