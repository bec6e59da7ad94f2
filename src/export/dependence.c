// Which of the top's parameters can still be set after the export, and what depends on them.
#include "export/exporter.h"

#include <stdio.h>

// A search through bindings. It either stops at the first parameter that may be set, or fixes all.
typedef struct search {
  exporter *owner;
  bool fixes;
  name_index *known;  // By a member's address, whether it depends.
} search;

static bool search_expression(search *self, const cdl_instance *scope, const cdl_expression *given);

bool member_is_settable(const exporter *self, const cdl_instance *instance,
                        const cdl_member *member) {
  return instance == self->netlist->top && self->is_settable[member - instance->members];
}

static bool search_member(search *self, const cdl_instance *instance, const cdl_member *member) {
  exporter *owner = self->owner;
  if (!is_parameter(member) || !is_present(member) || !member->has_value) {
    return false;
  }
  if (member_is_settable(owner, instance, member)) {
    if (!self->fixes) {
      return true;
    }
    owner->is_settable[member - instance->members] = false;
    owner->has_fixed_more = true;
  }
  char key[32];
  snprintf(key, sizeof key, "%p", (const void *)member);
  size_t depends = name_index_get(self->known, key);
  if (depends == NAME_NOT_FOUND && !owner->is_out_of_memory) {
    // Bindings may refer to each other where the evaluator never has to follow both.
    const char *kept = text_of(owner, "%s", key);
    owner->is_out_of_memory |= !name_index_put(self->known, &owner->memory, kept, false);
    cdl_binding binding = cdl_binding_of(owner->netlist, instance, member, NULL);
    depends = search_expression(self, binding.scope, binding.expression);
    owner->is_out_of_memory |= !name_index_put(self->known, &owner->memory, kept, depends);
  }
  return depends == true;
}

// Follows a.b.c from its part `first`, into every element of an array of blocks.
static bool search_reference(search *self, const cdl_instance *scope,
                             const cdl_expression *reference, size_t first) {
  const cdl_member *member = cdl_instance_member(scope, reference->operands[first]->text);
  if (!member || !is_present(member) || first + 1 == reference->count) {
    return member && search_member(self, scope, member);
  }
  cdl_role role = member->field->role;
  bool has_instances = (role == CDL_ROLE_BLOCK || role == CDL_ROLE_RECORD) && member->instances;
  bool depends = false;
  for (size_t i = 0; has_instances && i < member->shape->count && !depends; i++) {
    depends = search_reference(self, &member->instances[i], reference, first + 1);
  }
  return depends;
}

static bool search_expression(search *self, const cdl_instance *scope,
                              const cdl_expression *given) {
  if (!given || !scope || !enter_expression(self->owner)) {
    return false;
  }
  bool depends =
      given->form == CDL_REFERENCE && !given->integer && search_reference(self, scope, given, 0);
  // No size changes after the export.
  bool is_size = given->form == CDL_CALL && strcmp(given->text, "size") == 0;
  for (size_t i = is_size; i < given->count && !depends; i++) {
    depends = search_expression(self, scope, given->operands[i]);
  }
  self->owner->depth--;
  return depends;
}

bool member_depends(exporter *self, const cdl_instance *instance, const cdl_member *member) {
  return search_member(&(search){self, false, &self->dependences}, instance, member);
}

bool expression_depends(exporter *self, const cdl_instance *scope, const cdl_expression *given) {
  return search_expression(&(search){self, false, &self->dependences}, scope, given);
}

void fix_expression(exporter *self, const cdl_instance *scope, const cdl_expression *given) {
  (void)search_expression(&(search){self, true, &(name_index){0}}, scope, given);
  self->dependences = (name_index){0};
}

// Whether the compiler reads the parameter to lay the block out or to wire it.
static bool shapes_block(const placed_block *placed, const cdl_member *member) {
  const block_kind *kind = placed->kind;
  const char *name = member->field->name;
  return member->is_structural ||
         (kind && ((kind->traits & TRAIT_WIRING) || strcmp(name, "enable") == 0 ||
                   (kind->action == DO_discrete_triggered_moving_mean && strcmp(name, "n") == 0)));
}

static void fix_structure(search *self, const cdl_instance *instance) {
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    cdl_role role = member->field->role;
    if (member->is_structural || (is_parameter(member) && member->field->type == CDL_STRING)) {
      (void)search_member(self, instance, member);
    }
    bool has_instances = (role == CDL_ROLE_BLOCK || role == CDL_ROLE_RECORD) &&
                         is_present(member) && member->instances;
    for (size_t j = 0; has_instances && j < member->shape->count; j++) {
      fix_structure(self, &member->instances[j]);
    }
  }
}

void choose_settable(exporter *self) {
  cdl_netlist *netlist = self->netlist;
  const cdl_instance *top = netlist->top;
  for (size_t i = 0; i < top->layout->field_count; i++) {
    const cdl_member *member = &top->members[i];
    self->is_settable[i] = is_open_parameter(self, top, member);
  }
  search fixing = {self, true, &(name_index){0}};
  fix_structure(&fixing, top);
  for (size_t i = 0; i < netlist->block_count; i++) {
    const cdl_instance *instance = netlist->blocks[i].instance;
    for (size_t j = 0; j < instance->layout->field_count; j++) {
      if (shapes_block(&self->logic.blocks[i], &instance->members[j])) {
        (void)search_member(&fixing, instance, &instance->members[j]);
      }
    }
  }
}

bool is_open_parameter(exporter *self, const cdl_instance *instance, const cdl_member *member) {
  return is_parameter(member) && is_present(member) && member->has_value &&
         !member->field->is_protected && member->field->declaration->variability != CDL_CONSTANT &&
         !cdl_binding_of(self->netlist, instance, member, NULL).is_final;
}
