// Reading an XML file as a stream of elements. The only place that knows expat.
#ifndef COSTEP_FMI_XML_H
#define COSTEP_FMI_XML_H

#include "base/bytes.h"
#include "base/error.h"

// It lasts for the call that it is handed to. Names have no namespace prefix: real files leave
// prefixes undeclared.
typedef struct xml_element {
  const char *name;
  const char *written_name;  // With its prefix.
  const char *parent;        // "" for the root.
  size_t depth;              // 0 for the root.
  size_t line;
  const char **attributes;
} xml_element;

// NULL if it is absent.
const char *xml_attribute(const xml_element *element, const char *name);

// Without the white space around it. Empty for NULL.
costep_bytes xml_trimmed(const char *text);

// Steps over the next item of a list that white space separates. Empty after the last.
costep_bytes xml_next_item(const char **list);

typedef costep_status xml_visitor(void *context, const xml_element *element, costep_error *err);

// Calls `visit` at the start of each element. Every error, the visitor's too, gets the place as
// "shown_name:line". Entities and default attributes are refused, and nothing outside the file is
// ever read.
costep_status xml_read(const char *path, const char *shown_name, xml_visitor *visit, void *context,
                       costep_error *err);

// How a file was saved. XML and FMI are stricter about it than the reader is.
typedef struct xml_form {
  bool is_utf8;
  bool has_space_before_declaration;
  char declared_encoding[40];  // Empty if it declares none.
} xml_form;

// The same, and it tells the form.
costep_status xml_read_with_form(const char *path, const char *shown_name, xml_visitor *visit,
                                 void *context, xml_form *form, costep_error *err);

#endif
