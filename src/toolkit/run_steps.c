// Carrying a run out: load, wire, choose what to record, and hand over to the master.
#include "toolkit/run.h"

#include "base/file.h"
#include "base/number.h"
#include "base/output.h"
#include "system/chain.h"
#include "system/ssp_load.h"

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
  TRY(ssp_link(parts, err));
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
  TRY(run_connect_driven(run, err));
  TRY(inputs_open(parts, run->inputs, loose, err));
  TRY(chain_wire(parts, *loose, err));
  TRY(links_make_from_connectors(parts, err));
  return inputs_give_static_truth(parts, err);
}

// Neither need exist yet.
static bool name_one_file(arena *memory, const char *a, const char *b) {
  const char *folder_a = path_beside(memory, a, ".");
  const char *folder_b = path_beside(memory, b, ".");
  return strcmp(a, b) == 0 || paths_are_one_file(a, b) ||
         (strcmp(path_name(a), path_name(b)) == 0 && folder_a && folder_b &&
          paths_are_one_file(folder_a, folder_b));
}

// A run does not turn its input into its output, as a conversion may: replacing one is a slip.
static costep_status check_output_is_new(costep_run *run, size_t index, costep_error *err) {
  const char *path = run->outputs.items[index].text;
  for (size_t i = 0; i < run->parts.played_count; i++) {
    if (paths_are_one_file(path, run->parts.played_paths[i])) {
      return costep_fail(err, COSTEP_USAGE, "%s: is an input, so it cannot be an output", path);
    }
  }
  for (size_t i = 0; i < index; i++) {
    if (name_one_file(&run->parts.memory, path, run->outputs.items[i].text)) {
      return costep_fail(err, COSTEP_USAGE, "%s: is given twice as an output", path);
    }
  }
  return COSTEP_OK;
}

static costep_status choose_outputs(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  TRY(record_choice_make(&run->recorded, parts, run->patterns, err));
  recorder *recorders = ARENA_NEW(&parts->memory, recorder, run->outputs.count + 1);
  run->page_recordings = ARENA_NEW(&parts->memory, const char *, run->outputs.count);
  TRY(recorders && run->page_recordings ? COSTEP_OK : costep_fail_memory(err));
  run->recorders = (recorder_list){recorders, run->outputs.count};
  for (size_t i = 0; i < run->outputs.count; i++) {
    const wish *given = &run->outputs.items[i];
    TRY(check_output_is_new(run, i, err));
    TRY(output_check_path(given->text, err));
    TRY(is_page(given->text)
            ? run_choose_page(run, i, err)
            : recorder_choose(&recorders[i], parts, given->name, given->text, &run->recorded, err));
  }
  if (!parts->options.keep_signals) {
    return COSTEP_OK;
  }
  return recorder_choose_history(&recorders[run->recorders.count++], &run->history, &run->recorded,
                                 err);
}

static costep_status prepare(costep_run *run, bool is_by_hand, costep_error *err) {
  loose_traces loose = {0};
  TRY(load(run, err));
  costep_status status = wire(run, &loose, err);
  inputs_close(&loose);
  TRY(status);
  TRY(choose_outputs(run, err));
  TRY(is_by_hand ? run_watch_readable(run, err) : COSTEP_OK);
  TRY(links_make_to_probes(&run->parts, err));
  return master_plan(&run->master, &run->parts, err);
}

costep_status run_rehearse(costep_run *run, costep_error *err) {
  TRY(run_check_new(run, err));
  return run_finish(run, prepare(run, false, err), err);
}

static costep_status start(costep_run *run, bool is_by_hand, costep_error *err) {
  TRY(prepare(run, is_by_hand, err));
  for (size_t i = 0; i < run->recorders.count; i++) {
    TRY(recorder_open(&run->recorders.items[i], &run->parts, run->master.now, err));
  }
  run_keep_page_recordings(run);
  return master_start(&run->master, run->recorders, err);
}

// A run may have taken all night, so a full disk or memory must not cost what is on the disk.
static void keep_partial_files(costep_run *run, costep_error *err) {
  size_t count = 0;
  for (size_t i = 0; i < run->outputs.count; i++) {
    recorder *each = &run->recorders.items[i];
    bool is_temporary = run->page_folder && string_starts_with(each->path, run->page_folder);
    const char *path = is_temporary ? NULL : recorder_keep_partial(each);
    if (path) {
      error_append(err, count++ ? ", %s" : "\n'costep recover' saves what was recorded, from %s",
                   path);
    }
  }
}

costep_status run_finish(costep_run *run, costep_status status, costep_error *err) {
  bool is_worth_keeping =
      master_has_results(status) || status == COSTEP_IO || status == COSTEP_NO_MEMORY;
  run->phase = RUN_OVER;
  status = master_finish(&run->master, status, &run->summary, err);
  if (run->summary.has_recorded) {
    costep_error reason;
    costep_status later = run_write_pages(run, &reason);
    run->summary.has_recorded = later == COSTEP_OK;
    status = master_keep_first(&run->master, status, later, &reason, err);
  }
  if (run->master.has_begun && is_worth_keeping) {
    keep_partial_files(run, err);
  }
  for (size_t i = 0; i < run->recorders.count; i++) {
    recorder_close(&run->recorders.items[i]);
  }
  if (run->page_folder) {
    folder_remove(run->page_folder);
  }
  return status;
}

static costep_status start_or_finish(costep_run *run, bool is_by_hand, costep_error *err) {
  TRY(run_check_new(run, err));
  run->phase = RUN_STARTED;
  costep_status status = start(run, is_by_hand, err);
  master_sum_up(&run->master, &run->summary);
  return status == COSTEP_OK ? status : run_finish(run, status, err);
}

static costep_status check_running(const costep_run *run, costep_error *err) {
  return run->phase == RUN_STARTED
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE, "the run %s",
                           run->phase == RUN_NEW ? "has not been started" : "is over");
}

costep_status costep_run_start(costep_run *run, costep_error *err) {
  return start_or_finish(run, true, err);
}

costep_status costep_run_step(costep_run *run, uint64_t count, costep_error *err) {
  TRY(check_running(run, err));
  costep_status status = master_step(&run->master, count, err);
  master_sum_up(&run->master, &run->summary);
  return is_failure(status) ? run_finish(run, status, err) : status;
}

costep_status costep_run_finish(costep_run *run, costep_error *err) {
  TRY(check_running(run, err));
  return run_finish(run, COSTEP_OK, err);
}

costep_status costep_run_execute(costep_run *run, costep_error *err) {
  TRY(start_or_finish(run, false, err));
  costep_status status = costep_run_step(run, UINT64_MAX, err);
  return is_failure(status) ? status : costep_run_finish(run, err);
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
