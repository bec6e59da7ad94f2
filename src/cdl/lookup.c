// What a name means. Modelica 3.6, section 5.3.
#include <stdio.h>

#include "cdl/layout.h"
#include "cdl/shelves.h"

enum { DEEPEST_SEARCH = 100, STEPS_OF_SEARCH = 10 };

// How a dotted name is looked up, and how far that came.
typedef struct search {
  cdl_library *library;
  bool takes_components;
  const cdl_class *without_bases;  // The name of a base is not looked for in the bases.
  const cdl_class *last_found;
  const char *rest;
  bool used_old_name, used_abbreviation;
  const char *successor;  // What to use for the retired block that the name led to.
} search;

static const cdl_class *find_dotted(search *how, const cdl_class *scope, const char *name);

static bool is_in_package_on_disk(const cdl_class *owner, const char *name) {
  return owner->kind == CDL_PACKAGE && !(owner->is_built_in && built_in_successor(owner, name));
}

// The class that has taken the place of a stand-in, or else the class itself.
static const cdl_class *successor_of(const cdl_class *package) {
  return package->contents && package->contents->owner ? package->contents->owner : package;
}

// A stand-in gives way to its package.mo once something is looked for in it.
static const cdl_class *with_its_file(cdl_library *library, const cdl_class *package) {
  struct cdl_contents *contents = package->contents;
  if (contents && contents->is_stand_in && contents->mounts_tried < library->shelves->mount_count) {
    contents->mounts_tried = library->shelves->mount_count;
    files_load(library, package->full_name);
  }
  return successor_of(package);
}

static const cdl_class *own_class(search *how, const cdl_class *owner, const char *name) {
  cdl_library *library = how->library;
  shelf_entry *entry = shelf_entry_for(library, owner, name);
  if (entry && !entry->definition) {
    owner = with_its_file(library, owner);
    entry = shelf_entry_for(library, owner, name);
  }
  if (entry && !entry->definition && !entry->was_asked_for) {
    entry->was_asked_for = true;
    built_in_supply(library, owner, name);
    entry = shelf_entry_for(library, owner, name);
  }
  if (entry && !entry->definition && entry->mounts_tried < library->shelves->mount_count &&
      is_in_package_on_disk(owner, name)) {
    entry->mounts_tried = library->shelves->mount_count;
    files_load(library, shelf_full_name(library, owner, name));
    entry = shelf_entry_for(library, owner, name);
  }
  if (entry && entry->is_old_name) {
    how->used_old_name = true;
    how->successor = built_in_successor(owner, name);
  }
  return entry ? built_in_read(library, entry->definition) : NULL;
}

const cdl_class *lookup_base(cdl_library *library, const cdl_class *derived, size_t index) {
  struct cdl_contents *contents = shelf_contents(library, derived);
  while (contents && contents->bases_found <= index) {
    size_t next = contents->bases_found;
    const cdl_class **slot = CDL_PUSH(library, contents->bases, contents->bases_found);
    if (!slot) {
      return NULL;
    }
    search how = {.library = library, .without_bases = derived};
    const cdl_class *base = find_dotted(&how, derived, derived->bases[next].name);
    contents->bases[next] = base;
  }
  return contents ? contents->bases[index] : NULL;
}

static cdl_meaning inside(search *how, const cdl_class *owner, const char *name);

static cdl_meaning inherited(search *how, const cdl_class *owner, const char *name) {
  cdl_meaning found = {0};
  struct cdl_contents *contents = owner->contents;
  if (contents && !contents->is_busy && owner != how->without_bases) {
    contents->is_busy = true;
    for (size_t i = 0; !found.definition && i < owner->base_count; i++) {
      const cdl_class *base = lookup_base(how->library, owner, i);
      found = base && !base->is_damaged ? inside(how, base, name) : found;
    }
    contents->is_busy = false;
  }
  return found;
}

static bool has_component(search *how, const cdl_class *owner, const char *name) {
  bool may_have = how->takes_components && owner->component_count + owner->base_count > 0;
  return may_have && cdl_layout_field(cdl_outline_of(how->library, owner), name);
}

static cdl_meaning inside(search *how, const cdl_class *owner, const char *name) {
  cdl_library *library = how->library;
  cdl_meaning found = {0};
  if (!cdl_spend(library, STEPS_OF_SEARCH + owner->base_count + owner->import_count)) {
    return found;
  }
  if (++library->shelves->depth > DEEPEST_SEARCH) {
    cdl_report_add(&library->report, CDL_BROKEN, "cdl.limit", owner->place,
                   "classes refer to each other more than %d levels deep", DEEPEST_SEARCH);
  } else if (has_component(how, owner, name)) {
    found = (cdl_meaning){owner, name};
  } else {
    found.definition = own_class(how, owner, name);
    owner = successor_of(owner);
    if (!found.definition) {
      found = has_component(how, owner, name) ? (cdl_meaning){owner, name}
                                              : inherited(how, owner, name);
    }
  }
  library->shelves->depth--;
  return found;
}

