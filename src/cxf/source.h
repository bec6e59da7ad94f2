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
costep_status cxf_open_source(const char *source, const char *const *folders, size_t folder_count,
                              cdl_library **library, const cdl_class **root, costep_error *err);

#endif
