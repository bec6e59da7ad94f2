// From the members of a node to the declarations of a class, as yet without values.
#include "cxf/reader.h"
#include "cxf/repair.h"

// By hand, a data type is often written as text, or as a link without the standard's namespace.
static const char *type_spelled(const char *text) {
  static const char *const types[] = {"Real", "Integer", "Boolean", "String"};
  const char *word = text + strlen(text);
  while (word > text && word[-1] != ':' && word[-1] != '#') {
    word--;
  }
  for (size_t i = 0; i < COUNT_OF(types); i++) {
    if (strcmp(word, types[i]) == 0) {
      return types[i];
    }
  }
  return NULL;
}

const char *cxf_stated_type(const cxf_node *node) {
  const cxf_value *stated = cxf_next(node, CXF_DATA_TYPE, NULL);
  const char *name = cxf_data_type_of(node->traits);
  if (name || !stated) {
    return name;
  }
  name = stated->node ? cxf_data_type_of(cxf_traits_of(stated->node->iri)) : NULL;
  return name || !stated->text ? name : type_spelled(stated->text);
}

// The full name of a class of this document, or else the name for looking it up from the scope.
static const char *spell_class(cxf_reader *reader, const cxf_node *type) {
  static const char *const shorthands[] = {"CXF.", "CDL."};
  const cxf_part *part = &reader->parts[type->number];
  if (part->is_class && part->definition) {
    return cdl_printf(reader->library, ".%s", part->definition->full_name);
  }
  for (size_t i = 0; i < COUNT_OF(shorthands); i++) {
    if (string_starts_with(type->local, shorthands[i])) {
      return cdl_printf(reader->library, CXF_CDL_PACKAGE "%s", type->local + strlen(shorthands[i]));
    }
  }
  return cdl_printf(reader->library, "%s", type->local);
}

static const char *name_of_class(cxf_reader *reader, const cxf_node *type) {
  cxf_part *part = &reader->parts[type->number];
  part->class_name = part->class_name ? part->class_name : spell_class(reader, type);
  return part->class_name;
}

static void declare_parameter(const cxf_site *site, const cxf_part *part, cdl_component *added) {
  cdl_library *library = site->reader->library;
  bool is_constant = part->listed_as == CXF_HAS_CONSTANT || part->node->traits & CXF_IS_CONSTANT;
  added->variability = is_constant ? CDL_CONSTANT : CDL_PARAMETER;
  added->class_name = cxf_stated_type(part->node);
  const cxf_value *stated = cxf_next(part->node, CXF_DATA_TYPE, NULL);
  const cxf_node *type = stated && stated->node ? stated->node : part->node->type;
  if (added->class_name || !type) {
    added->class_name = added->class_name ? added->class_name : cxf_unstated_type;
    return;
  }
  added->class_name = name_of_class(site->reader, type);
  const cdl_class *definition = cxf_supply_type(library, site->scope, added->class_name);
  if (definition && definition->kind == CDL_PACKAGE) {
    added->class_name = "Integer";  // Its values are the package's constants.
  }
}

static bool declare_connector(const cxf_site *site, const cxf_part *part, cdl_component *added) {
  unsigned traits = part->node->traits;
  bool is_input =
      traits & CXF_IS_CONNECTOR ? traits & CXF_IS_INPUT : part->listed_as == CXF_HAS_INPUT;
  const char *type = cxf_stated_type(part->node);
  cdl_library *library = site->reader->library;
  if (part->listed_as == (is_input ? CXF_HAS_OUTPUT : CXF_HAS_INPUT)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.connector.direction", site->place,
                   "it has the type of an %s, but its block lists it under %s",
                   is_input ? "input" : "output", cxf_term_key(part->listed_as));
  } else if (type && strcmp(type, "String") != 0) {
    added->class_name =
        cdl_printf(library, CXF_CDL_PACKAGE "Interfaces.%s%s", type, is_input ? "Input" : "Output");
  } else if (part->node->type) {
    added->class_name = name_of_class(site->reader, part->node->type);
  } else {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.type.missing", site->place,
                   "the connector is not said to be Real, Integer or Boolean");
  }
  return added->class_name != NULL;
}

static bool has_typed_connectors(const cxf_part *part) {
  for (size_t i = 0; i < part->member_count; i++) {
    if (part->members[i]->node->traits & CXF_IS_CONNECTOR) {
      return true;
    }
  }
  return false;
}

// open-control-engine spells a composite block out inside each instance of it.
static bool is_defined_in_place(const cxf_site *site, const cxf_part *part,
                                const char *class_name) {
  const cxf_node *node = part->node;
  cdl_library *library = site->reader->library;
  if (!class_name) {
    return node->traits & CXF_IS_CLASS || cxf_has(node, CXF_CONTAINS_BLOCK);
  }
  if (cxf_has(node, CXF_CONTAINS_BLOCK)) {
    return !string_starts_with(class_name, CXF_CDL_PACKAGE);
  }
  return node->traits & (CXF_IS_EXTENSION | CXF_IS_BLOCK) && has_typed_connectors(part) &&
         !cdl_library_find(library, site->scope, class_name);
}

