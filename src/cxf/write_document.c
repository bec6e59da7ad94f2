// A translation as the nodes of a CXF document. CXF, 8.2 to 8.7.
#include "cxf/node_writer.h"

// A member of a class, or something inside one that is modified or connected.
typedef struct node {
  const char *id;
  const cdl_field *field;            // NULL if it is unknown.
  const cdl_component *declaration;  // Of a member.
  const cdl_modifier *modifier;      // May be NULL.
  struct node **children;
  size_t child_count;
  struct edge *edges;
  size_t edge_count;
} node;

typedef struct edge {
  const node *to;
  const cdl_connection *connection;
} edge;

// The nodes of one class.
typedef struct sheet {
  cxf_writer *writer;
  cdl_library *library;
  const cdl_class *definition;
  node *members;     // One for each component.
  name_index index;  // From an id to a place among the children, for all but the first few.
  arena memory;
} sheet;

enum { FEW_CHILDREN = 8 };

// It lasts until the next.
static const char *id_inside(const sheet *page, const char *outer, const char *mark,
                             const char *name) {
  buffer *id = &page->writer->text;
  buffer_clear(id);
  buffer_add_string(id, outer);
  buffer_add_string(id, mark);
  buffer_add_string(id, name);
  return cdl_text_of(page->library, id);
}

static const char *keep(sheet *page, const char *text) {
  return cdl_keep_in(page->library, &page->memory, text, strlen(text));
}

// Finds or adds it. NULL if memory has run out.
static node *child_of(sheet *page, node *parent, const char *name, const cdl_field *field) {
  const char *id = id_inside(page, parent->id, *name == '[' ? "" : ".", name);
  for (size_t i = 0; i < parent->child_count && i < FEW_CHILDREN; i++) {
    if (strcmp(parent->children[i]->id, id) == 0) {
      return parent->children[i];
    }
  }
  size_t count = parent->child_count;
  size_t known = count > FEW_CHILDREN ? name_index_get(&page->index, id) : NAME_NOT_FOUND;
  if (known < count) {
    return parent->children[known];
  }
  node *added = CDL_NEW_IN(page->library, &page->memory, node, 1);
  if (!added) {
    return NULL;
  }
  *added = (node){.id = keep(page, id), .field = field};
  if (count >= FEW_CHILDREN) {
    cdl_index_in(page->library, &page->memory, &page->index, added->id, count);
  }
  return CDL_APPEND_IN(page->library, &page->memory, parent->children, parent->child_count, added)
             ? added
             : NULL;
}

static const cdl_field *field_inside(const sheet *page, const cdl_field *outer, const char *name) {
  const cdl_layout *layout = outer && outer->role == CDL_ROLE_BLOCK && outer->definition
                                 ? cdl_layout_of(page->library, outer->definition)
                                 : NULL;
  return cdl_layout_field(layout, name);
}

static void add_modifiers(sheet *page, node *to, const cdl_modifier *modifier);

static bool is_filled_array(const cdl_expression *value) {
  return value && value->form == CDL_ARRAY && value->count > 0 &&
         value->operands[0]->form != CDL_FOR;
}

// The array of an elementary or an extension block is flattened here, where it is written.
static void add_elements(sheet *page, node *parent, const cdl_field *field,
                         const cdl_modifier *whole) {
  size_t count = is_filled_array(whole->value) ? whole->value->count : 0;
  for (size_t i = 0; !whole->value && i < whole->child_count; i++) {
    count = is_filled_array(whole->children[i].value) ? whole->children[i].value->count : count;
  }
  if (count == 0 || !page->writer->translation->flattens) {
    add_modifiers(page, child_of(page, parent, whole->name, field), whole);
    return;
  }
  cdl_library *library = page->library;
  cdl_modifier *elements = CDL_NEW_IN(library, &page->memory, cdl_modifier, count);
  for (size_t i = 0; elements && i < count && !library->report.is_out_of_memory; i++) {
    cdl_modifier *element = &elements[i];
    *element = (cdl_modifier){
        .name = cxf_suffixed(library, whole->name, cdl_printf(library, "_%zu", i + 1)),
        .is_final = whole->is_final,
        .value = whole->value ? whole->value->operands[i] : NULL};
    for (size_t n = 0; n < whole->child_count; n++) {
      cdl_modifier attribute = whole->children[n];
      bool is_split = is_filled_array(attribute.value) && attribute.value->count == count;
      attribute.value = is_split ? attribute.value->operands[i] : attribute.value;
      CDL_APPEND(library, element->children, element->child_count, attribute);
    }
    add_elements(page, parent, field, element);
  }
}

