#include "isolate/proxy.h"

#include <math.h>
#include <sys/wait.h>

#include "base/number.h"
#include "base/observer.h"
#include "isolate/process.h"
#include "isolate/protocol.h"

enum { LOOK_UP_MS = 25, EXIT_PATIENCE_MS = 2000 };
#define GRACE_S 2.0  // What a model gets to finish a call after an interruption.

typedef struct proxy {
  model model;
  model *twin;  // It owns the ports, and never starts.
  const fmi_package *package;
  fmu_options options;
  double timeout_s;
  worker_process worker;
  port_list inputs;
  port_list outputs;
} proxy;

static costep_status explain_death(proxy *self, costep_error *err) {
  int wait_status = process_end(&self->worker, EXIT_PATIENCE_MS);
  size_t reading = self->worker.channel.control->port_being_read;
  if (reading > 0 && reading <= self->model.port_count) {
    return costep_fail(err, COSTEP_MODEL_FAILED,
                       "handed out a bad pointer: the bytes of %s cannot be read",
                       self->model.ports[reading - 1]->name);
  }
  if (wait_status != -1 && WIFSIGNALED(wait_status)) {
    const char *name = sigabbrev_np(WTERMSIG(wait_status));
    return costep_fail(err, COSTEP_MODEL_FAILED, "crashed with signal %d, SIG%s (%s)",
                       WTERMSIG(wait_status), name ? name : "RT",
                       name ? sigdescr_np(WTERMSIG(wait_status)) : "real-time");
  }
  return wait_status == -1 ? costep_fail(err, COSTEP_MODEL_FAILED, "its process ended")
                           : costep_fail(err, COSTEP_MODEL_FAILED, "exited with status %d",
                                         WEXITSTATUS(wait_status));
}

static costep_status await_reply(proxy *self, costep_error *err) {
  const costep_observer *observer = self->options.observer;
  progress_ticker ticker = {.observer = observer};
  int64_t started_ns = 0;
  double give_up_s = INFINITY;
  for (;;) {
    channel_news news = channel_wait(&self->worker.channel, LOOK_UP_MS, observer);
    if (news == CHANNEL_READY) {
      return COSTEP_OK;
    }
    if (news == CHANNEL_GONE || process_has_ended(&self->worker)) {
      return channel_wait(&self->worker.channel, 0, observer) == CHANNEL_READY
                 ? COSTEP_OK
                 : explain_death(self, err);
    }
    started_ns = started_ns ? started_ns : monotonic_ns();
    double waited_s = (double)(monotonic_ns() - started_ns) / 1e9;
    if (progress_due(&ticker) && progress_report(&ticker, -1, NULL) != COSTEP_OK) {
      give_up_s = fmin(give_up_s, waited_s + GRACE_S);
    }
    if (waited_s > give_up_s) {
      process_end(&self->worker, 0);
      return costep_fail(err, COSTEP_INTERRUPTED, "interrupted; %s did not answer and was killed",
                         self->model.name);
    }
    if (self->timeout_s > 0 && waited_s > self->timeout_s) {
      process_end(&self->worker, 0);
      return costep_fail(err, COSTEP_MODEL_FAILED, "hung: no answer within the timeout of %s s",
                         number_text(self->timeout_s).text);
    }
  }
}

// The worker shares its memory with the model, so nothing in its reply is taken on trust.
static costep_status read_reply(proxy *self, outcome *result, costep_error *err) {
  channel *from = &self->worker.channel;
  isolate_reply reply = {0};
  channel_take_copy(from, &reply, sizeof reply);
  if (reply.status != COSTEP_OK) {
    costep_error reason = {0};
    channel_take_copy(from, &reason, sizeof reason);
    costep_status status = is_failure(reply.status) ? reply.status : COSTEP_MODEL_FAILED;
    return costep_fail(err, status, "%.*s", (int)sizeof reason.message - 1, reason.message);
  }
  for (size_t i = 0; result && i < self->outputs.count; i++) {
    protocol_take_values(from, self->model.ports[self->outputs.items[i]]);
  }
  if (from->has_failed) {
    process_end(&self->worker, 0);
    return costep_fail(err, COSTEP_MODEL_FAILED, "overwrote memory that is not its own");
  }
  if (result) {
    *result = (outcome){reply.reached_s, reply.has_event != 0, reply.has_ended != 0};
    self->model.step_s = reply.step_s;
  }
  return COSTEP_OK;
}

