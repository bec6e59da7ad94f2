// How the files of the library work together: what is known, and where on disk to look for more.
#ifndef COSTEP_CDL_SHELVES_H
#define COSTEP_CDL_SHELVES_H

#include "cdl/lookup.h"

#define CDL_PREFIX "Buildings.Controls.OBC.CDL"

// A folder that holds the members of a package. Those of the package "" are the top-level classes.
typedef struct mount {
  const char *package;
  const char *folder;
  bool is_guess;  // A file in the folder says that it is in the package, but nothing else does.
} mount;

typedef struct shelf_entry {
  const char *name;
  cdl_class *definition;  // NULL if it was looked for in vain.
  size_t mounts_tried;    // A later mount is a reason to look again.
  bool is_old_name;
  bool was_asked_for;  // Of built_in_supply.
} shelf_entry;

struct cdl_contents {
  cdl_class *owner;
  name_index index;
  shelf_entry *entries;
  size_t count;
  size_t classes_filed;  // How many of the owner's `classes` have entries.
  bool is_stand_in;      // The owner is a package that is only known from the names of its members.
  size_t mounts_tried;   // For the file of a stand-in.
  const cdl_class **bases;
  size_t bases_found;
  bool is_busy;  // Its bases are being searched, so meeting it again is a circle.
};

struct cdl_shelves {
  cdl_class root;
  cdl_class *cdl;
  mount *mounts;
  size_t mount_count;
  size_t last_resorts;  // This many at the end come from MODELICAPATH.
  unsigned depth;       // Of searches and loads within each other.
};

// With entries for the classes in its text. NULL if memory has run out.
struct cdl_contents *shelf_contents(cdl_library *library, const cdl_class *owner);

// Makes the entry if there is none. It lasts until the next is made.
shelf_entry *shelf_entry_for(cdl_library *library, const cdl_class *owner, const char *name);

// The class at a full name, among those that are filed already. The first may leave it unread.
cdl_class *shelf_filed(cdl_library *library, const char *full_name);
cdl_class *shelf_known(cdl_library *library, const char *full_name);

const char *shelf_full_name(cdl_library *library, const cdl_class *owner, const char *name);

// files.c

void files_mount_named(cdl_library *library, const char *folder);
void files_mount_modelica_path(cdl_library *library);

// Files the class from the first mount that has it.
void files_load(cdl_library *library, const char *full_name);

// The same from a file such as Package.Name.jsonld.
void files_load_flat(cdl_library *library, const char *full_name);

// Offers the names of a package's members on disk. Yields whether it has a folder at all.
bool files_suggest(cdl_library *library, const char *package, suggestion *guess);

// built_in.c

void built_in_add(cdl_library *library);

// Parses the class if it is built in and still unread, and yields it. It may be NULL.
cdl_class *built_in_read(cdl_library *library, cdl_class *definition);

// Files what is made only when it is asked for: any icon, any type of Modelica's SI units, and the
// composite that does what a retired block did.
void built_in_supply(cdl_library *library, const cdl_class *package, const char *name);

// What has become of a member of one of CDL's packages, or NULL if there never was one.
const char *built_in_successor(const cdl_class *package, const char *name);

// The block or connector that the chapter's examples mean by `Reals.Add`, `OBC.CDL.Reals.Add` or
// `RealInput`, or NULL.
const cdl_class *built_in_abbreviated(cdl_library *library, const char *name);

// The name of today for a parameter or connector of an elementary block, or NULL.
const char *built_in_member_successor(const cdl_class *block, const char *name);

// lookup.c

// The class that a base names, or NULL.
const cdl_class *lookup_base(cdl_library *library, const cdl_class *derived, size_t index);

// Reports what is wrong with the name of a base.
void lookup_require_base(cdl_library *library, const cdl_class *derived, size_t index);

#endif
