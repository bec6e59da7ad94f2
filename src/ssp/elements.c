// The hierarchy of systems and components, through all the files that it spans.
#include "ssp/reader.h"

#include <math.h>

#include "base/file.h"
#include "base/uri.h"

enum { DEEPEST = 32, MOST_ELEMENTS = 100000, MOST_COMPONENTS = 10000 };

static costep_status read_system(ssp_reader *in, const ssp_level *outer, ssp_element *element,
                                 const ssp_node *node, const ssp_definitions *definitions);

costep_status ssp_add_element(ssp_reader *in, ssp_element *parent, const char *own_name,
                              const ssp_node *node, ssp_element **added) {
  ssp_system *system = in->system;
  if (system->element_count == MOST_ELEMENTS) {
    return costep_fail(in->err, COSTEP_LIMIT, "the system has more elements than the limit of %d",
                       MOST_ELEMENTS);
  }
  const char *name = parent && parent->parent
                         ? arena_printf(in->memory, "%s.%s", parent->name, own_name)
                         : own_name;
  ssp_element *element = ARENA_NEW(in->memory, ssp_element, 1);
  if (!name || !element) {
    return costep_fail_memory(in->err);
  }
  TRY(ssp_check_name(name, in->err));
  size_t same = name_index_get(&system->element_index, name);
  *element = (ssp_element){.name = name,
                           .node = node,
                           .parent = parent,
                           .namesake = same == NAME_NOT_FOUND ? NULL : system->elements[same],
                           .number = system->element_count,
                           .step_s = NAN};
  *added = element;
  return ARENA_APPEND(in->memory, system->elements, system->element_count, element) &&
                 name_index_put(&system->element_index, in->memory, name, system->element_count - 1)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

// Systems in other places

// `system` is one in the file, or NULL for its first.
static costep_status read_document(ssp_reader *in, const ssp_level *outer, ssp_element *element,
                                   const ssp_node *top, const ssp_node *system) {
  ssp_definitions definitions;
  TRY(ssp_read_definitions(in, top, &definitions));
  in->system->units = outer ? in->system->units : definitions.units;
  system = system ? system : ssp_child(top, "System");
  if (!system) {
    ssp_faults_add(in->faults, SSP_FILE, top, "<%s> has no <System>", top->name);
    return COSTEP_OK;
  }
  return read_system(in, outer, element, system, &definitions);
}

static const ssp_node *find_system(ssp_reader *in, const ssp_element *element,
                                   const ssp_document *document) {
  const char *id = element->fragment ? element->fragment : "";
  const ssp_node *found = ssp_system_with_id(document, id);
  if (!found) {
    ssp_faults_add(in->faults, SSP_SOURCE_MISSING, element->node,
                   "component '%s': no <System> has the id '%s'", element->name, id);
  }
  return found;
}

static costep_status read_system_nearby(ssp_reader *in, const ssp_level *level,
                                        ssp_element *element, bool *is_found) {
  const ssp_node *system = find_system(in, element, element->node->document);
  *is_found = system != NULL;
  TRY(system ? ssp_reader_spend(in, system->effort) : COSTEP_OK);
  return system ? read_system(in, level, element, system, level->definitions) : COSTEP_OK;
}

// A fragment names a variant in a package, and a system in an SSD.
static costep_status read_system_in_file(ssp_reader *in, const ssp_level *level,
                                         ssp_element *element, bool *is_found) {
  const ssp_node *top = NULL;
  ssp_reference file = {element->location, element->fragment};
  TRY(ssp_open(in, element->node, file, "SystemStructureDescription", &top));
  bool has_id =
      top && file.fragment && strcmp(top->document->location.path, file.location.path) == 0;
  const ssp_node *system = has_id ? find_system(in, element, top->document) : NULL;
  *is_found = has_id ? system != NULL : top != NULL;
  return *is_found ? read_document(in, level, element, top, system) : COSTEP_OK;
}

// The component becomes the system that it names. If that cannot be read, its connectors stand in.
static costep_status read_referenced_system(ssp_reader *in, const ssp_level *level,
                                            ssp_element *element, bool is_nearby) {
  const ssp_node *node = element->node;
  bool is_found = false;
  element->source = NULL;
  TRY((is_nearby ? read_system_nearby : read_system_in_file)(in, level, element, &is_found));
  if (!is_found) {
    return ssp_read_connectors(in, element, node, level->definitions);
  }
  SSP_EACH(connector, ssp_child(node, "Connectors"), "Connector") {
    const char *name = ssp_require(in->faults, connector, "name");
    if (name && !ssp_find_connector(element, name)) {
      ssp_faults_add(in->faults, SSP_CONNECTOR_UNKNOWN, connector,
                     "component '%s': its system has no connector '%s'", element->name, name);
    }
  }
  return COSTEP_OK;
}

// Components

static bool is_system_file(const ssp_element *element) {
  const char *path = element->location.path;
  return (!element->is_replaced && ssp_has_type(element->node, "application/x-ssp-")) ||
         (path && (path_has_extension(path, ".ssd") || path_has_extension(path, ".ssp")));
}

// Unless the source is the file of that very class, it is a library that holds it.
static bool is_file_of(const char *path, const char *class_name) {
  const char *dot = strrchr(class_name, '.');
  const char *own_name = dot ? dot + 1 : class_name;
  const char *file = path_name(path);
  return !path_is_folder(path) &&
         (!path_has_extension(path, ".mo") ||
          (string_starts_with(file, own_name) && strlen(file) == strlen(own_name) + strlen(".mo")));
}

// type = "text/x-modelica; path=" class
static costep_status name_class(ssp_reader *in, ssp_element *element) {
  const char *name = strstr(ssp_attribute(element->node, "type"), "path=");
  if (!name) {
    return COSTEP_OK;
  }
  name += strlen("path=") + (name[strlen("path=")] == '"');
  name = arena_copy(in->memory, name, strcspn(name, "\"; "));
  if (name && !element->source) {
    element->source = name;
    element->location = (ssp_location){name, name, NULL};
  } else if (name && element->location.path && !is_file_of(element->location.path, name)) {
    element->class_name = name;
  }
  return name ? COSTEP_OK : costep_fail_memory(in->err);
}

// SSP forbids an empty source, but openMCx writes one for none.
static costep_status find_source(ssp_reader *in, ssp_element *element) {
  const ssp_node *node = element->node;
  const char *written = ssp_attribute(node, "source");
  const char *replacement = ssp_find_replacement(in, element->name);
  ssp_reference file = {0};
  element->is_replaced = replacement != NULL;
  element->source = replacement ? replacement : written && *written ? written : NULL;
  if (replacement) {
    TRY(ssp_locate_path(in, replacement, &file));
  } else if (element->source && *written == '#') {
    uri_parts uri;
    TRY(uri_split(in->memory, written, &uri) ? COSTEP_OK : costep_fail_memory(in->err));
    file.fragment = uri.fragment;
  } else if (element->source) {
    TRY(ssp_locate(in, node, node->document->location, element->name, &file));
  }
  element->location = file.location;
  element->fragment = file.fragment;
  return !replacement && ssp_has_type(node, "text/x-modelica") ? name_class(in, element)
                                                               : COSTEP_OK;
}

static void read_interface(ssp_reader *in, ssp_element *element) {
  static const char *const words[] = {"any", "CoSimulation", "ModelExchange", "ScheduledExecution"};
  size_t found =
      ssp_read_word(in->faults, element->node, "implementation", words, COUNT_OF(words), SSP_ANY);
  if (found > SSP_MODEL_EXCHANGE && !element->is_replaced) {
    ssp_faults_add(in->faults, SSP_UNSUPPORTED, element->node,
                   "component '%s': costep does not run Scheduled Execution", element->name);
  }
  element->interface =
      found > SSP_MODEL_EXCHANGE || element->is_replaced ? SSP_ANY : (ssp_interface)found;
}

// One without a source is like a system with nothing in it.
static costep_status read_component(ssp_reader *in, const ssp_level *level, ssp_element *element) {
  ssp_system *system = in->system;
  TRY(find_source(in, element));
  bool is_in_document = element->source && !element->is_replaced && *element->source == '#';
  if (is_in_document || (element->source && is_system_file(element))) {
    return read_referenced_system(in, level, element, is_in_document);
  }
  TRY(ssp_read_connectors(in, element, element->node, level->definitions));
  if (element->source && system->component_count == MOST_COMPONENTS) {
    return costep_fail(in->err, COSTEP_LIMIT, "the system has more components than the limit of %d",
                       MOST_COMPONENTS);
  }
  if (element->source) {
    read_interface(in, element);
    ssp_read_component_step(in, element);
    return ARENA_APPEND(in->memory, system->components, system->component_count, element)
               ? COSTEP_OK
               : costep_fail_memory(in->err);
  }
  if (ssp_is_constant_block(element->node)) {
    return ssp_read_constant_block(in, element);
  }
  ssp_faults_add(in->faults, SSP_SOURCE_NONE, element->node,
                 "component '%s' has no source, so it does nothing", element->name);
  return COSTEP_OK;
}

// Systems

static costep_status add_child(ssp_reader *in, ssp_level *level, const ssp_node *node,
                               ssp_element **added) {
  const char *name = ssp_require(in->faults, node, "name");
  if (name && !*name) {
    ssp_refuse_attribute(in->faults, node, "name", "a name");
  }
  if (!name || !*name) {
    return COSTEP_OK;
  }
  size_t same = name_index_get(&level->child_index, name);
  if (same < level->child_count) {
    ssp_faults_add(in->faults, SSP_NAME_REPEATED, node,
                   "the element at line %zu is also named '%s'", level->children[same]->node->line,
                   name);
    return COSTEP_OK;
  }
  TRY(ssp_add_element(in, level->element, name, node, added));
  return ARENA_APPEND(in->memory, level->children, level->child_count, *added) &&
                 name_index_put(&level->child_index, in->memory, name, level->child_count - 1)
             ? COSTEP_OK
             : costep_fail_memory(in->err);
}

static costep_status read_child(ssp_reader *in, ssp_level *level, const ssp_node *node) {
  bool is_system = ssp_node_is(node, "System");
  bool is_component = ssp_node_is(node, "Component");
  ssp_element *element = NULL;
  if (is_system || is_component || ssp_node_is(node, "SignalDictionaryReference")) {
    TRY(add_child(in, level, node, &element));
  }
  if (!element) {
    return COSTEP_OK;
  }
  if (is_system) {
    return read_system(in, level, element, node, level->definitions);
  }
  TRY(is_component ? read_component(in, level, element)
                   : ssp_read_dictionary_reference(in, level, element));
  return ssp_read_bindings(in, element, node);
}

static bool is_inside_itself(const ssp_level *level) {
  for (const ssp_level *outer = level->outer; outer; outer = outer->outer) {
    if (outer->node == level->node) {
      return true;
    }
  }
  return false;
}

// A system's bindings come after those of its elements, and so overrule them.
static costep_status read_system(ssp_reader *in, const ssp_level *outer, ssp_element *element,
                                 const ssp_node *node, const ssp_definitions *definitions) {
  ssp_level level = {.outer = outer,
                     .depth = outer ? outer->depth + 1 : 0,
                     .node = node,
                     .definitions = definitions,
                     .element = element};
  TRY(ssp_read_connectors(in, element, node, definitions));
  if (is_inside_itself(&level)) {
    ssp_faults_add(in->faults, SSP_COMPONENT, element->node,
                   "component '%s' is a system that holds itself", element->name);
    return COSTEP_OK;
  }
  if (level.depth == DEEPEST) {
    return costep_fail(in->err, COSTEP_LIMIT, "systems nest deeper than the limit of %d", DEEPEST);
  }
  TRY(ssp_read_dictionaries(in, &level));
  const ssp_node *elements = ssp_child(node, "Elements");
  for (const ssp_node *child = elements ? elements->first_child : NULL; child;
       child = child->next) {
    TRY(read_child(in, &level, child));
  }
  TRY(ssp_read_connections(in, &level));
  return ssp_read_bindings(in, element, node);
}

costep_status ssp_read_root(ssp_reader *in) {
  ssp_system *system = in->system;
  TRY(ssp_add_element(in, NULL, "", system->top, &system->root));
  return read_document(in, NULL, system->root, system->top, NULL);
}
