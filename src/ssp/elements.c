// The hierarchy of systems, components and signal dictionaries, through all the files that it
// spans.
#include "ssp/reader.h"

#include <math.h>
#include <strings.h>

#include "base/file.h"

enum { DEEPEST = 32, MOST_ELEMENTS = 100000 };

static costep_status read_system(ssp_reader *in, const ssp_level *outer, ssp_element *element,
                                 const ssp_node *node, const ssp_definitions *definitions);

static costep_status new_element(ssp_reader *in, ssp_element *parent, const char *own_name,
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
  size_t same = name_index_get(&system->element_index, name);
  *element = (ssp_element){.name = name,
                           .node = node,
                           .parent = parent,
                           .namesake = same == NAME_NOT_FOUND ? NULL : system->elements[same],
                           .step_s = NAN};
  *added = element;
  return ARENA_APPEND(in->memory, system->elements, system->element_count, element) &&
                 name_index_put(&system->element_index, in->memory, name, system->element_count - 1)
             ? ssp_check_memory(in->memory, in->err)
             : costep_fail_memory(in->err);
}

// Systems in other places

static costep_status read_document(ssp_reader *in, const ssp_level *outer, ssp_element *element,
                                   const ssp_node *top) {
  ssp_definitions definitions;
  TRY(ssp_read_definitions(in, top, &definitions));
  in->system->units = outer ? in->system->units : definitions.units;
  if (!ssp_child(top, "System")) {
    ssp_faults_add(in->faults, SSP_FILE, top, "<%s> has no <System>", top->name);
    return COSTEP_OK;
  }
  return read_system(in, outer, element, ssp_child(top, "System"), &definitions);
}

static const ssp_node *find_system(const ssp_node *system, const char *id) {
  const char *own_id = ssp_attribute(system, "id");
  if (own_id && strcmp(own_id, id) == 0) {
    return system;
  }
  SSP_EACH(inner, ssp_child(system, "Elements"), "System") {
    const ssp_node *found = find_system(inner, id);
    if (found) {
      return found;
    }
  }
  return NULL;
}

// The component becomes the system that it names. If that cannot be read, its connectors stand in.
static costep_status read_referenced_system(ssp_reader *in, const ssp_level *level,
                                            ssp_element *element, const ssp_reference *file) {
  const ssp_node *node = element->node;
  const ssp_node *found = NULL;
  if (file) {
    TRY(ssp_open(in, node, *file, "SystemStructureDescription", &found));
    TRY(found ? read_document(in, level, element, found) : COSTEP_OK);
  } else {
    const char *id = ssp_attribute(node, "source") + 1;
    found = find_system(ssp_child(node->document->root, "System"), id);
    TRY(found ? read_system(in, level, element, found, level->definitions) : COSTEP_OK);
    if (!found) {
      ssp_faults_add(in->faults, SSP_SOURCE_MISSING, node,
                     "component '%s': no <System> has the id '%s'", element->name, id);
    }
  }
  if (!found) {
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

static bool has_type(const ssp_node *node, const char *beginning) {
  const char *type = ssp_attribute(node, "type");
  return type && strncasecmp(type, beginning, strlen(beginning)) == 0;
}

static bool is_system_file(const ssp_element *element) {
  const char *path = element->location.path;
  return (!element->is_replaced && has_type(element->node, "application/x-ssp-")) ||
         (path && (path_has_extension(path, ".ssd") || path_has_extension(path, ".ssp")));
}

// type = "text/x-modelica; path=" class
static costep_status name_class(ssp_reader *in, ssp_element *element) {
  const char *name = strstr(ssp_attribute(element->node, "type"), "path=");
  if (name) {
    name += strlen("path=") + (name[strlen("path=")] == '"');
    element->source = arena_copy(in->memory, name, strcspn(name, "\"; "));
    element->location = (ssp_location){element->source, element->source, NULL};
  }
  return !name || element->source ? COSTEP_OK : costep_fail_memory(in->err);
}

static costep_status find_source(ssp_reader *in, ssp_element *element) {
  const ssp_node *node = element->node;
  const char *written = ssp_attribute(node, "source");
  const char *replacement = ssp_find_replacement(in, element->name);
  ssp_reference file = {0};
  if (replacement) {
    element->is_replaced = true;
    element->source = replacement;
    TRY(ssp_locate_path(in, replacement, &file));
  } else if (written && *written) {
    element->source = written;
    TRY(*written == '#' ? COSTEP_OK
                        : ssp_locate(in, node, node->document->location, element->name, &file));
  } else if (has_type(node, "text/x-modelica")) {
    return name_class(in, element);
  }
  element->location = file.location;
  element->fragment = file.fragment;
  return COSTEP_OK;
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
    ssp_reference file = {element->location, element->fragment};
    element->source = NULL;
    return read_referenced_system(in, level, element, is_in_document ? NULL : &file);
  }
  TRY(ssp_read_connectors(in, element, element->node, level->definitions));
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

// Signal dictionaries. All references to one share its entries, which are connectors of its own.

static costep_status read_dictionaries(ssp_reader *in, ssp_level *level) {
  SSP_EACH(node, ssp_child(level->node, "SignalDictionaries"), "SignalDictionary") {
    const char *name = ssp_require(in->faults, node, "name");
    ssp_element *added = NULL;
    TRY(name ? new_element(in, level->element, name, node, &added) : COSTEP_OK);
    if (added && !(ARENA_APPEND(in->memory, level->dictionaries, level->dictionary_count, added) &&
                   name_index_put(&level->dictionary_index, in->memory, name,
                                  level->dictionary_count - 1))) {
      return costep_fail_memory(in->err);
    }
  }
  return COSTEP_OK;
}

static ssp_element *find_dictionary(const ssp_level *level, const char *name) {
  for (; level; level = level->outer) {
    size_t index = name_index_get(&level->dictionary_index, name);
    if (index != NAME_NOT_FOUND) {
      return level->dictionaries[index];
    }
  }
  return NULL;
}

static costep_status read_reference(ssp_reader *in, const ssp_level *level, ssp_element *element) {
  TRY(ssp_read_connectors(in, element, element->node, level->definitions));
  const char *name = ssp_require(in->faults, element->node, "dictionary");
  ssp_element *dictionary = name ? find_dictionary(level, name) : NULL;
  if (name && !dictionary) {
    ssp_faults_add(in->faults, SSP_DICTIONARY, element->node,
                   "'%s' refers to the signal dictionary '%s', which no system around it has",
                   element->name, name);
  }
  for (size_t i = 0; dictionary && i < element->connector_count; i++) {
    ssp_connector *own = element->connectors[i];
    own->entry = ssp_find_connector(dictionary, own->name);
    ssp_connector like = {
        .name = own->name, .node = own->node, .kind = SSP_INOUT, .type = own->type};
    TRY(own->entry ? COSTEP_OK : ssp_add_connector(in, dictionary, like, &own->entry));
  }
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
  TRY(new_element(in, level->element, name, node, added));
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
  TRY(is_component ? read_component(in, level, element) : read_reference(in, level, element));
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
  TRY(read_dictionaries(in, &level));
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
  TRY(new_element(in, NULL, "", system->top, &system->root));
  return read_document(in, NULL, system->root, system->top);
}
