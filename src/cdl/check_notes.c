// The `__cdl` annotations for point lists and semantic models. They do not change what is computed.
#include "cdl/class_checks.h"

// Whether the name is that of a member at any depth, as `propagate` needs.
static bool leads_somewhere(cdl_library *library, const cdl_class *inside, const char *path) {
  for (;; path++) {
    const cdl_layout *layout = inside ? cdl_outline_of(library, inside) : NULL;
    size_t index =
        layout ? name_index_get_sized(&layout->index, path, strcspn(path, ".[")) : NAME_NOT_FOUND;
    path += cdl_first_name_length(path);
    if (index == NAME_NOT_FOUND || !*path) {
      return index != NAME_NOT_FOUND;
    }
    cdl_field_resolve(library, &layout->fields[index]);
    inside = layout->fields[index].definition;
  }
}

// In semantic text, `<name>` stands for the value of a parameter.
static void check_placeholders(cdl_library *library, const cdl_modifier *entry,
                               const cdl_class *owner, const cdl_class *inner) {
  for (const char *at = entry->description; at && (at = strchr(at, '<'));) {
    size_t length = strcspn(++at, "<>");
    const char *name = cdl_keep(library, at, length);
    if (at[length] == '>' && cdl_is_identifier(name) && strcmp(name, "instanceName") != 0 &&
        !leads_somewhere(library, inner, name) && !leads_somewhere(library, owner, name)) {
      cdl_report_add(&library->report, CDL_ADVICE, "cdl.annotation.semantic", entry->place,
                     "the text uses <%s>, but there is no such parameter", name);
    }
  }
}

static void check_note(cdl_library *library, const cdl_modifier *note, const cdl_class *owner,
                       const cdl_class *inner) {
  for (size_t i = 0; i < note->child_count && cdl_spend(library, 4); i++) {
    const cdl_modifier *child = &note->children[i];
    if (strcmp(child->name, "trend") == 0 && !cdl_modifier_find(child, "interval")) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.annotation.trend", child->place,
                     "'trend' needs an interval");
    } else if (strcmp(child->name, "semantic") == 0) {
      for (size_t k = 0; k < child->child_count; k++) {
        check_placeholders(library, &child->children[k], owner, inner);
      }
    } else if (strcmp(child->name, "propagate") == 0) {
      const cdl_modifier *target = cdl_modifier_find(child, "instance");
      bool has_name = target && target->value && target->value->form == CDL_STRING_LITERAL;
      const char *path = has_name ? target->value->text : "";
      if (!leads_somewhere(library, inner, path) && !leads_somewhere(library, owner, path)) {
        cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.annotation.propagate", child->place,
                       "there is no instance '%s' to propagate to", path);
      }
      check_note(library, child, owner, inner);
    }
  }
}

void check_notes(cdl_library *library, const cdl_note *notes, const cdl_class *owner,
                 const cdl_class *inner) {
  for (; (notes = cdl_note_find(notes, "__cdl")); notes = notes->next) {
    if (notes->parsed) {
      check_note(library, notes->parsed, owner, inner);
    }
  }
}
