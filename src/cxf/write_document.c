// A translation as the nodes of a CXF document. CXF, 8.2 to 8.7.
#include "cxf/node_writer.h"

// A member of a class, or something inside one that is modified or connected.
typedef struct node {
  const char *id;
  const cdl_field *field;            // NULL if it is unknown.
  const cdl_component *declaration;  // Of a member.
  cdl_modifier modifier;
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
  node **nodes;  // The members first.
  size_t count;
  name_index index;
  arena memory;
} sheet;

static node *node_for(sheet *page, node *parent, const char *name, const cdl_field *field) {
  buffer *id = &page->writer->text;
  buffer_clear(id);
  buffer_add_string(id, parent ? parent->id : page->definition->full_name);
  buffer_add_string(id, !parent ? "#" : *name == '[' ? "" : ".");
  buffer_add_string(id, name);
  size_t known = name_index_get(&page->index, buffer_string(id));
  if (known < page->count) {
    return page->nodes[known];
  }
  arena *memory = &page->memory;
  node *added = ARENA_NEW(memory, node, 1);
  const char *kept = arena_string(memory, buffer_string(id));
  if (!added || !kept || id->failed || !name_index_put(&page->index, memory, kept, page->count) ||
      !ARENA_APPEND(memory, page->nodes, page->count, added) ||
      (parent && !ARENA_APPEND(memory, parent->children, parent->child_count, added))) {
    page->writer->out->failed = true;
    return NULL;
  }
  *added = (node){.id = kept, .field = field};
  return added;
}

static const cdl_field *field_inside(const sheet *page, const cdl_field *outer, const char *name) {
  const cdl_layout *layout = outer && outer->role == CDL_ROLE_BLOCK && outer->definition
                                 ? cdl_layout_of(page->library, outer->definition)
                                 : NULL;
  size_t at = layout ? name_index_get(&layout->index, name) : NAME_NOT_FOUND;
  return at == NAME_NOT_FOUND ? NULL : &layout->fields[at];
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
    add_modifiers(page, node_for(page, parent, whole->name, field), whole);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    cdl_modifier element = {
        .name = cxf_suffixed(page->library, whole->name, cxf_printf(page->library, "_%zu", i + 1)),
        .is_final = whole->is_final,
        .value = whole->value ? whole->value->operands[i] : NULL};
    for (size_t n = 0; n < whole->child_count; n++) {
      cdl_modifier attribute = whole->children[n];
      bool is_split = is_filled_array(attribute.value) && attribute.value->count == count;
      attribute.value = is_split ? attribute.value->operands[i] : attribute.value;
      CDL_APPEND(page->library, element.children, element.child_count, attribute);
    }
    add_elements(page, parent, field, &element);
  }
}

static void add_modifiers(sheet *page, node *to, const cdl_modifier *modifier) {
  if (!to) {
    return;
  }
  to->modifier = *modifier;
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
  cxf_add_flattened(&flat, buffer_string(&subscripts));
  const char *name = page->writer->translation->flattens
                         ? cxf_suffixed(page->library, part->text, cxf_keep(page->library, &flat))
                         : cxf_keep(page->library, &subscripts);
  buffer_free(&subscripts);
  buffer_free(&flat);
  return name;
}

// "con[2].u[1]" is one child of `con`, and "u[1]" one of `u`.
static node *node_of_end(sheet *page, const cdl_expression *end) {
  cdl_library *library = page->library;
  const cdl_expression *first = end->operands[0];
  node *member = node_for(page, NULL, first->text, NULL);
  const cdl_field *field = member ? member->field : NULL;
  const char *name = first->count > 0 ? name_of_part(page, first) : "";
  for (size_t i = 1; i < end->count; i++) {
    const char *own = name_of_part(page, end->operands[i]);
    own = *own == '[' ? cdl_join(library, end->operands[i]->text, own, "") : own;
    name = *name ? cdl_join(library, name, ".", own) : own;
    field = field_inside(page, field, end->operands[i]->text);
  }
  return member && *name ? node_for(page, member, name, field) : member;
}

