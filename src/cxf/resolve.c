// Classes as they were written, with inheritance, redeclarations and relative names resolved away.
#include "cdl/lookup.h"
#include "cxf/draft.h"
#include "cxf/vocabulary.h"

enum { FEW_CHILDREN = 16 };

// This keeps the stack under a megabyte. Following a name takes more of it than an operation.
enum { DEEPEST_QUALIFYING = 3000, DEPTH_OF_NAME = 8 };

typedef struct naming {
  cxf_job *job;
  const cdl_class *owner;
  const cdl_layout *members;
} naming;

static cdl_component resolve_component(cxf_job *job, const cdl_layout *members,
                                       const cdl_field *field);

static void add_constant(cxf_job *job, const cdl_layout *source, const cdl_field *field) {
  // The translation's own classes may be changed.
  cdl_class *package = (cdl_class *)cxf_add_holder(job, source->definition);
  if (package == source->definition || cdl_layout_field(package->layout, field->name)) {
    return;
  }
  cdl_component constant = resolve_component(job, NULL, field);
  cxf_draft draft = {.job = job, .source = source, .made = package};
  if (!cdl_layout_field(package->layout, field->name)) {
    cxf_add_component(&draft, field, constant, NULL, NULL);
  }
}

void cxf_translate_holder(cxf_translation *translation, const cdl_class *holder) {
  cxf_job job = {.translation = translation, .library = translation->library};
  const cdl_class *made = cxf_add_holder(&job, holder);
  const cdl_layout *source =
      holder->kind == CDL_PACKAGE ? cdl_layout_of(job.library, holder) : NULL;
  for (size_t i = 0; source && i < source->field_count; i++) {
    if (source->fields[i].role == CDL_ROLE_PARAMETER) {
      add_constant(&job, source, &source->fields[i]);
    }
  }
  if (made != holder) {
    CDL_APPEND(job.library, translation->roots, translation->root_count, made);
  }
}

// A constant that the document cannot hold in a package stands there as its value.
static const cdl_expression *write_out(cxf_job *job, const cdl_field *field,
                                       const cdl_expression *part) {
  const cdl_expression *operands[1 + CDL_MOST_DIMENSIONS] = {
      resolve_component(job, NULL, field).modifier.value};
  if (part->count == 0 || part->count > CDL_MOST_DIMENSIONS) {
    return operands[0];
  }
  memcpy((void *)(operands + 1), (const void *)part->operands, part->count * sizeof *operands);
  return cdl_expression_new(job->library, CDL_INDEX, part->place, operands, 1 + part->count);
}

static const cdl_expression *in_full(cdl_library *library, const cdl_class *holder,
                                     const char *name, const cdl_expression *part) {
  cdl_expression *reference = cdl_reference_new(
      library, cdl_printf(library, "%s.%s", holder->full_name, name), part->place);
  const cdl_expression *last =
      cxf_part_named(library, name, part->operands, part->count, part->place);
  if (!reference || !last) {
    return NULL;
  }
  reference->operands[reference->count - 1] = last;
  return reference;
}

static bool is_in_lineage(const cdl_layout *layout, const cdl_class *definition) {
  for (size_t i = layout ? layout->lineage_count : 0; i-- > 0;) {
    if (layout->lineage[i] == definition) {
      return true;
    }
  }
  return false;
}

// The enumeration or the class with the constant that a reference leads to, or NULL.
static const cdl_class *find_holder(cdl_library *library, const cdl_class *scope,
                                    const cdl_expression *reference, const char **name) {
  cdl_meaning found =
      cdl_lookup_outwards(library, reference->integer ? NULL : scope, reference->operands[0]->text);
  for (size_t i = 1; i < reference->count && found.definition && !found.component; i++) {
    const cdl_class *holder = cdl_class_behind(library, found.definition);
    const char *next = reference->operands[i]->text;
    bool is_literal = holder && holder->kind == CDL_ENUMERATION;
    found = is_literal ? (cdl_meaning){holder, next}
                       : cdl_lookup_inside(library, found.definition, next);
  }
  *name = found.component ? cdl_printf(library, "%s", found.component) : NULL;
  return found.component ? found.definition : NULL;
}