static void add_modifiers(sheet *page, node *to, const cdl_modifier *modifier) {
  if (!to) {
    return;
  }
  to->modifier = modifier;
  bool is_block = to->field && to->field->role == CDL_ROLE_BLOCK;
  for (size_t i = 0; i < modifier->child_count; i++) {
    const cdl_modifier *child = &modifier->children[i];
    if (is_block || !to->field || !cxf_attribute_named(child->name)) {
      add_elements(page, to, field_inside(page, to->field, child->name), child);
    }
  }
}

static const char *name_of_part(const sheet *page, const cdl_expression *part) {
  if (part->count == 0) {
    return part->text;
  }
  buffer subscripts = {0};
  buffer flat = {0};
  for (size_t i = 0; i < part->count; i++) {
    buffer_add_char(&subscripts, i == 0 ? '[' : ',');
    cdl_expression_print(part->operands[i], &subscripts);
  }
  buffer_add_char(&subscripts, ']');
  cxf_add_flattened(&flat, cdl_text_of(page->library, &subscripts));
  const char *name =
      page->writer->translation->flattens
          ? cxf_suffixed(page->library, part->text, cdl_keep_buffer(page->library, &flat))
          : cdl_keep_buffer(page->library, &subscripts);
  buffer_free(&subscripts);
  buffer_free(&flat);
  return name;
}

// "con[2].u[1]" is one child of `con`, and "u[1]" one of `u`.
static node *node_of_end(sheet *page, const cdl_expression *end) {
  cdl_library *library = page->library;
  const cdl_expression *first = end->operands[0];
  size_t at = name_index_get(&page->definition->layout->index, first->text);
  node *member = at == NAME_NOT_FOUND ? NULL : &page->members[at];
  const cdl_field *field = member ? member->field : NULL;
  const char *name = first->count > 0 ? name_of_part(page, first) : "";
  for (size_t i = 1; i < end->count; i++) {
    const char *own = name_of_part(page, end->operands[i]);
    own = *own == '[' ? cdl_join(library, end->operands[i]->text, own, "") : own;
    name = *name ? cdl_join(library, name, ".", own) : own;
    field = field_inside(page, field, end->operands[i]->text);
  }
  return member && *name ? child_of(page, member, name, field) : member;
}

static void add_edge(sheet *page, const cdl_connection *connection) {
  // modelica-json puts the edge on the first argument.
  size_t source = page->writer->is_chapter
                      ? cxf_source_end(page->library, page->definition->layout, connection)
                      : 0;
  node *from = node_of_end(page, connection->ends[source]);
  const node *to = node_of_end(page, connection->ends[1 - source]);
  if (from && to) {
    (void)CDL_APPEND_IN(page->library, &page->memory, from->edges, from->edge_count,
                        (edge){to, connection});
  }
}

// Yields false if memory has run out.
static bool lay_out(sheet *page) {
  const cdl_class *definition = page->definition;
  const cdl_report *report = &page->library->report;
  page->members = CDL_NEW_IN(page->library, &page->memory, node, definition->component_count);
  for (size_t i = 0; page->members && i < definition->component_count && !report->is_out_of_memory;
       i++) {
    const cdl_component *declaration = &definition->components[i];
    page->members[i] =
        (node){.id = keep(page, id_inside(page, definition->full_name, "#", declaration->name)),
               .field = &definition->layout->fields[i],
               .declaration = declaration};
    add_modifiers(page, &page->members[i], &declaration->modifier);
  }
  for (size_t i = 0; page->members && i < definition->connection_count && !report->is_out_of_memory;
       i++) {
    add_edge(page, &definition->connections[i]);
  }
  return page->members && !report->is_out_of_memory;
}

static void put_types(cxf_writer *writer, const node *of) {
  const cdl_field *field = of->field;
  if (field->role == CDL_ROLE_BLOCK) {
    if (field->definition->is_extension) {
      cxf_put_standard(writer, CXF_TYPE, "ExtensionBlock");
    }
    cxf_put_class(writer, CXF_TYPE, field->definition);
    return;
  }
  const cdl_component *declaration = of->declaration ? of->declaration : field->declaration;
  bool is_constant = declaration && declaration->variability == CDL_CONSTANT;
  char connector[32];
  stpcpy(stpcpy(connector, cdl_type_name(field->type)),
         field->role == CDL_ROLE_INPUT ? "Input" : "Output");
  cxf_put_standard(writer, CXF_TYPE,
                   field->role != CDL_ROLE_PARAMETER ? connector
                   : is_constant                     ? "Constant"
                                                     : "Parameter");
  if (field->type == CDL_ENUMERATED) {
    cxf_put_class(writer, CXF_DATA_TYPE, field->definition);
  } else if (writer->is_chapter || field->role == CDL_ROLE_PARAMETER) {
    cxf_put_standard(writer, CXF_DATA_TYPE, cdl_type_name(field->type));
  }
}

