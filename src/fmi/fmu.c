#include "fmi/fmu.h"

#include <math.h>

#include "fmi/clocks.h"
#include "fmi/events.h"
#include "fmi/exchange.h"

enum { MOST_ELEMENTS = 100000000 };  // Of all arrays together.

costep_status fmu_plan(fmu *self, fmi_transfer *transfer, port_filter *filter, costep_error *err) {
  fmu_port_list chosen = {0};
  for (fmu_port *each = self->ports; each < self->ports + self->model.port_count; each++) {
    if (each->port.values && filter(each) &&
        !ARENA_APPEND(&self->model.memory, chosen.items, chosen.count, each)) {
      return costep_fail_memory(err);
    }
  }
  return fmi_transfer_plan(transfer, self->package, chosen, err);
}

fmu_port *fmu_port_at(const fmu *self, uint32_t reference) {
  const fmi_description *description = &self->package->description;
  const fmi_variable *variable = fmi_variable_at(description, reference);
  return variable ? &self->ports[variable - description->variables] : NULL;
}

static bool is_given_structure(const fmu_port *each) {
  return each->port.is_given && each->port.role == PORT_STRUCTURAL_PARAMETER;
}

// FMI 2 takes the start of an input only once initialisation has begun.
static bool is_given_parameter(const fmu_port *each) {
  return each->port.is_given && each->port.role != PORT_INPUT && !is_given_structure(each);
}

// A message belongs to a step, and a clock to an event.
static bool is_first_input(const fmu_port *each) {
  const port *input = &each->port;
  return input->shape.type != VALUE_CLOCK &&
         (input->source ? !input->is_message : input->is_given && input->role == PORT_INPUT);
}

// A connected fixed parameter is set only once.
static bool is_step_input(const fmu_port *each) {
  return each->port.source && port_is_connectable(&each->port) && !fmu_port_needs_event(each);
}

// In event mode, the other inputs wait for an event.
static bool is_continuous_input(const fmu_port *each) {
  return is_step_input(each) && each->port.is_continuous;
}

static bool is_step_output(const fmu_port *each) {
  return each->port.is_watched && !fmu_port_needs_event(each);
}

static costep_status set_once(fmu *self, port_filter *filter, costep_error *err) {
  fmi_transfer transfer;
  TRY(fmu_plan(self, &transfer, filter, err));
  return fmi_transfer_set(&transfer, self->instance, err);
}

static costep_status configure(fmu *self, costep_error *err) {
  fmi_transfer structure;
  TRY(fmu_plan(self, &structure, is_given_structure, err));
  if (structure.batch_count == 0) {
    return COSTEP_OK;
  }
  TRY(fmi_enter_configuration(self->instance, err));
  TRY(fmi_transfer_set(&structure, self->instance, err));
  return fmi_exit_configuration(self->instance, err);
}

static bool is_exchange(const fmu *self) {
  return self->package->interface == FMI_MODEL_EXCHANGE;
}

static costep_status instantiate(fmu *self, costep_error *err) {
  const fmi_description *description = &self->package->description;
  fmi_instance_options options = {
      .name = self->model.name,
      .observer = self->options.observer,
      .wants_debug_log = self->options.wants_debug_log,
      .uses_event_mode = description->has_event_mode || is_exchange(self),
      .allows_early_return = description->varies_step &&
                             (description->has_event_mode || description->might_return_early),
  };
  return fmi_instantiate(self->package, &options, &self->instance, err);
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  fmu *self = (fmu *)base;
  TRY(instantiate(self, err));
  TRY(configure(self, err));
  TRY(set_once(self, is_given_parameter, err));
  TRY(is_exchange(self) ? exchange_prepare(self, plan, err) : COSTEP_OK);
  TRY(fmi_enter_initialisation(self->instance, plan, err));
  TRY(set_once(self, is_first_input, err));
  TRY(self->hook.initialise ? self->hook.initialise(self->hook.context, err) : COSTEP_OK);
  if (fmi_uses_event_mode(self->instance)) {
    TRY(fmu_events_prepare(self, plan, err));
  }
  TRY(fmi_exit_initialisation(self->instance, err));

  TRY(fmu_plan(self, &self->inputs, self->events ? is_continuous_input : is_step_input, err));
  TRY(fmu_plan(self, &self->outputs, is_step_output, err));
  return self->events ? fmu_events_start(self, result, err)
                      : fmi_transfer_get(&self->outputs, self->instance, READ_COPIED, err);
}

static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  fmu *self = (fmu *)base;
  if (self->events) {
    return fmu_events_step(self, time, result, err);
  }
  if (self->inputs.batch_count > 0) {
    TRY(fmi_transfer_set(&self->inputs, self->instance, err));
  }
  TRY(fmi_do_step(self->instance, time->from.s, time->size_s, result, err));
  if (self->outputs.batch_count == 0) {
    return COSTEP_OK;
  }
  return fmi_transfer_get(&self->outputs, self->instance, READ_BORROWED, err);
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  fmu *self = (fmu *)base;
  return self->events ? fmu_events_update(self, result, err) : COSTEP_OK;
}

static costep_status finish(model *base, costep_error *err) {
  fmu *self = (fmu *)base;
  costep_status status = fmi_terminate(self->instance, err);
  fmi_free(self->instance);
  return status;
}

