// Opening logic, however it is spelled.
#ifndef COSTEP_CXF_SOURCE_H
#define COSTEP_CXF_SOURCE_H

#include "cdl/library.h"

// `source` is a CXF document, a .mo file, the folder of a package, or the full name of a class.
// Other classes are looked for in `folders`, beside the file and in MODELICAPATH, as CDL or CXF.
//
// It fails if the source cannot be read at all. What is wrong with its content goes to the
// library's report, and `*root` is then NULL if no class is left. In every case the caller frees
// `*library`, which may be NULL.
costep_status cxf_open_source(const char *source, costep_strings folders, cdl_library **library,
                              const cdl_class **root, costep_error *err);

// Opens it afresh, after a search for exports has filled the report with what is not ours to judge.
// The old library is freed, so each of the `paths` is replaced by a copy in the new one.
costep_status cxf_reopen_source(const char *source, costep_strings folders, cdl_library **library,
                                const cdl_class **root, const char ***paths, size_t count,
                                costep_error *err);

// What `run` and `export` take from a source: its class or, of a plant model that is not all CDL,
// the one instance that is marked for export.
typedef struct cxf_choice {
  const cdl_class *root;   // NULL if no class is left.
  const char *component;   // For cdl_options. NULL if the root is taken whole.
  const cdl_class *block;  // The class of what is taken, in which the names of settings start.
} cxf_choice;

// Opens the source as above. It also fails if there are several marked instances to choose from.
costep_status cxf_open_block(const char *source, costep_strings folders, cdl_library **library,
                             cxf_choice *choice, costep_error *err);

#endif