// Follows the identifiers of `rest` from a class. Only the last may be a component.
static cdl_meaning descend(search *how, cdl_meaning found, const char *rest) {
  while (found.definition && *rest && !found.definition->is_damaged) {
    char name[CDL_LONGEST_NAME + 1];
    size_t length = cdl_first_name_length(rest);
    how->last_found = found.definition;
    how->rest = rest;
    if (found.component || length >= sizeof name) {
      return (cdl_meaning){0};
    }
    *(char *)mempcpy(name, rest, length) = 0;
    found = inside(how, found.definition, name);
    found.component = found.component ? rest : NULL;
    rest += length + (rest[length] == '.');
  }
  return found;
}

static cdl_meaning imported(search *how, const cdl_class *scope, const char *name) {
  cdl_meaning top = {.definition = &how->library->shelves->root};
  cdl_meaning found = {0};
  for (size_t i = 0; !found.definition && i < scope->import_count; i++) {
    const cdl_import *import = &scope->imports[i];
    if (import->alias && strcmp(import->alias, name) == 0) {
      found = descend(how, top, import->name);
    }
  }
  for (size_t i = 0; !found.definition && i < scope->import_count; i++) {
    if (!scope->imports[i].alias) {
      found = descend(how, descend(how, top, scope->imports[i].name), name);
    }
  }
  return found;
}

static cdl_meaning outwards(search *how, const cdl_class *scope, const char *name) {
  cdl_meaning found = {0};
  while (scope && !found.definition) {
    found = inside(how, scope, name);
    scope = successor_of(scope);
    found = found.definition ? found : imported(how, scope, name);
    scope = scope->is_encapsulated ? NULL : scope->parent;
  }
  return found;
}

cdl_meaning cdl_lookup_outwards(cdl_library *library, const cdl_class *scope, const char *name) {
  search how = {.library = library, .takes_components = true};
  return outwards(&how, scope ? scope : &library->shelves->root, name);
}

cdl_meaning cdl_lookup_inside(cdl_library *library, const cdl_class *owner, const char *name) {
  search how = {.library = library, .takes_components = true};
  return inside(&how, owner, name);
}

static const cdl_class *find_flat(cdl_library *library, const cdl_class *scope, const char *name) {
  const cdl_class *found = NULL;
  for (; scope && !found && library->load_cxf && strchr(name, '.'); scope = scope->parent) {
    const char *full_name = shelf_full_name(library, scope, name);
    if (!shelf_known(library, full_name)) {
      files_load_flat(library, full_name);
    }
    found = shelf_known(library, full_name);
  }
  return found;
}

static const cdl_class *find_dotted(search *how, const cdl_class *scope, const char *name) {
  char first[CDL_LONGEST_NAME + 1];
  scope = scope && *name != '.' ? scope : &how->library->shelves->root;
  name += *name == '.';
  size_t length = cdl_first_name_length(name);
  cdl_meaning found = {0};
  if (length > 0 && length < sizeof first && cdl_predefined_type(name) == CDL_UNKNOWN) {
    *(char *)mempcpy(first, name, length) = 0;
    found = outwards(how, scope, first);
  }
  how->last_found = NULL;
  how->rest = name;
  found = descend(how, found, name + length + (name[length] == '.'));
  const cdl_class *exact =
      found.definition ? found.definition : find_flat(how->library, scope, name);
  how->used_abbreviation = !exact;
  return exact || !*name ? exact : built_in_abbreviated(how->library, name);
}

const cdl_class *cdl_library_find(cdl_library *library, const cdl_class *scope, const char *name) {
  return find_dotted(&(search){.library = library}, scope, name);
}

static bool suggest_members(cdl_library *library, const cdl_class *owner, suggestion *guess) {
  const struct cdl_contents *contents = shelf_contents(library, owner);
  for (size_t i = 0; contents && i < contents->count && cdl_spend(library, 1); i++) {
    const shelf_entry *entry = &contents->entries[i];
    if (entry->definition && !entry->is_old_name && strcmp(entry->name, guess->typed) != 0 &&
        !cdl_suggest(library, guess, entry->name)) {
      break;
    }
  }
  return files_suggest(library, owner->full_name, guess);
}