static const cdl_expression *qualify_reference(void *context, const cdl_expression *reference) {
  const naming *names = context;
  cxf_job *job = names->job;
  cdl_library *library = job->library;
  if (!reference->integer && is_in_lineage(names->members, names->owner) &&
      cdl_layout_field(names->members, reference->operands[0]->text)) {
    return reference;
  }
  const cdl_expression *part = reference->operands[reference->count - 1];
  const char *name = NULL;
  const cdl_class *holder = find_holder(library, names->owner, reference, &name);
  if (!holder || (reference->count == 1 && is_in_lineage(names->members, holder))) {
    return reference;
  }
  if (holder->kind == CDL_ENUMERATION) {
    return in_full(library, cxf_add_holder(job, holder), name, part);
  }
  const cdl_layout *source = cdl_layout_of(library, holder);
  const cdl_field *field = cdl_layout_field(source, name);
  if (!field || job->depth > DEEPEST_QUALIFYING) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.untranslatable", reference->place,
                   field ? "'%s' depends on itself, or on too long a chain of others"
                         : "'%s' is unknown",
                   name);
  }
  if (!field || cdl_report_reaches(&library->report, CDL_BROKEN)) {
    return reference;
  }
  bool is_foreign = holder->is_built_in && !string_starts_with(holder->full_name, CXF_CDL_PACKAGE);
  const cdl_expression *qualified = NULL;
  if (holder->kind != CDL_PACKAGE || is_foreign ||
      (job->translation->flattens && field->rank > 0)) {
    qualified = write_out(job, field, part);
  } else {
    add_constant(job, source, field);
    qualified = in_full(library, holder, name, part);
  }
  return qualified ? qualified : reference;
}

const cdl_expression *cxf_qualify(cxf_job *job, const cdl_expression *expression,
                                  const cdl_class *owner, const cdl_layout *members) {
  naming names = {job, owner, members};
  size_t depth = expression ? DEPTH_OF_NAME + expression->height : 0;
  job->depth += depth;
  const cdl_expression *qualified =
      cxf_rewrite(job->library, expression, qualify_reference, &names);
  job->depth -= depth;
  return qualified;
}

// cxf_modifier_for among many. The index is of the parent's children, and catches up with them
// here.
static cdl_modifier *child_indexed(cdl_library *library, cdl_modifier *parent, name_index *index,
                                   const cdl_modifier *like) {
  for (size_t i = index->count; i < parent->child_count; i++) {
    cdl_index(library, index, parent->children[i].name, i);
  }
  size_t at = name_index_get(index, like->name);
  return at != NAME_NOT_FOUND ? &parent->children[at]
                              : cdl_modifier_add(library, parent, like->name, NULL, like->place);
}

// The same with a class name that holds anywhere. Its modifiers stay where they were written.
static const cdl_component *bare_redeclaration(const naming *names, const cdl_component *from) {
  cdl_library *library = names->job->library;
  const cdl_class *definition = cdl_library_find(library, names->owner, from->class_name);
  cdl_component *bare = CDL_NEW(library, cdl_component, 1);
  if (bare) {
    *bare = *from;
    bare->class_name =
        definition ? cdl_printf(library, ".%s", definition->full_name) : from->class_name;
    bare->modifier = (cdl_modifier){0};
    bare->constraint = NULL;
  }
  return bare;
}

// Adds what `weaker` says and `to` does not.
static void merge(const naming *names, cdl_modifier *to, const cdl_modifier *weaker, bool is_each) {
  bool is_new = !to->value && to->child_count == 0;
  if (is_new || (!to->value && weaker->value)) {
    to->is_each = is_each;
    to->is_final = weaker->is_final;
    to->value = cxf_qualify(names->job, weaker->value, names->owner, names->members);
  }
  to->redeclared_class = to->redeclared_class ? to->redeclared_class : weaker->redeclared_class;
  if (weaker->redeclared && !to->redeclared) {
    to->redeclared = bare_redeclaration(names, weaker->redeclared);
    merge(names, to, &weaker->redeclared->modifier, is_each);
  }
  if (weaker->redeclared && weaker->redeclared->constraint) {
    merge(names, to, &weaker->redeclared->constraint->modifier, is_each);
  }
  cdl_library *library = names->job->library;
  name_index index = {0};
  for (size_t i = 0; i < weaker->child_count && !library->report.is_out_of_memory; i++) {
    const cdl_modifier *child = &weaker->children[i];
    cdl_modifier *same = weaker->child_count > FEW_CHILDREN
                             ? child_indexed(library, to, &index, child)
                             : cxf_modifier_for(library, to, child->name, child->place);
    if (same) {
      merge(names, same, child, child->is_each);
    }
  }
}

