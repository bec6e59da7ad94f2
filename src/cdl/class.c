#include "cdl/class.h"

#include "cdl/library.h"

cdl_class *cdl_class_new(cdl_library *library, cdl_kind kind, cdl_place place) {
  cdl_class *definition = CDL_NEW(library, cdl_class, 1);
  if (definition) {
    *definition = (cdl_class){.name = "", .full_name = "", .kind = kind, .place = place};
  }
  return definition;
}

static const char *member_name(const cdl_class *definition, size_t index) {
  return definition->kind == CDL_ENUMERATION ? definition->literals[index].name
                                             : definition->components[index].name;
}

size_t cdl_class_member(cdl_library *library, const cdl_class *definition, const char *name) {
  enum { FEW = 16 };
  size_t count =
      definition->kind == CDL_ENUMERATION ? definition->literal_count : definition->component_count;
  for (size_t i = 0; i < count && i < FEW; i++) {
    if (strcmp(member_name(definition, i), name) == 0) {
      return i;
    }
  }
  cdl_class *indexed = (cdl_class *)definition;
  while (FEW + indexed->members_indexed < count) {
    size_t next = FEW + indexed->members_indexed++;
    cdl_index(library, &indexed->members, member_name(definition, next), next);
  }
  return name_index_get(&definition->members, name);
}

cdl_modifier *cdl_modifier_add(cdl_library *library, cdl_modifier *parent, const char *name,
                               const cdl_expression *value, cdl_place place) {
  cdl_modifier *child = CDL_PUSH(library, parent->children, parent->child_count);
  if (child) {
    *child = (cdl_modifier){.name = name, .place = place, .value = value};
  }
  return child;
}

const cdl_modifier *cdl_modifier_find(const cdl_modifier *parent, const char *name) {
  for (size_t i = 0; parent && i < parent->child_count; i++) {
    if (strcmp(parent->children[i].name, name) == 0) {
      return &parent->children[i];
    }
  }
  return NULL;
}

const cdl_note *cdl_note_find(const cdl_note *notes, const char *name) {
  while (notes && strcmp(notes->name, name) != 0) {
    notes = notes->next;
  }
  return notes;
}

const cdl_modifier *cdl_note_argument(const cdl_note *notes, const char *name, const char *key) {
  for (; (notes = cdl_note_find(notes, name)); notes = notes->next) {
    const cdl_modifier *found = cdl_modifier_find(notes->parsed, key);
    if (found) {
      return found;
    }
  }
  return NULL;
}

const cdl_expression *cdl_note_value(const cdl_note *notes, const char *name, const char *key) {
  const cdl_modifier *found = cdl_note_argument(notes, name, key);
  return found ? found->value : NULL;
}

bool cdl_notes_say(const cdl_note *notes, const char *key) {
  const cdl_expression *said = cdl_note_value(notes, "__cdl", key);
  return said && said->form == CDL_BOOLEAN_LITERAL && said->integer;
}

// The CXF chapter has the second spelling, and the third is what it means.
bool cdl_notes_mark_extension(const cdl_note *notes) {
  return cdl_note_find(notes, "__cdl") &&
         (cdl_notes_say(notes, "extensionBlock") || cdl_notes_say(notes, "extenstion") ||
          cdl_notes_say(notes, "extension"));
}

bool cdl_marks_extension(const cdl_component *declaration) {
  return declaration->fmu_path || cdl_notes_mark_extension(declaration->notes);
}
