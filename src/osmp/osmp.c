#include "osmp/osmp.h"

#include <math.h>

#include "osmp/binary.h"
#include "osmp/messages.h"

// A request for a configuration, and the parameter that answers it.
typedef struct handshake {
  osmp_binary *request;
  osmp_binary *answer;  // NULL if the FMU forgot it.
} handshake;

typedef struct osmp_model {
  model model;
  fmu *inner;
  osmp_binary *binaries;
  size_t binary_count;
  handshake *handshakes;
  size_t handshake_count;
} osmp_model;

static bool is_watched(const osmp_model *self) {
  return self->inner->options.scrutiny != FMU_TRUSTED;
}

// OSMP 1.6, "Sensor view input configuration". Unless the user gave another configuration, the
// model gets the one that it asks for.
static costep_status shake_hands(void *context, costep_error *err) {
  osmp_model *self = context;
  for (size_t i = 0; i < self->handshake_count; i++) {
    osmp_binary *request = self->handshakes[i].request;
    osmp_binary *answer = self->handshakes[i].answer;
    TRY(osmp_binary_read(request, self->inner, err));
    costep_bytes agreed = request->port->values->bytes;
    if (answer && answer->port->values->bytes.size > 0) {
      agreed = answer->port->values->bytes;
    }
    if (answer && agreed.size > 0) {
      answer->port->values->bytes = agreed;
      answer->port->deliveries++;
      TRY(osmp_binary_write(answer, self->inner, err));
      TRY(is_watched(self) ? osmp_binary_read(request, self->inner, err) : COSTEP_OK);
    }
    if (isnan(self->model.step_s)) {
      self->model.step_s = osmp_update_cycle_s(agreed);
    }
  }
  return COSTEP_OK;
}

static costep_status pack_inputs(osmp_model *self, bool is_step, costep_error *err) {
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    if (each->port->role == PORT_INPUT) {
      TRY(osmp_binary_pack(each, err));
      each->feeds[LEG_SIZE].deliveries += is_step;
      if (self->inner->options.scrutiny == FMU_HALF_EMPTY) {
        osmp_binary_pack_half_empty(each, each->feeds[LEG_SIZE].deliveries % 2 == 1);
      }
    }
  }
  return COSTEP_OK;
}

static costep_status unpack_outputs(osmp_model *self, bool always_new, costep_error *err) {
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    if (each->is_triple && each->legs[0]->is_watched) {
      TRY(osmp_binary_unpack(each, always_new, err));
    }
  }
  return COSTEP_OK;
}

static costep_status watch_lifetimes(osmp_model *self, costep_error *err) {
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    if (each->is_triple && each->legs[0]->is_watched && !osmp_binary_has_kept_its_word(each)) {
      return costep_fail(err, OSMP_LIFETIME_BROKEN,
                         "the message that %s had from the step before was changed or released; "
                         "it must last through this step, which takes two buffers of its own",
                         each->port->name);
    }
  }
  return COSTEP_OK;
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  osmp_model *self = (osmp_model *)base;
  for (size_t i = 0; i < self->handshake_count; i++) {
    if (self->handshakes[i].answer) {
      self->handshakes[i].answer->port->is_given = false;  // Not before the request was read.
    }
  }
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    // Parameters live only until initialisation ends, so the FMU is not asked for them later.
    each->port->is_watched &= each->port->role == PORT_OUTPUT;
    each->port->deliveries += each->port->is_given;
    TRY(osmp_binary_prepare(each, self->inner, err));
  }
  TRY(self->inner->model.methods->start(&self->inner->model, plan, result, err));
  return unpack_outputs(self, false, err);
}

// A step that stopped short has made a message only if the pointer moved.
static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  osmp_model *self = (osmp_model *)base;
  TRY(pack_inputs(self, true, err));
  TRY(self->inner->model.methods->step(&self->inner->model, time, result, err));
  TRY(unpack_outputs(self, !result->has_ended && has_come(time->to.s, result->reached_s), err));
  return is_watched(self) ? watch_lifetimes(self, err) : COSTEP_OK;
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  osmp_model *self = (osmp_model *)base;
  TRY(pack_inputs(self, false, err));
  TRY(self->inner->model.methods->update(&self->inner->model, result, err));
  return unpack_outputs(self, false, err);
}

static costep_status finish(model *base, costep_error *err) {
  model *inner = &((osmp_model *)base)->inner->model;
  return inner->methods->finish(inner, err);
}