cdl_modifier cxf_merge_modifiers(cxf_job *job, const cdl_layout *members, const cdl_field *field) {
  cdl_modifier merged = {0};
  for (size_t i = 0; i < field->modifier_count; i++) {
    naming names = {job, field->modifiers[i].owner, members};
    cdl_modifier written = *field->modifiers[i].modifier;
    written.redeclared = NULL;  // The layout has followed it.
    size_t known = merged.child_count;
    merge(&names, &merged, &written, false);
    // What a type says holds for each element.
    for (; i >= field->first_of_type && known < merged.child_count; known++) {
      merged.children[known].is_each |= field->rank > 0;
    }
  }
  return merged;
}

static cdl_component resolve_component(cxf_job *job, const cdl_layout *members,
                                       const cdl_field *field) {
  const cdl_component *source = field->declaration;
  cdl_component made = cxf_bare_component(field);
  made.condition = cxf_qualify(job, source->condition, field->owner, members);
  made.modifier = cxf_merge_modifiers(job, members, field);
  made.is_final |= made.modifier.is_final;
  made.modifier.is_final = false;
  for (size_t i = 0; i < field->rank; i++) {
    const cdl_class *owner = i < source->rank || !field->sized_by ? field->owner : field->sized_by;
    CDL_APPEND(job->library, made.dimensions, made.rank,
               cxf_qualify(job, field->dimensions[i], owner, members));
  }
  return made;
}

// Moves the redeclarations of `from` to a modifier of their own.
static void take_redeclarations(cdl_library *library, cdl_modifier *from, cdl_modifier *to) {
  size_t kept = 0;
  for (size_t i = 0; i < from->child_count; i++) {
    cdl_modifier child = from->children[i];
    cdl_modifier taken = {.name = child.name, .place = child.place};
    take_redeclarations(library, &child, &taken);
    if (child.redeclared) {
      cdl_component *redeclared = (cdl_component *)child.redeclared;  // From bare_redeclaration.
      redeclared->modifier.children = taken.children;
      redeclared->modifier.child_count = taken.child_count;
      taken = (cdl_modifier){.name = child.name, .place = child.place, .redeclared = redeclared};
    }
    taken.redeclared_class = child.redeclared_class;
    if (taken.redeclared || taken.redeclared_class || taken.child_count > 0) {
      CDL_APPEND(library, to->children, to->child_count, taken);
    }
    child.redeclared = NULL;
    child.redeclared_class = NULL;
    if (child.value || child.child_count > 0) {
      from->children[kept++] = child;
    }
  }
  from->child_count = kept;
}

// The layout of a block's class, or of one that extends it with the redeclarations of `modifier`.
static const cdl_layout *layout_after(cdl_library *library, const cdl_field *field,
                                      cdl_modifier *modifier) {
  const cdl_class *definition = field->definition;
  cdl_base base = {.place = modifier->place};
  take_redeclarations(library, modifier, &base.modifier);
  if (cxf_fmu_path(library, definition, field->declaration)) {
    return cdl_extension_layout_of(library, definition);
  }
  if (base.modifier.child_count == 0) {
    return cdl_layout_of(library, definition);
  }
  base.name = cdl_printf(library, ".%s", definition->full_name);
  cdl_class *heir = cdl_class_new(library, definition->kind, definition->place);
  if (!heir || !CDL_APPEND_IN(library, &library->memory, heir->bases, heir->base_count, base)) {
    return NULL;
  }
  heir->name = definition->name;
  heir->full_name = definition->full_name;
  heir->parent = definition->parent;
  heir->description = definition->description;
  heir->notes = definition->notes;
  return cdl_layout_of(library, heir);
}

static const cdl_class *resolve_block(cxf_job *job, const cdl_layout *source,
                                      cdl_instance *instance, const cdl_component *use, int depth);

static void add_field(cxf_draft *draft, size_t at, int depth) {
  cxf_job *job = draft->job;
  const cdl_field *field = &draft->source->fields[at];
  cdl_component made = resolve_component(job, draft->source, field);
  const cdl_class *block = NULL;
  if (field->role == CDL_ROLE_BLOCK && field->definition->elementary) {
    block = cdl_library_elementary(job->library, field->definition->elementary);
  } else if (field->role == CDL_ROLE_BLOCK) {
    const cdl_member *member =
        draft->instance ? cdl_instance_member(draft->instance, field->name) : NULL;
    bool has_sample =
        member && member->presence != CDL_REMOVED && (!member->shape || member->shape->count > 0);
    block = resolve_block(job, layout_after(job->library, field, &made.modifier),
                          has_sample ? member->instances : NULL, field->declaration, depth + 1);
  }
  const cdl_expression *fallback = cdl_note_value(field->declaration->notes, "__cdl", "default");
  cxf_add_component(draft, field, made, block,
                    cxf_qualify(job, fallback, field->owner, draft->source));
}

