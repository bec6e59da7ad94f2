// A translation as one CDL file. A file holds one class, so the others are nested in the root.
#include "cxf/translation.h"
#include "cxf/tree.h"

typedef struct renaming {
  cxf_translation *translation;
  cdl_library *library;
  name_index taken;
} renaming;

// CXF allows any name, such as "outer" or "con[1]". What cannot stand between quotes is spelled as
// in an id, so that different names stay different.
static const char *legal(cdl_library *library, const char *name) {
  if (cdl_is_identifier(name)) {
    return name;
  }
  buffer flat = {0};
  buffer quoted = {0};
  cxf_add_flattened(&flat, name);
  const char *plain = cdl_keep_buffer(library, &flat);
  buffer_add_char(&quoted, '\'');
  for (const char *at = plain; *at; at++) {
    if ((unsigned char)*at < ' ' || strchr("'\\\x7f", *at)) {
      buffer_printf(&quoted, "%%%02X", (unsigned)*at);
    } else {
      buffer_add_char(&quoted, *at);
    }
  }
  buffer_add_string(&quoted, *plain ? "'" : "_'");
  const char *chosen = cdl_is_identifier(plain) ? plain : cdl_keep_buffer(library, &quoted);
  buffer_free(&flat);
  buffer_free(&quoted);
  return chosen;
}

static const cdl_class *class_named(const renaming *job, const char *full_name) {
  size_t at = name_index_get(&job->translation->names, full_name);
  return at == NAME_NOT_FOUND ? NULL : job->translation->classes[at];
}

static const cdl_expression *rename_reference(void *context, const cdl_expression *reference) {
  const renaming *job = context;
  cdl_library *library = job->library;
  size_t count = reference->count;
  const cdl_class *holder =
      count > 1 ? class_named(job, cxf_dotted_name(library, reference, count - 1)) : NULL;
  bool is_nested = holder && (holder->kind == CDL_ENUMERATION || holder->kind == CDL_PACKAGE);
  size_t first = is_nested ? count - 2 : 0;
  cdl_expression *renamed = cdl_expression_new(library, CDL_REFERENCE, reference->place,
                                               reference->operands + first, count - first);
  for (size_t i = 0; renamed && i < renamed->count; i++) {
    const cdl_expression *part = renamed->operands[i];
    const char *name = is_nested && i == 0 ? holder->name : legal(library, part->text);
    part = cxf_part_named(library, name, part->operands, part->count, part->place);
    renamed->operands[i] = part ? part : renamed->operands[i];
  }
  return renamed;
}

static void rename_modifier(cdl_library *library, cdl_modifier *modifier) {
  for (size_t i = 0; i < modifier->child_count; i++) {
    modifier->children[i].name = legal(library, modifier->children[i].name);
    rename_modifier(library, &modifier->children[i]);
  }
}

static void rename_contents(renaming *job, cdl_class *definition) {
  cdl_library *library = job->library;
  for (size_t i = 0; i < definition->component_count; i++) {
    cdl_component *component = &definition->components[i];
    const cdl_class *nested = class_named(job, component->class_name);
    component->class_name = nested ? nested->name : component->class_name;
    component->name = legal(library, component->name);
    rename_modifier(library, &component->modifier);
    cxf_rewrite_component(library, component, rename_reference, job);
  }
  for (size_t i = 0; i < 2 * definition->connection_count; i++) {
    const cdl_expression **end = &definition->connections[i / 2].ends[i % 2];
    *end = cxf_rewrite(library, *end, rename_reference, job);
  }
  cdl_literal *literals = CDL_NEW(library, cdl_literal, definition->literal_count);
  for (size_t i = 0; literals && i < definition->literal_count; i++) {
    literals[i] = definition->literals[i];
    literals[i].name = legal(library, literals[i].name);
  }
  definition->literals = literals;
}

// A nested class may be hidden by no other, and by no component.
static void choose_name(renaming *job, cdl_class *definition) {
  cdl_library *library = job->library;
  const char *stem = legal(library, definition->name);
  definition->name = stem;
  for (size_t n = 2; name_index_get(&job->taken, definition->name) != NAME_NOT_FOUND &&
                     !library->report.is_out_of_memory;
       n++) {
    definition->name = cxf_suffixed(library, stem, cdl_printf(library, "_%zu", n));
  }
  cdl_index(library, &job->taken, definition->name, 0);
}

static void write_within(cdl_library *library, const char *full_name, buffer *out) {
  buffer_add_string(out, "within");
  for (const char *rest = full_name; rest < cdl_last_name(full_name);) {
    size_t length = cdl_first_name_length(rest);
    buffer_add_char(out, rest == full_name ? ' ' : '.');
    buffer_add_string(out, legal(library, cdl_keep(library, rest, length)));
    rest += length + 1;
  }
  buffer_add_string(out, ";\n");
}

void cxf_write_cdl(cxf_translation *translation, buffer *out) {
  cdl_library *library = translation->library;
  renaming job = {.translation = translation, .library = library};
  cdl_class *root = (cdl_class *)translation->roots[0];  // It is one of `classes`.
  choose_name(&job, root);
  cdl_index(library, &job.taken, "Buildings", 0);
  for (size_t n = 0; n < translation->class_count; n++) {
    const cdl_class *definition = translation->classes[n];
    for (size_t i = 0; i < definition->component_count; i++) {
      cdl_index(library, &job.taken, legal(library, definition->components[i].name), 0);
    }
  }
  for (size_t i = 0; i < translation->class_count; i++) {
    if (translation->classes[i] != root) {
      choose_name(&job, translation->classes[i]);
      CDL_APPEND(library, root->classes, root->class_count, translation->classes[i]);
    }
  }
  for (size_t i = 0; i < translation->class_count && !library->report.is_out_of_memory; i++) {
    rename_contents(&job, translation->classes[i]);
  }
  write_within(library, root->full_name, out);
  if (!library->report.is_out_of_memory) {
    cdl_class_print(root, false, out);
  }
}
