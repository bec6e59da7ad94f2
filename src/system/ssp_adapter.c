#include "system/ssp_adapter.h"

typedef struct adapter {
  model model;
  const ssp_wire *wires;
  size_t wire_count;
  port *inputs;
  port output;
} adapter;

static value convert(const ssp_conversion *conversion, value_type from, value_type to,
                     value given) {
  if (value_has_bytes(from)) {
    return given;
  }
  for (size_t i = 0; i < conversion->map_count && !value_is_real(from); i++) {
    given.integer = ssp_map_integer(&conversion->maps[i], given.integer);
  }
  if (!value_is_real(to)) {
    return given;
  }
  double real = value_is_real(from)    ? given.real
                : from == VALUE_UINT64 ? (double)(uint64_t)given.integer
                                       : (double)given.integer;
  return (value){.real = conversion->factor * real + conversion->offset};
}

static size_t first_of(size_t index) {
  return index == SSP_WHOLE ? 0 : index;
}

static size_t count_of(const port *end, size_t index) {
  return index == SSP_WHOLE ? end->shape.count : 1;
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  (void)result, (void)err;
  adapter *self = (adapter *)base;
  for (size_t i = 0; i < self->wire_count; i++) {
    const ssp_wire *wire = &self->wires[i];
    const port *input = &self->inputs[i];
    for (size_t j = 0; input->source && j < count_of(input, wire->from_index); j++) {
      self->output.values[first_of(wire->to_index) + j] =
          convert(&wire->conversion, input->shape.type, self->output.shape.type,
                  input->values[first_of(wire->from_index) + j]);
    }
  }
  return COSTEP_OK;
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  (void)plan;
  return update(base, result, err);
}

static void release(model *base) {
  (void)base;
}

static costep_status check_index(const ssp_wire *wire, const ssp_connector *end, size_t index,
                                 costep_error *err) {
  size_t count = end->port->shape.count;
  return first_of(index) < count || index == SSP_WHOLE
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED, "%s:%zu: %s has no element %zu, only %zu",
                           SSP_PLACE(ssp_wire_node(wire)), end->full_name, index + 1, count);
}

static costep_status check_sizes(const ssp_wire *wire, costep_error *err) {
  size_t given = count_of(wire->from->port, wire->from_index);
  size_t taken = count_of(wire->to->port, wire->to_index);
  TRY(check_index(wire, wire->from, wire->from_index, err));
  TRY(check_index(wire, wire->to, wire->to_index, err));
  return given == taken
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED, "%s:%zu: %s gives %zu values, but %s takes %zu",
                           SSP_PLACE(ssp_wire_node(wire)), wire->from->full_name, given,
                           wire->to->full_name, taken);
}

// The output is of a wide type, and the link after it narrows that.
static value_type widest_type(const ssp_wire *wires, size_t count) {
  value_type type = wires->to->port->shape.type;
  bool is_real = value_is_real(type);
  for (size_t i = 0; i < count; i++) {
    is_real |= value_is_real(wires[i].from->port->shape.type);
  }
  return is_real ? VALUE_FLOAT64 : type < VALUE_UINT64 ? VALUE_INT64 : type;
}

costep_status ssp_adapter_new(const ssp_wire *wires, size_t count, model **result,
                              costep_error *err) {
  static const model_methods methods = {.start = start, .update = update, .release = release};
  adapter *self = model_new(sizeof *self, &methods, wires->to->full_name);
  *result = self ? &self->model : NULL;
  port *inputs = self ? ARENA_NEW(&self->model.memory, port, count) : NULL;
  if (!inputs) {
    return costep_fail_memory(err);
  }
  self->wires = wires;
  self->wire_count = count;
  self->inputs = inputs;
  for (size_t i = 0; i < count; i++) {
    TRY(check_sizes(&wires[i], err));
    inputs[i] = port_like(wires[i].from->port, wires[i].from->full_name, PORT_INPUT);
    TRY(model_add_port(&self->model, &inputs[i], err));
  }
  self->output = port_like(wires->to->port, "out", PORT_OUTPUT);
  self->output.shape.type = widest_type(wires, count);
  TRY(model_add_port(&self->model, &self->output, err));
  // It has a value from the start, even if its sources were only set.
  return port_give(&self->model, &self->output, err);
}
