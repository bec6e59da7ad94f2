// All the classes that one piece of logic can see. A file is read when a name first leads to it.
//
// The built-in classes come first: CDL's blocks, types, constants and connectors, as both
// Buildings.Controls.OBC.CDL.* and CDL.*, and the icons, units and constants of Modelica.*. Then
// come the classes that were added, the folders that were named, the folder in which the packages
// of each opened file start, and MODELICAPATH. A folder is a package even without a package.mo.
#ifndef COSTEP_CDL_LIBRARY_H
#define COSTEP_CDL_LIBRARY_H

#include "cdl/budget.h"
#include "cdl/class.h"

// Reads the file at `path`, which should hold the class `full_name`, and gives each class in it to
// cdl_library_add. Problems go to the library's report. Both strings last as long as the library.
typedef void cdl_loader(cdl_library *library, const char *path, const char *full_name);

typedef struct cdl_library_options {
  const char *const *folders;  // Each holds libraries, or is one.
  size_t folder_count;
  // Is called for Name.jsonld where there is no Name.mo, and for Package.Name.jsonld. May be NULL.
  cdl_loader *load_cxf;
} cdl_library_options;

struct cdl_library {
  arena memory;  // Holds every class and expression.
  cdl_report report;
  size_t bytes_held;  // See budget.h.
  cdl_loader *load_cxf;
  struct cdl_shelves *shelves;
};

costep_status cdl_library_new(const cdl_library_options *options, cdl_library **library,
                              costep_error *err);
void cdl_library_free(cdl_library *library);

enum { CDL_LARGEST_FILE = 128 << 20 };

// Appends the text of a file of CDL or CXF, as UTF-8 with a zero byte after its end.
costep_status cdl_load_text(const char *path, buffer *text, costep_error *err);

// Copies and reads the text of a .mo file, and makes the classes beside that visible. Yields the
// class in it, or NULL after reporting why there is none.
const cdl_class *cdl_library_open_file(cdl_library *library, const char *path, costep_bytes text);

// The same for text that is in no folder. `name` stands for the file in messages.
const cdl_class *cdl_library_open_text(cdl_library *library, const char *name, costep_bytes text);

// The class with a full name that a user typed, or NULL after reporting why there is none.
const cdl_class *cdl_library_open_class(cdl_library *library, const char *full_name);

// Makes classes beside the file visible, given that it holds the class `full_name`.
void cdl_library_look_beside(cdl_library *library, const char *path, const char *full_name);

// Files a class under its full name, making the packages on the way, and sets its `name`,
// `full_name` and `parent`. It may be filled afterwards. Yields false if the name is taken.
bool cdl_library_add(cdl_library *library, const char *full_name, cdl_class *definition);

// Looks a dotted name up as Modelica does from inside `scope`, or from the top if that is NULL.
// Yields NULL if there is no such class, and does not report that. An old name of an elementary
// block that still behaves the same leads to a class whose `elementary` is the name of today.
const cdl_class *cdl_library_find(cdl_library *library, const cdl_class *scope, const char *name);

// The same, but a failure is reported at `place`, with a near name or a block's successor.
const cdl_class *cdl_library_require(cdl_library *library, const cdl_class *scope, const char *name,
                                     cdl_place place);

// The elementary block with a name such as "Reals.Add", or NULL.
const cdl_class *cdl_library_elementary(cdl_library *library, const char *name);

#endif
