// The floor for a system: a loop that passes a value through a row of `worker` FMUs.
//
// Usage: bare_chain TOKEN ROUNDS STEPS LIBRARY...
// Each LIBRARY is the .so of an unpacked copy of the FMI 3 FMU.
#include "fmi/api3.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define LOAD(name) ((name##TYPE *)dlsym(library, #name))

enum { FIRST_LIBRARY = 4, MOST_MODELS = 100 };
static const fmi3ValueReference input = 0, output = 1, parameter = 2;

typedef struct worker {
  fmi3Instance instance;
  fmi3SetFloat64TYPE *set;
  fmi3DoStepTYPE *step;
  fmi3GetFloat64TYPE *get;
} worker;

static bool start(worker *model, const char *path, const char *token, int32_t rounds) {
  void *library = dlopen(path, RTLD_NOW);
  if (!library) {
    return false;
  }
  fmi3Instance made = LOAD(fmi3InstantiateCoSimulation)("bare", token, NULL, false, false, false,
                                                        false, NULL, 0, NULL, NULL, NULL);
  *model = (worker){made, LOAD(fmi3SetFloat64), LOAD(fmi3DoStep), LOAD(fmi3GetFloat64)};
  return made && LOAD(fmi3SetInt32)(made, &parameter, 1, &rounds, 1) == fmi3OK &&
         LOAD(fmi3EnterInitializationMode)(made, false, 0, 0, false, 0) == fmi3OK &&
         LOAD(fmi3ExitInitializationMode)(made) == fmi3OK;
}

static bool pass(const worker *model, double time_s, double *value) {
  bool has_event, ends_run, returned_early;
  double reached_s;
  return model->set(model->instance, &input, 1, value, 1) == fmi3OK &&
         model->step(model->instance, time_s, 1, true, &has_event, &ends_run, &returned_early,
                     &reached_s) == fmi3OK &&
         model->get(model->instance, &output, 1, value, 1) == fmi3OK;
}

int main(int count, char **arguments) {
  static worker models[MOST_MODELS];
  int model_count = count - FIRST_LIBRARY;
  bool ok = model_count > 0 && model_count <= MOST_MODELS;
  for (int i = 0; ok && i < model_count; i++) {
    ok = start(&models[i], arguments[FIRST_LIBRARY + i], arguments[1],
               (int32_t)strtol(arguments[2], NULL, 10));
  }
  long steps = ok ? strtol(arguments[3], NULL, 10) : 0;
  for (long step = 0; ok && step < steps; step++) {
    double value = 0;
    for (int i = 0; ok && i < model_count; i++) {
      ok = pass(&models[i], (double)step, &value);
    }
  }
  if (!ok) {
    fputs("bare_chain: failed; usage: bare_chain TOKEN ROUNDS STEPS LIBRARY...\n", stderr);
  }
  return !ok;
}
