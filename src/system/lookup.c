// From the names and patterns that the user writes to ports.
#include "system/system.h"

const char *port_content(const port *binary) {
  return binary->osi_type    ? binary->osi_type
         : binary->mime_type ? binary->mime_type
                             : value_type_name(binary->shape.type);
}

costep_status endpoint_list_add(endpoint_list *list, arena *memory, endpoint added,
                                costep_error *err) {
  endpoint *slot = ARENA_PUSH(memory, list->items, list->count);
  if (!slot) {
    return costep_fail_memory(err);
  }
  *slot = added;
  return COSTEP_OK;
}

void endpoint_list_append(endpoint_list list, costep_error *err) {
  for (size_t i = 0; i < list.count; i++) {
    error_append(err, "%s %s.%s (%s)", i ? "," : "", list.items[i].model->name,
                 list.items[i].port->name, port_content(list.items[i].port));
  }
  if (list.count == 0) {
    error_append(err, " none");
  }
}

// What follows "instance.", or NULL.
static const char *after_instance(const model *owner, const char *name) {
  size_t length = strlen(owner->name);
  return strncmp(name, owner->name, length) == 0 && name[length] == '.' ? name + length + 1 : NULL;
}

static costep_status refuse_unknown(const system_parts *parts, const char *name,
                                    costep_error *err) {
  suggestion best = {0};
  const model *best_owner = NULL;
  for (size_t i = 0; i < parts->component_count; i++) {
    const model *owner = parts->components[i].model;
    const char *rest = after_instance(owner, name);
    const char *dot = strchr(name, '.');
    suggestion guess = {.typed = rest                                     ? rest
                                 : dot && model_find_port(owner, dot + 1) ? dot + 1
                                                                          : name};
    for (size_t j = 0; j < owner->port_count; j++) {
      suggestion_consider(&guess, owner->ports[j]->name);
    }
    if (guess.best && (!best.best || guess.distance < best.distance)) {
      best = guess;
      best_owner = owner;
    }
  }
  if (parts->component_count == 1) {
    error_set(err, COSTEP_USAGE, "%s has no variable '%s'", parts->components->package->path, name);
    suggestion_append(&best, err);
  } else {
    error_set(err, COSTEP_USAGE, "no model has a variable '%s'", name);
    if (best_owner) {
      error_append(err, "; did you mean '%s.%s'?", best_owner->name, best.best);
    }
  }
  return COSTEP_USAGE;
}

static bool find_qualified(const system_parts *parts, const char *name, endpoint *found) {
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    const char *rest = after_instance(owner, name);
    *found = (endpoint){owner, rest ? model_find_port(owner, rest) : NULL, rest ? rest : name};
    if (found->port) {
      return true;
    }
  }
  return false;
}

costep_status system_find(const system_parts *parts, const char *name, endpoint *found,
                          costep_error *err) {
  if (parts->component_count > 1 && find_qualified(parts, name, found)) {
    return COSTEP_OK;
  }
  *found = (endpoint){0};
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    port *match = model_find_port(owner, name);
    if (match && found->port) {
      return costep_fail(err, COSTEP_USAGE, "several models have '%s': write %s.%s or %s.%s", name,
                         found->model->name, name, owner->name, name);
    }
    *found = match ? (endpoint){owner, match, name} : *found;
  }
  return found->port || find_qualified(parts, name, found) ? COSTEP_OK
                                                           : refuse_unknown(parts, name, err);
}

// Only the first `earlier` items are compared, since one pattern finds no port twice.
static costep_status add_once(system_parts *parts, endpoint_list *list, size_t earlier,
                              endpoint added, costep_error *err) {
  for (size_t i = 0; i < earlier; i++) {
    if (list->items[i].port == added.port && strcmp(list->items[i].name, added.name) == 0) {
      return COSTEP_OK;
    }
  }
  return endpoint_list_add(list, &parts->memory, added, err);
}

static costep_status match_in(system_parts *parts, model *owner, const char *pattern,
                              endpoint_list *list, bool *any, costep_error *err) {
  size_t earlier = list->count;
  buffer full_name = {0};
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < owner->port_count && status == COSTEP_OK; i++) {
    port *each = owner->ports[i];
    buffer_clear(&full_name);
    buffer_printf(&full_name, "%s.%s", owner->name, each->name);
    bool is_match = name_matches(pattern, each->name) ||
                    (strchr(pattern, '.') && name_matches(pattern, buffer_string(&full_name)));
    status = buffer_status(&full_name, err);
    if (is_match && status == COSTEP_OK) {
      *any = true;
      status = add_once(parts, list, earlier, (endpoint){owner, each, each->name}, err);
    }
  }
  buffer_free(&full_name);
  return status;
}

costep_status system_match(system_parts *parts, const char *pattern, endpoint_list *list,
                           costep_error *err) {
  endpoint exact;
  if (system_find(parts, pattern, &exact, NULL) == COSTEP_OK) {
    return add_once(parts, list, list->count, exact, err);
  }
  bool any = false;
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(match_in(parts, parts->components[i].model, pattern, list, &any, err));
  }
  return any ? COSTEP_OK : refuse_unknown(parts, pattern, err);
}
