#include "isolate/worker/serve.h"

typedef struct server {
  channel *host;
  model *target;
  port_list inputs;
  port_list outputs;
  port *sources;  // Stand-ins for what the inputs are connected to in the host.
} server;

// The next message takes the place of this one, so given bytes are copied.
static costep_status take_given(server *self, const uint8_t *uses, port_use use,
                                costep_error *err) {
  model *target = self->target;
  for (size_t i = 0; i < target->port_count; i++) {
    port *given = target->ports[i];
    if (!(uses[i] & use)) {
      continue;
    }
    TRY(port_give(target, given, err));
    protocol_take_values(self->host, given);
    for (size_t j = 0; value_has_bytes(given->shape.type) && j < given->shape.count; j++) {
      costep_bytes *bytes = &given->values[j].bytes;
      bytes->data = arena_copy(&target->memory, bytes->data, bytes->size);
      TRY(bytes->data ? COSTEP_OK : costep_fail_memory(err));
    }
  }
  return COSTEP_OK;
}

static costep_status take_setup(server *self, costep_error *err) {
  model *target = self->target;
  const uint8_t *uses = channel_take(self->host, target->port_count);
  if (!uses) {
    return costep_fail_memory(err);
  }
  TRY(take_given(self, uses, USE_STRUCTURE, err));
  TRY(target->methods->resize(target, err));
  TRY(take_given(self, uses, USE_GIVEN, err));
  TRY(protocol_list(target, uses, USE_INPUT, &self->inputs, err));
  TRY(protocol_list(target, uses, USE_OUTPUT, &self->outputs, err));

  self->sources = ARENA_NEW(&target->memory, port, self->inputs.count);
  if (!self->sources) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < self->inputs.count; i++) {
    port *input = target->ports[self->inputs.items[i]];
    self->sources[i].shape = input->shape;
    if (uses[self->inputs.items[i]] & USE_RAMP) {
      self->sources[i].ramp.targets = ARENA_NEW(&target->memory, value, input->shape.count);
      TRY(self->sources[i].ramp.targets ? COSTEP_OK : costep_fail_memory(err));
    }
    TRY(port_connect(target, &self->sources[i], input, err));
  }
  for (size_t i = 0; i < self->outputs.count; i++) {
    TRY(port_watch(target, target->ports[self->outputs.items[i]], err));
  }
  return COSTEP_OK;
}

static costep_status carry_out(server *self, const isolate_request *request, outcome *result,
                               costep_error *err) {
  model *target = self->target;
  if (request->call == CALL_FINISH) {
    self->outputs.count = 0;
    return target->methods->finish(target, err);
  }
  TRY(request->call == CALL_START ? take_setup(self, err) : COSTEP_OK);
  for (size_t i = 0; i < self->inputs.count; i++) {
    protocol_take_source(self->host, &self->sources[i]);
  }
  if (self->host->has_failed) {
    self->host->has_failed = false;
    return costep_fail_memory(err);
  }
  if (request->call == CALL_START) {
    return target->methods->start(target, &request->plan, result, err);
  }
  return request->call == CALL_STEP ? target->methods->step(target, &request->time, result, err)
                                    : target->methods->update(target, result, err);
}

static costep_status send_result(server *self, const outcome *result, costep_error *err) {
  channel *host = self->host;
  isolate_reply reply = {COSTEP_OK, result->has_event, result->has_ended, result->reached_s,
                         self->target->step_s};
  channel_put(host, &reply, sizeof reply);
  for (size_t i = 0; i < self->outputs.count; i++) {
    const port *output = self->target->ports[self->outputs.items[i]];
    if (value_has_bytes(output->shape.type)) {
      host->control->port_being_read = self->outputs.items[i] + 1;
    }
    protocol_put_values(host, output);
  }
  host->control->port_being_read = 0;
  return channel_send(host, err);
}

static void send_failure(channel *host, const costep_error *reason) {
  channel_put(host, &(isolate_reply){.status = reason->status}, sizeof(isolate_reply));
  channel_put(host, reason, sizeof *reason);
  channel_send(host, NULL);
}

bool serve(channel *host, model *target, const costep_error *excuse) {
  server self = {.host = host, .target = target};
  costep_error err = *excuse;
  for (isolate_request request = {0}; request.call != CALL_FINISH;) {
    channel_news news = channel_wait(host, -1, NULL);
    if (news == CHANNEL_GONE) {
      return false;
    }
    if (news == CHANNEL_READY) {
      channel_take_copy(host, &request, sizeof request);
      outcome result = request.preset;
      if (!target || carry_out(&self, &request, &result, &err) != COSTEP_OK ||
          send_result(&self, &result, &err) != COSTEP_OK) {
        send_failure(host, &err);
      }
    }
  }
  return true;
}