static void put_declaration(cxf_writer *writer, const cdl_component *declaration) {
  buffer sizes = {0};
  for (size_t i = 0; i < declaration->rank; i++) {
    buffer_add_string(&sizes, i > 0 ? "," : "");
    cdl_expression_print(declaration->dimensions[i], &sizes);
  }
  cdl_library *library = writer->library;
  const char *list = declaration->rank > 0 ? cdl_keep_buffer(library, &sizes) : NULL;
  buffer_free(&sizes);
  cxf_put_text(writer, CXF_LABEL,
               list && !writer->is_chapter ? cdl_printf(library, "%s[%s]", declaration->name, list)
                                           : declaration->name);
  cxf_put_text(writer, CXF_DESCRIPTION, declaration->description);
  cxf_put_text(writer, CXF_ACCESS, declaration->is_protected ? "protected" : "public");
  if (list) {
    cxf_put_json(writer, CXF_IS_ARRAY, "true");
    cxf_put_count(writer, CXF_RANK, declaration->rank);
    cxf_put_text(writer, CXF_SIZES, cdl_join(library, "(", list, ")"));
  }
  cxf_put_json(writer, CXF_IS_CONDITIONAL, declaration->condition ? "true" : NULL);
  cxf_put_value(writer, CXF_CONDITION, declaration->condition, CDL_BOOLEAN);
  cxf_put_text(writer, CXF_FMU_PATH, declaration->fmu_path);
}

static void write_node(cxf_writer *writer, const node *written, size_t order) {
  cdl_modifier modifier = written->modifier ? *written->modifier : (cdl_modifier){0};
  modifier.is_final = written->declaration ? written->declaration->is_final : modifier.is_final;
  bool is_bare = !modifier.value && modifier.child_count == 0 && written->edge_count == 0;
  if (!cxf_writer_goes_on(writer) || (!writer->is_chapter && !written->declaration && is_bare)) {
    return;
  }
  cxf_open_node(writer, written->id);
  if (written->field && (writer->is_chapter || written->declaration)) {
    put_types(writer, written);
  }
  if (written->declaration) {
    put_declaration(writer, written->declaration);
  }
  if (written->declaration && writer->is_chapter) {
    cxf_put_count(writer, CXF_ORDER, order);
  }
  cdl_type type =
      written->field && written->field->role != CDL_ROLE_BLOCK ? written->field->type : CDL_UNKNOWN;
  cxf_put_modifier(writer, &modifier, type);
  for (size_t i = 0; i < written->child_count; i++) {
    cxf_put_link(writer, CXF_HAS_INSTANCE, written->children[i]->id);
  }
  for (size_t i = 0; i < written->edge_count; i++) {
    cxf_put_link(writer, writer->is_chapter ? CXF_CONNECTED_TO : CXF_IS_CONNECTED_TO,
                 written->edges[i].to->id);
  }
  for (size_t i = 0; i < written->edge_count && cdl_spend(writer->library, 1); i++) {
    cxf_put_connection(writer, written->edges[i].to->id, written->edges[i].connection);
  }
  cxf_put_notes(writer, written->declaration ? written->declaration->notes : NULL, type);
  cxf_close_node(writer);
  for (size_t i = 0; i < written->child_count; i++) {
    write_node(writer, written->children[i], 0);
  }
}

static cxf_term listing_of(const node *member) {
  static const cxf_term terms[] = {[CDL_ROLE_PARAMETER] = CXF_HAS_PARAMETER,
                                   [CDL_ROLE_INPUT] = CXF_HAS_INPUT,
                                   [CDL_ROLE_OUTPUT] = CXF_HAS_OUTPUT,
                                   [CDL_ROLE_BLOCK] = CXF_CONTAINS_BLOCK};
  return member->declaration->variability == CDL_CONSTANT ? CXF_HAS_CONSTANT
                                                          : terms[member->field->role];
}

static const char *type_of_class(const cxf_writer *writer, const cdl_class *definition) {
  return definition->kind == CDL_ENUMERATION ? "EnumerationType"
         : definition->is_extension          ? "ExtensionBlock"
         : definition->elementary            ? "ElementaryBlock"
         : !writer->is_chapter               ? "Block"
         : definition->kind == CDL_PACKAGE   ? "Package"
                                             : "CompositeBlock";
}

