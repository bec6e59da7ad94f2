#include "system/ssp_probe.h"

// Without the model, OSMP's names are the best guess at which ports are binary.
static const port *find_port(void *context, const char *name) {
  static const port unknown = {.shape.type = VALUE_BINARY};
  const ssp_element *component = context;
  if (component->model) {
    return model_find_port(component->model, name);
  }
  return string_starts_with(name, "OSMP") && !strchr(name, '.') ? &unknown : NULL;
}

costep_status ssp_make_probe(ssp_system *system, ssp_connector *connector, costep_schema **schema,
                             model **made, port **source, costep_error *err) {
  ssp_element *component = connector->element;
  *made = NULL;
  if (connector->binary || connector->port || find_port(component, connector->port_name)) {
    return COSTEP_OK;
  }
  probe_name name;
  TRY(probe_split(&system->memory, connector->port_name, find_port, component, &name, err));
  connector->adapts |= name.source != NULL;
  if (!name.source || !component->model) {
    return COSTEP_OK;
  }
  costep_error reason;
  name.text = connector->full_name;
  costep_status status = probe_new(&name, schema, made, &reason);
  if (status == COSTEP_NO_MEMORY) {
    return costep_fail_memory(err);
  }
  if (status != COSTEP_OK) {
    model_free(*made);
    *made = NULL;
    ssp_faults_add(&system->faults, SSP_PROBE, connector->node, "%s", reason.message);
    return COSTEP_OK;
  }
  *source = model_find_port(component->model, name.port_name);
  connector->model = *made;
  connector->port = (*made)->ports[PROBE_OUTPUT];
  return COSTEP_OK;
}
