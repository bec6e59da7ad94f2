// Making the classes of a translation, each only once.
#include "cxf/draft.h"

#include "cxf/vocabulary.h"

const char *cxf_fmu_path(cdl_library *library, const cdl_class *definition,
                         const cdl_component *use) {
  if (!definition->is_extension && !(use && cdl_marks_extension(use))) {
    return NULL;
  }
  const char *paths[] = {use ? use->fmu_path : NULL, definition->fmu_path};
  const cdl_note *notes[] = {use ? use->notes : NULL, definition->notes};
  for (size_t i = 0; i < COUNT_OF(paths); i++) {
    const cdl_expression *noted = cdl_note_value(notes[i], "__cdl", "hasFmuPath");
    if (paths[i] || (noted && noted->form == CDL_STRING_LITERAL)) {
      return paths[i] ? paths[i] : noted->text;
    }
  }
  return cdl_printf(library, "%s.fmu", definition->full_name);  // CDL, "Extension Blocks"
}

// The notes with one `__cdl` at their end. It has the arguments in `text`, which it frees, in place
// of those that a translation works out anew.
static cdl_note *copy_notes(cdl_library *library, const cdl_note *notes, buffer *text) {
  static const char *const replaced[] = {
      "default", "hasFmuPath", "extensionBlock", "extenstion", "extension", "semantic", NULL};
  cdl_note *first = NULL;
  cdl_note **end = &first;
  for (const cdl_note *note = notes; note; note = note->next) {
    *end = strcmp(note->name, "__cdl") == 0 ? NULL : CDL_NEW(library, cdl_note, 1);
    if (*end) {
      **end = *note;
      end = &(*end)->next;
      *end = NULL;
    }
  }
  cxf_print_vendor_notes(notes, replaced, text);
  if (text->size > 0 || text->failed) {
    cdl_notes_add(library, &first, cdl_printf(library, "__cdl(%s)", cdl_keep_buffer(library, text)),
                  (cdl_place){0});
  }
  buffer_free(text);
  return first;
}

static cdl_note *notes_of_component(cdl_library *library, const cdl_component *source,
                                    const cdl_expression *fallback) {
  buffer text = {0};
  if (fallback) {
    buffer_add_string(&text, "default=");
    cdl_expression_print(fallback, &text);
  }
  const cdl_note *notes = source ? source->notes : NULL;
  cxf_print_semantics(source && source->is_redeclared ? source->semantics : notes, &text);
  return copy_notes(library, notes, &text);
}

// CDL, "Semantic Information": that of each ancestor is inherited. So is the nearest experiment.
static cdl_note *notes_of_class(cdl_library *library, const cdl_layout *source,
                                const char *fmu_path) {
  buffer text = {0};
  if (fmu_path) {
    buffer_add_string(&text, "extensionBlock=true, hasFmuPath=");
    cdl_print_string(fmu_path, &text);
  }
  for (size_t i = 0; i < source->lineage_count; i++) {
    cxf_print_semantics(source->lineage[i]->notes, &text);
  }
  cdl_note *notes = copy_notes(library, source->definition->notes, &text);
  for (size_t i = source->lineage_count; i-- > 0 && !cdl_note_find(notes, "experiment");) {
    const cdl_note *note = cdl_note_find(source->lineage[i]->notes, "experiment");
    if (note) {
      cdl_notes_add(library, &notes, cdl_keep(library, note->text.data, note->text.size),
                    note->place);
    }
  }
  return notes;
}

static cdl_class *start_class(cdl_library *library, const cdl_class *source) {
  cdl_class *made = cdl_class_new(library, source->kind, source->place);
  cdl_layout *layout = CDL_NEW(library, cdl_layout, 1);
  if (!made || !layout) {
    return NULL;
  }
  layout->definition = made;
  layout->is_checked = true;
  made->layout = layout;
  made->name = source->name;
  made->full_name = source->full_name;
  made->description = source->description;
  return made;
}

bool cxf_start_draft(cxf_job *job, const cdl_layout *source, cdl_instance *instance,
                     const cdl_component *use, cxf_draft *draft) {
  cdl_class *made = source ? start_class(job->library, source->definition) : NULL;
  if (!made) {
    return false;
  }
  made->elementary = source->definition->elementary;
  made->fmu_path = cxf_fmu_path(job->library, source->definition, use);
  made->is_extension = made->fmu_path != NULL;
  bool is_leaf = made->elementary || made->is_extension;
  *draft = (cxf_draft){job, source, instance, made, job->translation->flattens && !is_leaf, NULL};
  return true;
}

