// The floor for stepping an FMU: a loop that steps `trivial` and reads its two outputs.
//
// Usage: bare_loop LIBRARY TOKEN STEPS STEP_S [OUT.csv]
// LIBRARY is the .so of the unpacked FMU, of either FMI version, and TOKEN is the guid or the
// instantiationToken in its description. The last row also goes to standard output.
#include "fmi/api2.h"
#include "fmi/api3.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define LOAD(name) __auto_type(name) = (name##TYPE *)dlsym(job->library, #name)

typedef struct loop {
  void *library;
  const char *token;
  long steps;
  double step_s;
  FILE *table;
  double outputs[2];
} loop;

static void print_row(FILE *out, const loop *job, long step) {
  if (out) {
    fprintf(out, "%.16g,%.16g,%.16g\n", (double)step * job->step_s, job->outputs[0],
            job->outputs[1]);
  }
}

static bool run_fmi2(loop *job) {
  LOAD(fmi2Instantiate);
  LOAD(fmi2SetupExperiment);
  LOAD(fmi2EnterInitializationMode);
  LOAD(fmi2ExitInitializationMode);
  LOAD(fmi2DoStep);
  LOAD(fmi2GetReal);
  LOAD(fmi2Terminate);
  LOAD(fmi2FreeInstance);
  static const fmi2CallbackFunctions callbacks = {.allocateMemory = calloc, .freeMemory = free};
  static const fmi2ValueReference outputs[] = {0, 4};
  fmi2Component model =
      fmi2Instantiate("bare", fmi2CoSimulation, job->token, "", &callbacks, false, false);
  bool ok = model && fmi2SetupExperiment(model, false, 0, 0, false, 0) == fmi2OK &&
            fmi2EnterInitializationMode(model) == fmi2OK &&
            fmi2ExitInitializationMode(model) == fmi2OK &&
            fmi2GetReal(model, outputs, 2, job->outputs) == fmi2OK;
  print_row(job->table, job, 0);
  for (long step = 0; ok && step < job->steps; step++) {
    ok = fmi2DoStep(model, (double)step * job->step_s, job->step_s, true) == fmi2OK &&
         fmi2GetReal(model, outputs, 2, job->outputs) == fmi2OK;
    print_row(job->table, job, step + 1);
  }
  ok = ok && fmi2Terminate(model) == fmi2OK;
  fmi2FreeInstance(model);
  return ok;
}

static bool run_fmi3(loop *job) {
  LOAD(fmi3InstantiateCoSimulation);
  LOAD(fmi3EnterInitializationMode);
  LOAD(fmi3ExitInitializationMode);
  LOAD(fmi3DoStep);
  LOAD(fmi3GetFloat64);
  LOAD(fmi3Terminate);
  LOAD(fmi3FreeInstance);
  static const fmi3ValueReference outputs[] = {0, 1};
  fmi3Instance model = fmi3InstantiateCoSimulation("bare", job->token, NULL, false, false, false,
                                                   false, NULL, 0, NULL, NULL, NULL);
  bool ok = model && fmi3EnterInitializationMode(model, false, 0, 0, false, 0) == fmi3OK &&
            fmi3ExitInitializationMode(model) == fmi3OK &&
            fmi3GetFloat64(model, outputs, 2, job->outputs, 2) == fmi3OK;
  print_row(job->table, job, 0);
  for (long step = 0; ok && step < job->steps; step++) {
    bool has_event, ends_run, returned_early;
    double reached_s;
    ok = fmi3DoStep(model, (double)step * job->step_s, job->step_s, true, &has_event, &ends_run,
                    &returned_early, &reached_s) == fmi3OK &&
         fmi3GetFloat64(model, outputs, 2, job->outputs, 2) == fmi3OK;
    print_row(job->table, job, step + 1);
  }
  ok = ok && fmi3Terminate(model) == fmi3OK;
  fmi3FreeInstance(model);
  return ok;
}

static int fail(const char *why) {
  fprintf(stderr, "bare_loop: %s\n", why);
  return 1;
}

int main(int count, char **arguments) {
  if (count != 5 && count != 6) {
    return fail("usage: bare_loop LIBRARY TOKEN STEPS STEP_S [OUT.csv]");
  }
  loop job = {
      .library = dlopen(arguments[1], RTLD_NOW),
      .token = arguments[2],
      .steps = strtol(arguments[3], NULL, 10),
      .step_s = strtod(arguments[4], NULL),
  };
  if (!job.library) {
    return fail(dlerror());
  }
  if (count == 6) {
    job.table = fopen(arguments[5], "w");
    if (!job.table || fputs("time,level,area\n", job.table) < 0) {
      return fail("cannot create the table");
    }
  }
  if (!(dlsym(job.library, "fmi2DoStep") ? run_fmi2(&job) : run_fmi3(&job))) {
    return fail("the model failed, or the token is not its own");
  }
  if (job.table && (ferror(job.table) || fclose(job.table) != 0)) {
    return fail("cannot write the table");
  }
  print_row(stdout, &job, job.steps);
  return 0;
}
