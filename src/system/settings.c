// Giving parameters and start values their values from text.
#include "system/system.h"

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

static costep_status apply(system_parts *parts, wish_list settings, bool structural,
                           costep_error *err) {
  for (const wish *each = settings.items; each < settings.items + settings.count; each++) {
    endpoint target;
    TRY(system_find(parts, each->name, &target, err));
    if ((target.port->role == PORT_STRUCTURAL_PARAMETER) == structural) {
      costep_status status = give(target, each->text, err);
      TRY(costep_fail_within(err, status, "%s.%s", target.model->name, target.name));
    }
  }
  return COSTEP_OK;
}

// Structural parameters go first, wherever they stand, because they size the arrays.
costep_status system_apply_settings(system_parts *parts, wish_list settings, costep_error *err) {
  if (settings.count == 0) {
    return COSTEP_OK;
  }
  TRY(apply(parts, settings, true, err));
  for (size_t i = 0; i < parts->component_count; i++) {
    model *each = parts->components[i].model;
    TRY(each->methods->resize ? each->methods->resize(each, err) : COSTEP_OK);
  }
  return apply(parts, settings, false, err);
}