bool cxf_takes_field(const cxf_draft *draft, const cdl_field *field) {
  bool is_interface = field->role == CDL_ROLE_PARAMETER || field->role == CDL_ROLE_INPUT ||
                      field->role == CDL_ROLE_OUTPUT;
  if (draft->made->elementary || draft->made->is_extension) {
    // The size of a connector may depend on a protected parameter.
    return is_interface && (!field->is_protected ||
                            (field->type == CDL_INTEGER && field->role == CDL_ROLE_PARAMETER &&
                             !draft->made->elementary));
  }
  if (!is_interface && (field->role != CDL_ROLE_BLOCK || !field->definition)) {
    cdl_report_add(&draft->job->library->report, CDL_BROKEN, "cxf.untranslatable",
                   field->declaration->place,
                   "'%s' is no parameter, constant, connector or block, so CXF has no place for it",
                   field->name);
    return false;
  }
  return true;
}

cdl_component cxf_bare_component(const cdl_field *field) {
  const cdl_component *source = field->declaration;
  return (cdl_component){.name = field->name,
                         .place = source->place,
                         .variability = source->variability,
                         .is_final = source->is_final,
                         .is_protected = field->is_protected,
                         .description = source->description};
}

static size_t add_class(cxf_translation *translation, cdl_class *made) {
  cdl_library *library = translation->library;
  const char *name = made->name;
  const char *full_name = made->full_name;
  size_t taken = name_index_get(&translation->names, full_name);
  // A search would be slow for a class with many variants, so the first remembers their number.
  const char *counter = cdl_printf(library, "%s#", full_name);
  size_t number = name_index_get(&translation->names, counter);
  number = number == NAME_NOT_FOUND ? 1 : number;
  while (taken != NAME_NOT_FOUND && !library->report.is_out_of_memory) {
    made->name = cxf_suffixed(library, name, cdl_printf(library, "_%zu", ++number));
    made->full_name = cdl_printf(library, "%.*s%s", (int)(strlen(full_name) - strlen(name)),
                                 full_name, made->name);
    taken = name_index_get(&translation->names, made->full_name);
  }
  size_t at = translation->class_count;
  if (!CDL_APPEND_IN(library, &library->memory, translation->classes, translation->class_count,
                     made)) {
    return NAME_NOT_FOUND;
  }
  cdl_index(library, &translation->names, counter, number);
  cdl_index(library, &translation->names, made->full_name, at);
  return at;
}

const cdl_class *cxf_add_holder(cxf_job *job, const cdl_class *source) {
  cxf_translation *translation = job->translation;
  if (source->is_built_in && string_starts_with(source->full_name, CXF_CDL_PACKAGE)) {
    return source;
  }
  size_t at = name_index_get(&translation->names, source->full_name);
  cdl_class *made = at == NAME_NOT_FOUND ? start_class(job->library, source) : NULL;
  if (made) {
    made->literals = source->literals;
    made->literal_count = source->literal_count;
    made->is_unordered = source->is_unordered;
    at = add_class(translation, made);
  }
  return at == NAME_NOT_FOUND ? source : translation->classes[at];
}

void cxf_add_component(cxf_draft *draft, const cdl_field *field, cdl_component component,
                       const cdl_class *block, const cdl_expression *fallback) {
  cdl_library *library = draft->job->library;
  cdl_class *made = draft->made;
  cdl_layout *layout = made->layout;
  cdl_field added = {.name = component.name, .role = field->role, .type = field->type};
  if (field->role == CDL_ROLE_BLOCK) {
    added.definition = block;
    component.class_name = block ? block->full_name : "";
    component.fmu_path = block ? block->fmu_path : NULL;
  } else if (field->role != CDL_ROLE_PARAMETER) {
    component.class_name =
        cdl_printf(library, CXF_CDL_PACKAGE "Interfaces.%s%s", cdl_type_name(field->type),
                   field->role == CDL_ROLE_INPUT ? "Input" : "Output");
  } else if (field->type == CDL_ENUMERATED) {
    added.definition = cxf_add_holder(draft->job, field->definition);
    component.class_name = added.definition->full_name;
  } else {
    component.class_name = cdl_type_name(field->type);
  }
  component.notes = notes_of_component(library, field->declaration, fallback);
  if (CDL_APPEND_IN(library, &library->memory, layout->fields, layout->field_count, added) &&
      CDL_APPEND_IN(library, &library->memory, made->components, made->component_count,
                    component)) {
    cdl_index(library, &layout->index, added.name, layout->field_count - 1);
  }
}

