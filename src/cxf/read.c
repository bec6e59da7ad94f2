// From a document to classes: which there are, what they are called, and which is the main one.
#include "cxf/reader.h"
#include "cxf/repair.h"

// modelica-json names a package after its file.
static bool is_named_package(const cxf_node *node) {
  return strcmp(cdl_last_name(node->local), "package") == 0;
}

static cdl_kind kind_of(const cxf_part *part) {
  unsigned traits = part->node->traits | (is_named_package(part->node) ? CXF_IS_PACKAGE : 0);
  // modelica-json calls a package of constants a block.
  bool is_package = part->member_count > 0 && !(traits & CXF_IS_EXTENSION);
  for (size_t i = 0; i < part->member_count; i++) {
    const cxf_part *member = part->members[i];
    is_package &= member->listed_as == CXF_HAS_CONSTANT ||
                  (member->listed_as == CXF_TYPE && !member->node->is_described);
  }
  return traits & CXF_IS_ENUMERATION             ? CDL_ENUMERATION
         : traits & CXF_IS_PACKAGE || is_package ? CDL_PACKAGE
         : traits & CXF_IS_MODEL                 ? CDL_MODEL
                                                 : CDL_BLOCK;
}

// Before its first release, modelica-json left the packages out of a name.
static const char *name_of(cxf_reader *reader, const cxf_part *part, const char *wanted) {
  const char *name = part->node->local;
  const char *label = cxf_text(part->node, CXF_LABEL);
  if (label && (is_named_package(part->node) || !*name || part->node->iri[0] == '_')) {
    name = cdl_printf(reader->library, "%.*s%s", (int)(cdl_last_name(name) - name), name, label);
  }
  bool is_wanted = wanted && !strchr(name, '.') && strcmp(name, cdl_last_name(wanted)) == 0;
  return is_wanted ? wanted : cdl_printf(reader->library, "%s", *name ? name : "Block");
}

static void add_literals(cxf_reader *reader, const cxf_part *owner) {
  cdl_library *library = reader->library;
  cdl_class *definition = owner->definition;
  bool is_ordered = true;
  for (size_t i = 0; i < owner->member_count; i++) {
    const cxf_node *node = owner->members[i]->node;
    if (node->type == owner->node) {
      const cxf_value *ordinal = cxf_next(node, CXF_VALUE, NULL);
      is_ordered &= cxf_has(node, CXF_ORDER) || (ordinal && ordinal->kind == CXF_NUMBER);
      cdl_literal added = {cdl_printf(library, "%s", owner->members[i]->name),
                           cxf_text(node, CXF_DESCRIPTION)};
      CDL_APPEND(library, definition->literals, definition->literal_count, added);
    }
  }
  definition->is_unordered = !is_ordered && !cxf_order_known_literals(definition);
}

static void define_class(cxf_reader *reader, cxf_part *part, const char *wanted) {
  cdl_library *library = reader->library;
  const cxf_node *node = part->node;
  const char *name = name_of(reader, part, wanted);
  cdl_class *definition = cdl_class_new(library, kind_of(part), cxf_place_of(&reader->graph, node));
  if (!definition || !cdl_library_add(library, name, definition)) {
    part->instance_of = cdl_library_find(library, NULL, name);
    return;
  }
  part->instance_of = part->definition = definition;
  definition->description = cxf_text(node, CXF_DESCRIPTION);
  definition->is_extension = node->traits & CXF_IS_EXTENSION;
  definition->fmu_path = cxf_text(node, CXF_FMU_PATH);
  if (node->traits & CXF_IS_ELEMENTARY && definition->kind == CDL_BLOCK) {
    definition->foreign = "the type ElementaryBlock and a name that no elementary block has";
    definition->foreign_place = definition->place;
  }
  if (definition->kind == CDL_ENUMERATION) {
    add_literals(reader, part);
  } else {
    CDL_APPEND(library, reader->classes, reader->class_count, part);
  }
}

// Packages come first, so that none is made up on the way to a class inside it.
static void define_classes(cxf_reader *reader, const char *wanted) {
  for (int pass = 0; pass < 2; pass++) {
    for (size_t i = 0; i < reader->graph.node_count; i++) {
      cxf_part *part = &reader->parts[i];
      if (part->is_class && (kind_of(part) == CDL_PACKAGE) == (pass == 0)) {
        define_class(reader, part, wanted);
      }
    }
  }
}

// A block of which the document holds no instance is the best, and of those the first.
static const cdl_class *choose_main_class(cxf_reader *reader) {
  const cxf_graph *graph = &reader->graph;
  bool *is_used = CDL_NEW_IN(reader->library, &reader->graph.memory, bool, graph->node_count);
  if (!is_used) {
    return NULL;
  }
  for (size_t i = 0; i < graph->node_count; i++) {
    if (graph->nodes[i]->type) {
      is_used[graph->nodes[i]->type->number] = true;
    }
  }
  const cxf_part *best = NULL;
  int best_score = -1;
  size_t rivals = 0;
  for (const cxf_part *part = reader->parts; part < reader->parts + graph->node_count; part++) {
    const cdl_class *definition = part->is_class ? part->instance_of : NULL;
    bool is_block = definition && (definition->kind == CDL_BLOCK || definition->kind == CDL_MODEL);
    int score = !definition ? -1
                : !is_block ? part->member_count > 0
                            : 2 + 4 * (part->member_count > 0) + 2 * !is_used[part->node->number] +
                                  cxf_has(part->node, CXF_SOFTWARE);
    rivals = score > best_score ? 0 : rivals + (is_block && score == best_score);
    best = score > best_score ? part : best;
    best_score = score > best_score ? score : best_score;
  }
  if (rivals > 0) {
    cdl_report_add(
        &reader->library->report, CDL_DOUBT, "cxf.several-blocks", cxf_place_of(graph, best->node),
        "this is taken as the main block, but the document has %zu more like it", rivals);
  }
  return best ? best->instance_of : NULL;
}

