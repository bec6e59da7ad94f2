// What the files that turn a CXF document into classes share.
#ifndef COSTEP_CXF_READER_H
#define COSTEP_CXF_READER_H

#include "cxf/parts.h"
#include "cxf/tree.h"

typedef struct cxf_reader {
  cdl_library *library;
  cxf_graph graph;
  cxf_part *parts;
  cxf_part **classes;  // Those of the document, and then the blocks that it defines in place.
  size_t class_count;
  buffer text;
} cxf_reader;

// A node whose values are being read, and the class in whose text they would stand.
typedef struct cxf_site {
  cxf_reader *reader;
  const cxf_node *node;
  const cdl_class *scope;
  cdl_place place;
} cxf_site;

static inline cxf_site cxf_site_of(cxf_reader *reader, const cxf_node *node,
                                   const cdl_class *scope) {
  return (cxf_site){reader, node, scope, cxf_place_of(&reader->graph, node)};
}

// Gives each class in a file to the library, and yields the main one, or NULL after a report.
// A file that was found by the name of a class, `wanted`, has no main class. The text, from
// cdl_load_text, is freed as soon as it is parsed.
const cdl_class *cxf_read_document(cdl_library *library, const char *path, buffer *text,
                                   const char *wanted);

// read_member.c: the first pass over a class.

// Adds the blocks that are defined in place to the reader's classes.
void cxf_declare_members(cxf_reader *reader, cxf_part *owner);

// The data type that the node states, such as "Real", or NULL.
const char *cxf_stated_type(const cxf_node *node);

// read_modifier.c: the second pass, for which every class must have had the first.

void cxf_modify_members(cxf_reader *reader, cxf_part *owner);

// read_connection.c: the third.

void cxf_read_connections(cxf_reader *reader);

// read_path.c

// One name of a path such as "con[2].u[n+1]".
typedef struct cxf_step {
  const char *name;
  const char *subscripts;            // "[2]" or NULL.
  const cdl_component *declaration;  // Looked up only inside an instance, and only if asked for.
} cxf_step;

enum { CXF_LONGEST_PATH = 2 * CXF_DEEPEST_MEMBER };

typedef struct cxf_path {
  cxf_step steps[CXF_LONGEST_PATH];
  size_t count;
} cxf_path;

// The way from a class to a part inside it. The arrays of elementary and extension blocks are
// arrays again: "u_2" and "u2" become "u" and "[2]".
void cxf_find_path(cxf_reader *reader, const cxf_part *from, const cxf_part *to,
                   bool wants_declarations, cxf_path *path);

// read_value.c

// The value of a property, or NULL. With `is_string`, text that is no expression stands for itself.
const cdl_expression *cxf_read_value(const cxf_site *site, cxf_term term, bool is_string);

// Fills a modifier with the node's value and attributes.
void cxf_read_modifier(const cxf_site *site, bool is_string, cdl_modifier *modifier);

// A CDL_PART with the subscripts in text such as "[1:n]". NULL after a report.
const cdl_expression *cxf_read_subscripts(const cxf_site *site, const char *text);

void cxf_read_dimensions(const cxf_site *site, cdl_component *component);
void cxf_read_notes(const cxf_site *site, cdl_note **notes);

// The modifiers in text such as "(k=2)". NULL after a report.
const cdl_modifier *cxf_read_modification(const cxf_site *site, const char *text);

#endif
