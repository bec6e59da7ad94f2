// `check --run`: short trials of an FMU, each with a new instance in a process of its own.
#include <math.h>

#include "toolkit/fmu_samples.h"

// After protobuf's headers, in which `value` is not yet a type.
#include "base/file.h"
#include "base/findings.h"
#include "base/number.h"
#include "fmi/library.h"
#include "isolate/proxy.h"
#include "osmp/osmp.h"
#include "toolkit/fmu.h"

#define USUAL_TIMEOUT_S 30.0
#define USUAL_STEP_S 0.02

typedef struct script {
  const char *steps;  // For each, whether its binary inputs are full or empty.
  fmu_scrutiny scrutiny;
  bool alters_configuration;
  costep_severity severity;  // Of failing in a step with empty inputs.
  const char *rule;
  const char *emptiness;
} script;

// The first is for every model. The others follow only if it went well.
static const script scripts[] = {
    {"FFFFF--FFF", FMU_WATCHED, false, COSTEP_ERROR, "osmp.run.empty_input", "are empty"},
    {"--F", FMU_WATCHED, false, COSTEP_ERROR, "osmp.run.empty_input", "are empty from the start"},
    {"--F", FMU_HALF_EMPTY, false, COSTEP_WARNING, "osmp.run.half_empty_input",
     "have only their address or only their size at 0"},
    {"", FMU_WATCHED, true, COSTEP_ERROR, NULL, NULL},
};

typedef struct exam {
  fmi_package *package;
  const costep_check_options *options;
  costep_findings *findings;
  fmu_samples samples;
  costep_bytes *wishes;  // For each port that is a configuration, what the model asked for.
  bool has_inputs;
  bool has_handshake;
  bool has_failed;
} exam;

typedef struct trial {
  exam *exam;
  const script *script;
  model *model;
  costep_observer observer;  // The model's log is shown for the first trial only.
  port *feeds;               // For each port.
  buffer *frames;
  double now_s;
  char step;  // Its letter in the script, or 0 outside the steps.
} trial;

static void report(trial *self, const char *rule, const port *about, const char *what,
                   const char *detail) {
  finding_site site = {COSTEP_ERROR, rule, about->name, about->name, 1};
  findings_add(self->exam->findings, &site, "at t = %s s, %s%s", number_text(self->now_s).text,
               what, detail);
}

static costep_status give(trial *self, size_t index, costep_error *err) {
  port *given = self->model->ports[index];
  TRY(port_give(self->model, given, err));
  TRY(buffer_status(&self->frames[index], err));
  given->values->bytes = buffer_bytes(&self->frames[index]);
  return COSTEP_OK;
}

// All else stays unconnected and at its default, as OSMP demands that it can.
static costep_status wire_port(trial *self, size_t index, costep_error *err) {
  exam *owner = self->exam;
  port *each = self->model->ports[index];
  if (each->role == PORT_INPUT && each->is_message) {
    owner->has_inputs = true;
    self->feeds[index].shape = each->shape;
    return port_connect(self->model, &self->feeds[index], each, err);
  }
  if (osmp_is_configuration(each, PORT_PARAMETER) && self->script->alters_configuration) {
    fmu_samples_alter_configuration(owner->wishes[index], &self->frames[index]);
    TRY(give(self, index, err));
  } else if (each->role == PORT_PARAMETER && each->osi_type && *self->script->steps == 'F' &&
             strcmp(each->osi_type, "GroundTruth") == 0) {
    TRY(fmu_samples_add(&owner->samples, each, 0, &self->frames[index], err));
    TRY(give(self, index, err));
  }
  bool is_handshake = osmp_is_configuration(each, PORT_PARAMETER) ||
                      osmp_is_configuration(each, PORT_CALCULATED_PARAMETER);
  return is_handshake || each->role == PORT_OUTPUT ? port_watch(self->model, each, err) : COSTEP_OK;
}

