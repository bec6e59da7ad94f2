// All the classes that one piece of logic can see. A file is read when a name first leads to it.
//
// The built-in classes come first: CDL's blocks, types, constants and connectors, as both
// Buildings.Controls.OBC.CDL.* and CDL.*, and the icons, units and constants of Modelica.*. Then
// come the classes that were added, the folders that were named, the folder in which the packages
// of each opened file start, and MODELICAPATH. A folder is a package even without a package.mo.
#ifndef COSTEP_CDL_LIBRARY_H
#define COSTEP_CDL_LIBRARY_H

#include "cdl/class.h"

// Reads the file at `path`, which should hold the class `full_name`, and gives each class in it to
// cdl_library_add. Problems go to the library's report. Both strings last as long as the library.
typedef void cdl_loader(void *context, cdl_library *library, const char *path,
                        const char *full_name);

typedef struct cdl_library_options {
  const char *const *folders;  // Each holds libraries, or is one.
  size_t folder_count;
  // Is called for Name.jsonld where there is no Name.mo, and for Package.Name.jsonld. May be NULL.
  cdl_loader *load_cxf;
  void *context;
} cdl_library_options;

struct cdl_library {
  arena memory;  // Holds every class and expression.
  cdl_report report;
  cdl_loader *load_cxf;
  void *context;
  struct cdl_shelves *shelves;
};

costep_status cdl_library_new(const cdl_library_options *options, cdl_library **library,
                              costep_error *err);
void cdl_library_free(cdl_library *library);

// Zeroed memory of the library. If there is none, the report knows.
void *cdl_alloc(cdl_library *library, size_t count, size_t size);
#define CDL_NEW(library, type, count) ((type *)cdl_alloc(library, count, sizeof(type)))

// ARENA_PUSH and ARENA_APPEND for that memory.
#define CDL_PUSH(library, items, count)                                                            \
  (cdl_make_room(library, &(items), count, sizeof *(items)) ? &(items)[(count)++] : NULL)
#define CDL_APPEND(library, items, count, ...)                                                     \
  ((void)(cdl_make_room(library, &(items), count, sizeof *(items)) &&                              \
          ((items)[(count)++] = (__VA_ARGS__), true)))
bool cdl_make_room(cdl_library *library, void *items_address, size_t count, size_t size);

// A copy with a zero byte after it, and three strings as one. Empty if memory has run out.
const char *cdl_keep(cdl_library *library, const void *text, size_t length);
const char *cdl_join(cdl_library *library, const char *a, const char *b, const char *c);

// Reads a .mo file, and yields the class in it, or NULL after reporting why there is none.
const cdl_class *cdl_library_open_file(cdl_library *library, const char *path);

// The same for text in memory, which is copied. `name` stands for the file in messages.
const cdl_class *cdl_library_open_text(cdl_library *library, const char *name, const char *text);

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
