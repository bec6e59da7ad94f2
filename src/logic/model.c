// From a source of logic to a model that is ready to start.
#include "cxf/source.h"
#include "logic/running.h"

static costep_status finish(model *base, costep_error *err) {
  logic_model *self = (logic_model *)base;
  logic_sum_up_alarms(self);
  return extensions_finish(self, err);
}

static void release(model *base) {
  logic_model *self = (logic_model *)base;
  compiled_logic_free(&self->compiled);
  cdl_netlist_free(self->netlist);
  cdl_library_free(self->library);
}

static const model_methods event_methods = {.start = logic_start,
                                            .step = logic_step,
                                            .update = logic_update,
                                            .finish = finish,
                                            .release = release,
                                            .reveal = logic_reveal};

static const model_methods scan_methods = {.start = logic_start,
                                           .step = logic_scan,
                                           .finish = finish,
                                           .release = release,
                                           .reveal = logic_reveal};

static costep_status elaborate(logic_model *self, const logic_request *request, costep_error *err) {
  cxf_choice choice;
  TRY(cxf_open_block(request->source, request->folders, &self->library, &choice, err));
  if (choice.root) {
    cdl_options options = {.component = choice.component};
    TRY(logic_pick_settings(self->library, choice.block, request, &options, err));
    self->netlist = cdl_elaborate(self->library, choice.root, &options);
  }
  TRY(cdl_report_conclude(&self->library->report, CDL_UNRUNNABLE, self->observer, err));
  return self->netlist
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED, "%s holds no logic to run", request->source);
}

static void take_wishes(logic_model *self, bool is_scanned) {
  const cdl_experiment *wishes = &self->netlist->experiment;
  self->base.start_s = wishes->start_s;
  self->base.stop_s = wishes->stop_s;
  self->base.step_s = wishes->interval_s;
  self->base.tolerance = wishes->tolerance;
  self->base.timing = is_scanned ? INPUTS_SAMPLED : INPUTS_FOLLOWED;
}

costep_status logic_model_new(const logic_request *request, model **result, costep_error *err) {
  logic_model *self =
      model_new(sizeof *self, request->is_scanned ? &scan_methods : &event_methods, request->name);
  *result = (model *)self;
  if (!self) {
    return costep_fail_memory(err);
  }
  self->observer = self->ticker.observer = request->observer;
  TRY(elaborate(self, request, err));
  compile_options options = {.is_scanned = request->is_scanned};
  costep_status status = logic_compile(self->netlist, &options, &self->compiled, err);
  TRY(costep_fail_within(err, status, "%s", request->source));
  take_wishes(self, request->is_scanned);
  TRY(interpreter_init(&self->machine, &self->compiled, &self->base.memory, err));
  TRY(request->traces_rounds ? logic_trace_rounds(self, err) : COSTEP_OK);
  TRY(logic_add_ports(self, err));
  return extensions_load(self, &request->extensions, err);
}
