// One of SSP's XML files as a tree. Whatever is made from a node keeps it, for its file and line.
#ifndef COSTEP_SSP_DOCUMENT_H
#define COSTEP_SSP_DOCUMENT_H

#include "base/names.h"

typedef struct ssp_location {
  const char *path;                   // On this machine.
  const char *shown;                  // For messages: "car.ssp: resources/brake.ssv".
  const struct ssp_package *package;  // The archive that it came out of, or NULL.
} ssp_location;

typedef struct ssp_node {
  const char *name;  // Without its prefix.
  const char **attributes;
  size_t line;
  const struct ssp_document *document;
  const struct ssp_node *first_child;
  const struct ssp_node *next;
} ssp_node;

typedef struct ssp_document {
  ssp_location location;
  const ssp_node *root;
  const ssp_node *undeclared;  // The first element whose prefix has no namespace, or NULL.
  const char *undeclared_prefix;
} ssp_document;

// A description may take this much memory, with all the files that it names.
#define SSP_MOST_MEMORY ((size_t)512 << 20)

costep_status ssp_check_memory(const arena *memory, costep_error *err);

costep_status ssp_document_read(arena *memory, ssp_location location, const ssp_document **result,
                                costep_error *err);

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
