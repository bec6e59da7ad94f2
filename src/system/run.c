// The public interface of a run: it collects the user's wishes, and then carries them out.
#include <costep/run.h>

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/file.h"
#include "system/chain.h"
#include "system/master.h"

struct costep_run {
  system_parts parts;
  wish_list settings;
  wish_list connections;
  wish_list inputs;
  wish_list outputs;
  wish_list patterns;
  recorder *recorders;  // One for each output.
  bool has_executed;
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
  if (!keep(self, &chosen.trace_type) || !keep(self, &chosen.temporary_folder)) {
    costep_run_free(self);
    return costep_fail_memory(err);
  }
  self->observer = chosen.observer ? *chosen.observer : (costep_observer){0};
  self->relay = (costep_observer){.log = relay_log, .progress = relay_progress, .context = self};
  self->fraction = -1;
  chosen.observer = &self->relay;
  self->parts.options = chosen;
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
  return run->has_executed ? costep_fail(err, COSTEP_USAGE, "the run has already been executed")
                           : COSTEP_OK;
}

costep_status costep_run_add_model(costep_run *run, const char *path, costep_error *err) {
  TRY(check_not_executed(run, err));
  return system_add_fmu(&run->parts, path, err);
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

costep_status costep_run_set(costep_run *run, const char *name, const char *text,
                             costep_error *err) {
  return note(run, &run->settings, (wish){name, text}, err);
}

costep_status costep_run_connect(costep_run *run, const char *input_name, const char *output_name,
                                 costep_error *err) {
  return note(run, &run->connections, (wish){input_name, output_name}, err);
}

costep_status costep_run_add_input(costep_run *run, const char *port_name, const char *path,
                                   costep_error *err) {
  return note(run, &run->inputs, (wish){port_name, path}, err);
}

costep_status costep_run_add_output(costep_run *run, const char *port_name, const char *path,
                                    costep_error *err) {
  return note(run, &run->outputs, (wish){port_name, path}, err);
}

costep_status costep_run_record(costep_run *run, const char *pattern, costep_error *err) {
  return note(run, &run->patterns, (wish){NULL, pattern}, err);
}

static costep_status wire(costep_run *run, loose_traces *loose, costep_error *err) {
  system_parts *parts = &run->parts;
  TRY(system_apply_settings(parts, run->settings, err));
  TRY(system_isolate(parts, err));
  TRY(chain_connect(parts, run->connections, err));
  TRY(inputs_open(parts, run->inputs, loose, err));
  TRY(chain_wire(parts, *loose, err));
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

static costep_status open_outputs(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  endpoint_list unused = {0};
  for (size_t i = 0; i < run->patterns.count; i++) {
    TRY(system_match(parts, run->patterns.items[i].text, &unused, err));
  }
  run->recorders = ARENA_NEW(&parts->memory, recorder, run->outputs.count);
  if (!run->recorders) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < run->outputs.count; i++) {
    const wish *given = &run->outputs.items[i];
    TRY(check_output_is_new(run, i, err));
    TRY(recorder_choose(&run->recorders[i], parts, given->name, given->text, run->patterns, err));
    TRY(recorder_open(&run->recorders[i], parts, err));
  }
  return COSTEP_OK;
}

costep_status costep_run_execute(costep_run *run, costep_error *err) {
  TRY(check_not_executed(run, err));
  if (run->parts.component_count == 0) {
    return costep_fail(err, COSTEP_USAGE, "the run has no model");
  }
  run->has_executed = true;
  loose_traces loose = {0};
  costep_status status = wire(run, &loose, err);
  inputs_close(&loose);
  if (status == COSTEP_OK) {
    status = open_outputs(run, err);
  }
  if (status == COSTEP_OK) {
    status = master_run(&run->parts, run->recorders, run->outputs.count, &run->summary, err);
  }
  for (size_t i = 0; run->recorders && i < run->outputs.count; i++) {
    recorder_close(&run->recorders[i]);
  }
  return status;
}

const costep_run_summary *costep_run_get_summary(const costep_run *run) {
  return &run->summary;
}
