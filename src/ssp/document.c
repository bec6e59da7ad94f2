#include "ssp/document.h"

#include "base/bytes.h"
#include "fmi/xml.h"

// The outermost element that has declared a namespace prefix, while that element is open.
typedef struct declaration {
  const ssp_node *node;
  size_t depth;
} declaration;

typedef struct tree_builder {
  arena *memory;
  ssp_document *document;
  ssp_node **open;  // At each depth, the element that began last.
  size_t open_count;
  size_t depth;  // Of the element that began last.
  declaration *declarations;
  size_t declaration_count;
  name_index prefixes;
} tree_builder;

static const char **copy_attributes(arena *memory, const char **attributes) {
  size_t count = 0;
  while (attributes[count]) {
    count++;
  }
  const char **copies = ARENA_NEW(memory, const char *, count + 1);
  for (size_t i = 0; copies && i < count; i++) {
    copies[i] = arena_string(memory, attributes[i]);
    copies = copies[i] ? copies : NULL;
  }
  return copies;
}

static bool is_declared(const tree_builder *tree, const char *prefix, size_t length) {
  size_t index = name_index_get_sized(&tree->prefixes, prefix, length);
  const declaration *last = index == NAME_NOT_FOUND ? NULL : &tree->declarations[index];
  return last && last->depth <= tree->depth && tree->open[last->depth] == last->node;
}

static bool note_declarations(tree_builder *tree, const ssp_node *node) {
  for (const char **pair = node->attributes; *pair; pair += 2) {
    const char *prefix = string_starts_with(*pair, "xmlns:") ? *pair + strlen("xmlns:") : NULL;
    if (prefix && !is_declared(tree, prefix, strlen(prefix)) &&
        !(name_index_put(&tree->prefixes, tree->memory, prefix, tree->declaration_count) &&
          ARENA_APPEND(tree->memory, tree->declarations, tree->declaration_count,
                       (declaration){node, tree->depth}))) {
      return false;
    }
  }
  return true;
}

static bool note_id(tree_builder *tree, const ssp_node *node) {
  ssp_document *document = tree->document;
  const char *id = ssp_node_is(node, "System") ? ssp_attribute(node, "id") : NULL;
  return !id || ssp_system_with_id(document, id) ||
         (ARENA_APPEND(tree->memory, document->systems, document->system_count, node) &&
          name_index_put(&document->system_index, tree->memory, id, document->system_count - 1));
}

static void note_effort(tree_builder *tree, const ssp_node *node) {
  size_t effort = EFFORT_OF_ITEM + strlen(node->name);
  for (const char **text = node->attributes; *text; text++) {
    effort += EFFORT_OF_COMPARISON + strlen(*text);
  }
  for (size_t depth = 0; depth <= tree->depth; depth++) {
    tree->open[depth]->effort += effort;
  }
}

static costep_status check_prefix(tree_builder *tree, const char *written, costep_error *err) {
  ssp_document *document = tree->document;
  size_t length = strcspn(written, ":");
  if (document->undeclared || !written[length] || is_declared(tree, written, length)) {
    return COSTEP_OK;
  }
  document->undeclared = tree->open[tree->depth];
  document->undeclared_prefix = arena_copy(tree->memory, written, length);
  return document->undeclared_prefix ? COSTEP_OK : costep_fail_memory(err);
}

static costep_status add_node(void *context, const xml_element *element, costep_error *err) {
  tree_builder *tree = context;
  size_t depth = element->depth;
  ssp_node *node = ARENA_NEW(tree->memory, ssp_node, 1);
  if (!node || (depth == tree->open_count &&
                !ARENA_APPEND(tree->memory, tree->open, tree->open_count, node))) {
    return costep_fail_memory(err);
  }
  *node = (ssp_node){.name = arena_string(tree->memory, element->name),
                     .attributes = copy_attributes(tree->memory, element->attributes),
                     .line = element->line,
                     .document = tree->document};
  if (!node->name || !node->attributes) {
    return costep_fail_memory(err);
  }
  if (depth == 0) {
    tree->document->root = node;
  } else if (depth > tree->depth) {
    tree->open[depth - 1]->first_child = node;
  } else {
    tree->open[depth]->next = node;
  }
  tree->open[depth] = node;
  tree->depth = depth;
  note_effort(tree, node);
  TRY(note_declarations(tree, node) && note_id(tree, node)
          ? check_prefix(tree, element->written_name, err)
          : costep_fail_memory(err));
  return ssp_check_memory(tree->memory, err);
}

costep_status ssp_document_read(arena *memory, ssp_location location, const ssp_document **result,
                                costep_error *err) {
  tree_builder tree = {.memory = memory, .document = ARENA_NEW(memory, ssp_document, 1)};
  if (!tree.document) {
    return costep_fail_memory(err);
  }
  tree.document->location = location;
  TRY(xml_read(location.path, location.shown, add_node, &tree, err));
  *result = tree.document;
  return COSTEP_OK;
}

const ssp_node *ssp_system_with_id(const ssp_document *document, const char *id) {
  size_t index = name_index_get(&document->system_index, id);
  return index == NAME_NOT_FOUND ? NULL : document->systems[index];
}

bool ssp_node_is(const ssp_node *node, const char *name) {
  return strcmp(node->name, name) == 0;
}

const char *ssp_attribute(const ssp_node *node, const char *name) {
  return node ? xml_attribute(&(xml_element){.attributes = node->attributes}, name) : NULL;
}

static const ssp_node *first_named(const ssp_node *node, const char *name) {
  while (node && !ssp_node_is(node, name)) {
    node = node->next;
  }
  return node;
}

const ssp_node *ssp_child(const ssp_node *node, const char *name) {
  return node ? first_named(node->first_child, name) : NULL;
}

const ssp_node *ssp_next_of_kind(const ssp_node *node) {
  return node ? first_named(node->next, node->name) : NULL;
}

const ssp_node *ssp_annotation(const ssp_node *node, const char *type) {
  SSP_EACH(annotation, ssp_child(node, "Annotations"), "Annotation") {
    const char *found = ssp_attribute(annotation, "type");
    if (found && strcmp(found, type) == 0) {
      return annotation;
    }
  }
  return NULL;
}
