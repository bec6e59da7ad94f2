// Values from outside the logic, written into its top class as defaults or as modifiers.
#include "cxf/draft.h"

// The values of a parameter in all the elements of the arrays on the way to it.
static const cdl_expression *value_across(cxf_job *job, const cdl_instance *instance,
                                          const char *const *names, size_t count) {
  const cdl_member *member = cdl_instance_member(instance, names[0]);
  if (!member || member->presence == CDL_REMOVED || !member->shape) {
    return NULL;
  }
  cdl_place place = member->field->declaration->place;
  if (count == 1) {
    return cxf_literal(job, cdl_member_value(member), place);
  }
  const cdl_expression **items =
      CDL_NEW(job->library, const cdl_expression *, member->shape->count);
  for (size_t i = 0; items && i < member->shape->count; i++) {
    items[i] = value_across(job, &member->instances[i], names + 1, count - 1);
  }
  return items ? cxf_nest(job->library, items, member->shape, place) : NULL;
}

typedef struct imposition {
  cxf_draft *draft;
  const char *names[CXF_DEEPEST_BLOCK + 1];  // From the top to the parameter.
  name_index done;
} imposition;

static void impose(imposition *walk, size_t count, cdl_place place) {
  cxf_job *job = walk->draft->job;
  cdl_class *made = walk->draft->made;
  const char *path = walk->names[0];
  size_t at = name_index_get(&made->layout->index, path);
  cdl_modifier *modifier = at == NAME_NOT_FOUND ? NULL : &made->components[at].modifier;
  for (size_t i = 1; modifier && i < count; i++) {
    modifier = cxf_modifier_for(job->library, modifier, walk->names[i], place);
    path = cdl_join(job->library, path, ".", walk->names[i]);
  }
  if (!modifier || name_index_get(&walk->done, path) != NAME_NOT_FOUND) {
    return;
  }
  cdl_index(job->library, &walk->done, path, 0);
  modifier->value = value_across(job, job->netlist->top, walk->names, count);
  modifier->is_each = false;
  if (!modifier->value) {
    made->components[at].is_final &= count > 1;
    cdl_report_add(&job->library->report, count == 1 ? CDL_DOUBT : CDL_BROKEN, "cxf.unbound", place,
                   "what '%s' is bound to has no value%s", path,
                   count == 1 ? ", so it is written without one" : "");
  }
}

static void impose_within(imposition *walk, const cdl_instance *instance, size_t depth) {
  cxf_job *job = walk->draft->job;
  for (size_t i = 0; i < instance->layout->field_count && depth <= CXF_DEEPEST_BLOCK &&
                     cdl_spend(job->library, 10);
       i++) {
    const cdl_member *member = &instance->members[i];
    cdl_role role = member->presence == CDL_REMOVED ? CDL_ROLE_NONE : member->field->role;
    walk->names[depth] = member->field->name;
    size_t count =
        role == CDL_ROLE_BLOCK && member->instances && member->shape ? member->shape->count : 0;
    for (size_t element = 0; element < count; element++) {
      impose_within(walk, &member->instances[element], depth + 1);
    }
    cdl_binding binding = role == CDL_ROLE_PARAMETER
                              ? cdl_binding_of(job->netlist, instance, member, NULL)
                              : (cdl_binding){0};
    if (binding.expression && cxf_is_imposed(job, &binding)) {
      impose(walk, depth + 1, binding.expression->place);
    }
  }
}

void cxf_impose_values(cxf_draft *top) {
  impose_within(&(imposition){.draft = top}, top->job->netlist->top, 0);
}