static void lay_out(sheet *page) {
  const cdl_class *definition = page->definition;
  for (size_t i = 0; i < definition->component_count; i++) {
    node *member =
        node_for(page, NULL, definition->components[i].name, &definition->layout->fields[i]);
    if (!member) {
      return;
    }
    member->declaration = &definition->components[i];
  }
  for (size_t i = 0; i < page->count && page->nodes[i]->declaration; i++) {
    node *member = page->nodes[i];
    add_modifiers(page, member, &member->declaration->modifier);
    member->modifier.is_final = member->declaration->is_final;
  }
  for (size_t i = 0; i < definition->connection_count; i++) {
    const cdl_connection *connection = &definition->connections[i];
    // modelica-json puts the edge on the first argument.
    size_t source = page->writer->is_chapter
                        ? cxf_source_end(page->library, definition->layout, connection)
                        : 0;
    node *from = node_of_end(page, connection->ends[source]);
    node *to = node_of_end(page, connection->ends[1 - source]);
    page->writer->out->failed |=
        !from || !to ||
        !ARENA_APPEND(&page->memory, from->edges, from->edge_count, (edge){to, connection});
  }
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
  const char *list = declaration->rank > 0 ? cxf_keep(library, &sizes) : NULL;
  buffer_free(&sizes);
  cxf_put_text(writer, CXF_LABEL,
               list && !writer->is_chapter ? cxf_printf(library, "%s[%s]", declaration->name, list)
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
  const cdl_modifier *modifier = &written->modifier;
  bool is_bare = !modifier->value && modifier->child_count == 0 && written->edge_count == 0;
  if (!writer->is_chapter && !written->declaration && is_bare) {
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
  cxf_put_modifier(writer, modifier, type);
  for (size_t i = 0; i < written->child_count; i++) {
    cxf_put_link(writer, CXF_HAS_INSTANCE, written->children[i]->id);
  }
  for (size_t i = 0; i < written->edge_count; i++) {
    cxf_put_link(writer, writer->is_chapter ? CXF_CONNECTED_TO : CXF_IS_CONNECTED_TO,
                 written->edges[i].to->id);
  }
  for (size_t i = 0; i < written->edge_count; i++) {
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
  for (size_t i = 0; i < definition->literal_count; i++) {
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
  lay_out(&page);
  size_t count = writer->out->failed ? 0 : definition->component_count;
  cxf_open_node(writer, definition->full_name);
  cxf_put_standard(writer, CXF_TYPE, type_of_class(writer, definition));
  cxf_put_text(writer, CXF_LABEL, definition->name);
  cxf_put_text(writer, CXF_DESCRIPTION, definition->description);
  cxf_put_text(writer, CXF_SOFTWARE, is_root ? "costep" : NULL);
  cxf_put_text(writer, CXF_SOFTWARE_VERSION, is_root ? costep_version() : NULL);
  cxf_put_text(writer, CXF_FMU_PATH, definition->fmu_path);
  for (cxf_term term = CXF_CONTAINS_BLOCK; term >= CXF_HAS_INSTANCE; term--) {
    for (size_t i = 0; i < count; i++) {
      if (term == listing_of(page.nodes[i]) || (term == CXF_HAS_INSTANCE && writer->is_chapter)) {
        cxf_put_link(writer, term, page.nodes[i]->id);
      }
    }
  }
  cxf_put_notes(writer, definition->notes, CDL_UNKNOWN);
  cxf_close_node(writer);
  for (size_t i = 0; i < count; i++) {
    write_node(writer, page.nodes[i], i + 1);
  }
  write_literals(writer, definition);
  arena_free(&page.memory);
}

static bool is_root(const cxf_translation *translation, const cdl_class *definition, size_t among) {
  for (size_t i = 0; i < among; i++) {
    if (translation->roots[i] == definition) {
      return true;
    }
  }
  return false;
}

void cxf_write_document(const cxf_translation *translation, cxf_dialect dialect,
                        const cdl_class *only, buffer *out) {
  cxf_writer writer = {.translation = translation,
                       .library = translation->library,
                       .is_chapter = dialect == CXF_CHAPTER,
                       .out = out};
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
  }
  for (size_t i = 0; i < translation->root_count && !only; i++) {
    if (!is_root(translation, translation->roots[i], i)) {
      write_class(&writer, translation->roots[i], true);
    }
  }
  for (size_t i = translation->class_count; i-- > 0 && !only;) {
    if (!is_root(translation, translation->classes[i], translation->root_count)) {
      write_class(&writer, translation->classes[i], false);
    }
  }
  buffer_add_string(out, "\n  ]\n}\n");
  out->failed |= translation->library->report.is_out_of_memory;
  buffer_free(&writer.text);
}
