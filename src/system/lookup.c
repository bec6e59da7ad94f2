// From the names and patterns that the user writes to ports.
#include "system/system.h"

#include "osmp/mime.h"
#include "system/probe.h"

const char *port_content(const port *binary) {
  return binary->osi_type    ? binary->osi_type
         : binary->mime_type ? binary->mime_type
                             : value_type_name(binary->shape.type);
}

bool ports_carry_the_same(const port *a, const port *b) {
  if (a->osi_type || b->osi_type) {
    return a->osi_type && b->osi_type && strcmp(a->osi_type, b->osi_type) == 0;
  }
  return mime_same_essence(a->mime_type, b->mime_type);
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

const char *after_instance(const char *instance, const char *name) {
  size_t length = strlen(instance);
  return strncmp(name, instance, length) == 0 && name[length] == '.' ? name + length + 1 : NULL;
}

static costep_status reveal(model *owner, const char *pattern, costep_error *err) {
  return owner->methods->reveal ? owner->methods->reveal(owner, pattern, err) : COSTEP_OK;
}

// A model that reveals its ports is asked for those that start or end like the name.
static costep_status guess_in(system_parts *parts, model *owner, suggestion *guess,
                              costep_error *err) {
  const char *dot = strrchr(guess->typed, '.');
  const char *siblings =
      arena_printf(&parts->memory, "%.*s*", dot ? (int)(dot + 1 - guess->typed) : 1, guess->typed);
  const char *namesakes = arena_printf(&parts->memory, "*%s", dot ? dot : guess->typed);
  TRY(siblings && namesakes ? reveal(owner, siblings, err) : costep_fail_memory(err));
  TRY(reveal(owner, namesakes, err));
  for (size_t i = 0; i < owner->port_count; i++) {
    suggestion_consider(guess, owner->ports[i]->name);
  }
  return COSTEP_OK;
}

static costep_status refuse_unknown(system_parts *parts, const char *name, costep_error *err) {
  if (!err) {
    return COSTEP_USAGE;  // Nobody would read the guess, which is slow.
  }
  suggestion best = {.typed = name};
  const model *best_owner = NULL;
  TRY(parts->boundary ? guess_in(parts, parts->boundary, &best, err) : COSTEP_OK);
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    const char *rest = after_instance(owner->name, name);
    const char *dot = strchr(name, '.');
    suggestion guess = {.typed = rest                                     ? rest
                                 : dot && model_find_port(owner, dot + 1) ? dot + 1
                                                                          : name};
    TRY(guess_in(parts, owner, &guess, err));
    if (guess.best && (!best.best || guess.distance < best.distance)) {
      best = guess;
      best_owner = owner;
    }
  }
  if (parts->component_count == 1) {
    error_set(err, COSTEP_USAGE, "%s has no variable '%s'", parts->components->path, name);
  } else {
    error_set(err, COSTEP_USAGE, "no model has a variable '%s'", name);
  }
  if (best_owner && parts->component_count > 1) {
    error_append(err, "; did you mean '%s.%s'?", best_owner->name, best.best);
  } else {
    suggestion_append(&best, err);
  }
  return COSTEP_USAGE;
}

costep_status system_find_in(model *owner, const char *name, endpoint *found, costep_error *err) {
  TRY(model_find_port(owner, name) || strpbrk(name, "*?") ? COSTEP_OK : reveal(owner, name, err));
  *found = (endpoint){owner, model_find_port(owner, name), name};
  return COSTEP_OK;
}

// The name of an instance may hold dots itself.
static costep_status find_qualified(system_parts *parts, const char *name, endpoint *found,
                                    costep_error *err) {
  for (const char *dot = strchr(name, '.'); dot && !found->port; dot = strchr(dot + 1, '.')) {
    size_t index = name_index_get_sized(&parts->component_names, name, (size_t)(dot - name));
    if (index != NAME_NOT_FOUND) {
      TRY(system_find_in(parts->components[index].model, dot + 1, found, err));
    }
  }
  return COSTEP_OK;
}

static costep_status find_bare(system_parts *parts, const char *name, endpoint *found,
                               costep_error *err) {
  for (size_t i = 0; i < parts->component_count; i++) {
    endpoint match;
    TRY(system_find_in(parts->components[i].model, name, &match, err));
    if (match.port && found->port) {
      return costep_fail(err, COSTEP_USAGE, "several models have '%s': write %s.%s or %s.%s", name,
                         found->model->name, name, match.model->name, name);
    }
    *found = match.port ? match : *found;
  }
  return COSTEP_OK;
}

// `found->port` stays NULL if nothing has the name.
static costep_status find_port(system_parts *parts, const char *name, endpoint *found,
                               costep_error *err) {
  *found = (endpoint){0};
  TRY(parts->boundary ? system_find_in(parts->boundary, name, found, err) : COSTEP_OK);
  TRY(parts->component_count > 1 ? find_qualified(parts, name, found, err) : COSTEP_OK);
  TRY(found->port ? COSTEP_OK : find_bare(parts, name, found, err));
  return find_qualified(parts, name, found, err);
}

costep_status system_check_unambiguous(system_parts *parts, const char *name, costep_error *err) {
  endpoint unused;
  return find_port(parts, name, &unused, err);
}

typedef struct probe_search {
  system_parts *parts;
  endpoint found;
} probe_search;

