// The `__cdl` annotations for point lists and semantic models. They do not change what is computed.
#include "cdl/class_checks.h"

// The member at any depth that a dotted name leads to, or NULL.
static const cdl_field *follow(cdl_library *library, const cdl_class *inside, const char *path) {
  for (;; path++) {
    const cdl_layout *layout = inside ? cdl_outline_of(library, inside) : NULL;
    size_t index =
        layout ? name_index_get_sized(&layout->index, path, strcspn(path, ".[")) : NAME_NOT_FOUND;
    path += cdl_first_name_length(path);
    if (index == NAME_NOT_FOUND) {
      return NULL;
    }
    cdl_field_resolve(library, &layout->fields[index]);
    if (!*path) {
      return &layout->fields[index];
    }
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
        !follow(library, inner, name) && !follow(library, owner, name)) {
      cdl_report_add(&library->report, CDL_ADVICE, "cdl.annotation.semantic", entry->place,
                     "the text uses <%s>, but there is no such parameter", name);
    }
  }
}

// A point list is made for a block, and the rest is said of a connector.
static void check_target(cdl_library *library, const cdl_modifier *propagate,
                         const cdl_class *owner, const cdl_class *inner) {
  const cdl_modifier *target = cdl_modifier_find(propagate, "instance");
  bool has_name = target && target->value && target->value->form == CDL_STRING_LITERAL;
  const char *path = has_name ? target->value->text : "";
  const cdl_field *field = follow(library, inner, path);
  field = field ? field : follow(library, owner, path);
  bool wants_block = cdl_modifier_find(propagate, "generatePointlist");
  bool wants_connector =
      cdl_modifier_find(propagate, "connection") || cdl_modifier_find(propagate, "trend");
  const char *wanted = !field                                         ? "instance"
                       : wants_block && field->role != CDL_ROLE_BLOCK ? "block"
                       : wants_connector && !cdl_is_connector(field)  ? "connector"
                                                                      : NULL;
  if (wanted) {
    cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.annotation.propagate", propagate->place,
                   "there is no %s '%s' to propagate to", wanted, path);
  }
}

// Annotations are not evaluated, so only a literal can be seen to have the wrong type.
static void check_literal(cdl_library *library, const cdl_modifier *given) {
  static const struct {
    const char *name;
    cdl_form form;
    const char *wanted;
  } keys[] = {
      {"generatePointlist", CDL_BOOLEAN_LITERAL, "true or false"},
      {"hardwired", CDL_BOOLEAN_LITERAL, "true or false"},
      {"enable", CDL_BOOLEAN_LITERAL, "true or false"},
      {"export", CDL_BOOLEAN_LITERAL, "true or false"},
      {"extensionBlock", CDL_BOOLEAN_LITERAL, "true or false"},
      {"controlledDevice", CDL_STRING_LITERAL, "a String"},
      {"interval", CDL_REAL_LITERAL, "a number"},
  };
  cdl_form form = given->value ? given->value->form : CDL_REFERENCE;
  form = form == CDL_INTEGER_LITERAL ? CDL_REAL_LITERAL : form;
  bool is_literal =
      form == CDL_REAL_LITERAL || form == CDL_BOOLEAN_LITERAL || form == CDL_STRING_LITERAL;
  for (size_t i = 0; is_literal && i < COUNT_OF(keys); i++) {
    if (form != keys[i].form && strcmp(given->name, keys[i].name) == 0) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.annotation.type", given->place,
                     "'%s' must be %s", given->name, keys[i].wanted);
    }
  }
}

static void check_note(cdl_library *library, const cdl_modifier *note, const cdl_class *owner,
                       const cdl_class *inner) {
  for (size_t i = 0; i < note->child_count && cdl_spend(library, 4); i++) {
    const cdl_modifier *child = &note->children[i];
    check_literal(library, child);
    if (strcmp(child->name, "trend") == 0 || strcmp(child->name, "connection") == 0) {
      check_note(library, child, owner, inner);
    }
    if (strcmp(child->name, "trend") == 0 && !cdl_modifier_find(child, "interval")) {
      cdl_report_add(&library->report, CDL_DEPARTURE, "cdl.annotation.trend", child->place,
                     "'trend' needs an interval");
    } else if (strcmp(child->name, "semantic") == 0) {
      for (size_t k = 0; k < child->child_count; k++) {
        check_placeholders(library, &child->children[k], owner, inner);
      }
    } else if (strcmp(child->name, "propagate") == 0) {
      check_target(library, child, owner, inner);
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
