// Finding a parameter or a connector by the name that a user types.
#include <stdlib.h>

#include "cdl/workshop.h"

// The length of the identifier at the start, which may be in quotes.
static size_t name_length(const char *text) {
  const char *close = *text == '\'' ? strchr(text + 1, '\'') : NULL;
  return close ? (size_t)(close + 1 - text) : strcspn(text, ".[");
}

static costep_status fail_unknown(const cdl_netlist *netlist, const cdl_instance *instance,
                                  const char *name, const char *rest, costep_error *err) {
  char typed[sizeof(cdl_phrase)];
  size_t length = name_length(rest);
  *(char *)mempcpy(typed, rest, length < sizeof typed ? length : sizeof typed - 1) = 0;
  suggestion guess = {.typed = typed};
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    suggestion_consider(&guess, instance->layout->fields[i].name);
  }
  error_set(err, COSTEP_USAGE, "'%s' has no '%s'", name_of(netlist, instance, NULL).text, typed);
  if (guess.best) {
    error_append(err, "; did you mean '%.*s%s%s'?", (int)(rest - name), name, guess.best,
                 rest + length);
  }
  return COSTEP_USAGE;
}

// Narrows the selection by the subscripts at `*rest`, if there are any, and steps over them.
static bool take_subscripts(const char **rest, const cdl_shape *shape, cdl_selection *found,
                            size_t *taken) {
  found->first = 0;
  found->count = shape->count;
  if (**rest != '[') {
    return true;
  }
  do {
    char *after = NULL;
    unsigned long index = strtoul(*rest + 1, &after, 10);
    if (*taken == shape->rank || index < 1 || index > shape->sizes[*taken]) {
      return false;
    }
    found->count /= shape->sizes[(*taken)++];
    found->first += (index - 1) * found->count;
    *rest = after + strspn(after, " ");
  } while (**rest == ',');
  return **rest == ']' && ++*rest;
}

// The field that `name[2,1]` has become as `name_2_1`. Steps over it if there is one.
static size_t find_flattened(const cdl_layout *layout, const char **rest) {
  char flat[sizeof(cdl_phrase)];
  size_t length = 0;
  const char *at = *rest;
  for (; *at && *at != ']' && *at != '.' && length < sizeof flat; at++) {
    flat[length] = (char)(*at == '[' || *at == ',' ? '_' : *at);
    length += *at != ' ';
  }
  size_t index = *at == ']' ? name_index_get_sized(&layout->index, flat, length) : NAME_NOT_FOUND;
  *rest = index == NAME_NOT_FOUND ? *rest : at + 1;
  return index;
}

costep_status cdl_netlist_find(const cdl_netlist *netlist, const char *name, cdl_selection *found,
                               costep_error *err) {
  found->instance = netlist->top;
  for (const char *rest = name;; rest++) {
    const cdl_layout *layout = found->instance->layout;
    size_t index = name_index_get_sized(&layout->index, rest, name_length(rest));
    if (index != NAME_NOT_FOUND) {
      rest += name_length(rest);
    } else {
      index = find_flattened(layout, &rest);
    }
    if (index == NAME_NOT_FOUND) {
      return fail_unknown(netlist, found->instance, name, rest, err);
    }
    const cdl_member *member = found->member = &found->instance->members[index];
    cdl_phrase so_far = name_of(netlist, found->instance, member);
    bool is_block = member->field->role >= CDL_ROLE_BLOCK;
    if (!member->shape || member->field->role == CDL_ROLE_NONE ||
        (is_block && !member->instances)) {
      return costep_fail(err, COSTEP_USAGE, "'%s' %s", so_far.text,
                         member->presence == CDL_REMOVED ? "is removed by its condition"
                                                         : "could not be worked out");
    }
    size_t taken = 0;
    if (!take_subscripts(&rest, member->shape, found, &taken) ||
        (is_block && taken < member->shape->rank)) {
      return costep_fail(err, COSTEP_USAGE, "'%s' %s%s", so_far.text,
                         member->shape->rank > 0 ? "needs subscripts from 1 up to " : "is no array",
                         cdl_describe(CDL_REAL, NULL, member->shape).text + strlen("Real"));
    }
    if (*rest != (is_block ? '.' : 0)) {
      return costep_fail(err, COSTEP_USAGE, "'%s' %s", so_far.text,
                         is_block ? "is a block; name one of its parameters or connectors"
                                  : "has no members");
    }
    if (!is_block) {
      return COSTEP_OK;
    }
    found->instance = &member->instances[found->first];
  }
}
