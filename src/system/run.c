// The public interface of a run: it collects the user's wishes, and then carries them out.
#include <costep/run.h>

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/number.h"
#include "system/chain.h"
#include "system/master.h"

typedef enum run_phase { RUN_NEW, RUN_STARTED, RUN_OVER } run_phase;

struct costep_run {
  system_parts parts;
  wish_list models;
  wish_list steps;
  wish_list connections;
  wish_list inputs;
  wish_list outputs;
  wish_list patterns;
  recorder_list recorders;
  master master;
  run_phase phase;
  costep_run_summary summary;

  // The parts talk to this observer, which stands in front of the user's.
  costep_observer relay;
  costep_observer observer;
  pthread_mutex_t observer_lock;  // Models may log from threads of their own.
  double fraction;
  bool is_interrupted;
};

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
  run->fraction = fraction >= 0 ? fraction : run->fraction;
  if (run->observer.progress && !run->is_interrupted) {
    pthread_mutex_lock(&run->observer_lock);
    run->is_interrupted = !run->observer.progress(run->observer.context, run->fraction);
    pthread_mutex_unlock(&run->observer_lock);
  }
  return !run->is_interrupted;
}

static costep_status check_options(const costep_run_options *options, costep_error *err) {
  if (!isfinite(options->start_s) || !isfinite(options->stop_s)) {
    return costep_fail(err, COSTEP_USAGE, "the start and the stop must be finite");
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
    system_free(&run->parts);
    pthread_mutex_destroy(&run->observer_lock);
    free(run);
  }
}

static costep_status check_not_executed(const costep_run *run, costep_error *err) {
  return run->phase != RUN_NEW ? costep_fail(err, COSTEP_USAGE, "the run has already been executed")
                               : COSTEP_OK;
}

static costep_status note(costep_run *run, wish_list *list, wish noted, costep_error *err) {
  TRY(check_not_executed(run, err));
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

static costep_status give_own_step(system_parts *parts, const wish *given, costep_error *err) {
  size_t index = name_index_get(&parts->component_names, given->name);
  if (index != NAME_NOT_FOUND) {
    number_parse_double(given->text, strlen(given->text), &parts->components[index].step_s);
    return COSTEP_OK;
  }
  suggestion guess = {.typed = given->name};
  for (size_t i = 0; i < parts->component_count; i++) {
    suggestion_consider(&guess, parts->components[i].model->name);
  }
  error_set(err, COSTEP_USAGE, "no model is called '%s'", given->name);
  suggestion_append(&guess, err);
  return COSTEP_USAGE;
}

static costep_status load(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  for (size_t i = 0; i < run->models.count; i++) {
    TRY(system_add_model(parts, run->models.items[i].text, err));
  }
  if (parts->component_count == 0) {
    return costep_fail(err, COSTEP_USAGE, "the run has no model");
  }
  for (size_t i = 0; i < parts->sources.count; i++) {
    if (!parts->sources.items[i].is_granted) {
      return costep_fail(err, COSTEP_USAGE, "no system has a component '%s' to replace",
                         parts->sources.items[i].name);
    }
  }
  for (size_t i = 0; i < run->steps.count; i++) {
    TRY(give_own_step(parts, &run->steps.items[i], err));
  }
  TRY(system_apply_settings(parts, err));
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(parts->components[i].package ? system_isolate(parts, &parts->components[i], err)
                                     : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status wire(costep_run *run, loose_traces *loose, costep_error *err) {
  system_parts *parts = &run->parts;
  TRY(chain_connect(parts, run->connections, err));
  TRY(links_make(parts, err));
  TRY(inputs_open(parts, run->inputs, loose, err));
  TRY(chain_wire(parts, *loose, err));
  TRY(links_make_from_connectors(parts, err));
  return inputs_give_static_truth(parts, err);
}

// A run does not turn its input into its output, as a conversion may: replacing one is a slip.
static costep_status check_output_is_new(const costep_run *run, size_t index, costep_error *err) {
  const char *path = run->outputs.items[index].text;
  for (size_t i = 0; i < run->parts.player_count; i++) {
    if (paths_are_one_file(path, run->parts.players[i]->name)) {
      return costep_fail(err, COSTEP_USAGE, "%s: is an input, so it cannot be an output", path);
    }
  }
  for (size_t i = 0; i < index; i++) {
    const char *earlier = run->outputs.items[i].text;
    if (strcmp(path, earlier) == 0 || paths_are_one_file(path, earlier)) {
      return costep_fail(err, COSTEP_USAGE, "%s: is given twice as an output", path);
    }
  }
  return COSTEP_OK;
}

static costep_status choose_outputs(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  endpoint_list unused = {0};
  for (size_t i = 0; i < run->patterns.count; i++) {
    TRY(system_match(parts, run->patterns.items[i].text, &unused, err));
  }
  recorder *recorders = ARENA_NEW(&parts->memory, recorder, run->outputs.count);
  TRY(recorders ? COSTEP_OK : costep_fail_memory(err));
  run->recorders = (recorder_list){recorders, run->outputs.count};
  for (size_t i = 0; i < run->outputs.count; i++) {
    const wish *given = &run->outputs.items[i];
    TRY(check_output_is_new(run, i, err));
    TRY(recorder_choose(&recorders[i], parts, given->name, given->text, run->patterns, err));
  }
  return COSTEP_OK;
}

static costep_status start(costep_run *run, costep_error *err) {
  loose_traces loose = {0};
  TRY(load(run, err));
  costep_status status = wire(run, &loose, err);
  inputs_close(&loose);
  TRY(status);
  TRY(choose_outputs(run, err));
  TRY(links_make_to_probes(&run->parts, err));
  TRY(master_plan(&run->master, &run->parts, err));
  for (size_t i = 0; i < run->recorders.count; i++) {
    TRY(recorder_open(&run->recorders.items[i], &run->parts, err));
  }
  return master_start(&run->master, run->recorders, err);
}

static costep_status finish(costep_run *run, costep_status status, costep_error *err) {
  run->phase = RUN_OVER;
  status = master_finish(&run->master, status, &run->summary, err);
  for (size_t i = 0; i < run->recorders.count; i++) {
    recorder_close(&run->recorders.items[i]);
  }
  return status;
}

costep_status costep_run_execute(costep_run *run, costep_error *err) {
  TRY(check_not_executed(run, err));
  run->phase = RUN_STARTED;
  costep_status status = start(run, err);
  status = status == COSTEP_OK ? master_step(&run->master, UINT64_MAX, err) : status;
  return finish(run, status == COSTEP_END ? COSTEP_OK : status, err);
}

const costep_run_summary *costep_run_get_summary(const costep_run *run) {
  return &run->summary;
}

const char *costep_run_get_model(const costep_run *run, size_t index, double *busy_s) {
  const schedule *members = &run->master.members;
  if (index >= members->count) {
    return NULL;
  }
  *busy_s = (double)members->members[index].busy_ns / 1e9;
  return members->members[index].model->name;
}