// What tells one variant of a class from another. Its own notes do not.
static const char *content_of(cdl_library *library, const cdl_class *made, buffer *text) {
  cdl_class bare = *made;
  bare.notes = NULL;
  buffer_clear(text);
  buffer_printf(text, "%s %s ", made->full_name, made->fmu_path ? made->fmu_path : "");
  cdl_class_print(&bare, false, text);
  cdl_spend(library, text->size);
  return cdl_text_of(library, text);
}

// Most classes have one variant, so the first is filed under its name alone until a second comes.
static size_t find_equal(cxf_translation *translation, const cdl_class *made, const char **key) {
  cdl_library *library = translation->library;
  *key = made->full_name;
  if (name_index_get(&translation->names, made->full_name) == NAME_NOT_FOUND) {
    return NAME_NOT_FOUND;
  }
  buffer text = {0};
  size_t first = name_index_get(&translation->contents, made->full_name);
  if (first != NAME_NOT_FOUND) {
    content_of(library, translation->classes[first], &text);
    cdl_index(library, &translation->contents, cdl_keep_buffer(library, &text), first);
    cdl_index(library, &translation->contents, made->full_name, NAME_NOT_FOUND);
  }
  size_t at = name_index_get(&translation->contents, content_of(library, made, &text));
  *key = at == NAME_NOT_FOUND ? cdl_keep_buffer(library, &text) : NULL;
  buffer_free(&text);
  return at;
}

const cdl_class *cxf_finish_draft(cxf_draft *draft) {
  cxf_translation *translation = draft->job->translation;
  cdl_library *library = translation->library;
  cdl_class *made = draft->made;
  if (library->report.is_out_of_memory) {
    return NULL;
  }
  const char *key = NULL;
  size_t at = find_equal(translation, made, &key);
  if (at == NAME_NOT_FOUND) {
    made->notes = notes_of_class(library, draft->source, made->fmu_path);
    at = add_class(translation, made);
    cdl_index(library, &translation->contents, key, at);
  }
  return library->report.is_out_of_memory ? NULL : translation->classes[at];
}

bool cxf_is_imposed(const cxf_job *job, const cdl_binding *binding) {
  const cdl_instance *scope = binding->scope;
  while (scope && scope != job->netlist->top) {
    scope = scope->parent;
  }
  const cdl_expression *value = binding->expression;
  return value && ((binding->scope && !scope) || (!value->place.file && value->place.id));
}

void cxf_translate(cxf_translation *translation, cdl_netlist *netlist, const cdl_options *options) {
  cdl_library *library = translation->library;
  cxf_job job = {.translation = translation,
                 .library = library,
                 .netlist = netlist,
                 .keeps_removed = options->keeps_removed,
                 .is_driven = CDL_NEW(library, bool, netlist->pin_count)};
  if (library->report.is_out_of_memory) {
    return;
  }
  library->report.focus = netlist->top->layout->definition->place;
  const cdl_class *root =
      translation->flattens || translation->evaluates
          ? cxf_specialise(&job, netlist->top)
          : cxf_resolve_top(&job, options->setting_count > 0 || options->component);
  if (root) {
    CDL_APPEND(library, translation->roots, translation->root_count, root);
  }
}

const cdl_field *cxf_field_at(cdl_library *library, const cdl_layout *layout,
                              const cdl_expression *end, size_t part) {
  const cdl_field *field = NULL;
  for (size_t i = 0; i <= part; i++) {
    if (field) {
      layout = field->definition ? cdl_layout_of(library, field->definition) : NULL;
    }
    field = cdl_layout_field(layout, end->operands[i]->text);
    if (!field) {
      return NULL;
    }
  }
  return field;
}

size_t cxf_source_end(cdl_library *library, const cdl_layout *layout,
                      const cdl_connection *connection) {
  const cdl_expression *end = connection->ends[1];
  const cdl_field *field = cxf_field_at(library, layout, end, end->count - 1);
  return field && field->role == (end->count == 1 ? CDL_ROLE_INPUT : CDL_ROLE_OUTPUT);
}
