// One of SSP's XML files as a tree. Whatever is made from a node keeps it, for its file and line.
#ifndef COSTEP_SSP_DOCUMENT_H
#define COSTEP_SSP_DOCUMENT_H

#include "base/names.h"
#include "ssp/budget.h"

typedef struct ssp_location {
  const char *path;             // On this machine.
  const char *shown;            // For messages: "car.ssp: resources/brake.ssv".
  struct ssp_package *package;  // The archive that it came out of, or NULL.
} ssp_location;

typedef struct ssp_node {
  const char *name;  // Without its prefix.
  const char **attributes;
  size_t line;
  size_t effort;  // Of reading it and all that is inside it: see budget.h.
  const struct ssp_document *document;
  const struct ssp_node *first_child;
  const struct ssp_node *next;
} ssp_node;

typedef struct ssp_document {
  ssp_location location;
  const ssp_node *root;
  const ssp_node *undeclared;  // The first element whose prefix has no namespace, or NULL.
  const char *undeclared_prefix;
  const ssp_node **systems;  // Those that have an id.
  size_t system_count;
  name_index system_index;
} ssp_document;

costep_status ssp_document_read(arena *memory, ssp_location location, const ssp_document **result,
                                costep_error *err);

// NULL if no <System> has the id.
const ssp_node *ssp_system_with_id(const ssp_document *document, const char *id);

bool ssp_node_is(const ssp_node *node, const char *name);

// Each of these takes NULL for a node, and gives NULL if there is nothing.
const char *ssp_attribute(const ssp_node *node, const char *name);
const ssp_node *ssp_child(const ssp_node *node, const char *name);
const ssp_node *ssp_next_of_kind(const ssp_node *node);
const ssp_node *ssp_annotation(const ssp_node *node, const char *type);

#define SSP_EACH(child, parent, name)                                                              \
  for (const ssp_node *(child) = ssp_child(parent, name); (child);                                 \
       (child) = ssp_next_of_kind(child))

// For a message: "%s:%zu".
#define SSP_PLACE(node) (node)->document->location.shown, (node)->line

#endif