// Completes the request with the inputs. Finishing has neither inputs nor a result.
static costep_status exchange(proxy *self, outcome *result, costep_error *err) {
  for (size_t i = 0; result && i < self->inputs.count; i++) {
    protocol_put_source(&self->worker.channel, self->model.ports[self->inputs.items[i]]->source);
  }
  TRY(channel_send(&self->worker.channel, err));
  TRY(await_reply(self, err));
  return read_reply(self, result, err);
}

static void put_request(proxy *self, const isolate_request *request) {
  channel_put(&self->worker.channel, request, sizeof *request);
}

static costep_status put_setup(proxy *self, costep_error *err) {
  model *base = &self->model;
  uint8_t *uses = ARENA_NEW(&base->memory, uint8_t, base->port_count);
  if (!uses) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < base->port_count; i++) {
    uses[i] = protocol_use_of(base->ports[i]);
  }
  channel_put(&self->worker.channel, uses, base->port_count);
  for (int use = USE_STRUCTURE; use <= USE_GIVEN; use++) {
    for (size_t i = 0; i < base->port_count; i++) {
      if (uses[i] & use) {
        protocol_put_values(&self->worker.channel, base->ports[i]);
      }
    }
  }
  TRY(protocol_list(base, uses, USE_INPUT, &self->inputs, err));
  return protocol_list(base, uses, USE_OUTPUT, &self->outputs, err);
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  proxy *self = (proxy *)base;
  costep_status status = process_start(&self->worker, self->package, &self->options, err);
  TRY(costep_fail_within(err, status, "%s", self->package->path));
  put_request(self, &(isolate_request){.call = CALL_START, .preset = *result, .plan = *plan});
  TRY(put_setup(self, err));
  return exchange(self, result, err);
}

static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  proxy *self = (proxy *)base;
  put_request(self, &(isolate_request){.call = CALL_STEP, .preset = *result, .time = *time});
  return exchange(self, result, err);
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  proxy *self = (proxy *)base;
  put_request(self, &(isolate_request){.call = CALL_UPDATE, .preset = *result});
  return exchange(self, result, err);
}

static costep_status finish(model *base, costep_error *err) {
  proxy *self = (proxy *)base;
  if (!self->worker.id) {
    return COSTEP_OK;
  }
  self->worker.channel.out.at = 0;  // A request may have been left half made.
  put_request(self, &(isolate_request){.call = CALL_FINISH});
  costep_status status = exchange(self, NULL, err);
  process_end(&self->worker, EXIT_PATIENCE_MS);
  return status;
}

static void release(model *base) {
  proxy *self = (proxy *)base;
  process_end(&self->worker, 0);
  channel_close(&self->worker.channel);
  model_free(self->twin);
}

costep_status isolate_model(model **target, const fmi_package *package, const fmu_options *options,
                            double timeout_s, costep_error *err) {
  static const model_methods methods = {start, step, update, finish, NULL, release, NULL};
  model *twin = *target;
  proxy *self = model_new(sizeof *self, &methods, twin->name);
  if (!self) {
    return costep_fail_memory(err);
  }
  self->twin = twin;
  self->package = package;
  self->options = *options;
  self->timeout_s = timeout_s;
  self->model.ports = twin->ports;
  self->model.port_count = twin->port_count;
  self->model.port_index = twin->port_index;
  model_copy_wishes(&self->model, twin);
  *target = &self->model;
  return COSTEP_OK;
}
