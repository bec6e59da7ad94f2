// The life of a model's instance: FMI's state machine, the model's functions, and logging.
#include "instance.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const kit_categories[3] = {
    [COSTEP_NOTE] = "logEvents",
    [COSTEP_WARNING] = "logStatusWarning",
    [COSTEP_ERROR] = "logStatusError",
};

static void log_formatted(const kit_instance *instance, costep_severity severity,
                          const char *format, va_list arguments) {
  severity = severity > COSTEP_ERROR ? COSTEP_ERROR : severity;
  if (instance->importer.callback && instance->importer.wants[severity]) {
    char text[sizeof instance->error.message];
    vsnprintf(text, sizeof text, format, arguments);
    instance->importer.log(instance, severity, text);
  }
}

void costep_kit_log(const costep_kit_run *run, costep_severity severity, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  log_formatted((const kit_instance *)run, severity, format, arguments);
  va_end(arguments);
}

costep_status costep_kit_fail(costep_error *err, const char *format, ...) {
  if (err) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->status = COSTEP_MODEL_FAILED;
  }
  return COSTEP_MODEL_FAILED;
}

bool kit_refuse(kit_instance *instance, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  log_formatted(instance, COSTEP_ERROR, format, arguments);
  va_end(arguments);
  instance->mode = KIT_FAILED;
  instance->stale = false;
  return false;
}

kit_instance *kit_decline(const kit_importer *importer, const char *name, const char *why) {
  kit_instance stand_in = {.run.name = name ? name : "", .importer = *importer};
  kit_refuse(&stand_in, "%s", why);
  return NULL;
}

bool kit_expect(kit_instance *instance, kit_mode mode, const char *action) {
  static const char *const when[] = {
      [KIT_INSTANTIATED] = "before initialisation",
      [KIT_INITIALISING] = "during initialisation",
      [KIT_STEPPING] = "after initialisation",
      [KIT_ENDED] = "after the model has ended the run",
      [KIT_TERMINATED] = "after termination",
      [KIT_FAILED] = "after an error",
  };
  return instance->mode == mode ||
         kit_refuse(instance, "cannot %s %s", action, when[instance->mode]);
}

void kit_double_specials(char *to, const char *text, const char *specials) {
  for (; *text; text++) {
    if (strchr(specials, *text)) {
      *to++ = *text;
    }
    *to++ = *text;
  }
  *to = 0;
}

bool kit_set_logging(kit_instance *instance, bool on, size_t count, const char *const *categories) {
  for (int severity = COSTEP_NOTE; severity <= COSTEP_ERROR; severity++) {
    bool is_named = count == 0;
    for (size_t i = 0; i < count; i++) {
      is_named |= categories[i] && strcmp(categories[i], kit_categories[severity]) == 0;
    }
    instance->importer.wants[severity] = is_named ? on : instance->importer.wants[severity];
  }
  return true;
}

// FNV-1a, over the text and its zero byte.
static uint64_t hash_text(uint64_t hash, const char *text) {
  text = text ? text : "";
  do {
    hash = (hash ^ (uint8_t)*text) * 0x100000001b3;
  } while (*text++);
  return hash;
}

kit_token kit_model_token(const costep_kit_model *model) {
  uint64_t identity = hash_text(hash_text(0xcbf29ce484222325, model->name), model->version);
  uint64_t layout = identity;
  for (size_t i = 0; i < model->variable_count; i++) {
    const costep_kit_variable *variable = &model->variables[i];
    const char kind[] = {(char)('a' + variable->role), (char)('a' + variable->type), 0};
    layout = hash_text(hash_text(layout, variable->name), kind);
  }
  kit_token token;
  snprintf(token.text, sizeof token.text, "{%08x-%04x-%04x-%04x-%012llx}",
           (unsigned)(identity >> 32), (unsigned)(identity >> 16 & 0xffff),
           (unsigned)(identity & 0xffff), (unsigned)(layout >> 48),
           (unsigned long long)(layout & 0xffffffffffff));
  return token;
}

static bool report_failure(kit_instance *instance, costep_status status) {
  if (instance->error.message[0]) {
    return kit_refuse(instance, "%s", instance->error.message);
  }
  return kit_refuse(instance, "the model failed with status %d", (int)status);
}

static bool call(kit_instance *instance, costep_kit_function *function) {
  instance->error.message[0] = 0;
  costep_status status =
      function ? function(instance->state, &instance->run, &instance->error) : COSTEP_OK;
  return status == COSTEP_OK || report_failure(instance, status);
}

