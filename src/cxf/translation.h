// Logic as a set of classes that needs nothing but what is built in, and writing that set out.
//
// Its classes have no imports, bases or redeclarations, and name every class in full. Each has a
// layout. Where instances of one class come to differ, there is a class for each: A, A_2, A_3.
#ifndef COSTEP_CXF_TRANSLATION_H
#define COSTEP_CXF_TRANSLATION_H

#include "base/output.h"
#include "cdl/netlist.h"

// Start with the first three members set. It lives in the library's memory.
typedef struct cxf_translation {
  cdl_library *library;
  bool flattens;  // The arrays of elementary and extension blocks stay whole until written.
  bool evaluates;

  cdl_class **classes;  // Each after the blocks and enumerations that it uses.
  size_t class_count;
  const cdl_class **roots;
  size_t root_count;

  name_index names;  // These three lead to `classes`.
  name_index contents;
  name_index sources;
} cxf_translation;

// Adds the netlist's top as a root, or reports why it cannot be translated. The netlist was made
// with `options`, and must last as long as the translation.
void cxf_translate(cxf_translation *translation, cdl_netlist *netlist, const cdl_options *options);

// The same for an enumeration, or for the constants of a package.
void cxf_translate_holder(cxf_translation *translation, const cdl_class *holder);

// The instances that are marked `export` or `isControls`, as paths such as "plant.controller".
// There are none if the class can be translated whole. Looking may spoil the library for other
// uses.
void cxf_find_exports(cdl_library *library, const cdl_class *model, const char ***paths,
                      size_t *count);

typedef enum cxf_dialect { CXF_CHAPTER, CXF_MODELICA_JSON } cxf_dialect;

// One JSON-LD document, with the roots first. With `only`, it holds just that class. This
// fails only if the file does. Like the next two, it leaves the rest to the library's report.
costep_status cxf_write_document(const cxf_translation *translation, cxf_dialect dialect,
                                 const cdl_class *only, output *file, costep_error *err);

// One CDL file, in which the other classes are nested in the root. The translation is used up.
void cxf_write_cdl(cxf_translation *translation, buffer *out);

// A Graphviz diagram of each root's blocks and connections.
void cxf_write_diagram(const cxf_translation *translation, buffer *out);

// The field that a part of a connection's end names, or NULL.
const cdl_field *cxf_field_at(cdl_library *library, const cdl_layout *layout,
                              const cdl_expression *end, size_t part);

// Which end of a connection gives the value: 0 or 1.
size_t cxf_source_end(cdl_library *library, const cdl_layout *layout,
                      const cdl_connection *connection);

#endif