static const char *define_in_place(const cxf_site *site, cxf_part *part, const char *name) {
  cxf_reader *reader = site->reader;
  cdl_library *library = reader->library;
  cdl_class *definition = cdl_class_new(library, CDL_BLOCK, site->place);
  const char *full_name = cdl_printf(library, "%s_%s", site->scope->full_name, name);
  while (definition && !cdl_library_add(library, full_name, definition)) {
    // Unless its name is taken, there was a report.
    definition = definition->parent && !library->report.is_out_of_memory ? definition : NULL;
    full_name = cdl_printf(library, "%s_", full_name);
  }
  if (!definition) {
    return NULL;
  }
  definition->is_extension = part->node->traits & CXF_IS_EXTENSION;
  definition->fmu_path = cxf_text(part->node, CXF_FMU_PATH);
  definition->imports = site->scope->imports;
  definition->import_count = site->scope->import_count;
  part->definition = definition;
  CDL_APPEND(library, reader->classes, reader->class_count, part);
  return cdl_printf(library, ".%s", full_name);
}

static bool declare_block(const cxf_site *site, cxf_part *part, cdl_component *added) {
  const cxf_node *node = part->node;
  cdl_library *library = site->reader->library;
  added->class_name = node->type ? name_of_class(site->reader, node->type) : NULL;
  added->fmu_path = cxf_text(node, CXF_FMU_PATH);
  if (is_defined_in_place(site, part, added->class_name)) {
    added->class_name = define_in_place(site, part, added->name);
  } else if (!added->class_name) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.type.missing", site->place,
                   node->is_described ? "the block has no @type"
                                      : "the block is listed, but the document has no node for it");
  }
  if (node->traits & CXF_IS_EXTENSION) {
    cdl_notes_add(library, &added->notes, "__cdl(extensionBlock=true)", site->place);
  }
  return added->class_name != NULL;
}

static bool declare(const cxf_site *site, cxf_part *part, cdl_component *added) {
  const cxf_node *node = part->node;
  cxf_term listed = part->listed_as;
  if (listed == CXF_HAS_PARAMETER || listed == CXF_HAS_CONSTANT ||
      node->traits & (CXF_IS_PARAMETER | CXF_IS_CONSTANT)) {
    declare_parameter(site, part, added);
    return true;
  }
  if (listed == CXF_HAS_INPUT || listed == CXF_HAS_OUTPUT || node->traits & CXF_IS_CONNECTOR) {
    return declare_connector(site, part, added);
  }
  if (listed == CXF_CONTAINS_BLOCK || node->type || node->traits & CXF_IS_CLASS) {
    return declare_block(site, part, added);
  }
  if (cxf_has(node, CXF_VALUE)) {
    declare_parameter(site, part, added);
    return true;
  }
  if (listed == CXF_HAS_INSTANCE) {
    cdl_report_add(&site->reader->library->report, CDL_DOUBT, "cxf.type.missing", site->place,
                   "it is listed, but nothing says what it is, so it is left out");
  }
  return false;
}

// An element that is declared by itself, "A[1]", is named as if it had been flattened.
static const char *name_of_member(cxf_reader *reader, const cxf_part *part) {
  buffer *name = &reader->text;
  buffer_clear(name);
  if (cxf_is_true(part->node, CXF_IS_ARRAY)) {
    buffer_add(name, part->name, strcspn(part->name, "["));
  } else {
    cxf_add_flattened(name, part->name);
  }
  for (size_t i = 0; i < name->size && name->data[0] != '\''; i++) {
    name->data[i] = name->data[i] == '.' ? '_' : name->data[i];
  }
  return cdl_keep_buffer(reader->library, name);
}

void cxf_declare_members(cxf_reader *reader, cxf_part *owner) {
  cdl_class *definition = owner->definition;
  for (size_t i = 0; i < owner->member_count && !reader->library->report.is_out_of_memory; i++) {
    cxf_part *part = owner->members[i];
    const cxf_node *node = part->node;
    bool is_deeper = strchr(part->name, '.') && part->name[0] != '\'';
    if (part->listed_as == CXF_TYPE && (is_deeper || !node->is_described)) {
      continue;
    }
    cxf_site site = cxf_site_of(reader, node, definition);
    const char *access = cxf_text(node, CXF_ACCESS);
    cdl_component added = {.name = name_of_member(reader, part),
                           .place = site.place,
                           .class_place = site.place,
                           .is_final = cxf_is_true(node, CXF_IS_FINAL),
                           .is_protected = access && strcmp(access, "protected") == 0,
                           .description = cxf_text(node, CXF_DESCRIPTION)};
    if (strlen(added.name) > CDL_LONGEST_NAME) {
      cdl_report_add(&reader->library->report, CDL_BROKEN, "cdl.limit", site.place,
                     "this name is longer than the limit of %d bytes", CDL_LONGEST_NAME);
    } else if (declare(&site, part, &added)) {
      cxf_read_dimensions(&site, &added);
      if (CDL_APPEND_IN(reader->library, &reader->library->memory, definition->components,
                        definition->component_count, added)) {
        part->component = definition->component_count;
      }
    }
  }
}