// The names in a connection's end are members, but those in its subscripts may be constants.
static void add_connection(cxf_draft *draft, const cdl_class *owner, const cdl_connection *source) {
  cxf_job *job = draft->job;
  if (source->control_count > 0) {
    job->loops_seen++;
    cdl_report_add(
        &job->library->report, draft->instance ? CDL_DOUBT : CDL_BROKEN, "cxf.loop", source->place,
        draft->instance ? "CXF has no 'for' or 'if', so this connection is written out for "
                          "the parameters as they are now"
                        : "CXF has no 'for' or 'if', and in a removed block this connection "
                          "cannot be written out; --evaluate leaves the block out");
    if (draft->instance) {
      cxf_add_pairs(draft, owner, source);
    }
    return;
  }
  cdl_connection made = *source;
  for (size_t i = 0; i < 2; i++) {
    made.ends[i] = cxf_qualify(job, source->ends[i], owner, draft->source);
  }
  CDL_APPEND(job->library, draft->made->connections, draft->made->connection_count, made);
}

static void fill_draft(cxf_draft *draft, int depth) {
  const cdl_layout *source = draft->source;
  const cdl_report *report = &draft->job->library->report;
  for (size_t i = 0; i < source->field_count && !report->is_out_of_memory; i++) {
    if (cxf_takes_field(draft, &source->fields[i])) {
      add_field(draft, i, depth);
    }
  }
  for (size_t n = 0; n < source->lineage_count && !draft->made->is_extension; n++) {
    const cdl_class *owner = source->lineage[n];
    for (size_t i = 0; i < owner->connection_count && !report->is_out_of_memory; i++) {
      add_connection(draft, owner, &owner->connections[i]);
    }
  }
}

static const cdl_class *resolve_block(cxf_job *job, const cdl_layout *source,
                                      cdl_instance *instance, const cdl_component *use, int depth) {
  cxf_translation *translation = job->translation;
  cdl_library *library = job->library;
  if (!source || cdl_report_reaches(&library->report, CDL_BROKEN)) {
    return NULL;
  }
  if (depth > CXF_DEEPEST_BLOCK) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.nesting", use->place, "%s contains itself",
                   source->definition->full_name);
    return NULL;
  }
  const char *fmu_path = cxf_fmu_path(library, source->definition, use);
  const char *key = cdl_printf(library, "%p%s", (const void *)source, fmu_path ? fmu_path : "");
  size_t known = name_index_get(&translation->sources, key);
  cxf_draft draft;
  if (known != NAME_NOT_FOUND || !cxf_start_draft(job, source, instance, use, &draft)) {
    return known == NAME_NOT_FOUND ? NULL : translation->classes[known];
  }
  size_t loops_seen = job->loops_seen;
  fill_draft(&draft, depth);
  const cdl_class *made = cxf_finish_draft(&draft);
  if (made && job->loops_seen == loops_seen) {
    cdl_index(library, &translation->sources, key,
              name_index_get(&translation->names, made->full_name));
  }
  return made;
}

const cdl_class *cxf_resolve_top(cxf_job *job, bool has_imposed_values) {
  cdl_instance *top = job->netlist->top;
  const cdl_field *field = top->parent ? top->parent->members[top->member].field : NULL;
  const cdl_layout *source = top->layout;
  if (field && field->definition) {
    // Only its redeclarations are wanted, so the constants that it names go elsewhere.
    cxf_translation aside = {.library = job->library};
    cxf_job looking = {.translation = &aside, .library = job->library};
    cdl_modifier modifier = cxf_merge_modifiers(&looking, top->parent->layout, field);
    source = layout_after(job->library, field, &modifier);
  }
  cxf_draft draft;
  if (!cxf_start_draft(job, source, top, field ? field->declaration : NULL, &draft)) {
    return NULL;
  }
  fill_draft(&draft, 0);
  if (has_imposed_values && !job->library->report.is_out_of_memory) {
    cxf_impose_values(&draft);
  }
  return cxf_finish_draft(&draft);
}
