// The classes of extension blocks that are used, but defined nowhere.
#include "cxf/repair.h"
#include "cxf/vocabulary.h"

// An implied class is told by the address of this.
static const char implied_description[] = "An extension block, as far as its use shows it";

// The class of the instance if it is ours to add to. The first use makes it.
static cdl_class *implied_class(cdl_library *library, const cdl_class *scope,
                                const cdl_component *instance) {
  if (!cdl_marks_extension(instance)) {
    return NULL;
  }
  const cdl_class *known = cdl_library_find(library, scope, instance->class_name);
  if (known) {
    return known->description == implied_description && !known->layout ? (cdl_class *)known : NULL;
  }
  cdl_class *implied = cdl_class_new(library, CDL_BLOCK, instance->class_place);
  if (!implied || !cdl_library_add(library, instance->class_name, implied)) {
    return NULL;
  }
  implied->is_extension = true;
  implied->description = implied_description;
  return implied;
}

static void imply_member(cdl_library *library, cdl_class *implied, cdl_component member) {
  member.class_place = member.place;
  if (cdl_class_member(library, implied, member.name) == NAME_NOT_FOUND) {
    CDL_APPEND(library, implied->components, implied->component_count, member);
  }
}

static void imply_parameter(cdl_library *library, const cdl_class *scope,
                            const cdl_component *instance, const cdl_modifier *given,
                            cdl_class *implied) {
  const char *type = cxf_type_of_value(library, scope, given->value);
  cdl_component parameter = {.name = given->name,
                             .class_name = type ? type : "Real",
                             .place = given->place,
                             .variability = CDL_PARAMETER};
  const cdl_expression *colon = cdl_expression_new(library, CDL_COLON, given->place, NULL, 0);
  int rank =
      cxf_rank_of_value(library, scope, given->value) - (given->is_each ? 0 : (int)instance->rank);
  for (int i = 0; colon && i < rank; i++) {
    CDL_APPEND(library, parameter.dimensions, parameter.rank, colon);
  }
  imply_member(library, implied, parameter);
}

// The class of a connector that could be joined to this end, or NULL if the end is unknown.
static const char *class_opposite(cdl_library *library, const cdl_class *owner,
                                  const cdl_expression *end) {
  const cdl_component *found = NULL;
  for (size_t i = 0; i < end->count; i++) {
    owner = found ? cdl_library_find(library, owner, found->class_name) : owner;
    found = cxf_find_declaration(library, &owner, end->operands[i]->text);
    if (!found) {
      return NULL;
    }
  }
  const char *name = found ? cdl_last_name(found->class_name) : "";
  const char *input = strstr(name, "Input");
  const char *suffix = input ? input : strstr(name, "Output");
  bool is_source = (input != NULL) == (end->count == 1);
  return suffix ? cdl_printf(library, CXF_CDL_PACKAGE "Interfaces.%.*s%s", (int)(suffix - name),
                             name, is_source ? "Input" : "Output")
                : NULL;
}

static void imply_connector(cdl_library *library, const cdl_class *scope, const cdl_expression *end,
                            const cdl_expression *other_end) {
  size_t index =
      end->count == 2 ? cdl_class_member(library, scope, end->operands[0]->text) : NAME_NOT_FOUND;
  cdl_class *implied =
      index == NAME_NOT_FOUND ? NULL : implied_class(library, scope, &scope->components[index]);
  const char *class_name = implied ? class_opposite(library, scope, other_end) : NULL;
  if (class_name) {
    imply_member(library, implied,
                 (cdl_component){.name = end->operands[1]->text,
                                 .class_name = class_name,
                                 .place = end->place});
  }
}

void cxf_imply_extension_blocks(cdl_library *library, const cdl_class *definition) {
  bool has_any = false;
  for (size_t i = 0; i < definition->component_count; i++) {
    const cdl_component *instance = &definition->components[i];
    cdl_class *implied = implied_class(library, definition, instance);
    has_any |= implied != NULL;
    for (size_t k = 0; implied && k < instance->modifier.child_count; k++) {
      const cdl_modifier *given = &instance->modifier.children[k];
      if (given->value) {
        imply_parameter(library, definition, instance, given, implied);
      }
    }
  }
  for (size_t i = 0; has_any && i < definition->connection_count; i++) {
    const cdl_expression *const *ends = definition->connections[i].ends;
    imply_connector(library, definition, ends[0], ends[1]);
    imply_connector(library, definition, ends[1], ends[0]);
  }
}
