// Holding a description against the models of its components: which port each connector is, what
// each wire must do to its values, and which text each variable gets. None of their code runs.
//
// The caller first gives each component its `model`, where it has one, and the `port` of any
// connector that the model does not know by name. Without a port, the declared type is checked.
#ifndef COSTEP_SSP_BIND_H
#define COSTEP_SSP_BIND_H

#include "ssp/ssp.h"

// NULL if the model has no such port. Fails only for lack of memory.
costep_status ssp_find_port(model *owner, const char *name, port **found, costep_error *err);

// Fills in the connectors' ports and the wires' conversions.
costep_status ssp_bind(ssp_system *system, costep_error *err);

typedef struct ssp_setting {
  const char *name;
  const char *text;  // As values_parse reads it, in the variable's unit.
  ssp_parameter *parameter;
} ssp_setting;

typedef struct ssp_settings {
  ssp_setting *items;
  size_t count;
  bool have_units;  // Some value comes with a unit.
} ssp_settings;

// What the bindings and the connectors of systems give to the element's variables, each once. With
// a model, names that it lacks are left out, and the others' parameters are marked as used.
costep_status ssp_settle(ssp_system *system, ssp_element *element, ssp_settings *settings,
                         costep_error *err);

// Notes the parameters that no variable took. That is known only where every component in reach
// has a model.
void ssp_note_unused(ssp_system *system);

static inline bool ssp_conversion_is_linear(const ssp_conversion *conversion) {
  return conversion->factor != 1 || conversion->offset != 0;
}

int64_t ssp_map_integer(const ssp_transformation *map, int64_t number);

#endif
