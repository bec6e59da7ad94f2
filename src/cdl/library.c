// Filing classes under their names.
#include <stdlib.h>

#include "cdl/shelves.h"

enum { MOST_NAME_PARTS = 100 };

const char *shelf_full_name(cdl_library *library, const cdl_class *owner, const char *name) {
  return cdl_join(library, owner->full_name, *owner->full_name ? "." : "", name);
}

static shelf_entry *entry_in(cdl_library *library, struct cdl_contents *contents,
                             const char *name) {
  size_t index = name_index_get(&contents->index, name);
  if (index != NAME_NOT_FOUND) {
    return &contents->entries[index];
  }
  shelf_entry *entry = CDL_PUSH(library, contents->entries, contents->count);
  if (entry) {
    entry->name = cdl_keep(library, name, strlen(name));
    cdl_index(library, &contents->index, entry->name, contents->count - 1);
  }
  return entry;
}

static bool is_stand_in(const cdl_class *definition) {
  return definition->contents && definition->contents->is_stand_in;
}

// The class takes the place of a stand-in, with the members that were filed in it.
static void inherit_contents(cdl_class *definition, cdl_class *stand_in) {
  struct cdl_contents *contents = definition->contents = stand_in->contents;
  contents->owner = definition;
  contents->is_stand_in = false;
  for (size_t i = 0; i < contents->count; i++) {
    cdl_class *member = contents->entries[i].definition;
    if (member && member->parent == stand_in) {
      member->parent = definition;
    }
  }
}

static bool file_in(cdl_library *library, struct cdl_contents *contents, const char *name,
                    cdl_class *definition) {
  shelf_entry *entry = entry_in(library, contents, name);
  if (!entry) {
    return false;
  }
  definition->name = entry->name;
  definition->parent = contents->owner;
  definition->full_name = shelf_full_name(library, contents->owner, name);
  if (entry->definition && !is_stand_in(entry->definition)) {
    return false;
  }
  if (entry->definition) {
    inherit_contents(definition, entry->definition);
  }
  entry->definition = definition;
  return definition->class_count == 0 || shelf_contents(library, definition);
}

struct cdl_contents *shelf_contents(cdl_library *library, const cdl_class *owner) {
  cdl_class *changeable = built_in_read(library, (cdl_class *)owner);
  if (!owner->contents) {
    changeable->contents = CDL_NEW(library, struct cdl_contents, 1);
    if (!owner->contents) {
      return NULL;
    }
    owner->contents->owner = changeable;
  }
  struct cdl_contents *contents = owner->contents;
  while (contents->classes_filed < contents->owner->class_count) {
    cdl_class *nested = contents->owner->classes[contents->classes_filed++];
    if (!nested->parent && !file_in(library, contents, nested->name, nested)) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.name.duplicate", nested->place,
                     "'%s' is declared twice", nested->name);
    }
  }
  return contents;
}

shelf_entry *shelf_entry_for(cdl_library *library, const cdl_class *owner, const char *name) {
  struct cdl_contents *contents = shelf_contents(library, owner);
  return contents ? entry_in(library, contents, name) : NULL;
}

cdl_class *shelf_filed(cdl_library *library, const char *full_name) {
  cdl_class *found = &library->shelves->root;
  while (found && *full_name) {
    size_t length = cdl_first_name_length(full_name);
    const struct cdl_contents *contents = shelf_contents(library, found);
    size_t index =
        contents ? name_index_get_sized(&contents->index, full_name, length) : NAME_NOT_FOUND;
    found = index == NAME_NOT_FOUND ? NULL : contents->entries[index].definition;
    full_name += length + (full_name[length] == '.');
  }
  return found;
}

cdl_class *shelf_known(cdl_library *library, const char *full_name) {
  return built_in_read(library, shelf_filed(library, full_name));
}

// The contents of the member with that name, which becomes a stand-in if it is not known.
static struct cdl_contents *package_in(cdl_library *library, struct cdl_contents *contents,
                                       const char *name) {
  const shelf_entry *entry = entry_in(library, contents, name);
  if (entry && entry->definition) {
    return shelf_contents(library, entry->definition);
  }
  cdl_class *stand_in = cdl_class_new(library, CDL_PACKAGE, (cdl_place){0});
  if (!stand_in || !file_in(library, contents, name, stand_in) ||
      !shelf_contents(library, stand_in)) {
    return NULL;
  }
  stand_in->contents->is_stand_in = true;
  return stand_in->contents;
}

bool cdl_library_add(cdl_library *library, const char *full_name, cdl_class *definition) {
  struct cdl_contents *contents = shelf_contents(library, &library->shelves->root);
  size_t length = 0;
  for (int parts = 1; contents && full_name[length = cdl_first_name_length(full_name)]; parts++) {
    if (parts == MOST_NAME_PARTS) {
      cdl_report_add(&library->report, CDL_BROKEN, "cdl.limit", definition->place,
                     "packages are nested more than %d levels deep", MOST_NAME_PARTS);
      return false;
    }
    contents = package_in(library, contents, cdl_keep(library, full_name, length));
    full_name += length + 1;
  }
  return contents && file_in(library, contents, full_name, definition);
}

costep_status cdl_library_new(const cdl_library_options *options, cdl_library **library,
                              costep_error *err) {
  cdl_library *made = calloc(1, sizeof *made);
  *library = NULL;
  if (made) {
    made->shelves = CDL_NEW(made, struct cdl_shelves, 1);
  }
  if (made && made->shelves) {
    made->shelves->root = (cdl_class){.name = "", .full_name = "", .kind = CDL_PACKAGE};
    made->load_cxf = options ? options->load_cxf : NULL;
    built_in_add(made);
    files_mount_modelica_path(made);
    for (size_t i = 0; options && i < options->folder_count; i++) {
      files_mount_named(made, options->folders[i]);
    }
  }
  costep_status status =
      made ? cdl_report_conclude(&made->report, CDL_BROKEN, NULL, err) : costep_fail_memory(err);
  if (status != COSTEP_OK) {
    cdl_library_free(made);
    return status;
  }
  *library = made;
  return COSTEP_OK;
}

void cdl_library_free(cdl_library *library) {
  if (library) {
    cdl_report_free(&library->report);
    arena_free(&library->memory);
    free(library);
  }
}