// "An Integer enumeration starting with the value 1". modelica-json repeats the name as the value.
static void write_literals(cxf_writer *writer, const cdl_class *definition) {
  for (size_t i = 0; i < definition->literal_count && cxf_writer_goes_on(writer); i++) {
    const cdl_literal *literal = &definition->literals[i];
    cxf_open_node(writer, cdl_join(writer->library, definition->full_name, ".", literal->name));
    cxf_put_class(writer, CXF_TYPE, definition);
    cxf_put_text(writer, CXF_LABEL, literal->name);
    cxf_put_text(writer, CXF_DESCRIPTION, literal->description);
    cxf_put_text(writer, CXF_VALUE, writer->is_chapter ? NULL : literal->name);
    if (!definition->is_unordered) {
      cxf_put_count(writer, writer->is_chapter ? CXF_VALUE : CXF_ORDER, i + 1);
    }
    cxf_close_node(writer);
  }
}

static void write_class(cxf_writer *writer, const cdl_class *definition, bool is_root) {
  sheet page = {.writer = writer, .library = writer->library, .definition = definition};
  if (!cxf_writer_goes_on(writer)) {
    return;
  }
  size_t count = lay_out(&page) ? definition->component_count : 0;
  cxf_open_node(writer, definition->full_name);
  cxf_put_standard(writer, CXF_TYPE, type_of_class(writer, definition));
  cxf_put_text(writer, CXF_LABEL, definition->name);
  cxf_put_text(writer, CXF_DESCRIPTION, definition->description);
  cxf_put_text(writer, CXF_SOFTWARE, is_root ? "costep" : NULL);
  cxf_put_text(writer, CXF_SOFTWARE_VERSION, is_root ? costep_version() : NULL);
  cxf_put_text(writer, CXF_FMU_PATH, definition->fmu_path);
  for (cxf_term term = CXF_CONTAINS_BLOCK; term >= CXF_HAS_INSTANCE; term--) {
    for (size_t i = 0; i < count; i++) {
      if (term == listing_of(&page.members[i]) ||
          (term == CXF_HAS_INSTANCE && writer->is_chapter)) {
        cxf_put_link(writer, term, page.members[i].id);
      }
    }
  }
  cxf_put_notes(writer, definition->notes, CDL_UNKNOWN);
  cxf_close_node(writer);
  for (size_t i = 0; i < count; i++) {
    write_node(writer, &page.members[i], i + 1);
  }
  write_literals(writer, definition);
  cdl_release(page.library, &page.memory);
}

// The roots come first, and the others before the classes that they use.
static void write_classes(cxf_writer *writer) {
  const cxf_translation *translation = writer->translation;
  name_index roots = {0};
  for (size_t i = 0; i < translation->root_count; i++) {
    const cdl_class *root = translation->roots[i];
    if (name_index_get(&roots, root->full_name) == NAME_NOT_FOUND) {
      cdl_index(writer->library, &roots, root->full_name, i);
      write_class(writer, root, true);
    }
  }
  for (size_t i = translation->class_count; i-- > 0;) {
    if (name_index_get(&roots, translation->classes[i]->full_name) == NAME_NOT_FOUND) {
      write_class(writer, translation->classes[i], false);
    }
  }
}

costep_status cxf_write_document(const cxf_translation *translation, cxf_dialect dialect,
                                 const cdl_class *only, output *file, costep_error *err) {
  buffer *out = &file->pending;
  cxf_writer writer = {.translation = translation,
                       .library = translation->library,
                       .is_chapter = dialect == CXF_CHAPTER,
                       .file = file,
                       .out = out,
                       .err = err};
  buffer_printf(out,
                "{\n  \"@context\": {\n    %s,\n"
                "    \"S231\": \"" CXF_STANDARD_IRI "\",\n"
                "    \"qudt\": \"" CXF_QUDT_IRI "\",\n"
                "    \"unit\": \"" CXF_UNIT_IRI "\",\n"
                "    \"q\": \"" CXF_QUANTITY_IRI "\",\n"
                "    \"costep\": \"" CXF_OWN_IRI "\"\n  },\n  \"@graph\": [",
                writer.is_chapter ? "\"@base\": \"http://example.org/\""
                                  : "\"ex\": \"http://example.org#\"");
  if (only) {
    write_class(&writer, only, true);
  } else {
    write_classes(&writer);
  }
  buffer_add_string(out, "\n  ]\n}\n");
  cdl_spend(writer.library, out->size / 2);
  buffer_free(&writer.text);
  return writer.status;
}
