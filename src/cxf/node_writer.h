// The text of a JSON-LD graph, node by node and property by property.
#ifndef COSTEP_CXF_NODE_WRITER_H
#define COSTEP_CXF_NODE_WRITER_H

#include "cxf/translation.h"
#include "cxf/tree.h"
#include "cxf/vocabulary.h"

typedef struct cxf_writer {
  const cxf_translation *translation;
  cdl_library *library;
  bool is_chapter;  // And not the dialect of modelica-json.
  output *file;
  buffer *out;  // What is pending for the file.
  costep_status status;
  costep_error *err;
  buffer text;      // Scratch.
  const char *key;  // Of the property that is open, or NULL.
  size_t value_start, value_count;
  size_t node_count;
} cxf_writer;

// write_node.c

// Hands on what is pending, and yields whether it is worth writing more.
bool cxf_writer_goes_on(cxf_writer *writer);

// `id` is in the spelling of the chapter: "Package.Class" or "Package.Class#instance.child".
void cxf_open_node(cxf_writer *writer, const char *id);
void cxf_close_node(cxf_writer *writer);

// Values that follow each other under one term make a list. A NULL text or value adds nothing.
void cxf_put_json(cxf_writer *writer, cxf_term term, const char *json);
void cxf_put_text(cxf_writer *writer, cxf_term term, const char *text);
void cxf_put_count(cxf_writer *writer, cxf_term term, size_t count);
void cxf_put_link(cxf_writer *writer, cxf_term term, const char *id);
void cxf_put_standard(cxf_writer *writer, cxf_term term, const char *name);
void cxf_put_class(cxf_writer *writer, cxf_term term, const cdl_class *definition);
void cxf_put_value(cxf_writer *writer, cxf_term term, const cdl_expression *value, cdl_type type);

// The value, the attributes and the prefixes `each` and `final` of a parameter or a connector.
void cxf_put_modifier(cxf_writer *writer, const cdl_modifier *modifier, cdl_type type);

void cxf_put_notes(cxf_writer *writer, const cdl_note *notes, cdl_type type);

// What CXF has no word for in a connection to the node `id`.
void cxf_put_connection(cxf_writer *writer, const char *id, const cdl_connection *connection);

#endif