static void report_no_class(const cxf_graph *graph) {
  cdl_place place = cxf_place_of(graph, NULL);
  if (!graph->uses_standard && graph->remote_context) {
    cdl_report_add(&graph->library->report, CDL_BROKEN, "cxf.context", place,
                   "its words are defined by the context %s, and contexts are never fetched; put "
                   "that one into the document",
                   graph->remote_context);
  } else {
    bool is_empty =
        graph->node_count == 0 || (graph->node_count == 1 && !graph->nodes[0]->is_described);
    cdl_report_add(&graph->library->report, CDL_BROKEN, "cxf.no-block", place, "%s",
                   is_empty               ? "the document is empty"
                   : graph->uses_standard ? "the document defines no block, package or enumeration"
                                          : "this is JSON, but it uses none of the words of CXF");
  }
}

// A name in full starts at the top, even where a folder beside the file is called the same.
static void import_top_names(cxf_reader *reader) {
  cdl_library *library = reader->library;
  cdl_import *imports = NULL;
  size_t count = 0;
  name_index known = {0};
  CDL_APPEND(library, imports, count, (cdl_import){.alias = "Buildings", .name = "Buildings"});
  for (size_t i = 0; i < reader->graph.node_count; i++) {
    const cdl_class *holder = reader->parts[i].is_class ? reader->parts[i].definition : NULL;
    if (holder && (holder->kind == CDL_PACKAGE || holder->kind == CDL_ENUMERATION)) {
      const char *top =
          cdl_keep(library, holder->full_name, cdl_first_name_length(holder->full_name));
      if (name_index_get(&known, top) == NAME_NOT_FOUND) {
        cdl_index(library, &known, top, 0);
        CDL_APPEND(library, imports, count, (cdl_import){.alias = top, .name = top});
      }
    }
  }
  for (size_t i = 0; i < reader->class_count; i++) {
    reader->classes[i]->definition->imports = imports;
    reader->classes[i]->definition->import_count = count;
  }
}

static void fill_classes(cxf_reader *reader) {
  import_top_names(reader);
  for (size_t i = 0; i < reader->class_count; i++) {
    cxf_declare_members(reader, reader->classes[i]);
  }
  for (size_t i = 0; i < reader->class_count && !reader->library->report.is_out_of_memory; i++) {
    cxf_part *part = reader->classes[i];
    cxf_modify_members(reader, part);
    if (part->is_class) {
      cxf_site site = cxf_site_of(reader, part->node, part->definition);
      cxf_read_notes(&site, &part->definition->notes);
    }
  }
  if (!reader->library->report.is_out_of_memory) {
    cxf_read_connections(reader);
  }
}

static bool declares_elements(const cxf_part *owner) {
  for (size_t i = 0; i < owner->member_count; i++) {
    if (owner->members[i]->component && strchr(owner->members[i]->name, '[')) {
      return true;
    }
  }
  return false;
}

// Of a model with an instance that is marked `isControls`, modelica-json keeps only that instance.
static void mark_controls(cdl_library *library, cdl_class *model) {
  if (model->kind == CDL_MODEL && model->component_count == 1 && model->connection_count == 0) {
    cdl_notes_add(library, &model->components->notes, "__cdl(isControls=true)", model->place);
  }
}

// Inner blocks come later in the list, and pass their needs outwards.
static void repair_classes(cxf_reader *reader) {
  cdl_library *library = reader->library;
  for (size_t i = reader->class_count; i-- > 0 && !library->report.is_out_of_memory;) {
    const cxf_part *part = reader->classes[i];
    if (declares_elements(part)) {
      cxf_refer_to_elements(library, part->definition);
    }
    if (part->component && part->owner && part->owner->definition) {
      const cdl_class *around[CXF_DEEPEST_MEMBER + 1] = {0};
      size_t depth = 0;
      for (const cxf_part *at = part->owner; at && at->definition; at = at->owner) {
        around[depth++] = at->definition;
      }
      cdl_component *instance = &part->owner->definition->components[part->component - 1];
      cxf_pass_down_parameters(library, part->definition, instance, around);
    }
    mark_controls(library, part->definition);
    cxf_infer_types(library, part->definition);
    cxf_infer_each(library, part->definition);
    cxf_imply_extension_blocks(library, part->definition);
  }
}

const cdl_class *cxf_read_document(cdl_library *library, const char *path, buffer *text,
                                   const char *wanted) {
  cxf_reader reader = {.library = library, .graph = {.path = path, .library = library}};
  library->report.focus = (cdl_place){.file = path};
  bool is_parsed = cdl_hold(library, text->capacity) &&
                   cxf_graph_parse(&reader.graph, buffer_string(text), text->size);
  cdl_let_go(library, text->capacity);
  buffer_free(text);
  reader.parts = is_parsed ? cxf_find_parts(&reader.graph) : NULL;
  const cdl_class *main_class = NULL;
  if (reader.parts) {
    define_classes(&reader, wanted);
    main_class = wanted ? NULL : choose_main_class(&reader);
    if (main_class) {
      cdl_library_look_beside(library, path, main_class->full_name);
    }
    if (main_class || wanted) {
      fill_classes(&reader);
      repair_classes(&reader);
    } else {
      report_no_class(&reader.graph);
    }
  }
  buffer_free(&reader.text);
  cxf_graph_free(&reader.graph);
  return main_class;
}
