// Giving parameters and start values their values from text.
#include "system/system.h"

typedef struct preset {
  endpoint target;
  const char *text;
  const char *place;
} preset;

static costep_status give(endpoint target, const char *text, costep_error *err) {
  port *given = target.port;
  if (!given->takes_start) {
    return costep_fail(err, COSTEP_USAGE, "the model works it out itself, so it cannot be set");
  }
  TRY(port_give(target.model, given, err));
  uint8_t *storage = ARENA_NEW(&target.model->memory, uint8_t, strlen(text) + 1);
  if (!storage) {
    return costep_fail_memory(err);
  }
  costep_status status =
      values_parse(&given->shape, bytes_of_string(text), given->values, storage, err);
  if (status == COSTEP_MALFORMED && err) {
    err->status = COSTEP_USAGE;
  }
  return status == COSTEP_MALFORMED ? COSTEP_USAGE : status;
}

costep_status system_preset(system_parts *parts, endpoint target, const char *text,
                            const char *place, costep_error *err) {
  return ARENA_APPEND(&parts->memory, parts->presets, parts->preset_count,
                      (preset){target, text, place})
             ? COSTEP_OK
             : costep_fail_memory(err);
}

static costep_status apply(system_parts *parts, bool structural, costep_error *err) {
  for (size_t i = 0; i < parts->preset_count; i++) {
    const preset *each = &parts->presets[i];
    const endpoint *target = &each->target;
    if ((target->port->role == PORT_STRUCTURAL_PARAMETER) == structural) {
      costep_status status = give(*target, each->text, err);
      TRY(costep_fail_within(err, status, "%s%s%s.%s", each->place ? each->place : "",
                             each->place ? ": " : "", target->model->name, target->name));
    }
  }
  return COSTEP_OK;
}

// Among several models, a name that logic has taken must not be another's too.
static costep_status take_wish(system_parts *parts, const wish *given, costep_error *err) {
  endpoint target;
  if (given->is_granted) {
    return parts->component_count > 1 ? system_check_unambiguous(parts, given->name, err)
                                      : COSTEP_OK;
  }
  TRY(system_find(parts, given->name, &target, err));
  return system_preset(parts, target, given->text, NULL, err);
}

// Structural parameters go first, wherever they stand, because they size the arrays.
costep_status system_apply_settings(system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->settings.count; i++) {
    TRY(take_wish(parts, &parts->settings.items[i], err));
  }
  TRY(apply(parts, true, err));
  for (size_t i = 0; parts->preset_count > 0 && i < parts->component_count; i++) {
    model *each = parts->components[i].model;
    TRY(each->methods->resize ? each->methods->resize(each, err) : COSTEP_OK);
  }
  return apply(parts, false, err);
}
