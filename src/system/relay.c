#include "system/relay.h"

#include <math.h>

typedef struct relay {
  model model;
  port input;
  port output;
  system_link link;
  // Taken in turns, since a model may hand back the very bytes that it was given.
  buffer copies[2];
  int turn;
} relay;

static double as_real(value_type type, value given) {
  return value_is_real(type)    ? given.real
         : type == VALUE_UINT64 ? (double)(uint64_t)given.integer
                                : (double)given.integer;
}

// What does not fit stops at the end of the type's range.
static int64_t as_integer(value_type type, long double number) {
  static const struct {
    long double low, high;
  } ranges[] = {[VALUE_INT8] = {INT8_MIN, INT8_MAX},    [VALUE_UINT8] = {0, UINT8_MAX},
                [VALUE_INT16] = {INT16_MIN, INT16_MAX}, [VALUE_UINT16] = {0, UINT16_MAX},
                [VALUE_INT32] = {INT32_MIN, INT32_MAX}, [VALUE_UINT32] = {0, UINT32_MAX},
                [VALUE_INT64] = {INT64_MIN, INT64_MAX}, [VALUE_UINT64] = {0, UINT64_MAX}};
  if (isnan(number) || type >= VALUE_BOOLEAN) {
    return !isnan(number) && number != 0;
  }
  long double whole = fminl(fmaxl(roundl(number), ranges[type].low), ranges[type].high);
  return type == VALUE_UINT64 ? (int64_t)(uint64_t)whole : (int64_t)whole;
}

static value convert(const relay *self, value given) {
  value_type from = self->input.shape.type;
  value_type to = self->output.shape.type;
  if (from == to && !self->link.is_scaled) {
    return given;
  }
  double real = as_real(from, given);
  real = self->link.is_scaled ? self->link.factor * real + self->link.offset : real;
  if (value_is_real(to)) {
    return (value){.real = to == VALUE_FLOAT32 ? (float)real : real};
  }
  bool is_exact = !value_is_real(from) && !self->link.is_scaled && from != VALUE_UINT64;
  return (value){.integer = as_integer(to, is_exact ? (long double)given.integer : real)};
}

static costep_status copy_bytes(relay *self, costep_error *err) {
  const port *from = self->input.source;
  port *to = &self->output;
  if (from->is_message && from->deliveries == to->deliveries &&
      from->values->bytes.size == to->values->bytes.size) {
    return COSTEP_OK;
  }
  buffer *copy = &self->copies[self->turn ^= 1];
  buffer_clear(copy);
  TRY(values_keep(from->values, to->values, to->shape.count, copy, err));
  to->deliveries = from->deliveries;
  return COSTEP_OK;
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  (void)result;
  relay *self = (relay *)base;
  const port *from = self->input.source;
  port *to = &self->output;
  if (value_has_bytes(to->shape.type)) {
    return copy_bytes(self, err);
  }
  for (size_t i = 0; i < to->shape.count; i++) {
    to->values[i] = convert(self, from->values[i]);
    if (to->ramp.targets) {
      to->ramp.targets[i] = convert(self, from->ramp.targets[i]);
    }
  }
  to->ramp.from_s = from->ramp.from_s;
  to->ramp.to_s = from->ramp.to_s;
  return COSTEP_OK;
}

// A source that was only set is never heard from again.
static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  (void)plan;
  return ((relay *)base)->input.source->is_given ? update(base, result, err) : COSTEP_OK;
}

static void release(model *base) {
  relay *self = (relay *)base;
  buffer_free(&self->copies[0]);
  buffer_free(&self->copies[1]);
}

costep_status relay_insert(const system_link *link, model **result, costep_error *err) {
  static const model_methods methods = {.start = start, .update = update, .release = release};
  const port *from = link->from.port;
  relay *self = model_new(sizeof *self, &methods, link->to.name);
  *result = self ? &self->model : NULL;
  if (!self) {
    return costep_fail_memory(err);
  }
  self->link = *link;
  self->input = port_like(from, "in", PORT_INPUT);
  self->output = port_like(from, "out", PORT_OUTPUT);
  self->output.shape = link->to.port->shape;
  if (from->ramp.targets && value_is_real(self->output.shape.type)) {
    self->output.ramp.targets = ARENA_NEW(&self->model.memory, value, from->shape.count);
    TRY(self->output.ramp.targets ? COSTEP_OK : costep_fail_memory(err));
  }
  TRY(model_add_port(&self->model, &self->input, err));
  TRY(model_add_port(&self->model, &self->output, err));
  TRY(port_connect(link->from.model, link->from.port, &self->input, err));
  return port_connect(&self->model, &self->output, link->to.port, err);
}
