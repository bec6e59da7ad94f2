// Describing a run: this only collects the user's wishes.
#include "toolkit/run.h"

#include <math.h>
#include <stdlib.h>

#include "base/number.h"

static void relay_log(void *context, costep_severity severity, const char *text) {
  costep_run *run = context;
  if (run->observer.log) {
    pthread_mutex_lock(&run->observer_lock);
    run->observer.log(run->observer.context, severity, text);
    pthread_mutex_unlock(&run->observer_lock);
  }
}

// A part that waits for a slow model knows no fraction, and may not be the one that can stop.
static bool relay_progress(void *context, double fraction) {
  costep_run *run = context;
  pthread_mutex_lock(&run->observer_lock);
  run->fraction = fraction >= 0 ? fraction : run->fraction;
  if (run->observer.progress && !run->is_interrupted) {
    run->is_interrupted = !run->observer.progress(run->observer.context, run->fraction);
  }
  bool goes_on = !run->is_interrupted;
  pthread_mutex_unlock(&run->observer_lock);
  return goes_on;
}

static costep_status check_options(const costep_run_options *options, costep_error *err) {
  if (!isfinite(options->start_s) || !(options->stop_s > -INFINITY)) {
    return costep_fail(err, COSTEP_USAGE, "the start must be finite, and the stop a number");
  }
  if (!isfinite(options->step_s) || options->step_s < 0 || !(options->timeout_s >= 0)) {
    return costep_fail(err, COSTEP_USAGE, "the step and the timeout must be positive");
  }
  if (options->timeout_s > 0 && options->isolation == COSTEP_ISOLATE_NEVER) {
    return costep_fail(err, COSTEP_USAGE,
                       "a timeout needs isolation: only a process can be stopped");
  }
  return COSTEP_OK;
}

static bool keep(costep_run *run, const char **text) {
  return !*text || (*text = arena_string(&run->parts.memory, *text)) != NULL;
}

static bool keep_all(costep_run *run, costep_strings *strings) {
  const char **kept = ARENA_NEW(&run->parts.memory, const char *, strings->count);
  for (size_t i = 0; kept && i < strings->count; i++) {
    kept[i] = strings->items[i];
    kept = keep(run, &kept[i]) ? kept : NULL;
  }
  strings->items = kept;
  return kept != NULL;
}

costep_status costep_run_new(const costep_run_options *options, costep_run **run,
                             costep_error *err) {
  costep_run_options chosen = options ? *options : (costep_run_options){0};
  *run = NULL;
  TRY(check_options(&chosen, err));
  costep_run *self = calloc(1, sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  pthread_mutex_init(&self->observer_lock, NULL);
  if (!keep(self, &chosen.trace_type) || !keep(self, &chosen.temporary_folder) ||
      !keep_all(self, &chosen.folders)) {
    costep_run_free(self);
    return costep_fail_memory(err);
  }
  self->observer = chosen.observer ? *chosen.observer : (costep_observer){0};
  self->relay = (costep_observer){.log = relay_log, .progress = relay_progress, .context = self};
  self->fraction = -1;
  chosen.observer = &self->relay;
  self->parts.options = chosen;
  self->parts.defaults = (default_experiment){NAN, NAN, NAN};
  *run = self;
  return COSTEP_OK;
}

void costep_run_free(costep_run *run) {
  if (run) {
    if (run->phase == RUN_STARTED) {
      run_finish(run, COSTEP_USAGE, NULL);
    }
    for (size_t i = 0; i < run->driven_count; i++) {
      buffer_free(&run->driven[i].bytes);
    }
    history_free(&run->history);
    buffer_free(&run->scratch);
    system_free(&run->parts);
    pthread_mutex_destroy(&run->observer_lock);
    free(run);
  }
}

costep_status run_check_new(const costep_run *run, costep_error *err) {
  return run->phase != RUN_NEW ? costep_fail(err, COSTEP_USAGE, "the run has already been started")
                               : COSTEP_OK;
}

static costep_status note(costep_run *run, wish_list *list, wish noted, costep_error *err) {
  TRY(run_check_new(run, err));
  wish *slot = keep(run, &noted.name) && keep(run, &noted.text)
                   ? ARENA_PUSH(&run->parts.memory, list->items, list->count)
                   : NULL;
  if (!slot) {
    return costep_fail_memory(err);
  }
  *slot = noted;
  return COSTEP_OK;
}

costep_status costep_run_add_model(costep_run *run, const char *path, costep_error *err) {
  return note(run, &run->models, (wish){.text = path}, err);
}

costep_status costep_run_set_source(costep_run *run, const char *component_name, const char *path,
                                    costep_error *err) {
  return note(run, &run->parts.sources, (wish){.name = component_name, .text = path}, err);
}

costep_status costep_run_set_step(costep_run *run, const char *model_name, double step_s,
                                  costep_error *err) {
  if (!(step_s > 0) || !isfinite(step_s)) {
    return costep_fail(err, COSTEP_USAGE, "the step of %s must be positive", model_name);
  }
  return note(run, &run->steps, (wish){.name = model_name, .text = number_text(step_s).text}, err);
}

costep_status costep_run_set(costep_run *run, const char *name, const char *text,
                             costep_error *err) {
  return note(run, &run->parts.settings, (wish){.name = name, .text = text}, err);
}

costep_status costep_run_connect(costep_run *run, const char *input_name, const char *output_name,
                                 costep_error *err) {
  return note(run, &run->connections, (wish){.name = input_name, .text = output_name}, err);
}

costep_status costep_run_add_input(costep_run *run, const char *port_name, const char *path,
                                   costep_error *err) {
  return note(run, &run->inputs, (wish){.name = port_name, .text = path}, err);
}

costep_status costep_run_add_output(costep_run *run, const char *port_name, const char *path,
                                    costep_error *err) {
  return note(run, &run->outputs, (wish){.name = port_name, .text = path}, err);
}

costep_status costep_run_record(costep_run *run, const char *pattern, costep_error *err) {
  return note(run, &run->patterns, (wish){.text = pattern}, err);
}

costep_status costep_run_drive(costep_run *run, const char *name, costep_error *err) {
  return note(run, &run->drives, (wish){.name = name}, err);
}