static costep_status set_up(trial *self, costep_error *err) {
  exam *owner = self->exam;
  const char *name = path_name(owner->package->path);
  fmu_options options = {.name = *name ? name : "model", .scrutiny = self->script->scrutiny};
  TRY(osmp_model_new(owner->package, &options, &self->model, err));
  if (owner->options->observer) {
    self->observer = *owner->options->observer;
    self->observer.log = self->script == scripts ? self->observer.log : NULL;
    options.observer = &self->observer;
  }
  double timeout_s = owner->options->timeout_s > 0 ? owner->options->timeout_s : USUAL_TIMEOUT_S;
  TRY(isolate_model(&self->model, owner->package, &options, timeout_s, err));

  size_t count = self->model->port_count;
  arena *memory = &owner->package->memory;
  owner->wishes = owner->wishes ? owner->wishes : ARENA_NEW(memory, costep_bytes, count);
  self->feeds = ARENA_NEW(memory, port, count);
  self->frames = ARENA_NEW(memory, buffer, count);
  if (!owner->wishes || !self->feeds || !self->frames) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < count; i++) {
    TRY(wire_port(self, i, err));
  }
  return COSTEP_OK;
}

static costep_status judge_message(trial *self, const port *output, costep_error *err) {
  costep_error reason;
  costep_status status = fmu_samples_judge(&self->exam->samples, output, &reason);
  if (is_damage(status)) {
    report(self, "osmp.run.message", output, "it is not what its MIME type says: ", reason.message);
    return COSTEP_OK;
  }
  return status == COSTEP_OK ? status : costep_fail(err, status, "%s", reason.message);
}

// Once the configuration is set, the request must hold the same data.
static costep_status judge_handshake(trial *self, size_t index, costep_error *err) {
  exam *owner = self->exam;
  const port *answer = self->model->ports[index];
  const port *request = osmp_request_for(self->model, answer);
  costep_bytes given = answer->values->bytes;
  if (!request) {
    return COSTEP_OK;
  }
  if (given.size == 0) {
    finding_site site = {COSTEP_WARNING, "osmp.run.request", request->name, request->name, 1};
    findings_add(owner->findings, &site,
                 "is empty, and should be the configuration that is wanted");
    return COSTEP_OK;
  }
  owner->has_handshake = true;
  owner->wishes[index].data = arena_copy(&owner->package->memory, given.data, given.size);
  owner->wishes[index].size = given.size;
  TRY(owner->wishes[index].data ? judge_message(self, request, err) : costep_fail_memory(err));
  if (!fmu_samples_are_equal(&owner->samples, request, given)) {
    report(self, "osmp.run.echo", request, "it does not echo what was set in ", answer->name);
  }
  return COSTEP_OK;
}