static const port *find_for_probe(void *context, const char *name) {
  probe_search *search = context;
  return find_port(search->parts, name, &search->found, NULL) == COSTEP_OK ? search->found.port
                                                                           : NULL;
}

static costep_status add_probe(system_parts *parts, const char *text, size_t *tap,
                               costep_error *err) {
  probe_search search = {.parts = parts};
  probe_name split = {0};
  const char *kept = arena_string(&parts->memory, text);
  TRY(kept ? probe_split(&parts->memory, kept, find_for_probe, &search, &split, err)
           : costep_fail_memory(err));
  if (!split.source) {
    return COSTEP_OK;
  }
  model *probe = NULL;
  costep_status status = probe_new(&split, &parts->schema, &probe, err);
  if (status != COSTEP_OK) {
    model_free(probe);
    return status;
  }
  TRY(system_add_helper(parts, probe, err));
  system_link link = {.from = search.found, .to = {probe, probe->ports[PROBE_INPUT], kept}};
  *tap = parts->tap_count;
  return ARENA_APPEND(&parts->memory, parts->taps, parts->tap_count, link) &&
                 name_index_put(&parts->probe_names, &parts->memory, kept, *tap)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

static costep_status find_port_or_probe(system_parts *parts, const char *name, endpoint *found,
                                        costep_error *err) {
  TRY(find_port(parts, name, found, err));
  size_t tap = name_index_get(&parts->probe_names, name);
  TRY(found->port || tap != NAME_NOT_FOUND ? COSTEP_OK : add_probe(parts, name, &tap, err));
  if (!found->port && tap != NAME_NOT_FOUND) {
    *found = parts->taps[tap].to;
    found->port = found->model->ports[PROBE_OUTPUT];
  }
  return COSTEP_OK;
}

costep_status system_find(system_parts *parts, const char *name, endpoint *found,
                          costep_error *err) {
  TRY(find_port_or_probe(parts, name, found, err));
  return found->port ? COSTEP_OK : refuse_unknown(parts, name, err);
}

static const port *live_port(const model *owner, const char *name) {
  const port *found = owner && name ? model_find_port(owner, name) : NULL;
  return found && (found->is_watched || found->source) ? found : NULL;
}

const port *system_find_live(const system_parts *parts, const char *name) {
  size_t tap = name_index_get(&parts->probe_names, name);
  const port *found = tap == NAME_NOT_FOUND ? live_port(parts->boundary, name)
                                            : parts->taps[tap].to.model->ports[PROBE_OUTPUT];
  for (size_t i = 0; !found && i < parts->component_count; i++) {
    const model *owner = parts->components[i].model;
    found = live_port(owner, after_instance(owner->name, name));
  }
  size_t bare_count = 0;
  const port *bare = NULL;
  for (size_t i = 0; !found && i < parts->component_count; i++) {
    const port *match = live_port(parts->components[i].model, name);
    bare = match ? match : bare;
    bare_count += match != NULL;
  }
  return found ? found : bare_count == 1 ? bare : NULL;
}

// An element "y[2]" also fits the name of its array. This cuts the subscript off `full_name`.
static bool fits(const char *pattern, buffer *full_name, size_t prefix, bool may_be_full) {
  for (bool is_element = true; is_element && !full_name->failed;) {
    const char *text = buffer_string(full_name);
    if (name_matches(pattern, text + prefix) || (may_be_full && name_matches(pattern, text))) {
      return true;
    }
    const char *bracket = strrchr(text + prefix, '[');
    is_element = bracket && text[full_name->size - 1] == ']';
    full_name->size = is_element ? (size_t)(bracket - text) : full_name->size;
  }
  return false;
}

static costep_status match_in(system_parts *parts, model *owner, const char *pattern,
                              endpoint_list *list, bool *any, costep_error *err) {
  const char *rest = after_instance(owner->name, pattern);
  const char *dot = strchr(pattern, '.');
  TRY(reveal(owner, rest ? rest : pattern, err));
  TRY(dot && strcspn(pattern, "*?") < (size_t)(dot - pattern) ? reveal(owner, dot + 1, err)
                                                              : COSTEP_OK);
  buffer full_name = {0};
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < owner->port_count && status == COSTEP_OK; i++) {
    port *each = owner->ports[i];
    buffer_clear(&full_name);
    buffer_printf(&full_name, "%s.%s", owner->name, each->name);
    bool is_match = fits(pattern, &full_name, strlen(owner->name) + 1, dot != NULL);
    status = buffer_status(&full_name, err);
    if (is_match && status == COSTEP_OK) {
      *any = true;
      status = endpoint_list_add(list, &parts->memory, (endpoint){owner, each, each->name}, err);
    }
  }
  buffer_free(&full_name);
  return status;
}

costep_status system_match(system_parts *parts, const char *pattern, endpoint_list *list,
                           costep_error *err) {
  // A bare name that several models have stands for all of them.
  endpoint exact;
  if (system_check_unambiguous(parts, pattern, NULL) == COSTEP_OK) {
    TRY(find_port_or_probe(parts, pattern, &exact, err));
    if (exact.port) {
      return endpoint_list_add(list, &parts->memory, exact, err);
    }
  }
  bool any = false;
  TRY(parts->boundary ? match_in(parts, parts->boundary, pattern, list, &any, err) : COSTEP_OK);
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(match_in(parts, parts->components[i].model, pattern, list, &any, err));
  }
  return any ? COSTEP_OK : refuse_unknown(parts, pattern, err);
}
