// What the files that read a description share. A fault in the description is noted, and reading
// goes on without that part: a result may be NULL although the status is COSTEP_OK.
#ifndef COSTEP_SSP_READER_H
#define COSTEP_SSP_READER_H

#include "ssp/attributes.h"
#include "ssp/ssp.h"

typedef struct ssp_reader {
  ssp_system *system;
  arena *memory;
  ssp_faults *faults;
  ssp_options options;
  costep_error *err;
  bool *is_replacement_used;
  const ssp_document **documents;  // Each file is read once.
  size_t document_count;
  name_index document_index;
  name_index inner_archives;  // The files in packages that the budget has been asked about.
  name_index element_feeds;   // See ssp_feed_of_element.
} ssp_reader;

static inline costep_status ssp_reader_spend(ssp_reader *in, uint64_t effort) {
  return ssp_spend(&in->system->budget, effort, in->err);
}

// The units and enumerations of an SSD or a parameter set.
typedef struct ssp_definitions {
  ssp_units units;
  value_shape *enumerations;
  size_t enumeration_count;
  name_index enumeration_index;
} ssp_definitions;

// A system whose content is being read.
typedef struct ssp_level {
  const struct ssp_level *outer;
  size_t depth;
  const ssp_node *node;
  const ssp_definitions *definitions;
  ssp_element *element;
  ssp_element **children;
  size_t child_count;
  name_index child_index;  // By their own names.
  ssp_element **dictionaries;
  size_t dictionary_count;
  name_index dictionary_index;
} ssp_level;

// source.c

typedef struct ssp_package {
  ssp_location archive;
  const char *folder;
  bool is_temporary;
  bool is_whole;
  bool is_checked;
} ssp_package;

typedef struct ssp_reference {
  ssp_location location;  // Its path is NULL if there is no such file.
  const char *fragment;
} ssp_reference;

// Finds the file that the node's `source` names, starting from the file `base`. `component` is the
// name of the component that the file is, or NULL.
costep_status ssp_locate(ssp_reader *in, const ssp_node *node, ssp_location base,
                         const char *component, ssp_reference *found);

// The same for a path that the user wrote.
costep_status ssp_locate_path(ssp_reader *in, const char *path, ssp_reference *found);

// The location of a member, which need not exist, of an archive or a folder. Its path is NULL if
// the archive is damaged. `node` is what refers to the archive, or NULL.
costep_status ssp_enter(ssp_reader *in, const ssp_node *node, ssp_location archive,
                        const char *member, ssp_location *inside);

// A folder, or a file that starts like a zip archive.
costep_status ssp_is_package(const char *path, bool *answer, costep_error *err);

// replace.c

// NULL if the component keeps its source.
const char *ssp_find_replacement(ssp_reader *in, const char *name);
costep_status ssp_check_replacements(const ssp_reader *in);

// files.c

// The root element of the file, or of the SSD in a package. `wanted` is its name, or NULL for any
// of the three. `node` is what refers to the file, or NULL.
costep_status ssp_open(ssp_reader *in, const ssp_node *node, ssp_reference file, const char *wanted,
                       const ssp_node **top);

// What a binding, its mapping or a signal dictionary holds, in a file or inline. It must be of the
// MIME type `type`, and its root be called `top_name`.
costep_status ssp_find_content(ssp_reader *in, const ssp_element *owner, const ssp_node *node,
                               const char *type, const char *top_name, const ssp_node **content);

// dictionaries.c

costep_status ssp_read_dictionaries(ssp_reader *in, ssp_level *level);
costep_status ssp_read_dictionary_reference(ssp_reader *in, const ssp_level *level,
                                            ssp_element *element);

// Moves each end that belongs to a reference on to the dictionary's entry.
costep_status ssp_lead_to_entries(ssp_reader *in, ssp_connection *written);

// elements.c

costep_status ssp_add_element(ssp_reader *in, ssp_element *parent, const char *own_name,
                              const ssp_node *node, ssp_element **added);
costep_status ssp_read_root(ssp_reader *in);

// types.c

costep_status ssp_read_definitions(ssp_reader *in, const ssp_node *owner,
                                   ssp_definitions *definitions);

// Of a connector or a parameter. Gives the child that names the type, or NULL.
const ssp_node *ssp_read_type(ssp_reader *in, const ssp_node *owner,
                              const ssp_definitions *definitions, ssp_type *type);

// Of a connection or a mapping entry.
costep_status ssp_read_transformation(ssp_reader *in, const ssp_node *owner,
                                      ssp_transformation *result);

// connections.c

// Notes a fault if the element has one of this name.
bool ssp_is_new_connector(ssp_reader *in, const ssp_element *element, const ssp_node *node,
                          const char *name);

// Adds a copy of `like`, of which only the name, the node, the kind and the type need be set.
costep_status ssp_add_connector(ssp_reader *in, ssp_element *element, ssp_connector like,
                                ssp_connector **added);
costep_status ssp_read_connectors(ssp_reader *in, ssp_element *element, const ssp_node *owner,
                                  const ssp_definitions *definitions);
costep_status ssp_read_connections(ssp_reader *in, const ssp_level *level);

// The connection that feeds just this element of an array, or NULL.
const ssp_connection *ssp_feed_of_element(const ssp_reader *in, const ssp_connector *array,
                                          size_t index);

// parameters.c

// Each appends to the system's `bound`.
costep_status ssp_read_parameter_set(ssp_reader *in, const ssp_node *set, const char *prefix);
costep_status ssp_read_mapping(ssp_reader *in, const ssp_node *mapping);

// Applies the bindings in `owner` to the element and all that is inside it.
costep_status ssp_read_bindings(ssp_reader *in, ssp_element *element, const ssp_node *owner);

// Gives a connector a value from a list of numbers, or a single text. Bindings overrule it.
costep_status ssp_give_default(ssp_reader *in, ssp_connector *connector, const ssp_node *node,
                               const char *text);

// annotations.c

void ssp_read_experiment(ssp_reader *in);
void ssp_read_component_step(ssp_reader *in, ssp_element *component);
costep_status ssp_read_port_annotation(ssp_reader *in, ssp_connector *connector);
bool ssp_is_constant_block(const ssp_node *component);
costep_status ssp_read_constant_block(ssp_reader *in, ssp_element *block);

// The members of a vector, or the connector itself, that one end of a connection means. `side` is
// "Start" or "End". The count is 0 after a fault.
ssp_connector **ssp_members_meant(ssp_reader *in, const ssp_node *connection, const char *side,
                                  ssp_connector **connector, size_t *count);

// wires.c and triples.c

costep_status ssp_find_wires(ssp_reader *in);
costep_status ssp_fold_triples(ssp_reader *in);

#endif
