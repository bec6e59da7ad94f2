#include "cxf/repair.h"

const char cxf_unstated_type[] = "Real";

// A class that is being repaired.
typedef struct workpiece {
  cdl_library *library;
  cdl_class *definition;
  bool has_learned;
} workpiece;

static bool has_member(const workpiece *piece, const char *name) {
  return cdl_class_member(piece->library, piece->definition, name) != NAME_NOT_FOUND;
}

static cdl_component *own_component(const workpiece *piece, const cdl_expression *reference) {
  size_t at =
      reference->form == CDL_REFERENCE && reference->count == 1
          ? cdl_class_member(piece->library, piece->definition, reference->operands[0]->text)
          : NAME_NOT_FOUND;
  return at == NAME_NOT_FOUND ? NULL : &piece->definition->components[at];
}

// A type's name that means the same in every class. NULL if it is unstated.
static const char *absolute_type(cdl_library *library, const cdl_class *owner,
                                 const cdl_component *component) {
  const char *name = component->class_name;
  if (name == cxf_unstated_type || component->variability == CDL_VARIABLE) {
    return NULL;
  }
  const cdl_class *type =
      strchr(name, '.') || owner->is_built_in ? cdl_library_find(library, owner, name) : NULL;
  return type && strchr(type->full_name, '.') ? cdl_printf(library, ".%s", type->full_name) : name;
}

// The parameter or constant that is meant, if any. `*holder` is its class, or an enumeration.
static const cdl_component *follow(const workpiece *piece, const cdl_expression *reference,
                                   const cdl_class **holder) {
  cdl_library *library = piece->library;
  size_t last = reference->count - 1;
  *holder = last == 0 ? piece->definition
                      : cdl_library_find(library, piece->definition,
                                         cxf_dotted_name(library, reference, last));
  const cdl_component *own = own_component(piece, reference);
  return own ? own : cxf_find_declaration(library, holder, reference->operands[last]->text);
}

static const char *type_of_reference(workpiece *piece, const cdl_expression *reference) {
  const cdl_class *holder = NULL;
  const cdl_component *meant = follow(piece, reference, &holder);
  if (holder && holder->kind == CDL_ENUMERATION) {
    return cdl_printf(piece->library, ".%s", holder->full_name);
  }
  return meant && holder ? absolute_type(piece->library, holder, meant) : NULL;
}

// NULL for a number, which may be meant as Real or as Integer.
static const char *type_of(workpiece *piece, const cdl_expression *value) {
  switch (value->form) {
  case CDL_REFERENCE:
    return type_of_reference(piece, value);
  case CDL_STRING_LITERAL:
    return "String";
  case CDL_IF:
    return type_of(piece, value->operands[1]);
  case CDL_ARRAY:
  case CDL_FOR:
  case CDL_CALL:
    return value->count > 0 && (value->form != CDL_CALL || strcmp(value->text, "fill") == 0)
               ? type_of(piece, value->operands[0])
               : NULL;
  default:
    return value->form == CDL_BOOLEAN_LITERAL || value->form == CDL_NOT ||
                   (value->form >= CDL_OR && value->form <= CDL_UNEQUAL)
               ? "Boolean"
               : NULL;
  }
}

static void learn(workpiece *piece, cdl_component *parameter, const char *type) {
  if (parameter && parameter->class_name == cxf_unstated_type && type) {
    parameter->class_name = type;
    piece->has_learned = true;
  }
}

// `type` is what the place of the expression asks for, or NULL.
static void learn_from_use(workpiece *piece, const cdl_expression *use, const char *type) {
  if (!use || !cdl_spend(piece->library, 4)) {
    return;
  }
  learn(piece, own_component(piece, use), type);
  for (size_t i = 0; i < use->count; i++) {
    const char *asked = NULL;
    if (use->form == CDL_NOT || use->form == CDL_OR || use->form == CDL_AND) {
      asked = "Boolean";
    } else if (use->form == CDL_EQUAL || use->form == CDL_UNEQUAL) {
      asked = type_of(piece, use->operands[1 - i]);
    } else if (use->form == CDL_PART ||
               (use->form == CDL_CALL && i > 0 && !strcmp(use->text, "fill"))) {
      asked = "Integer";
    } else if (use->form >= CDL_ADD && use->form <= CDL_MULTIPLY) {
      asked = type && strcmp(type, "Integer") == 0 ? type : NULL;
    }
    learn_from_use(piece, use->operands[i], asked);
  }
}