static bool begin(kit_instance *instance) {
  instance->mode = KIT_INSTANTIATED;
  kit_set_experiment(instance, instance->model->default_start_s, INFINITY, 0);
  instance->finished = false;
  memset(instance->state, 0, instance->model->state_size);
  return call(instance, instance->model->create) && kit_start_values(instance);
}

static bool finish(kit_instance *instance) {
  bool finished = instance->finished;
  instance->finished = true;
  return finished || call(instance, instance->model->finish);
}

static void end(kit_instance *instance) {
  finish(instance);
  kit_free_values(instance);
}

kit_instance *kit_instantiate(const costep_kit_model *model, const kit_importer *importer,
                              const char *name, const char *token, const char *resources) {
  if (!token || strcmp(token, kit_model_token(model).text) != 0) {
    return kit_decline(importer, name, "the model description belongs to another library");
  }
  name = name ? name : "";
  size_t name_size = strlen(name) + 1;
  size_t folder_length = resources ? strlen(resources) : 0;
  kit_instance *instance = calloc(1, sizeof *instance + name_size + folder_length + 2);
  char *state = malloc(model->state_size);
  if (!instance || !state) {
    free(instance);
    free(state);
    return kit_decline(importer, name, "out of memory");
  }
  char *texts = (char *)(instance + 1);
  instance->model = model;
  instance->state = state;
  instance->importer = *importer;
  instance->run.name = memcpy(texts, name, name_size);
  if (folder_length > 0) {
    const char *slash = resources[folder_length - 1] == '/' ? "" : "/";
    snprintf(texts + name_size, folder_length + 2, "%s%s", resources, slash);
    instance->run.resources = texts + name_size;
  }
  if (!begin(instance)) {
    kit_free(instance);
    return NULL;
  }
  return instance;
}

void kit_free(kit_instance *instance) {
  if (instance) {
    end(instance);
    free(instance->state);
    free(instance);
  }
}

bool kit_reset(kit_instance *instance) {
  end(instance);
  return begin(instance);
}

bool kit_set_experiment(kit_instance *instance, double start_s, double stop_s, double tolerance) {
  if (!kit_expect(instance, KIT_INSTANTIATED, "set up the experiment")) {
    return false;
  }
  instance->run.time_s = instance->run.start_s = start_s;
  instance->run.step_s = 0;
  instance->run.stop_s = stop_s;
  instance->latest_s = stop_s + 1e-7 * (fabs(stop_s - start_s) + fabs(stop_s));
  instance->run.tolerance = tolerance > 0 ? tolerance : instance->model->default_tolerance;
  instance->stale = true;
  return true;
}

bool kit_enter_initialisation(kit_instance *instance) {
  if (!kit_expect(instance, KIT_INSTANTIATED, "begin initialisation")) {
    return false;
  }
  instance->mode = KIT_INITIALISING;
  return true;
}

bool kit_calculate(kit_instance *instance) {
  instance->stale = false;
  return call(instance, instance->model->calculate) && kit_publish(instance);
}

bool kit_exit_initialisation(kit_instance *instance) {
  bool ready = kit_expect(instance, KIT_INITIALISING, "end initialisation") &&
               kit_keep_parameters(instance) && kit_calculate(instance) &&
               call(instance, instance->model->init) && kit_publish(instance);
  if (ready) {
    instance->mode = KIT_STEPPING;
  }
  return ready;
}

bool kit_refuse_step(kit_instance *instance, double time_s, double step_s) {
  return kit_expect(instance, KIT_STEPPING, "step") &&
         (step_s >= 0
              ? kit_refuse(instance, "cannot step to %.15g s, past the stop time of %.15g s",
                           time_s + step_s, instance->run.stop_s)
              : kit_refuse(instance, "cannot step by %g s", step_s));
}

bool kit_conclude_step(kit_instance *instance, costep_status status) {
  if (status == COSTEP_END) {
    instance->mode = KIT_ENDED;
  } else if (status != COSTEP_OK) {
    return report_failure(instance, status);
  }
  return kit_publish(instance);
}

bool kit_terminate(kit_instance *instance) {
  if (instance->mode != KIT_ENDED && !kit_expect(instance, KIT_STEPPING, "terminate")) {
    return false;
  }
  instance->mode = KIT_TERMINATED;
  return finish(instance);
}