// A built-in class whose full name ends in this one, which may have been given the wrong package.
static const cdl_class *namesake(cdl_library *library, cdl_class *package, const char *name) {
  if (package->kind == CDL_PACKAGE) {
    built_in_read(library, package);
  }
  const cdl_class *found = NULL;
  for (size_t i = 0; !found && i < package->class_count && cdl_spend(library, 2); i++) {
    cdl_class *member = package->classes[i];
    size_t length = strlen(member->full_name);
    const char *ending = member->full_name + (length > strlen(name) ? length - strlen(name) : 1);
    found =
        ending[-1] == '.' && strcmp(ending, name) == 0 ? member : namesake(library, member, name);
  }
  return found;
}

static void explain_absence(const search *how, const cdl_class *scope, const char *name,
                            costep_error *out) {
  cdl_library *library = how->library;
  size_t length = cdl_first_name_length(how->rest);
  suggestion guess = {.typed = cdl_keep(library, how->rest, length)};
  bool has_folder = how->last_found && suggest_members(library, how->last_found, &guess);
  for (cdl_type type = CDL_REAL; !how->last_found && !strchr(name, '.') && type <= CDL_STRING;
       type++) {
    suggestion_consider(&guess, cdl_type_name(type));
  }
  for (; !how->last_found && scope; scope = scope->parent) {
    suggest_members(library, scope, &guess);
  }
  bool is_in_cdl = how->last_found && string_starts_with(how->last_found->full_name, CDL_PREFIX);
  const cdl_class *elsewhere =
      is_in_cdl || !how->last_found ? namesake(library, library->shelves->cdl, how->rest) : NULL;
  if (elsewhere && !(guess.best && guess.distance <= 1)) {
    error_append(out, "; did you mean 'CDL%s'?", elsewhere->full_name + strlen(CDL_PREFIX));
  } else if (guess.best && (has_folder || is_in_cdl || guess.distance <= 2)) {
    error_append(out, "; did you mean '%.*s%s%s'?", (int)(how->rest - name), name, guess.best,
                 how->rest + length);
  } else if (how->last_found && (has_folder || is_in_cdl || how->last_found->place.file)) {
    error_append(out, ": '%s' has no '%s'", how->last_found->full_name, guess.typed);
  } else if (string_starts_with(name, "Modelica.")) {
    error_append(out, ": the blocks of the Modelica Standard Library are not CDL");
  } else {
    error_append(out, "; name the folder that holds its library with -L or in MODELICAPATH");
  }
}

static const cdl_class *require(search *how, const cdl_class *scope, const char *name,
                                cdl_place place) {
  cdl_report *report = &how->library->report;
  const cdl_class *found = find_dotted(how, scope, name);
  if (found) {
    if (how->used_abbreviation) {
      cdl_report_add(report, CDL_ADVICE, "cdl.class.abbreviated", place,
                     "'%s' is taken for '%s', but a Modelica tool will not find it", name,
                     found->full_name);
    } else if (how->successor) {
      cdl_report_add(report, CDL_ADVICE, "cdl.class.renamed", place,
                     "'%s' still works, but is no longer part of CDL: %s", name, how->successor);
    } else if (how->used_old_name) {
      cdl_report_add(report, CDL_ADVICE, "cdl.class.renamed", place, "'%s' is now called '%s'",
                     name, found->full_name);
    }
    return found;
  }
  if (cdl_report_is_full(report)) {
    return NULL;
  }
  const char *missing = cdl_keep(how->library, how->rest, cdl_first_name_length(how->rest));
  const char *successor = how->last_found ? built_in_successor(how->last_found, missing) : NULL;
  if (successor) {
    cdl_report_add(report, CDL_BROKEN, "cdl.class.retired", place,
                   "'%s' is no longer part of CDL: %s", name, successor);
  } else {
    costep_error message;
    error_set(&message, COSTEP_MALFORMED, "there is no class '%s'", name);
    explain_absence(how, scope ? scope : &how->library->shelves->root, name, &message);
    cdl_report_add(report, CDL_BROKEN, "cdl.class.unknown", place, "%s", message.message);
  }
  return NULL;
}

const cdl_class *cdl_library_require(cdl_library *library, const cdl_class *scope, const char *name,
                                     cdl_place place) {
  return require(&(search){.library = library}, scope, name, place);
}

void lookup_require_base(cdl_library *library, const cdl_class *derived, size_t index) {
  const cdl_base *base = &derived->bases[index];
  if (cdl_predefined_type(base->name) == CDL_UNKNOWN) {
    require(&(search){.library = library, .without_bases = derived}, derived, base->name,
            base->place);
  }
}

const cdl_class *cdl_library_open_class(cdl_library *library, const char *full_name) {
  const cdl_class *found = cdl_library_require(library, NULL, full_name, (cdl_place){0});
  if (!found) {
    library->report.failure = COSTEP_USAGE;
    return NULL;
  }
  found = with_its_file(library, found);
  return found->is_damaged ? NULL : found;
}
