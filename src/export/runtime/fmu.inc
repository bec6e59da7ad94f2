// Exported logic as a model of the kit. The generated table of variables comes before it.

enum { MOST_WARNINGS = 100 };

static void log_warning(void *context, double time_s, const char *name, const char *text) {
  fmu_state *self = context;
  if (++self->warnings <= MOST_WARNINGS) {
    costep_kit_log(self->run, COSTEP_WARNING, "%s at t = %.15g s: %s%s", name, time_s, text,
                   self->warnings == MOST_WARNINGS ? " (further warnings are left out)" : "");
  }
}

static costep_status explain(const logic *failed, costep_error *err) {
  const char *place = failed->error_place;
  return costep_kit_fail(err, "after t = %.15g s: %s%s%s", failed->time_s, place ? place : "",
                         place ? ": " : "", failed->error);
}

static costep_status create(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  (void)err;
  PUBLIC(init)(&self->logic);
  expect_start_values(&self->logic);
  self->logic.context = self;
  self->run = run;
  return COSTEP_OK;
}

#if IS_SCANNED

static costep_status calculate(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  return PUBLIC(start)(&self->logic, run->start_s) ? COSTEP_OK : explain(&self->logic, err);
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  double end_s = fmax(run->time_s + run->step_s, self->logic.time_s);
  return PUBLIC(step)(&self->logic, end_s) ? COSTEP_OK : explain(&self->logic, err);
}

#else

// An event at the end of a step is one with the inputs that jump then, and those are not yet known.
// So it stays pending, and the outputs come from a copy that handles it with the present inputs.
static costep_status preview(fmu_state *self, costep_error *err) {
  if (self->logic.has_event) {
    self->copy = self->logic;
    self->copy.warn = NULL;
    if (!PUBLIC(settle)(&self->copy)) {
      return explain(&self->copy, err);
    }
    self->logic.outputs = self->copy.outputs;
    self->logic.recorded = self->copy.recorded;
  }
  return COSTEP_OK;
}

static costep_status calculate(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  self->logic.tolerance = run->tolerance;
  return PUBLIC(prepare)(&self->logic, run->start_s) ? preview(self, err)
                                                     : explain(&self->logic, err);
}

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  double end_s = fmax(run->time_s + run->step_s, self->logic.time_s);
  return PUBLIC(settle)(&self->logic) && PUBLIC(advance)(&self->logic, end_s)
             ? preview(self, err)
             : explain(&self->logic, err);
}

#endif

// Only now are the parameters final, and a warning worth telling.
static costep_status init(void *state, const costep_kit_run *run, costep_error *err) {
  fmu_state *self = state;
  self->logic.warn = log_warning;
  return calculate(state, run, err);
}