static costep_status start(trial *self, outcome *result, costep_error *err) {
  model *target = self->model;
  self->now_s = isnan(target->start_s) ? 0 : target->start_s;
  experiment plan = {.start = instant_of_seconds(self->now_s),
                     .stop_s = NAN,
                     .step_s = target->step_s,
                     .tolerance = target->tolerance};
  *result = (outcome){.reached_s = self->now_s};
  TRY(target->methods->start(target, &plan, result, err));
  for (size_t i = 0; i < target->port_count; i++) {
    TRY(osmp_is_configuration(target->ports[i], PORT_PARAMETER) ? judge_handshake(self, i, err)
                                                                : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status feed_inputs(trial *self, costep_error *err) {
  for (size_t i = 0; i < self->model->port_count; i++) {
    const port *input = self->model->ports[i];
    if (input->source) {
      buffer_clear(&self->frames[i]);
      TRY(self->step == 'F'
              ? fmu_samples_add(&self->exam->samples, input, self->now_s, &self->frames[i], err)
              : COSTEP_OK);
      self->feeds[i].values->bytes = buffer_bytes(&self->frames[i]);
      self->feeds[i].deliveries++;
    }
  }
  return COSTEP_OK;
}

// A step that an event cuts short counts as one.
static costep_status take_step(trial *self, outcome *result, costep_error *err) {
  model *target = self->model;
  double size_s = target->step_s > 0 ? target->step_s : USUAL_STEP_S;
  instant to = instant_of_seconds(self->now_s + size_s);
  span time = {instant_of_seconds(self->now_s), to, size_s, to.ns};
  TRY(feed_inputs(self, err));
  *result = (outcome){.reached_s = to.s};
  TRY(target->methods->step(target, &time, result, err));
  self->now_s = result->reached_s;
  for (size_t i = 0; i < target->port_count; i++) {
    const port *output = target->ports[i];
    TRY(output->role == PORT_OUTPUT && output->osi_type ? judge_message(self, output, err)
                                                        : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status play(trial *self, costep_error *err) {
  outcome result;
  TRY(start(self, &result, err));
  for (const char *step = self->script->steps; *step && !result.has_ended; step++) {
    self->step = *step;
    TRY(take_step(self, &result, err));
  }
  self->step = 0;
  return self->model->methods->finish(self->model, err);
}

// A model may refuse a configuration that it did not ask for.
static void report_failure(trial *self, costep_status status, const costep_error *reason) {
  costep_findings *findings = self->exam->findings;
  const char *text = fmu_reason_without_path(reason, self->exam->package->path);
  printed_number time = number_text(self->now_s);
  if (status == OSMP_LIFETIME_BROKEN && self->step) {
    findings_error(findings, "osmp.run.lifetime", NULL, "in the step from t = %s s, %s", time.text,
                   text);
  } else if (status != COSTEP_MODEL_FAILED) {
    findings_error(findings, "fmi.run.load", NULL, "cannot be run: %s", text);
  } else if (self->step == '-' && self->exam->has_inputs) {
    findings_add(findings,
                 &(finding_site){self->script->severity, self->script->rule, NULL, NULL, 1},
                 "fails when its binary inputs %s: %s", self->script->emptiness, text);
  } else if (!self->script->alters_configuration) {
    findings_error(findings, "fmi.run.failed", NULL, "fails at t = %s s, %s: %s", time.text,
                   self->step ? "in a step" : "outside its steps", text);
  }
}

static costep_status hold_trial(exam *self, const script *chosen, costep_error *err) {
  trial held = {.exam = self, .script = chosen};
  costep_error reason;
  const char *library = NULL;
  costep_status status = fmi_library_inspect(self->package, &library, &(elf_needs){0}, &reason);
  status = status == COSTEP_OK ? set_up(&held, &reason) : status;
  status = status == COSTEP_OK ? play(&held, &reason) : status;
  bool is_its_fault = status == COSTEP_MODEL_FAILED || is_damage(status);
  if (is_its_fault) {
    report_failure(&held, status, &reason);
    self->has_failed |= chosen->severity == COSTEP_ERROR;
  }
  for (size_t i = 0; held.frames && i < held.model->port_count; i++) {
    buffer_free(&held.frames[i]);
  }
  if (held.frames) {
    held.model->methods->finish(held.model, NULL);
  }
  model_free(held.model);
  return status == COSTEP_OK || is_its_fault ? COSTEP_OK
                                             : costep_fail(err, status, "%s", reason.message);
}

static bool is_worth_holding(const exam *self, const script *chosen) {
  return chosen == scripts ||
         (chosen->alters_configuration ? self->has_handshake : self->has_inputs);
}

costep_status fmu_exercise(fmi_package *package, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  exam self = {.package = package, .options = options, .findings = findings};
  costep_status status = fmu_samples_open(&self.samples, err);
  for (size_t i = 0; i < COUNT_OF(scripts) && status == COSTEP_OK && !self.has_failed; i++) {
    status = is_worth_holding(&self, &scripts[i]) ? hold_trial(&self, &scripts[i], err) : status;
  }
  fmu_samples_close(&self.samples);
  return status;
}