static costep_status resize(model *base, costep_error *err) {
  model *inner = &((osmp_model *)base)->inner->model;
  return inner->methods->resize(inner, err);
}

static void release(model *base) {
  osmp_model *self = (osmp_model *)base;
  for (size_t i = 0; i < self->binary_count; i++) {
    buffer_free(&self->binaries[i].lent_copy);
  }
  model_free(&self->inner->model);
}

// The FMU's ports in their order, with each triple where its first leg stood.
static costep_status add_ports(osmp_model *self, costep_error *err) {
  fmu *inner = self->inner;
  for (fmu_port *each = inner->ports; each < inner->ports + inner->model.port_count; each++) {
    if (each->port.is_message && !port_is_binary(&each->port)) {
      for (size_t i = 0; i < self->binary_count; i++) {
        osmp_binary *binary = &self->binaries[i];
        TRY(binary->legs[0] == &each->port ? model_add_port(&self->model, binary->port, err)
                                           : COSTEP_OK);
      }
    } else {
      TRY(fmu_add_port_to(&self->model, each, err));
    }
  }
  return COSTEP_OK;
}

bool osmp_is_configuration(const port *any, port_role role) {
  const char *type = any->osi_type;
  return any->role == role && type && strcmp(type, "SensorViewConfiguration") == 0;
}

// The name of the answer is that of the request without "Request". It keeps the index.
static bool is_answer_to(const port *answer, const port *request) {
  static const char word[] = "Request";
  const char *name = request->name;
  const char *cut = strstr(name, word);
  return cut && answer->role == PORT_PARAMETER &&
         strncmp(answer->name, name, (size_t)(cut - name)) == 0 &&
         strcmp(answer->name + (cut - name), cut + strlen(word)) == 0;
}

port *osmp_request_for(const model *self, const port *answer) {
  for (size_t i = 0; i < self->port_count; i++) {
    if (osmp_is_configuration(self->ports[i], PORT_CALCULATED_PARAMETER) &&
        is_answer_to(answer, self->ports[i])) {
      return self->ports[i];
    }
  }
  return NULL;
}

// Under names of the FMU's own, the first request goes with the first configuration.
static osmp_binary *find_answer(osmp_model *self, const osmp_binary *request, size_t position) {
  osmp_binary *by_position = NULL;
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    if (is_answer_to(each->port, request->port)) {
      return each;
    }
    if (osmp_is_configuration(each->port, PORT_PARAMETER) && position-- == 0) {
      by_position = each;
    }
  }
  return by_position;
}

static costep_status find_handshakes(osmp_model *self, costep_error *err) {
  for (osmp_binary *each = self->binaries; each < self->binaries + self->binary_count; each++) {
    if (osmp_is_configuration(each->port, PORT_CALCULATED_PARAMETER)) {
      handshake *added = ARENA_PUSH(&self->model.memory, self->handshakes, self->handshake_count);
      if (!added) {
        return costep_fail_memory(err);
      }
      *added = (handshake){each, find_answer(self, each, self->handshake_count - 1)};
    }
  }
  return COSTEP_OK;
}

costep_status osmp_model_new(fmi_package *package, const fmu_options *options, model **result,
                             costep_error *err) {
  static const model_methods methods = {start, step, update, finish, resize, release, NULL};
  osmp_variables variables;
  fmu *inner = NULL;
  TRY(osmp_find_variables(package, options->observer, &variables, err));
  costep_status status = fmu_new(package, options, &inner, err);
  *result = inner ? &inner->model : NULL;
  if (!inner || status != COSTEP_OK || variables.count == 0) {
    return status;
  }

  osmp_model *self = model_new(sizeof *self, &methods, options->name);
  if (!self) {
    return costep_fail_memory(err);
  }
  *result = &self->model;
  self->inner = inner;
  self->binaries = ARENA_NEW(&self->model.memory, osmp_binary, variables.count);
  if (!self->binaries) {
    return costep_fail_memory(err);
  }
  for (; self->binary_count < variables.count; self->binary_count++) {
    osmp_binary_init(&self->binaries[self->binary_count], &variables.items[self->binary_count],
                     inner);
  }
  inner->hook = (fmu_hook){shake_hands, self};
  model_copy_wishes(&self->model, &inner->model);
  self->model.needs_its_rate = true;
  TRY(add_ports(self, err));
  return find_handshakes(self, err);
}