// A value and the parameter that it is handed to have one type, whichever of them states it.
static void learn_from_instance(workpiece *piece, const cdl_component *instance) {
  cdl_library *library = piece->library;
  const cdl_class *inside = cdl_library_find(library, piece->definition, instance->class_name);
  for (size_t i = 0; inside && i < instance->modifier.child_count; i++) {
    const cdl_modifier *modifier = &instance->modifier.children[i];
    const cdl_class *owner = inside;
    cdl_component *target = modifier->value && modifier->value->form == CDL_REFERENCE
                                ? cxf_find_declaration(library, &owner, modifier->name)
                                : NULL;
    const char *type = target ? type_of(piece, modifier->value) : NULL;
    if (type && type[0] == '.' && !owner->layout) {
      learn(piece, target, type);
    }
    learn_from_use(piece, modifier->value, target ? absolute_type(library, owner, target) : NULL);
  }
}

const char *cxf_type_of_value(cdl_library *library, const cdl_class *scope,
                              const cdl_expression *value) {
  return type_of(&(workpiece){library, (cdl_class *)scope, false}, value);
}

void cxf_infer_types(cdl_library *library, cdl_class *definition) {
  enum { MOST_ROUNDS = 8 };
  workpiece piece = {library, definition, false};
  piece.has_learned = true;
  for (int round = 0; round < MOST_ROUNDS && piece.has_learned; round++) {
    piece.has_learned = false;
    for (size_t i = 0; i < definition->component_count; i++) {
      cdl_component *component = &definition->components[i];
      const cdl_expression *value = component->modifier.value;
      const cdl_modifier *start = cdl_modifier_find(&component->modifier, "start");
      value = value || !start ? value : start->value;
      if (value && component->class_name == cxf_unstated_type) {
        learn(&piece, component, type_of(&piece, value));
      }
      learn_from_use(&piece, value, NULL);
      learn_from_use(&piece, component->condition, "Boolean");
      for (size_t d = 0; d < component->rank; d++) {
        learn_from_use(&piece, component->dimensions[d], "Integer");
      }
      if (component->variability == CDL_VARIABLE && component->modifier.child_count > 0) {
        learn_from_instance(&piece, component);
      }
    }
  }
}

static int rank_of_name(void *context, const cdl_expression *reference) {
  const cdl_class *holder = NULL;
  const cdl_component *meant = follow(context, reference, &holder);
  return meant ? (int)meant->rank : holder ? 0 : CXF_UNKNOWN_RANK;
}

int cxf_rank_of_value(cdl_library *library, const cdl_class *scope, const cdl_expression *value) {
  return cxf_rank_of(value, rank_of_name, &(workpiece){library, (cdl_class *)scope, false});
}

// `rank` is that of the component which the modifier belongs to, and `inside` its class.
static void infer_each(workpiece *piece, cdl_modifier *parent, size_t rank,
                       const cdl_class *inside) {
  for (size_t i = 0; i < parent->child_count; i++) {
    cdl_modifier *modifier = &parent->children[i];
    const cdl_class *owner = inside;
    const cdl_component *target = rank > 0 || modifier->child_count > 0
                                      ? cxf_find_declaration(piece->library, &owner, modifier->name)
                                      : NULL;
    int own_rank = target ? (int)target->rank : 0;
    const cdl_expression *value = modifier->value;
    value = value || modifier->child_count == 0 ? value : modifier->children[0].value;
    int given = value && rank > 0 ? cxf_rank_of(value, rank_of_name, piece) : CXF_UNKNOWN_RANK;
    modifier->is_each |= given != CXF_UNKNOWN_RANK && given <= own_rank;
    if (target && modifier->child_count > 0) {
      infer_each(piece, modifier, target->rank,
                 cdl_library_find(piece->library, owner, target->class_name));
    }
  }
}

