// A model with every kind of variable that the kit offers, for tests/cli/kit.
#include <costep/kit.h>

#include <stdio.h>
#include <stdlib.h>

typedef struct scalars {
  double real;
  int32_t integer;
  bool boolean;
  const char *string;
} scalars;

typedef struct probe {
  scalars in, out, parameter;
  costep_bytes views[2], requests[2], configurations[2], truth, view_out, blob_out;
  double doubled, end_s, fail_s;
  int32_t answer;
  bool holds;
  char wish[32];
} probe;

static costep_status calculate(void *state, const costep_kit_run *run, costep_error *err) {
  (void)run, (void)err;
  probe *self = state;
  int length = snprintf(self->wish, sizeof self->wish, "wish %g", self->parameter.real);
  self->requests[0] = self->requests[1] = (costep_bytes){(uint8_t *)self->wish, (size_t)length};
  self->doubled = 2 * self->parameter.real;
  self->out = self->parameter;
  return COSTEP_OK;
}

static costep_status init(void *state, const costep_kit_run *run, costep_error *err) {
  probe *self = state;
  char text[4096];
  snprintf(text, sizeof text, "%sdata/maps/answer.txt", run->resources ? run->resources : "");
  FILE *file = fopen(text, "r");
  if (!file) {
    return costep_kit_fail(err, "cannot open %s", text);
  }
  self->answer = fgets(text, sizeof text, file) ? (int32_t)strtol(text, NULL, 10) : 0;
  fclose(file);
  costep_kit_log(run, COSTEP_NOTE, "%s runs from %g to %g", run->name, run->start_s, run->stop_s);
  costep_kit_log(run, COSTEP_WARNING, "100%%s #1");
  return COSTEP_OK;
}

// Gives the second view without its first byte, unless told to hold, and the ground truth.
static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  probe *self = state;
  double end_s = run->time_s + run->step_s;
  if (end_s >= self->fail_s) {
    return costep_kit_fail(err, "failed at %g", end_s);
  }
  self->out = self->in;
  if (!self->holds && self->views[1].size > 0) {
    self->view_out = (costep_bytes){self->views[1].data + 1, self->views[1].size - 1};
  }
  self->blob_out = self->truth;
  return end_s >= self->end_s ? COSTEP_END : COSTEP_OK;
}

static costep_status finish(void *state, const costep_kit_run *run, costep_error *err) {
  (void)state, (void)err;
  costep_kit_log(run, COSTEP_NOTE, "finished");
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(probe, in.real, "in.real"), .unit = "m/s"},
    {COSTEP_KIT_INPUT(probe, in.integer, "in.integer")},
    {COSTEP_KIT_INPUT(probe, in.boolean, "in.boolean")},
    {COSTEP_KIT_INPUT(probe, in.string, "in.string")},
    {COSTEP_KIT_OUTPUT(probe, out.real, "out.real"), .unit = "m/s"},
    {COSTEP_KIT_OUTPUT(probe, out.integer, "out.integer")},
    {COSTEP_KIT_OUTPUT(probe, out.boolean, "out.boolean")},
    {COSTEP_KIT_OUTPUT(probe, out.string, "out.string")},
    {COSTEP_KIT_PARAMETER(probe, parameter.real, "real"), .start = 0.1 + 0.2, COSTEP_KIT_MIN(0),
     COSTEP_KIT_MAX(10), .description = "<\"a\" & 'b'>\n\xc2\xb0"},
    {COSTEP_KIT_PARAMETER(probe, parameter.integer, "integer"), .start = INT32_MIN},
    {COSTEP_KIT_PARAMETER(probe, parameter.boolean, "boolean"), .start = true},
    {COSTEP_KIT_PARAMETER(probe, parameter.string, "string"), .start_text = "<start>"},
    {COSTEP_KIT_CALCULATED(probe, doubled, "doubled")},
    {COSTEP_KIT_PARAMETER(probe, end_s, "end"), .unit = "s", .start = 1e9},
    {COSTEP_KIT_PARAMETER(probe, fail_s, "fail"), .unit = "s", .start = 1e9},
    {COSTEP_KIT_INPUT(probe, holds, "holds")},
    {COSTEP_KIT_OUTPUT(probe, answer, "answer")},
    {COSTEP_KIT_INPUT(probe, views[0], "OSMPSensorViewIn[1]")},
    {COSTEP_KIT_INPUT(probe, views[1], "OSMPSensorViewIn[2]")},
    {COSTEP_KIT_CALCULATED(probe, requests[0], "OSMPSensorViewInConfigRequest[1]")},
    {COSTEP_KIT_CALCULATED(probe, requests[1], "OSMPSensorViewInConfigRequest[2]")},
    {COSTEP_KIT_PARAMETER(probe, configurations[0], "OSMPSensorViewInConfig[1]")},
    {COSTEP_KIT_PARAMETER(probe, configurations[1], "OSMPSensorViewInConfig[2]")},
    {COSTEP_KIT_PARAMETER(probe, truth, "OSMPGroundTruthInit")},
    {COSTEP_KIT_OUTPUT(probe, view_out, "OSMPSensorViewOut")},
    {COSTEP_KIT_OUTPUT(probe, blob_out, "blob"), .mime_type = "application/x-blob"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "probe",
    COSTEP_KIT_STATE(probe, variables),
    .calculate = calculate,
    .init = init,
    .step = step,
    .finish = finish,
};