static void release(model *base) {
  fmu *self = (fmu *)base;
  finish(base, NULL);
  fmu_events_free(self->events);
  exchange_free(self->exchange);
  for (size_t i = 0; i < base->port_count; i++) {
    buffer_free(&self->ports[i].copy);
  }
}

static costep_status dimension_size(const fmu *self, const fmi_dimension *dimension, uint64_t *size,
                                    costep_error *err) {
  const fmu_port *decider =
      dimension->has_reference ? fmu_port_at(self, dimension->reference) : NULL;
  if (decider && decider->port.is_given && !value_has_bytes(decider->port.shape.type) &&
      !decider->port.shape.is_array) {
    *size = (uint64_t)decider->port.values->integer;
    return COSTEP_OK;
  }
  return fmi_dimension_start(&self->package->description, dimension, size)
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED,
                           "its size is the variable with reference %u, and no such has a start",
                           dimension->reference);
}

static costep_status count_elements(const fmu *self, fmu_port *array, uint64_t *allowed,
                                    costep_error *err) {
  uint64_t count = 1;
  for (size_t i = 0; i < array->variable->dimension_count; i++) {
    uint64_t size = 0;
    TRY(dimension_size(self, &array->variable->dimensions[i], &size, err));
    if (__builtin_mul_overflow(count, size, &count) || count > *allowed) {
      return costep_fail(err, COSTEP_LIMIT,
                         "with it the arrays have more elements than the limit of %d",
                         MOST_ELEMENTS);
    }
  }
  if (array->port.values && count != array->port.shape.count) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "its size changes after it was given a value");
  }
  array->port.shape.count = count;
  *allowed -= count;
  return COSTEP_OK;
}

static costep_status resize(model *base, costep_error *err) {
  fmu *self = (fmu *)base;
  uint64_t allowed = MOST_ELEMENTS;
  for (fmu_port *each = self->ports; each < self->ports + base->port_count; each++) {
    costep_status status =
        each->port.shape.is_array ? count_elements(self, each, &allowed, err) : COSTEP_OK;
    TRY(costep_fail_within(err, status, "%s: modelDescription.xml:%zu: the array '%s'",
                           self->package->path, each->variable->line, each->variable->name));
  }
  return COSTEP_OK;
}

costep_status fmu_add_port_to(model *owner, fmu_port *added, costep_error *err) {
  TRY(model_add_port(owner, &added->port, err));
  for (size_t i = 0; i < added->variable->alias_count; i++) {
    TRY(model_add_alias(owner, added->variable->aliases[i], err));
  }
  return COSTEP_OK;
}

static costep_status add_port(fmu *self, const fmi_variable *variable, costep_error *err) {
  model *base = &self->model;
  size_t index = base->port_count;
  const char *mime_type = variable->mime_type ? variable->mime_type : "application/octet-stream";
  self->ports[index] = (fmu_port){
      .variable = variable,
      .port = {.name = variable->name,
               .unit = variable->unit,
               .shape = variable->shape,
               .role = variable->role,
               .is_continuous = variable->variability == FMI_CONTINUOUS,
               .is_tunable =
                   variable->role == PORT_PARAMETER && variable->variability == FMI_TUNABLE,
               .takes_start = variable->takes_start && variable->shape.type != VALUE_CLOCK,
               .mime_type = variable->shape.type == VALUE_BINARY ? mime_type : NULL}};
  return fmu_add_port_to(base, &self->ports[index], err);
}

static double if_positive(double number) {
  return number > 0 && isfinite(number) ? number : NAN;
}

static void state_wishes(fmu *self) {
  const fmi_description *description = &self->package->description;
  model *base = &self->model;
  base->start_s = isfinite(description->start_s) ? description->start_s : NAN;
  base->stop_s = isfinite(description->stop_s) ? description->stop_s : NAN;
  base->step_s = if_positive(description->step_s);
  base->tolerance = if_positive(description->tolerance);
  if (is_exchange(self)) {
    base->timing = INPUTS_FOLLOWED;
  } else {
    base->step_s = isnan(base->step_s) ? if_positive(description->internal_step_s) : base->step_s;
    base->needs_equal_steps = !description->varies_step;
  }
}

costep_status fmu_new(fmi_package *package, const fmu_options *options, fmu **result,
                      costep_error *err) {
  static const model_methods methods = {start, step, update, finish, resize, release, NULL};
  const fmi_description *description = &package->description;
  fmu *self = *result = model_new(sizeof *self, &methods, options->name);
  if (!self ||
      !(self->ports = ARENA_NEW(&self->model.memory, fmu_port, description->variable_count))) {
    return costep_fail_memory(err);
  }
  self->package = package;
  self->options = *options;
  if (options->interface != COSTEP_INTERFACE_AUTO) {
    bool wants_exchange = options->interface == COSTEP_INTERFACE_MODEL_EXCHANGE;
    TRY(fmi_package_choose(package, wants_exchange ? FMI_MODEL_EXCHANGE : FMI_CO_SIMULATION, err));
  }
  state_wishes(self);
  for (size_t i = 0; i < description->variable_count; i++) {
    TRY(add_port(self, &description->variables[i], err));
  }
  return resize(&self->model, err);
}