void cxf_infer_each(cdl_library *library, cdl_class *definition) {
  workpiece piece = {library, definition, false};
  for (size_t i = 0; i < definition->component_count; i++) {
    cdl_component *component = &definition->components[i];
    if (component->modifier.child_count > 0) {
      infer_each(&piece, &component->modifier, component->rank,
                 cdl_library_find(library, definition, component->class_name));
    }
  }
}

static const cdl_expression *refer_to_element(void *context, const cdl_expression *reference) {
  workpiece *piece = context;
  buffer written = {0};
  buffer flat = {0};
  cdl_expression_print(reference, &written);
  cxf_add_flattened(&flat, cdl_text_of(piece->library, &written));
  const char *name = cdl_keep_buffer(piece->library, &flat);
  buffer_free(&written);
  buffer_free(&flat);
  return has_member(piece, name) ? cxf_reference(piece->library, name, reference->place)
                                 : reference;
}

void cxf_refer_to_elements(cdl_library *library, cdl_class *definition) {
  workpiece piece = {library, definition, false};
  for (size_t i = 0; i < definition->component_count; i++) {
    cxf_rewrite_component(library, &definition->components[i], refer_to_element, &piece);
  }
}

typedef struct passing {
  workpiece piece;
  cdl_component *instance;
  const cdl_class *const *around;
  cdl_component *borrowed;
  size_t borrowed_count;
  name_index borrowed_names;
  const char *name;  // Of the parameter that is being looked at.
  bool uses_itself;
} passing;

static const cdl_component *find_around(const passing *job, const char *name) {
  for (const cdl_class *const *at = job->around; *at; at++) {
    const cdl_class *owner = *at;
    const cdl_component *found = cxf_find_declaration(job->piece.library, &owner, name);
    if (found && found->variability != CDL_VARIABLE) {
      return found;
    }
  }
  return NULL;
}

static const cdl_expression *find_self(void *context, const cdl_expression *reference) {
  passing *job = context;
  job->uses_itself |= strcmp(reference->operands[0]->text, job->name) == 0;
  return reference;
}

static const cdl_expression *borrow(void *context, const cdl_expression *reference) {
  passing *job = context;
  cdl_library *library = job->piece.library;
  const char *name = reference->operands[0]->text;
  bool is_known =
      has_member(&job->piece, name) || name_index_get(&job->borrowed_names, name) != NAME_NOT_FOUND;
  const cdl_component *outer = is_known ? NULL : find_around(job, name);
  if (outer) {
    cdl_component added = {.name = name,
                           .class_name = outer->class_name,
                           .place = reference->place,
                           .class_place = reference->place,
                           .variability = CDL_PARAMETER,
                           .description = outer->description};
    const cdl_expression *colon = cdl_expression_new(library, CDL_COLON, added.place, NULL, 0);
    for (size_t i = 0; colon && i < outer->rank; i++) {
      CDL_APPEND(library, added.dimensions, added.rank, colon);
    }
    CDL_APPEND(library, job->borrowed, job->borrowed_count, added);
    cdl_index(library, &job->borrowed_names, name, 0);
    cdl_modifier_add(library, &job->instance->modifier, name,
                     cxf_reference(library, name, added.place), added.place);
  }
  return reference;
}

void cxf_pass_down_parameters(cdl_library *library, cdl_class *definition, cdl_component *instance,
                              const cdl_class *const *around) {
  passing job = {.piece = {library, definition, false}, .instance = instance, .around = around};
  for (size_t i = 0; i < definition->component_count; i++) {
    cdl_component *component = &definition->components[i];
    job.name = component->name;
    job.uses_itself = false;
    cxf_rewrite(library, component->modifier.value, find_self, &job);
    if (job.uses_itself && find_around(&job, job.name)) {
      cdl_modifier_add(library, &instance->modifier, job.name, component->modifier.value,
                       component->place);
      component->modifier.value = NULL;
      component->is_final = false;
    }
    cxf_rewrite_component(library, component, borrow, &job);
    // A constant may not depend on a parameter.
    component->variability = component->variability == CDL_VARIABLE ? CDL_VARIABLE : CDL_PARAMETER;
  }
  for (size_t i = 0; i < job.borrowed_count; i++) {
    CDL_APPEND(library, definition->components, definition->component_count, job.borrowed[i]);
  }
}
